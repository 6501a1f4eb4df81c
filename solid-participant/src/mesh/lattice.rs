//! Fills structured patches with cells of any shape.

use std::collections::HashMap;

use super::{Cell, Mesh, Shape, interpolate};
use crate::math::Point;

/// A position in a patch, counted in half cells so that midside nodes have one too.
pub(super) type Index = [i64; 3];

/// The corners of the simplices that fill a square or a cube. All share its main diagonal, so
/// that neighbours split their common face alike.
const TRIANGLES: [&[usize]; 2] = [&[0, 1, 2], &[0, 2, 3]];
const WEDGES: [&[usize]; 2] = [&[0, 1, 2, 4, 5, 6], &[0, 2, 3, 4, 6, 7]];
const TETRAHEDRA: [&[usize]; 6] = [
    &[0, 1, 2, 6],
    &[0, 2, 3, 6],
    &[0, 3, 7, 6],
    &[0, 7, 4, 6],
    &[0, 4, 5, 6],
    &[0, 5, 1, 6],
];

pub(super) struct Lattice {
    pub mesh: Mesh,
    /// The index of each node.
    pub indices: Vec<Index>,
    shape: Shape,
    /// For each cell within a square or cube, the offsets of its nodes.
    pattern: Vec<Vec<Index>>,
    known: HashMap<Index, usize>,
}

impl Lattice {
    pub(super) fn new(shape: Shape) -> Self {
        let d = shape.dimension();
        let offset = |xi: &Point| std::array::from_fn(|i| if i < d { xi[i] as i64 + 1 } else { 0 });
        let simplex = |corners: &&[usize]| {
            let corners = || corners.iter().map(|&c| Shape::HEX8.nodes()[c]);
            let node = |xi| offset(&interpolate(&shape.linear().values(xi), corners()));
            shape.nodes().iter().map(node).collect()
        };
        let pattern = match shape.linear() {
            Shape::TRI3 => TRIANGLES.iter().map(simplex).collect(),
            Shape::TET4 => TETRAHEDRA.iter().map(simplex).collect(),
            Shape::WEDGE6 => WEDGES.iter().map(simplex).collect(),
            _ => vec![shape.nodes().iter().map(offset).collect()],
        };
        let (mesh, indices, known) = Default::default();
        Self {
            mesh,
            indices,
            shape,
            pattern,
            known,
        }
    }

    /// Fills the square or cube numbered `at`. `place` gives a node's position, and the index by
    /// which all patches know it.
    pub(super) fn fill(&mut self, at: [usize; 3], place: impl Fn(Index) -> (Index, Point)) {
        for offsets in &self.pattern {
            let mut nodes = Vec::with_capacity(offsets.len());
            for offset in offsets {
                let (index, position) =
                    place(std::array::from_fn(|i| 2 * at[i] as i64 + offset[i]));
                nodes.push(*self.known.entry(index).or_insert_with(|| {
                    self.indices.push(index);
                    self.mesh.positions.push(position);
                    self.mesh.node_ids.push(self.indices.len() as u64);
                    self.indices.len() - 1
                }));
            }
            let id = self.mesh.cells.len() as u64 + 1;
            self.mesh.cells.push(Cell {
                id,
                shape: self.shape,
                nodes,
            });
        }
    }

    /// Names the boundary faces by the indices of their nodes.
    pub(super) fn name_faces<'a>(&mut self, name: impl Fn(&[Index]) -> Option<&'a str>) {
        let mut named = HashMap::<_, Vec<_>>::new();
        for face in self.mesh.boundary() {
            let indices: Vec<Index> = self
                .mesh
                .face_nodes(face)
                .map(|n| self.indices[n])
                .collect();
            if let Some(name) = name(&indices) {
                named.entry(name).or_default().push(face);
            }
        }
        for (name, faces) in named {
            let group = self.mesh.group_of(faces, Vec::new());
            self.mesh.groups.insert(name.to_owned(), group);
        }
    }
}

/// Every `[i, j, k]` below `counts`.
pub(super) fn grid(counts: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..counts[0])
        .flat_map(move |i| (0..counts[1]).map(move |j| (i, j)))
        .flat_map(move |(i, j)| (0..counts[2]).map(move |k| [i, j, k]))
}
