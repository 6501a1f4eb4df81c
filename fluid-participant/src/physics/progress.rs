//! The scalars of a simulation's state. Restart files hold them by name.

use serde::{Deserialize, Serialize};

use super::model::Model;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Progress {
    pub time: f64,
    pub steps: u64,
    pub particle_steps: u64,
    pub leaked: u64,
    /// The present number of fluid particles.
    pub particles: u64,
    /// The largest speed in the last step.
    pub speed: f64,
    /// The length of the last step, whose second kick is still due. Zero at the start.
    pub last_step: f64,
    /// The most that any two particles or walls can have approached in the last step, in h.
    #[serde(rename = "closing")]
    pub approach: f64,
    /// The id that the next particle to enter gets.
    pub next_id: u64,
    /// The volume of a particle at rest, V₀ / hᴰ.
    pub volume: f64,
    /// The first mean of Σ V W in an enclosed fluid, which the drift correction holds.
    pub concentration: Option<f64>,
    /// The drift correction's change of θ in each step.
    pub correction: f64,
    /// The first mean of V / V₀ − 1, where the fluid's room cannot change.
    #[serde(default)]
    pub expansion: Option<f64>,
    /// The pressure at which a fluid has the density that it was given.
    #[serde(default)]
    pub reference_pressure: f64,
    /// The level of the outflows' pressures in the last step, where the reference follows it.
    #[serde(default)]
    pub level: Option<f64>,
    /// With implicit viscosity, the longest step that follows the flow's changes.
    #[serde(default)]
    pub implicit_step: f64,
}

impl Default for Progress {
    fn default() -> Self {
        Self {
            time: 0.0,
            steps: 0,
            particle_steps: 0,
            leaked: 0,
            particles: 0,
            speed: 0.0,
            last_step: 0.0,
            approach: 0.0,
            next_id: 0,
            volume: 1.0,
            concentration: None,
            correction: 0.0,
            expansion: None,
            reference_pressure: 0.0,
            level: None,
            implicit_step: 0.0,
        }
    }
}

impl Progress {
    /// The step that time derivatives of the boundaries are taken over.
    pub(crate) fn difference_step<const D: usize>(&self, model: &Model<D>) -> f64 {
        if self.last_step > 0.0 {
            self.last_step
        } else {
            model.step_at_rest()
        }
    }

    /// The mass of one particle of phase 0.
    pub(crate) fn particle_mass<const D: usize>(&self, model: &Model<D>) -> f64 {
        model.fluid.density * self.volume * model.h.powi(D as i32)
    }
}
