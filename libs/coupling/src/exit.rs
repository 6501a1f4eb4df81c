//! The end of a participant's process: its last message and its exit status.

use std::io;
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use glissade_ranks::Ranks;

use crate::error::Error;
use crate::logs;
use crate::supervision::{self, Event};

/// How long another rank leaves it to the root to report an error. Ranks keep step with each other,
/// so the root meets a common error well within this time.
const WAIT_FOR_ROOT: Duration = Duration::from_secs(1);

static STOPPED: AtomicBool = AtomicBool::new(false);
static TIME: AtomicU64 = AtomicU64::new(f64::NAN.to_bits());

/// The last line of a participant's `main`: reports the error, if any, and gives the exit status.
/// A run that was stopped before its end has status 1.
///
/// It also ends the participant's other ranks, if it has any.
pub fn exit_status(result: Result<(), Error>) -> ExitCode {
    let ranks = Ranks::world();
    ExitCode::from(match result {
        Ok(()) => {
            ranks.finish();
            u8::from(was_stopped() && ranks.is_root())
        }
        Err(error) if ranks.is_alone() => report(&error),
        Err(error) => {
            // Most errors strike all ranks. The root then reports it, and ends the others unheard.
            if !ranks.is_root() {
                std::thread::sleep(WAIT_FOR_ROOT);
            }
            ranks.abort(report(&error))
        }
    })
}

/// Ends the process from a thread other than the one that is blocked or computing.
pub(crate) fn abort(error: &Error) -> ! {
    logs::restore_all();
    std::process::exit(report(error).into())
}

fn report(error: &Error) -> u8 {
    let message = match (error, time()) {
        (Error::Input(_), _) | (_, None) => error.to_string(),
        (_, Some(time)) => format!("after t = {}: {error}", supervision::short(time)),
    };
    let message = match Ranks::world().rank() {
        0 => message,
        rank => format!("on rank {rank}: {message}"),
    };
    let event = Event::Failed {
        message: message.clone(),
        is_secondary: matches!(error, Error::PartnerLost(_)),
    };
    if !supervision::send(&event) {
        supervision::tell(io::stderr(), format!("error: {message}"), true);
    }
    error.status()
}

/// Records that the run was stopped on request, before its end.
pub(crate) fn mark_stopped() {
    STOPPED.store(true, Relaxed);
}

pub(crate) fn was_stopped() -> bool {
    STOPPED.load(Relaxed)
}

/// Records the last accepted time, for error messages.
pub(crate) fn set_time(time: f64) {
    TIME.store(time.to_bits(), Relaxed);
}

fn time() -> Option<f64> {
    Some(f64::from_bits(TIME.load(Relaxed))).filter(|time| !time.is_nan())
}
