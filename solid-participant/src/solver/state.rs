//! The body at the end of a step: all that the next step starts from.

use crate::body::Body;
use crate::math::{Vector, zeros};

#[derive(Clone)]
pub(crate) struct State<const D: usize> {
    pub time: f64,
    pub steps: u64,
    /// How often a step has been halved.
    pub cuts: u64,
    pub displacement: Vec<Vector<D>>,
    pub velocity: Vec<Vector<D>>,
    pub acceleration: Vec<Vector<D>>,
    /// `g` of the time scheme: the stage's own loads, less the elastic and viscous forces.
    pub net_force: Vec<Vector<D>>,
    /// The stage's own loads and the reactions.
    pub applied_force: Vec<Vector<D>>,
    /// What loads, supports and the interface have done on the body.
    pub work: f64,
    /// The first and second divided differences of the displacement over the last steps, and the
    /// last two step sizes. They predict stiff modes better than velocity and acceleration do.
    pub trend: [Vec<Vector<D>>; 2],
    pub last_steps: [f64; 2],
    /// The history variables of the materials.
    pub history: Vec<f64>,
    /// Differs between any two states of one solver.
    pub(super) serial: u64,
}

impl<const D: usize> State<D> {
    pub(crate) fn at_rest(body: &Body<D>) -> Self {
        let nodes = body.nodes();
        Self {
            history: vec![0.0; body.history_len],
            time: 0.0,
            steps: 0,
            cuts: 0,
            displacement: zeros(nodes),
            velocity: zeros(nodes),
            acceleration: zeros(nodes),
            net_force: zeros(nodes),
            applied_force: zeros(nodes),
            work: 0.0,
            trend: [zeros(nodes), zeros(nodes)],
            last_steps: [0.0; 2],
            serial: 0,
        }
    }

    /// The nodal fields, in the order of a restart file.
    pub(crate) fn fields(&self) -> [&Vec<Vector<D>>; 7] {
        let [first, second] = &self.trend;
        [
            &self.displacement,
            &self.velocity,
            &self.acceleration,
            &self.net_force,
            &self.applied_force,
            first,
            second,
        ]
    }

    pub(crate) fn fields_mut(&mut self) -> [&mut Vec<Vector<D>>; 7] {
        let [first, second] = &mut self.trend;
        [
            &mut self.displacement,
            &mut self.velocity,
            &mut self.acceleration,
            &mut self.net_force,
            &mut self.applied_force,
            first,
            second,
        ]
    }

    /// Becomes `other`, without allocating.
    pub(crate) fn copy_from(&mut self, other: &Self) {
        for (field, source) in self.fields_mut().into_iter().zip(other.fields()) {
            field.copy_from_slice(source);
        }
        self.history.copy_from_slice(&other.history);
        (self.time, self.steps, self.cuts) = (other.time, other.steps, other.cuts);
        (self.work, self.last_steps, self.serial) = (other.work, other.last_steps, other.serial);
    }

    /// Extrapolates the displacement over a step: by a parabola in a dynamic stage, and by a line
    /// in a static one.
    pub(super) fn predict(&self, dt: f64, dynamic: bool, guess: &mut [Vector<D>]) {
        let curvature = if dynamic {
            dt * (dt + self.last_steps[0])
        } else {
            0.0
        };
        for (i, guess) in guess.iter_mut().enumerate() {
            *guess = self.displacement[i] + self.trend[0][i] * dt + self.trend[1][i] * curvature;
        }
    }
}
