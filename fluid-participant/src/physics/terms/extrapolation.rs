//! Kernel-weighted sums of the fluid's state, from which boundary particles take theirs
//! (Adami, Hu and Adams 2012). The pressure is p = Σ [pⱼ + ρⱼ (b − a)·(x − xⱼ)] W / Σ W.

use fearless_simd::prelude::*;
use glissade_geometry::Vector;

use crate::physics::boundaries::FluidMeans;
use crate::physics::kernel::sigma;
use crate::physics::neighbours::{Pair, PairSum, Pairs, Register};
use crate::physics::particles::{Field, Lanes, Particles, Real};

struct Shepard<'a, R: Real, S: Simd, const D: usize> {
    particles: &'a Particles<R, D>,
    pressures: &'a Field<R>,
    weight: Lanes<R, S>,
    pressure: Lanes<R, S>,
    velocity: [Lanes<R, S>; D],
    acceleration: [Lanes<R, S>; D],
    offset: [Lanes<R, S>; D],
}

impl<R: Real, S: Simd, const D: usize> PairSum<R, S, D> for Shepard<'_, R, S, D> {
    #[inline(always)]
    fn add(&mut self, &Pair { j, r, weight }: &Pair<R, S, D>) {
        let mass = weight.mul_add(self.particles.compression.at(j), weight);
        let u_j = self.particles.velocity.components(j);
        let a_j = self.particles.acceleration.components(j);
        self.weight += weight;
        self.pressure = weight.mul_add(self.pressures.at(j), self.pressure);
        for a in 0..D {
            self.velocity[a] = weight.mul_add(u_j[a], self.velocity[a]);
            self.acceleration[a] = weight.mul_add(a_j[a], self.acceleration[a]);
            self.offset[a] = mass.mul_add(r[a], self.offset[a]);
        }
    }
}

/// The pair part, over pairs with fluid particles alone.
#[inline(always)]
pub(crate) fn fluid_means<R: Real, S: Simd, const D: usize>(
    simd: S,
    pairs: &Pairs<R, D>,
    particles: &Particles<R, D>,
    pressures: &Field<R>,
) -> FluidMeans<R, D> {
    let mut means = FluidMeans::default();
    for at in Register::all::<R>(simd, pairs.cluster) {
        let zero = at.zero::<R>();
        let sums = pairs.sum_values(
            at,
            Shepard::<R, S, D> {
                particles,
                acceleration: [zero; D],
                pressures,
                weight: zero,
                pressure: zero,
                velocity: [zero; D],
                offset: [zero; D],
            },
        );
        at.store(&mut means.weight, [sums.weight]);
        at.store(&mut means.pressure, [sums.pressure]);
        at.store(&mut means.velocity, sums.velocity);
        at.store(&mut means.acceleration, sums.acceleration);
        at.store(&mut means.offset, sums.offset);
    }
    means
}

impl<R: Real, const D: usize> FluidMeans<R, D> {
    /// A boundary particle with much less Σ w of fluid around it keeps its own velocity.
    const FAINT: f64 = 1e-5 / sigma(D);

    #[inline]
    pub(crate) fn mean_velocity(&self, lane: usize, own: &Vector<D>) -> Vector<D> {
        (self.velocity.vector(lane) + own * Self::FAINT)
            / (self.weight.0[0][lane].get() + Self::FAINT)
    }

    #[inline]
    pub(crate) fn mean_acceleration(&self, lane: usize) -> Vector<D> {
        self.acceleration.vector(lane) / (self.weight.0[0][lane].get() + Self::FAINT)
    }

    /// p / ρ₀.
    #[inline]
    pub(crate) fn mean_pressure(&self, lane: usize) -> f64 {
        self.pressure.0[0][lane].get() / self.weight.0[0][lane].get().max(1e-20)
    }

    /// p / ρ₀ where the body force less the boundary's acceleration is `imbalance`.
    #[inline]
    pub(crate) fn balanced_pressure(
        &self,
        lane: usize,
        imbalance: &Vector<D>,
        h: f64,
        density_ratio: f64,
    ) -> f64 {
        let head = imbalance.dot(&self.offset.vector(lane)) * h * density_ratio;
        (self.pressure.0[0][lane].get() + head) / self.weight.0[0][lane].get().max(1e-20)
    }
}
