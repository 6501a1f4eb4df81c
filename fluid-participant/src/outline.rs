//! The coupled walls and the scales of the flow, for `glissade couple`.

use glissade_coupling::Error;
use glissade_coupling::outline::{FluidOutline, Matter, Outline};

use crate::adapter::Wetted;
use crate::input::{Case, Schedule};

pub(crate) fn print<const D: usize>(case: &Case<D>) -> Result<(), Error> {
    let Schedule::Coupled {
        adapter,
        boundaries,
    } = &case.schedule
    else {
        let error = case.file.error_at_key("end_time", "the fluid runs alone");
        return Err(error
            .remedy("replace `end_time` by a [coupling] table, which may be empty")
            .into());
    };
    let model = &case.model;
    let densest = (model
        .fluids()
        .max_by(|a, b| a.density.total_cmp(&b.density)))
    .unwrap_or(&model.fluid);
    let fluid = FluidOutline {
        density: densest.density,
        kinematic_viscosity: densest.viscosity,
        sound_speed: densest.sound_speed,
        step: model.step_at_rest(),
    };
    let surfaces = Wetted::new(adapter, boundaries, &case.walls, model).surfaces(&case.walls);
    Outline::new(adapter, surfaces, Matter::Fluid(fluid)).print()
}
