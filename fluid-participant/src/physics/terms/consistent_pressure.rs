//! The renormalised pressure gradient, ∇p = S M⁻¹ with S = Σ Vⱼ (pⱼ − pᵢ) ∇W and the moment matrix of
//! `velocity_gradient`, and the load on a wall that goes with it.
//!
//! It is exact for a linear pressure on any arrangement of particles, so the pressure's level has no
//! effect. It conserves momentum only to the order of the method. It needs a full support of one
//! density, and changes over to `pressure_gradient` at a free surface and between fluids. It also
//! needs shifting to keep the particles in order, and without it feeds gravity waves. So in a flow
//! with an interface, where shifting follows the strain, this force does too.

use glissade_geometry::Vector;

use super::WallNeighbour;
use crate::physics::boundaries::sliding::Projection;
use crate::physics::particles::{Block, CLUSTER, Columns, Real};
use crate::physics::ramp::Ramp;

/// The change-over, by how much the other phases' densities alter the trace of M. That is a fifth of
/// their contrast two layers away.
pub(crate) const BETWEEN_FLUIDS: Ramp = Ramp {
    from: 0.002,
    to: 0.01,
};

/// The wall part of −h S / ρ. Across the wall the virtual particles have the pressure gradient that
/// gives the fluid the wall's acceleration, against the body force and `friction`, which is h times
/// the viscous acceleration. Along it they have the fluid's, which leaves them out of S and M.
#[inline]
pub(crate) fn wall<const D: usize>(
    h: f64,
    projection: &Projection<D>,
    friction: &Vector<D>,
) -> Vector<D> {
    let gradient = (projection.imbalance * h + friction).dot(&projection.plane.direction);
    projection.moments.normal * -gradient
}

/// h a, from −h S / ρ.
#[inline(always)]
pub(crate) fn renormalise<R: Real, const D: usize>(
    sum: &Block<R, D>,
    inverse: &Columns<R, D>,
) -> Block<R, D> {
    let mut force = Block::default();
    for b in 0..D {
        for k in 0..D {
            for lane in 0..CLUSTER {
                force.0[b][lane] += sum.0[k][lane] * inverse[b].0[k][lane];
            }
        }
    }
    force
}

/// The pressure's force on the wall behind a projection, in the unit of h a. `force` is the
/// particle's own, with which its pressure is carried to the wall.
#[inline]
pub(crate) fn load<const D: usize>(
    projection: &Projection<D>,
    particle: &WallNeighbour<D>,
    force: &Vector<D>,
) -> Vector<D> {
    let (e, distance) = (projection.plane.direction, projection.plane.distance);
    let pressure = particle.pressure * particle.volume - force.dot(&e) * distance;
    (e + projection.area_correction) * (pressure * projection.moments.area)
}
