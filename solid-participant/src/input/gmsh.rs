//! A Gmsh mesh as a mesh of the solid.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use glissade_formats::{InputError, mesh::gmsh};

use crate::math::bounds;
use crate::mesh::{Cell, Face, Group, Mesh, Rule, Shape};

/// The elements of the highest dimension are the cells. Those of the others only carry names.
pub(super) fn read(path: &Path) -> Result<Mesh, InputError> {
    let file = gmsh::read(path)?;
    let error = |cause: String| InputError::new(cause).in_file(path);
    let dimension = file
        .elements
        .iter()
        .map(|element| element.kind.dimension())
        .max()
        .unwrap_or(0);
    if dimension < 2 {
        return Err(
            error("the mesh has no surface or volume elements".into()).remedy(
                "Gmsh saves only physical groups: add a Physical Surface or Volume for the body",
            ),
        );
    }

    let mut mesh = Mesh {
        positions: file.nodes,
        node_ids: file.node_numbers,
        ..Mesh::default()
    };
    let mut cell_of = HashMap::new();
    for (index, element) in file
        .elements
        .iter()
        .enumerate()
        .filter(|(_, e)| e.kind.dimension() == dimension)
    {
        let Some(shape) = Shape::of(element.kind, element.nodes.len()) else {
            return Err(error(format!(
                "element {} is a {:?}, which the solid does not have",
                element.number, element.kind
            ))
            .remedy("mesh with tetrahedra alone or with hexahedra alone"));
        };
        cell_of.insert(index, mesh.cells.len());
        let nodes = element.nodes.iter().map(|&node| node as usize).collect();
        mesh.cells.push(Cell {
            id: element.number,
            shape,
            nodes,
        });
    }
    if dimension == 2 {
        let (low, high) = bounds(mesh.cells.iter().flat_map(|cell| mesh.points(cell)));
        if high[2] - low[2] > 1e-9 * mesh.size() {
            return Err(error(
                "the mesh has no volume elements, and does not lie in a plane of constant z".into(),
            )
            .remedy("for a 3D body, add a Physical Volume and mesh with `gmsh -3`"));
        }
        turn_anticlockwise(&mut mesh);
    }

    let faces: HashMap<_, _> = mesh
        .faces()
        .map(|face| {
            (
                Mesh::face_key(mesh.face_shape(face), mesh.face_nodes(face)),
                face,
            )
        })
        .collect();
    let side = mesh.cells[0].shape;
    let mut groups = BTreeMap::<String, Group>::new();
    for physical in &file.groups {
        let group = groups.entry(physical.name.clone()).or_default();
        for &index in &physical.elements {
            let element = &file.elements[index];
            let nodes = element.nodes.iter().map(|&node| node as usize);
            group.nodes.extend(nodes.clone());
            group.cells.extend(cell_of.get(&index));
            if element.kind.dimension() + 1 == dimension {
                let shape =
                    Shape::of(element.kind, element.nodes.len()).unwrap_or(side.side_shape());
                let Some(&face) = faces.get(&Mesh::face_key(shape, nodes)) else {
                    return Err(error(format!("element {} of `{}` is no side of the body", element.number, physical.name))
                        .remedy("put all of the body into a physical group, and mesh it together with its boundary"));
                };
                group.faces.push(face);
                group.nodes.extend(mesh.face_nodes(face));
            }
        }
        group.tidy();
    }
    mesh.groups = groups;
    Ok(mesh)
}

/// Gmsh orients a plane surface as its outline was drawn. Neighbours that are oriented alike run
/// through their common edge in opposite directions, and are turned together, so that a cell that
/// is folded over stays inverted.
fn turn_anticlockwise(mesh: &mut Mesh) {
    let edge = |face: Face| {
        let mut nodes = mesh.face_nodes(face);
        (nodes.next(), nodes.next())
    };
    let owners: HashMap<_, _> = mesh.faces().map(|face| (edge(face), face.cell)).collect();
    let area = |cell: &Cell| {
        mesh.jacobian(cell, &Rule::One.on(cell.shape)[0].derivatives)
            .determinant()
    };
    let (mut seen, mut clockwise) = (vec![false; mesh.cells.len()], Vec::new());
    for first in 0..mesh.cells.len() {
        let (mut pending, mut surface) = (vec![first], Vec::new());
        while let Some(cell) = pending.pop() {
            if !std::mem::replace(&mut seen[cell], true) {
                surface.push(cell);
                let sides =
                    (0..mesh.cells[cell].shape.sides().len()).map(|side| edge(Face { cell, side }));
                pending.extend(sides.filter_map(|(a, b)| owners.get(&(b, a))));
            }
        }
        if surface
            .iter()
            .map(|&cell| area(&mesh.cells[cell]))
            .sum::<f64>()
            < 0.0
        {
            clockwise.extend(surface);
        }
    }
    clockwise
        .into_iter()
        .for_each(|cell| mesh.cells[cell].mirror());
}
