//! Probes: the fluid's state at any point.

use glissade_geometry::Vector;

use super::{Sample, View};
use crate::physics::particles::{CLUSTER, Real};

impl<R: Real, const D: usize> View<'_, R, D> {
    /// Visits each of this rank's fluid particles around `x` that no thin wall hides, with
    /// (xⱼ − x) / h and V w / V₀.
    pub(super) fn for_each_visible(
        &self,
        x: &Vector<D>,
        mut visit: impl FnMut(usize, Vector<D>, f64),
    ) {
        let state = self.particles.state();
        self.neighbours
            .for_each_around(self.model, &state, x, |slot, offset, kernel| {
                let projections = self.projections.of(slot / CLUSTER).iter();
                let mut thin =
                    projections.filter(|it| it.thin && usize::from(it.lane) == slot % CLUSTER);
                if state.kind.at(slot).is_own() && !thin.any(|it| it.plane.depth(&-offset) > 1e-6) {
                    visit(slot, offset, kernel * state.volume.at(slot).get());
                }
            });
    }

    /// The Shepard mean Σ V f W / Σ V W around `x`, unless no fluid is near.
    pub(crate) fn probe(&self, x: &Vector<D>) -> Option<Sample<D>> {
        // The weight, pressure, density and velocity.
        let mut sums = [0.0; 6];
        self.for_each_visible(x, |slot, _, weight| {
            let sample = self.sample(slot);
            let values = [1.0, sample.pressure, sample.density];
            for (sum, value) in sums.iter_mut().zip(values.iter().chain(&sample.velocity)) {
                *sum += value * weight;
            }
        });
        self.model.ranks.sum(&mut sums);
        (sums[0] > 0.0).then(|| Sample {
            position: *x,
            pressure: sums[1] / sums[0],
            density: sums[2] / sums[0],
            velocity: Vector::from_fn(|a, _| sums[3 + a] / sums[0]),
        })
    }
}
