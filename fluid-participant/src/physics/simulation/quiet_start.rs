//! The pressure with which a fluid under surface tension starts from rest.
//!
//! Any other would ring as sound, and shake drops and bubbles for many periods. It is the one under which
//! the accelerations compress nothing. Sound finds it, if the particles stay in place and their
//! velocities are damped.

use std::f64::consts::TAU;

use super::Simulation;
use crate::physics::boundaries::Wall;
use crate::physics::particles::Real;
use crate::physics::setup::Filling;

/// The longest sound wave is damped critically, and this is the time that it gets, over its period.
const PERIODS: f64 = 1.25;

impl<R: Real, const D: usize> Simulation<R, D> {
    /// After the first forces. A pressure that the case gives as a field is kept, and so is that of
    /// a flow that moves. A viscosity that is implicit damps the sound by itself.
    pub(super) fn start_quietly(&mut self, filling: &Filling<D>) {
        let model = &self.model;
        let is_driven =
            |wall: &Wall<D>| wall.moves() && !wall.is_coupled() || wall.surface_velocity.is_some();
        let is_at_rest = self.progress.speed == 0.0
            && model.openings.is_empty()
            && !self.walls.iter().any(is_driven);
        let is_wanted = model.surface_tension.is_some() && !model.rheology.is_implicit;
        if !(is_wanted && is_at_rest && filling.pressure.uniform) {
            return;
        }
        let (dt, period) = (self.stable_step(), self.longest_period());
        let kept = (-2.0 * TAU * dt / period).exp();
        for _ in 0..(PERIODS * period / dt).ceil() as u64 {
            for slot in self.particles.fluid_slots().collect::<Vec<_>>() {
                let (u, a) = (&mut self.particles.velocity, &self.particles.acceleration);
                u.set_vector(slot, &(u.vector(slot) * kept + a.vector(slot) * dt));
            }
            self.update_density(dt);
            self.correct_drift();
            self.update_forces();
        }
        self.particles.velocity.fill(Default::default());
        self.evaluate();
    }

    /// Of sound along the fluid's longest extent. Under a free surface a quarter of a wave may fit in.
    fn longest_period(&self) -> f64 {
        let (model, mut bounds) = (&self.model, [[f64::NEG_INFINITY; 2]; D]);
        for slot in self.particles.fluid_slots() {
            let x = self.particles.position.vector(slot);
            for (bound, &x) in bounds.iter_mut().zip(&x) {
                *bound = [bound[0].max(-x), bound[1].max(x)];
            }
        }
        model.ranks.max(bounds.as_flattened_mut());
        let extent = bounds.iter().map(|it| it[0] + it[1]).fold(0.0, f64::max) + model.h;
        let slowest = (model.fluids().map(|it| it.sound_speed)).fold(f64::INFINITY, f64::min);
        (if model.has_surface { 4.0 } else { 2.0 }) * extent / slowest
    }
}
