//! Whether a run stayed within the range of a weakly compressible fluid.

use glissade_coupling::Role;
use glissade_formats::csv::Table;

use super::results::Results;

/// The fluid warns of the same two limits while it runs.
pub(super) const LARGEST_DENSITY_ERROR: f64 = 0.1;
pub(super) const LARGEST_MACH: f64 = 0.3;

/// Three times the 1 % that the usual choice of the speed of sound gives.
const NOTABLE_DENSITY_ERROR: f64 = 0.03;

/// A run's largest density error, as a fraction.
pub(super) struct DensityError(pub f64);

impl DensityError {
    /// A run that has failed has no summary, but has its history.
    pub(super) fn of(run: &Results) -> Option<Self> {
        let from_history = || {
            let fluid = run.parts.iter().find(|part| part.role == Role::Fluid)?;
            let table = Table::read(fluid.output.as_ref()?.join("history.csv")).ok()?;
            let errors = table.numbers("density_error").ok()?;
            errors.into_iter().reduce(f64::max)
        };
        let largest = run.number("max_density_error").or_else(from_history);
        largest.map(Self)
    }

    pub(super) fn is_beyond_range(&self) -> bool {
        self.0 > LARGEST_DENSITY_ERROR
    }

    /// What the reader must know, if the error is large.
    pub(super) fn advice(&self) -> Option<String> {
        let (error, limit) = (100.0 * self.0, 100.0 * LARGEST_DENSITY_ERROR);
        if self.is_beyond_range() {
            Some(format!(
                "The density error reached {error:.1} %, beyond the method's range of {limit} %. \
                 The results are not those of an incompressible fluid. Remove the cause that a warning \
                 names, or else raise sound_speed."
            ))
        } else {
            (self.0 > NOTABLE_DENSITY_ERROR).then(|| {
                format!(
                    "The density error reached {error:.1} %, where about 1 % is usual. Its chart shows \
                     whether that was brief. If not, compare with a run at a higher sound_speed."
                )
            })
        }
    }
}
