//! Means over time of the stresses on the walls.

use glissade_formats::output::vtk::Grid;
use glissade_geometry::Vector;
use serde::{Deserialize, Serialize};

use super::wall_frames::Drawing;
use crate::physics::{Composite, Real};

/// The fewest steps between two samples. One costs up to a few steps.
const LEAST_STEPS: u64 = 25;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct WallMeans<const D: usize> {
    duration: f64,
    last_step: u64,
    /// For each node that is drawn.
    integrals: Vec<Integrals<D>>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
struct Integrals<const D: usize> {
    pressure: f64,
    shear: Vector<D>,
    magnitude: f64,
}

impl<const D: usize> Integrals<D> {
    fn zero() -> Self {
        Self {
            pressure: 0.0,
            shear: Vector::zeros(),
            magnitude: 0.0,
        }
    }
}

impl<const D: usize> WallMeans<D> {
    /// Takes a sample if one is due. It stands for the time since the last, or since `start`.
    pub(super) fn add<R: Real>(
        &mut self,
        drawing: &Drawing<D>,
        flow: &Composite<R, D>,
        start: f64,
    ) {
        let span = flow.progress.time - start - self.duration;
        if span <= 0.0 || flow.progress.steps < self.last_step + LEAST_STEPS {
            return;
        }
        (self.duration, self.last_step) = (self.duration + span, flow.progress.steps);
        let stresses = drawing.stresses(flow);
        self.integrals.resize(stresses.len(), Integrals::zero());
        for (sum, stress) in self.integrals.iter_mut().zip(stresses) {
            sum.pressure += stress.pressure * span;
            sum.shear += stress.shear * span;
            sum.magnitude += stress.shear.norm() * span;
        }
    }

    /// All are zero before the first sample.
    pub(super) fn add_to(&self, grid: Grid, nodes: usize) -> Grid {
        let sums = || {
            (0..nodes).map(|node| {
                self.integrals
                    .get(node)
                    .copied()
                    .unwrap_or_else(Integrals::zero)
            })
        };
        let rate = self.duration.max(f64::MIN_POSITIVE).recip();
        let oscillation = |it: Integrals<D>| {
            if it.magnitude > 0.0 {
                0.5 * (1.0 - it.shear.norm() / it.magnitude).max(0.0)
            } else {
                0.0
            }
        };
        grid.scalars("mean_pressure", sums().map(|it| it.pressure * rate))
            .vectors(
                "mean_wall_shear_stress",
                sums().map(|it| <[f64; D]>::from(it.shear * rate)),
            )
            .scalars(
                "mean_wall_shear_magnitude",
                sums().map(|it| it.magnitude * rate),
            )
            .scalars("oscillatory_shear_index", sums().map(oscillation))
    }
}
