//! The model's coupling surfaces, from the names in the adapter settings.

use glissade_coupling::Adapter;
use glissade_formats::InputError;

use crate::case::Coupled;
use crate::interface::{Interface, ShellSurface, Unsuitable};
use crate::math::Point;
use crate::mesh::Group;
use crate::model::{Increments, Load, Model};

/// What of a model is wet.
pub(super) struct Wetting<'a> {
    /// The surface of an interface that names none.
    pub default: &'a Group,
    pub shells: ShellSurface,
}

/// Couples the last stage of a model. `step` is the largest step, if the input has one.
pub(super) fn couple(
    model: &mut Model,
    mut adapter: Adapter,
    wetting: &Wetting,
    step: Option<f64>,
) -> Result<Coupled, InputError> {
    let mesh = &model.mesh;
    let hulls = || {
        model
            .rigid
            .iter()
            .filter(|body| !body.hull.nodes.is_empty())
    };
    if mesh.dimension() == 2 || mesh.cells.is_empty() || hulls().next().is_some() {
        adapter.require_dimensions(mesh.dimension())?;
    }
    let mut interfaces = Vec::new();
    for boundary in adapter.boundaries() {
        let mut group = Group::default();
        let is_hull = |name: &String| hulls().any(|body| body.name == *name);
        for name in boundary.locations.iter().filter(|name| !is_hull(name)) {
            let Some(part) = mesh.find_group(name) else {
                let error = adapter.error_on(
                    name,
                    format!("the solid has no set, surface or body with a shape named `{name}`"),
                );
                return Err(
                    error.suggest(name, mesh.groups.keys().chain(hulls().map(|it| &it.name)))
                );
            };
            group.extend(&wet(model, part));
        }
        if boundary.locations.is_empty() {
            group = wet(model, wetting.default);
        }
        let mesh_name = &boundary.meshes[0].name;
        let refuse = |unsuitable| {
            match unsuitable {
            Unsuitable::Loose { node } => adapter
                .error_on(mesh_name, format!("node {} of `{mesh_name}` belongs to no element", mesh.node_ids[node]))
                .remedy("a force on it would be lost: take it out of the set"),
            Unsuitable::Layered { cell } => adapter
                .error_on(mesh_name, format!(
                    "`{mesh_name}` has 2 dimensions, but the solid has 3, and its element {} does not span the thickness",
                    mesh.cells[cell].id
                ))
                .remedy("a 3D mesh serves a 2D interface only if it is one element thick along z"),
        }
        };
        let mut interface =
            Interface::new(model, &group, adapter.dimensions(), wetting.shells).map_err(refuse)?;
        (hulls().filter(|body| {
            boundary.locations.is_empty() || boundary.locations.contains(&body.name)
        }))
        .for_each(|body| interface.add_hull(body));
        interfaces.push(interface);
    }
    if let Some(&thickness) = interfaces
        .iter()
        .flat_map(|interface| &interface.thickness)
        .next()
    {
        adapter.set_default_depth(thickness);
    }

    adapter.declare(gravity(model));

    let Some(first_step) = step
        .into_iter()
        .chain(adapter.window_size())
        .reduce(f64::min)
    else {
        let error = adapter.error_on(
            "time_step",
            "neither the solid nor the preCICE configuration gives a step size",
        );
        return Err(error.remedy("set `time_step` in [analysis]"));
    };
    model.stages[model.preliminary].increments = Increments::fixed(first_step);
    Ok(Coupled {
        adapter,
        interfaces,
        amplitudes: Default::default(),
        force_is_mean: false,
        step: step.unwrap_or(f64::INFINITY),
    })
}

/// The boundary faces of a group, with their nodes. A set of bare nodes keeps them all.
fn wet(model: &Model, group: &Group) -> Group {
    let mesh = &model.mesh;
    let faces = if group.faces.is_empty() {
        mesh.faces_within(&group.nodes)
    } else {
        group.faces.clone()
    };
    let mut wet = mesh.group_of(faces, Vec::new());
    if group.faces.is_empty() && group.cells.is_empty() {
        wet.nodes.clone_from(&group.nodes);
    }
    wet
}

/// The force per mass in time on the first cell or body that has any, if the coupled stage has gravity.
fn gravity(model: &Model) -> Option<impl Fn(f64) -> Point> {
    let weights = || {
        model
            .first_stage()
            .loads
            .iter()
            .filter_map(|load| match load {
                Load::Gravity { on, value } => {
                    let cells = on.cells.iter().map(|&cell| model.mesh.cells[cell].nodes[0]);
                    Some((cells.chain(on.points.iter().map(|it| it.node)), value))
                }
                _ => None,
            })
    };
    let node = weights().find_map(|(mut nodes, _)| nodes.next())?;
    let values: Vec<_> = weights()
        .filter_map(|(mut nodes, value)| nodes.any(|it| it == node).then_some(value))
        .collect();
    let position = model.mesh.positions[node];
    Some(move |time| {
        std::array::from_fn(|i| values.iter().map(|it| it[i].at(&position, time)).sum())
    })
}
