//! Reads the transported scalars. A flow that has any has no zones.

use glissade_geometry::Vector;
use nalgebra::{Matrix4, Vector4};

use super::View;
use crate::physics::particles::Real;

/// Keeps a slope at zero where the particles leave it open, over the sum of the weights.
const RIDGE: f64 = 1e-4;

/// Of one scalar, over the fluid.
pub(crate) struct Statistics {
    /// Its integral over the fluid's volume at rest.
    pub total: f64,
    pub mean: f64,
    /// The standard deviation, which falls as the fluid mixes.
    pub deviation: f64,
    pub least: f64,
    pub largest: f64,
}

impl<R: Real, const D: usize> View<'_, R, D> {
    /// The scalar with this index, in the order of `samples`.
    pub(crate) fn scalars(self, index: usize) -> impl Iterator<Item = f64> {
        (self.slots()).map(move |slot| self.particles.carried[index].at(slot))
    }

    pub(crate) fn statistics(&self, index: usize) -> Statistics {
        let (mut sums, mut ends) = ([0.0; 2], [f64::NEG_INFINITY; 2]);
        for value in self.scalars(index) {
            sums = [sums[0] + 1.0, sums[1] + value];
            ends = [ends[0].max(-value), ends[1].max(value)];
        }
        self.model.ranks.sum(&mut sums);
        self.model.ranks.max(&mut ends);
        let mean = sums[1] / sums[0];
        let mut squares = [self.scalars(index).map(|it| (it - mean).powi(2)).sum()];
        self.model.ranks.sum(&mut squares);
        Statistics {
            total: sums[1] * self.progress.volume * self.model.h.powi(D as i32),
            mean,
            deviation: (squares[0] / sums[0]).sqrt(),
            least: -ends[0],
            largest: ends[1],
        }
    }

    /// By a linear fit with the kernel's weights, within the range of the particles around `x`.
    pub(crate) fn scalar_at(&self, index: usize, x: &Vector<D>) -> f64 {
        let (mut matrix, mut sums) = (Matrix4::zeros(), Vector4::zeros());
        let mut ends = [f64::NEG_INFINITY; 2];
        self.for_each_visible(x, |slot, offset, kernel| {
            let value = self.particles.carried[index].at(slot);
            let along = |a: usize| offset.get(a).copied().unwrap_or(0.0);
            let terms = Vector4::new(1.0, along(0), along(1), along(2));
            matrix.ger(kernel, &terms, &terms, 1.0);
            sums += terms * (kernel * value);
            ends = [ends[0].max(-value), ends[1].max(value)];
        });
        self.model.ranks.sum(matrix.as_mut_slice());
        self.model.ranks.sum(sums.as_mut_slice());
        self.model.ranks.max(&mut ends);
        let total = matrix[(0, 0)];
        (1..4).for_each(|term| matrix[(term, term)] += RIDGE * total);
        let fit = (matrix.cholesky()).map_or(sums[0] / total, |it| it.solve(&sums)[0]);
        fit.max(-ends[0]).min(ends[1])
    }
}
