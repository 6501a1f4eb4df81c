//! The longest stable step, from the limits of the terms.

use glissade_geometry::Vector;

use crate::physics::model::{Fluid, Model, Scheme};
use crate::physics::particles::{Particles, Real};
use crate::physics::progress::Progress;
use crate::physics::terms::{body_force, viscosity};

impl<const D: usize> Model<D> {
    /// For the largest speed and body force in the flow.
    pub(crate) fn stable_step(&self, speed: f64, force: f64) -> f64 {
        let of_fluid = |fluid: &Fluid| {
            let acoustic = fluid.acoustic_step(self.courant, self.h, speed);
            let viscous = viscosity::longest_step(self, fluid);
            match self.scheme {
                Scheme::Paper { .. } => acoustic.min(viscous),
                // Sound and viscosity act on the same short waves, so their limits combine.
                Scheme::Ale(_) => 1.0 / (1.0 / acoustic).hypot(1.0 / viscous),
            }
        };
        self.fluids()
            .map(of_fluid)
            .fold(body_force::longest_step(self.h, force), f64::min)
    }

    pub(crate) fn step_at_rest(&self) -> f64 {
        self.stable_step(0.0, 0.0)
    }
}

/// For the flow as it is now.
pub(crate) fn stable_step<R: Real, const D: usize>(
    model: &Model<D>,
    progress: &Progress,
    particles: &Particles<R, D>,
) -> f64 {
    let largest = |of: &dyn Fn(usize) -> Vector<D>| {
        let squares = particles.fluid_slots().map(|slot| of(slot).norm_squared());
        model.ranks.largest(squares.fold(0.0, f64::max)).sqrt()
    };
    let force = |x: &Vector<D>| model.body_force.at(x, progress.time);
    let strongest = match model.body_force.uniform {
        true => force(&model.domain.bounds.min).norm(),
        false => largest(&|slot| force(&particles.position.vector(slot))),
    };
    let step = model.stable_step(progress.speed, strongest);
    if !model.has_interface() {
        return step;
    }
    // An impact is felt in the accelerations before the speeds show it.
    let hardest = largest(&|slot| particles.acceleration.vector(slot));
    step.min(body_force::longest_step(model.h, hardest))
}
