//! What the density pass finds for each particle. It is found anew in each step, and so is neither
//! sorted nor saved.

use super::{Block, CLUSTER, Field, Real, fit};
use crate::physics::model::Model;

/// A free-surface indicator of 1.
const WHOLLY: f64 = 255.0;

#[derive(Default)]
pub(crate) struct Derived<R, const D: usize> {
    /// θ and V / V₀ at the end of the step, until they are swapped with the particles' own.
    pub next_compression: Field<R>,
    pub next_volume: Field<R>,
    /// p / ρ₀, with the bulk viscosity's part.
    pub pressure: Field<R>,
    /// h δu·∇u: the change of velocity that a particle finds when it is shifted.
    pub advection: Field<R, D>,
    pub surface_indicator: Vec<SurfaceIndicator>,
    /// η / (ρ₀ h), and h ∇u by columns. Both are empty where no viscosity varies.
    pub viscosity: Field<R>,
    pub velocity_gradient: Vec<Columns<R, D>>,
}

/// A tensor for each lane of a cluster.
pub(crate) type Columns<R, const D: usize> = [Block<R, D>; D];

/// For each lane of a cluster, from 0 in the bulk to 1 at a free surface.
#[derive(Clone, Copy, Default)]
pub(crate) struct SurfaceIndicator([u8; CLUSTER]);

impl SurfaceIndicator {
    pub(crate) fn new(values: [f64; CLUSTER]) -> Self {
        Self(values.map(|value| (value * WHOLLY) as u8))
    }

    #[inline]
    pub(crate) fn at(&self, lane: usize) -> f64 {
        f64::from(self.0[lane]) * (1.0 / WHOLLY)
    }
}

impl<R: Real, const D: usize> Derived<R, D> {
    pub(crate) fn resize(&mut self, model: &Model<D>, clusters: usize) {
        self.next_compression.resize(clusters);
        self.next_volume.resize(clusters);
        self.pressure.resize(clusters);
        self.advection.resize(clusters);
        fit(&mut self.surface_indicator, clusters, Default::default);
        if model.viscosity_law.is_some() {
            self.viscosity.resize(clusters);
            fit(&mut self.velocity_gradient, clusters, || {
                [Block::default(); D]
            });
        }
    }
}
