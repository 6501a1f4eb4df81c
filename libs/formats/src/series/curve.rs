//! The function through the samples of a series.

use schemars::JsonSchema;
use serde::Deserialize;

/// The spline's equations are diagonally dominant by a factor of two, so each sweep gains a bit.
const SPLINE_SWEEPS: u32 = f64::MANTISSA_DIGITS;

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Interpolation {
    /// Straight from row to row.
    #[default]
    Linear,
    /// Each value holds until the next row.
    Step,
    /// A continuous slope, and never beyond the two rows on either side (PCHIP).
    Cubic,
    /// A continuous curvature too, as the displacement of a wall needs. It may overshoot.
    Spline,
}

#[derive(Debug, PartialEq)]
pub(super) struct Curve {
    /// Two or more, rising. Those of a periodic curve span one period.
    times: Vec<f64>,
    values: Vec<f64>,
    /// At each time; none for the interpolations that are not cubic.
    slopes: Vec<f64>,
    interpolation: Interpolation,
    period: Option<f64>,
}

/// The stretch between two samples.
#[derive(Clone, Copy)]
struct Interval {
    start: usize,
    length: f64,
    secant: f64,
}

impl Curve {
    pub(super) fn new(
        mut times: Vec<f64>,
        mut values: Vec<f64>,
        interpolation: Interpolation,
        period: Option<f64>,
    ) -> Self {
        let last = times[times.len() - 1];
        if let Some(period) = period.filter(|&it| it > last - times[0] && times[0] + it > last) {
            times.push(times[0] + period);
            values.push(values[0]);
        }
        let mut curve = Self {
            times,
            values,
            slopes: Vec::new(),
            interpolation,
            period,
        };
        curve.slopes = match interpolation {
            Interpolation::Linear | Interpolation::Step => Vec::new(),
            Interpolation::Cubic => curve.monotone_slopes(),
            Interpolation::Spline => curve.spline_slopes(),
        };
        curve
    }

    fn interval(&self, start: usize) -> Interval {
        let length = self.times[start + 1] - self.times[start];
        Interval {
            start,
            length,
            secant: (self.values[start + 1] - self.values[start]) / length,
        }
    }

    /// The intervals before and after a sample, or the only one at an end.
    fn around(&self, sample: usize) -> Result<[Interval; 2], Interval> {
        let last = self.times.len() - 1;
        match self.period {
            None if sample == 0 => Err(self.interval(0)),
            None if sample == last => Err(self.interval(last - 1)),
            _ => Ok([sample + last - 1, sample].map(|start| self.interval(start % last))),
        }
    }

    /// Fritsch and Butland's weighted harmonic mean of the secants.
    fn monotone_slopes(&self) -> Vec<f64> {
        let slope = |sample| match self.around(sample) {
            Err(only) => only.secant,
            Ok([a, b]) if a.secant * b.secant > 0.0 => {
                let weights = [a.length + 2.0 * b.length, 2.0 * a.length + b.length];
                (weights[0] + weights[1]) / (weights[0] / a.secant + weights[1] / b.secant)
            }
            Ok(_) => 0.0,
        };
        (0..self.times.len()).map(slope).collect()
    }

    /// Of the natural or the periodic spline, by Gauss-Seidel sweeps.
    fn spline_slopes(&self) -> Vec<f64> {
        let mut slopes = vec![0.0; self.times.len()];
        for _ in 0..SPLINE_SWEEPS {
            for sample in 0..slopes.len() {
                slopes[sample] = match self.around(sample) {
                    Err(only) => {
                        let other = only.start + usize::from(sample == 0);
                        (3.0 * only.secant - slopes[other]) / 2.0
                    }
                    Ok([a, b]) => {
                        let before = b.length * (3.0 * a.secant - slopes[a.start]);
                        let after = a.length * (3.0 * b.secant - slopes[b.start + 1]);
                        (before + after) / (2.0 * (a.length + b.length))
                    }
                };
            }
        }
        slopes
    }

    /// The value, with its first and second derivatives. At a sample they are those just after it.
    pub(super) fn at(&self, time: f64) -> [f64; 3] {
        let (first, last) = (self.times[0], self.times.len() - 1);
        let time = match self.period {
            Some(period) => first + (time - first).rem_euclid(period),
            None if time < first => return [self.values[0], 0.0, 0.0],
            None if time >= self.times[last] => return [self.values[last], 0.0, 0.0],
            None => time,
        };
        if time.is_nan() {
            return [f64::NAN; 3];
        }
        let Interval {
            start,
            length,
            secant,
        } = self.interval(self.times[1..last].partition_point(|&it| it <= time));
        let (value, since) = (self.values[start], time - self.times[start]);
        match self.interpolation {
            Interpolation::Step => [value, 0.0, 0.0],
            Interpolation::Linear => [value + secant * since, secant, 0.0],
            Interpolation::Cubic | Interpolation::Spline => {
                let (slope, next) = (self.slopes[start], self.slopes[start + 1]);
                let square = (3.0 * secant - 2.0 * slope - next) / length;
                let cube = (slope + next - 2.0 * secant) / (length * length);
                [
                    value + since * (slope + since * (square + since * cube)),
                    slope + since * (2.0 * square + 3.0 * since * cube),
                    2.0 * square + 6.0 * since * cube,
                ]
            }
        }
    }
}
