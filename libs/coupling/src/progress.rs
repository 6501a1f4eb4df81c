//! Occasional reports of how far a run has come.

use std::time::{Duration, Instant};

use crate::supervision::{Event, Progress, is_supervised, say, send};

/// Seconds between reports to the launcher, which redraws one line, and between lines of a log.
const LAUNCHER_PERIOD: f64 = 0.2;
const PRINTED_PERIOD: f64 = 10.0;

/// The speed of the run is the mean over one to two of these: long enough to even out frames and
/// restart points, and short enough to follow a flow that changes.
const AVERAGING_TIME: Duration = Duration::from_secs(30);

/// The simulated `time` at a wall-clock `instant`.
#[derive(Clone, Copy)]
struct Mark {
    instant: Instant,
    time: f64,
}

/// Turns accepted times into occasional progress reports.
#[derive(Default)]
pub(crate) struct ProgressMeter {
    /// The older and the newer. The speed is measured from the older.
    marks: Option<[Mark; 2]>,
    reported: Option<Instant>,
}

impl ProgressMeter {
    pub(crate) fn record(&mut self, time: f64, end: f64, mean_iterations: Option<f64>) {
        let now = Instant::now();
        let mark = Mark { instant: now, time };
        let marks = self.marks.get_or_insert([mark; 2]);
        let period = if is_supervised() {
            LAUNCHER_PERIOD
        } else {
            PRINTED_PERIOD
        };
        if (now - *self.reported.get_or_insert(now)).as_secs_f64() < period {
            return;
        }
        self.reported = Some(now);
        if now - marks[1].instant > AVERAGING_TIME {
            *marks = [marks[1], mark];
        }
        let pace = (now - marks[0].instant).as_secs_f64() / (time - marks[0].time);
        let progress = Progress {
            time,
            end_time: Some(end).filter(|end| end.is_finite()),
            seconds_left: Some(pace * (end - time).max(0.0)).filter(|left| left.is_finite()),
            mean_iterations,
        };
        if !send(&Event::Progress(progress)) {
            say(progress);
        }
    }
}
