//! Rotation vectors, in forms that keep their precision for small angles.

use std::f64::consts::TAU;

use nalgebra::{ComplexField, Matrix3, Rotation3, UnitQuaternion, Vector3};

/// Below this angle, two terms of a series are more exact than the difference that they stand for.
const SMALL_ANGLE: f64 = 0.01;
/// The axis of a rotation by less than this is rounding error.
const NO_ANGLE: f64 = 1e-7;

/// `R - I` for the rotation `R` by a rotation vector, from Rodrigues' formula.
pub(super) fn change(vector: &Vector3<f64>) -> Matrix3<f64> {
    let (half, cross) = (vector.norm() / 2.0, vector.cross_matrix());
    cross * (half.sinc() * half.cos()) + cross * cross * (half.sinc().powi(2) / 2.0)
}

/// The angular velocity for each rate of a rotation vector.
pub(super) fn tangent(vector: &Vector3<f64>) -> Matrix3<f64> {
    let (angle, cross) = (vector.norm(), vector.cross_matrix());
    let second = match angle < SMALL_ANGLE {
        true => 1.0 / 6.0 - angle * angle / 120.0,
        false => (angle - angle.sin()) / angle.powi(3),
    };
    Matrix3::identity() + cross * ((angle / 2.0).sinc().powi(2) / 2.0) + cross * cross * second
}

/// Of all the rotation vectors of a rotation, which differ by full turns, the nearest to `guess`.
pub(super) fn vector_near(rotation: &Matrix3<f64>, guess: &Vector3<f64>) -> Vector3<f64> {
    let rotation = Rotation3::from_matrix_unchecked(*rotation);
    let least = UnitQuaternion::from_rotation_matrix(&rotation).scaled_axis();
    let axis = (least.try_normalize(NO_ANGLE))
        .or_else(|| guess.try_normalize(NO_ANGLE))
        .unwrap_or_default();
    least + axis * (TAU * ((guess - least).dot(&axis) / TAU).round())
}
