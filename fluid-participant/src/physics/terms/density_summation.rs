//! The kernel sum Σ V₀ W. It is ρ / ρ₀ in the paper's scheme, which needs a full support.

use fearless_simd::prelude::*;

use crate::physics::boundaries::sliding::{Projection, acting};
use crate::physics::kernel::sigma;
use crate::physics::neighbours::{Pair, PairSum, Pairs, Register};
use crate::physics::particles::{Block, CLUSTER, Lanes, Real};

struct KernelSum<R: Real, S: Simd>(Lanes<R, S>);

impl<R: Real, S: Simd, const D: usize> PairSum<R, S, D> for KernelSum<R, S> {
    #[inline(always)]
    fn add(&mut self, pair: &Pair<R, S, D>) {
        self.0 += pair.weight;
    }
}

/// The pair part. `volume` is V₀ / hᴰ.
#[inline(always)]
pub(crate) fn of_particles<R: Real, S: Simd, const D: usize>(
    simd: S,
    pairs: &Pairs<R, D>,
    volume: f64,
) -> [R; CLUSTER] {
    let mut sums = Block::default();
    for at in Register::all::<R>(simd, pairs.cluster) {
        let KernelSum(sum) = pairs.sum_values(at, KernelSum::<R, S>(at.zero::<R>()));
        at.store(&mut sums, [sum * R::of(sigma(D) * volume)]);
    }
    sums.0[0]
}

/// Adds the wall part.
pub(crate) fn with_walls<R: Real, const D: usize>(
    mut sums: [R; CLUSTER],
    projections: &[Projection<D>],
) -> [R; CLUSTER] {
    for projection in acting(projections) {
        sums[usize::from(projection.lane)] += R::of(projection.moments.fill);
    }
    sums
}

/// One pair's share of the density.
#[cfg(test)]
pub(crate) fn plain<const D: usize>(pair: &super::plain::PlainPair<D>) -> f64 {
    pair.j.mass() * pair.kernel
}
