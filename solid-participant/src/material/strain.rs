//! Strain and stress as vectors of six, and the derivatives of an energy by dual numbers.

use nalgebra::{Matrix3, Matrix6, Vector6};
use num_dual::DualNum;

/// The components xx, yy, zz, xy, yz, xz. A strain has twice its shear components, so that the
/// stress is the gradient of the energy.
pub(crate) type Voigt = Vector6<f64>;

/// The row and column of each component.
pub(crate) const COMPONENTS: [(usize, usize); 6] = [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)];

/// The strain that is the symmetric part of `tensor`.
pub(crate) fn symmetric_part(tensor: &Matrix3<f64>) -> Voigt {
    let component = |(i, j)| tensor[(i, j)] + if i == j { 0.0 } else { tensor[(j, i)] };
    COMPONENTS.map(component).into()
}

pub(crate) fn stress_tensor(s: &Voigt) -> Matrix3<f64> {
    Matrix3::new(s[0], s[3], s[5], s[3], s[1], s[4], s[5], s[4], s[2])
}

/// Takes a strain `E` to `A^T E A`.
pub(crate) fn transformation(a: &Matrix3<f64>) -> Matrix6<f64> {
    let column = |(i, j)| symmetric_part(&(a.row(i).transpose() * a.row(j)));
    Matrix6::from_columns(&COMPONENTS.map(column))
}

/// The highest derivative of the energy that is wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Order {
    Stress,
    Tangent,
}

/// An energy, the second Piola-Kirchhoff stress, and its derivative if that was asked for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Response {
    pub energy: f64,
    pub stress: Voigt,
    pub tangent: Matrix6<f64>,
}

/// A number that carries its derivatives.
pub(crate) trait Real: DualNum<Primitive = f64> + Copy {}
impl<T: DualNum<Primitive = f64> + Copy> Real for T {}

pub(crate) type Tensor<T> = [[T; 3]; 3];

/// A formula in the strain tensor.
pub(super) trait Potential {
    fn at<T: Real>(&self, strain: &Tensor<T>) -> T;
}

pub(super) fn differentiate(formula: &impl Potential, strain: &Voigt, order: Order) -> Response {
    fn tensor<T: Real>(e: &[T]) -> Tensor<T> {
        let [xy, yz, xz] = [e[3] * 0.5, e[4] * 0.5, e[5] * 0.5];
        [[e[0], xy, xz], [xy, e[1], yz], [xz, yz, e[2]]]
    }
    let (energy, stress, tangent) = match order {
        Order::Stress => {
            let (energy, stress) =
                num_dual::gradient(|e| formula.at(&tensor(e.as_slice())), strain);
            (energy, stress, Matrix6::zeros())
        }
        Order::Tangent => num_dual::hessian(|e| formula.at(&tensor(e.as_slice())), strain),
    };
    Response {
        energy,
        stress,
        tangent,
    }
}

/// The three invariants of a symmetric tensor: its trace, the sum of its minors, its determinant.
pub(super) fn invariants<T: Real>(a: &Tensor<T>) -> [T; 3] {
    let minor = |i: usize, j: usize| a[i][i] * a[j][j] - a[i][j] * a[i][j];
    let first = minor(1, 2);
    let determinant = a[0][0] * first + a[0][1] * (a[1][2] * a[0][2] * 2.0 - a[0][1] * a[2][2])
        - a[0][2] * a[0][2] * a[1][1];
    [
        a[0][0] + a[1][1] + a[2][2],
        first + minor(0, 2) + minor(0, 1),
        determinant,
    ]
}
