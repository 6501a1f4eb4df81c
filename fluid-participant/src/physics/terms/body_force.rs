//! A force per mass b, such as gravity.

use glissade_geometry::Vector;

use crate::physics::boundaries::Context;
use crate::physics::particles::{Block, CLUSTER, Real};

/// The longest step over √(h / a), as in Morris, Fox and Zhu (1997). A particle that starts from rest
/// then moves h / 32 in it.
const STEP: f64 = 0.25;

/// For an acceleration of this size, whatever causes it.
pub(crate) fn longest_step(h: f64, acceleration: f64) -> f64 {
    STEP * (h / acceleration).sqrt()
}

/// Adds b to the accelerations of one cluster.
#[inline]
pub(crate) fn add<R: Real, const D: usize>(
    context: &Context<D>,
    position: &Block<f64, D>,
    acceleration: &mut Block<R, D>,
) {
    let force = &context.model.body_force;
    let at = |lane: usize| -> Vector<D> { force.at(&position.vector(lane), context.time) };
    if force.uniform {
        for (component, &b) in acceleration.0.iter_mut().zip(&at(0)) {
            component.iter_mut().for_each(|value| *value += R::of(b));
        }
    } else {
        (0..CLUSTER).for_each(|lane| acceleration.add_vector(lane, &at(lane)));
    }
}
