//! The curvature of the velocity profile at a no-slip wall.
//!
//! The virtual particles' velocity is linear in `viscosity`, so a particle beside a wall misses a
//! share f of ν ∂²u/∂n², about a quarter in the first layer. That acts as a slip of order h². This term
//! gives the share back, which makes a parabolic profile exact.
//!
//! ν ∂²u/∂n² has two estimates: the particle's own viscous acceleration, and the balance at the wall,
//! ∇p / ρ − b + a_w. They agree in a resolved boundary layer. The smaller is taken, so the term neither
//! shortens the viscous time step nor adds friction to a flow without viscosity.

use glissade_geometry::Vector;

use crate::physics::boundaries::sliding::Projection;

/// As h a. `friction` and `pressure` are the particle's h a by viscosity and by the pressure.
#[inline]
pub(crate) fn wall<const D: usize>(
    h: f64,
    projection: &Projection<D>,
    friction: &Vector<D>,
    pressure: &Vector<D>,
) -> Vector<D> {
    let (e, moments) = (projection.plane.direction, &projection.moments);
    let missed = (moments.normal - moments.gradient * projection.plane.distance).dot(&e);
    let own = (friction - e * friction.dot(&e)) / (1.0 - missed);
    let balance = -(pressure + projection.imbalance * h);
    own * (missed * (balance.dot(&own) / own.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0))
}
