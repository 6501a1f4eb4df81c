//! How two participants find each other: one publishes its address in a folder that both see.

use std::path::PathBuf;
use std::time::{Duration, Instant};

use coupling_config::Link;

use super::setup::Setup;
use crate::agreement::Partners;
use crate::error::Error;
use crate::supervision::{self, complain, say};

/// Seconds to wait for a partner by default: time enough to start it by hand in another terminal.
const DEFAULT_TIMEOUT: f64 = 120.0;

/// Participants that are started together connect within these seconds, and nothing is printed.
const SILENT_WAIT: f64 = 3.0;

/// The pause between two looks for the partner is this share of the wait so far, within the limits
/// in seconds below. A quick start is then not delayed, and a long wait costs nothing.
const PAUSE_SHARE: f64 = 0.1;
const SHORTEST_PAUSE: f64 = 0.001;
const LONGEST_PAUSE: f64 = 0.05;

/// The wait for the partner of one `<m2n:...>`.
pub(super) struct Rendezvous<'a> {
    pub partner: String,
    /// Whether this side listens, and publishes its address.
    pub listens: bool,
    /// Where the address is published.
    pub folder: PathBuf,
    partners: Option<&'a Partners>,
    /// Why the partner is unlikely to come.
    doubt: Option<String>,
    timeout: f64,
    begun: Instant,
    has_reported_wait: bool,
}

impl<'a> Rendezvous<'a> {
    /// One for each link that the participant has.
    pub(super) fn all(setup: &Setup<'a>) -> Vec<Self> {
        let links = setup.adapter.config().links.iter().enumerate();
        let own = links.filter(|(_, link)| link.joins(setup.adapter.name()));
        own.map(|(index, link)| Self::new(setup, index, link))
            .collect()
    }

    fn new(setup: &Setup<'a>, index: usize, link: &Link) -> Self {
        let (config, own_folder) = (setup.adapter.config(), setup.run.folder());
        // In libprecice it is the `connector` that listens, and the embedded back end follows.
        let listens = link.connector == setup.adapter.name();
        let partner = if listens {
            &link.acceptor
        } else {
            &link.connector
        };
        // The restart folder lies beside the configuration.
        let is_private = link.exchange_directory.is_relative()
            && link.run_folder(own_folder).starts_with(own_folder)
            && !link.exchange_directory.starts_with("..")
            && !setup.run.restart_folder().starts_with(own_folder);
        let doubt = is_private.then(|| {
            let cause = format!(
                "`{partner}` is found only if it works in {} too",
                own_folder.display()
            );
            config.exchange_error(index, cause).to_string()
        });
        Self {
            partner: partner.clone(),
            listens,
            folder: link.address_folder(own_folder),
            partners: setup.partners,
            doubt,
            timeout: setup
                .run
                .options()
                .connect_timeout
                .unwrap_or(DEFAULT_TIMEOUT),
            begun: Instant::now(),
            has_reported_wait: false,
        }
    }

    /// Fails if a partner has started with which the run cannot succeed.
    pub(super) fn refuse_conflicts(&self) -> Result<(), Error> {
        self.partners.map_or(Ok(()), Partners::refuse_conflicts)
    }

    /// Sleeps a moment, or fails if the partner has had its time.
    pub(super) fn wait(&mut self) -> Result<(), Error> {
        self.refuse_conflicts()?;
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
            if let Some(doubt) = &self.doubt {
                complain(format_args!("warning: {doubt}"));
            }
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
