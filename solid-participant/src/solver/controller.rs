//! The sizes of the steps in a stage.
//!
//! Steps that may grow follow CalculiX's rule, because a dynamic result depends on them: half as
//! large again after two easy steps, unless the time scheme has just lost 1 to 2 % of the energy.

use serde::{Deserialize, Serialize};

use super::Energies;
use crate::model::Stage;

/// The share of the largest energy that may be lost by the end of a stage.
const LOSS: f64 = 0.02;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct StepController {
    step: f64,
    last_was_easy: bool,
    /// At the start of the stage.
    energies: Energies,
    peak_energy: f64,
}

impl StepController {
    pub(super) fn new(stage: &Stage, energies: Energies) -> Self {
        let peak_energy = 0.1 * (energies.strain + energies.kinetic);
        Self {
            step: stage.increments.initial,
            last_was_easy: false,
            energies,
            peak_energy,
        }
    }

    /// The end and the size of the step from `time`.
    pub(super) fn next(&self, stage: &Stage, time: f64) -> (f64, f64) {
        let (end, step) = (stage.end(), self.step);
        let on_grid = stage.start + ((time + step - stage.start) / step).round() * step;
        let next = if (on_grid - time - step).abs() < 1e-6 * step {
            on_grid
        } else {
            time + step
        };
        match (end - next) / step {
            gap if gap.abs() < 1e-6 => (end, step),
            gap if gap < 1e-3 => (end, end - time),
            _ => (next, step),
        }
    }

    /// Adapts the size after a step that began at `time`. `energies` are those of a dynamic stage.
    pub(super) fn adapt(
        &mut self,
        stage: &Stage,
        time: f64,
        was_easy: bool,
        energies: Option<Energies>,
    ) {
        if let Some(now) = energies {
            let (strain, work) = (
                now.strain - self.energies.strain,
                now.work - self.energies.work,
            );
            self.peak_energy = self
                .peak_energy
                .max(strain.abs())
                .max(now.kinetic)
                .max(work.abs());
            let lost = work - strain - (now.kinetic - self.energies.kinetic);
            let progress = ((time - stage.start) / stage.duration).min(1.0);
            let allowed = LOSS / 2.0 * (1.0 + progress.sqrt()) * self.peak_energy;
            // CalculiX looks at this narrow band alone, and not at a loss below a fixed number.
            self.last_was_easy &= !(0.9 * allowed..allowed).contains(&lost) || lost < LOSS / 4.0;
        }
        if was_easy && self.last_was_easy {
            self.step = (self.step * stage.increments.growth).min(stage.increments.largest);
        }
        self.last_was_easy = was_easy;
    }
}
