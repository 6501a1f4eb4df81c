//! Which elements of a mesh file are the body. The others only carry names.

use std::collections::HashMap;

use glissade_formats::InputError;

use crate::math::bounds;
use crate::mesh::{Cell, Face, Mesh, Rule};

/// A mesh is plane if its extent along z is below this share of its size.
const FLAT: f64 = 1e-6;

/// The groups that are to be shells or membranes. `None` stands for all elements.
pub(super) type ThinGroups<'a> = [Option<&'a str>];

/// The dimension of space, and for each element whether it is a cell of the body.
fn select(mesh: &Mesh, thin: &ThinGroups) -> (usize, Vec<bool>) {
    let dimension = |cell: usize| mesh.cells[cell].shape.dimension();
    let top = (0..mesh.cells.len()).map(dimension).max().unwrap_or(0);
    let (mut space, mut is_body) = (
        top,
        (0..mesh.cells.len())
            .map(|c| dimension(c) == top)
            .collect::<Vec<_>>(),
    );
    for name in thin {
        let cells = name
            .and_then(|name| mesh.find_group(name))
            .map_or(&[][..], |group| &group.cells);
        if cells.is_empty() || cells.iter().any(|&cell| dimension(cell) == top) {
            space = (top + 1).min(3);
        }
    }
    for group in thin
        .iter()
        .filter_map(|name| mesh.find_group((*name)?))
        .filter(|_| space == top)
    {
        group
            .cells
            .iter()
            .for_each(|&cell| is_body[cell] |= dimension(cell) + 1 == top);
    }
    (space, is_body)
}

/// Keeps the elements of the highest dimension, and the `thin` ones of the next. Other elements of
/// a group become its faces or its nodes.
pub(super) fn keep_body(all: Mesh, thin: &ThinGroups) -> Result<Mesh, InputError> {
    let (space, is_body) = select(&all, thin);
    if space < 2 {
        return Err(InputError::new("the mesh has no surface or volume elements").remedy(
            "Gmsh saves only physical groups: add a Physical Surface or Volume for the body; lines need a [[shell]]",
        ));
    }
    let mut mesh = Mesh {
        cells: Vec::new(),
        space: Some(space),
        ..all.clone()
    };
    let mut place = vec![None; all.cells.len()];
    for (index, cell) in all.cells.iter().enumerate().filter(|it| is_body[it.0]) {
        place[index] = Some(mesh.cells.len());
        mesh.cells.push(cell.clone());
    }
    if space == 2 {
        let (low, high) = bounds(mesh.cells.iter().flat_map(|cell| mesh.points(cell)));
        if high[2] - low[2] > FLAT * mesh.size() {
            return Err(InputError::new("the mesh has no volume elements, and does not lie in a plane of constant z")
                .remedy("for a 3D body, add a Physical Volume and mesh with `gmsh -3`; for a shell, add a [[shell]]"));
        }
        turn_anticlockwise(&mut mesh);
    }

    let faces: HashMap<_, _> = mesh.faces().map(|face| (mesh.key_of(face), face)).collect();
    // The sides of a cell may have other numbers now.
    let renumbered = |old: &Face| {
        let cell = place[old.cell]?;
        let sides = (0..mesh.side_count(cell)).map(|side| Face { cell, side });
        let is_same = |face: &Face| mesh.key_of(*face) == all.key_of(*old);
        sides
            .filter(is_same)
            .min_by_key(|face| face.side.abs_diff(old.side))
    };
    let mut groups = all.groups.clone();
    for (name, group) in &mut groups {
        group.faces = group.faces.iter().filter_map(renumbered).collect();
        for index in std::mem::take(&mut group.cells) {
            let Cell { id, shape, nodes } = &all.cells[index];
            group.cells.extend(place[index]);
            if place[index].is_none() && shape.dimension() + 1 == space {
                let Some(&face) = faces.get(&Mesh::face_key(*shape, nodes.iter().copied())) else {
                    return Err(InputError::new(format!("element {id} of `{name}` is no side of the body")).remedy(
                        "put all of the body into a physical group, and mesh it together with its boundary; a sheet needs a [[shell]]; \
                         if the file holds more than the solid, name that as `body`",
                    ));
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
    let is_plane = |cell: usize| !mesh.is_thin(&mesh.cells[cell]);
    let owners: HashMap<_, _> = mesh
        .faces()
        .filter(|face| is_plane(face.cell))
        .map(|face| (edge(face), face.cell))
        .collect();
    let area = |cell: &Cell| {
        mesh.jacobian(cell, &Rule::One.on(cell.shape)[0].derivatives)
            .determinant()
    };
    let (mut seen, mut clockwise) = (vec![false; mesh.cells.len()], Vec::new());
    for first in (0..mesh.cells.len()).filter(|&cell| is_plane(cell)) {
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
