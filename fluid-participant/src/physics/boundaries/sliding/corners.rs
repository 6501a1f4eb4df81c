//! Convex corners, at which the solid ends before the lattice does.
//!
//! A whole half-space of virtual particles would stand where fluid is, and push that away as a rounded
//! wall would. So the lattice is cut off at the faces that turn away within the support. Every
//! condition on a face is a ramp, so that the cut is continuous in the wall's position.

use arrayvec::ArrayVec;
use glissade_geometry::Vector;

use super::lattice::Moments;
use super::overlap::PARALLEL;
use super::{Plane, Projection, REACH, holes};
use crate::physics::boundaries::Context;
use crate::physics::boundaries::edges::{Edge, EdgeKind};
use crate::physics::ramp::Ramp;

/// By the edge's distance from the closest point, in h. The lattice ends before the ramp begins.
const NEAR: Ramp = Ramp { from: 3.5, to: 3.0 };

/// By the particle's height above either face of the edge. One that is behind both does not see it.
const SEEN: Ramp = Ramp {
    from: 0.0,
    to: 0.25,
};

/// By the closest point's depth behind the face that cuts, and behind the edge's other face. In front
/// of either it is on another part of the wall. The second leaves room for a wall that bends.
const BEHIND_FACE: Ramp = Ramp {
    from: -0.1,
    to: 0.0,
};
const BEHIND_OTHER: Ramp = Ramp {
    from: -0.5,
    to: -0.25,
};

/// The gradients are exact for a linear field whatever weight the wall's condition has in them. With
/// that of the cut lattice, a corner lets the flow turn around it too easily. With that of a flat wall, it
/// acts rounded. This is the mean of the two.
const RESTORED_CONDITION: f64 = 0.5;

/// The shear at a corner is singular, and a linear profile finds too little of it. This much of the cut
/// friction takes the error of first order out of the flow through arrays of squares and of plates.
const RESTORED_SHEAR: f64 = 1.0 / 3.0;

/// Enough for a round edge whose facets are half a spacing wide.
const MOST_FACES: usize = 16;

/// A face that turns away, as the particle sees it.
struct Face<const D: usize> {
    plane: Plane<D>,
    /// From 0 where the wall only bends a little, to 1.
    sharpness: f64,
}

#[derive(Default)]
pub(crate) struct Corners<const D: usize>(ArrayVec<Face<D>, MOST_FACES>);

/// Notes the edges that a projection may come near while its particle moves by `margin`, in h.
pub(super) fn look_ahead<const D: usize>(
    context: &Context<D>,
    projection: &mut Projection<D>,
    margin: f64,
) {
    let wall = projection.wall(context);
    for edge in wall.edges_near(&projection.closest) {
        let is_known = match edge.kind {
            EdgeKind::Rim => projection.near_rim,
            EdgeKind::Convex { .. } => projection.near_corner,
        };
        if is_known {
            continue;
        }
        let distance = edge
            .towards(wall.surface.nodes(), &projection.closest.point)
            .norm()
            / context.model.h;
        match edge.kind {
            EdgeKind::Rim => projection.near_rim |= distance < REACH + margin,
            // Beyond a seal, the lattice stands for the fluid that is screened.
            _ => projection.near_corner |= !projection.is_sealed && distance < NEAR.from + margin,
        }
    }
}

impl<const D: usize> Corners<D> {
    pub(super) fn find(context: &Context<D>, projection: &Projection<D>) -> Self {
        let (wall, mut corners) = (projection.wall(context), Self::default());
        for edge in wall.edges_near(&projection.closest) {
            corners.add(edge, wall.surface.nodes(), projection, context.model.h);
        }
        for plane in holes::faces(context, projection).into_iter().flatten() {
            let sharpness = 1.0 - PARALLEL.at(plane.direction.dot(&projection.plane.direction));
            corners.push(Face { plane, sharpness });
        }
        corners
    }

    fn add(
        &mut self,
        edge: &Edge,
        nodes: &[Vector<D>],
        projection: &Projection<D>,
        h: f64,
    ) -> Option<()> {
        let (own, e) = (projection.plane, projection.plane.direction);
        let EdgeKind::Convex { wings } = edge.kind else {
            return None;
        };
        let towards = edge.towards(nodes, &projection.closest.point) / h;
        let square = Some(towards.norm_squared()).filter(|&it| it < NEAR.from.powi(2))?;
        let near = NEAR.at(square.sqrt());
        let [start, end] = edge.ends.map(|node| nodes[node as usize]);
        let across = |vector: Vector<D>, unit: &Vector<D>| {
            (vector - unit * vector.dot(unit)).try_normalize(0.0)
        };
        let axis = (end - start)
            .try_normalize(0.0)
            .unwrap_or_else(Vector::zeros);
        let wing = |node: u32| across(nodes[node as usize] - start, &axis);
        let plane = |direction: Vector<D>| Plane {
            direction,
            distance: (towards + e * own.distance).dot(&direction),
        };
        let behind = |direction: &Vector<D>| -towards.dot(direction);
        let mut cut = |direction: Vector<D>, share: f64| {
            let turns_away = 1.0 - PARALLEL.at(direction.dot(&e));
            self.push(Face {
                plane: plane(direction),
                sharpness: share * near * turns_away * BEHIND_FACE.at(behind(&direction)),
            });
        };
        let [a, b] = [wing(wings[0])?, wing(wings[1])?];
        let inward = [across(b, &a)?, across(a, &b)?];
        let height = plane(inward[0]).distance.max(plane(inward[1]).distance);
        let share = SEEN.at(height) * (1.0 - PARALLEL.at(-a.dot(&b)));
        for face in 0..2 {
            cut(
                inward[face],
                share * BEHIND_OTHER.at(behind(&inward[1 - face])),
            );
        }
        Some(())
    }

    /// The pieces of a straight edge give one face.
    fn push(&mut self, face: Face<D>) {
        let is_same = |it: &&mut Face<D>| {
            (it.plane.direction - face.plane.direction).norm_squared()
                + (it.plane.distance - face.plane.distance).powi(2)
                < 1e-20
        };
        if let Some(same) = self.0.iter_mut().find(is_same) {
            same.sharpness = same.sharpness.max(face.sharpness);
        } else if face.sharpness > 0.0 {
            let _ = self.0.try_push(face);
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn sharpness(&self) -> f64 {
        self.0.iter().map(|face| face.sharpness).fold(0.0, f64::max)
    }

    /// Gives the wall's conditions back part of the weight that they have at a flat wall.
    pub(super) fn restore_weight(&self, cut: Moments<D>, flat: &Moments<D>) -> Moments<D> {
        let [condition, shear] =
            [RESTORED_CONDITION, RESTORED_SHEAR].map(|it| it * self.sharpness());
        Moments {
            normal: cut.normal.lerp(&flat.normal, condition),
            tangential: cut.tangential + (flat.tangential - cut.tangential) * condition,
            shear: cut.shear + (flat.shear - cut.shear).max(0.0) * shear,
            ..cut
        }
    }

    /// How much of a virtual particle's cell is solid.
    #[inline]
    pub(super) fn at(&self, offset: &Vector<D>) -> f64 {
        let outside =
            |face: &Face<D>| face.sharpness * (0.5 - face.plane.depth(offset)).clamp(0.0, 1.0);
        1.0 - self.0.iter().map(outside).fold(0.0, f64::max)
    }
}
