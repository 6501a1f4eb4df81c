//! The solid's wet surfaces and bulk, for a fluid that takes its walls from them and for
//! `glissade couple`.

use std::collections::HashSet;
use std::path::Path;

use glissade_coupling::outline::{Matter, Outline, OutlineRequest, SolidOutline};
use glissade_coupling::{Error, Options, Surface};
use glissade_formats::{InputError, Source};

use crate::case::Case;
use crate::input::{self, Participation};
use crate::interface::{Interface, ShellSurface};
use crate::mesh::Rule;
use crate::model::Model;
use crate::rigid::Hull;

/// The tip is measured from at most this many supported nodes.
const SAMPLED_SUPPORTS: usize = 200;

pub(crate) fn print(path: &Path, request: &OutlineRequest, options: &Options) -> Result<(), Error> {
    let participation = Participation::Outline(request);
    let whole = input::read(path, participation, options);
    let is_coupled = whole.as_ref().is_ok_and(|case| case.coupled.is_some());
    let Case { model, coupled, .. } = match request.group {
        Some(_) if !is_coupled && input::is_deck(path) && path.is_file() => {
            bare_mesh(path, participation)?
        }
        _ => whole?,
    };
    let coupled = coupled.ok_or_else(|| {
        let error = InputError::new("an analysis that takes no time has no wet surface");
        error.in_file(path).remedy("make it static or dynamic")
    })?;
    let (mesh, surfaces) = (&model.mesh, coupled.surfaces());
    let mut faces = mesh.boundary();
    let is_slab = request.dimensions < mesh.dimension();
    let is_flat = |face| {
        let levels = Vec::from_iter(mesh.face_nodes(face).map(|node| mesh.positions[node][2]));
        levels.iter().all(|&z| z == levels[0])
    };
    faces.retain(|&face| !(mesh.is_thin(&mesh.cells[face.cell]) || is_slab && is_flat(face)));
    let boundary = mesh.group_of(faces, Vec::new());
    let body = Interface::new(&model, &boundary, request.dimensions, ShellSurface::Nodes);
    let mut body = body.ok();
    let hulls = model.rigid.iter().filter(|it| !it.hull.facets.is_empty());
    let (closed, open): (Vec<_>, Vec<_>) = hulls.partition(|it| is_closed(&it.hull));
    if let Some(body) = &mut body {
        closed.iter().for_each(|it| body.add_hull(it));
    }
    let mut thicknesses = coupled.interfaces.iter().flat_map(|it| &it.thickness);
    let depth = thicknesses.next().filter(|_| request.dimensions == 2);
    let solid = SolidOutline {
        body: body.map(|it| it.surface).unwrap_or_default(),
        has_sheets: !open.is_empty() || mesh.cells.iter().any(|cell| mesh.is_thin(cell)),
        mass: mass(&model) / depth.unwrap_or(&1.0),
        step: coupled.step.is_finite().then_some(coupled.step),
        tip: tip(&model, &surfaces[0]),
    };
    Outline::new(&coupled.adapter, surfaces, Matter::Solid(solid)).print()
}

/// The elements and sets of a deck that has no step, or that only CalculiX can solve, as a solid
/// of no interest. Surface elements that are not plane are taken as a shell.
fn bare_mesh(deck: &Path, participation: Participation) -> Result<Case, InputError> {
    let read = |shell: &str| {
        let name = deck.file_name().unwrap_or_default().to_string_lossy();
        let text = format!(
            "mesh.file = {name:?}\n{shell}\nanalysis.type = 'dynamic'\n\
             material = [{{ model = 'linear', youngs_modulus = 1, poisson_ratio = 0, density = 1 }}]"
        );
        let source = Source::new(deck.with_extension("inp as a mesh"), text);
        input::parse(source, participation)
    };
    read("").or_else(|error| read("shell = [{ thickness = 1e-9 }]").map_err(|_| error))
}

/// Whether no side of a facet lacks a neighbour.
fn is_closed(hull: &Hull) -> bool {
    let mut unpaired = HashSet::new();
    for facet in &hull.facets {
        for (k, &a) in facet.iter().enumerate() {
            let b = if facet.len() == 2 {
                a
            } else {
                facet[(k + 1) % facet.len()]
            };
            if !unpaired.insert((a.min(b), a.max(b))) {
                unpaired.remove(&(a.min(b), a.max(b)));
            }
        }
    }
    unpaired.is_empty()
}

/// What has inertia.
fn mass(model: &Model) -> f64 {
    if model.first_stage().is_static() {
        return 0.0;
    }
    let cells = model.mesh.cells.iter().zip(&model.sections);
    let masses = cells.map(|(cell, section)| {
        let samples = Rule::Two.on(cell.shape).iter();
        let sizes =
            samples.map(|it| it.weight * model.mesh.jacobian(cell, &it.derivatives).determinant());
        let formulation = &section.formulation;
        let thickness = formulation.thickness * formulation.shell.map_or(1.0, |it| it.thickness);
        section.material.density * thickness * sizes.sum::<f64>().abs()
    });
    // The point masses of a rigid body's triad stand for its rotary inertia.
    let is_triad = |node| (model.rigid.iter().flat_map(|it| &it.triad)).any(|it| it.0.node == node);
    let points = model.masses.iter().filter(|it| !is_triad(it.node));
    masses.chain(points.map(|it| it.mass)).sum()
}

fn tip(model: &Model, surface: &Surface) -> Vec<f64> {
    let supports = &model.first_stage().supports;
    let held = (supports.iter()).step_by(supports.len() / SAMPLED_SUPPORTS + 1);
    let held: Vec<_> = held
        .filter_map(|it| model.mesh.positions.get(it.node))
        .collect();
    let freedom = |point: &[f64]| {
        let square =
            |other: &&[f64; 3]| point.iter().zip(*other).map(|(a, b)| (a - b).powi(2)).sum();
        held.iter().map(square).fold(f64::INFINITY, f64::min)
    };
    let points = surface.nodes.chunks(surface.dimensions);
    let tip = (points.map(|it| (freedom(it), it))).max_by(|a, b| a.0.total_cmp(&b.0));
    tip.map_or(Vec::new(), |it| it.1.to_vec())
}
