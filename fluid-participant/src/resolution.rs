//! Tells the user where a run does not resolve the fluid's viscosity, or the curve of a wall.

use crate::physics::boundaries::Wall;
use crate::physics::model::{Fluid, Model};

/// A laminar boundary layer that has run for a length L is about 5 √(ν L / U) thick. At this cell
/// Reynolds number U h / ν, it is thinner than the kernel's radius over the first 36 spacings.
const LARGEST_CELL_REYNOLDS: f64 = 100.0;

/// Facets that are too wide for a smooth normal, and turn by more degrees than this, catch the particles. At 11
/// degrees, a floating cylinder has 40 % too much added mass.
const LARGEST_TURN: f64 = 6.0;

/// A warning for each coarsely faceted wall that moves through a fluid under its weight.
pub(crate) fn facet_warnings<const D: usize>(model: &Model<D>, walls: &[Wall<D>]) -> Vec<String> {
    let weight = model.body_force.at(&model.domain.bounds.centre(), 0.0);
    let has_weight = (0..D).any(|a| weight[a] != 0.0 && !model.domain.periodic[a]);
    let coarse = walls.iter().filter(|wall| {
        has_weight && wall.moves() && wall.normals.felt_turn.to_degrees() > LARGEST_TURN
    });
    let warning = |wall: &Wall<D>| {
        format!(
            "the facets of the wall `{}` are several spacings wide, and turn by {:.0} degrees each: under hydrostatic \
             pressure they catch the particles, and resist the wall's motion\n  help: divide its curves into facets \
             that are two spacings wide or less",
            wall.name,
            wall.normals.felt_turn.to_degrees()
        )
    };
    coarse.map(warning).collect()
}

/// To two significant digits.
fn rounded(value: f64) -> f64 {
    format!("{value:.1e}").parse().unwrap_or(value)
}

/// A warning if the spacing cannot resolve the boundary layers and wakes of a flow at this `speed`.
pub(crate) fn reynolds_warning<const D: usize>(
    model: &Model<D>,
    walls: &[Wall<D>],
    speed: f64,
) -> Option<String> {
    let phases = 0..=model.other_fluids.len() as u8;
    let viscosities = phases.map(|phase| model.viscosity_at(phase, || speed / model.finest_h()));
    let viscosity = viscosities.fold(f64::INFINITY, f64::min);
    let has_friction = walls.iter().any(|wall| !wall.slip);
    // Waves between slip walls do not depend on the viscosity, and an inviscid flow has none to resolve.
    let matters = has_friction || !model.has_surface && viscosity > 0.0;
    let matters = matters && model.rheology.smagorinsky.is_none();
    let reynolds = speed * model.finest_h() / viscosity;
    (matters && reynolds > LARGEST_CELL_REYNOLDS).then(|| {
        let spacing = LARGEST_CELL_REYNOLDS * viscosity / speed;
        let finer = match viscosity > 0.0 {
            true => format!("at that speed, a spacing of {spacing:.1e} brings it to {LARGEST_CELL_REYNOLDS}"),
            false => "give the fluid its viscosity".to_owned(),
        };
        let slip = if has_friction { "; give `slip = true` to walls whose friction should not count" } else { "" };
        let damped = match model.has_consistent_pressure() && !model.has_interface() {
            true => "; viscosity is added where the flow tears particles out of order",
            false => "",
        };
        format!(
            "the cell Reynolds number is {} at a speed of {}: boundary layers and wakes are thinner than \
             the spacing resolves, and the case has no turbulence model, so friction, separation and drag are \
             unreliable{damped}\n  help: {finer}{slip}",
            rounded(reynolds),
            rounded(speed)
        )
    })
}

/// The kinematic viscosity that the method adds to a fluid.
pub(crate) fn added_viscosity<const D: usize>(model: &Model<D>, fluid: &Fluid) -> f64 {
    model.pair_viscosity(fluid) - fluid.viscosity
}

/// A line for each fluid that the method makes more viscous, and one if viscosity is implicit.
pub(crate) fn viscosity_notes<const D: usize>(model: &Model<D>) -> Vec<String> {
    let note = |(phase, fluid): (usize, &Fluid)| {
        let which = if model.other_fluids.is_empty() {
            String::new()
        } else {
            format!(" in phase {phase}")
        };
        let used = model.pair_viscosity(fluid);
        let ratio = match fluid.viscosity > 0.0 {
            true => format!("{:.1} times the fluid's own", used / fluid.viscosity),
            false => "though the fluid has none".to_owned(),
        };
        format!(
            "the kinematic viscosity in use{which} is {used:.3e}, {ratio}; `numerics.artificial_viscosity` sets what is added"
        )
    };
    let fluids = model.fluids().enumerate();
    fluids
        .filter(|(_, it)| added_viscosity(model, it) > 0.0)
        .map(note)
        .chain(model.rheology.is_implicit.then(|| {
            format!(
                "viscosity is implicit, since it would limit the time step to {:.3e}; `numerics.viscosity` sets that",
                model.explicit_step(0.0)
            )
        }))
        .collect()
}
