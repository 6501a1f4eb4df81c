//! The case's dimensions and its box, as `[domain]` gives them or else as the walls do.

use glissade_formats::toml::TomlFile;
use glissade_formats::{InputError, mesh};
use glissade_geometry::{Aabb, Surface};

use super::meshes::FileWall;
use super::schema::{self, Root};
use super::shapes;
use super::solids::is_solid_file;
use super::values::Values;

/// Coordinates that differ by this share of the walls' size are the same.
const FLUSH: f64 = 1e-6;

/// The room that walls get to move in, as a share of their own diagonal.
const ROOM_TO_MOVE: f64 = 0.5;

/// The number of coordinates that the case's points have.
pub(crate) fn dimensions(file: &TomlFile, root: &Root) -> Result<usize, InputError> {
    let of_wall = |wall: &schema::Wall| {
        let first = wall.polyline.as_ref().and_then(|it| it.points.first());
        let points = [
            first,
            wall.plane.as_ref().map(|it| &it.point),
            wall.circle.as_ref().map(|it| &it.centre),
            wall.sphere.as_ref().map(|it| &it.centre),
            wall.cylinder.as_ref().map(|it| &it.point),
            wall.cuboid.as_ref().map(|it| &it.min),
        ];
        Some(points.into_iter().flatten().next()?.clone())
    };
    let points = (root.domain.min.iter().chain(&root.domain.max).cloned())
        .chain(root.wall.iter().filter_map(of_wall))
        .chain(root.initial.fill_at.iter().cloned())
        .chain(root.probe.iter().map(|it| it.at.clone()));
    let vectors = (root.fluid.body_force.iter().chain(&root.initial.velocity))
        .chain(root.inflow.iter().flat_map(|it| &it.velocity));
    let mut counts =
        (points.map(|it| (it.len(), it.span()))).chain(vectors.map(|it| (it.len(), it.span())));
    match counts.next() {
        Some((dimensions @ (2 | 3), _)) => Ok(dimensions),
        Some((count, span)) => Err(file
            .place(
                span,
                InputError::new(format!("a point cannot have {count} coordinates")),
            )
            .remedy(
                "give two for a 2D case or three for a 3D case, with a point as the decimal sign",
            )),
        None => dimensions_of_meshes(file, root),
    }
}

/// Two, if all mesh files lie in a plane of constant z.
fn dimensions_of_meshes(file: &TomlFile, root: &Root) -> Result<usize, InputError> {
    let paths = root
        .wall
        .iter()
        .filter_map(|wall| Some(&wall.mesh.as_ref()?.file));
    let mut found = Err(no_box(file, "nothing says whether the case is 2D or 3D"));
    for path in paths.filter(|path| !is_solid_file(path)) {
        let nodes = file.load(path, |path| mesh::read(path))?.nodes;
        let size = Aabb::<3>::around(nodes.into_iter().map(Into::into)).size();
        if size[2] > FLUSH * size.norm() {
            return Ok(3);
        }
        found = Ok(2);
    }
    found
}

fn no_box(file: &TomlFile, cause: &str) -> InputError {
    file.error_at_key("domain", cause)
        .remedy("give the box of the flow as `min` and `max` under [domain]")
}

/// `files` has the mesh of each `[[wall]]` that names one.
pub(super) fn find<const D: usize>(
    values: &Values<D>,
    root: &Root,
    files: &[Option<FileWall<D>>],
    spacing: f64,
) -> Result<Aabb<D>, InputError> {
    let (min, max) = (&root.domain.min, &root.domain.max);
    if let (Some(min), Some(max)) = (min, max) {
        return values.bounds(min, max);
    }
    let mut bounds = around_walls(values, root, files, spacing)?;
    for (corner, given) in [(&mut bounds.min, min), (&mut bounds.max, max)] {
        if let Some(given) = given {
            *corner = values.point(given)?;
        }
    }
    let size = bounds.size();
    match size.iter().all(|&length| length > FLUSH * size.norm()) {
        true => Ok(bounds),
        false => Err(no_box(values.0, "the walls span no box")),
    }
}

/// Tight, so that ducts end on its sides, but with room wherever a moving wall is outermost.
fn around_walls<const D: usize>(
    values: &Values<D>,
    root: &Root,
    files: &[Option<FileWall<D>>],
    spacing: f64,
) -> Result<Aabb<D>, InputError> {
    let interfaces = root.coupling.iter().flat_map(|it| &it.interfaces);
    let coupled: Vec<_> = interfaces.flat_map(|it| &it.location_names).collect();
    let (mut all, mut fixed, mut moving) = (Vec::new(), Vec::new(), Vec::new());
    for (entry, file) in root.wall.iter().zip(files) {
        let Some([whole, centres]) = extent(values, entry, file)? else {
            continue;
        };
        let follows_solid =
            root.coupling.is_some() && file.as_ref().is_some_and(|it| it.solid.is_some());
        all.push(whole);
        match entry.displacement.is_some() || follows_solid || coupled.contains(&&*entry.name) {
            true => moving.push(centres),
            false => fixed.push(whole),
        }
    }
    let [all, fixed, moving] =
        [all, fixed, moving].map(|boxes| boxes.into_iter().reduce(|a, b| a.union(&b)));
    let mut bounds = all.ok_or_else(|| no_box(values.0, "no wall has ends to put a box around"))?;
    let Some(moving) = moving else {
        return Ok(bounds);
    };
    let room = (ROOM_TO_MOVE * moving.size().norm() / spacing).ceil() * spacing;
    let slack = FLUSH * bounds.size().norm();
    let walled = root.wall.iter().flat_map(|it| it.sides.iter().flatten());
    let open = (root.inflow.iter().flat_map(|it| &it.side))
        .chain(root.outflow.iter().flat_map(|it| &it.side));
    let taken: Vec<_> = walled.chain(open).map(|side| **side as usize).collect();
    for axis in (0..D).filter(|&axis| root.domain.periodic.iter().all(|&it| it as usize != axis)) {
        let is_lowest = fixed.is_none_or(|it| moving.min[axis] < it.min[axis] + slack);
        let is_highest = fixed.is_none_or(|it| moving.max[axis] > it.max[axis] - slack);
        if is_lowest && !taken.contains(&(2 * axis)) {
            bounds.min[axis] -= room;
        }
        if is_highest && !taken.contains(&(2 * axis + 1)) {
            bounds.max[axis] += room;
        }
    }
    Ok(bounds)
}

/// The box around a wall that has ends, and that around the centres of its facets. A flap's root
/// reaches the floor, but its centres do not.
fn extent<const D: usize>(
    values: &Values<D>,
    entry: &schema::Wall,
    file: &Option<FileWall<D>>,
) -> Result<Option<[Aabb<D>; 2]>, InputError> {
    let boxes = |surface: &Surface<D>| {
        let centres = (0..surface.facets().len() as u32).map(|it| surface.facet(it).centre());
        [surface.bounds(), Aabb::around(centres)]
    };
    let circle = entry.circle.as_ref().map(|it| (&it.centre, it.radius));
    let sphere = entry.sphere.as_ref().map(|it| (&it.centre, it.radius));
    Ok(if let Some(file) = file {
        Some(boxes(&file.surface))
    } else if let Some((centre, radius)) = circle.or(sphere) {
        Some([Aabb::around([values.point(centre)?]).grown(radius.get()); 2])
    } else if let Some(line) = entry.polyline.as_ref().filter(|_| D == 2) {
        Some(boxes(&shapes::polyline(values, line)?))
    } else if let Some(cuboid) = &entry.cuboid {
        Some(boxes(&shapes::cuboid(values, cuboid)?))
    } else if let Some(cylinder) = entry.cylinder.as_ref().filter(|_| D == 3) {
        shapes::tube(values, cylinder)?.as_ref().map(boxes)
    } else {
        None
    })
}
