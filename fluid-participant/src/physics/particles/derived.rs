//! What the density pass finds for each particle. It is found anew in each step, and so is neither
//! sorted nor saved.

use super::{Block, CLUSTER, Field, Real, fit};
use crate::physics::model::{Model, PressureForce};

/// An indicator of 1.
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
    /// From 0 in the bulk to 1 at a free surface.
    pub surface_indicator: Vec<Indicator>,
    /// How far the consistent pressure force has changed over to the symmetric one.
    pub symmetric_share: Vec<Indicator>,
    /// Empty unless the pressure force is the consistent one.
    pub renormalisation: Vec<Renormalisation<R, D>>,
    /// η / (ρ₀ h). Empty where no viscosity varies.
    pub viscosity: Field<R>,
    /// h ∇u by columns. Empty unless a viscosity varies or the flow has zones.
    pub velocity_gradient: Vec<Columns<R, D>>,
}

/// h times the accelerations of one cluster by the pressure and by viscosity.
#[derive(Default)]
pub(crate) struct ForceParts<R: Real, const D: usize> {
    pub pressure: Block<R, D>,
    pub friction: Block<R, D>,
}

/// A tensor for each lane of a cluster.
pub(crate) type Columns<R, const D: usize> = [Block<R, D>; D];

/// What makes the sums of one cluster exact on uneven particles.
pub(crate) struct Renormalisation<R, const D: usize> {
    /// M⁻¹, for a gradient.
    pub inverse: Columns<R, D>,
    /// D / tr M of the whole support, for a Laplacian.
    pub laplacian: Block<R, 1>,
}

/// A number from 0 to 1 for each lane of a cluster.
#[derive(Clone, Copy, Default)]
pub(crate) struct Indicator([u8; CLUSTER]);

impl Indicator {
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
        fit(&mut self.symmetric_share, clusters, Default::default);
        if model.pressure_force == PressureForce::Consistent {
            fit(&mut self.renormalisation, clusters, || Renormalisation {
                inverse: [Block::default(); D],
                laplacian: Block::default(),
            });
        }
        if model.rheology.varies() {
            self.viscosity.resize(clusters);
        }
        if model.rheology.varies() || !model.zones.is_empty() {
            fit(&mut self.velocity_gradient, clusters, || {
                [Block::default(); D]
            });
        }
    }
}
