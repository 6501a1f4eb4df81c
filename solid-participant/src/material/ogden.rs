//! Ogden's rubber in the principal stretches `l` of the change of shape, with the constants of
//! Abaqus and CalculiX: `W = sum 2 mu / alpha^2 (l1^alpha + l2^alpha + l3^alpha - 3)`. The shear
//! modulus is the sum of the `mu`.

use nalgebra::Matrix3;

use super::rubber::{Distortion, Isochoric};
use super::strain::{COMPONENTS, Real};

/// Eigenvalues that are nearer than this count as equal. The error either way is about 1e-10.
const COINCIDENT: f64 = 1e-5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct OgdenTerm {
    pub mu: f64,
    /// Not zero.
    pub alpha: f64,
}

#[derive(Debug)]
pub(crate) struct Ogden(pub Vec<OgdenTerm>);

impl Isochoric for Ogden {
    /// Eigenvalues have no derivatives where they coincide, but the trace of a function `f` of a
    /// tensor has. It is expanded to second order here, with divided differences of `f'`.
    fn energy<T: Real>(&self, distortion: &Distortion<T>) -> T {
        let deviator = Matrix3::from_fn(|i, j| distortion.deviator[i][j].re());
        if !deviator.sum().is_finite() {
            return distortion.first() * f64::NAN;
        }
        let eigen = deviator.symmetric_eigen();
        let (b, axis) = (eigen.eigenvalues, |i| eigen.eigenvectors.column(i).into());
        let changes = COMPONENTS.map(|(i, j)| {
            let component = distortion.between(&axis(i), &axis(j));
            component - component.re()
        });
        let term = |&OgdenTerm { mu, alpha }: &OgdenTerm| {
            // f(b) = (1 + b)^m - 1 - m b. The last term has no trace, and spares a cancellation.
            let m = alpha / 2.0;
            let slope = |b: f64| m * ((m - 1.0) * b.ln_1p()).exp_m1();
            let mut trace = T::from(b.map(|b| (m * b.ln_1p()).exp_m1() - m * b).sum());
            for ((i, j), change) in COMPONENTS.into_iter().zip(changes) {
                let curvature = if (b[i] - b[j]).abs() < COINCIDENT {
                    m * (m - 1.0) * (1.0 + (b[i] + b[j]) / 2.0).powf(m - 2.0)
                } else {
                    (slope(b[i]) - slope(b[j])) / (b[i] - b[j])
                };
                trace += match i == j {
                    true => change * (change * (curvature / 2.0) + slope(b[i])),
                    false => change * change * curvature,
                };
            }
            let scale = (distortion.log_scale * m).exp_m1();
            (scale * (trace + 3.0) + trace) * (2.0 * mu / (alpha * alpha))
        };
        self.0.iter().map(term).sum()
    }
}
