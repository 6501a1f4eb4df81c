//! The longest stable step, from the limits of the terms.

use glissade_geometry::Vector;

use crate::physics::model::{Fluid, Model, Scheme};
use crate::physics::particles::{Particles, Real};
use crate::physics::progress::Progress;
use crate::physics::terms::{body_force, scalar_transport, viscosity};

impl<const D: usize> Model<D> {
    /// For the largest speed and body force in the flow.
    pub(crate) fn stable_step(&self, speed: f64, force: f64) -> f64 {
        let of_flow = if self.rheology.is_implicit {
            // Friction may balance the body force. The accelerations show whether it does.
            let acoustic = |fluid: &Fluid| fluid.acoustic_step(self.courant, self.h, speed);
            self.fluids().map(acoustic).fold(f64::INFINITY, f64::min)
        } else {
            (self.explicit_step(speed)).min(body_force::longest_step(self.h, force))
        };
        let of_scalars = self
            .scalars
            .iter()
            .map(|it| scalar_transport::longest_step(self.h, it.diffusivity));
        of_scalars.fold(of_flow.min(self.capillary_step()), f64::min)
    }

    /// The limit of sound and of an explicit viscous force.
    pub(crate) fn explicit_step(&self, speed: f64) -> f64 {
        let of_fluid = |fluid: &Fluid| {
            let acoustic = fluid.acoustic_step(self.courant, self.h, speed);
            let viscous = viscosity::longest_step(self, fluid);
            match self.scheme {
                Scheme::Paper { .. } => acoustic.min(viscous),
                // Sound and viscosity act on the same short waves, so their limits combine.
                Scheme::Ale(_) => 1.0 / (1.0 / acoustic).hypot(1.0 / viscous),
            }
        };
        self.fluids().map(of_fluid).fold(f64::INFINITY, f64::min)
    }

    /// The longest step that an implicit viscous force has prepared for.
    pub(crate) fn implicit_step(&self, progress: &Progress) -> f64 {
        progress.implicit_step.max(self.explicit_step(0.0))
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
    let mut step = model.stable_step(progress.speed, strongest);
    if model.rheology.is_implicit {
        step = step.min(model.implicit_step(progress));
    } else if !model.has_interface() {
        return step;
    }
    // An impact is felt in the accelerations before the speeds show it.
    let hardest = largest(&|slot| particles.acceleration.vector(slot));
    step.min(body_force::longest_step(model.h, hardest))
}
