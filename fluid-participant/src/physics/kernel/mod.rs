//! The smoothing kernels, W = σ w(q) / hᴰ with q = r / h.
//!
//! The gradient is ∇ᵢW = −5 σ derivative(q) (xᵢ − xⱼ) / hᴰ⁺², with the scaled derivative −w′ / (5 q).
//! `value` and `derivative` are those of the default scheme.

pub(crate) mod polynomial;
pub(crate) mod quintic;

use std::f64::consts::PI;

use fearless_simd::prelude::*;

use super::particles::{Lanes, Real};

/// No kernel's support is wider than this, in smoothing lengths.
pub(crate) const SUPPORT: f64 = 3.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kernel {
    Polynomial,
    Quintic,
}

impl Kernel {
    /// In smoothing lengths.
    #[inline]
    pub(crate) const fn support(self) -> f64 {
        match self {
            Self::Polynomial => polynomial::SUPPORT,
            Self::Quintic => SUPPORT,
        }
    }

    /// w, for the `square` of q.
    #[inline]
    pub(crate) fn value(self, square: f64) -> f64 {
        match self {
            Self::Polynomial => polynomial::value(square),
            Self::Quintic => quintic::value(square.sqrt()),
        }
    }

    #[inline]
    pub(crate) fn derivative(self, square: f64) -> f64 {
        match self {
            Self::Polynomial => polynomial::derivative(square),
            Self::Quintic => quintic::derivative(square.sqrt()),
        }
    }

    #[inline(always)]
    pub(crate) fn values<R: Real, S: Simd>(self, simd: S, square: Lanes<R, S>) -> Lanes<R, S> {
        match self {
            Self::Polynomial => polynomial::values::<R, S>(simd, square),
            Self::Quintic => quintic::values::<R, S>(simd, square.sqrt()),
        }
    }
}

#[inline]
pub(crate) fn value(q: f64) -> f64 {
    polynomial::value(q * q)
}

#[inline]
pub(crate) fn derivative(q: f64) -> f64 {
    polynomial::derivative(q * q)
}

/// The normalisation σ, which the kernels have in common.
pub(crate) const fn sigma(dimensions: usize) -> f64 {
    if dimensions == 2 {
        7.0 / (478.0 * PI)
    } else {
        1.0 / (120.0 * PI)
    }
}

/// F in h Σ Vⱼ ∇W = −F Σ (Vⱼ / V₀) derivative(q) r, where V₀ is `volume` times hᴰ.
#[inline(always)]
pub(crate) fn gradient_factor(dimensions: usize, volume: f64) -> f64 {
    5.0 * sigma(dimensions) * volume
}

#[cfg(test)]
mod tests {
    use nalgebra::{Matrix2, Vector2};

    use super::*;

    const KERNELS: [Kernel; 2] = [Kernel::Polynomial, Kernel::Quintic];
    const PIECES: u32 = 30_000;

    fn radii() -> impl Iterator<Item = f64> {
        (0..PIECES).map(|it| (f64::from(it) + 0.5) * SUPPORT / f64::from(PIECES))
    }

    #[test]
    fn each_kernel_has_the_integral_one() {
        for kernel in KERNELS {
            for (dimensions, sphere) in [(2, 2.0 * PI), (3, 4.0 * PI)] {
                let shell = |q: f64| kernel.value(q * q) * sphere * q.powi(dimensions - 1);
                let integral = radii().map(shell).sum::<f64>() * SUPPORT / f64::from(PIECES);
                assert!((integral * sigma(dimensions as usize) - 1.0).abs() < 1e-8);
            }
        }
    }

    #[test]
    fn each_derivative_is_that_of_the_value_and_ends_with_the_support() {
        for kernel in KERNELS {
            for q in radii().skip(100) {
                let [low, high] = [q - 1e-5, q + 1e-5].map(|q| kernel.value(q * q));
                let derivative = kernel.derivative(q * q);
                assert!(((low - high) / 2e-5 - 5.0 * q * derivative).abs() < 1e-6);
                assert_eq!(derivative > 0.0, q < kernel.support(), "{q}");
            }
        }
    }

    #[test]
    fn each_moment_matrix_is_one_on_a_sheared_lattice() {
        for (kernel, shear) in KERNELS
            .into_iter()
            .flat_map(|it| (0..6).map(move |k| (it, k)))
        {
            let points = (-4..=4).flat_map(|i| (-3..=3).map(move |j| (i, j)));
            let moment = |(i, j): (i32, i32)| {
                let r = Vector2::new(f64::from(i) + 0.1 * f64::from(shear * j), f64::from(j));
                r * r.transpose() * kernel.derivative(r.norm_squared())
            };
            let matrix = points.map(moment).sum::<Matrix2<f64>>() * gradient_factor(2, 1.0);
            assert!((matrix - Matrix2::identity()).amax() < 1.1e-3, "{matrix}");
        }
    }

    #[test]
    fn the_polynomial_follows_the_spline() {
        for q in radii() {
            assert!((value(q) - quintic::value(q)).abs() < 1e-3 * value(0.0));
            assert!((derivative(q) - quintic::derivative(q)).abs() * q < 3e-3 * derivative(1.0));
        }
    }
}
