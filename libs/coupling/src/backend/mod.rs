//! The two back ends, behind one interface.

mod embedded;
#[cfg(feature = "precice")]
mod library;
mod rendezvous;
mod setup;
mod through_root;

use coupling_config::{Adapter, Constraint, Direction};
use glissade_formats::InputError;
use glissade_ranks::{Ranks, TwoMpis};

pub(crate) use self::setup::{MeshGeometry, Setup};
use crate::connection::Connection;
use crate::error::Error;
use crate::options::{Backend, RunOptions};

/// The back end that `options` choose in this build, once it is known to be able to run the adapter's
/// configuration.
pub(crate) fn select(options: &RunOptions, adapter: &Adapter) -> Result<Backend, InputError> {
    match (options.backend, cfg!(feature = "precice")) {
        (Some(Backend::Embedded), _) | (None, false) => {
            embedded::check(adapter.config()).map(|()| Backend::Embedded)
        }
        (_, true) => match TwoMpis::find() {
            Some(clash) => Err(InputError::new(clash.to_string()).remedy(clash.remedy())),
            None => check_parallel(adapter).map(|()| Backend::Precice),
        },
        (Some(Backend::Precice), false) => {
            Err(InputError::new("this build has no libprecice back end")
                .remedy("install libprecice 3.2 to 3.4, and build again with scripts/install.sh")
                .remedy("or use `--backend embedded`"))
        }
    }
}

/// Waits for the partners.
pub(crate) fn connect(backend: Backend, setup: &Setup) -> Result<Box<dyn Connection>, Error> {
    match backend {
        #[cfg(feature = "precice")]
        Backend::Precice => Ok(Box::new(library::Library::connect(setup)?)),
        _ if Ranks::world().is_alone() => Ok(Box::new(embedded::Embedded::connect(setup)?)),
        _ => Ok(Box::new(through_root::ThroughRoot::new(|| {
            embedded::Embedded::connect(setup)
        })?)),
    }
}

/// Refuses the mappings that libprecice cannot compute on several ranks.
fn check_parallel(adapter: &Adapter) -> Result<(), InputError> {
    let mut mappings = adapter.participant().mappings.iter();
    let refused = mappings.find(|it| {
        !matches!(
            (it.direction, it.constraint),
            (Direction::Read, Constraint::Consistent)
                | (Direction::Write, Constraint::Conservative)
        )
    });
    match refused.filter(|_| !Ranks::world().is_alone()) {
        None => Ok(()),
        Some(mapping) => Err((adapter.config().source)
            .error_at(mapping.span.clone(), "libprecice cannot compute this mapping on several ranks")
            .remedy("there, a mapping reads consistently or writes conservatively: move it to the partner, with the other direction")),
    }
}
