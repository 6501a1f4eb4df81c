//! The sides of surface and volume elements.

use super::Element;
use crate::CellKind;

/// The sorted corner nodes of a side, by which the elements on either side of it find each other.
pub(super) type SideKey = [u32; 4];

/// By their corners, in VTK's numbering.
struct Topology {
    sides: &'static [&'static [usize]],
    /// In the order of the nodes in their middles.
    edges: &'static [[usize; 2]],
}

/// The quadrilateral sides come first, in the order of the nodes at their centres.
#[rustfmt::skip]
fn topology(kind: CellKind) -> Topology {
    let (sides, edges): (&[&[usize]], &[[usize; 2]]) = match kind.linear() {
        CellKind::Tri3 => (&[&[0, 1], &[1, 2], &[2, 0]], &[[0, 1], [1, 2], [2, 0]]),
        CellKind::Quad4 => (&[&[0, 1], &[1, 2], &[2, 3], &[3, 0]], &[[0, 1], [1, 2], [2, 3], [3, 0]]),
        CellKind::Tet4 => (
            &[&[0, 2, 1], &[0, 1, 3], &[1, 2, 3], &[2, 0, 3]],
            &[[0, 1], [1, 2], [2, 0], [0, 3], [1, 3], [2, 3]],
        ),
        CellKind::Hex8 => (
            &[&[0, 4, 7, 3], &[1, 2, 6, 5], &[0, 1, 5, 4], &[3, 7, 6, 2], &[0, 3, 2, 1], &[4, 5, 6, 7]],
            &[[0, 1], [1, 2], [2, 3], [3, 0], [4, 5], [5, 6], [6, 7], [7, 4], [0, 4], [1, 5], [2, 6], [3, 7]],
        ),
        CellKind::Prism6 => (
            &[&[0, 1, 4, 3], &[1, 2, 5, 4], &[2, 0, 3, 5], &[0, 2, 1], &[3, 4, 5]],
            &[[0, 1], [1, 2], [2, 0], [3, 4], [4, 5], [5, 3], [0, 3], [1, 4], [2, 5]],
        ),
        CellKind::Pyramid5 => (&[&[0, 3, 2, 1], &[0, 1, 4], &[1, 2, 4], &[2, 3, 4], &[3, 0, 4]], &[]),
        _ => (&[], &[]),
    };
    Topology { sides, edges }
}

impl Element {
    /// Of a line or a surface element.
    pub(super) fn key(&self) -> SideKey {
        let mut key = [u32::MAX; 4];
        let corners = &self.nodes[..self.kind.linear().nodes()];
        key.iter_mut().zip(corners).for_each(|(a, b)| *a = *b);
        key.sort_unstable();
        key
    }

    /// Its sides as elements of the same order, all facing out or all facing in.
    pub(super) fn sides(&self) -> impl Iterator<Item = Self> {
        let Topology { sides, edges } = topology(self.kind);
        let first_middle = self.kind.linear().nodes();
        sides.iter().enumerate().map(move |(index, corners)| {
            let count = corners.len();
            let middles = (0..if count == 2 { 1 } else { count }).filter_map(|k| {
                let (a, b) = (corners[k], corners[(k + 1) % count]);
                let edge = edges.iter().position(|&it| it == [a, b] || it == [b, a]);
                Some(first_middle + edge?)
            });
            let centre = (count == 4).then_some(first_middle + edges.len() + index);
            let places = corners.iter().copied().chain(middles).chain(centre);
            let nodes: Vec<_> = places
                .filter_map(|it| self.nodes.get(it).copied())
                .collect();
            let kind = match (count, nodes.len()) {
                (2, 2) => CellKind::Line2,
                (2, _) => CellKind::Line3,
                (3, 3) => CellKind::Tri3,
                (3, _) => CellKind::Tri6,
                (_, 4) => CellKind::Quad4,
                (_, 8) => CellKind::Quad8,
                _ => CellKind::Quad9,
            };
            Self {
                kind,
                number: self.number,
                nodes,
            }
        })
    }
}
