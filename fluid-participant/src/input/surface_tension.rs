//! What surface tension and contact angles ask of the rest of a case.

use glissade_formats::InputError;
use glissade_formats::toml::TomlFile;

use super::Case;
use super::schema::Root;
use crate::physics::model::Model;

/// σ, if the case has any.
pub(super) fn build(file: &TomlFile, root: &Root) -> Result<Option<f64>, InputError> {
    let tension = root.fluid.surface_tension.map(|it| it.get());
    for (index, wall) in root.wall.iter().enumerate() {
        let (cause, remedy) = match wall.contact_angle {
            Some(_) if tension.is_none() => (
                "a contact angle has no effect without surface tension",
                "give `surface_tension` under [fluid], or remove this",
            ),
            Some(angle) if angle.get() >= 180.0 => (
                "this is no contact angle",
                "give it in degrees, between 0 and 180",
            ),
            _ => continue,
        };
        let error = file.error_at_key(&format!("wall.{index}.contact_angle"), cause);
        return Err(error.remedy(remedy));
    }
    if tension.is_some() && !root.zone.is_empty() {
        let error = file.error_at_key(
            "fluid.surface_tension",
            "surface tension cannot cross zones",
        );
        return Err(error.remedy("remove each [[zone]], and use a finer `spacing`"));
    }
    Ok(tension)
}

impl<const D: usize> Case<D> {
    /// Refuses a tension unless the filled `model` has one kind of interface: between two fluids, or a
    /// free surface.
    pub(super) fn check_tension(&self, model: &Model<D>) -> Result<(), InputError> {
        let (cause, remedy) = match (model.other_fluids.len(), model.has_surface) {
            _ if model.surface_tension.is_none() => return Ok(()),
            (1, false) | (0, true) => return Ok(()),
            (_, true) => (
                "one tension cannot act both between fluids and at a free surface",
                "remove each [[phase]], or let two fluids fill the domain",
            ),
            _ => (
                "surface tension acts at a free surface, or between exactly two fluids",
                "give [fluid] a `region`, give one [[phase]], or remove `surface_tension`",
            ),
        };
        let error = self.file.error_at_key("fluid.surface_tension", cause);
        Err(error.remedy(remedy))
    }
}
