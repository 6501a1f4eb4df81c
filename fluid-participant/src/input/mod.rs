//! Reads `fluid.toml`, once, into valid types.

mod bounds;
mod filling;
mod meshes;
mod model;
mod openings;
mod phases;
mod regions;
mod rheology;
mod scalars;
mod schema;
mod sensors;
mod shapes;
mod solids;
mod surface_tension;
mod touching;
mod values;
mod walls;
mod zones;

use glissade_coupling::{Adapter, Options, Role, Settings};
use glissade_formats::InputError;
use glissade_formats::toml::TomlFile;
use glissade_geometry::Surface;

pub(crate) use bounds::dimensions;
pub(crate) use schema::{Precision, Root};

use crate::physics::Filling;
use crate::physics::boundaries::{Method, Motion, Path, Wall};
use crate::physics::model::Model;
use crate::plan::Plan;
use solids::Solid;
use values::Values;

/// A whole case, checked as far as is possible without filling it.
pub(crate) struct Case<const D: usize> {
    pub file: TomlFile,
    pub model: Model<D>,
    pub walls: Vec<Wall<D>>,
    pub filling: Filling<D>,
    pub plan: Plan<D>,
    pub schedule: Schedule,
    pub warnings: Vec<String>,
    /// The index of each wall's `[[wall]]` entry.
    wall_entries: Vec<usize>,
    /// The walls that come from a solid's file, and the boundaries of those solids.
    from_solids: Vec<usize>,
    bodies: Vec<Surface<D>>,
    /// The key that places each opening.
    opening_places: Vec<&'static str>,
}

pub(crate) enum Schedule {
    Alone {
        end_time: f64,
    },
    Coupled {
        adapter: Box<Adapter>,
        /// The walls that make up each of the adapter's boundaries.
        boundaries: Vec<Vec<usize>>,
    },
}

impl<const D: usize> Case<D> {
    pub(crate) fn new(file: TomlFile, root: &Root, options: &Options) -> Result<Self, InputError> {
        let values = Values::<D>(&file);
        let spacing = options.run.spacing.unwrap_or(root.spacing.get());
        let read = |wall: &schema::Wall| {
            let entry = wall.mesh.as_ref();
            (entry.map(|it| meshes::read(&values, it, &options.run))).transpose()
        };
        let files = root.wall.iter().map(read).collect::<Result<Vec<_>, _>>()?;
        let bounds = bounds::find(&values, root, &files, spacing)?;
        let mut model = model::build(&values, root, bounds, spacing)?;
        let mut built = walls::build(&values, root, &files, &mut model)?;
        model.scalars = scalars::build(&values, root, &model, &built.walls)?;
        let solids: Vec<_> = (built.entries.iter().enumerate())
            .filter_map(|(wall, &entry)| Some((wall, files[entry].as_ref()?.solid.as_ref()?)))
            .collect();
        let mut schedule = schedule(&file, root, options, &mut built.walls, &solids)?;
        if let Schedule::Coupled { adapter, .. } = &mut schedule {
            adapter.declare(
                root.fluid
                    .body_force
                    .as_ref()
                    .map(|_| |time| gravity(&model, time)),
            );
        }
        let mut warnings = built.repairs;
        model.zones = zones::build(&values, root, &model, &built.walls, &mut warnings)?;
        let (span, least) = match &schedule {
            Schedule::Alone { end_time } => (*end_time, 4.0 * model.step_at_rest()),
            Schedule::Coupled { adapter, .. } => {
                warnings.extend(adapter.warnings());
                (
                    adapter
                        .end_time()
                        .or(options.run.end_time)
                        .unwrap_or(1e4 * model.step_at_rest()),
                    0.0,
                )
            }
        };
        let plan = Plan {
            frame_interval: root
                .output
                .frame_interval
                .map_or(span / 50.0, |interval| interval.get()),
            row_interval: root
                .output
                .row_interval
                .map_or((span / 1000.0).max(least), |interval| interval.get()),
            wall_means_from: root.output.wall_means_from.map(|time| time.get()),
            probes: sensors::probes(&values, &root.probe, &model)?,
            gauges: sensors::gauges(&values, &root.gauge, &model)?,
        };
        model.sensors = plan.sensors();
        openings::choose_absorption(root, &mut model, span);
        let case = Self {
            filling: filling::build(&values, root, &model)?,
            walls: built.walls,
            wall_entries: built.entries,
            from_solids: solids.iter().map(|it| it.0).collect(),
            bodies: solids.iter().filter_map(|it| it.1.body.clone()).collect(),
            opening_places: openings::place_keys(root),
            file,
            model,
            plan,
            schedule,
            warnings,
        };
        case.check_shapes_translate(span)?;
        Ok(case)
    }
}

/// The part of the body force that a solid should feel too. Along a periodic axis it stands for a
/// pressure gradient, and one that varies in space is no gravity.
fn gravity<const D: usize>(model: &Model<D>, time: f64) -> [f64; 3] {
    let force = model.body_force.at(&model.domain.bounds.centre(), time);
    let is_weight =
        |axis: usize| axis < D && model.body_force.uniform && !model.domain.periodic[axis];
    std::array::from_fn(|axis| if is_weight(axis) { force[axis] } else { 0.0 })
}

/// Marks the coupled walls. `solids` has the walls that come from a solid's file.
fn schedule<const D: usize>(
    file: &TomlFile,
    root: &Root,
    options: &Options,
    walls: &mut [Wall<D>],
    solids: &[(usize, &Solid<D>)],
) -> Result<Schedule, InputError> {
    let Some((settings, source)) = Settings::find(root.coupling.as_ref(), file.source())? else {
        let missing = || {
            file.error_at_key("spacing", "the case has no end")
                .remedy("add `end_time` beside `spacing`, or a [coupling] table")
        };
        return Ok(Schedule::Alone {
            end_time: root.end_time.ok_or_else(missing)?.get(),
        });
    };
    if root.end_time.is_some() {
        let error = file.error_at_key(
            "end_time",
            "a coupled run ends as its preCICE configuration says",
        );
        return Err(error.remedy("remove `end_time`, and set <max-time> there or use --end-time"));
    }
    let mut adapter = match options.outline {
        Some(_) => Adapter::draft(Role::Fluid, &settings, &source, D)?,
        None => Adapter::new(Role::Fluid, &settings, &source)?,
    };
    adapter.require_dimensions(D)?;
    let mut boundaries = Vec::new();
    for boundary in adapter.boundaries() {
        if boundary.locations.is_empty() && solids.is_empty() {
            let mesh = &boundary.meshes[0].name;
            let error =
                adapter.error_on(mesh, format!("nothing says which walls make up `{mesh}`"));
            return Err(error
                .remedy("give it an interface whose `location_names` are the names of walls")
                .remedy(
                    "or take a wall from the solid, with mesh.file = \"../solid-fe/solid.toml\"",
                ));
        }
        if let Some(name) = boundary
            .locations
            .iter()
            .find(|&name| walls.iter().all(|wall| wall.name != *name))
        {
            let error = adapter.error_on(name, format!("there is no wall `{name}`"));
            return Err(error.suggest(name, walls.iter().map(|wall| &wall.name)));
        }
        let members: Vec<_> = (0..walls.len())
            .filter(|&wall| match boundary.locations.is_empty() {
                true => solids.iter().any(|it| it.0 == wall),
                false => boundary.locations.contains(&walls[wall].name),
            })
            .collect();
        for &member in &members {
            let wall = &mut walls[member];
            if wall.shape.is_some() || wall.method == Method::Adami || wall.moves() {
                let error = adapter.error_on(
                    &wall.name,
                    format!("the wall `{}` cannot follow a solid", wall.name),
                );
                return Err(error.remedy(
                    "a coupled wall is a sliding `polyline`, `box`, `mesh`, `circle` with `segments` or `cylinder` with `divisions`; \
                     it has no `displacement` of its own, and belongs to one surface",
                ));
            }
            wall.motion = Motion::Coupled(Path::at_rest(wall.reference.len()));
        }
        boundaries.push(members);
    }
    if let Some((_, solid)) = solids.iter().find(|it| walls[it.0].is_coupled()) {
        adapter.set_default_depth(solid.depth);
    }
    Ok(Schedule::Coupled {
        adapter: Box::new(adapter),
        boundaries,
    })
}
