//! The eddy viscosity of Smagorinsky (1963), νₜ = (C h)² γ, and the wall function that goes with it.
//!
//! It stands for eddies that are smaller than the spacing, and needs the larger ones to be in the flow.
//! At a no-slip wall, each particle gives the stress that the law of the wall has for its speed and
//! distance. That law holds in an attached boundary layer on a smooth wall.

/// The usual value for shear flows, with the spacing as the filter's width.
pub(crate) const DEFAULT_CONSTANT: f64 = 0.12;

/// κ and B in the logarithmic law, u⁺ = ln(y⁺) / κ + B.
const KARMAN: f64 = 0.41;
const INTERCEPT: f64 = 5.2;

/// Where that meets the viscous sublayer's u⁺ = y⁺.
const SUBLAYER: f64 = 11.06;

/// Of Newton's method. They leave an error below 10⁻⁴.
const ITERATIONS: usize = 3;

#[inline]
pub(crate) fn eddy_viscosity(constant: f64, h: f64, shear_rate: f64) -> f64 {
    (constant * h).powi(2) * shear_rate
}

/// The viscosity with which a linear profile has the wall's stress, over the fluid's own: y⁺ / u⁺.
/// `reynolds` is u y / ν, which is u⁺ y⁺.
#[inline]
pub(crate) fn wall_factor(reynolds: f64) -> f64 {
    if reynolds <= SUBLAYER * SUBLAYER {
        return 1.0;
    }
    let improve = |u: f64, _| {
        let residual = u - (reynolds / u).ln() / KARMAN - INTERCEPT;
        u - residual / (1.0 + 1.0 / (KARMAN * u))
    };
    reynolds / (0..ITERATIONS).fold(SUBLAYER, improve).powi(2)
}

/// The slope of the law of the wall at a particle, over that of a linear profile through it.
#[inline]
pub(crate) fn slope_share(reynolds: f64) -> f64 {
    let factor = wall_factor(reynolds);
    (factor.recip().max((factor / reynolds).sqrt() / KARMAN)).min(1.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_wall_function_inverts_the_law_of_the_wall() {
        for y in [0.5_f64, 11.0, 11.2, 30.0, 1e3, 1e6] {
            let u = y.min(y.max(SUBLAYER).ln() / KARMAN + INTERCEPT);
            assert!((wall_factor(u * y) * u / y - 1.0).abs() < 1e-4, "{y}");
        }
    }
}
