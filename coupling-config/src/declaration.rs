//! What a participant states of its own model, so that its partners can compare it with theirs.

use serde::{Deserialize, Serialize};

/// Gravity that varies is sampled at this many intervals of the run.
const SAMPLES: u32 = 16;

/// The values that a fluid and a solid each set for themselves, and that must agree.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Declaration {
    /// The depth that `Force` data of a 2D case refers to.
    pub depth: f64,
    /// Whether the adapter settings give that depth, which is else a default.
    pub is_depth_given: bool,
    /// The force per mass, at its strongest in the run. `None` if the input has none, not even zero.
    pub gravity: Option<[f64; 3]>,
}

/// The largest value of `gravity` up to `end_time`. A ramp then counts with its full value.
pub(crate) fn strongest(gravity: impl Fn(f64) -> [f64; 3], end_time: f64) -> [f64; 3] {
    let size = |g: &[f64; 3]| g.iter().fold(0.0, |sum: f64, x| sum.hypot(*x));
    let samples = (0..=SAMPLES).map(|k| gravity(end_time * f64::from(k) / f64::from(SAMPLES)));
    let finite = samples.filter(|g| size(g).is_finite());
    finite
        .max_by(|a, b| size(a).total_cmp(&size(b)))
        .unwrap_or_default()
}
