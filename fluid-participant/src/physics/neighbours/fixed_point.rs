//! Fixed-point coordinates: distances between particles, in the precision of the pair loops.

use fearless_simd::prelude::*;
use glissade_geometry::Vector;

use crate::physics::kernel::quintic::SOFTENING;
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

    /// The length after which an axis wraps, in h.
    #[inline(always)]
    pub(super) fn period(&self, axis: usize) -> f64 {
        self.scale[axis].get() * R::CIRCLE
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
