//! Tells which lanes of other clusters are within reach of any lane of one cluster.
//!
//! With offsets from that cluster's first particle, |rᵢ − rⱼ|² = |rⱼ|² + (|rᵢ|² − 2 rᵢ·rⱼ), and the
//! bracket takes one multiply-add for each axis.

use fearless_simd::prelude::*;

use super::{FixedPoint, HALF};
use crate::physics::particles::{Block, CLUSTER, Lanes, Real, splat};

/// One of the cluster's own particles, in all lanes.
#[derive(Clone, Copy)]
struct Own<R: Real, S: Simd, const D: usize> {
    /// −2 rᵢ.
    slope: [Lanes<R, S>; D],
    /// |rᵢ|², less the square of the reach.
    excess: Lanes<R, S>,
}

pub(super) struct Reach<'a, R: Real, S: Simd, const D: usize> {
    simd: S,
    fixed_point: FixedPoint<R, D>,
    coordinates: &'a Block<R::Coordinate, D>,
    own: [Own<R, S, D>; CLUSTER],
    limit: R,
    /// Whether all lanes see the same periodic image of whatever they reach.
    is_one_image: bool,
}

impl<'a, R: Real, S: Simd, const D: usize> Reach<'a, R, S, D> {
    /// `reach` is in h.
    #[inline(always)]
    pub(super) fn new(
        simd: S,
        fixed_point: FixedPoint<R, D>,
        coordinates: &'a Block<R::Coordinate, D>,
        reach: f64,
    ) -> Self {
        let (mut slopes, mut excesses) = (Block::<R, D>::default(), Block::<R, 1>::default());
        let (limit, mut is_one_image) = (R::of(reach * reach), true);
        for part in 0..CLUSTER / <Lanes<R, S>>::LEN {
            let first = part * <Lanes<R, S>>::LEN;
            let (mut r, square) = fixed_point.separation(
                simd,
                &FixedPoint::<R, D>::load(simd, coordinates, first),
                coordinates.components(0),
            );
            for a in 0..D {
                let room = 0.5 * fixed_point.period(a) - reach;
                is_one_image &= r[a].abs().simd_lt(R::of(room)).all_true();
                r[a] *= R::of(-2.0);
            }
            slopes.store::<S>(first, r);
            excesses.store::<S>(first, [square - limit]);
        }
        let zero = splat::<R, S>(simd, 0.0);
        let mut own = [Own {
            slope: [zero; D],
            excess: zero,
        }; CLUSTER];
        for i in 0..CLUSTER {
            own[i].excess = <Lanes<R, S>>::splat(simd, excesses.0[0][i]);
            for a in 0..D {
                own[i].slope[a] = <Lanes<R, S>>::splat(simd, slopes.0[a][i]);
            }
        }
        Self {
            simd,
            fixed_point,
            coordinates,
            own,
            limit,
            is_one_image,
        }
    }

    #[inline(always)]
    fn bracket(&self, r: &[Lanes<R, S>; D], i: usize) -> Lanes<R, S> {
        let Own { slope, excess } = &self.own[i];
        let mut bracket = *excess;
        for a in 0..D {
            bracket = r[a].mul_add(slope[a], bracket);
        }
        bracket
    }

    /// Over the half of the cluster that begins at the lane `first`. The minima form a tree, so that few
    /// wait for each other; as a loop they would pass through memory.
    #[inline(always)]
    fn least_bracket(&self, r: &[Lanes<R, S>; D], first: usize) -> Lanes<R, S> {
        macro_rules! pair {
            ($i:expr) => {
                (self.bracket(r, first + $i)).min(self.bracket(r, first + $i + 1))
            };
        }
        pair!(0).min(pair!(2)).min(pair!(4).min(pair!(6)))
    }

    /// A bit for each lane that is reached, from the first and the second half of the cluster. The lanes
    /// are those of one register of `other`, from `first` on.
    #[inline(always)]
    pub(super) fn lanes(&self, other: &Block<R::Coordinate, D>, first: usize) -> [u16; 2] {
        let (simd, fixed_point) = (self.simd, &self.fixed_point);
        let theirs = FixedPoint::<R, D>::load(simd, other, first);
        let mut reached = [0; 2];
        if self.is_one_image {
            let (r, square) = fixed_point.separation(simd, &theirs, self.coordinates.components(0));
            let bound = -square;
            reached[0] = self.least_bracket(&r, 0).simd_lt(bound).to_bitmask();
            reached[1] = self.least_bracket(&r, HALF).simd_lt(bound).to_bitmask();
        } else {
            for i in 0..CLUSTER {
                let own = std::hint::black_box(self.coordinates).components(i);
                let (_, square) = fixed_point.separation(simd, &theirs, own);
                reached[i / HALF] |= square.simd_lt(self.limit).to_bitmask();
            }
        }
        [reached[0] as u16, reached[1] as u16]
    }
}
