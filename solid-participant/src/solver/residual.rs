//! The residual of the equation of motion at the end of one step, as a function of the displacement there.
//!
//! With the equation of [`Scheme`] divided by `1 - alpha_f`, the residual is
//! `loads - internal - M w + (alpha_f g0 + interface) / (1 - alpha_f)`, where `w` holds the mean
//! acceleration and the mass damping. The interface force enters whole, as the step's mean, so its
//! impulse is exact. So do the forces that keep a body rigid.

use nalgebra::Matrix3;

use super::{Failure, State};
use crate::body::Body;
use crate::constraints::{Component, Constraints};
use crate::element::Motion;
use crate::linear::SparseMatrix;
use crate::loads::Loads;
use crate::material::Instant;
use crate::math::{Matrix, Vector, add_scaled, corner, distance, dot, zeros};
use crate::model::{Dynamics, Model, Movement, Scheme, Stage, Support};
use crate::rigid::Kinematics;

/// The derivative of the residual is `mass M + stiffness K + dashpot C`, less that of the loads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Weights {
    pub mass: f64,
    pub stiffness: f64,
    pub dashpot: f64,
    /// The step over which materials relax in `K`; zero if none does.
    pub relaxation: f64,
}

impl Weights {
    pub(super) const STATIC: Self = Self {
        mass: 0.0,
        stiffness: 1.0,
        dashpot: 0.0,
        relaxation: 0.0,
    };
}

/// A support in force.
pub(super) struct Held<'a, const D: usize> {
    pub support: &'a Support,
    pub component: Component<D>,
    /// The displacement at which the stage found it.
    pub found: f64,
}

pub(super) struct Residual<'a, const D: usize> {
    pub model: &'a Model,
    pub body: &'a Body<D>,
    pub stage: &'a Stage,
    /// The components that are locked, supported or dependent.
    pub held: Vec<[bool; D]>,
    pub supports: Vec<Held<'a, D>>,
    pub constraints: Constraints<D>,
    pub rigid: Kinematics<'a>,
    /// What the forces at the guess give [`Kinematics::geometric_stiffness`].
    pub dyads: Vec<Matrix3<f64>>,
    /// The residual before it is passed on to the unknowns of rigid bodies, if there are any.
    untransmitted: Vec<Vector<D>>,
    /// The history variables at the start of the step.
    pub history: Vec<f64>,
    loads: Loads,
    /// Whether the tangent is the same for every displacement.
    pub is_linear: bool,
    pub time: f64,
    dt: f64,
    pub weights: Weights,
    /// The displacement at the start of the step, and the current guess for its end.
    pub start: Vec<Vector<D>>,
    pub guess: Vec<Vector<D>>,
    /// The force that is out of balance on each node.
    pub values: Vec<Vector<D>>,
    /// An element that the guess turns inside out.
    pub inverted: Option<usize>,
    /// The terms of the residual. `carried` is the one in `g0` and the interface force.
    dead: Vec<Vector<D>>,
    applied: Vec<Vector<D>>,
    internal: Vec<Vector<D>>,
    inertia: Vec<Vector<D>>,
    carried: Vec<Vector<D>>,
    /// `w` and the velocity, if the body were to stay at `start`.
    rest: [Vec<Vector<D>>; 2],
    scratch: Vec<Vector<D>>,
    /// For dashpots, if there are any.
    velocity: Vec<Vector<D>>,
    element_forces: Vec<Vector<D>>,
    element_blocks: Vec<Matrix<D>>,
}

/// Newmark's acceleration and velocity at the end of a step that moves a node by `change`.
#[inline(always)]
fn newmark<const D: usize>(
    scheme: &Scheme,
    dt: f64,
    [change, v, a]: [Vector<D>; 3],
) -> [Vector<D>; 2] {
    let Scheme { beta, gamma, .. } = *scheme;
    let next = (change - v * dt) * (beta * dt * dt).recip() - a * (0.5 / beta - 1.0);
    [next, v + (a * (1.0 - gamma) + next * gamma) * dt]
}

/// In CalculiX, a support that moves exerts neither inertia nor damping on its neighbours.
fn still<const D: usize>(supports: &[Held<D>], dynamics: &Dynamics, field: &mut [Vector<D>]) {
    if dynamics.as_calculix {
        supports
            .iter()
            .for_each(|held| held.component.set(field, 0.0));
    }
}

impl<'a, const D: usize> Residual<'a, D> {
    pub(super) fn new(
        model: &'a Model,
        body: &'a Body<D>,
        stage: &'a Stage,
        found: &[Vector<D>],
    ) -> Self {
        let (mut held, constraints) = (body.locked.clone(), Constraints::new(model, stage));
        constraints
            .dependents()
            .for_each(|it| held[it.node][it.axis] = true);
        (model.rigid.iter().flat_map(|body| body.followers()))
            .for_each(|it| held[it.node] = [true; D]);
        let supports = (stage.supports.iter().rev())
            .filter(|s| s.axis < D && !std::mem::replace(&mut held[s.node][s.axis], true))
            .map(|support| {
                let component = Component::new(stage, support.node, support.axis);
                Held {
                    support,
                    component,
                    found: component.of(found),
                }
            })
            .collect();
        let field = || zeros(body.nodes());
        Self {
            model,
            body,
            stage,
            held,
            supports,
            constraints,
            rigid: model.kinematics(stage),
            dyads: Vec::new(),
            untransmitted: Vec::new(),
            history: vec![0.0; body.history_len],
            velocity: zeros(if body.has_dashpots { body.nodes() } else { 0 }),
            loads: Loads::new(model, body, stage),
            is_linear: !stage.nonlinear && model.has_linear_laws(),
            time: stage.start,
            dt: 0.0,
            weights: Weights::STATIC,
            start: field(),
            guess: field(),
            values: field(),
            inverted: None,
            dead: field(),
            applied: field(),
            internal: field(),
            inertia: field(),
            carried: field(),
            rest: [field(), field()],
            scratch: field(),
            element_forces: Vec::new(),
            element_blocks: Vec::new(),
        }
    }

    /// The body in `state`, with no damping.
    pub(super) fn motion_in<'s>(&self, state: &'s State<D>) -> Motion<'s, D> {
        Motion {
            now: Instant {
                time: state.time,
                step: 0.0,
            },
            history: &state.history,
            ..Motion::at(&state.displacement, self.stage.nonlinear)
        }
    }

    /// The body with some displacement at the end of the step, with no damping.
    fn motion<'s>(&self, displacement: &'s [Vector<D>], history: &'s [f64]) -> Motion<'s, D> {
        Motion {
            now: Instant {
                time: self.time,
                step: self.weights.relaxation,
            },
            history,
            ..Motion::at(displacement, self.stage.nonlinear)
        }
    }

    /// Sets the supported components of `displacement` to their values at `time`.
    pub(super) fn prescribe(
        &self,
        time: f64,
        displacement: &mut [Vector<D>],
    ) -> Result<(), Failure> {
        let progress = ((time - self.stage.start) / self.stage.duration).min(1.0);
        for &Held {
            support,
            component,
            found,
        } in &self.supports
        {
            let position = self
                .model
                .mesh
                .positions
                .get(support.node)
                .unwrap_or(&[0.0; 3]);
            let value = match &support.movement {
                Movement::Given(field) => field.at(position, time),
                Movement::Ramp(target) => found + (target - found) * progress,
                Movement::Frozen => found,
            };
            if !value.is_finite() {
                return Err(Failure::Undefined { node: support.node });
            }
            component.set(displacement, value);
        }
        self.constraints.enforce(displacement);
        Ok(())
    }

    /// Poses the step of size `dt` from `state` to `time`.
    pub(super) fn pose(&mut self, state: &State<D>, time: f64, dt: f64) {
        (self.time, self.dt) = (time, dt);
        self.start.copy_from_slice(&state.displacement);
        self.history.copy_from_slice(&state.history);
        self.loads.dead(time, &mut self.dead);
        if !self.history.is_empty() {
            // A static preload has stood for ever.
            let is_preload = self.stage.is_static() && self.stage.start < 0.0;
            self.weights.relaxation = if is_preload { f64::INFINITY } else { dt };
        }
        let Some(Dynamics {
            scheme,
            mass_damping,
            stiffness_damping,
            ..
        }) = self.stage.dynamics()
        else {
            return;
        };
        let (new, old) = (
            (1.0 - scheme.alpha_m) / (1.0 - scheme.alpha_f),
            scheme.alpha_m / (1.0 - scheme.alpha_f),
        );
        let rate = scheme.gamma / (scheme.beta * dt);
        self.weights = Weights {
            mass: new / (scheme.beta * dt * dt) + mass_damping * rate,
            stiffness: 1.0 + stiffness_damping * rate,
            dashpot: if self.body.has_dashpots { rate } else { 0.0 },
            ..self.weights
        };
        for (i, (&v, &a)) in state.velocity.iter().zip(&state.acceleration).enumerate() {
            let [a1, v1] = newmark(&scheme, dt, [Vector::zeros(), v, a]);
            self.rest[0][i] = a1 * new + a * old + v1 * mass_damping;
            self.rest[1][i] = v1;
        }
    }

    pub(super) fn set_interface(&mut self, state: &State<D>, interface: &[Vector<D>]) {
        let alpha_f = self.stage.dynamics().map_or(0.0, |d| d.scheme.alpha_f);
        let scale = (1.0 - alpha_f).recip();
        for ((carried, g), f) in self.carried.iter_mut().zip(&state.net_force).zip(interface) {
            *carried = (g * alpha_f + f) * scale;
        }
    }

    /// Computes the residual at the guess, after moving the followers of rigid bodies into place.
    pub(super) fn evaluate(&mut self) {
        self.rigid.place(&self.start, &mut self.guess);
        let (mut rayleigh, mut velocity) = (None, None);
        if let Some(dynamics) = self.stage.dynamics() {
            for i in 0..self.guess.len() {
                self.scratch[i] =
                    self.rest[0][i] + (self.guess[i] - self.start[i]) * self.weights.mass;
            }
            still(&self.supports, &dynamics, &mut self.scratch);
            self.body.apply_mass(&self.scratch, &mut self.inertia);
            if self.body.has_dashpots {
                for (i, velocity) in self.velocity.iter_mut().enumerate() {
                    *velocity =
                        self.rest[1][i] + (self.guess[i] - self.start[i]) * self.weights.dashpot;
                }
                still(&self.supports, &dynamics, &mut self.velocity);
                velocity = Some(&self.velocity[..]);
            }
            if dynamics.stiffness_damping > 0.0 {
                for i in 0..self.guess.len() {
                    let change = (self.guess[i] - self.start[i]) * (self.weights.stiffness - 1.0);
                    self.scratch[i] = self.rest[1][i] * dynamics.stiffness_damping + change;
                }
                still(&self.supports, &dynamics, &mut self.scratch);
                rayleigh = Some(&self.scratch[..]);
            }
        }
        let motion = Motion {
            rayleigh,
            velocity,
            ..self.motion(&self.guess, &self.history)
        };
        self.inverted = self
            .body
            .forces(&motion, &mut self.element_forces, &mut self.internal);
        self.applied.copy_from_slice(&self.dead);
        self.loads
            .add_following(self.time, &self.guess, &mut self.applied);
        self.sum();
    }

    /// Updates the residual after a change of the interface force alone.
    pub(super) fn sum(&mut self) {
        for (i, residual) in self.values.iter_mut().enumerate() {
            *residual = self.applied[i] - self.internal[i] - self.inertia[i] + self.carried[i];
        }
        if !self.rigid.bodies.is_empty() {
            self.untransmitted.clone_from(&self.values);
            let lag = self.stage.dynamics().map_or(0.0, |it| it.scheme.alpha_f);
            self.dyads = (self.rigid).transmit([&self.start, &self.guess], lag, &mut self.values);
            self.dyads.iter_mut().for_each(|it| *it *= 1.0 - lag);
        }
    }

    /// A node at which a load is not a number.
    pub(super) fn undefined_load(&self) -> Option<usize> {
        self.applied
            .iter()
            .position(|force| !force.sum().is_finite())
    }

    /// How far the guess has moved from the start of the step.
    pub(super) fn travel(&self) -> f64 {
        distance(&self.guess, &self.start)
    }

    pub(super) fn assemble(&mut self, at: &super::Linearisation<D>, matrix: &mut SparseMatrix<D>) {
        let (
            body,
            Weights {
                mass,
                stiffness,
                dashpot,
                relaxation,
            },
        ) = (self.body, at.weights);
        for (node, expansion) in
            Constraints::of_rigid_bodies(self.model, self.stage, &at.displacement)
        {
            matrix.set_expansion(node, expansion);
        }
        matrix.set_mass(body, mass);
        for ([a, b], block) in self.rigid.geometric_stiffness(&at.displacement, &at.dyads) {
            matrix.add_block(&body.graph, body.graph.edge(a, b), [a, b], &corner(&block));
        }
        let motion = Motion {
            dashpot_rate: dashpot / stiffness,
            is_static: self.stage.is_static(),
            now: Instant {
                time: at.time,
                step: relaxation,
            },
            ..self.motion(&at.displacement, &at.history)
        };
        body.stiffness(&motion, &mut self.element_blocks, |e, blocks| {
            matrix.add_element(body, e, blocks, stiffness);
        });
        self.loads
            .add_stiffness(at.time, &at.displacement, body, matrix);
    }

    /// Moves `state` to the guess plus a last small `correction`, and leaves the guess as it is.
    pub(super) fn conclude(
        &mut self,
        correction: &[Vector<D>],
        interface: &[Vector<D>],
        state: &mut State<D>,
    ) {
        let (dt, [previous, _]) = (self.dt, state.last_steps);
        for (i, displacement) in state.displacement.iter_mut().enumerate() {
            *displacement = self.guess[i] + correction[i];
        }
        self.rigid.place(&self.start, &mut state.displacement);
        if !self.untransmitted.is_empty() {
            add_scaled(&mut self.untransmitted, -1.0, &self.values);
        }
        let motion = self.motion(&state.displacement, &self.history);
        self.body.update_history(&motion, &mut state.history);
        let change = &mut self.scratch;
        for i in 0..change.len() {
            change[i] = state.displacement[i] - self.start[i];
            let rate = change[i] * dt.recip();
            state.trend[1][i] = (rate - state.trend[0][i]) * (dt + previous).recip();
            state.trend[0][i] = rate;
        }
        state.work += dot(interface, change) + dot(&state.applied_force, change) / 2.0;
        state.applied_force.copy_from_slice(&self.applied);
        // What the equations pass on to a support is part of its reaction.
        self.constraints.transmit(&mut self.values);
        for Held { component, .. } in &self.supports {
            component.add(&mut state.applied_force, -component.of(&self.values));
        }
        state.work += dot(&state.applied_force, change) / 2.0;
        (state.time, state.last_steps) = (self.time, [dt, previous]);

        let Some(Dynamics {
            scheme,
            as_calculix,
            ..
        }) = self.stage.dynamics()
        else {
            return;
        };
        for (i, change) in change.iter_mut().enumerate() {
            let a = state.acceleration[i];
            [state.acceleration[i], state.velocity[i]] =
                newmark(&scheme, dt, [*change, state.velocity[i], a]);
            let mean = state.acceleration[i] * (1.0 - scheme.alpha_m) + a * scheme.alpha_m;
            *change = mean * (1.0 - scheme.alpha_f).recip();
        }
        // The balance itself gives the net force, with no further pass over the elements.
        for Held { component, .. } in self.supports.iter().filter(|_| as_calculix) {
            component.set(change, 0.0);
            // Newmark's formulas would ring at each kink of the support's motion.
            component.set(&mut state.acceleration, 0.0);
            component.set(&mut state.velocity, component.of(&state.trend[0]));
        }
        self.body.apply_mass(change, &mut state.net_force);
        add_scaled(&mut state.net_force, -1.0, &self.carried);
        // The forces that keep a body rigid belong to this step alone.
        add_scaled(&mut state.net_force, 1.0, &self.untransmitted);
    }

    /// Passes forces on to the unknowns of a model that has a given displacement.
    pub(super) fn transmit(
        &self,
        displacement: &[Vector<D>],
        forces: &mut [Vector<D>],
    ) -> Vec<Matrix3<f64>> {
        self.constraints.transmit(forces);
        self.rigid.transmit([displacement; 2], 0.0, forces)
    }

    /// The stage's loads at some time and displacement.
    pub(super) fn applied_at(&self, time: f64, displacement: &[Vector<D>]) -> Vec<Vector<D>> {
        let mut applied = zeros(self.body.nodes());
        self.loads.dead(time, &mut applied);
        self.loads.add_following(time, displacement, &mut applied);
        applied
    }

    /// The stage's loads on the body in `state`, and those less the elastic forces and, if
    /// `is_damped`, the viscous ones.
    pub(super) fn forces_in(&self, state: &State<D>, is_damped: bool) -> [Vec<Vector<D>>; 2] {
        let (nodes, applied) = (
            self.body.nodes(),
            self.applied_at(state.time, &state.displacement),
        );
        let (mut net, mut internal) = (zeros(nodes), zeros(nodes));
        let dynamics = self.stage.dynamics().filter(|_| is_damped);
        let (alpha, beta) = dynamics.map_or((0.0, 0.0), |d| (d.mass_damping, d.stiffness_damping));
        let scaled = |factor: f64| {
            state
                .velocity
                .iter()
                .map(|v| v * factor)
                .collect::<Vec<_>>()
        };
        let rayleigh = (beta > 0.0).then(|| scaled(beta));
        let motion = Motion {
            rayleigh: rayleigh.as_deref(),
            velocity: dynamics.map(|_| &state.velocity[..]),
            ..self.motion_in(state)
        };
        self.body.forces(&motion, &mut Vec::new(), &mut internal);
        if alpha > 0.0 {
            self.body.apply_mass(&scaled(-alpha), &mut net);
        }
        add_scaled(&mut net, 1.0, &applied);
        add_scaled(&mut net, -1.0, &internal);
        [applied, net]
    }
}
