//! Requests to stop a run, by a signal or from the launcher.

use std::sync::Once;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::{io, thread};

use glissade_ranks::Ranks;

use crate::error::Error;
use crate::exit::abort;
use crate::logs;
use crate::supervision::{complain, is_supervised, on_interrupt};

static STOP_REQUESTED: AtomicBool = AtomicBool::new(false);
static CONNECTING: AtomicBool = AtomicBool::new(false);

/// Starts listening for requests to stop.
pub(crate) fn listen() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        if let Err(error) = on_interrupt(request_stop) {
            complain(format_args!("warning: Ctrl-C will not be caught: {error}"));
        }
        // `mpirun` gives its input to the root alone.
        if is_supervised() && Ranks::world().is_root() {
            thread::spawn(|| {
                for _ in io::stdin().lines().map_while(Result::ok) {
                    request_stop(false);
                }
                // `mpirun` closes it too when any rank has ended, and that is the cause to report.
                if !Ranks::world().is_alone() {
                    logs::restore_all();
                    std::process::exit(1);
                }
                abort(&Error::PartnerLost("the launcher has gone".to_owned()));
            });
        }
    });
}

fn request_stop(insists: bool) {
    if insists || CONNECTING.load(Relaxed) {
        abort(&Error::PartnerLost("interrupted".to_owned()));
    }
    if !STOP_REQUESTED.swap(true, Relaxed) && !is_supervised() {
        complain("stopping with a restart point; interrupt again to stop at once");
    }
}

pub(crate) fn stop_is_requested() -> bool {
    STOP_REQUESTED.load(Relaxed)
}

/// Runs `connect`. Meanwhile there is nothing to save, so a request to stop ends the process.
pub(crate) fn interruptible<T>(connect: impl FnOnce() -> T) -> T {
    CONNECTING.store(true, Relaxed);
    if stop_is_requested() {
        request_stop(true);
    }
    let result = connect();
    CONNECTING.store(false, Relaxed);
    result
}
