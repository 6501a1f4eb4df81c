//! The kernel of the default scheme: a polynomial in t = (7 − q²)₊ that follows the quintic spline
//! within 0.1 % of its peak, and the spline's gradient within 0.3 %.
//!
//! It needs no root and no division. It ends at q = √7, where the spline has fallen to 10⁻⁴ of its peak,
//! so a particle has 22 neighbours in place of 28, and 78 in place of 113 in 3D. On a lattice in shear,
//! the moment matrix then varies by 0.2 % in 2D. With a support of 2.5 it would vary by 2 %.

use fearless_simd::prelude::*;

use crate::physics::particles::{Lanes, Real, splat};

const SQUARE: f64 = 7.0;

/// The root of `SQUARE`.
pub(crate) const SUPPORT: f64 = 2.645_751_311_064_591;

/// The scaled derivative is the sum of these times (t / 7)² to (t / 7)⁶. They are the least-squares fit to
/// the spline's, with the weight q³, among those that keep its σ in 2D and in 3D.
const FIT: [f64; 5] = [
    4.248_693_311_7,
    -24.233_502_253_1,
    78.762_826_650_1,
    -98.351_599_271_8,
    63.354_420_000_3,
];

/// The factors of t² to t⁶ in the scaled derivative, and of t³ to t⁷ in w.
const FACTORS: [[f64; 5]; 2] = {
    let (mut factors, mut scale, mut k) = ([[0.0; 5]; 2], SQUARE * SQUARE, 0);
    while k < 5 {
        factors[0][k] = FIT[k] / scale;
        factors[1][k] = factors[0][k] * 2.5 / (k + 3) as f64;
        (scale, k) = (scale * SQUARE, k + 1);
    }
    factors
};

#[inline]
fn series([a, b, c, d, e]: [f64; 5], t: f64) -> f64 {
    t * t * (a + t * b + t * t * (c + t * (d + t * e)))
}

#[inline]
pub(super) fn value(square: f64) -> f64 {
    let t = (SQUARE - square).max(0.0);
    t * series(FACTORS[1], t)
}

#[inline]
pub(super) fn derivative(square: f64) -> f64 {
    series(FACTORS[0], (SQUARE - square).max(0.0))
}

/// `factor` times the series.
#[inline(always)]
fn scaled_series<R: Real, S: Simd>(
    simd: S,
    factors: [f64; 5],
    t: Lanes<R, S>,
    factor: Lanes<R, S>,
) -> Lanes<R, S> {
    let ([a, b, c, d, e], square) = (factors, t * t);
    let low = splat::<R, S>(simd, b).mul_add(t, R::of(a));
    let high = splat::<R, S>(simd, d).mul_add(t, R::of(c));
    square.mul_add(R::of(e), high).mul_add(square, low) * (square * factor)
}

#[inline(always)]
fn depth<R: Real, S: Simd>(simd: S, square: Lanes<R, S>) -> Lanes<R, S> {
    (splat::<R, S>(simd, SQUARE) - square).max(R::of(0.0))
}

#[inline(always)]
pub(super) fn values<R: Real, S: Simd>(simd: S, square: Lanes<R, S>) -> Lanes<R, S> {
    let t = depth::<R, S>(simd, square);
    scaled_series::<R, S>(simd, FACTORS[1], t, t)
}

/// `factor` × derivative.
#[inline(always)]
pub(crate) fn derivatives<R: Real, S: Simd>(
    simd: S,
    square: Lanes<R, S>,
    factor: Lanes<R, S>,
) -> Lanes<R, S> {
    scaled_series::<R, S>(simd, FACTORS[0], depth::<R, S>(simd, square), factor)
}
