//! How two participants find each other: one publishes its address in a folder that both see.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use coupling_config::Link;

use crate::error::Error;
use crate::supervision::{self, say};

/// Seconds to wait for a partner by default: time enough to start it by hand in another terminal.
pub(super) const DEFAULT_TIMEOUT: f64 = 120.0;

/// Participants that are started together connect within these seconds, and nothing is printed.
const SILENT_WAIT: f64 = 3.0;

/// The pause between two looks for the partner is this share of the wait so far, within the limits
/// in seconds below. A quick start is then not delayed, and a long wait costs nothing.
const PAUSE_SHARE: f64 = 0.1;
const SHORTEST_PAUSE: f64 = 0.001;
const LONGEST_PAUSE: f64 = 0.05;

/// The wait for the partner of one `<m2n:...>`.
pub(super) struct Rendezvous {
    pub partner: String,
    /// Whether this side listens, and publishes its address.
    pub listens: bool,
    /// Where the address is published.
    pub folder: PathBuf,
    timeout: f64,
    begun: Instant,
    has_reported_wait: bool,
}

impl Rendezvous {
    /// For the participant `name`, which works in `folder`. `None` if the link is not one of its own.
    pub(super) fn new(link: &Link, name: &str, folder: &Path, timeout: f64) -> Option<Self> {
        // In libprecice it is the `connector` that listens, and the embedded back end follows.
        let listens = link.connector == name;
        let partner = if listens {
            &link.acceptor
        } else {
            &link.connector
        };
        (listens || link.acceptor == name).then(|| Self {
            partner: partner.clone(),
            listens,
            folder: link.address_folder(folder),
            timeout,
            begun: Instant::now(),
            has_reported_wait: false,
        })
    }

    /// Sleeps a moment, or fails if the partner has had its time.
    pub(super) fn wait(&mut self) -> Result<(), Error> {
        let waited = self.begun.elapsed().as_secs_f64();
        let (partner, folder) = (&self.partner, self.folder.display());
        if waited > self.timeout {
            let waited = supervision::duration(self.timeout);
            return Err(Error::failed(
                format!(
                    "`{partner}` has not started, or not connected through {folder}, in {waited}"
                ),
                "start it with the same back end and exchange-directory, use `glissade run`, or \
                 allow more time with --connect-timeout",
            ));
        }
        if waited > SILENT_WAIT && !std::mem::replace(&mut self.has_reported_wait, true) {
            say(format_args!("waiting for `{partner}` to start"));
        }
        let pause = (PAUSE_SHARE * waited).clamp(SHORTEST_PAUSE, LONGEST_PAUSE);
        std::thread::sleep(Duration::from_secs_f64(pause));
        Ok(())
    }

    /// Removes the folder, and `precice-run` too if that leaves it empty.
    pub(super) fn clear(&self) {
        let _ = std::fs::remove_dir_all(&self.folder);
        let _ = self.folder.parent().map(std::fs::remove_dir);
    }

    pub(super) fn report_stale_address(&self) {
        let folder = self.folder.display();
        say(format_args!(
            "removed the stale address that an earlier run left in {folder}"
        ));
    }
}
