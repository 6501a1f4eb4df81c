//! What nearly incompressible laws share: Flory's split of the energy into a part that depends on
//! the change of shape alone, and `U = sum (J - 1)^(2 i) / D_i`.

use std::fmt::Debug;

use nalgebra::Vector3;

use super::strain::{Potential, Real, Tensor, differentiate, invariants};
use super::{Bulk, Law, Order, Response, Voigt};

/// The change of shape, `J^(-2/3) C = (1 + scale) (I + deviator)`. In this form no digits cancel at
/// small strain, so Newton's method converges under the faintest loads.
pub(crate) struct Distortion<T> {
    /// It has no trace.
    pub deviator: Tensor<T>,
    /// `ln(1 + scale)`
    pub log_scale: T,
    /// The second invariant of the deviator.
    minors: T,
}

impl<T: Real> Distortion<T> {
    fn of(strain: &Tensor<T>) -> Self {
        let mean = (strain[0][0] + strain[1][1] + strain[2][2]) / 3.0;
        let (factor, mut deviator) = ((mean + 0.5).recip(), *strain);
        for i in 0..3 {
            deviator[i][i] -= mean;
            for j in 0..=i {
                deviator[i][j] *= factor;
                deviator[j][i] = deviator[i][j];
            }
        }
        let [_, minors, determinant] = invariants(&deviator);
        Self {
            deviator,
            log_scale: (minors + determinant).ln_1p() / -3.0,
            minors,
        }
    }

    /// `I1 - 3`
    pub(super) fn first(&self) -> T {
        self.log_scale.exp_m1() * 3.0
    }

    /// `I2 - 3`
    pub(super) fn second(&self) -> T {
        (self.log_scale * 2.0).exp_m1() * (self.minors + 3.0) + self.minors
    }

    /// `a . deviator . b`
    pub(super) fn between(&self, a: &Vector3<f64>, b: &Vector3<f64>) -> T {
        let term = |(i, j): (usize, usize)| {
            self.deviator[i][j] * (a[i] * b[j] + if i == j { 0.0 } else { a[j] * b[i] })
        };
        super::strain::COMPONENTS.into_iter().map(term).sum()
    }

    /// `I4 - 1` for a unit vector.
    pub(super) fn along(&self, direction: &Vector3<f64>) -> T {
        let part = self.between(direction, direction);
        self.log_scale.exp_m1() * (part + 1.0) + part
    }
}

/// The energy of a change of shape.
pub(crate) trait Isochoric: Debug + Send + Sync {
    fn energy<T: Real>(&self, distortion: &Distortion<T>) -> T;
}

#[derive(Debug)]
pub(crate) struct Rubber<W> {
    pub isochoric: W,
    /// `1 / D_i`. The first is half of the bulk modulus.
    pub volumetric: [f64; 3],
}

impl<W> Rubber<W> {
    pub(crate) fn new(isochoric: W, bulk_modulus: f64) -> Self {
        Self {
            isochoric,
            volumetric: [bulk_modulus / 2.0, 0.0, 0.0],
        }
    }
}

impl<W: Isochoric> Potential for Rubber<W> {
    fn at<T: Real>(&self, strain: &Tensor<T>) -> T {
        self.isochoric.energy(&Distortion::of(strain))
    }
}

impl<W: Isochoric> Law for Rubber<W> {
    fn shear(&self, strain: &Voigt, order: Order) -> Response {
        differentiate(self, strain, order)
    }

    fn bulk(&self, theta: f64) -> Bulk {
        let ([a, b, c], x) = (self.volumetric, theta * theta);
        Bulk {
            energy: x * (a + x * (b + x * c)),
            pressure: theta * (2.0 * a + x * (4.0 * b + x * 6.0 * c)),
            modulus: 2.0 * a + x * (12.0 * b + x * 30.0 * c),
        }
    }
}
