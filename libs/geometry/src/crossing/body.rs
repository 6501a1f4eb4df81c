//! One surface in a search for crossings: where it started, and where it was last seen.

use crate::bvh::Bvh;
use crate::cone::Cone;
use crate::{Aabb, Facet, Surface, Vector};

pub(super) struct Body<const D: usize> {
    facets: Vec<[u32; D]>,
    /// The connected piece of each facet.
    pieces: Vec<u32>,
    moves: bool,
    start: Pose<D>,
    /// `None` until it has moved.
    moved: Option<Pose<D>>,
}

/// The positions of a body's nodes, with a spatial index of its facets.
#[derive(Clone)]
pub(super) struct Pose<const D: usize> {
    nodes: Vec<Vector<D>>,
    tree: Bvh<D>,
}

impl<const D: usize> Body<D> {
    pub(super) fn new(surface: &Surface<D>, start: &[Vector<D>], moves: bool) -> Self {
        let facets = surface.facets().to_vec();
        let centres: Vec<_> = facets
            .iter()
            .map(|it| corners(start, it).centre())
            .collect();
        let mut pose = Pose {
            nodes: start.to_vec(),
            tree: Bvh::new(&centres),
        };
        pose.place(start, &facets);
        Self {
            facets,
            pieces: surface.pieces(),
            moves,
            start: pose,
            moved: None,
        }
    }

    pub(super) fn facets(&self) -> &[[u32; D]] {
        &self.facets
    }

    pub(super) fn piece(&self, facet: u32) -> u32 {
        self.pieces[facet as usize]
    }

    pub(super) fn moves(&self) -> bool {
        self.moves
    }

    pub(super) fn is_at_start(&self) -> bool {
        self.moved.is_none()
    }

    pub(super) fn start(&self) -> &Pose<D> {
        &self.start
    }

    pub(super) fn now(&self) -> &Pose<D> {
        self.moved.as_ref().unwrap_or(&self.start)
    }

    /// The farthest that a node is from its place in `nodes`.
    pub(super) fn travel_to(&self, nodes: &[Vector<D>]) -> f64 {
        if !self.moves {
            return 0.0;
        }
        let pairs = self.now().nodes.iter().zip(nodes);
        pairs
            .map(|(a, b)| (a - b).norm_squared())
            .fold(0.0, f64::max)
            .sqrt()
    }

    pub(super) fn move_to(&mut self, nodes: &[Vector<D>]) {
        if self.moves {
            let pose = self.moved.get_or_insert_with(|| self.start.clone());
            pose.place(nodes, &self.facets);
        }
    }

    /// The present nodes of the piece that has `facet`. Most come more than once.
    pub(super) fn nodes_of_piece(&self, facet: u32) -> impl Iterator<Item = Vector<D>> {
        let piece = self.piece(facet);
        let own = self
            .facets
            .iter()
            .zip(&self.pieces)
            .filter(move |(_, it)| **it == piece);
        own.flat_map(|(nodes, _)| self.now().facet(nodes).0)
    }

    /// Whether the piece that has `facet` was within `radius` of `x` at the start.
    pub(super) fn started_near(&self, facet: u32, x: &Vector<D>, radius: f64) -> bool {
        let mut is_near = false;
        self.start.tree.search(x, radius, |other| {
            let corners = self.start.facet(&self.facets[other as usize]);
            is_near |= self.piece(other) == self.piece(facet)
                && (corners.at(&corners.closest(x)) - x).norm() < radius;
            radius
        });
        is_near
    }
}

impl<const D: usize> Pose<D> {
    fn place(&mut self, nodes: &[Vector<D>], facets: &[[u32; D]]) {
        self.nodes.copy_from_slice(nodes);
        let bounds = |index: u32| Aabb::around(corners(nodes, &facets[index as usize]).0);
        self.tree
            .refit(|index| [bounds(index), Cone::all_normals()]);
    }

    pub(super) fn facet(&self, nodes: &[u32; D]) -> Facet<D> {
        corners(&self.nodes, nodes)
    }

    pub(super) fn centre(&self) -> Vector<D> {
        self.tree.bounds().centre()
    }

    /// Visits the facets that may touch `facet`, or lie within `reach` of its centre.
    pub(super) fn near(&self, facet: &Facet<D>, reach: f64, mut visit: impl FnMut(u32)) {
        let centre = facet.centre();
        let radius = facet
            .0
            .iter()
            .map(|it| (it - centre).norm())
            .fold(reach, f64::max);
        self.tree.search(&centre, radius, |index| {
            visit(index);
            radius
        });
    }
}

fn corners<const D: usize>(nodes: &[Vector<D>], facet: &[u32; D]) -> Facet<D> {
    Facet(facet.map(|node| nodes[node as usize]))
}
