//! What a participant needs of a back end, once it is connected.

use crate::error::Error;

/// What follows a call of [`crate::Coupling::advance`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// The window goes on.
    Inside,
    /// The window has not converged: go back to the state at its start.
    Repeat,
    /// The window is final: write output, then call [`crate::Coupling::accept`].
    Accepted,
}

/// A connected back end. Values are those of a whole mesh.
pub(crate) trait Connection {
    /// Zero once the back end's own end is reached.
    fn window_left(&self) -> Result<f64, Error>;

    fn read(&mut self, mesh: &str, data: &str, after: f64, values: &mut [f64])
    -> Result<(), Error>;

    fn write(&mut self, mesh: &str, data: &str, values: &[f64]) -> Result<(), Error>;

    /// `is_last` says that `dt` is all of [`window_left`](Self::window_left).
    fn advance(&mut self, dt: f64, is_last: bool) -> Result<Step, Error>;

    /// The coordinates of another participant's mesh, where the configuration lets them be seen.
    fn received_vertices(&self, _mesh: &str) -> Option<Vec<f64>> {
        None
    }

    /// The Aitken factor that the next window starts from, where the back end can restore it.
    fn relaxation(&self) -> Option<f64> {
        None
    }

    /// Whether a partner cannot finish the accepted window before it has data for the next.
    fn partner_awaits_next_window(&self) -> bool {
        false
    }

    /// Ends a run that has not failed.
    fn close(&mut self) {}
}

/// Stands in before the connection, and in a resumed run that has nothing left to do.
pub(crate) struct Unconnected;

impl Connection for Unconnected {
    fn window_left(&self) -> Result<f64, Error> {
        Ok(0.0)
    }

    fn read(&mut self, _: &str, _: &str, _: f64, _: &mut [f64]) -> Result<(), Error> {
        Ok(())
    }

    fn write(&mut self, _: &str, _: &str, _: &[f64]) -> Result<(), Error> {
        Ok(())
    }

    fn advance(&mut self, _: f64, _: bool) -> Result<Step, Error> {
        let cause = "`advance` was called without a connection";
        Err(Error::failed(cause, "this is a bug; please report it"))
    }
}

/// The error for a connection to `partners` that has broken.
pub(crate) fn connection_lost(partners: &str, detail: impl std::fmt::Display) -> Error {
    Error::PartnerLost(format!(
        "the connection to {partners} is lost ({detail})\n  help: its own output has the cause; \
         once that is corrected, continue with --resume"
    ))
}
