//! The kernel of the paper's scheme: the quintic spline of Morris, Fox and Zhu (1997),
//! w = (3 − q)₊⁵ − 6 (2 − q)₊⁵ + 15 (1 − q)₊⁵.

use fearless_simd::prelude::*;

use crate::physics::particles::{Lanes, Real, splat};

/// Added to q², so that a particle's pair with itself needs no branch.
pub(crate) const SOFTENING: f64 = 1e-12;

#[inline]
fn spline(q: f64, power: i32) -> f64 {
    let piece = |knot: f64| (knot - q).max(0.0).powi(power);
    piece(3.0) - 6.0 * piece(2.0) + 15.0 * piece(1.0)
}

#[inline]
pub(super) fn value(q: f64) -> f64 {
    spline(q, 5)
}

#[inline]
pub(crate) fn derivative(q: f64) -> f64 {
    spline(q, 4) / q.max(SOFTENING.sqrt())
}

/// The three pieces (k − q)₊, and their fourth powers.
#[inline(always)]
fn pieces<R: Real, S: Simd>(simd: S, q: Lanes<R, S>) -> [(Lanes<R, S>, Lanes<R, S>); 3] {
    let mut pieces = [(q, q); 3];
    for k in 0..3 {
        let base = (splat::<R, S>(simd, 3.0 - k as f64) - q).max(R::of(0.0));
        let square = base * base;
        pieces[k] = (base, square * square);
    }
    pieces
}

#[inline(always)]
pub(super) fn values<R: Real, S: Simd>(simd: S, q: Lanes<R, S>) -> Lanes<R, S> {
    let [a, b, c] = pieces::<R, S>(simd, q);
    (c.0 * c.1).mul_add(R::of(15.0), (b.0 * b.1).mul_add(R::of(-6.0), a.0 * a.1))
}

/// `factor` × derivative. The division does not wait for the polynomial.
#[inline(always)]
pub(crate) fn derivatives<R: Real, S: Simd>(
    simd: S,
    q: Lanes<R, S>,
    factor: Lanes<R, S>,
) -> Lanes<R, S> {
    let [a, b, c] = pieces::<R, S>(simd, q);
    c.1.mul_add(R::of(15.0), b.1.mul_add(R::of(-6.0), a.1)) * (factor / q)
}
