//! Reads the flow without changing it.

mod composite;
mod gauge;
mod probe;
mod scalars;
mod sensor;
mod survey;
mod wall_forces;
mod wall_stress;

use glissade_geometry::Vector;

pub(crate) use composite::Composite;
pub(crate) use gauge::Gauge;
pub(crate) use sensor::Readings;
pub(crate) use survey::Survey;
pub(crate) use wall_stress::WallStress;

use super::boundaries::sliding::Projections;
use super::boundaries::{BoundaryParticles, Wall};
use super::model::Model;
use super::neighbours::Neighbourhood;
use super::particles::{CLUSTER, Derived, Particles, Real};
use super::progress::Progress;
use super::terms::free_surface;
use super::zones::Share;

/// One level of a flow between two steps. On several ranks, all must take the same samples.
#[derive(Clone, Copy)]
pub(crate) struct View<'a, R: Real, const D: usize> {
    pub model: &'a Model<D>,
    pub walls: &'a [Wall<D>],
    pub progress: &'a Progress,
    pub(super) particles: &'a Particles<R, D>,
    pub(super) derived: &'a Derived<R, D>,
    pub(super) neighbours: &'a Neighbourhood<R, D>,
    pub(super) projections: &'a Projections<D>,
    pub(super) boundary: &'a BoundaryParticles<R, D>,
    pub(super) share: Share<'a, D>,
}

/// The fluid's state at one place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sample<const D: usize> {
    pub position: Vector<D>,
    pub velocity: Vector<D>,
    pub pressure: f64,
    pub density: f64,
}

impl<R: Real, const D: usize> View<'_, R, D> {
    /// With the kick that is still due.
    #[inline]
    fn velocity(&self, slot: usize) -> Vector<D> {
        self.particles.velocity.vector(slot)
            + self.particles.acceleration.vector(slot) * (0.5 * self.progress.last_step)
    }

    /// The θ that the pressure follows.
    #[inline]
    fn compression(&self, slot: usize) -> f64 {
        let indicator = self.derived.surface_indicator[slot / CLUSTER].at(slot % CLUSTER);
        // Adding zero keeps −0 out of the output.
        free_surface::borne(
            self.particles.compression.at(slot).get(),
            indicator,
            self.model.capillary_compression(),
        ) + 0.0
    }

    fn sample(&self, slot: usize) -> Sample<D> {
        let fluid = self.model.phase(self.particles.phase.or_first(slot));
        let theta = self.compression(slot);
        Sample {
            position: self.model.domain.wrap(self.particles.position.vector(slot)),
            velocity: self.velocity(slot),
            pressure: self.progress.reference_pressure + fluid.pressure(theta),
            density: fluid.density * (1.0 + theta),
        }
    }

    /// Of this rank's fluid particles that stand for the fluid where they are.
    fn slots(self) -> impl Iterator<Item = usize> {
        let slots = self.particles.fluid_slots();
        slots.filter(move |&slot| self.share.shows(&self.particles.position.vector(slot)))
    }

    /// The id and state of each of those.
    pub(crate) fn samples(self) -> impl Iterator<Item = (u64, Sample<D>)> {
        self.slots()
            .map(move |slot| (self.particles.id.at(slot), self.sample(slot)))
    }

    /// The phase of each fluid particle, in the order of `samples`.
    pub(crate) fn phases(self) -> impl Iterator<Item = u8> {
        self.slots()
            .map(move |slot| self.particles.phase.or_first(slot))
    }
}
