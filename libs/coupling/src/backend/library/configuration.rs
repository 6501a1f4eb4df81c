//! The configuration file that libprecice is given.

use std::fs;
use std::path::PathBuf;

use coupling_config::Duration;
use glissade_ranks::Ranks;

use super::last_window::{self, LastWindow};
use crate::backend::setup::Setup;
use crate::clock::has_reached;
use crate::error::Error;
use crate::supervision;

/// The file for libprecice, which requires all participants' files to be the same byte for byte.
///
/// Another solver reads the user's own file, and a run with it can only end earlier than that says.
/// Glissade's participants each make the same copy, with the run's own length.
pub(super) fn file(setup: &Setup) -> Result<(PathBuf, Option<LastWindow>), Error> {
    let (adapter, clock, end) = (setup.adapter, setup.saved.clock, setup.run.end_time());
    let is_longer = adapter.end_time().is_some_and(|own| !has_reached(own, end));
    if !(setup.is_resumed() || is_longer || supervision::all_are_supervised()) {
        let path = adapter.config().source.path();
        if let Some(warning) = last_window::warning(adapter.config(), end) {
            supervision::complain(format_args!("warning: {warning}"));
        }
        return Ok((path.canonicalize().map_err(Error::writing(path))?, None));
    }
    let schemes = &adapter.config().schemes;
    let size = schemes[0].window_size;
    let size = size.filter(|_| schemes.iter().all(|scheme| scheme.window_size == size));
    let is_changed = setup.is_resumed() || setup.run.options().end_time.is_some();
    let (mut duration, mut short) = (None, None);
    if end.is_finite() && (is_changed || schemes.len() == 1) {
        let windows = size.map(|size| (size, last_window::whole_windows(clock.time(), end, size)));
        duration = Some(match windows {
            // A sum of windows can miss a <max-time> by rounding, which leaves a sliver of a window.
            Some((_, (count, None))) => Duration::Windows(count),
            Some((size, (count, Some(rest)))) if schemes.iter().any(last_window::is_affected) => {
                short = Some(LastWindow::new(setup, count, size / rest));
                Duration::Windows(count + 1)
            }
            _ => Duration::Time(end - clock.time()),
        });
    }
    let path = setup.run.output().join("precice-config.xml");
    let text = adapter.config().rewritten(duration, clock.windows);
    if Ranks::world().is_root() {
        fs::write(&path, text).map_err(Error::writing(&path))?;
    }
    Ok((path, short))
}
