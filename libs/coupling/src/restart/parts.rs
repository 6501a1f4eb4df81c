//! The bulk of a large state, in files of their own that each rank writes and reads by itself.
//!
//! `NAME-STEP.restart` has its parts in `NAME-STEP.parts/`, and lists them. It is written after them,
//! so it exists only if they do.

use std::fs;
use std::path::{Path, PathBuf};

use glissade_formats::{InputError, restart};
use glissade_ranks::Ranks;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::Error;

const KIND: &str = "part";
const VERSION: u32 = 1;

/// For each rank that wrote a restart point, the size in bytes of each of its parts.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Listing(Vec<Vec<u64>>);

/// One part of a [`Listing`].
struct Part {
    /// The rank that wrote it.
    writer: usize,
    path: PathBuf,
    size: u64,
}

pub(super) fn folder_of(restart_file: &Path) -> PathBuf {
    restart_file.with_extension("parts")
}

fn path_of(restart_file: &Path, rank: usize, index: usize) -> PathBuf {
    folder_of(restart_file).join(format!("{rank}-{index}.part"))
}

/// Takes this rank's parts of a restart point.
pub struct Parts {
    restart_file: PathBuf,
    sizes: Vec<f64>,
}

impl Parts {
    pub(crate) fn new(restart_file: PathBuf) -> Self {
        Self {
            restart_file,
            sizes: Vec::new(),
        }
    }

    /// Writes one more part.
    pub fn write(&mut self, part: &impl Serialize) -> Result<(), Error> {
        let path = path_of(&self.restart_file, Ranks::world().rank(), self.sizes.len());
        restart::write(&path, KIND, VERSION, part)?;
        let size = fs::metadata(&path).map_err(Error::writing(&path))?.len();
        self.sizes.push(size as f64);
        Ok(())
    }

    pub(crate) fn read<P: DeserializeOwned>(path: &Path) -> Result<P, InputError> {
        restart::read(path, KIND)?.decode()
    }

    /// Waits until all ranks have written theirs. Empty if none has any.
    pub(crate) fn listing(mut self) -> Listing {
        let ranks = Ranks::world();
        let most = ranks.largest(self.sizes.len() as f64) as usize;
        if most == 0 {
            return Listing::default();
        }
        self.sizes.resize(most, 0.0);
        let sizes = |all: Vec<f64>| {
            all.iter()
                .map(|&it| it as u64)
                .filter(|&it| it > 0)
                .collect()
        };
        Listing(ranks.gather(&self.sizes).into_iter().map(sizes).collect())
    }
}

impl Listing {
    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn each_part(&self, restart_file: &Path) -> impl Iterator<Item = Part> {
        self.0.iter().enumerate().flat_map(move |(rank, sizes)| {
            let sizes = sizes.iter().enumerate();
            sizes.map(move |(index, &size)| Part {
                writer: rank,
                path: path_of(restart_file, rank, index),
                size,
            })
        })
    }

    /// Partners can afford this check of each other's parts, and so all choose the same point.
    pub(super) fn check(&self, restart_file: &Path) -> Result<(), InputError> {
        let mut parts = self.each_part(restart_file);
        match parts.find(|part| fs::metadata(&part.path).map(|it| it.len()).ok() != Some(part.size))
        {
            None => Ok(()),
            Some(Part { path, .. }) => Err(InputError::new(format!(
                "its part {} is missing or truncated",
                path.display()
            ))),
        }
    }

    /// What this rank is to read: its own parts if the ranks are as many as before, and else an
    /// equal share of all.
    pub(crate) fn own_paths(&self, restart_file: &Path) -> Vec<PathBuf> {
        let ranks = Ranks::world();
        let share = ranks.share_of(self.each_part(restart_file).count());
        let is_own = |place: usize, writer: usize| match self.0.len() == ranks.count() {
            true => writer == ranks.rank(),
            false => share.contains(&place),
        };
        let parts = self.each_part(restart_file).enumerate();
        let own = parts.filter(|(place, part)| is_own(*place, part.writer));
        own.map(|(_, part)| part.path).collect()
    }
}
