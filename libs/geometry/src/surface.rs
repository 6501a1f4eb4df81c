//! A surface mesh that moves, and the points on it that are closest to a given point.

use std::f64::consts::TAU;

use crate::bvh::Bvh;
use crate::cone::Cone;
use crate::shadow::Shadow;
use crate::{Aabb, Facet, Vector};

/// Segments in 2D or triangles in 3D, with a spatial index.
#[derive(Clone, Debug)]
pub struct Surface<const D: usize> {
    nodes: Vec<Vector<D>>,
    facets: Vec<[u32; D]>,
    /// The facets at each node.
    around: Vec<Vec<u32>>,
    /// Whether those facets close around the node, all turned the same way.
    is_inner: Vec<bool>,
    /// The box around their unit normals at the last `refit`.
    normals: Vec<Aabb<D>>,
    /// For each facet, as of then.
    shadows: Vec<Shadow<D>>,
    tree: Bvh<D>,
}

/// The projection of a point onto a surface.
#[derive(Clone, Copy, Debug)]
pub struct Foot<const D: usize> {
    /// The facet that holds it.
    pub facet: u32,
    /// Its barycentric coordinates in that facet.
    pub weights: [f64; D],
    /// Its position.
    pub point: Vector<D>,
}

impl<const D: usize> Foot<D> {
    /// Whether it lies inside its facet, rather than on an edge or a corner.
    pub fn is_on_face(&self) -> bool {
        self.weights.iter().all(|&w| w > 0.0)
    }
}

impl<const D: usize> Surface<D> {
    /// Builds the index. Panics if a facet names a node that does not exist.
    pub fn new(nodes: Vec<Vector<D>>, facets: Vec<[u32; D]>) -> Self {
        let mut around = vec![Vec::new(); nodes.len()];
        for (index, facet) in facets.iter().enumerate() {
            for &node in facet {
                around[node as usize].push(index as u32);
            }
        }
        let centres: Vec<_> = facets.iter().map(|f| corners(&nodes, f).centre()).collect();
        let tree = Bvh::new(&centres);
        let mut surface = Self {
            is_inner: Vec::new(),
            shadows: Vec::new(),
            normals: vec![Cone::all_normals(); nodes.len()],
            nodes,
            facets,
            around,
            tree,
        };
        let nodes = 0..surface.nodes.len() as u32;
        surface.is_inner = nodes.map(|node| surface.closes_around(node)).collect();
        surface.refit();
        surface
    }

    /// The nodes' present positions.
    pub fn nodes(&self) -> &[Vector<D>] {
        &self.nodes
    }

    /// The positions, to move them. `refit` must follow before the next search.
    pub fn nodes_mut(&mut self) -> &mut [Vector<D>] {
        &mut self.nodes
    }

    /// The nodes of each facet.
    pub fn facets(&self) -> &[[u32; D]] {
        &self.facets
    }

    /// The present geometry of one facet.
    #[inline]
    pub fn facet(&self, index: u32) -> Facet<D> {
        corners(&self.nodes, &self.facets[index as usize])
    }

    /// Reverses the normal of one facet.
    pub fn flip(&mut self, index: u32) {
        self.facets[index as usize].swap(0, 1);
        for node in self.facets[index as usize] {
            self.is_inner[node as usize] = self.closes_around(node);
        }
    }

    /// In 2D one segment must come and one go. In 3D each edge must be passed once each way. The hub
    /// of a large fan is not worth the time to find out.
    fn closes_around(&self, node: u32) -> bool {
        const LARGEST_FAN: usize = 16;
        let around = &self.around[node as usize];
        let facets = || around.iter().map(|&facet| self.facets[facet as usize]);
        if D == 2 {
            return around.len() == 2 && facets().filter(|it| it[0] == node).count() == 1;
        }
        let after = |facet: [u32; D], steps: usize| {
            let place = facet.iter().position(|&it| it == node).unwrap_or(0);
            facet[(place + steps) % D]
        };
        let count = |other: u32, steps| facets().filter(|&it| after(it, steps) == other).count();
        around.len() <= LARGEST_FAN
            && facets().all(|it| count(after(it, 1), 1) == 1 && count(after(it, 1), 2) == 1)
    }

    /// Brings the spatial index up to date with the nodes.
    pub fn refit(&mut self) {
        let (nodes, facets, none) = (&self.nodes, &self.facets, Aabb::around([]));
        for (normals, &is_inner) in self.normals.iter_mut().zip(&self.is_inner) {
            *normals = if is_inner { none } else { Cone::all_normals() };
        }
        for facet in facets {
            let normal = corners(nodes, facet).area_normal().try_normalize(0.0);
            let own = normal.map_or_else(Cone::all_normals, |it| Aabb { min: it, max: it });
            for &node in facet {
                self.normals[node as usize] = self.normals[node as usize].union(&own);
            }
        }
        let normals_at = |facet: &[u32; D]| {
            let normals = facet.iter().map(|&node| &self.normals[node as usize]);
            normals.fold(none, |all, it| all.union(it))
        };
        self.tree.refit(|index| {
            let facet = &facets[index as usize];
            [Aabb::around(corners(nodes, facet).0), normals_at(facet)]
        });
        let shadow = |facet| Shadow::new(&corners(nodes, facet), &normals_at(facet));
        self.shadows.clear();
        self.shadows.extend(facets.iter().map(shadow));
    }

    /// The box around all facets at the last `refit`.
    pub fn bounds(&self) -> Aabb<D> {
        self.tree.bounds()
    }

    /// The connected piece of each facet, named by the lowest facet in it.
    pub fn pieces(&self) -> Vec<u32> {
        let mut piece = vec![u32::MAX; self.facets.len()];
        for first in 0..self.facets.len() as u32 {
            let mut open = vec![first];
            while let Some(facet) = open.pop() {
                if piece[facet as usize] == u32::MAX {
                    piece[facet as usize] = first;
                    let nodes = self.facets[facet as usize];
                    open.extend(nodes.iter().flat_map(|&n| &self.around[n as usize]));
                }
            }
        }
        piece
    }

    /// How many times the surface wraps around `x`: 0 outside a closed one whose facets are turned
    /// alike, and 1 or -1 inside.
    pub fn winding_number(&self, x: &Vector<D>) -> f64 {
        let turn = |index: usize| {
            let facet = self.facet(index as u32);
            let rays = facet.0.map(|corner| corner - x);
            let (a, b, c) = (rays[0], rays[1], rays[D - 1]);
            let height = a.dot(&facet.area_normal());
            if D == 2 {
                return height.atan2(a.dot(&b)) / TAU;
            }
            // The solid angle, after van Oosterom and Strackee.
            let [la, lb, lc] = [a, b, c].map(|ray| ray.norm());
            let base = la * lb * lc + a.dot(&b) * lc + b.dot(&c) * la + c.dot(&a) * lb;
            (2.0 * height).atan2(base) / TAU
        };
        (0..self.facets.len()).map(turn).sum()
    }

    /// The value at `foot` of a field given at the nodes.
    #[inline]
    pub fn interpolate(&self, foot: &Foot<D>, field: &[Vector<D>]) -> Vector<D> {
        corners(field, &self.facets[foot.facet as usize]).at(&foot.weights)
    }

    /// Adds a point force at `foot` to nodal forces, keeping its sum and its moment.
    #[inline]
    pub fn distribute(&self, foot: &Foot<D>, force: &Vector<D>, nodal: &mut [Vector<D>]) {
        for (&node, weight) in self.facets[foot.facet as usize].iter().zip(foot.weights) {
            nodal[node as usize] += force * weight;
        }
    }

    /// The closest point to `x`, if there is one within `radius`.
    pub fn closest(&self, x: &Vector<D>, mut radius: f64) -> Option<Foot<D>> {
        let mut best = None;
        self.tree.search(x, radius, |facet| {
            let foot = self.foot(facet, x);
            let distance = (foot.point - x).norm();
            if distance < radius {
                (radius, best) = (distance, Some(foot));
            }
            radius
        });
        best
    }

    /// Visits the facets that may have a point within `radius` of `x`.
    pub fn facets_near(&self, x: &Vector<D>, radius: f64, mut visit: impl FnMut(u32)) {
        self.tree.search(x, radius, |facet| {
            visit(facet);
            radius
        });
    }

    /// Visits each point within `radius` at which the distance to `x` has a local minimum.
    /// A point on an edge or a corner is visited once for each facet that has it.
    pub fn local_minima(&self, x: &Vector<D>, radius: f64, mut visit: impl FnMut(Foot<D>)) {
        self.tree.search_facing(x, radius, |facet| {
            if self.shadows[facet as usize].misses(x, radius) {
                return;
            }
            let foot = self.foot(facet, x);
            if (foot.point - x).norm_squared() < radius * radius
                && self.downhill(x, &foot).is_none()
            {
                visit(foot);
            }
        });
    }

    /// The local minimum of the distance to `x` that is reached by sliding from `facet`.
    /// It does not use the spatial index.
    #[inline]
    pub fn slide(&self, x: &Vector<D>, facet: u32) -> Foot<D> {
        let mut foot = self.foot(facet, x);
        // Each move shortens the distance, so no facet comes twice; the bound is for rounding.
        for _ in 0..self.facets.len() {
            match self.downhill(x, &foot) {
                Some(next) => foot = self.foot(next, x),
                None => break,
            }
        }
        foot
    }

    #[inline]
    fn foot(&self, facet: u32, x: &Vector<D>) -> Foot<D> {
        let corners = self.facet(facet);
        let weights = corners.closest(x);
        Foot {
            facet,
            weights,
            point: corners.at(&weights),
        }
    }

    /// A facet that shares `foot` and comes closer to `x`.
    #[inline]
    fn downhill(&self, x: &Vector<D>, foot: &Foot<D>) -> Option<u32> {
        if foot.is_on_face() {
            return None;
        }
        let own = &self.facets[foot.facet as usize];
        let shared = || (0..D).filter(|&a| foot.weights[a] > 0.0).map(|a| own[a]);
        let towards = x - foot.point;
        let comes_closer = |node: u32| {
            let step = self.nodes[node as usize] - foot.point;
            let gain = step.dot(&towards);
            gain > 0.0 && gain * gain > 1e-18 * step.norm_squared() * towards.norm_squared()
        };
        let candidates = &self.around[shared().next()? as usize];
        candidates.iter().copied().find(|&other| {
            let nodes = &self.facets[other as usize];
            other != foot.facet
                && shared().all(|node| nodes.contains(&node))
                && nodes
                    .iter()
                    .any(|&n| shared().all(|s| s != n) && comes_closer(n))
        })
    }
}

#[inline]
fn corners<const D: usize>(field: &[Vector<D>], facet: &[u32; D]) -> Facet<D> {
    let mut corners = [Vector::zeros(); D];
    for a in 0..D {
        corners[a] = field[facet[a] as usize];
    }
    Facet(corners)
}
