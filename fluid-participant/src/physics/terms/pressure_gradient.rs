//! The pressure force of the scheme `ale`, aᵢ = −Σ Vⱼ (pᵢ + pⱼ) ∇W / ρᵢ, which is equal and opposite
//! in each pair.
//!
//! It is exact only where particles are evenly spread: elsewhere a uniform pressure exerts
//! −2 pᵢ ∇C / ρᵢ. Taking pⱼ − pᵢ removes that, and gives up the exact conservation of momentum.

use fearless_simd::prelude::*;
use glissade_geometry::Vector;

use super::WallNeighbour;
use super::phases::{PhaseProperty, Property};
use crate::physics::boundaries::sliding::Projection;
use crate::physics::neighbours::{Pair, PairForce, PairSum, Register};
use crate::physics::particles::{Block, BySlot, CLUSTER, Field, Lanes, Real};

/// The pair part within one fluid. The particle's own pressure is the same in all its pairs, and is
/// brought in afterwards.
pub(crate) struct PressureSum<'a, R: Real, S: Simd, const D: usize> {
    pressure: BySlot<'a, R>,
    own: Lanes<R, S>,
    sum: [Lanes<R, S>; D],
}

impl<'a, R: Real, S: Simd, const D: usize> PressureSum<'a, R, S, D> {
    #[inline(always)]
    pub(crate) fn new(at: Register<S>, pressure: &'a Field<R>) -> Self {
        Self {
            pressure: pressure.by_slot(),
            own: at.own(pressure)[0],
            sum: [at.zero::<R>(); D],
        }
    }

    /// h a over F Vᵢ / V₀, given the sum of `ConcentrationGradient`.
    #[inline(always)]
    pub(crate) fn force(&self, concentration: &[Lanes<R, S>; D]) -> [Lanes<R, S>; D] {
        let (own, mut force) = (self.own, self.sum);
        for a in 0..D {
            force[a] = own.mul_add(concentration[a], force[a]);
        }
        force
    }
}

impl<R: Real, S: Simd, const D: usize> PairSum<R, S, D> for PressureSum<'_, R, S, D> {
    #[inline(always)]
    fn add(&mut self, pair: &Pair<R, S, D>) {
        let weighted = pair.weight * self.pressure.at(pair.j);
        for a in 0..D {
            self.sum[a] = weighted.mul_add(pair.r[a], self.sum[a]);
        }
    }
}

/// The pair part among several fluids, with 2 p̃ in place of pᵢ + pⱼ. It gives half the force.
pub(crate) struct ContactPressure<'a, R: Real, S: Simd> {
    pressure: BySlot<'a, R>,
    own: Lanes<R, S>,
    density_ratio: PhaseProperty<'a, R, S>,
}

impl<'a, R: Real, S: Simd> ContactPressure<'a, R, S> {
    #[inline(always)]
    pub(crate) fn new(
        at: Register<S>,
        pressure: &'a Field<R>,
        density_ratio: PhaseProperty<'a, R, S>,
    ) -> Self {
        let [own] = at.own(pressure);
        Self {
            pressure: pressure.by_slot(),
            own,
            density_ratio,
        }
    }
}

impl<R: Real, S: Simd, const D: usize> PairForce<R, S, D> for ContactPressure<'_, R, S> {
    #[inline(always)]
    fn add_to(&self, pair: &Pair<R, S, D>, force: &mut [Lanes<R, S>; D]) {
        let (rho_i, rho_j) = (self.density_ratio.own(), self.density_ratio.of(pair.j));
        let contact = self.own.mul_add(rho_j, rho_i * self.pressure.at(pair.j)) / (rho_i + rho_j);
        for a in 0..D {
            force[a] = (pair.weight * contact).mul_add(pair.r[a], force[a]);
        }
    }
}

/// The wall part, as h a. The virtual particles have pₖ = pᵢ + ρ (b − a_w)·(xₖ − xᵢ).
///
/// That hydrostatic part must not let a particle of the surface hang from a wall above it, so its
/// suction is taken back there.
#[inline]
pub(crate) fn wall<const D: usize>(
    h: f64,
    projection: &Projection<D>,
    particle: &WallNeighbour<D>,
) -> Vector<D> {
    let (moments, e) = (&projection.moments, projection.plane.direction);
    let own = moments.gradient * (2.0 * particle.pressure * particle.volume);
    let push = own + moments.along * h;
    let suction = (push.dot(&e) - own.dot(&e).min(0.0)).min(0.0);
    e * (particle.surface_indicator * suction) - push
}

/// What `wall` lacks where the fluid accelerates along the wall. There the pressure's gradient is not the
/// hydrostatic one that it gives the virtual particles, and a wall would hold back a falling fluid. `force` is
/// the particle's renormalised pressure force, as h a, which a free surface spoils.
#[inline]
pub(crate) fn along_wall<const D: usize>(
    h: f64,
    projection: &Projection<D>,
    particle: &WallNeighbour<D>,
    force: &Vector<D>,
) -> Vector<D> {
    let (e, acceleration) = (projection.plane.direction, force + projection.imbalance * h);
    let share = projection.moments.tangential * (1.0 - particle.surface_indicator);
    (acceleration - e * acceleration.dot(&e)) * share
}

/// h a from pⱼ − pᵢ, given that from pⱼ + pᵢ.
#[inline(always)]
pub(crate) fn of_differences<R: Real, const D: usize>(
    symmetric: &Block<R, D>,
    pressure_over_density: &[R; CLUSTER],
    concentration_gradient: &Block<R, D>,
) -> Block<R, D> {
    let mut force = *symmetric;
    for a in 0..D {
        for lane in 0..CLUSTER {
            force.0[a][lane] +=
                R::of(2.0) * pressure_over_density[lane] * concentration_gradient.0[a][lane];
        }
    }
    force
}

/// One pair's share of the acceleration.
#[cfg(test)]
pub(crate) fn plain<const D: usize>(pair: &super::plain::PlainPair<D>) -> Vector<D> {
    let (i, j) = (&pair.i, &pair.j);
    let contact = (j.rest_density * i.p + i.rest_density * j.p) / (i.rest_density + j.rest_density);
    pair.gradient * (-2.0 * contact * j.volume / i.density())
}
