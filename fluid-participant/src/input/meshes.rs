//! Wall meshes from files.

use std::cell::OnceCell;
use std::path::Path;

use glissade_coupling::RunOptions;
use glissade_formats::toml::Spanned;
use glissade_formats::{InputError, mesh};
use glissade_geometry::repair::{Repair, repair};
use glissade_geometry::{Surface, Vector};

use super::openings::lids;
use super::schema;
use super::solids::{self, Solid, is_solid_file};
use super::touching::{Contact, contact};
use super::values::Values;
use crate::physics::boundaries::Wall;
use crate::physics::model::Model;

/// A rim that is this near another wall, in h, is closed by that wall.
const JOINT: f64 = 0.25;

/// A surface as its file has it.
pub(super) struct FileWall<const D: usize> {
    pub surface: Surface<D>,
    pub solid: Option<Solid<D>>,
    /// Whether the file has volumes, or in 2D surfaces, whose skin this may be.
    has_volumes: bool,
}

/// A sound surface, and a note on each repair that the user should know of.
pub(super) struct Mended<const D: usize> {
    pub surface: Surface<D>,
    /// Whether it is a solid's shell with a rim that the fluid flows around.
    pub is_sheet: bool,
    pub notes: Vec<String>,
}

pub(super) fn read<const D: usize>(
    values: &Values<D>,
    entry: &schema::Mesh,
    options: &RunOptions,
) -> Result<FileWall<D>, InputError> {
    let group = entry.group.as_ref().map(|group| group.as_str());
    let left_out: Vec<_> = entry.without.iter().map(|name| name.as_str()).collect();
    let scale = entry.scale.map_or(1.0, |scale| scale.get());
    if is_solid_file(&entry.file) {
        if let Some(name) = entry.without.first() {
            let error = values.0.error(name, "a solid's surface is taken whole");
            return Err(error.remedy("name the part that is wet as `group`"));
        }
        let read = |path: &Path| solids::read(path, group, scale, options);
        let (surface, solid) = values.0.load(&entry.file, read)?;
        return Ok(FileWall {
            surface,
            solid: Some(solid),
            has_volumes: true,
        });
    }
    let mesh = values.0.load(&entry.file, |path| mesh::read(path))?;
    let is_unknown = |name: &&Spanned<String>| mesh.groups.iter().all(|it| it.name != ***name);
    let blamed = (entry.without.iter().find(is_unknown)).or(entry.group.as_ref());
    let place = blamed.map_or(entry.file.span(), |name| name.span());
    let (nodes, facets) = mesh
        .surface_without::<D>(group, &left_out)
        .map_err(|error| values.0.place(place, error))?;
    let nodes = nodes.into_iter().map(|x| Vector::from(x) * scale);
    Ok(FileWall {
        surface: Surface::new(nodes.collect(), facets),
        solid: None,
        has_volumes: mesh.elements.iter().any(|it| it.kind.dimension() == D),
    })
}

/// The mesh of `walls[index]`, welded, oriented and closed. A rim stays open
/// where it lies on another wall, or on or beyond a side of the domain.
pub(super) fn repaired<const D: usize>(
    values: &Values<D>,
    entry: &schema::Mesh,
    file: &FileWall<D>,
    walls: &[Wall<D>],
    index: usize,
    model: &Model<D>,
) -> Result<Mended<D>, InputError> {
    let (wall, reach) = (&walls[index], JOINT * model.h);
    let inside = model.domain.bounds.grown(-reach);
    let is_joined = |x: Vector<D>| {
        let mut others = walls
            .iter()
            .enumerate()
            .filter(|&(other, _)| other != index);
        inside.distance_squared(&x) > 0.0
            || lids::is_in_patch(model, &x)
            || others.any(|(_, other)| other.closest(&x, reach).is_some())
    };
    let covered = OnceCell::new();
    let stays_open = |rim: &[[f64; D]]| {
        let rim: Vec<_> = rim.iter().map(|&x| x.into()).collect();
        let is_open = wall.two_sided || rim.iter().all(|&x| is_joined(x));
        if let Some(reason) = lids::covers_side(model, &rim).filter(|_| !is_open) {
            covered.get_or_init(|| reason);
        }
        is_open
    };
    let unchanged = |is_sheet| Mended {
        surface: file.surface.clone(),
        is_sheet,
        notes: Vec::new(),
    };
    let (mut fused, mut notes) = (None, Vec::new());
    if let Some(solid) = &file.solid {
        // Its nodes are the solid's, so it is touched only to close a hole, such as a dry root.
        let has_free_rim = !solids::rim(&file.surface).into_iter().all(is_joined);
        if !has_free_rim || solid.has_sheets {
            return Ok(unchanged(has_free_rim));
        }
    } else if file.has_volumes {
        match contact(&file.surface) {
            Contact::None => {}
            Contact::Partial => return Ok(unchanged(false)),
            Contact::Fused(surface) => {
                notes.push("volumes that touch without common nodes are taken as one".to_owned());
                fused = Some(surface);
            }
        }
    }
    let surface = fused.as_ref().unwrap_or(&file.surface);
    let nodes = surface.nodes().iter().map(|&x| x.into()).collect();
    let repaired = repair(nodes, surface.facets().to_vec(), &stays_open).map_err(|fault| {
        let error = values
            .0
            .error(&entry.file, format!("the surface is faulty: {fault}"));
        error
            .remedy(fault.remedy())
            .remedy("if it is a sheet with fluid on both sides, set two_sided = true")
    })?;
    if let Some([cause, remedy]) = covered.into_inner().filter(|_| file.solid.is_none()) {
        return Err(values.0.error(&entry.file, cause).remedy(remedy));
    }
    // The skin of a volume has no orientation that its author chose.
    let is_news = |repair: &&Repair| !(file.has_volumes && matches!(repair, Repair::Turned(_)));
    notes.extend(
        repaired
            .repairs
            .iter()
            .filter(is_news)
            .map(Repair::to_string),
    );
    let nodes = repaired.nodes.into_iter().map(Vector::from);
    Ok(Mended {
        surface: Surface::new(nodes.collect(), repaired.facets),
        is_sheet: false,
        notes: (notes
            .iter()
            .map(|note| format!("{}: {note}", entry.file.display())))
        .collect(),
    })
}
