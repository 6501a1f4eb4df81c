//! A last window that the run's end cuts short.
//!
//! In a serial scheme, libprecice 3.2 to 3.4 file the first sample that the second participant
//! receives without substeps under the end of the *whole* window. If the window is shorter, later
//! iterations then read that first sample again; a library with assertions, as conda-forge's is,
//! aborts. So libprecice is given a whole window, and times within it are scaled.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use coupling_config::{PreciceConfig, Scheme};
use glissade_ranks::Ranks;

use crate::backend::setup::Setup;
use crate::clock::has_reached;
use crate::error::Error;
use crate::logs;

/// How many whole windows of `size` lead from `start` to `end`, and the time that is then left.
pub(super) fn whole_windows(start: f64, end: f64, size: f64) -> (u64, Option<f64>) {
    let nearest = ((end - start) / size).round();
    let reached = start + nearest * size;
    if has_reached(reached, end) && has_reached(end, reached) {
        return (nearest as u64, None);
    }
    let count = ((end - start) / size).floor();
    (count as u64, Some(end - (start + count * size)))
}

/// Whether libprecice would mishandle a short window of this scheme.
pub(super) fn is_affected(scheme: &Scheme) -> bool {
    let mut exchanges = scheme.exchanges.iter();
    scheme.is_serial()
        && exchanges.any(|it| {
            it.from == scheme.participants[0] && !it.substeps.unwrap_or(scheme.is_implicit())
        })
}

/// For a run on the user's own file, whose end cannot be moved.
pub(super) fn warning(config: &PreciceConfig, end: f64) -> Option<String> {
    let schemes = config.schemes.iter();
    let mut iterated = schemes.filter(|it| it.is_implicit() && is_affected(it));
    iterated.find_map(|scheme| {
        let own_end = scheme.end_time().filter(|&own| has_reached(end, own))?;
        let (count, Some(_)) = whole_windows(0.0, own_end, scheme.window_size?) else {
            return None;
        };
        let cause = "<max-time> cuts the last window short, which libprecice mishandles with \
            substeps=\"false\": that window is inexact, and a library with assertions aborts in it";
        let warning = config.source.error_at(scheme.span.clone(), cause);
        let remedy = format!(
            "write <max-time-windows value=\"{}\" /> in its place",
            count + 1
        );
        Some(warning.remedy(remedy).to_string())
    })
}

/// The short window of a run that libprecice takes for whole windows.
pub(super) struct LastWindow {
    /// Those still to be accepted before it.
    windows_before: u64,
    /// Its length for libprecice, over its real one.
    stretch: f64,
    end: f64,
    logs: Vec<PathBuf>,
}

impl LastWindow {
    pub(super) fn new(setup: &Setup, windows_before: u64, stretch: f64) -> Self {
        let names = logs::file_names(setup.adapter.participant()).into_iter();
        let timed = names.filter(|name| name.contains("-watch"));
        Self {
            windows_before,
            stretch,
            end: setup.run.end_time(),
            logs: timed.map(|name| setup.run.folder().join(name)).collect(),
        }
    }

    /// libprecice's time over real time, in the present window.
    pub(super) fn stretch(&self) -> f64 {
        match self.windows_before {
            0 => self.stretch,
            _ => 1.0,
        }
    }

    /// Counts an accepted window. After the short one, it gives that row of the logs its real time.
    pub(super) fn accept(&mut self) -> Result<(), Error> {
        if self.windows_before > 0 {
            self.windows_before -= 1;
            return Ok(());
        }
        // Any rank may be the one that writes a watch-point's log.
        Ranks::world().meet();
        for path in self
            .logs
            .iter()
            .filter(|it| Ranks::world().is_root() && it.exists())
        {
            set_last_time(path, self.end).map_err(Error::writing(path))?;
        }
        Ok(())
    }
}

/// A row starts with a line break and the time, whose width is fixed.
fn set_last_time(log: &Path, time: f64) -> io::Result<()> {
    let text = std::fs::read(log)?;
    let Some(row) = text.iter().rposition(|&byte| byte == b'\n') else {
        return Ok(());
    };
    let file = File::options().write(true).open(log)?;
    file.write_all_at(logs::real(time).as_bytes(), row as u64 + 1)
}
