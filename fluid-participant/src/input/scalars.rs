//! The `[[scalar]]` entries: what the fluid carries along.

use glissade_formats::toml::{NonNegative, TomlFile};
use glissade_formats::{Expression, InputError};
use schemars::JsonSchema;
use serde::Deserialize;

use super::rheology::has_default_method;
use super::schema::Root;
use super::values::Values;
use crate::physics::boundaries::Wall;
use crate::physics::model::{Condition, Model};
use crate::physics::rheology::Thickening;
use crate::physics::scalar::{self, MOST_SCALARS};

/// The columns of a probe, and the arrays of a frame.
const TAKEN: [&str; 14] = [
    "time", "probe", "x", "y", "z", "ux", "uy", "uz", "pressure", "density", "velocity", "id",
    "phase", "spacing",
];

/// A quantity c that the fluid carries, such as a dye or a temperature: dc/dt = κ ∇²c + s − k c.
/// A case has at most four.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Scalar {
    /// Its name in the output: letters, digits and underscores.
    name: String,
    /// κ, an area over a time. Default: 0.
    #[serde(default)]
    diffusivity: NonNegative,
    /// Its value at the start, and at an inflow that `boundary` does not name. Default: 0.
    #[serde(default)]
    initial: Expression,
    /// s, its gain in unit time. Default: none.
    source: Option<Expression>,
    /// k, the rate at which it decays. Default: 0.
    #[serde(default)]
    decay: NonNegative,
    #[serde(default)]
    boundary: Vec<ScalarBoundary>,
    /// Rows of a value and the factor on every fluid's viscosity at that value, with rising values.
    /// Default: none.
    viscosity_factor: Option<Vec<Vec<f64>>>,
}

/// The scalar's value on a wall or at an opening. None of it passes through other walls.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ScalarBoundary {
    /// The name of walls, or of an opening.
    name: String,
    /// The value there.
    value: Expression,
}

/// For a model that has its openings.
pub(super) fn build<const D: usize>(
    values: &Values<D>,
    root: &Root,
    model: &Model<D>,
    walls: &[Wall<D>],
) -> Result<Vec<scalar::Scalar<D>>, InputError> {
    let build = |(index, entry): (usize, &Scalar)| {
        check(values.0, root, index)?;
        let initial = values.scalar(&entry.initial);
        let is_inflow = |condition| matches!(condition, &Condition::Velocity(_));
        let mut scalar = scalar::Scalar {
            name: entry.name.clone(),
            diffusivity: entry.diffusivity.get(),
            source: entry.source.as_ref().map(|it| values.scalar(it)),
            decay: entry.decay.get(),
            on_walls: vec![None; walls.len()],
            at_openings: (model.openings.iter())
                .map(|it| (it.name.is_some() && is_inflow(&it.condition)).then(|| initial.clone()))
                .collect(),
            initial,
        };
        for (place, given) in entry.boundary.iter().enumerate() {
            let key = format!("scalar.{index}.boundary.{place}.name");
            let (name, error) = (&given.name, |cause| values.0.error_at_key(&key, cause));
            let of_walls = || walls.iter().map(|it| Some(&it.name));
            let names = || of_walls().chain(model.openings.iter().map(|it| it.name.as_ref()));
            if names().all(|it| it != Some(name)) {
                let cause = format!("there is no wall or opening `{name}`");
                return Err(error(cause).suggest(name, names().flatten()));
            } else if entry.boundary[..place].iter().any(|it| it.name == *name) {
                return Err(error(format!("`{name}` has a value already")).remedy("give it one"));
            } else if scalar.diffusivity == 0.0 && of_walls().any(|it| it == Some(name)) {
                let cause = "a wall's value reaches the fluid only by diffusion".to_owned();
                return Err(error(cause).remedy("give the scalar a `diffusivity`"));
            }
            let slots = scalar.on_walls.iter_mut().chain(&mut scalar.at_openings);
            for (slot, _) in slots.zip(names()).filter(|it| it.1 == Some(name)) {
                *slot = Some(values.scalar(&given.value));
            }
        }
        Ok(scalar)
    };
    root.scalar.iter().enumerate().map(build).collect()
}

fn check(file: &TomlFile, root: &Root, index: usize) -> Result<(), InputError> {
    let name = &root.scalar[index].name;
    let is_word = !name.is_empty() && name.chars().all(|it| it.is_alphanumeric() || it == '_');
    let is_taken =
        TAKEN.contains(&&**name) || root.scalar[..index].iter().any(|it| it.name == *name);
    let (cause, remedy) = if index >= MOST_SCALARS {
        (
            "a case has at most four scalars",
            "scalars that no viscosity follows can be shared among several runs",
        )
    } else if !is_word {
        (
            "this cannot name a column",
            "use letters, digits and underscores",
        )
    } else if is_taken {
        ("the output has this name already", "choose another")
    } else if !has_default_method(root) || !root.zone.is_empty() {
        (
            "scalars need the default scheme, sliding walls and no zones",
            "remove `scheme`, `method = \"adami\"` and each [[zone]], or the scalar",
        )
    } else {
        return Ok(());
    };
    let error = file.error_at_key(&format!("scalar.{index}.name"), cause);
    Err(error.remedy(remedy))
}

/// The tables of those scalars that the viscosity follows.
pub(super) fn thickenings(file: &TomlFile, root: &Root) -> Result<Vec<Thickening>, InputError> {
    let entries = root.scalar.iter().enumerate();
    let tables = entries.filter_map(|(index, it)| Some((index, it.viscosity_factor.as_ref()?)));
    let build = |(scalar, table): (usize, &Vec<Vec<f64>>)| {
        let row = |row: &Vec<f64>| match row[..] {
            [value, factor] if (value + factor.ln()).is_finite() => Some([value, factor.ln()]),
            _ => None,
        };
        let rows: Option<Vec<_>> = table.iter().map(row).collect();
        let rises = |rows: &Vec<[f64; 2]>| rows.len() > 1 && rows.is_sorted_by(|a, b| a[0] < b[0]);
        let rows = rows.filter(rises).ok_or_else(|| {
            let cause = "this needs two or more rows, with rising values and factors above 0";
            file.error_at_key(&format!("scalar.{scalar}.viscosity_factor"), cause)
                .remedy("write each as [value, factor], as in [[20, 1], [80, 0.1]]")
        })?;
        Ok(Thickening { scalar, rows })
    };
    tables.map(build).collect()
}
