//! Keeps fluid that comes back through part of an outflow from bringing energy with it.
//!
//! Under a given pressure, a vortex that leaves draws fluid in at no cost. Where viscosity is weak, that jet
//! feeds itself until the flow diverges. So there the fluid enters slowly and along the normal, and the
//! given pressure is its total one. An outflow through which fluid enters on the whole keeps its static pressure.

use glissade_geometry::Vector;

use super::velocity_gradient::UNRESOLVED;
use crate::physics::model::Model;

/// The term acts in full while the mean outflow is at least this share of the speed that comes back.
const LEAST_OUTFLOW: f64 = 0.1;

/// The share of the fluid's speed with which the buffer follows it in. With all of it, the fit across the
/// opening overshoots beside a wall, and the jet there still grows.
const KEPT: f64 = 0.5;

/// What to add to the p / ρ₀ of a buffer particle of this `phase`, and the velocity that it is left with.
/// `outflow` is the opening's mean speed against its normal `inward`.
#[inline]
pub(crate) fn restrain<const D: usize>(
    model: &Model<D>,
    phase: u8,
    velocity: Vector<D>,
    inward: &Vector<D>,
    outflow: f64,
) -> (f64, Vector<D>) {
    let inflow = velocity.dot(inward);
    if inflow <= 0.0 || outflow <= 0.0 {
        return (0.0, velocity);
    }
    let viscosity = model.phase(phase).viscosity.max(f64::MIN_POSITIVE);
    let share =
        UNRESOLVED.at(inflow * model.h / viscosity) * (outflow / (LEAST_OUTFLOW * inflow)).min(1.0);
    (
        -0.5 * share * model.density_ratio(phase) * inflow * inflow,
        velocity.lerp(&(inward * (KEPT * inflow)), share),
    )
}
