//! The `[analysis]` table.

use glissade_formats::InputError;
use glissade_formats::toml::{NonNegative, Positive, TomlFile};

use super::keys::{Analysis, AnalysisType};

use crate::model::{Dynamics, Increments, ModalDamping, Procedure, Scheme, Stage};

/// Damps what a step cannot resolve within some ten steps, and resolved motion hardly at all.
const SPECTRAL_RADIUS: f64 = 0.8;
const MODES: usize = 10;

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
        let procedure = self.procedure(file)?;
        if self.kind == AnalysisType::Frequency {
            return Ok(Stage {
                nonlinear,
                ..Stage::new(0.0, 0.0, procedure)
            });
        }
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
        if duration / step > Stage::MAX_STEPS {
            return refuse(
                file,
                "time_step",
                &format!("this makes more than {:e} steps", Stage::MAX_STEPS),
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
            nonlinear,
            increments: Increments::fixed(step),
            tolerance,
            ..Stage::new(0.0, duration, procedure)
        })
    }

    fn refuse_idle_keys(&self, file: &TomlFile) -> Result<(), InputError> {
        use AnalysisType::{Dynamic, Frequency, Modal, Static};
        let keys: [(&str, bool, &[AnalysisType]); 12] = [
            (
                "spectral_radius",
                self.spectral_radius.is_some(),
                &[Dynamic],
            ),
            ("hht_alpha", self.hht_alpha.is_some(), &[Dynamic]),
            ("newmark", self.newmark.is_some(), &[Dynamic]),
            (
                "mass_damping",
                self.mass_damping.is_some(),
                &[Dynamic, Modal],
            ),
            (
                "stiffness_damping",
                self.stiffness_damping.is_some(),
                &[Dynamic, Modal],
            ),
            (
                "initial_velocity",
                self.initial_velocity.is_some(),
                &[Dynamic, Modal],
            ),
            ("modes", self.modes.is_some(), &[Frequency, Modal]),
            ("modal_damping", self.modal_damping.is_some(), &[Modal]),
            (
                "end_time",
                self.end_time.is_some(),
                &[Static, Dynamic, Modal],
            ),
            (
                "time_step",
                self.time_step.is_some(),
                &[Static, Dynamic, Modal],
            ),
            ("steps", self.steps.is_some(), &[Static, Dynamic, Modal]),
            ("tolerance", self.tolerance.is_some(), &[Static, Dynamic]),
        ];
        let name = |kind: AnalysisType| format!("{kind:?}").to_lowercase();
        match keys
            .into_iter()
            .find(|(_, given, kinds)| *given && !kinds.contains(&self.kind))
        {
            None => Ok(()),
            Some((key, _, kinds)) => {
                let cause = format!("a {} analysis has no use for this", name(self.kind));
                refuse(
                    file,
                    key,
                    &cause,
                    &format!("remove it, or set type = \"{}\"", name(kinds[0])),
                )
            }
        }
    }

    fn procedure(&self, file: &TomlFile) -> Result<Procedure, InputError> {
        self.refuse_idle_keys(file)?;
        let modes = self.modes.map_or(MODES, |count| count.get() as usize);
        if modes > Stage::MAX_MODES {
            return refuse(
                file,
                "modes",
                "this many modes cannot be found",
                &format!("ask for 1 to {}", Stage::MAX_MODES),
            );
        }
        let [mass, stiffness, ratio] = [
            self.mass_damping,
            self.stiffness_damping,
            self.modal_damping,
        ]
        .map(|it| it.map_or(0.0, NonNegative::get));
        Ok(match self.kind {
            AnalysisType::Static => Procedure::Static,
            AnalysisType::Dynamic => Procedure::Dynamic(Dynamics {
                scheme: self.scheme(file)?,
                mass_damping: mass,
                stiffness_damping: stiffness,
                as_calculix: false,
            }),
            AnalysisType::Frequency => Procedure::Frequency {
                modes,
                band: [0.0, f64::INFINITY],
            },
            AnalysisType::Modal => Procedure::Modal {
                modes,
                damping: ModalDamping {
                    mass,
                    stiffness,
                    ratios: vec![ratio; modes],
                },
            },
        })
    }

    fn scheme(&self, file: &TomlFile) -> Result<Scheme, InputError> {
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
        Ok(scheme)
    }
}
