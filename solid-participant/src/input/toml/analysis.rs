//! The `[analysis]` table.

use glissade_formats::InputError;
use glissade_formats::toml::{NonNegative, Positive, TomlFile};

use super::keys::{Analysis, AnalysisType};
use crate::input::MAX_STEPS;
use crate::model::{Dynamics, Increments, Scheme, Stage};

/// Damps what a step cannot resolve within some ten steps, and resolved motion hardly at all.
const SPECTRAL_RADIUS: f64 = 0.8;

fn refuse<T>(file: &TomlFile, key: &str, cause: &str, remedy: &str) -> Result<T, InputError> {
    Err(file
        .error_at_key(&format!("analysis.{key}"), cause)
        .remedy(remedy))
}

impl Analysis {
    /// A stage without supports or loads. A coupled one gets its steps from the coupling.
    pub(super) fn stage(
        &self,
        file: &TomlFile,
        nonlinear: bool,
        is_coupled: bool,
    ) -> Result<Stage, InputError> {
        let is_static = self.kind == AnalysisType::Static;
        let duration = match self.end_time {
            Some(time) => time.get(),
            None if is_static || is_coupled => 1.0,
            None => {
                return refuse(
                    file,
                    "type",
                    "an uncoupled dynamic analysis has no end",
                    "set `end_time`",
                );
            }
        };
        let step = match (self.time_step, self.steps) {
            (Some(_), Some(_)) => {
                return refuse(
                    file,
                    "steps",
                    "`time_step` is given too",
                    "remove one of the two",
                );
            }
            (_, Some(_)) if is_coupled => {
                return refuse(
                    file,
                    "steps",
                    "a coupled run has no fixed number of steps",
                    "give `time_step` instead",
                );
            }
            (Some(step), None) => step.get(),
            (None, Some(steps)) => duration / f64::from(steps.get()),
            (None, None) if is_static || is_coupled => duration,
            (None, None) => {
                return refuse(
                    file,
                    "type",
                    "an uncoupled dynamic analysis has no step size",
                    "set `time_step`",
                );
            }
        };
        if duration / step > MAX_STEPS {
            return refuse(
                file,
                "time_step",
                &format!("this makes more than {MAX_STEPS:e} steps"),
                "use a larger step",
            );
        }
        let tolerance = self.tolerance.map_or(Stage::TOLERANCE, Positive::get);
        if tolerance > 0.01 {
            return refuse(
                file,
                "tolerance",
                "this would accept unconverged steps",
                "give 0.01 or less",
            );
        }
        Ok(Stage {
            start: 0.0,
            duration,
            stop: None,
            dynamics: self.dynamics(file)?,
            nonlinear,
            increments: Increments::fixed(step),
            tolerance,
            supports: Vec::new(),
            support_names: Vec::new(),
            loads: Vec::new(),
        })
    }

    fn dynamics(&self, file: &TomlFile) -> Result<Option<Dynamics>, InputError> {
        if self.kind == AnalysisType::Static {
            let keys = [
                ("spectral_radius", self.spectral_radius.is_some()),
                ("hht_alpha", self.hht_alpha.is_some()),
                ("newmark", self.newmark.is_some()),
                ("mass_damping", self.mass_damping.is_some()),
                ("stiffness_damping", self.stiffness_damping.is_some()),
                ("initial_velocity", self.initial_velocity.is_some()),
            ];
            return match keys.into_iter().find(|&(_, given)| given) {
                Some((key, _)) => refuse(
                    file,
                    key,
                    "a static analysis has no use for this",
                    "remove it, or set type = \"dynamic\"",
                ),
                None => Ok(None),
            };
        }
        let unstable = "the time scheme is not stable with this value";
        let scheme = match (self.spectral_radius, self.hht_alpha, self.newmark) {
            (None, None, None) => Scheme::with_spectral_radius(SPECTRAL_RADIUS),
            (Some(rho @ 0.0..=1.0), None, None) => Scheme::with_spectral_radius(rho),
            (Some(_), None, None) => {
                return refuse(
                    file,
                    "spectral_radius",
                    unstable,
                    "give a number from 0 to 1",
                );
            }
            (None, Some(alpha @ -0.33334..=0.0), None) => Scheme::hht(alpha.max(-1.0 / 3.0)),
            (None, Some(_), None) => {
                return refuse(file, "hht_alpha", unstable, "give a number from -1/3 to 0");
            }
            (None, None, Some([beta, gamma])) if gamma >= 0.5 && 2.0 * beta >= gamma => {
                Scheme::newmark(beta, gamma)
            }
            (None, None, Some(_)) => {
                return refuse(file, "newmark", unstable, "it takes 2 beta >= gamma >= 0.5");
            }
            _ => {
                let remedy = "keep one of `spectral_radius`, `hht_alpha` and `newmark`";
                return refuse(file, "type", "several time schemes are chosen", remedy);
            }
        };
        Ok(Some(Dynamics {
            scheme,
            mass_damping: self.mass_damping.map_or(0.0, NonNegative::get),
            stiffness_damping: self.stiffness_damping.map_or(0.0, NonNegative::get),
            as_calculix: false,
        }))
    }
}
