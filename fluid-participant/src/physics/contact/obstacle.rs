//! A wall as contact sees it: where it is, and where it was at the start.

use glissade_geometry::{Facet, Vector};

use crate::physics::boundaries::{ClosestPoint, Motion, Wall};
use crate::physics::model::Model;

/// Beside an edge one facet's normal says little. A point is behind a wall only if the cosine between
/// that normal and its offset is below this.
const STRAIGHT_BEHIND: f64 = -0.7;

pub(super) struct Obstacle<const D: usize> {
    /// A copy, which stands where the window's trial ends.
    pub wall: Wall<D>,
    /// The wall at t = 0, if it moves.
    start: Option<Wall<D>>,
    /// The connected piece of each facet.
    pub pieces: Vec<u32>,
    /// The facets at each node.
    around: Vec<Vec<u32>>,
}

/// Whether `offset` from a wall points straight against `normal`.
pub(super) fn is_behind<const D: usize>(offset: &Vector<D>, normal: &Vector<D>) -> bool {
    offset.dot(normal) < STRAIGHT_BEHIND * offset.norm()
}

impl<const D: usize> Obstacle<D> {
    pub(super) fn new(model: &Model<D>, wall: &Wall<D>) -> Self {
        let start = wall.moves().then(|| {
            let mut start = wall.clone();
            match wall.motion {
                Motion::Prescribed(_) => start.move_to(0.0, model.step_at_rest()),
                _ => start.surface.nodes_mut().copy_from_slice(&wall.reference),
            }
            start.surface.refit();
            start
        });
        let mut around = vec![Vec::new(); wall.surface.nodes().len()];
        for (nodes, facet) in wall.surface.facets().iter().zip(0..) {
            nodes
                .iter()
                .for_each(|&node| around[node as usize].push(facet));
        }
        Self {
            around,
            wall: wall.clone(),
            start,
            pieces: wall.surface.pieces(),
        }
    }

    pub(super) fn start(&self) -> &Wall<D> {
        self.start.as_ref().unwrap_or(&self.wall)
    }

    /// How far the material at `foot` has come since its nodes were at `earlier`.
    pub(super) fn travel(&self, foot: &ClosestPoint<D>, earlier: &[Vector<D>]) -> Vector<D> {
        let surface = &self.wall.surface;
        match self.wall.moves() {
            true => surface.interpolate(foot, surface.nodes()) - surface.interpolate(foot, earlier),
            false => Vector::zeros(),
        }
    }

    /// A `direction` that has turned with a facet since its nodes were at `earlier`.
    pub(super) fn turned(
        &self,
        facet: u32,
        earlier: &[Vector<D>],
        direction: &Vector<D>,
    ) -> Vector<D> {
        if !self.wall.moves() {
            return *direction;
        }
        let surface = &self.wall.surface;
        let before = Facet(surface.facets()[facet as usize].map(|node| earlier[node as usize]));
        let (now, gradients) = (surface.facet(facet), before.gradients());
        let along = (0..D).map(|a| (now.0[a] - now.0[0]) * gradients[a].dot(direction));
        let across = before.area_normal().normalize().dot(direction);
        along.sum::<Vector<D>>() + self.normal(facet) * across
    }

    /// Where the material at `foot` was at the start.
    pub(super) fn origin(&self, foot: &ClosestPoint<D>) -> Vector<D> {
        foot.point - self.travel(foot, self.start().surface.nodes())
    }

    /// The unit normal of a facet, or zero if it has no area.
    pub(super) fn normal(&self, facet: u32) -> Vector<D> {
        let normal = self.wall.surface.facet(facet).area_normal();
        normal.try_normalize(0.0).unwrap_or_else(Vector::zeros)
    }

    /// The facets that hold a point: several, if it lies on an edge or a corner.
    pub(super) fn facets_at(&self, at: &ClosestPoint<D>) -> impl Iterator<Item = u32> {
        let facets = self.wall.surface.facets();
        let corners = facets[at.facet as usize].into_iter().zip(at.weights);
        let nodes = corners.filter(|it| it.1 > 0.0).map(|it| it.0);
        let near = nodes
            .clone()
            .take(1)
            .flat_map(|node| &self.around[node as usize]);
        near.copied().filter(move |&facet| {
            nodes
                .clone()
                .all(|node| facets[facet as usize].contains(&node))
        })
    }

    /// How far `x` was in front of one piece at the start. It is infinite beyond `radius`.
    pub(super) fn clearance(&self, piece: u32, x: &Vector<D>, radius: f64) -> f64 {
        let start = self.start();
        if let Some(shape) = &start.shape {
            return start.shape_distance(shape, x).0;
        }
        let mut nearest = f64::INFINITY;
        start.surface.facets_near(x, radius, |index| {
            if self.pieces[index as usize] == piece {
                let facet = start.surface.facet(index);
                let offset = x - facet.at(&facet.closest(x));
                if offset.norm() < nearest.abs().min(radius) {
                    let is_dry =
                        !start.two_sided && is_behind(&offset, &facet.area_normal().normalize());
                    nearest = offset.norm() * if is_dry { -1.0 } else { 1.0 };
                }
            }
        });
        nearest
    }

    /// Whether `x` was behind the wall at the start, or within `margin` of it.
    pub(super) fn covered(&self, x: &Vector<D>, margin: f64) -> bool {
        let start = self.start();
        start
            .closest(x, f64::INFINITY)
            .is_some_and(|(foot, normal)| {
                let offset = x - foot.point;
                offset.norm() < margin || (!start.two_sided && offset.dot(&normal) < 0.0)
            })
    }
}
