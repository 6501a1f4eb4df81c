//! Gauges: the height of a fluid above a point, and the pressure there.

use glissade_geometry::{Vector, unit};

use super::View;
use crate::physics::kernel::{SUPPORT, sigma};
use crate::physics::particles::Real;

/// Below this Σ V W a place is dry. It is 1 in the bulk, and about 1/8 in a wet corner in 3D.
const DRY: f64 = 0.1;

/// Samples along a gauge for each h.
const SAMPLES: f64 = 2.0;

#[derive(Clone, Copy)]
pub(crate) struct Gauge<const D: usize> {
    pub at: Vector<D>,
    /// The phase whose height is measured.
    pub phase: u8,
}

impl<R: Real, const D: usize> View<'_, R, D> {
    /// The pressure at a gauge; zero where there is no fluid.
    pub(crate) fn gauge_pressure(&self, at: &Vector<D>) -> f64 {
        let (model, mut sums) = (self.model, [0.0; 2]);
        let b = model.body_force.at(at, self.progress.time) * model.h;
        self.for_each_visible(at, |slot, offset, weight| {
            // At a wall all particles lie on one side, so each is carried to the gauge's level.
            let sample = self.sample(slot);
            sums[0] += weight;
            sums[1] += weight * (sample.pressure - sample.density * b.dot(&offset));
        });
        model.ranks.sum(&mut sums);
        if sums[0] * sigma(D) * self.progress.volume > DRY {
            sums[1] / sums[0]
        } else {
            0.0
        }
    }

    /// A shaken tank's gauge stays upright: it follows the axis nearest to the first body force.
    pub(super) fn upwards(&self, at: &Vector<D>) -> Vector<D> {
        let down = self.model.body_force.at(at, 0.0);
        let axis = if down.norm() > 0.0 {
            down.iamax()
        } else {
            D - 1
        };
        if down[axis] > 0.0 {
            -unit(axis)
        } else {
            unit(axis)
        }
    }

    /// The height of the phase's highest surface above the gauge; zero where there is no such fluid.
    pub(crate) fn gauge_height(&self, gauge: &Gauge<D>) -> f64 {
        let model = self.model;
        let scale = sigma(D) * self.progress.volume;
        let (up, bounds) = (self.upwards(&gauge.at), &model.domain.bounds);
        let axis = up.iamax();
        let room = (up.dot(&(bounds.max - gauge.at))).max(up.dot(&(bounds.min - gauge.at)));
        let beyond = if model.domain.periodic[axis] {
            0.0
        } else {
            SUPPORT
        };
        let pitch = model.h / SAMPLES;
        let mut sums = vec![0.0; 1 + ((room / model.h + beyond) * SAMPLES) as usize];
        for (k, fill) in sums.iter_mut().enumerate() {
            self.for_each_visible(&(gauge.at + up * (k as f64 * pitch)), |slot, _, weight| {
                if self.particles.phase.or_first(slot) == gauge.phase {
                    *fill += scale * weight;
                }
            });
        }
        model.ranks.sum(&mut sums);
        highest_edge(&sums) * pitch
    }
}

/// The last place, in samples, at which `fill` falls to half of its largest value.
fn highest_edge(fill: &[f64]) -> f64 {
    let half = 0.5 * fill.iter().copied().fold(0.0, f64::max);
    match fill
        .iter()
        .rposition(|&value| value > half && 2.0 * half > DRY)
    {
        Some(k) if k + 1 < fill.len() => k as f64 + (fill[k] - half) / (fill[k] - fill[k + 1]),
        Some(k) => k as f64,
        None => 0.0,
    }
}
