//! Moves particles off their lattice at random.

use glissade_geometry::Vector;
use rand_pcg::Pcg64;
use rand_pcg::rand_core::{Rng, SeedableRng};

use crate::physics::boundaries::Wall;
use crate::physics::model::Model;
use crate::physics::particles::{Particles, Real};

/// A particle stays where it is if its move could end this near a wall, in h.
const CLEARANCE: f64 = 0.1;

/// By up to `amplitude` spacings along each axis. The seed is fixed, so a case always starts the same.
pub(crate) fn jitter<R: Real, const D: usize>(
    model: &Model<D>,
    walls: &[Wall<D>],
    amplitude: f64,
    particles: &mut Particles<R, D>,
) {
    if amplitude == 0.0 {
        return;
    }
    let reach = amplitude * model.h;
    for slot in particles.fluid_slots().collect::<Vec<_>>() {
        let mut random = Pcg64::seed_from_u64(particles.id.at(slot));
        let offset = Vector::<D>::from_fn(|_, _| {
            (f64::from(random.next_u32()) / f64::from(u32::MAX) * 2.0 - 1.0) * reach
        });
        let (x, clear) = (
            particles.position.vector(slot),
            offset.norm() + CLEARANCE * model.h,
        );
        let is_clear = |wall: &Wall<D>| {
            wall.closest(&wall.image(&model.domain, &x), clear)
                .is_none()
        };
        if walls.iter().all(is_clear) {
            particles.position.set_vector(slot, &(x + offset));
        }
    }
}
