//! The calls to MPI. One thread at a time makes them.

use mpi::collective::SystemOperation;
use mpi::request::{Request, Scope, scope};
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;

use super::Wire;
use crate::{Parcel, Ranks};

/// libprecice may use the same communicator, and its messages have the tag 0.
const TAG: mpi::Tag = 7;

pub(super) struct Mpi;

#[inline]
fn world() -> SimpleCommunicator {
    SimpleCommunicator::world()
}

/// Gives way while it waits. MPICH's blocking calls never do: where ranks share a core with each other
/// or with the solid, each call then costs a whole time slice.
#[inline]
fn complete<'a, D: ?Sized, S: Scope<'a>>(mut request: Request<'a, D, S>) {
    while let Err(pending) = request.test() {
        request = pending;
        std::thread::yield_now();
    }
}

/// `None` if the library finds no other rank.
#[inline]
pub(super) fn join() -> Option<Ranks> {
    let (universe, _) = mpi::initialize_with_threading(mpi::Threading::Serialized)?;
    let ranks = Ranks {
        rank: world().rank() as usize,
        count: world().size() as usize,
    };
    if ranks.is_alone() {
        return None;
    }
    // Dropping it would finalise MPI, which is left to `leave`.
    std::mem::forget(universe);
    Some(ranks)
}

impl Wire for Mpi {
    #[inline]
    fn leave(&self) {
        if !mpi::environment::is_finalized() {
            // SAFETY: `join` has initialised MPI, and every method completes its requests.
            unsafe { mpi::ffi::MPI_Finalize() };
        }
    }

    #[inline]
    fn abort(&self, status: u8) {
        if !mpi::environment::is_finalized() {
            world().abort(status.into());
        }
    }

    #[inline]
    fn reduce(&self, values: &mut [f64], takes_largest: bool) {
        let operation = match takes_largest {
            true => SystemOperation::max(),
            false => SystemOperation::sum(),
        };
        let own = values.to_vec();
        scope(|it| complete(world().immediate_all_reduce_into(it, &own[..], values, operation)));
    }

    #[inline]
    fn broadcast(&self, values: &mut [f64]) {
        let world = world();
        scope(|it| {
            complete(
                world
                    .process_at_rank(0)
                    .immediate_broadcast_into(it, values),
            )
        });
    }

    #[inline]
    fn gather(&self, values: &[f64], count: usize) -> Vec<f64> {
        let mut all = vec![0.0; values.len() * count];
        scope(|it| complete(world().immediate_all_gather_into(it, values, &mut all[..])));
        all
    }

    #[inline]
    fn transpose(&self, values: &[u64]) -> Vec<u64> {
        let mut theirs = vec![0; values.len()];
        scope(|it| complete(world().immediate_all_to_all_into(it, values, &mut theirs[..])));
        theirs
    }

    #[inline]
    fn swap(&self, parcels: &mut [Parcel], meanwhile: &mut dyn FnMut()) {
        let world = world();
        scope(|scope| {
            let mut requests = Vec::with_capacity(2 * parcels.len());
            for parcel in parcels {
                let peer = world.process_at_rank(parcel.peer as mpi::Rank);
                let (incoming, outgoing) = (&mut parcel.incoming[..], &parcel.outgoing[..]);
                if !incoming.is_empty() {
                    requests.push(peer.immediate_receive_into_with_tag(scope, incoming, TAG));
                }
                if !outgoing.is_empty() {
                    requests.push(peer.immediate_send_with_tag(scope, outgoing, TAG));
                }
            }
            meanwhile();
            requests.into_iter().for_each(complete);
        });
    }
}
