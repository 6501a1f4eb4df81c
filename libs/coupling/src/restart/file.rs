//! One participant's restart file: a [`Header`], and the participant's own state.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use glissade_formats::InputError;
use glissade_formats::restart::{self, Restart};
use glissade_formats::toml::{Assignment, Record};
use serde::de::{DeserializeOwned, IgnoredAny};
use serde::{Deserialize, Serialize};

use super::parts::Listing;
use super::state::CouplingState;
use crate::error::Error;

const KIND: &str = "participant";

/// Version 2 is version 1 with parts. A file without any is written as version 1.
const VERSION: u32 = 2;

/// What every participant saves besides its own state.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Header {
    /// Accepted windows, or the steps of an uncoupled run.
    pub step: u64,
    pub time: f64,
    /// A random number for each participant's process. Files with the same belong together.
    pub tokens: BTreeMap<String, u64>,
    /// The `--spacing` and `--end-time` of the run.
    pub spacing: Option<f64>,
    pub end_time: Option<f64>,
    /// Its `--set`, and the values with which its input was read.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub set: Vec<Assignment>,
    #[serde(default)]
    pub values: Record,
    pub wall_seconds: f64,
    pub warnings: Vec<String>,
    pub coupling: Option<CouplingState>,
    #[serde(default, skip_serializing_if = "Listing::is_empty")]
    pub parts: Listing,
}

#[derive(Serialize, Deserialize)]
struct Payload<H, S> {
    header: H,
    state: S,
}

/// A restart file whose checksum is right.
pub(crate) struct RestartPoint {
    pub path: PathBuf,
    pub header: Header,
    file: Restart,
}

/// Why a file cannot be used.
pub(super) enum Unusable {
    /// An older restart point will do.
    Damaged(InputError),
    /// Falling back would discard good results.
    Refused(InputError),
}

impl RestartPoint {
    pub(super) fn read(path: &Path) -> Result<Self, Unusable> {
        let file = restart::read(path, KIND).map_err(|error| {
            match error.cause().contains("container version") {
                true => Unusable::Refused(error),
                false => Unusable::Damaged(error),
            }
        })?;
        if file.version() > VERSION {
            let error =
                InputError::new(format!("the restart format is version {}", file.version()));
            return Err(Unusable::Refused(
                error.in_file(path).remedy("install a newer Glissade"),
            ));
        }
        let payload: Payload<Header, IgnoredAny> = file.decode().map_err(Unusable::Refused)?;
        let parts = payload.header.parts.check(path);
        parts.map_err(Unusable::Damaged)?;
        Ok(Self {
            path: path.to_owned(),
            header: payload.header,
            file,
        })
    }

    pub(crate) fn state<S: DeserializeOwned>(self) -> Result<S, InputError> {
        Ok(self.file.decode::<Payload<IgnoredAny, S>>()?.state)
    }
}

pub(super) fn write(path: &Path, header: &Header, state: &impl Serialize) -> Result<(), Error> {
    let version = if header.parts.is_empty() { 1 } else { VERSION };
    let payload = Payload { header, state };
    Ok(restart::write(path, KIND, version, &payload)?)
}
