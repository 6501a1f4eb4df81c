//! What carries values between ranks.
//!
//! Cargo turns the feature `mpi` on for every executable of a build once the fluid has it. So MPI is
//! reached only through the object that [`join`] installs, and all code that calls it is `#[inline]`:
//! it is compiled into the crate that calls `Ranks::start`, and the others link no MPI library.

#[cfg(feature = "mpi")]
mod mpi;

use std::sync::OnceLock;

use crate::{NoMpi, Parcel, Ranks};

pub(crate) trait Wire: Sync {
    fn leave(&self);

    /// Ends all ranks. It returns if they have been left already.
    fn abort(&self, status: u8);

    fn reduce(&self, values: &mut [f64], takes_largest: bool);

    fn broadcast(&self, values: &mut [f64]);

    fn gather(&self, values: &[f64], count: usize) -> Vec<f64>;

    /// Entry r of the result is this rank's entry of rank r's `values`.
    fn transpose(&self, values: &[u64]) -> Vec<u64>;

    /// Calls `meanwhile` once, while the parcels travel.
    fn swap(&self, parcels: &mut [Parcel], meanwhile: &mut dyn FnMut());
}

static WIRE: OnceLock<&dyn Wire> = OnceLock::new();

#[cfg(feature = "mpi")]
#[inline]
pub(crate) fn join(place: Ranks) -> Result<Ranks, NoMpi> {
    let ranks = mpi::join().ok_or(NoMpi { place })?;
    WIRE.get_or_init(|| &mpi::Mpi);
    // A rank that unwinds would leave the others waiting for it.
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        ranks.abort(101);
    }));
    Ok(ranks)
}

#[cfg(not(feature = "mpi"))]
pub(crate) fn join(place: Ranks) -> Result<Ranks, NoMpi> {
    Err(NoMpi { place })
}

/// `None` in a process that is alone.
pub(crate) fn joined() -> Option<&'static dyn Wire> {
    WIRE.get().copied()
}

pub(crate) fn get() -> &'static dyn Wire {
    joined().expect("only `join` makes several ranks")
}
