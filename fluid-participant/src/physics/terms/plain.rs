//! What the terms' plain forms take: one pair in physical units, in `f64`, with no lists and no SIMD.

use glissade_geometry::Vector;

use crate::physics::kernel::sigma;
use crate::physics::model::Model;

#[derive(Clone, Copy)]
pub(crate) struct PlainParticle<const D: usize> {
    pub phase: u8,
    pub x: Vector<D>,
    pub u: Vector<D>,
    pub shift: Vector<D>,
    pub theta: f64,
    /// The density of its phase at rest.
    pub rest_density: f64,
    pub volume: f64,
    pub p: f64,
    /// Dynamic.
    pub viscosity: f64,
}

impl<const D: usize> PlainParticle<D> {
    pub(crate) fn density(&self) -> f64 {
        self.rest_density * (1.0 + self.theta)
    }

    pub(crate) fn mass(&self) -> f64 {
        self.density() * self.volume
    }
}

pub(crate) struct PlainPair<const D: usize> {
    pub i: PlainParticle<D>,
    pub j: PlainParticle<D>,
    /// xᵢ − xⱼ.
    pub r: Vector<D>,
    /// W.
    pub kernel: f64,
    /// W′ / r.
    pub derivative: f64,
    /// ∇ᵢW.
    pub gradient: Vector<D>,
}

impl<const D: usize> PlainPair<D> {
    pub(crate) fn new(model: &Model<D>, i: PlainParticle<D>, j: PlainParticle<D>) -> Self {
        let (r, h) = (model.domain.shortest(i.x - j.x), model.h);
        let (kernel, square) = (model.scheme.kernel(), r.norm_squared() / (h * h));
        let derivative = -5.0 * sigma(D) * kernel.derivative(square) / h.powi(D as i32 + 2);
        Self {
            i,
            j,
            r,
            kernel: sigma(D) * kernel.value(square) / h.powi(D as i32),
            derivative,
            gradient: r * derivative,
        }
    }
}
