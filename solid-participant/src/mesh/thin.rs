//! What only meshes of shells and membranes need.

use std::collections::{HashMap, HashSet};

use super::{Cell, Face, Group, Mesh};

impl Mesh {
    /// The edges that belong to only one of some thin cells.
    pub(crate) fn rim(&self, cells: impl Iterator<Item = usize>) -> Vec<Face> {
        let edges: Vec<Face> = (cells.filter(|&cell| self.is_thin(&self.cells[cell])))
            .flat_map(|cell| {
                (Face::FIRST_EDGE..self.side_count(cell)).map(move |side| Face { cell, side })
            })
            .collect();
        let mut uses = HashMap::new();
        for &edge in &edges {
            *uses.entry(self.key_of(edge)).or_insert(0u32) += 1;
        }
        let is_free = |edge: &Face| uses[&self.key_of(*edge)] == 1;
        edges.into_iter().filter(is_free).collect()
    }

    /// The boundary faces between some nodes, or if there are none, the free edges of thin cells.
    pub(crate) fn faces_or_edges_within(&self, nodes: &[usize]) -> Vec<Face> {
        let mut faces = self.faces_within(nodes);
        if faces.is_empty() {
            let members: HashSet<_> = nodes.iter().copied().collect();
            faces = self.rim(0..self.cells.len());
            faces.retain(|&edge| self.face_nodes(edge).all(|node| members.contains(&node)));
        }
        faces
    }

    /// The faces of the group `name` as a mesh of thin cells. The other groups keep their nodes on it.
    pub(crate) fn sheet(&self, name: &str) -> Self {
        let (group, mut sheet) = (
            &self.groups.get(name).cloned().unwrap_or_default(),
            Self::default(),
        );
        let index = |node: usize| group.nodes.binary_search(&node).ok();
        sheet.space = Some(self.dimension());
        sheet.positions = group.nodes.iter().map(|&n| self.positions[n]).collect();
        sheet.node_ids = (1..=group.nodes.len() as u64).collect();
        for (&face, id) in group.faces.iter().zip(1..) {
            sheet.cells.push(Cell {
                id,
                shape: self.face_shape(face),
                nodes: self.face_nodes(face).filter_map(index).collect(),
            });
        }
        for (other, Group { nodes, .. }) in &self.groups {
            let mut part = Group {
                nodes: nodes.iter().copied().filter_map(index).collect(),
                ..Group::default()
            };
            if other == name {
                part.cells = (0..sheet.cells.len()).collect();
            }
            if !part.nodes.is_empty() {
                sheet.groups.insert(other.clone(), part);
            }
        }
        sheet
    }
}
