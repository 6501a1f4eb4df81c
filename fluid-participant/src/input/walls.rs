//! Builds walls from their entries in the input.

use glissade_formats::InputError;
use glissade_geometry::{Shape, Vector, unit};

use super::meshes::{self, FileWall};
use super::openings::{self, lids};
use super::schema;
use super::shapes::{self, polygon, polyline};
use super::values::Values;
use crate::physics::boundaries::{Method, Motion, Wall};
use crate::physics::model::{Model, Side};

/// The walls, the index of the entry that each comes from, and notes on repairs.
pub(super) struct Walls<const D: usize> {
    pub walls: Vec<Wall<D>>,
    pub entries: Vec<usize>,
    pub repairs: Vec<String>,
}

/// Gives the model its openings too, which may lie on the walls.
pub(super) fn build<const D: usize>(
    values: &Values<D>,
    root: &schema::Root,
    files: &[Option<FileWall<D>>],
    model: &mut Model<D>,
) -> Result<Walls<D>, InputError> {
    let (entries, mut used) = (&root.wall, openings::sides(values, root, model)?);
    let mut built = Walls {
        walls: Vec::new(),
        entries: Vec::new(),
        repairs: Vec::new(),
    };
    let mut from_files = Vec::new();
    for (index, entry) in entries.iter().enumerate() {
        let file = files[index].as_ref();
        for wall in geometry(values, entry, file, model, &mut used)? {
            let source = entry.mesh.as_ref().zip(file);
            from_files.extend(source.map(|source| (built.walls.len(), source)));
            built.walls.push(with_settings(values, entry, wall)?);
            built.entries.push(index);
        }
    }
    model.openings = openings::build(values, root, model, &built.walls)?;
    for (index, (mesh, file)) in from_files {
        let mended = meshes::repaired(values, mesh, file, &built.walls, index, model)?;
        let entry = &entries[built.entries[index]];
        built.walls[index] = with_settings(
            values,
            entry,
            Wall::from_mesh(&entry.name, lids::without_lids(model, mended.surface)),
        )?;
        built.walls[index].two_sided |= mended.is_sheet && entry.method != schema::Method::Adami;
        built.repairs.extend(mended.notes);
    }
    Ok(built)
}

fn geometry<const D: usize>(
    values: &Values<D>,
    entry: &schema::Wall,
    file: Option<&FileWall<D>>,
    model: &Model<D>,
    used: &mut Vec<Side>,
) -> Result<Vec<Wall<D>>, InputError> {
    let (name, bounds) = (&entry.name, &model.domain.bounds);
    let shape = |shape| Wall::from_shape(name, shape, bounds);
    let only_in = |dimensions: usize, key: &str, other: &str| match D == dimensions {
        true => Ok(()),
        false => Err(values
            .0
            .error(name, format!("a `{key}` exists only in {dimensions}D"))
            .remedy(format!("use {other}"))),
    };
    if name.trim().is_empty() {
        return Err(values
            .0
            .error(name, "this wall has no name")
            .remedy("give it one, to find its forces by"));
    }
    let mut kinds = Vec::new();
    if let Some(sides) = &entry.sides {
        let planes = sides.iter().map(|side| {
            let side = values.side(side, &model.domain, used)?;
            let mut point = bounds.centre();
            point[side.axis] = side.level(bounds);
            Ok(shape(Shape::Plane {
                point,
                normal: unit(side.axis) * side.inward(),
            }))
        });
        kinds.push(planes.collect::<Result<_, InputError>>()?);
    }
    if let Some(plane) = &entry.plane {
        kinds.push(vec![shape(Shape::Plane {
            point: values.point(&plane.point)?,
            normal: values.direction(&plane.normal)?,
        })]);
    }
    if let Some(circle) = &entry.circle {
        only_in(2, "circle", "a `cylinder` or a `sphere`")?;
        let (centre, radius) = (values.point(&circle.centre)?, circle.radius.get());
        kinds.push(vec![match &circle.segments {
            Some(segments) => {
                Wall::from_mesh(name, polygon(centre, radius, values.count(segments, 3)?))
            }
            None => shape(Shape::Ball { centre, radius }),
        }]);
    }
    if let Some(sphere) = &entry.sphere {
        only_in(3, "sphere", "a `circle`")?;
        kinds.push(vec![shape(Shape::Ball {
            centre: values.point(&sphere.centre)?,
            radius: sphere.radius.get(),
        })]);
    }
    if let Some(cylinder) = &entry.cylinder {
        only_in(3, "cylinder", "a `circle`")?;
        let (point, axis) = (
            values.point(&cylinder.point)?,
            values.direction(&cylinder.axis)?,
        );
        let radius = cylinder.radius.get();
        kinds.push(vec![match shapes::tube(values, cylinder)? {
            Some(surface) => Wall::from_mesh(name, surface),
            None => shape(Shape::Cylinder {
                point,
                axis,
                radius,
            }),
        }]);
    }
    if let Some(cuboid) = &entry.cuboid {
        kinds.push(vec![Wall::from_mesh(name, shapes::cuboid(values, cuboid)?)]);
    }
    if let Some(line) = &entry.polyline {
        only_in(2, "polyline", "a `box` or a `mesh`")?;
        kinds.push(vec![Wall::from_mesh(name, polyline(values, line)?)]);
    }
    if let Some(file) = file {
        kinds.push(vec![Wall::from_mesh(name, file.surface.clone())]);
    }
    match <[Vec<_>; 1]>::try_from(kinds) {
        Ok([walls]) if !walls.is_empty() => Ok(walls),
        _ => Err(values.0.error(name, "a wall needs exactly one geometry").remedy(
            "give it one of `sides`, `plane`, `circle`, `sphere`, `cylinder`, `box`, `polyline` and `mesh`; \
             several [[wall]] entries may share a name",
        )),
    }
}

fn with_settings<const D: usize>(
    values: &Values<D>,
    entry: &schema::Wall,
    wall: Wall<D>,
) -> Result<Wall<D>, InputError> {
    let method = if entry.method == schema::Method::Adami {
        Method::Adami
    } else {
        Method::Sliding
    };
    if entry.two_sided && (wall.shape.is_some() || method == Method::Adami) {
        let error = values
            .0
            .error(&entry.name, "only a sliding mesh can be two-sided");
        return Err(error.remedy(
            "use a `box`, `polyline` or `mesh` with method = \"sliding\", or remove `two_sided`",
        ));
    }
    let pivot = entry
        .torque_about
        .as_ref()
        .map(|point| values.point(point))
        .transpose()?;
    Ok(Wall {
        method,
        slip: entry.slip,
        two_sided: entry.two_sided,
        collides: entry.contact.unwrap_or(true),
        friction: entry.friction.map(|it| it.get()),
        contact_angle: (entry.contact_angle).map_or(wall.contact_angle, |it| it.get().to_radians()),
        motion: values
            .optional_vector(&entry.displacement)?
            .map_or(Motion::Fixed, Motion::Prescribed),
        surface_velocity: values.optional_vector(&entry.velocity)?,
        pivot: pivot.unwrap_or_else(Vector::zeros),
        ..wall
    })
}
