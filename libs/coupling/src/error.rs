//! Why a participant ends early.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;

use glissade_formats::InputError;
use glissade_formats::output::OutputError;

/// What ends a run early.
#[derive(Debug)]
pub enum Error {
    /// Bad input: exit status 2.
    Input(InputError),
    /// The run failed: exit status 1. The text gives the cause, the place and what to change.
    /// [`crate::exit_status`] adds the time.
    Failed(String),
    /// A partner has gone, and knows why: exit status 1.
    PartnerLost(String),
}

impl Error {
    /// A failed run.
    pub fn failed(cause: impl Display, remedy: impl Display) -> Self {
        Self::Failed(format!("{cause}\n  help: {remedy}"))
    }

    /// For `map_err`: an error in writing `path`.
    pub fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |error| OutputError::new(path, error).into()
    }

    /// The exit status.
    pub fn status(&self) -> u8 {
        if let Self::Input(_) = self { 2 } else { 1 }
    }
}

impl From<InputError> for Error {
    fn from(error: InputError) -> Self {
        Self::Input(error)
    }
}

impl From<OutputError> for Error {
    fn from(error: OutputError) -> Self {
        Self::Failed(error.to_string())
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Input(error) => error.fmt(f),
            Self::Failed(text) | Self::PartnerLost(text) => f.write_str(text),
        }
    }
}

impl std::error::Error for Error {}
