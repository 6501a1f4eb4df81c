//! The directions along which a material's law is written.

use std::sync::Arc;

use nalgebra::{Matrix3, Vector3};

use crate::math::Point;

/// An axis that is this near to a shell's normal has no projection. CalculiX's limit.
const ALONG_NORMAL: f64 = 0.999_999_999_536;

/// Three orthonormal, right-handed axes at each undeformed point, as the columns of a matrix. They
/// are x, y and z by default, and not finite where they are undefined.
#[derive(Clone, Default)]
pub(crate) struct Axes(Option<Arc<Function>>);

type Function = dyn Fn(&Point) -> Matrix3<f64> + Send + Sync;

/// The axes whose first runs along `first`, and whose second lies on the side of `second`.
pub(crate) fn triad(first: Vector3<f64>, second: Vector3<f64>) -> Matrix3<f64> {
    let (first, third) = (first.normalize(), first.cross(&second).normalize());
    Matrix3::from_columns(&[first, third.cross(&first), third])
}

impl Axes {
    pub(crate) fn new(axes: impl Fn(&Point) -> Matrix3<f64> + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(axes)))
    }

    pub(crate) fn at(&self, position: &Point) -> Matrix3<f64> {
        (self.0.as_ref()).map_or_else(Matrix3::identity, |axes| axes(position))
    }

    /// In a shell, the third axis is the unit `normal`, and the first is projected onto the surface.
    pub(crate) fn on_surface(&self, position: &Point, normal: &Vector3<f64>) -> Matrix3<f64> {
        let axes = self.at(position);
        let is_lost = axes.column(0).dot(normal).abs() > ALONG_NORMAL;
        let second = normal.cross(&axes.column(if is_lost { 2 } else { 0 }));
        triad(second.cross(normal), second)
    }
}
