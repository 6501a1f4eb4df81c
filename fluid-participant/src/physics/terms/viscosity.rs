//! The viscous force, aᵢ = Σ Vⱼ 2 η (uᵢ − uⱼ) W′/r / ρᵢ (Morris, Fox and Zhu 1997), which is equal and
//! opposite in each pair.
//!
//! It stands for η ∇²u, the divergence of the stress in an incompressible flow. Between particles of
//! different viscosity η is their harmonic mean, which carries the same shear stress through both.

use fearless_simd::prelude::*;
use glissade_geometry::Vector;

use super::phases::{PerPhase, Property};
use super::{WallNeighbour, smagorinsky};
use crate::physics::boundaries::Context;
use crate::physics::boundaries::sliding::{Plane, Projection};
use crate::physics::model::{Fluid, Model, Scheme};
use crate::physics::neighbours::{Pair, PairForce, PairSum, Register};
use crate::physics::particles::{BySlot, Field, Lanes, Real};

/// The longest step over h² / ν: in `ale`, where the shortest waves become unstable at about 0.4, and
/// in the paper.
const ALE_STEP: f64 = 0.3;
const PAPER_STEP: f64 = 0.125;

/// Beside a more viscous fluid, up to a third of a particle's pairs are twice as viscous.
const STEP_SHARE_AT_INTERFACES: f64 = 0.75;

/// Keeps the harmonic mean of two inviscid fluids from being 0 / 0.
const LEAST_VISCOSITY: f64 = 1e-18;

impl<const D: usize> Model<D> {
    /// The kinematic viscosity that `artificial_viscosity` = 1 adds to a fluid is c h over this.
    pub(crate) const ARTIFICIAL_DIVISOR: f64 = (2 * D + 4) as f64;

    /// The kinematic viscosity of a phase, without any that is added.
    #[inline]
    pub(crate) fn viscosity_at(&self, phase: u8, shear_rate: impl FnOnce() -> f64) -> f64 {
        match self.rheology.law(phase) {
            Some(law) => law.viscosity(shear_rate()),
            None => self.phase(phase).viscosity,
        }
    }

    /// The kinematic viscosity between two particles of a fluid.
    pub(crate) fn pair_viscosity(&self, fluid: &Fluid) -> f64 {
        fluid.viscosity
            + self.artificial_viscosity * fluid.sound_speed * self.h / Self::ARTIFICIAL_DIVISOR
    }
}

/// η / (ρ₀ h).
#[inline]
pub(crate) fn scaled<const D: usize>(model: &Model<D>, fluid: &Fluid) -> f64 {
    (fluid.density / model.fluid.density * model.pair_viscosity(fluid) / model.h)
        .max(LEAST_VISCOSITY)
}

pub(crate) fn of_phases<R: Real, const D: usize>(model: &Model<D>) -> PerPhase<R> {
    PerPhase::new(model, |fluid| scaled(model, fluid))
}

pub(crate) fn longest_step<const D: usize>(model: &Model<D>, fluid: &Fluid) -> f64 {
    let share = if model.other_fluids.is_empty() {
        1.0
    } else {
        STEP_SHARE_AT_INTERFACES
    };
    let thickest = Fluid {
        viscosity: fluid.viscosity * model.rheology.thickest(),
        ..*fluid
    };
    let diffusive =
        share * model.h * model.h / (model.pair_viscosity(&thickest) * model.rheology.steepness());
    match model.scheme {
        Scheme::Ale(_) => ALE_STEP * diffusive,
        Scheme::Paper { .. } => PAPER_STEP * diffusive,
    }
}

/// The pair part for one viscosity. The particle's own velocity is brought in afterwards.
pub(crate) struct VelocityLaplacian<'a, R: Real, S: Simd, const D: usize> {
    velocity: BySlot<'a, R, D>,
    own: [Lanes<R, S>; D],
    weights: Lanes<R, S>,
    velocities: [Lanes<R, S>; D],
}

impl<'a, R: Real, S: Simd, const D: usize> VelocityLaplacian<'a, R, S, D> {
    #[inline(always)]
    pub(crate) fn new(at: Register<S>, velocity: &'a Field<R, D>) -> Self {
        let zero = at.zero::<R>();
        Self {
            velocity: velocity.by_slot(),
            own: at.own(velocity),
            weights: zero,
            velocities: [zero; D],
        }
    }

    /// h a over F Vᵢ / V₀. `viscosity` is ν / h.
    #[inline(always)]
    pub(crate) fn force(&self, viscosity: f64) -> [Lanes<R, S>; D] {
        let mut force = self.own;
        for a in 0..D {
            force[a] = force[a].mul_sub(self.weights, self.velocities[a]) * R::of(-2.0 * viscosity);
        }
        force
    }
}

impl<R: Real, S: Simd, const D: usize> PairSum<R, S, D> for VelocityLaplacian<'_, R, S, D> {
    #[inline(always)]
    fn add(&mut self, pair: &Pair<R, S, D>) {
        let u_j = self.velocity.components(pair.j);
        self.weights += pair.weight;
        for a in 0..D {
            self.velocities[a] = pair.weight.mul_add(u_j[a], self.velocities[a]);
        }
    }
}

/// The pair part for viscosities that differ, given as η / (ρ₀ h). It gives half the force.
pub(crate) struct HarmonicFriction<'a, R: Real, S: Simd, P, const D: usize> {
    velocity: BySlot<'a, R, D>,
    own: [Lanes<R, S>; D],
    viscosity: P,
}

impl<'a, R: Real, S: Simd, P, const D: usize> HarmonicFriction<'a, R, S, P, D> {
    #[inline(always)]
    pub(crate) fn new(at: Register<S>, velocity: &'a Field<R, D>, viscosity: P) -> Self {
        Self {
            velocity: velocity.by_slot(),
            own: at.own(velocity),
            viscosity,
        }
    }
}

impl<R: Real, S: Simd, P: Property<R, S>, const D: usize> PairForce<R, S, D>
    for HarmonicFriction<'_, R, S, P, D>
{
    #[inline(always)]
    fn add_to(&self, pair: &Pair<R, S, D>, force: &mut [Lanes<R, S>; D]) {
        let (eta_i, eta_j) = (self.viscosity.own(), self.viscosity.of(pair.j));
        let friction = pair.weight * (eta_i / (eta_i + eta_j)) * (eta_j + eta_j);
        let u_j = self.velocity.components(pair.j);
        for a in 0..D {
            force[a] -= (self.own[a] - u_j[a]) * friction;
        }
    }
}

/// The wall part, as h a.
#[inline]
pub(crate) fn wall<const D: usize>(
    context: &Context<D>,
    projection: &Projection<D>,
    particle: &WallNeighbour<D>,
) -> Vector<D> {
    let shear = projection.shear(context, &particle.velocity);
    shear * drag(context, projection, particle, &shear) * particle.volume
}

/// The wall part over `Projection::shear`.
#[inline]
pub(crate) fn wall_drag<const D: usize>(
    context: &Context<D>,
    projection: &Projection<D>,
    particle: &WallNeighbour<D>,
) -> f64 {
    let shear = projection.shear(context, &particle.velocity);
    drag(context, projection, particle, &shear) * particle.volume
}

#[inline]
fn drag<const D: usize>(
    context: &Context<D>,
    projection: &Projection<D>,
    particle: &WallNeighbour<D>,
    shear: &Vector<D>,
) -> f64 {
    let model = context.model;
    let mut viscosity =
        model.viscosity_at(particle.phase, || shear.norm() / model.h) * particle.thickening;
    if model.rheology.smagorinsky.is_some() && viscosity > 0.0 {
        let Plane {
            direction: e,
            distance,
        } = projection.plane;
        let speed = (shear - e * shear.dot(&e)).norm() / projection.steepness();
        viscosity *= smagorinsky::wall_factor(speed * distance * model.h / viscosity);
    }
    2.0 * viscosity / model.h * projection.moments.shear
}

/// One pair's share of the acceleration.
#[cfg(test)]
pub(crate) fn plain<const D: usize>(pair: &super::plain::PlainPair<D>) -> Vector<D> {
    let (i, j) = (&pair.i, &pair.j);
    let eta = 2.0 * i.viscosity * j.viscosity / (i.viscosity + j.viscosity);
    (i.u - j.u) * (2.0 * eta * pair.derivative * j.volume / i.density())
}
