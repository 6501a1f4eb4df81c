//! The terms of the equations, one in each file.
//!
//! A file gives the term's formula, source and range, and has whichever of these the term needs:
//!
//! - its pair part, a `PairSum` or `PairForce` that a pass plugs into the pair loop;
//! - its wall part, which stands for the virtual particles behind one projection;
//! - its limit on the time step;
//! - its plain form, which the tests compare the pair part with.
//!
//! Lengths are in units of h in the pair and wall parts, and pressures are divided by the density ρ₀
//! of phase 0. θ is the compression ρ / ρ₀ − 1.

pub(crate) mod backflow;
pub(crate) mod body_force;
pub(crate) mod carreau_yasuda;
pub(crate) mod consistent_pressure;
pub(crate) mod continuity;
pub(crate) mod density_diffusion;
pub(crate) mod density_summation;
pub(crate) mod disorder_damping;
pub(crate) mod drift_correction;
pub(crate) mod equation_of_state;
pub(crate) mod extrapolation;
pub(crate) mod free_drops;
pub(crate) mod free_surface;
pub(crate) mod herschel_bulkley;
pub(crate) mod laplace_pressure;
pub(crate) mod phases;
#[cfg(test)]
pub(crate) mod plain;
pub(crate) mod pressure_gradient;
pub(crate) mod scalar_transport;
pub(crate) mod shifting;
pub(crate) mod smagorinsky;
pub(crate) mod sound_damping;
pub(crate) mod suction;
pub(crate) mod surface_tension;
pub(crate) mod thickening;
pub(crate) mod transport_velocity;
pub(crate) mod transposed_traction;
pub(crate) mod variable_viscosity;
pub(crate) mod velocity_gradient;
pub(crate) mod viscosity;
pub(crate) mod wall_profile;

use glissade_geometry::Vector;

use super::model::Model;
use super::particles::{CLUSTER, Derived, Real, State};

/// A fluid particle, as the wall parts see it.
pub(crate) struct WallNeighbour<const D: usize> {
    pub velocity: Vector<D>,
    pub shift: Vector<D>,
    /// p over the density of its phase.
    pub pressure: f64,
    pub phase: u8,
    /// From 0 in the bulk to 1 at the free surface.
    pub surface_indicator: f64,
    /// V / V₀.
    pub volume: f64,
    /// The scalars' factor on its viscosity.
    pub thickening: f64,
}

impl<const D: usize> WallNeighbour<D> {
    #[inline]
    pub(crate) fn new<R: Real>(
        model: &Model<D>,
        state: &State<R, D>,
        derived: &Derived<R, D>,
        slot: usize,
    ) -> Self {
        let phase = state.phase.or_first(slot);
        Self {
            velocity: state.velocity.vector(slot),
            shift: state.shift.vector(slot),
            pressure: derived.pressure.at(slot).get() / model.density_ratio(phase),
            phase,
            surface_indicator: derived.surface_indicator[slot / CLUSTER].at(slot % CLUSTER),
            volume: state.volume.at(slot).get(),
            thickening: state.thickening(model, slot),
        }
    }
}
