//! Fixed-point coordinates: distances between particles, in the precision of the pair loops.

use fearless_simd::prelude::*;
use glissade_geometry::Vector;

use super::HALF;
use crate::physics::kernel::SOFTENING;
use crate::physics::model::Domain;
use crate::physics::particles::{Block, CLUSTER, Lanes, Real, splat};

/// An axis that is not periodic wraps after twice the domain's length and this many h, which keeps
/// the buffer zones at its two ends out of each other's reach.
const SPARE_LENGTH: f64 = 64.0;

/// Turns positions into fixed-point coordinates, and their differences into multiples of h.
#[derive(Clone, Copy)]
pub(crate) struct FixedPoint<R, const D: usize> {
    origin: Vector<D>,
    turns_per_length: Vector<D>,
    scale: [R; D],
    pub(super) h: f64,
}

impl<R: Real, const D: usize> FixedPoint<R, D> {
    pub(crate) fn new(domain: &Domain<D>, h: f64) -> Self {
        let size = domain.bounds.size();
        let circle: Vector<D> = Vector::from_fn(|a, _| {
            if domain.periodic[a] {
                size[a]
            } else {
                2.0 * size[a] + SPARE_LENGTH * h
            }
        });
        Self {
            origin: domain.bounds.min,
            turns_per_length: circle.map(f64::recip),
            scale: std::array::from_fn(|a| R::of(circle[a] / (R::CIRCLE * h))),
            h,
        }
    }

    #[inline(always)]
    pub(crate) fn encode(&self, position: &Block<f64, D>) -> Block<R::Coordinate, D> {
        let mut coordinates = Block::default();
        for a in 0..D {
            for lane in 0..CLUSTER {
                coordinates.0[a][lane] =
                    R::encode((position.0[a][lane] - self.origin[a]) * self.turns_per_length[a]);
            }
        }
        coordinates
    }

    /// One register of coordinates for each axis, starting at lane `first`.
    #[inline(always)]
    pub(crate) fn load<S: Simd>(
        simd: S,
        coordinates: &Block<R::Coordinate, D>,
        first: usize,
    ) -> [R::Coordinates<S>; D] {
        let lanes = first..first + <Lanes<R, S>>::LEN;
        let mut loaded = [R::load(simd, &coordinates.0[0][lanes.clone()]); D];
        for a in 1..D {
            loaded[a] = R::load(simd, &coordinates.0[a][lanes.clone()]);
        }
        loaded
    }

    /// (xᵢ − xⱼ) / h, and its softened square.
    #[inline(always)]
    pub(crate) fn separation<S: Simd>(
        &self,
        simd: S,
        i: &[R::Coordinates<S>; D],
        j: [R::Coordinate; D],
    ) -> ([Lanes<R, S>; D], Lanes<R, S>) {
        let mut square = splat::<R, S>(simd, SOFTENING);
        let mut r = [square; D];
        for a in 0..D {
            r[a] = R::difference(simd, i[a], j[a]) * self.scale[a];
            square = r[a].mul_add(r[a], square);
        }
        (r, square)
    }
}

/// Tells which lanes of other clusters are within reach of any lane of one cluster.
///
/// With offsets from that cluster's first particle, |rᵢ − rⱼ|² = |rⱼ|² + (|rᵢ|² − 2 rᵢ·rⱼ), and the
/// bracket takes one multiply-add for each axis.
pub(super) struct Reach<R: Real, const D: usize> {
    fixed_point: FixedPoint<R, D>,
    own: Block<R::Coordinate, D>,
    /// −2 rᵢ and |rᵢ|².
    slopes: Block<R, D>,
    squares: Block<R, 1>,
    limit: R,
    /// Whether all lanes see the same periodic image of whatever they reach.
    is_one_image: bool,
}

impl<R: Real, const D: usize> Reach<R, D> {
    /// `reach` is in h.
    #[inline(always)]
    pub(super) fn new<S: Simd>(
        simd: S,
        fixed_point: FixedPoint<R, D>,
        own: &Block<R::Coordinate, D>,
        reach: f64,
    ) -> Self {
        let (mut slopes, mut squares) = (Block::default(), Block::default());
        let mut is_one_image = true;
        for part in 0..CLUSTER / <Lanes<R, S>>::LEN {
            let first = part * <Lanes<R, S>>::LEN;
            let (mut r, square) = fixed_point.separation(
                simd,
                &FixedPoint::<R, D>::load(simd, own, first),
                own.components(0),
            );
            for a in 0..D {
                let room = 0.5 * fixed_point.scale[a].get() * R::CIRCLE - reach;
                is_one_image &= r[a].abs().simd_lt(R::of(room)).all_true();
                r[a] *= R::of(-2.0);
            }
            slopes.store::<S>(first, r);
            squares.store::<S>(first, [square]);
        }
        Self {
            fixed_point,
            own: *own,
            slopes,
            squares,
            limit: R::of(reach * reach),
            is_one_image,
        }
    }

    #[inline(always)]
    fn bracket<S: Simd>(&self, simd: S, r: &[Lanes<R, S>; D], i: usize) -> Lanes<R, S> {
        let mut bracket = <Lanes<R, S>>::splat(simd, self.squares.0[0][i]);
        for a in 0..D {
            bracket = r[a].mul_add(self.slopes.0[a][i], bracket);
        }
        bracket
    }

    /// Over the half of the cluster that begins at the lane `first`. The minima form a tree, so that few
    /// wait for each other; as a loop they would pass through memory.
    #[inline(always)]
    fn least_bracket<S: Simd>(&self, simd: S, r: &[Lanes<R, S>; D], first: usize) -> Lanes<R, S> {
        macro_rules! pair {
            ($i:expr) => {
                (self.bracket(simd, r, first + $i)).min(self.bracket(simd, r, first + $i + 1))
            };
        }
        pair!(0).min(pair!(2)).min(pair!(4).min(pair!(6)))
    }

    /// A bit for each lane of `other` that is reached, from the first and the second half of the cluster.
    #[inline(always)]
    pub(super) fn lanes<S: Simd>(&self, simd: S, other: &Block<R::Coordinate, D>) -> [u16; 2] {
        let mut reached = [0; 2];
        for part in 0..CLUSTER / <Lanes<R, S>>::LEN {
            let first = part * <Lanes<R, S>>::LEN;
            let coordinates = FixedPoint::<R, D>::load(simd, other, first);
            let (r, square) =
                self.fixed_point
                    .separation(simd, &coordinates, self.own.components(0));
            let mut nearest = [square; 2];
            if self.is_one_image {
                nearest[0] += self.least_bracket::<S>(simd, &r, 0);
                nearest[1] += self.least_bracket::<S>(simd, &r, HALF);
            } else {
                for i in 1..CLUSTER {
                    let (_, square) =
                        (self.fixed_point).separation(simd, &coordinates, self.own.components(i));
                    nearest[i / HALF] = if i == HALF {
                        square
                    } else {
                        nearest[i / HALF].min(square)
                    };
                }
            }
            for half in 0..2 {
                reached[half] |= (nearest[half].simd_lt(self.limit).to_bitmask() << first) as u16;
            }
        }
        reached
    }
}
