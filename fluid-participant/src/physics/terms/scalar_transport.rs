//! Diffusion, source and decay of a `Scalar`. The particles' own motion is its advection.
//!
//! Diffusion is the Laplacian of Morris, Fox and Zhu (1997). What one particle of a pair gains the other
//! loses, so the sum over the particles is conserved. Shifting moves the value with its particle.

use fearless_simd::prelude::*;

use super::density_diffusion::DensityLaplacian;
use crate::physics::boundaries::sliding::Projection;
use crate::physics::neighbours::{Pairs, Register};
use crate::physics::particles::{Block, Field, Real};

/// The longest step over h² / κ. With it, a particle's new value is a mean of the old ones around it,
/// beside a wall too, so no new extreme arises.
const STEP: f64 = 0.15;

pub(crate) fn longest_step(h: f64, diffusivity: f64) -> f64 {
    STEP * h * h / diffusivity
}

/// The pair part. −2 F Vᵢ / V₀ times it is h² ∇²c.
#[inline(always)]
pub(crate) fn differences<R: Real, S: Simd, const D: usize>(
    simd: S,
    pairs: &Pairs<R, D>,
    volume: &Field<R>,
    values: &Field<R>,
) -> Block<R, 1> {
    let mut sums = Block::default();
    for at in Register::all::<R>(simd, pairs.cluster) {
        let laplacian = pairs.sum_gradients(at, volume, DensityLaplacian::new(at, values));
        at.store(&mut sums, [laplacian.sum]);
    }
    sums
}

/// The wall part of h² ∇²c, over Vᵢ / V₀. The virtual particles' values are linear through the wall's,
/// which is `excess` above the particle's.
#[inline]
pub(crate) fn wall<const D: usize>(projection: &Projection<D>, excess: f64) -> f64 {
    2.0 * projection.moments.shear * projection.steepness() * excess
}

/// A factor on a particle's weight in all its pairs. A wall that nothing passes has no virtual particles,
/// and this makes up for the diffusion along it that they would carry.
#[inline]
pub(crate) fn along_closed_wall<const D: usize>(projection: &Projection<D>) -> f64 {
    let missing = projection.moments.tangential.min(0.5);
    1.0 + 0.5 * missing / (1.0 - missing)
}

/// What a step of `dt` leaves of a value, and the time for which a steady rate has acted in effect.
/// Both are exact for any rate of `decay`.
pub(crate) fn decay(decay: f64, dt: f64) -> [f64; 2] {
    match decay > 0.0 {
        true => [(-decay * dt).exp(), -(-decay * dt).exp_m1() / decay],
        false => [1.0, dt],
    }
}
