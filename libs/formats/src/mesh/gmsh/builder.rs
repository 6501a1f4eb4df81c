//! Collects nodes, elements and groups, in the same way for both versions of the format.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use super::stream::Stream;
use crate::mesh::{Element, Group, Mesh};
use crate::{CellKind, InputError};

/// The most physical groups that one element can be in.
pub(super) const MAX_GROUPS: usize = 64;

/// A physical group's dimension and number.
type GroupKey = (usize, u64);

#[derive(Default)]
pub(super) struct Builder {
    mesh: Mesh,
    node_indices: HashMap<u64, u32>,
    names: HashMap<GroupKey, String>,
    members: BTreeMap<GroupKey, Vec<usize>>,
    /// The partitions that the file holds, and the number that the mesh has, if the file says.
    partitions: BTreeSet<i64>,
    partition_count: Option<u64>,
}

/// The kind of element that Gmsh's type number stands for, and its number of nodes.
pub(super) fn kind(stream: &mut Stream<'_>) -> Result<(CellKind, usize), InputError> {
    let kind = match stream.int()? {
        13 => return Ok((CellKind::Prism6, 18)),
        18 => return Ok((CellKind::Prism6, 15)),
        1 => CellKind::Line2,
        2 => CellKind::Tri3,
        3 => CellKind::Quad4,
        4 => CellKind::Tet4,
        5 => CellKind::Hex8,
        6 => CellKind::Prism6,
        7 => CellKind::Pyramid5,
        8 => CellKind::Line3,
        9 => CellKind::Tri6,
        10 => CellKind::Quad9,
        11 => CellKind::Tet10,
        12 => CellKind::Hex27,
        15 => CellKind::Vertex,
        16 => CellKind::Quad8,
        17 => CellKind::Hex20,
        other => {
            return Err(stream.error(format!("Gmsh's element type {other} is not read")).remedy(
                "mesh with lines, triangles, quadrilaterals, tetrahedra, wedges or hexahedra, of order 1 or 2",
            ));
        }
    };
    Ok((kind, kind.nodes()))
}

/// Which of Gmsh's nodes stands at each of VTK's places.
fn gmsh_place(kind: CellKind, vtk_place: usize) -> usize {
    const HEXAHEDRON: [usize; 19] = [
        8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15, 22, 23, 21, 24, 20, 25, 26,
    ];
    const WEDGE: [usize; 12] = [6, 9, 7, 12, 14, 13, 8, 10, 11, 15, 17, 16];
    match (kind, vtk_place) {
        (CellKind::Prism6, 6..) => WEDGE[vtk_place - 6],
        (CellKind::Tet10, 8) => 9,
        (CellKind::Tet10, 9) => 8,
        (CellKind::Hex20 | CellKind::Hex27, 8..) => HEXAHEDRON[vtk_place - 8],
        _ => vtk_place,
    }
}

impl Builder {
    pub(super) fn name_group(&mut self, dimension: usize, tag: i64, name: &str) {
        if !name.is_empty() {
            self.names
                .insert((dimension, tag.unsigned_abs()), name.to_owned());
        }
    }

    pub(super) fn expect_partitions(&mut self, count: u64) {
        self.partition_count = Some(count);
    }

    pub(super) fn note_partition(&mut self, partition: i64) {
        self.partitions.insert(partition);
    }

    /// The only partition of a file that is one of several. Version 2.2 tells only by its name.
    fn lone_partition(&self, path: &Path) -> Option<i64> {
        let only = *self.partitions.first()?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let has_others = match self.partition_count {
            Some(count) => count > 1,
            None => stem.ends_with(&format!("_{only}")),
        };
        (has_others && self.partitions.len() == 1).then_some(only)
    }

    /// Takes the number of the next node. Its position follows, at once or later.
    pub(super) fn node_number(
        &mut self,
        stream: &Stream<'_>,
        number: u64,
    ) -> Result<(), InputError> {
        if self
            .node_indices
            .insert(number, self.mesh.node_numbers.len() as u32)
            .is_some()
        {
            let error = stream.error(format!("node {number} is defined twice"));
            return Err(error.remedy("give each node a number of its own"));
        }
        self.mesh.node_numbers.push(number);
        Ok(())
    }

    pub(super) fn node_position(&mut self, position: [f64; 3]) {
        self.mesh.nodes.push(position);
    }

    /// Reads an element's node numbers with `next`, and gives their indices in VTK's order.
    pub(super) fn element_nodes<'a>(
        &self,
        stream: &mut Stream<'a>,
        kind: CellKind,
        count: usize,
        next: fn(&mut Stream<'a>) -> Result<u64, InputError>,
    ) -> Result<Vec<u32>, InputError> {
        let mut nodes = [0; CellKind::Hex27.nodes()];
        for node in &mut nodes[..count] {
            let number = next(stream)?;
            *node = *self.node_indices.get(&number).ok_or_else(|| {
                let error = stream.error(format!(
                    "an element uses node {number}, which is not defined"
                ));
                error.remedy("add the node to `$Nodes` above, or export the mesh again")
            })?;
        }
        Ok((0..count)
            .map(|place| nodes[gmsh_place(kind, place)])
            .collect())
    }

    /// Adds an element, and gives its index.
    pub(super) fn element(&mut self, element: Element) -> usize {
        self.mesh.elements.push(element);
        self.mesh.elements.len() - 1
    }

    /// Puts an element into a physical group. A tag's sign is an orientation, and 0 is no group.
    pub(super) fn join(&mut self, element: usize, tag: i64) {
        if tag != 0 {
            let key = (
                self.mesh.elements[element].kind.dimension(),
                tag.unsigned_abs(),
            );
            self.members.entry(key).or_default().push(element);
        }
    }

    pub(super) fn finish(mut self, path: &Path) -> Result<Mesh, InputError> {
        self.mesh.path = path.to_owned();
        if self.mesh.elements.is_empty() {
            let error = self.mesh.error("the mesh has no elements".to_owned());
            return Err(
                error.remedy("mesh the model before saving it: `gmsh -3 FILE.geo` (or -2, -1)")
            );
        }
        if let Some(partition) = self.lone_partition(path) {
            let cause = format!("this file holds only partition {partition} of its mesh");
            let error = self.mesh.error(cause);
            return Err(error.remedy("save all partitions in one file, without `-part_split`"));
        }
        let mut by_name: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for (key, elements) in self.members {
            let name = self.names.remove(&key).unwrap_or_else(|| key.1.to_string());
            by_name.entry((key.0, name)).or_default().extend(elements);
        }
        for ((dimension, name), mut elements) in by_name {
            elements.sort_unstable();
            elements.dedup();
            self.mesh.groups.push(Group {
                name,
                dimension,
                elements,
            });
        }
        Ok(self.mesh)
    }
}
