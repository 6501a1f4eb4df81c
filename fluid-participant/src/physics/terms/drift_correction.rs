//! Ties the mean density of a fluid without a surface to the room that it has.
//!
//! A density that is integrated in time drifts by the error of the divergence. Where no opening
//! sets the pressure, nothing would bring it back, so a small uniform change of density does. Between
//! fixed walls it holds the sum of the particles' volumes in every step. Where the room changes, it
//! holds the mean of Σ V W, which is 1 when volumes match the particles' spacing.
//!
//! With an outflow, the same error changes the number of particles instead. A boundary layer that is
//! thinner than the spacing can make several percent of the flow rate out of nothing, so that is bounded too.

use crate::physics::boundaries::Wall;
use crate::physics::model::{Model, Scheme};
use crate::physics::progress::Progress;

/// Steps between two measurements. Each costs a third of a step, so 1 % of the run.
const INTERVAL: u64 = 32;

/// Steps over which an error is taken out: four measurements, so that it does not overshoot.
const RESPONSE: f64 = 128.0;

/// Rearranging the particles alone changes the mean by up to this much.
const SLACK: f64 = 1e-3;

/// With an outflow, a flow that is resolved stays within this by itself, and is left alone.
const OPEN_SLACK: f64 = 0.01;

/// What the correction needs to know.
pub(crate) enum Measure {
    Volume,
    Concentration,
    OpenConcentration,
    /// Of a finer level, whose number of particles is corrected at its rim.
    Surplus,
}

/// What is to be measured in this step, if anything.
pub(crate) fn due<const D: usize>(
    model: &Model<D>,
    walls: &[Wall<D>],
    progress: &Progress,
) -> Option<Measure> {
    let is_time = progress.steps.is_multiple_of(INTERVAL);
    if !matches!(model.scheme, Scheme::Ale(_)) {
        None
    } else if model.level > 0 {
        is_time.then_some(Measure::Surplus)
    } else if !model.is_enclosed {
        let is_open =
            !model.openings.is_empty() && !model.has_interface() && model.has_consistent_pressure();
        (is_open && is_time).then_some(Measure::OpenConcentration)
    } else if model.openings.is_empty() && !walls.iter().any(Wall::moves) {
        Some(Measure::Volume)
    } else {
        is_time.then_some(Measure::Concentration)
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

/// The same with an outflow. The first particles may be a few too many or too few, and those that enter
/// are not, so any mean between the first and 1 is right.
pub(crate) fn bound_concentration(progress: &mut Progress, concentration: f64) {
    let first = *progress.concentration.get_or_insert(concentration);
    let allowed = concentration.clamp(first.min(1.0) - OPEN_SLACK, first.max(1.0) + OPEN_SLACK);
    progress.correction = (concentration - allowed) / RESPONSE;
}
