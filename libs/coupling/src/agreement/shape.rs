//! A coupling mesh as geometry that can be searched.

use std::collections::HashMap;

use glissade_geometry::{Aabb, Surface, Vector};

use crate::check::InterfacePoints;
use crate::nearest::nearest;

pub(super) struct Shape<'a, const D: usize> {
    pub mesh: &'a InterfacePoints,
    pub vertices: Vec<Vector<D>>,
    /// The diagonal of the box around it.
    pub size: f64,
    /// `None` for bare vertices.
    pub faces: Option<Faces<D>>,
}

/// The faces of a mesh, as segments or triangles.
pub(super) struct Faces<const D: usize> {
    pub surface: Surface<D>,
    /// For each facet, the diagonal of the box around the connected body that it belongs to.
    pub body_sizes: Vec<f64>,
    /// Whether each node lies on the open rim of the surface.
    is_on_rim: Vec<bool>,
}

/// The point of a surface that is closest to some other point.
pub(super) struct Projection {
    pub distance: f64,
    pub facet: u32,
    /// The other point may then lie beyond the surface's end, and not beside it.
    pub is_on_rim: bool,
}

fn vectors<const D: usize>(flat: &[f64]) -> Vec<Vector<D>> {
    flat.as_chunks::<D>().0.iter().map(|&x| x.into()).collect()
}

impl<'a, const D: usize> Shape<'a, D> {
    pub(super) fn new(mesh: &'a InterfacePoints) -> Self {
        let (nodes, vertices) = (vectors(&mesh.surface.nodes), vectors(&mesh.points));
        let bounds = Aabb::around(nodes.iter().chain(&vertices).copied());
        let fans = mesh.surface.faces.iter().flat_map(|face| {
            let corner = |fan: usize, i: usize| face[if i == 0 { 0 } else { fan + i }] as u32;
            (0..(face.len() + 1).saturating_sub(D))
                .map(move |fan| std::array::from_fn(|i| corner(fan, i)))
        });
        let facets: Vec<[u32; D]> = fans.collect();
        Self {
            mesh,
            vertices,
            size: bounds.size().norm(),
            faces: (!facets.is_empty()).then(|| Faces::new(Surface::new(nodes, facets))),
        }
    }

    pub(super) fn name(&self) -> &'a str {
        &self.mesh.mesh
    }

    /// For each vertex of `other`, the nearest of this mesh's.
    pub(super) fn nearest_to(&self, other: &Self) -> Vec<Vector<D>> {
        let indices = nearest(D, &self.mesh.points, &other.mesh.points).into_iter();
        indices.map(|index| self.vertices[index]).collect()
    }

    /// How far apart the vertices are around `vertex`, which is one of them. Quadrature points
    /// come in clusters, so it is the reach of two rings of neighbours, and errs on the large side.
    pub(super) fn spacing_at(&self, vertex: &Vector<D>) -> f64 {
        let neighbours = if D == 2 { 4 } else { 12 };
        let distances = self.vertices.iter().map(|it| (it - vertex).norm());
        let mut distances: Vec<_> = distances.filter(|&it| it > 0.0).collect();
        distances.sort_by(f64::total_cmp);
        distances.truncate(neighbours);
        distances.pop().unwrap_or_default()
    }
}

impl<const D: usize> Faces<D> {
    fn new(surface: Surface<D>) -> Self {
        let pieces = surface.pieces();
        let mut bodies: HashMap<u32, Aabb<D>> = HashMap::new();
        // How many facets have each side: a node in 2D, and an edge in 3D.
        let mut sides: HashMap<Vec<u32>, u32> = HashMap::new();
        for (index, facet) in surface.facets().iter().enumerate() {
            let own = Aabb::around(surface.facet(index as u32).0);
            let body = bodies.entry(pieces[index]).or_insert(own);
            *body = body.union(&own);
            for opposite in 0..D {
                let mut side = facet.to_vec();
                side.remove(opposite);
                side.sort_unstable();
                *sides.entry(side).or_default() += 1;
            }
        }
        let mut is_on_rim = vec![false; surface.nodes().len()];
        for (side, _) in sides.iter().filter(|(_, count)| **count == 1) {
            side.iter()
                .for_each(|&node| is_on_rim[node as usize] = true);
        }
        Self {
            body_sizes: pieces.iter().map(|it| bodies[it].size().norm()).collect(),
            surface,
            is_on_rim,
        }
    }

    pub(super) fn project(&self, x: &Vector<D>) -> Option<Projection> {
        let foot = self.surface.closest(x, f64::INFINITY)?;
        let mut corners = self.surface.facets()[foot.facet as usize]
            .iter()
            .zip(foot.weights);
        Some(Projection {
            distance: (foot.point - x).norm(),
            facet: foot.facet,
            is_on_rim: !foot.is_on_face()
                && corners.all(|(&node, weight)| weight == 0.0 || self.is_on_rim[node as usize]),
        })
    }
}
