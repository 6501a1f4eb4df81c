//! Wall meshes from STL and Gmsh files.

use glissade_formats::{InputError, mesh};
use glissade_geometry::repair::repair;
use glissade_geometry::{Surface, Vector};

use super::schema;
use super::values::Values;
use crate::physics::boundaries::Wall;
use crate::physics::model::Model;

/// A rim that is this near another wall, in h, is closed by that wall.
const JOINT: f64 = 0.25;

/// The surface as the file has it.
pub(super) fn read<const D: usize>(
    values: &Values<D>,
    entry: &schema::Mesh,
) -> Result<Surface<D>, InputError> {
    let mesh = values.0.load(&entry.file, |path| mesh::read(path))?;
    let place = entry
        .group
        .as_ref()
        .map_or(entry.file.span(), |group| group.span());
    let group = entry.group.as_ref().map(|group| group.as_str());
    let (nodes, facets) = mesh
        .surface::<D>(group)
        .map_err(|error| values.0.place(place, error))?;
    let scale = entry.scale.map_or(1.0, |scale| scale.get());
    Ok(Surface::new(
        nodes.into_iter().map(|x| Vector::from(x) * scale).collect(),
        facets,
    ))
}

/// The mesh of `walls[index]`, welded, oriented and closed, and a note on each repair. A rim stays
/// open where it lies on another wall, or on or beyond a side of the domain.
pub(super) fn repaired<const D: usize>(
    values: &Values<D>,
    entry: &schema::Mesh,
    walls: &[Wall<D>],
    index: usize,
    model: &Model<D>,
) -> Result<(Surface<D>, Vec<String>), InputError> {
    let (wall, reach) = (&walls[index], JOINT * model.h);
    let inside = model.domain.bounds.grown(-reach);
    let is_joined = |x: Vector<D>| {
        let mut others = walls
            .iter()
            .enumerate()
            .filter(|&(other, _)| other != index);
        inside.distance_squared(&x) > 0.0
            || others.any(|(_, other)| other.closest(&x, reach).is_some())
    };
    let stays_open = |rim: &[[f64; D]]| wall.two_sided || rim.iter().all(|&x| is_joined(x.into()));
    let nodes = wall.reference.iter().map(|&x| x.into()).collect();
    let repaired = repair(nodes, wall.surface.facets().to_vec(), &stays_open).map_err(|fault| {
        let error = values
            .0
            .error(&entry.file, format!("the surface is faulty: {fault}"));
        error
            .remedy(fault.remedy())
            .remedy("if it is a sheet with fluid on both sides, set two_sided = true")
    })?;
    let notes = repaired
        .repairs
        .iter()
        .map(|repair| format!("{}: {repair}", entry.file.display()))
        .collect();
    Ok((
        Surface::new(
            repaired.nodes.into_iter().map(Vector::from).collect(),
            repaired.facets,
        ),
        notes,
    ))
}
