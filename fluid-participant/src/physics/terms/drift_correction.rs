//! Ties the mean density of an enclosed fluid to the room that it has.
//!
//! A density that is integrated in time drifts by the error of the divergence. Where no opening
//! sets the pressure, nothing would bring it back. So the mean of Σ V W, which is 1 when volumes
//! match the particles' spacing, is held at its first value by a small uniform change of density.

use crate::physics::model::{Model, Scheme};
use crate::physics::progress::Progress;

/// Steps between two measurements. Each costs a third of a step, so 1 % of the run.
const INTERVAL: u64 = 32;

/// Steps over which an error is taken out: four measurements, so that it does not overshoot.
const RESPONSE: f64 = 128.0;

/// Rearranging the particles alone changes the mean by up to this much.
const SLACK: f64 = 1e-3;

pub(crate) fn is_due<const D: usize>(model: &Model<D>, progress: &Progress) -> bool {
    model.is_enclosed
        && matches!(model.scheme, Scheme::Ale(_))
        && progress.steps.is_multiple_of(INTERVAL)
}

/// Sets the change of θ in each of the next steps, from the present mean of Σ V W.
pub(crate) fn update(progress: &mut Progress, concentration: f64) {
    let error = concentration - *progress.concentration.get_or_insert(concentration);
    progress.correction = (error - error.clamp(-SLACK, SLACK)) / RESPONSE;
}
