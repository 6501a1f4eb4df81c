//! Viscosity for particles that the flow has torn out of order, of up to ν = α c h.
//!
//! The renormalised gradients conserve energy only on evenly spread particles. Shifting keeps them so, except
//! where a fast flow leaves a sharp corner or runs along an outflow. There the error feeds a noise that
//! tears them further apart, unless the fluid's own viscosity damps it. This term does so where that is too
//! weak. It acts on those particles alone, and not between them and a wall.

use super::velocity_gradient::UNRESOLVED;
use crate::physics::boundaries::Context;
use crate::physics::particles::{Block, CLUSTER, Real, per_lane};
use crate::physics::ramp::Ramp;

/// α. It is under half of what the step of sound has room for, so it sets no limit of its own.
const STRENGTH: f64 = 0.08;

/// By |h ∇C|. A shear layer of five spacings leaves 0.02 between two shifts. One missing neighbour gives
/// about 0.2.
const DISORDER: Ramp = Ramp {
    from: 0.02,
    to: 0.08,
};

/// The largest ν / h in this step, or `None` if the flow needs none. One with an interface has its
/// artificial viscosity.
pub(crate) fn largest<const D: usize>(context: &Context<D>) -> Option<f64> {
    let model = context.model;
    let own = model.viscosity_at(0, || context.speed / model.h);
    let share = UNRESOLVED.at(context.speed * model.h / own.max(f64::MIN_POSITIVE));
    (share > 0.0 && model.has_consistent_pressure() && !model.has_interface())
        .then_some(share * STRENGTH * model.fluid.sound_speed)
}

/// h a by the viscosity that each particle lacks. `friction` is that of its pairs, by its `own` ν / h.
pub(crate) fn force<R: Real, const D: usize>(
    mut friction: Block<R, D>,
    own: &[R; CLUSTER],
    largest: f64,
    concentration_gradient: &Block<R, D>,
) -> Block<R, D> {
    let lacking: [R; CLUSTER] = per_lane(|lane| {
        let needed = largest * DISORDER.at(concentration_gradient.vector(lane).norm());
        R::of((needed / own[lane].get() - 1.0).max(0.0))
    });
    for component in &mut friction.0 {
        (0..CLUSTER).for_each(|lane| component[lane] *= lacking[lane]);
    }
    friction
}
