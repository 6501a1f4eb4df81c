//! Ties the mean density of an enclosed fluid to the room that it has.
//!
//! A density that is integrated in time drifts by the error of the divergence. Where no opening
//! sets the pressure, nothing would bring it back, so a small uniform change of density does. Between
//! fixed walls it holds the sum of the particles' volumes in every step. Where the room changes, it
//! holds the mean of Σ V W, which is 1 when volumes match the particles' spacing.

use crate::physics::boundaries::Wall;
use crate::physics::model::{Model, Scheme};
use crate::physics::progress::Progress;

/// Steps between two measurements. Each costs a third of a step, so 1 % of the run.
const INTERVAL: u64 = 32;

/// Steps over which an error is taken out: four measurements, so that it does not overshoot.
const RESPONSE: f64 = 128.0;

/// Rearranging the particles alone changes the mean by up to this much.
const SLACK: f64 = 1e-3;

/// What the correction needs to know.
pub(crate) enum Measure {
    Volume,
    Concentration,
}

/// What is to be measured in this step, if anything.
pub(crate) fn due<const D: usize>(
    model: &Model<D>,
    walls: &[Wall<D>],
    progress: &Progress,
) -> Option<Measure> {
    if !(model.is_enclosed && matches!(model.scheme, Scheme::Ale(_))) {
        None
    } else if model.openings.is_empty() && !walls.iter().any(Wall::moves) {
        Some(Measure::Volume)
    } else {
        progress
            .steps
            .is_multiple_of(INTERVAL)
            .then_some(Measure::Concentration)
    }
}

/// Sets the change of θ in the next step, from the present mean of V / V₀ − 1.
pub(crate) fn hold_volume(progress: &mut Progress, expansion: f64) {
    progress.correction = expansion - *progress.expansion.get_or_insert(expansion);
}

/// Sets the change of θ in each of the next steps, from the present mean of Σ V W.
pub(crate) fn hold_concentration(progress: &mut Progress, concentration: f64) {
    let error = concentration - *progress.concentration.get_or_insert(concentration);
    progress.correction = (error - error.clamp(-SLACK, SLACK)) / RESPONSE;
}
