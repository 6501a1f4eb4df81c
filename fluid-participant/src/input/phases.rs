//! Several fluids, and what a free surface or an interface asks of the rest of a case.

use glissade_formats::InputError;
use glissade_formats::toml::TomlFile;

use super::Case;
use super::schema::{Numerics, Root};
use crate::physics::boundaries::Method;
use crate::physics::model::{Fluid, MOST_FLUIDS, Model, PressureForce, Scheme};

/// Impacts at an interface bunch particles up, which shortens the stable step.
const COURANT_AT_INTERFACES: f64 = 1.0;

/// Water's own viscosity damps nothing that particles resolve. This is the usual α of free-surface SPH.
const ALPHA_AT_INTERFACES: f64 = 0.02;

pub(super) fn other_fluids(
    file: &TomlFile,
    root: &Root,
    first: &Fluid,
) -> Result<Vec<Fluid>, InputError> {
    if let Some(extra) = root.phase.get(MOST_FLUIDS - 1) {
        let error = file.error(
            &extra.region,
            format!("a case has at most {MOST_FLUIDS} fluids"),
        );
        return Err(error.remedy("join the regions of equal fluids with ||"));
    }
    let fluid = |entry: &super::schema::Phase| Fluid {
        density: entry.density.get(),
        viscosity: entry.kinematic_viscosity.get(),
        sound_speed: entry.sound_speed.map_or(
            first.sound_speed * (first.density / entry.density.get()).sqrt(),
            |speed| speed.get(),
        ),
    };
    Ok(root.phase.iter().map(fluid).collect())
}

/// The key of a phase's region.
pub(super) fn region_key(phase: usize) -> String {
    phase.checked_sub(1).map_or("fluid.region".into(), |entry| {
        format!("phase.{entry}.region")
    })
}

/// Sets the Courant number and the artificial viscosity. A case that gives any fluid a region gets
/// the defaults for interfaces.
pub(super) fn choose_numerics<const D: usize>(model: &mut Model<D>, root: &Root) {
    let Numerics {
        courant,
        artificial_viscosity,
        ..
    } = root.numerics;
    let mut defaults = (model.scheme.courant(), 0.0);
    if root.fluid.region.is_some() || !root.phase.is_empty() {
        let own = |fluid: &Fluid| {
            fluid.viscosity * Model::<D>::ARTIFICIAL_DIVISOR / (fluid.sound_speed * model.h)
        };
        let missing = model
            .fluids()
            .map(|fluid| ALPHA_AT_INTERFACES - own(fluid))
            .fold(0.0, f64::max);
        if matches!(model.scheme, Scheme::Ale(_)) {
            defaults = (COURANT_AT_INTERFACES, missing);
        }
    }
    model.courant = courant.map_or(defaults.0, |courant| courant.get());
    model.artificial_viscosity = artificial_viscosity.map_or(defaults.1, |alpha| alpha.get());
}

impl<const D: usize> Case<D> {
    /// Refuses what cannot hold the interface that the filled `model` has.
    pub(super) fn check_interface(&self, model: &Model<D>) -> Result<(), InputError> {
        self.check_tension(model)?;
        let what = match model.has_surface {
            true => "a free surface",
            false if model.has_interface() => "several fluids",
            false => return Ok(()),
        };
        if matches!(model.scheme, Scheme::Paper { .. }) {
            let cause = format!("the case has {what}, which the scheme `paper` cannot hold");
            return Err(self.file.error_at_key("numerics.scheme", cause).remedy(
                "use scheme = \"ale\"; `paper` sums the density, and needs one fluid all around each particle",
            ));
        }
        if model.pressure_force == PressureForce::Difference {
            let cause = format!("the case has {what}, which pressure differences cannot hold");
            return Err(self
                .file
                .error_at_key("numerics.pressure_force", cause)
                .remedy("remove `pressure_force`"));
        }
        match self
            .walls
            .iter()
            .position(|wall| wall.method == Method::Adami)
        {
            None => Ok(()),
            Some(wall) => {
                let cause = format!("the case has {what}, which an Adami wall cannot hold");
                Err(self
                    .file
                    .error_at_key(&self.wall_key(wall, "method"), cause)
                    .remedy("use method = \"sliding\", which wets and dries"))
            }
        }
    }
}
