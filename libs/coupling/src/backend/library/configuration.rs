//! The configuration file that libprecice is given.

use std::fs;
use std::path::PathBuf;

use coupling_config::Duration;
use glissade_ranks::Ranks;

use crate::backend::setup::Setup;
use crate::clock::has_reached;
use crate::error::Error;
use crate::supervision;

/// The file for libprecice, which requires all participants' files to be the same byte for byte.
///
/// Another solver reads the user's own file, and a run with it can only end earlier than that says.
/// Glissade's participants each make the same copy, with the run's own length.
pub(super) fn file(setup: &Setup) -> Result<PathBuf, Error> {
    let (adapter, clock, end) = (setup.adapter, setup.saved.clock, setup.run.end_time());
    let is_longer = adapter.end_time().is_some_and(|own| !has_reached(own, end));
    if !(setup.is_resumed() || is_longer || supervision::all_are_supervised()) {
        let path = adapter.config().source.path();
        return path.canonicalize().map_err(Error::writing(path));
    }
    let schemes = &adapter.config().schemes;
    let size = schemes[0].window_size;
    let size = size.filter(|_| schemes.iter().all(|scheme| scheme.window_size == size));
    let left = end - clock.time();
    // A sum of windows can miss a <max-time> by rounding, which leaves a sliver of a window.
    let whole = size
        .map(|size| ((left / size).round(), size))
        .filter(|&(count, size)| {
            let reached = clock.time() + count * size;
            has_reached(reached, end) && has_reached(end, reached)
        });
    let duration = match whole {
        Some((count, _)) => Duration::Windows(count as u64),
        None => Duration::Time(left),
    };
    let is_changed = setup.is_resumed() || setup.run.options().end_time.is_some();
    let duration = Some(duration).filter(|_| end.is_finite() && (is_changed || schemes.len() == 1));
    let path = setup.run.output().join("precice-config.xml");
    let text = adapter.config().rewritten(duration, clock.windows);
    if Ranks::world().is_root() {
        fs::write(&path, text).map_err(Error::writing(&path))?;
    }
    Ok(path)
}
