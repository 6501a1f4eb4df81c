//! The kernel of the default scheme: a polynomial in t = (7.5 − q²)₊ that follows the quintic spline
//! within 0.1 % of its peak, and the spline's gradient within 0.3 %.
//!
//! It needs no root and no division. It ends at q = √7.5, so a particle has 24 neighbours in place of 28,
//! and 86 in place of 113 in 3D. On a lattice in shear, its moment matrix varies as little as the spline's,
//! by 0.1 %. With √7 it would vary three times as much, which shows as noise and spoils the second order.

use fearless_simd::prelude::*;

use crate::physics::particles::{Lanes, Real, splat};

const SQUARE: f64 = 7.5;

/// The root of `SQUARE`.
pub(crate) const SUPPORT: f64 = 2.738_612_787_525_830_6;

/// The scaled derivative is the sum of these times (t / 7.5)² to (t / 7.5)⁷. They keep the spline's σ in 2D
/// and in 3D. Among such, they are the least-squares fit to its scaled derivative, with the weight q³, and to a
/// moment matrix of one on sheared lattices in 2D.
const FIT: [f64; 6] = [
    1.130_876_018_6,
    -1.726_400_410_3,
    -0.114_020_955_1,
    34.618_822_390_5,
    -51.035_828_697_1,
    40.936_662_741_5,
];

/// The factors of t² to t⁷ in the scaled derivative, and of t³ to t⁸ in w.
const FACTORS: [[f64; 6]; 2] = {
    let (mut factors, mut scale, mut k) = ([[0.0; 6]; 2], SQUARE * SQUARE, 0);
    while k < 6 {
        factors[0][k] = FIT[k] / scale;
        factors[1][k] = factors[0][k] * 2.5 / (k + 3) as f64;
        (scale, k) = (scale * SQUARE, k + 1);
    }
    factors
};

#[inline]
fn series([a, b, c, d, e, f]: [f64; 6], t: f64) -> f64 {
    t * t * (a + t * b + t * t * (c + t * d + t * t * (e + t * f)))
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
    factors: [f64; 6],
    t: Lanes<R, S>,
    factor: Lanes<R, S>,
) -> Lanes<R, S> {
    let ([a, b, c, d, e, f], square) = (factors, t * t);
    let low = splat::<R, S>(simd, b).mul_add(t, R::of(a));
    let middle = splat::<R, S>(simd, d).mul_add(t, R::of(c));
    let high = splat::<R, S>(simd, f).mul_add(t, R::of(e));
    high.mul_add(square, middle).mul_add(square, low) * (square * factor)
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
