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
    if mesh.dimension() == 2 {
        adapter.require_dimensions(2)?;
    }
    let mut interfaces = Vec::new();
    for boundary in adapter.boundaries() {
        let mut group = Group::default();
        for name in &boundary.locations {
            let Some(part) = mesh.find_group(name) else {
                let error =
                    adapter.error_on(name, format!("the solid has no set or surface `{name}`"));
                return Err(error.suggest(name, mesh.groups.keys()));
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
        interfaces.push(
            Interface::new(model, &group, adapter.dimensions(), wetting.shells).map_err(refuse)?,
        );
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

/// The force per mass in time on the first cell that has any, if the coupled stage has gravity.
fn gravity(model: &Model) -> Option<impl Fn(f64) -> Point> {
    let weights = || {
        model
            .first_stage()
            .loads
            .iter()
            .filter_map(|load| match load {
                Load::Gravity { on, value } => Some((&on.cells, value)),
                _ => None,
            })
    };
    let cell = *weights().find_map(|(cells, _)| cells.first())?;
    let values: Vec<_> = weights()
        .filter(|it| it.0.contains(&cell))
        .map(|it| it.1)
        .collect();
    let position = model.mesh.positions[model.mesh.cells[cell].nodes[0]];
    Some(move |time| {
        std::array::from_fn(|i| values.iter().map(|it| it[i].at(&position, time)).sum())
    })
}
