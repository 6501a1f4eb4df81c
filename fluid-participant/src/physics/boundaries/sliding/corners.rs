//! Convex corners, at which the solid ends before the lattice does.
//!
//! A whole half-space of virtual particles would stand where fluid is, and push that away as a rounded
//! wall would. So the lattice is cut off at the faces that turn away within the support. They are
//! found by projecting points of the tangent plane back onto the wall.

use arrayvec::ArrayVec;
use glissade_geometry::{Vector, basis};

use super::overlap::PARALLEL;
use super::{Plane, Projection, REACH};
use crate::physics::boundaries::Context;

/// A face that turns away, as the particle sees it.
struct Face<const D: usize> {
    plane: Plane<D>,
    /// From 0 where the wall only bends a little, to 1.
    sharpness: f64,
}

#[derive(Default)]
pub(crate) struct Corners<const D: usize> {
    faces: ArrayVec<Face<D>, 4>,
    /// Whether the mesh ends within reach.
    pub has_rim: bool,
}

impl<const D: usize> Corners<D> {
    /// Those that the lattice may reach while the particle moves by `margin`, in h.
    pub(super) fn find(context: &Context<D>, projection: &Projection<D>, margin: f64) -> Self {
        let (wall, own, h) = (
            projection.wall(context),
            projection.closest,
            context.model.h,
        );
        let (mut corners, e) = (Self::default(), projection.plane.direction);
        if wall.shape.is_some() {
            return corners;
        }
        let frame = basis(&e);
        for tangent in frame[1..].iter().flat_map(|&tangent| [tangent, -tangent]) {
            let point = own.point + tangent * ((REACH + margin) * h);
            let closest = wall.surface.slide(&point, own.facet);
            let Some(direction) = (closest.point - point).try_normalize(1e-6 * h) else {
                continue;
            };
            // The point lies behind a concave wall. Another wall goes on from a rim.
            let is_convex = (closest.point - own.point).dot(&e) > -1e-6 * h;
            let sharpness = 1.0 - PARALLEL.at(direction.dot(&e));
            let is_rim = !wall.two_sided && wall.is_on_rim(&closest);
            corners.has_rim |= is_rim;
            if is_convex && sharpness > 0.0 && !is_rim {
                let offset = (closest.point - own.point) / h + e * projection.plane.distance;
                corners.faces.push(Face {
                    plane: Plane {
                        direction,
                        distance: offset.dot(&direction),
                    },
                    sharpness,
                });
            }
        }
        corners
    }

    pub(super) fn is_empty(&self) -> bool {
        self.faces.is_empty()
    }

    pub(super) fn sharpness(&self) -> f64 {
        self.faces
            .iter()
            .map(|face| face.sharpness)
            .fold(0.0, f64::max)
    }

    /// How much of a virtual particle's cell is solid.
    #[inline]
    pub(super) fn at(&self, offset: &Vector<D>) -> f64 {
        let outside =
            |face: &Face<D>| face.sharpness * (0.5 - face.plane.depth(offset)).clamp(0.0, 1.0);
        1.0 - self.faces.iter().map(outside).fold(0.0, f64::max)
    }
}
