//! Notices that the flow has blown up.

use glissade_geometry::Vector;

use crate::physics::model::Model;
use crate::physics::neighbours::Neighbourhood;
use crate::physics::particles::{Particles, Real};
use crate::physics::progress::Progress;

/// No weakly compressible flow is as fast as this Mach number, even in an impact.
const BLOWN_UP: f64 = 2.0;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Diverged<const D: usize> {
    pub time: f64,
    /// Of the fastest particle, or of the first whose state is not a number.
    pub position: Vector<D>,
    pub speed: f64,
}

/// After each drift.
pub(crate) fn check<R: Real, const D: usize>(
    model: &Model<D>,
    progress: &Progress,
    neighbours: &Neighbourhood<R, D>,
    particles: &Particles<R, D>,
) -> Result<(), Diverged<D>> {
    if progress.speed < BLOWN_UP * model.fluid.sound_speed {
        return Ok(());
    }
    let speed = |slot: usize| particles.velocity.vector(slot).norm().abs();
    let own = particles
        .slots()
        .max_by(|&a, &b| speed(a).total_cmp(&speed(b)));
    let place = |slot| neighbours.whereabouts(particles, slot).into();
    let fastest = model.ranks.best(own.map(|it| (speed(it), place(it))));
    let (speed, position) = fastest.unwrap_or((progress.speed, [0.0; D]));
    Err(Diverged {
        time: progress.time,
        position: position.into(),
        speed,
    })
}
