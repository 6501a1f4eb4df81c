//! What passes between a participant and whoever started it: progress, faults and requests to stop.
//!
//! The launcher sets [`SUPERVISED`] and keeps a participant's standard input open. The participant
//! then prints [`Event`]s on standard output, stops at the next window on a line of input, and exits
//! at once when that input closes. Pipes pass through any `run.sh`, and through `mpirun`.

use std::fmt::Display;
use std::io::{self, Write};
use std::sync::LazyLock;
use std::time::{Duration, Instant};
use std::{env, thread};

use glissade_ranks::Ranks;
use serde::{Deserialize, Serialize};
use signal_hook::consts::{SIGINT, SIGTERM, SIGXFSZ};
use signal_hook::iterator::Signals;

/// The environment variable that marks a supervised participant.
pub const SUPERVISED: &str = "GLISSADE_SUPERVISED";

/// The value of [`SUPERVISED`] when every participant is one of Glissade's and has the same options.
pub const ALL: &str = "all";

/// Marks the lines of a participant's output that are [`Event`]s.
const PREFIX: &str = "@glissade ";

/// Signals this close together are one request. A program sends its second within milliseconds, and
/// a person takes longer.
const REPEATED_SIGNAL: Duration = Duration::from_millis(500);

/// A participant's message to the launcher.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(tag = "event", rename_all = "snake_case")]
pub enum Event {
    /// A line for the user. All other output, such as libprecice's, goes to a log file.
    Message {
        text: String,
        is_warning: bool,
    },
    /// The partners have answered.
    Connected,
    Progress(Progress),
    /// The last window is accepted and its restart point is written.
    Finished {
        time: f64,
        stopped: bool,
    },
    /// `is_secondary` marks the loss of a partner, whose own message has the cause.
    Failed {
        message: String,
        is_secondary: bool,
    },
}

impl Event {
    /// The event on a line of a participant's output, if it is one.
    pub fn parse(line: &str) -> Option<Self> {
        serde_json::from_str(line.split_once(PREFIX)?.1).ok()
    }
}

/// How far a run has come. It displays as one line.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    pub time: f64,
    pub end_time: Option<f64>,
    /// At the recent pace.
    pub seconds_left: Option<f64>,
    pub mean_iterations: Option<f64>,
}

impl Display for Progress {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "t = {}", short(self.time))?;
        if let Some(end) = self.end_time {
            write!(f, " of {} ({:.0} %)", short(end), 100.0 * self.time / end)?;
        }
        if let Some(iterations) = self.mean_iterations {
            write!(f, ", {iterations:.1} iterations a window")?;
        }
        match self.seconds_left {
            Some(seconds) => write!(f, ", {} left", duration(seconds)),
            None => Ok(()),
        }
    }
}

/// A simulated time, to six significant digits.
pub fn short(time: f64) -> f64 {
    format!("{time:.5e}").parse().unwrap_or(time)
}

/// A wall-clock time in its two largest units, such as `3 min 20 s`.
pub fn duration(seconds: f64) -> String {
    match seconds.round() as u64 {
        s @ ..60 => format!("{s} s"),
        s @ ..3600 => format!("{} min {} s", s / 60, s % 60),
        s @ ..86_400 => format!("{} h {} min", s / 3600, s / 60 % 60),
        s => format!("{} d {} h", s / 86_400, s / 3600 % 24),
    }
}

/// Prints a line for the user. Unlike `println!`, it passes through the launcher, and it does not
/// panic on a closed pipe or a full disk. Of several ranks, only the root prints.
pub fn say(line: impl Display) {
    if Ranks::world().is_root() {
        tell(io::stdout(), line.to_string(), false);
    }
}

/// [`say`] for standard error.
pub fn complain(line: impl Display) {
    if Ranks::world().is_root() {
        tell(io::stderr(), line.to_string(), true);
    }
}

/// Prints on any rank: through the launcher if there is one, and else to `stream`.
pub(crate) fn tell(mut stream: impl Write, text: String, is_warning: bool) {
    if is_supervised() {
        send(&Event::Message { text, is_warning });
    } else {
        let _ = stream.write_all((text + "\n").as_bytes());
    }
}

/// Calls `handler` from a thread of its own on Ctrl-C or SIGTERM. Its argument says whether the user
/// insists: `timeout` and batch systems send the same signal twice in a row, which is not that.
pub fn on_interrupt(mut handler: impl FnMut(bool) + Send + 'static) -> io::Result<()> {
    // Catching SIGXFSZ turns a file-size limit into an error that names the file.
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGXFSZ])?;
    let mut first = None;
    thread::Builder::new().spawn(move || {
        for _ in signals.forever().filter(|&signal| signal != SIGXFSZ) {
            let first = first.get_or_insert_with(Instant::now);
            handler(first.elapsed() > REPEATED_SIGNAL);
        }
    })?;
    Ok(())
}

static MODE: LazyLock<Option<String>> = LazyLock::new(|| env::var(SUPERVISED).ok());

pub(crate) fn is_supervised() -> bool {
    MODE.is_some()
}

#[cfg(feature = "precice")]
pub(crate) fn all_are_supervised() -> bool {
    MODE.as_deref() == Some(ALL)
}

/// Tells the launcher. False if there is none. Ranks other than the root send only failures.
pub(crate) fn send(event: &Event) -> bool {
    if is_supervised()
        && (Ranks::world().is_root() || matches!(event, Event::Failed { .. }))
        && let Ok(json) = serde_json::to_string(event)
    {
        let _ = io::stdout().write_all(format!("{PREFIX}{json}\n").as_bytes());
    }
    is_supervised()
}
