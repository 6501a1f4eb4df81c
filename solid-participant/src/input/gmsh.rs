//! A Gmsh mesh as a mesh of the solid.

use std::path::Path;

use glissade_formats::{CellKind, InputError, mesh::gmsh};

use crate::mesh::{Cell, Mesh, Shape};

/// The elements of every dimension, as cells: all, or those on the groups of the `body`.
pub(super) fn read(path: &Path, body: Option<&[String]>) -> Result<Mesh, InputError> {
    let mut file = gmsh::read(path)?;
    if let Some(names) = body {
        file = file.part(names)?;
    }
    let mut mesh = Mesh {
        positions: file.nodes,
        node_ids: file.node_numbers,
        ..Mesh::default()
    };
    let mut cell_of = vec![None; file.elements.len()];
    for (element, place) in file
        .elements
        .iter()
        .zip(&mut cell_of)
        .filter(|it| it.0.kind != CellKind::Vertex)
    {
        let Some(shape) = Shape::of(element.kind, element.nodes.len()) else {
            let cause = format!(
                "element {} is a {:?}, which the solid does not have",
                element.number, element.kind
            );
            return Err(InputError::new(cause)
                .in_file(path)
                .remedy("mesh with tetrahedra, wedges and hexahedra"));
        };
        *place = Some(mesh.cells.len());
        let nodes = element.nodes.iter().map(|&node| node as usize).collect();
        mesh.cells.push(Cell {
            id: element.number,
            shape,
            nodes,
        });
    }
    for physical in &file.groups {
        let group = mesh.groups.entry(physical.name.clone()).or_default();
        for &index in &physical.elements {
            group
                .nodes
                .extend(file.elements[index].nodes.iter().map(|&node| node as usize));
            group.cells.extend(cell_of[index]);
        }
    }
    Ok(mesh)
}
