//! The directions in which a patch of surface faces.
//!
//! Where the distance to a point has a local minimum, the line to that point leans no further from
//! an axis than the normals around the minimum do. So a smooth patch holds no minimum for a point
//! that lies beside it.

use crate::{Aabb, Vector};

/// Covers the tolerance with which a minimum is told from a slope.
pub(crate) const SLACK: f64 = 1e-6;

#[derive(Clone, Debug)]
pub(crate) struct Cone<const D: usize> {
    /// The box around the patch's unit normals.
    pub normals: Aabb<D>,
    axis: Vector<D>,
    /// Of the largest angle between the axis and a normal; 1 if the patch may face any way.
    sine: f64,
    /// The radius of a ball around the patch.
    extent: f64,
}

impl<const D: usize> Cone<D> {
    pub(crate) fn new(bounds: &Aabb<D>, normals: Aabb<D>) -> Self {
        let (length, spread) = (normals.centre().norm(), 0.5 * normals.size().norm());
        let (axis, sine) = match spread < length {
            true => (normals.centre() / length, spread / length + SLACK),
            false => (Vector::zeros(), 1.0),
        };
        Self {
            normals,
            axis,
            sine,
            extent: 0.5 * bounds.size().norm(),
        }
    }

    /// The normals of a rim or of a facet without area.
    pub(crate) fn all_normals() -> Aabb<D> {
        Aabb::around([Vector::zeros()]).grown(1.0)
    }

    /// Whether the patch may hold a minimum below `radius`, for a point at `offset` from its centre.
    #[inline]
    pub(crate) fn may_face(&self, offset: &Vector<D>, radius: f64) -> bool {
        let beside = offset - self.axis * offset.dot(&self.axis);
        self.sine >= 1.0 || beside.norm_squared() <= (self.extent + self.sine * radius).powi(2)
    }
}
