//! A mesh, and the triangles that draw it wherever it is cut.

use std::collections::HashMap;

use glissade_formats::CellKind;
use glissade_formats::output::vtk::Frame;

/// Stands for the cell that a facet lacks.
const NO_CELL: u32 = u32::MAX;

#[derive(Default)]
pub(super) struct Mesh {
    pub points: Vec<[f64; 3]>,
    cells: Vec<(CellKind, Vec<u32>)>,
}

/// The triangles of the surface cells, and of each face of the volume cells once.
pub(super) struct Skin {
    pub facets: Vec<Facet>,
    /// Of each volume cell.
    pub centres: Vec<[f64; 3]>,
}

pub(super) struct Facet {
    pub nodes: [u32; 3],
    /// The volume cells on its two sides.
    pub cells: [u32; 2],
}

impl Facet {
    /// Whether it is part of a surface cell.
    pub(super) fn is_sheet(&self) -> bool {
        self.cells[0] == NO_CELL
    }

    /// Whether it is a sheet, or bounds the volume cells that are kept.
    pub(super) fn shows(&self, is_kept: impl Fn(u32) -> bool) -> bool {
        let [a, b] = self.cells.map(|cell| cell != NO_CELL && is_kept(cell));
        self.is_sheet() || a != b
    }
}

/// The corners of each face, in turn around it.
fn faces(kind: CellKind) -> &'static [&'static [usize]] {
    match kind.linear() {
        CellKind::Tet4 => &[&[0, 1, 2], &[0, 1, 3], &[0, 2, 3], &[1, 2, 3]],
        CellKind::Pyramid5 => &[
            &[0, 1, 2, 3],
            &[0, 1, 4],
            &[1, 2, 4],
            &[2, 3, 4],
            &[3, 0, 4],
        ],
        CellKind::Prism6 => &[
            &[0, 1, 2],
            &[3, 4, 5],
            &[0, 1, 4, 3],
            &[1, 2, 5, 4],
            &[2, 0, 3, 5],
        ],
        CellKind::Hex8 => &[
            &[0, 1, 2, 3],
            &[4, 5, 6, 7],
            &[0, 1, 5, 4],
            &[1, 2, 6, 5],
            &[2, 3, 7, 6],
            &[3, 0, 4, 7],
        ],
        _ => &[],
    }
}

impl Mesh {
    pub(super) fn append(&mut self, frame: Frame) {
        let first = self.points.len() as u32;
        self.points.extend(frame.points);
        for (kind, mut nodes) in frame.cells {
            nodes.iter_mut().for_each(|node| *node += first);
            self.cells.push((kind, nodes));
        }
    }

    fn of_dimension(&self, dimension: usize) -> impl Iterator<Item = &(CellKind, Vec<u32>)> {
        let cells = self.cells.iter();
        cells.filter(move |cell| cell.0.dimension() == dimension)
    }

    /// The straight pieces of the line cells.
    pub(super) fn segments(&self) -> impl Iterator<Item = [usize; 2]> {
        self.of_dimension(1).flat_map(|(kind, nodes)| {
            let pieces = kind.simplices().as_chunks::<2>().0.iter();
            pieces.map(|ends| ends.map(|end| nodes[end] as usize))
        })
    }

    pub(super) fn skin(&self) -> Skin {
        let (mut facets, mut centres) = (Vec::new(), Vec::new());
        for (kind, nodes) in self.of_dimension(2) {
            facets.extend(kind.simplices().as_chunks::<3>().0.iter().map(|it| Facet {
                nodes: it.map(|corner| nodes[corner]),
                cells: [NO_CELL; 2],
            }));
        }
        // The facets of each face that has one cell so far, by its sorted corners.
        let mut open: HashMap<Vec<u32>, std::ops::Range<usize>> = HashMap::new();
        for (cell, (kind, nodes)) in (0..).zip(self.of_dimension(3)) {
            let places = || nodes.iter().map(|&node| self.points[node as usize]);
            let mean = |axis: usize| places().map(|it| it[axis]).sum::<f64>() / nodes.len() as f64;
            centres.push([0, 1, 2].map(mean));
            for face in faces(*kind) {
                let mut key: Vec<_> = face.iter().map(|&corner| nodes[corner]).collect();
                key.sort_unstable();
                if let Some(shared) = open.remove(&key) {
                    facets[shared].iter_mut().for_each(|it| it.cells[1] = cell);
                    continue;
                }
                let first = facets.len();
                facets.extend(face[1..].windows(2).map(|pair| Facet {
                    nodes: [face[0], pair[0], pair[1]].map(|corner| nodes[corner]),
                    cells: [cell, NO_CELL],
                }));
                open.insert(key, first..facets.len());
            }
        }
        Skin { facets, centres }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_uncovers_the_face_between_two_cells() {
        let square = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
        let layers = [0.0, 1.0, 2.0].map(|z| square.map(|[x, y]| [x, y, z]));
        let brick = |first: u32| (CellKind::Hex8, (first..first + 8).collect());
        let mesh = Mesh {
            points: layers.concat(),
            cells: vec![brick(0), brick(4)],
        };
        let skin = mesh.skin();
        assert_eq!(skin.centres, [[0.5, 0.5, 0.5], [0.5, 0.5, 1.5]]);
        let shown = |kept: u32| {
            let facets = skin.facets.iter();
            facets.filter(|it| it.shows(|cell| cell < kept)).count()
        };
        assert_eq!([2, 1, 0].map(shown), [20, 12, 0]);
    }
}
