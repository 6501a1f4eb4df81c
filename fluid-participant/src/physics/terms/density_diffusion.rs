//! Diffusion of density, dθ/dt = δ c h [∇²θ + tr(∇u ∇u) / c²] (after δ-SPH; Molteni and Colagrossi 2009).
//!
//! It smooths the pressure between neighbours, which the pressure gradient cannot see. It acts within
//! one phase, and leaves alone the gradient that a fluid at rest has under the body force.
//!
//! The bracket is the residual of the pressure's Poisson equation, so it vanishes in an incompressible
//! flow. With ∇²θ alone the term would take δ h |∇p|² / (ρ c) out of the flow, an error of first order.

use fearless_simd::prelude::*;
use glissade_geometry::Vector;

use crate::physics::boundaries::sliding::Projection;
use crate::physics::model::{Ale, Model};
use crate::physics::neighbours::{Pair, PairSum, Register};
use crate::physics::particles::{BySlot, Field, Lanes, Real};

/// The pair part. −F times its sum is h² Σ Vⱼ (θᵢ − θⱼ) W′/r, which is h² ∇²θ / 2.
pub(crate) struct DensityLaplacian<'a, R: Real, S: Simd> {
    compression: BySlot<'a, R>,
    own: Lanes<R, S>,
    pub sum: Lanes<R, S>,
}

impl<'a, R: Real, S: Simd> DensityLaplacian<'a, R, S> {
    #[inline(always)]
    pub(crate) fn new(at: Register<S>, compression: &'a Field<R>) -> Self {
        let [own] = at.own(compression);
        Self {
            compression: compression.by_slot(),
            own,
            sum: at.zero::<R>(),
        }
    }

    /// The sum less its hydrostatic part, for a phase whose speed of sound is `sound` times the
    /// first's. `within_phase` is the sum of `ConcentrationGradient` over the same pairs.
    #[inline(always)]
    pub(crate) fn of_phase<const D: usize>(
        &self,
        within_phase: &[Lanes<R, S>; D],
        hydrostatic: &Vector<D>,
        sound: Lanes<R, S>,
    ) -> Lanes<R, S> {
        let mut sum = self.sum;
        for b in 0..D {
            sum -= within_phase[b] * R::of(hydrostatic[b]) / (sound * sound);
        }
        sum * sound
    }
}

impl<R: Real, S: Simd, const D: usize> PairSum<R, S, D> for DensityLaplacian<'_, R, S> {
    #[inline(always)]
    fn add(&mut self, pair: &Pair<R, S, D>) {
        self.sum = (self.own - self.compression.at(pair.j)).mul_add(pair.weight, self.sum);
    }
}

/// h ∇θ of phase 0 at rest under the body force `b`.
#[inline]
pub(crate) fn hydrostatic_gradient<const D: usize>(model: &Model<D>, b: &Vector<D>) -> Vector<D> {
    b * (model.h / model.fluid.stiffness())
}

/// The wall part, as a share of h² ∇²θ / 2, in a flow of one fluid without a surface.
#[inline]
pub(crate) fn wall<const D: usize>(model: &Model<D>, projection: &Projection<D>) -> f64 {
    projection.imbalance.dot(&projection.moments.gradient) * model.h / model.fluid.stiffness()
}

/// Takes out of h² ∇²θ / 2 what the hydrostatic gradient gives on uneven particles.
#[inline(always)]
pub(crate) fn without_hydrostatic<R: Real, S: Simd, const D: usize>(
    mut laplacian: Lanes<R, S>,
    concentration_gradient: &[Lanes<R, S>; D],
    hydrostatic: &Vector<D>,
) -> Lanes<R, S> {
    for b in 0..D {
        laplacian = concentration_gradient[b].mul_add(R::of(-hydrostatic[b]), laplacian);
    }
    laplacian
}

/// Adds h² tr(∇u ∇u) / (2 c²) to h² ∇²θ / 2, where both are scaled by the phase's `sound` over the first's.
#[inline(always)]
pub(crate) fn with_source<R: Real, S: Simd, const D: usize>(
    model: &Model<D>,
    laplacian: Lanes<R, S>,
    trace_of_square: Lanes<R, S>,
    sound: Lanes<R, S>,
) -> Lanes<R, S> {
    (trace_of_square / sound).mul_add(R::of(0.5 / model.fluid.stiffness()), laplacian)
}

/// What turns h² ∇²θ / 2 into h dθ/dt.
pub(crate) fn coefficient<const D: usize>(model: &Model<D>, ale: &Ale) -> f64 {
    2.0 * ale.diffusion * model.fluid.sound_speed
}

/// One pair's share of ∇²θ, for a phase that has the gradient `hydrostatic` at rest.
#[cfg(test)]
pub(crate) fn plain<const D: usize>(
    pair: &super::plain::PlainPair<D>,
    hydrostatic: &Vector<D>,
) -> f64 {
    let difference = pair.i.theta - pair.j.theta - hydrostatic.dot(&pair.r);
    f64::from(pair.i.phase == pair.j.phase) * 2.0 * pair.j.volume * difference * pair.derivative
}
