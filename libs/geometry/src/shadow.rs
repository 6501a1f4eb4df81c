//! The space from which the distance may have a local minimum on one facet.
//!
//! By `cone`, such a point lies beside the facet by no more than its distance times the sine of the angle
//! between the facet's normal and those around it. This test costs far less than the closest point.

use crate::cone::SLACK;
use crate::{Aabb, Facet, Vector};

#[derive(Clone, Debug)]
pub(crate) struct Shadow<const D: usize> {
    /// For each side, its unit normal within the facet's plane, and that times any point of the side.
    /// They point outwards.
    sides: [(Vector<D>, f64); D],
    /// The same for the facet itself.
    plane: (Vector<D>, f64),
    sine: f64,
}

impl<const D: usize> Shadow<D> {
    /// `normals` is the box around the unit normals on and beside the facet.
    pub(crate) fn new(facet: &Facet<D>, normals: &Aabb<D>) -> Self {
        let (normal, gradients) = (facet.area_normal().normalize(), facet.gradients());
        let mut sides = [(Vector::zeros(), 0.0); D];
        for a in 0..D {
            let outward = -gradients[a].normalize();
            sides[a] = (outward, outward.dot(&facet.0[(a + 1) % D]));
        }
        let chord = (normals.max - normal).sup(&(normal - normals.min)).norm();
        Self {
            sides,
            plane: (normal, normal.dot(&facet.0[0])),
            sine: chord.min(1.0) + SLACK,
        }
    }

    /// Whether it surely has no minimum below `radius`. That is never so for a facet without area.
    #[inline]
    pub(crate) fn misses(&self, x: &Vector<D>, radius: f64) -> bool {
        let mut misses = (self.plane.0.dot(x) - self.plane.1).abs() > (1.0 + SLACK) * radius;
        for (outward, level) in &self.sides {
            misses |= outward.dot(x) - level > self.sine * radius;
        }
        misses
    }
}
