//! A range of numbers with round ticks.

pub(super) struct Axis {
    pub low: f64,
    pub high: f64,
    pub step: f64,
}

impl Axis {
    /// An axis over `values`, with `slack` of their range free at each end.
    pub(super) fn over(values: impl Iterator<Item = f64>, slack: f64) -> Self {
        let (low, high) = values
            .fold(None, |all, x| {
                all.map_or(Some((x, x)), |(low, high): (f64, f64)| {
                    Some((low.min(x), high.max(x)))
                })
            })
            .unwrap_or_default();
        let margin = match high - low {
            range if range > 1e-9 * high.abs().max(1e-200) => slack * range,
            _ if high.abs() < 1e-200 => 1.0,
            _ => 0.1 * high.abs(),
        };
        Self::between(low - margin, high + margin, 6.0)
    }

    /// An axis with at most this many `intervals` between its ticks.
    pub(super) fn between(low: f64, high: f64, intervals: f64) -> Self {
        let rough = ((high - low) / intervals)
            .max(1e-12 * high.abs())
            .max(1e-300);
        let power = 10_f64.powf(rough.log10().floor());
        let step = [1.0, 2.0, 5.0]
            .into_iter()
            .find(|m| m * power >= rough)
            .unwrap_or(10.0)
            * power;
        Self { low, high, step }
    }

    pub(super) fn ticks(&self) -> impl Iterator<Item = (f64, String)> {
        let numbers = (self.low / self.step - 1e-6).ceil() as i64
            ..=(self.high / self.step + 1e-6).floor() as i64;
        numbers.map(|number| {
            let value = number as f64 * self.step;
            let rounded = format!("{value:.11e}").parse().unwrap_or(value);
            let is_plain = value == 0.0 || (1e-4..1e6).contains(&value.abs());
            (
                value,
                if is_plain {
                    format!("{rounded}")
                } else {
                    format!("{rounded:e}")
                },
            )
        })
    }

    pub(super) fn place(&self, value: f64, from: f64, to: f64) -> f64 {
        from + (to - from) * (value - self.low) / (self.high - self.low)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_values_get_a_few_round_ticks() {
        let labels = |values: &[f64]| {
            let axis = Axis::over(values.iter().copied(), 0.0);
            axis.ticks().map(|tick| tick.1).collect::<Vec<_>>()
        };
        assert_eq!(
            labels(&[0.0, 0.5]),
            ["0", "0.1", "0.2", "0.3", "0.4", "0.5"]
        );
        for values in [
            &[][..],
            &[0.0],
            &[7.0, 7.0],
            &[-1e299, 1e299],
            &[0.0, 1e-320],
            &[1e3, 1e3 + 1e-4],
        ] {
            assert!((2..=7).contains(&labels(values).len()), "{values:?}");
        }
    }
}
