//! Simulated time, counted in windows so that no rounding error builds up.

use serde::{Deserialize, Serialize};

/// Two lengths of time this close, relative to their size, are the same.
pub(crate) const TOLERANCE: f64 = 1e-9;

/// The rounding that a sum of steps may have gathered, relative to the end time.
const END_TOLERANCE: f64 = 1e-12;

/// Whether a run at `time` has come to its `end`.
pub(crate) fn has_reached(time: f64, end: f64) -> bool {
    time >= end * (1.0 - END_TOLERANCE)
}

/// The end of the last accepted window.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Clock {
    pub windows: u64,
    /// Since this window and time, every window has had the length `size`.
    base: (u64, f64),
    size: f64,
}

impl Clock {
    pub(crate) fn time(&self) -> f64 {
        self.base.1 + (self.windows - self.base.0) as f64 * self.size
    }

    pub(crate) fn tick(&mut self, length: f64) {
        if (length - self.size).abs() > TOLERANCE * length {
            self.base = (self.windows, self.time());
            self.size = length;
        }
        self.windows += 1;
    }

    /// The length of the next window: `size`, unless the run's `end` cuts it short.
    pub(crate) fn next_window(&self, size: f64, end: f64) -> f64 {
        let is_cut = !has_reached(end, self.time() + size);
        if is_cut { end - self.time() } else { size }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_million_windows_end_on_time_and_a_short_one_follows() {
        let (mut clock, end) = (Clock::default(), 1000.0004);
        while !has_reached(clock.time(), end) {
            clock.tick(clock.next_window(1e-3, end));
            assert!(clock.windows != 1_000_000 || clock.time() == 1000.0);
        }
        assert_eq!((clock.windows, clock.time()), (1_000_001, end));
    }
}
