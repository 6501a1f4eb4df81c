//! The linear equation of state, p = c² (ρ − ρ₀) = ρ₀ c² θ.
//!
//! c is an artificial speed of sound. The flow is nearly incompressible while θ stays near 1 %, which
//! needs a c of ten times the largest speed. Its errors grow with the square of the Mach number.

use super::phases::PerPhase;
use crate::physics::model::{Fluid, Model};
use crate::physics::particles::Real;

impl Fluid {
    /// dp/dρ.
    #[inline]
    pub(crate) fn stiffness(&self) -> f64 {
        self.sound_speed.powi(2)
    }

    #[inline]
    pub(crate) fn pressure(&self, theta: f64) -> f64 {
        self.density * self.stiffness() * theta
    }

    #[inline]
    pub(crate) fn compression(&self, pressure: f64) -> f64 {
        pressure / self.pressure(1.0)
    }

    /// The velocity in a plane wave of this compression, p / (ρ₀ c).
    #[inline]
    pub(crate) fn acoustic_velocity(&self, theta: f64) -> f64 {
        self.sound_speed * theta
    }

    /// The longest stable step for sound that runs with a flow of this speed.
    pub(crate) fn acoustic_step(&self, courant: f64, h: f64, speed: f64) -> f64 {
        courant * h / (self.sound_speed + speed)
    }
}

impl<const D: usize> Model<D> {
    /// The pressure of a phase at θ = 1, over the density of phase 0.
    #[inline]
    pub(crate) fn bulk_modulus(&self, phase: u8) -> f64 {
        self.density_ratio(phase) * self.phase(phase).stiffness()
    }
}

/// The same, for the density pass.
pub(crate) fn bulk_moduli<R: Real, const D: usize>(model: &Model<D>) -> PerPhase<R> {
    let (ratio, sound) = (
        PerPhase::<R>::density_ratio(model),
        PerPhase::<R>::sound_ratio(model),
    );
    let first = R::of(model.fluid.stiffness());
    PerPhase(std::array::from_fn(|phase| {
        first * ratio.0[phase] * sound.0[phase] * sound.0[phase]
    }))
}
