//! A participant's folder: one run at a time, and no result destroyed.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use super::parts;
use super::store::{Entry, RestartFolder};
use crate::error::Error;

/// Three seconds in all, which covers the two that the launcher gives a participant to end.
const LOCK_ATTEMPTS: u32 = 150;
const LOCK_PAUSE: Duration = Duration::from_millis(20);

/// Keeps other runs out of a folder until it is dropped, or the process ends in any way.
pub struct FolderLock {
    _file: File,
}

impl FolderLock {
    /// Waits a few seconds for a run that is just ending.
    pub fn take(folder: &Path) -> Result<Self, Error> {
        let file = File::open(folder).map_err(Error::writing(folder))?;
        for _ in 0..LOCK_ATTEMPTS {
            match file.try_lock() {
                Err(TryLockError::WouldBlock) => thread::sleep(LOCK_PAUSE),
                // Some network file systems have no locks; they must still be usable.
                Ok(()) | Err(TryLockError::Error(_)) => return Ok(Self { _file: file }),
            }
        }
        Err(Error::failed(
            format!("another run is using {}", folder.display()),
            "wait for it, stop it, or run a copy of the case",
        ))
    }
}

/// Moves `output`, preCICE's logs and the participant's restart files to the next `output-N`.
/// `None` if there was nothing to move.
pub(crate) fn move_aside(folder: &Path, store: &RestartFolder) -> Result<Option<PathBuf>, Error> {
    let names = |folder: &Path| {
        let entries = fs::read_dir(folder).into_iter().flatten().flatten();
        entries.map(|entry| entry.file_name()).collect::<Vec<_>>()
    };
    let output = folder.join("output");
    let beside = names(folder);
    let beside = || beside.iter().filter_map(|name| name.to_str());
    let is_log = |name: &&str| name.starts_with("precice-") && name.ends_with(".log");
    let has_output = names(&output).iter().any(|name| name != "restart");
    if !has_output && store.own_files().is_empty() && !beside().any(|name| is_log(&name)) {
        return Ok(None);
    }
    let numbers = beside().filter_map(|name| name.strip_prefix("output-")?.parse::<u32>().ok());
    let aside = folder.join(format!(
        "output-{}",
        numbers.max().map_or(1, |n| u64::from(n) + 1)
    ));
    let moved = (|| {
        // Restart files go first: they must never outlast the output that they continue.
        let restart = output.join("restart");
        for Entry { path, .. } in store.own_files() {
            fs::create_dir_all(&restart)?;
            for path in [path.clone(), parts::folder_of(&path)]
                .iter()
                .filter(|it| it.exists())
            {
                relocate(path, &restart.join(path.file_name().unwrap_or_default()))?;
            }
        }
        fs::create_dir_all(&output)?;
        for log in beside().filter(is_log) {
            relocate(&folder.join(log), &output.join(log))?;
        }
        if !output.is_symlink() {
            return fs::rename(&output, &aside);
        }
        // A link to a larger disk stays, and so do the results, beside the link's target.
        let target = output.canonicalize()?;
        let mut kept = target.clone().into_os_string();
        kept.push(format!(
            "-{}",
            aside.file_name().unwrap_or_default().display()
        ));
        fs::rename(&target, &kept)?;
        fs::create_dir(&target)?;
        std::os::unix::fs::symlink(kept, &aside)
    })();
    moved.map_err(Error::writing(&aside))?;
    Ok(Some(aside))
}

fn relocate(from: &Path, to: &Path) -> std::io::Result<()> {
    match fs::rename(from, to) {
        Err(error) if error.kind() == std::io::ErrorKind::CrossesDevices && from.is_dir() => {
            fs::create_dir_all(to)?;
            for entry in fs::read_dir(from)? {
                let name = entry?.file_name();
                relocate(&from.join(&name), &to.join(&name))?;
            }
            fs::remove_dir(from)
        }
        Err(error) if error.kind() == std::io::ErrorKind::CrossesDevices => {
            fs::copy(from, to).and_then(|_| fs::remove_file(from))
        }
        renamed => renamed,
    }
}
