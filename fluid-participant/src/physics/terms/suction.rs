//! Suction: liquid that is away from the atmosphere holds a pressure below it.
//!
//! Under a negative pressure the symmetric force pulls particles into clumps. The holes between them
//! would count as a free surface, which bears no tension, and the liquid would tear. So a particle under
//! suction is shifted in full, has the consistent pressure force, and counts as exposed only if it lacks
//! as many neighbours as the first layer of a real surface does.

use crate::physics::boundaries::sliding::{Projection, acting};
use crate::physics::ramp::Ramp;

/// By the suction, as a height of the liquid in h. Less than this is the noise under a calm surface.
const ONSET: Ramp = Ramp { from: 0.5, to: 2.0 };

/// Takes the place of the change of θ over one h where gravity is weaker. It is a few thousandths of the
/// compression that the speed of sound is chosen for.
const LEAST_HEAD: f64 = 2e-5;

/// The deficiency that suction excuses: more than disorder makes, and a third of a first layer's.
const EXCUSED: f64 = 0.25;

/// A convex corner that leaves less than this of a wall's virtual particles is a lip.
const LIP: f64 = 0.8;

/// Whether the particle in a lane has only a lip beside it. No deficiency is excused there, so that air
/// gets in behind it: a jet would otherwise be drawn around the end of its nozzle.
#[inline]
pub(crate) fn is_at_lip<const D: usize>(projections: &[Projection<D>], lane: usize) -> bool {
    let own = || acting(projections).filter(|it| usize::from(it.lane) == lane);
    own().next().is_some() && own().all(|it| 2.0 * it.moments.shear < LIP * it.moments.area)
}

/// From 0 to 1. `head` is the change of θ over one h at rest.
#[inline]
pub(crate) fn share(theta: f64, head: f64) -> f64 {
    ONSET.at(-theta / head.max(LEAST_HEAD))
}

/// The part of a support's `deficiency` that is taken for empty space, under this `share` of suction.
#[inline]
pub(crate) fn exposure(deficiency: f64, share: f64) -> f64 {
    deficiency - deficiency.clamp(0.0, EXCUSED * share)
}
