//! The keys that make a viscosity vary, and the choice of how it is integrated in time.

use std::sync::Arc;

use glissade_formats::InputError;
use glissade_formats::toml::{NonNegative, Positive, TomlFile};
use schemars::JsonSchema;
use serde::Deserialize;

use super::scalars;
use super::schema::{self, Root};
use crate::physics::model::{Fluid, Model};
use crate::physics::rheology::ViscosityLaw;
use crate::physics::terms::{carreau_yasuda, herschel_bulkley, smagorinsky};

/// An implicit step costs several explicit ones. It is chosen where it can be this many times as long.
const IMPLICIT_FROM: f64 = 16.0;

/// No measured fluid thickens faster, and a lagging viscosity would oscillate.
const LARGEST_POWER_INDEX: f64 = 2.0;

/// Published values lie between 0.06 and 0.25. With this one, the eddy viscosity starts to limit the step.
const LARGEST_SMAGORINSKY: f64 = 0.5;

/// Makes the fluid thin under shear: ν = ν∞ + (ν₀ − ν∞) (1 + (λγ)^a)^((n − 1)/a) at the shear rate γ.
/// ν₀ is `kinematic_viscosity`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CarreauYasuda {
    /// ν∞: kinematic, and at most ν₀. Default: 0.
    #[serde(default)]
    infinite_shear_viscosity: NonNegative,
    /// λ: the fluid begins to thin at the shear rate 1/λ.
    relaxation_time: NonNegative,
    /// n, at most 1.
    power_index: NonNegative,
    /// a: the larger, the more sudden the onset. Default: 2, which is Carreau's law.
    transition: Option<Positive>,
}

/// Gives the fluid the shear stress K γ^n at the shear rate γ. Its viscosity is cut off at
/// `kinematic_viscosity`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct PowerLaw {
    /// K. It is dynamic: Pa s^n in SI units.
    consistency: Positive,
    /// n, at most 2. Below 1 the fluid thins under shear, and above 1 it thickens.
    power_index: Positive,
}

/// Gives the fluid the shear stress τ₀ + K γ^n at the shear rate γ. Its viscosity is cut off at
/// `kinematic_viscosity`, with which it creeps below the yield stress.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct HerschelBulkley {
    /// τ₀, a stress: Pa in SI units.
    yield_stress: NonNegative,
    /// K. It is dynamic: Pa s^n in SI units.
    consistency: Positive,
    /// n, at most 2. Default: 1, which is Bingham's law.
    power_index: Option<Positive>,
}

/// Makes the run a large-eddy simulation, with Smagorinsky's eddy viscosity and a wall function on
/// no-slip walls.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Smagorinsky {
    /// C in the eddy viscosity (C h)² γ, at most 0.5. Default: 0.12.
    constant: Option<Positive>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Viscosity {
    /// Implicit where viscosity would make the step over 16 times shorter than sound does, and the case
    /// has the default scheme, sliding walls and no zones.
    #[default]
    Auto,
    /// The time step stays below 0.3 h² / ν.
    Explicit,
    /// Each step solves a linear system, and is as long as sound and the flow's changes allow.
    Implicit,
}

/// The laws that `[fluid]` or one `[[phase]]` gives.
struct Laws<'a>(
    &'a Option<CarreauYasuda>,
    &'a Option<PowerLaw>,
    &'a Option<HerschelBulkley>,
);

/// Whether the case has only the default scheme and sliding walls.
pub(super) fn has_default_method(root: &Root) -> bool {
    let is_sliding = |wall: &schema::Wall| wall.method == schema::Method::Sliding;
    root.numerics.scheme == schema::Scheme::Ale && root.wall.iter().all(is_sliding)
}

/// Gives the model's fluids their laws.
pub(super) fn build<const D: usize>(
    file: &TomlFile,
    root: &Root,
    model: &mut Model<D>,
) -> Result<(), InputError> {
    let it = &root.fluid;
    let first = Laws(&it.carreau_yasuda, &it.power_law, &it.herschel_bulkley);
    let others = root.phase.iter().enumerate().map(|(index, it)| {
        let laws = Laws(&it.carreau_yasuda, &it.power_law, &it.herschel_bulkley);
        (format!("phase.{index}"), laws)
    });
    let entries = std::iter::once(("fluid".to_owned(), first)).chain(others);
    model.rheology.laws = (entries.zip(model.fluids()))
        .map(|((table, laws), fluid)| law(file, root, &table, &laws, fluid))
        .collect::<Result<_, _>>()?;
    model.rheology.has_stress_jump = model.surface_tension.is_some() && !root.phase.is_empty();
    model.rheology.thickenings = scalars::thickenings(file, root)?;
    model.rheology.smagorinsky = (root.smagorinsky.as_ref())
        .map(|entry| eddy_constant(file, root, entry, model))
        .transpose()?;
    Ok(())
}

fn law(
    file: &TomlFile,
    root: &Root,
    table: &str,
    laws: &Laws,
    fluid: &Fluid,
) -> Result<Option<Arc<dyn ViscosityLaw>>, InputError> {
    let plastic = |yield_stress: f64, consistency: Positive, power_index| {
        checked_plastic(herschel_bulkley::HerschelBulkley {
            yield_stress: yield_stress / fluid.density,
            consistency: consistency.get() / fluid.density,
            power_index,
            largest: fluid.viscosity,
        })
    };
    let (name, mut law) = match laws {
        Laws(None, None, None) => return Ok(None),
        Laws(Some(it), None, None) => ("carreau_yasuda", checked_carreau(it, fluid)),
        Laws(None, Some(it), None) => (
            "power_law",
            plastic(0.0, it.consistency, it.power_index.get()),
        ),
        Laws(None, None, Some(it)) => {
            let index = it.power_index.map_or(1.0, Positive::get);
            let law = plastic(it.yield_stress.get(), it.consistency, index);
            ("herschel_bulkley", law)
        }
        Laws(_, _, last) => (
            last.as_ref().map_or("power_law", |_| "herschel_bulkley"),
            Err([
                "",
                "this fluid has another law of viscosity already",
                "keep one of `carreau_yasuda`, `power_law` and `herschel_bulkley`",
            ]),
        ),
    };
    if law.is_ok() && !has_default_method(root) {
        law = Err([
            "",
            "the scheme `paper` and Adami walls hold a Newtonian fluid only",
            "use the default scheme and sliding walls",
        ]);
    }
    law.map(Some).map_err(|[key, cause, remedy]| {
        let error = file.error_at_key(&format!("{table}.{name}{key}"), cause);
        error.remedy(remedy)
    })
}

/// A law, or else the key, the cause and the remedy of its fault.
type Checked = Result<Arc<dyn ViscosityLaw>, [&'static str; 3]>;

fn checked_carreau(entry: &CarreauYasuda, fluid: &Fluid) -> Checked {
    let law = carreau_yasuda::CarreauYasuda {
        at_rest: fluid.viscosity,
        at_infinite_shear: entry.infinite_shear_viscosity.get(),
        relaxation_time: entry.relaxation_time.get(),
        power_index: entry.power_index.get(),
        transition: entry.transition.map_or(2.0, Positive::get),
    };
    if law.at_infinite_shear > law.at_rest {
        Err([
            ".infinite_shear_viscosity",
            "this is above the viscosity at rest",
            "give it as a kinematic viscosity, and the larger one at rest as `kinematic_viscosity`",
        ])
    } else if law.power_index > 1.0 {
        Err([
            ".power_index",
            "this fluid would thicken without bound",
            "give at most 1, or use `power_law`",
        ])
    } else {
        Ok(Arc::new(law))
    }
}

fn checked_plastic(law: herschel_bulkley::HerschelBulkley) -> Checked {
    if law.power_index > LARGEST_POWER_INDEX {
        Err([
            ".power_index",
            "this fluid thickens faster than a time step can follow",
            "give at most 2",
        ])
    } else if law.largest == 0.0 || (law.power_index == 1.0 && law.largest <= law.consistency) {
        Err([
            "",
            "`kinematic_viscosity` cuts this law off at every shear rate",
            "it is the largest viscosity that the fluid has: give about 100 times that at a typical shear rate",
        ])
    } else {
        Ok(Arc::new(law))
    }
}

fn eddy_constant<const D: usize>(
    file: &TomlFile,
    root: &Root,
    entry: &Smagorinsky,
    model: &Model<D>,
) -> Result<f64, InputError> {
    let constant = (entry.constant).map_or(smagorinsky::DEFAULT_CONSTANT, Positive::get);
    let (key, cause, remedy) = if constant > LARGEST_SMAGORINSKY {
        (
            "smagorinsky.constant",
            "this is far above any published value",
            "give at most 0.5, or leave it out",
        )
    } else if !has_default_method(root) || !root.zone.is_empty() {
        (
            "smagorinsky",
            "a large-eddy simulation needs the default scheme, sliding walls and no zones",
            "remove `scheme`, `method = \"adami\"` and each [[zone]], or this table",
        )
    } else if model.fluids().any(|it| it.viscosity == 0.0) {
        (
            "smagorinsky",
            "the wall function needs each fluid's own viscosity",
            "give a `kinematic_viscosity` above 0",
        )
    } else {
        return Ok(constant);
    };
    Err(file.error_at_key(key, cause).remedy(remedy))
}

/// For a model whose fluids and numerics are complete.
pub(super) fn is_implicit<const D: usize>(
    file: &TomlFile,
    root: &Root,
    model: &Model<D>,
) -> Result<bool, InputError> {
    let is_possible = has_default_method(root) && root.zone.is_empty();
    let acoustic = |fluid: &Fluid| fluid.acoustic_step(model.courant, model.h, 0.0);
    let acoustic = model.fluids().map(acoustic).fold(f64::INFINITY, f64::min);
    match root.numerics.viscosity {
        Viscosity::Auto => Ok(is_possible && acoustic > IMPLICIT_FROM * model.explicit_step(0.0)),
        Viscosity::Explicit => Ok(false),
        Viscosity::Implicit if is_possible => Ok(true),
        Viscosity::Implicit => {
            let cause = "implicit viscosity needs the default scheme, sliding walls and no zones";
            let error = file.error_at_key("numerics.viscosity", cause);
            Err(error.remedy("remove `viscosity`, or those settings"))
        }
    }
}
