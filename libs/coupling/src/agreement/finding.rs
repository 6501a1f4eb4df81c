//! One disagreement between participants.

use glissade_formats::InputError;

/// How sure it is that a finding is a mistake.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// It may be meant, or do no harm.
    Warning,
    /// Very likely a mistake. A check refuses it, but a run only warns: the user may know better.
    Fault,
    /// The run would hang, or its result would be wrong.
    Conflict,
}

/// A disagreement, with its place in the preCICE configuration and its remedy.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    pub severity: Severity,
    pub error: InputError,
}

impl Severity {
    pub(super) fn of(self, error: InputError) -> Finding {
        Finding {
            severity: self,
            error,
        }
    }
}

/// A number to four significant digits.
pub(super) fn figure(value: f64) -> String {
    match format!("{value:.3e}").parse::<f64>().unwrap_or(value) {
        small if small != 0.0 && small.abs() < 1e-3 => format!("{small:e}"),
        rounded => rounded.to_string(),
    }
}

/// A point or a vector.
pub(super) fn place(point: &[f64]) -> String {
    let coordinates: Vec<_> = point.iter().map(|&x| figure(x + 0.0)).collect();
    format!("({})", coordinates.join(", "))
}
