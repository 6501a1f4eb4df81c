//! The change of volume and its derivatives by the strain, in closed form. Every law of large strain
//! needs them at each point, and in plane stress in each of several iterations.

use nalgebra::{Matrix3, Matrix6};

use super::strain::{Response, Voigt, invariants, stress_tensor};

/// The determinant of `C = I + 2 E`, which is `J^2`.
pub(super) struct SquaredVolume {
    /// `J^2 - 1`, which keeps its precision at small strain.
    pub change: f64,
    /// All of that but `2 tr E`.
    pub nonlinear: f64,
    /// The derivatives of `change`. The first is twice the adjugate of `C`.
    pub gradient: Voigt,
    pub hessian: Matrix6<f64>,
}

/// `2 E`
pub(super) fn doubled(strain: &Voigt) -> Matrix3<f64> {
    stress_tensor(strain) + Matrix3::from_diagonal(&strain.xyz())
}

impl SquaredVolume {
    #[inline]
    pub(super) fn of(strain: &Voigt) -> Self {
        let [first, second, third] = invariants(&doubled(strain).into());
        let [xx, yy, zz] = [0, 1, 2].map(|i| 1.0 + 2.0 * strain[i]);
        let [xy, yz, xz] = [3, 4, 5].map(|i| strain[i]);
        let adjugate = [
            yy * zz - yz * yz,
            xx * zz - xz * xz,
            xx * yy - xy * xy,
            yz * xz - zz * xy,
            xy * xz - xx * yz,
            xy * yz - yy * xz,
        ];
        let slopes = [
            [0.0, 2.0 * zz, 2.0 * yy, 0.0, -2.0 * yz, 0.0],
            [2.0 * zz, 0.0, 2.0 * xx, 0.0, 0.0, -2.0 * xz],
            [2.0 * yy, 2.0 * xx, 0.0, -2.0 * xy, 0.0, 0.0],
            [0.0, 0.0, -2.0 * xy, -zz, xz, yz],
            [-2.0 * yz, 0.0, 0.0, xz, -xx, xy],
            [0.0, -2.0 * xz, 0.0, yz, xy, -yy],
        ];
        Self {
            change: first + second + third,
            nonlinear: second + third,
            gradient: Voigt::from(adjugate) * 2.0,
            hessian: Matrix6::from(slopes) * 2.0,
        }
    }

    /// The second derivative by the strain of a function of `change`, from its first two.
    #[inline]
    pub(super) fn tangent(&self, slope: f64, curvature: f64) -> Matrix6<f64> {
        self.hessian * slope + self.gradient * (self.gradient * curvature).transpose()
    }
}

/// `J - 1` in the place of the energy, with its derivatives.
pub(super) fn change(strain: &Voigt) -> Response {
    let squared = SquaredVolume::of(strain);
    let j = (1.0 + squared.change).sqrt();
    let slope = 0.5 / j;
    Response {
        energy: squared.change / (1.0 + j),
        stress: squared.gradient * slope,
        tangent: squared.tangent(slope, -2.0 * slope.powi(3)),
    }
}
