//! A continuous change-over between two regimes.

/// 0 before `from`, 1 after `to`, and linear between.
#[derive(Clone, Copy)]
pub(crate) struct Ramp {
    pub from: f64,
    pub to: f64,
}

impl Ramp {
    #[inline]
    pub(crate) fn at(self, value: f64) -> f64 {
        ((value - self.from) / (self.to - self.from)).clamp(0.0, 1.0)
    }
}
