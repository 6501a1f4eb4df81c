//! Walls made of particles (Adami, Hu and Adams 2012).

use glissade_geometry::Vector;

use super::motion::{follow_belt, sample};
use super::{Motion, Wall};

/// What stays the same about one particle of an Adami wall.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WallParticle<const D: usize> {
    pub wall: usize,
    /// Its position before any displacement.
    pub reference: Vector<D>,
    /// The wall's unit normal, for free slip.
    pub normal: Vector<D>,
}

/// Where a wall particle is, and how the wall's material moves there.
pub(crate) struct Placement<const D: usize> {
    pub position: Vector<D>,
    pub velocity: Vector<D>,
    pub acceleration: Vector<D>,
}

impl<const D: usize> WallParticle<D> {
    /// At time `t`, after a step of `dt` > 0.
    pub(crate) fn place(&self, wall: &Wall<D>, t: f64, dt: f64) -> Placement<D> {
        let [before, now, after] = match &wall.motion {
            Motion::Prescribed(displacement) => sample(
                displacement,
                &wall.shape.map_or(self.reference, |shape| shape.anchor()),
                t,
                dt,
            ),
            Motion::Fixed | Motion::Coupled(_) => [Vector::zeros(); 3],
        };
        let position = self.reference + now;
        let [belt, belt_acceleration] = wall
            .surface_velocity
            .as_ref()
            .map_or([Vector::zeros(); 2], |belt| {
                follow_belt(belt, &position, t, dt)
            });
        Placement {
            position,
            velocity: (now - before) / dt + belt,
            acceleration: (after - 2.0 * now + before) / (dt * dt) + belt_acceleration,
        }
    }

    /// The velocity for the viscous force: the fluid's mean, mirrored in the wall's.
    pub(crate) fn mirror(
        &self,
        wall: &Wall<D>,
        wall_velocity: &Vector<D>,
        fluid: &Vector<D>,
    ) -> Vector<D> {
        let slip = wall_velocity - fluid;
        fluid
            + 2.0
                * if wall.slip {
                    self.normal * slip.dot(&self.normal)
                } else {
                    slip
                }
    }
}
