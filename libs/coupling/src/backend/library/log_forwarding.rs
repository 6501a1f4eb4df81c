//! Continues libprecice's logs across a restart.
//!
//! libprecice empties its logs and counts from zero. In a resumed run the old logs are renamed while
//! it opens new ones, and then renamed back over those. It goes on writing to the unlinked files, from
//! which its rows are read and appended to the old logs, shifted by the time and windows already done.

use std::fs::File;
use std::io::Read;
use std::path::PathBuf;

use glissade_ranks::Ranks;

use crate::backend::setup::Setup;
use crate::error::Error;
use crate::logs::{self, Log};

/// The logs of the run that is resumed. Dropping it restores any that are still set aside.
pub(super) struct OldLogs {
    waiting: Vec<(PathBuf, Log)>,
    forwarded: Vec<ForwardedLog>,
}

pub(super) fn set_aside(setup: &Setup) -> Result<OldLogs, Error> {
    let mut old_logs = OldLogs {
        waiting: Vec::new(),
        forwarded: Vec::new(),
    };
    for name in logs::file_names(setup.adapter.participant()) {
        let path = setup.run.folder().join(&name);
        if setup.saved.logs.contains_key(&name) && Ranks::world().is_root() {
            let log = Log::open(setup.run.folder(), &name, &setup.saved.logs)?;
            logs::set_aside(&path).map_err(Error::writing(&path))?;
            old_logs.waiting.push((path, log));
        }
    }
    Ok(old_logs)
}

impl OldLogs {
    /// Restores the logs that libprecice has opened by now.
    pub(super) fn restore_opened(&mut self) -> Result<(), Error> {
        for (path, log) in std::mem::take(&mut self.waiting) {
            let Ok(source) = File::open(&path) else {
                self.waiting.push((path, log));
                continue;
            };
            logs::restore(&path).map_err(Error::writing(&path))?;
            self.forwarded.push(ForwardedLog {
                source,
                log,
                columns: Vec::new(),
            });
        }
        Ok(())
    }

    pub(super) fn start_forwarding(mut self, setup: &Setup) -> Result<LogForwarding, Error> {
        self.restore_opened()?;
        Ok(LogForwarding {
            forwarded: std::mem::take(&mut self.forwarded),
            time: setup.saved.clock.time(),
            windows: setup.saved.clock.windows,
            iterations: setup.saved.iterations,
        })
    }
}

impl Drop for OldLogs {
    fn drop(&mut self) {
        logs::restore_all();
    }
}

/// libprecice's unlinked file, and the log that its rows go to.
struct ForwardedLog {
    source: File,
    log: Log,
    columns: Vec<String>,
}

#[derive(Default)]
pub(super) struct LogForwarding {
    forwarded: Vec<ForwardedLog>,
    /// What was done before the run resumed.
    time: f64,
    windows: u64,
    iterations: u64,
}

impl LogForwarding {
    /// Passes on the new rows. libprecice flushes after each, so they are whole.
    pub(super) fn forward(&mut self) -> Result<(), Error> {
        // Any rank may be the one that writes a watch-point's log.
        if self.windows > 0 {
            Ranks::world().meet();
        }
        for forwarded in &mut self.forwarded {
            let mut text = String::new();
            let read = forwarded.source.read_to_string(&mut text);
            read.map_err(|error| {
                Error::failed(
                    format!("cannot read libprecice's log: {error}"),
                    "check the disk",
                )
            })?;
            for line in text.lines().filter(|line| !line.is_empty()) {
                let cells = line.split_whitespace();
                if forwarded.columns.is_empty() {
                    forwarded.columns = cells.map(String::from).collect();
                    forwarded.log.head(line)?;
                    continue;
                }
                // The old log ends with the row for libprecice's time zero.
                if forwarded.columns[0] == "Time"
                    && cells.clone().next().map(str::parse) == Some(Ok(0.0))
                {
                    continue;
                }
                let shifted = forwarded.columns.iter().zip(cells).map(|(column, cell)| {
                    match (column.as_str(), cell.parse::<u64>(), cell.parse::<f64>()) {
                        ("TimeWindow", Ok(count), _) => logs::integer(count + self.windows),
                        ("TotalIterations", Ok(count), _) => logs::integer(count + self.iterations),
                        ("Time", _, Ok(time)) => logs::real(time + self.time),
                        (_, Ok(count), _) => logs::integer(count),
                        _ => format!("{cell:>15}"),
                    }
                });
                forwarded.log.row(shifted)?;
            }
        }
        Ok(())
    }
}
