//! Fills the domain with particles and brings them to their first state.

mod buffers;
mod developed;
mod flood;
mod hydrostatic;
mod inflow;
mod jitter;
mod lattice;
mod layout;
mod patches;
mod refined;
mod wetting;

use glissade_geometry::Vector;

pub(crate) use jitter::jitter;
pub(crate) use layout::Layout;

use super::model::{Model, Profile, Side, VectorProfile};
use super::particles::{Particles, Real};

/// Where the fluid is at the start, and its state.
#[derive(Clone)]
pub(crate) struct Filling<const D: usize> {
    /// A point in each region to fill. None is needed when the walls leave only one region.
    pub seeds: Vec<Vector<D>>,
    /// For each phase, where it is: wherever this is not zero. A later phase displaces earlier ones.
    pub regions: Vec<Profile<f64, D>>,
    /// Whether the weight of the fluid above is added to `pressure`.
    pub is_hydrostatic: bool,
    pub velocity: VectorProfile<D>,
    pub pressure: Profile<f64, D>,
    /// How far particles are moved off the lattice at random before they are relaxed, in h.
    pub jitter: f64,
}

impl<const D: usize> Default for Filling<D> {
    fn default() -> Self {
        Self {
            seeds: Vec::new(),
            regions: vec![Profile::constant(1.0)],
            is_hydrostatic: false,
            velocity: Profile::constant(Vector::zeros()),
            pressure: Profile::constant(0.0),
            jitter: 0.0,
        }
    }
}

impl<const D: usize> Filling<D> {
    /// `None` where there is no fluid.
    fn phase_at(&self, x: &Vector<D>) -> Option<u8> {
        let phase = self
            .regions
            .iter()
            .rposition(|region| region.at(x, 0.0) != 0.0);
        phase.map(|phase| phase as u8)
    }

    /// The mean of the initial pressure. The equation of state counts from there, so that the level of
    /// the pressure does not compress the fluid. Empty space is at zero, and the other pressure forces
    /// are kept as their sources have them.
    pub(crate) fn reference_pressure<R: Real>(
        &self,
        model: &Model<D>,
        particles: &Particles<R, D>,
    ) -> f64 {
        if model.has_surface || !model.has_consistent_pressure() {
            return 0.0;
        }
        if self.pressure.uniform {
            return self.pressure.at(&model.domain.bounds.min, 0.0);
        }
        let mut sums = [0.0; 2];
        for slot in particles.fluid_slots() {
            sums[0] += self
                .pressure
                .at(&model.domain.wrap(particles.position.vector(slot)), 0.0);
            sums[1] += 1.0;
        }
        model.ranks.sum(&mut sums);
        sums[0] / sums[1]
    }

    /// Gives the particles their initial velocity, pressure and scalars, and returns the largest speed.
    pub(crate) fn initialise<R: Real>(
        &self,
        model: &Model<D>,
        reference_pressure: f64,
        particles: &mut Particles<R, D>,
    ) -> f64 {
        let mut speed: f64 = 0.0;
        for slot in particles.slots().collect::<Vec<_>>() {
            let x = model.domain.wrap(particles.position.vector(slot));
            let velocity = self.velocity.at(&x, 0.0);
            particles.velocity.set_vector(slot, &velocity);
            let mut pressure = self.pressure.at(&x, 0.0) - reference_pressure;
            if self.is_hydrostatic {
                pressure += hydrostatic::pressure(model, self, &x);
            }
            let fluid = model.phase(particles.phase.or_first(slot));
            particles.set_compression(slot, fluid.compression(pressure));
            for (field, scalar) in particles.carried.iter_mut().zip(&model.scalars) {
                field.set(slot, scalar.initial.at(&x, 0.0));
            }
            speed = speed.max(velocity.norm());
        }
        model.ranks.largest(speed)
    }
}

/// Why the domain cannot be filled.
#[derive(Debug)]
pub(crate) enum SetupError<const D: usize> {
    /// The walls leave several regions, and no seed chooses. A point in each, largest first.
    Ambiguous(Vec<Vector<D>>),
    /// No particle can be placed near the seed with this index.
    DrySeed(usize),
    /// The fluid reaches a side that is neither periodic, open nor walled.
    Unbounded { side: Side, at: Vector<D> },
    /// The fluid reaches both sides of a wall that is not two-sided.
    BothSides { wall: usize, at: Vector<D> },
    /// The fluid does not reach the opening with this index.
    DryOpening(usize),
    /// There is fluid where the buffer zone of this opening must be.
    Crowded { opening: usize, at: Vector<D> },
    /// The box around the zones of this level has so many points.
    HugeZone { level: u32, points: f64 },
    /// The rim of this level crosses fluid in which its parent has no particles.
    GapAtRim { level: u32, at: Vector<D> },
    /// An Adami wall is too thin to hold particles.
    ThinAdami { wall: usize },
    /// The region of this phase holds no particle.
    NoRoom(usize),
    /// The region of this phase is not a number at that place.
    Undefined { phase: usize, at: Vector<D> },
}
