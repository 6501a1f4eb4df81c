//! The `restart` folder, which holds `NAME-STEP.restart` for every participant of a run.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use glissade_formats::InputError;
use serde::Serialize;

use super::file::{self, Header, RestartPoint, Unusable};
use super::parts;
use crate::clock::has_reached;
use crate::error::Error;
use crate::options::RunOptions;
use crate::supervision::complain;

/// How many of its files a participant keeps. A partner may lack the newest, and the one before may
/// be damaged.
const KEPT: usize = 3;

/// One participant's access to the folder. It changes only its own files.
pub(crate) struct RestartFolder {
    folder: PathBuf,
    pub(super) name: String,
    pub(super) everyone: Vec<String>,
}

/// `folder` without links or dots, where it exists. An empty path is the working folder.
pub(crate) fn absolute(folder: &Path) -> Result<PathBuf, Error> {
    let path = Path::new(".").join(folder);
    let absolute = path.canonicalize().or_else(|_| std::path::absolute(&path));
    absolute.map_err(Error::writing(folder))
}

/// A file or folder that is called `NAME-STEP.SUFFIX`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    step: u64,
    name: String,
    pub path: PathBuf,
}

/// The entries of `folder` with this suffix, oldest first.
fn list(folder: &Path, suffix: &str) -> Vec<Entry> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let files = entries.filter_map(|entry| {
        let file = entry.file_name().into_string().ok()?;
        let (name, step) = file.strip_suffix(suffix)?.rsplit_once('-')?;
        Some(Entry {
            step: step.parse().ok()?,
            name: name.to_owned(),
            path: entry.path(),
        })
    });
    let mut files: Vec<_> = files.collect();
    files.sort();
    files
}

/// Fills in the spacing and the end time that the run in `parent/restart` was given, where `options`
/// leave them open. A run that has reached that end time goes on to the case's own.
pub fn recall_options(options: &mut RunOptions, parent: &Path) {
    let mut newest_first = list(&parent.join("restart"), ".restart").into_iter().rev();
    if let Some(point) = newest_first.find_map(|it| RestartPoint::read(&it.path).ok()) {
        options.spacing = options.spacing.or(point.header.spacing);
        let mut earlier = point.header.set.clone();
        earlier.retain(|old| options.set.iter().all(|new| new.name != old.name));
        options.set.splice(0..0, earlier);
        let is_ahead = |end: &f64| !has_reached(point.header.time, *end);
        options.end_time = options.end_time.or(point.header.end_time.filter(is_ahead));
    }
}

impl RestartFolder {
    pub(crate) fn new(parent: &Path, name: &str, everyone: Vec<String>) -> Result<Self, Error> {
        Ok(Self {
            folder: absolute(parent)?.join("restart"),
            name: name.to_owned(),
            everyone,
        })
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    fn path(&self, name: &str, step: u64) -> PathBuf {
        self.folder.join(format!("{name}-{step:010}.restart"))
    }

    pub(crate) fn own_path(&self, step: u64) -> PathBuf {
        self.path(&self.name, step)
    }

    pub(super) fn own_files(&self) -> Vec<Entry> {
        let own = list(&self.folder, ".restart")
            .into_iter()
            .filter(|it| it.name == self.name);
        own.collect()
    }

    pub(crate) fn write(&self, header: &Header, state: &impl Serialize) -> Result<(), Error> {
        file::write(&self.own_path(header.step), header, state)?;
        for Entry { path: old, .. } in self.own_files().iter().rev().skip(KEPT) {
            let _ = fs::remove_file(old);
            let _ = fs::remove_dir_all(parts::folder_of(old));
        }
        Ok(())
    }

    /// Removes own files that no complete set has, so that they are not taken for the newest.
    pub(crate) fn discard_after(&self, step: u64) {
        for Entry { path, .. } in self.own_files().iter().filter(|it| it.step > step) {
            let _ = fs::remove_file(path);
        }
        let own = list(&self.folder, ".parts").into_iter();
        for Entry {
            step, path: folder, ..
        } in own.filter(|it| it.name == self.name)
        {
            if !self.own_path(step).exists() {
                let _ = fs::remove_dir_all(folder);
            }
        }
    }

    /// The file of a step that the root has chosen.
    pub(crate) fn point(&self, step: u64) -> Result<RestartPoint, InputError> {
        let path = self.own_path(step);
        RestartPoint::read(&path).map_err(
            |(Unusable::Damaged(error) | Unusable::Refused(error))| {
                error.remedy("all ranks must see the case's folder, on a shared file system")
            },
        )
    }

    /// This participant's file of the newest complete set. Every participant finds the same set.
    /// `None` if the run ended before its first.
    pub(crate) fn newest(&self) -> Result<Option<RestartPoint>, InputError> {
        if !self.folder.is_dir() {
            return Err(InputError::new("there is no earlier run to resume")
                .in_file(&self.folder)
                .remedy("start without --resume"));
        }
        let steps: BTreeSet<u64> = self.own_files().iter().map(|it| it.step).collect();
        for &step in steps.iter().rev() {
            if let Some(point) = self.complete_set(step)? {
                return Ok(Some(point));
            }
        }
        let folder = self.folder.display();
        complain(format_args!(
            "warning: {folder} holds no complete restart point, so the run starts at t = 0"
        ));
        Ok(None)
    }

    fn complete_set(&self, step: u64) -> Result<Option<RestartPoint>, InputError> {
        let read = |name: &str| {
            let path = self.path(name, step);
            match RestartPoint::read(&path) {
                Ok(point) => Ok(Some(point)),
                Err(Unusable::Refused(error)) => Err(error),
                Err(Unusable::Damaged(_)) if name != self.name => Ok(None),
                Err(Unusable::Damaged(error)) => {
                    let (path, cause) = (path.display(), error.cause());
                    complain(format_args!(
                        "warning: {path}: {cause}; falling back to the restart point before it"
                    ));
                    Ok(None)
                }
            }
        };
        let Some(own) = read(&self.name)? else {
            return Ok(None);
        };
        for partner in self.everyone.iter().filter(|name| **name != self.name) {
            if read(partner)?.is_none_or(|it| it.header.tokens != own.header.tokens) {
                return Ok(None);
            }
        }
        Ok(Some(own))
    }
}
