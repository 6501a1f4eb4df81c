//! The edges at which a wall's mesh ends or turns sharply away. In 2D an edge is a single node.

use std::sync::Arc;

use glissade_geometry::{Surface, Vector};

use super::normals::Normals;
use super::{ClosestPoint, Wall};
use crate::physics::model::{Model, Setting};

/// A rim that is this near another wall or a side of the domain, in h, is joined to it.
pub(crate) const JOINT: f64 = 0.25;

/// Facets meet at a sharp edge if the cosine between their normals is below this: beyond 26 degrees.
pub(crate) const SHARP: f64 = 0.9;

/// A facet lists the edges within this distance, in h: the support, the skin, and room for a wall
/// that is compressed.
const LISTED: f64 = 5.0;

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub ends: [u32; 2],
    pub kind: EdgeKind,
}

/// A wing is the remaining node of a facet at the edge.
#[derive(Clone, Copy)]
pub(super) enum EdgeKind {
    /// The mesh ends, and another wall or an opening goes on.
    Rim,
    /// The fluid lies around the outside of two facets.
    Convex { wings: [u32; 2] },
}

#[derive(Clone, Default)]
pub(crate) struct Edges {
    /// For each facet. It is empty where the wall has no edges.
    near: Vec<Vec<Edge>>,
    /// For each node.
    on_rim: Vec<bool>,
    /// Whether the mesh is closed, with the fluid inside.
    pub encloses: bool,
}

impl Edge {
    /// The vector from `x` to the nearest point of the edge.
    #[inline]
    pub(super) fn towards<const D: usize>(&self, nodes: &[Vector<D>], x: &Vector<D>) -> Vector<D> {
        let start = nodes[self.ends[0] as usize] - x;
        let along = nodes[self.ends[1] as usize] - x - start;
        start
            + along
                * (-start.dot(&along) / along.norm_squared().max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
    }
}

impl<const D: usize> Wall<D> {
    #[inline]
    pub(super) fn edges_near(&self, at: &ClosestPoint<D>) -> &[Edge] {
        self.edges
            .near
            .get(at.facet as usize)
            .map_or(&[], Vec::as_slice)
    }

    /// The same wall for the particles of a finer `model`, which feel fewer of its edges.
    pub(crate) fn for_finer(&self, model: &Model<D>) -> Self {
        let mut edges = Edges::clone(&self.edges);
        for (near, facet) in edges.near.iter_mut().zip(0..) {
            near.retain(|edge| may_reach(self, facet, edge, LISTED * model.h));
        }
        Self {
            edges: Arc::new(edges),
            normals: Normals::new(self, model),
            ..self.clone()
        }
    }

    #[inline]
    pub(super) fn is_on_rim(&self, at: &ClosestPoint<D>) -> bool {
        let nodes = self.surface.facets()[at.facet as usize];
        !at.is_on_face()
            && (0..D).all(|a| at.weights[a] == 0.0 || self.edges.on_rim[nodes[a] as usize])
    }
}

/// For walls whose normals point into the fluid.
pub(crate) fn find<const D: usize>(model: &Model<D>, walls: &mut [Wall<D>]) {
    let (reach, inside) = (JOINT * model.h, model.domain.bounds.grown(-JOINT * model.h));
    for index in 0..walls.len() {
        let is_joined = |x: &Vector<D>| {
            let mut others = walls.iter().enumerate().filter(|other| other.0 != index);
            let mut caps = model
                .openings
                .iter()
                .filter(|it| it.setting != Setting::Housed);
            caps.any(|it| it.aperture.holds(x, reach))
                || inside.distance_squared(x) > 0.0
                || others.any(|(_, other)| other.closest(x, reach).is_some())
        };
        if walls[index].shape.is_none() {
            let mut edges = of_mesh(&walls[index], model.h, is_joined);
            // A patch would make a hole in it.
            edges.encloses &= model
                .openings
                .iter()
                .all(|it| it.aperture.outline().is_none());
            walls[index].edges = Arc::new(edges);
            walls[index].normals = Normals::new(&walls[index], model);
        }
    }
}

/// One side of a facet.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct HalfEdge {
    pub ends: [u32; 2],
    pub facet: u32,
    wing: u32,
}

/// Those of one edge follow each other.
pub(super) fn half_edges<const D: usize>(surface: &Surface<D>) -> Vec<HalfEdge> {
    let mut halves = Vec::new();
    for (corners, facet) in surface.facets().iter().zip(0..) {
        halves.extend((0..D).map(|first| {
            let (a, b) = (corners[first], corners[(first + D - 2) % D]);
            HalfEdge {
                ends: [a.min(b), a.max(b)],
                facet,
                wing: corners[(first + D - 1) % D],
            }
        }));
    }
    halves.sort_unstable();
    halves
}

fn of_mesh<const D: usize>(
    wall: &Wall<D>,
    h: f64,
    is_joined: impl Fn(&Vector<D>) -> bool,
) -> Edges {
    let (surface, nodes) = (&wall.surface, wall.surface.nodes());
    let mut edges = Edges {
        on_rim: vec![false; nodes.len()],
        ..Edges::default()
    };
    let (mut found, mut adjacent) = (Vec::new(), vec![Vec::new(); surface.facets().len()]);
    let mut is_closed = true;
    for same in half_edges(surface).chunk_by(|a, b| a.ends == b.ends) {
        let ends = same[0].ends;
        let kind = match *same {
            [_] => {
                is_closed = false;
                if wall.two_sided && !ends.iter().all(|&node| is_joined(&nodes[node as usize])) {
                    // Beyond the free edge of a sheet, the lattice stands for the fluid that is screened.
                    continue;
                } else {
                    ends.iter()
                        .for_each(|&node| edges.on_rim[node as usize] = true);
                    EdgeKind::Rim
                }
            }
            [one, other] => {
                adjacent[one.facet as usize].push(other.facet);
                adjacent[other.facet as usize].push(one.facet);
                let [n, m] =
                    [one, other].map(|it| surface.facet(it.facet).area_normal().normalize());
                let is_convex =
                    (nodes[other.wing as usize] - nodes[ends[0] as usize]).dot(&n) < 0.0;
                if !(n.dot(&m) < SHARP && (is_convex || wall.two_sided)) {
                    continue;
                }
                EdgeKind::Convex {
                    wings: [one.wing, other.wing],
                }
            }
            _ => continue,
        };
        found.push((Edge { ends, kind }, same[0].facet));
    }
    let volume = (0..surface.facets().len() as u32).map(|it| surface.facet(it));
    edges.encloses = is_closed
        && !wall.two_sided
        && volume
            .map(|it| it.centre().dot(&it.area_normal()))
            .sum::<f64>()
            < 0.0;
    if !found.is_empty() {
        edges.near = list_near(wall, &found, &adjacent, LISTED * h);
    }
    edges
}

fn may_reach<const D: usize>(wall: &Wall<D>, facet: u32, edge: &Edge, reach: f64) -> bool {
    let corners = wall.surface.facet(facet);
    let centre = corners.centre();
    let radius = (corners.0.iter().map(|x| (x - centre).norm())).fold(0.0, f64::max);
    edge.towards(wall.surface.nodes(), &centre).norm() < reach + radius
}

/// Spreads each edge from one of its facets over those that may be within `reach`.
fn list_near<const D: usize>(
    wall: &Wall<D>,
    edges: &[(Edge, u32)],
    adjacent: &[Vec<u32>],
    reach: f64,
) -> Vec<Vec<Edge>> {
    let (mut near, mut last_seen) = (
        vec![Vec::new(); adjacent.len()],
        vec![usize::MAX; adjacent.len()],
    );
    for (index, &(edge, first)) in edges.iter().enumerate() {
        let mut open = vec![first];
        while let Some(facet) = open.pop() {
            if std::mem::replace(&mut last_seen[facet as usize], index) == index {
                continue;
            }
            if may_reach(wall, facet, &edge, reach) {
                near[facet as usize].push(edge);
                open.extend(&adjacent[facet as usize]);
            }
        }
    }
    near
}
