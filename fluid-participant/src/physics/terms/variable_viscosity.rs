//! A viscosity that follows the shear rate γ = √(2 S : S), by any `ViscosityLaw`.
//!
//! The divergence of the stress is then ∇·(η ∇u) + ∇uᵀ ∇η. The first part is the term `viscosity` with
//! each particle's own η, and this file adds the second. ∇η is taken from the pairs' harmonic means, so
//! that at the edge of a plug it is no stiffer than the first part. The stress also has −η ∇·u, which
//! vanishes in an incompressible flow. Without it, the second part would feed sound in a plug.

use fearless_simd::prelude::*;

use super::phases::Property;
use super::smagorinsky;
use super::velocity_gradient::Tensor;
use crate::physics::model::{Fluid, Model};
use crate::physics::neighbours::{Pair, PairSum, Register};
use crate::physics::particles::{Block, CLUSTER, Field, Lanes, Real, State};

/// η / (ρ₀ h) of a cluster's particles. `strain` is the square of h times their strain rate.
pub(crate) fn of_cluster<R: Real, const D: usize>(
    model: &Model<D>,
    state: &State<R, D>,
    cluster: usize,
    Block([strain]): &Block<R, 1>,
) -> Block<R, 1> {
    Block([std::array::from_fn(|lane| {
        let slot = cluster * CLUSTER + lane;
        let phase = state.phase.or_first(slot);
        let shear_rate = (2.0 * strain[lane].get()).max(0.0).sqrt() / model.h;
        let eddies = (model.rheology.smagorinsky).map_or(0.0, |it| {
            smagorinsky::eddy_viscosity(it, model.h, shear_rate)
        });
        let fluid = Fluid {
            viscosity: model.viscosity_at(phase, || shear_rate) * state.thickening(model, slot)
                + eddies,
            ..*model.phase(phase)
        };
        R::of(super::viscosity::scaled(model, &fluid))
    })])
}

/// Each particle's own viscosity, for `HarmonicFriction`.
#[derive(Clone, Copy)]
pub(crate) struct OwnViscosity<'a, R: Real, S: Simd> {
    field: &'a Field<R>,
    own: Lanes<R, S>,
}

impl<'a, R: Real, S: Simd> OwnViscosity<'a, R, S> {
    #[inline(always)]
    pub(crate) fn new(at: Register<S>, field: &'a Field<R>) -> Self {
        Self {
            field,
            own: at.own(field)[0],
        }
    }
}

impl<R: Real, S: Simd> Property<R, S> for OwnViscosity<'_, R, S> {
    #[inline(always)]
    fn own(&self) -> Lanes<R, S> {
        self.own
    }

    #[inline(always)]
    fn of(&self, j: usize) -> R {
        self.field.at(j)
    }
}

/// The pair part. F times its sum is h ∇η, in the unit of the field.
pub(crate) struct ViscosityGradient<'a, R: Real, S: Simd, const D: usize> {
    viscosity: OwnViscosity<'a, R, S>,
    sum: [Lanes<R, S>; D],
}

impl<'a, R: Real, S: Simd, const D: usize> ViscosityGradient<'a, R, S, D> {
    #[inline(always)]
    pub(crate) fn new(at: Register<S>, viscosity: OwnViscosity<'a, R, S>) -> Self {
        Self {
            viscosity,
            sum: [at.zero::<R>(); D],
        }
    }

    /// Adds half of (∇uᵀ − ∇·u) ∇η to the sum of a `TotalForce`. `gradient` is h ∇u.
    #[inline(always)]
    pub(crate) fn add_force(&self, gradient: &Tensor<R, S, D>, force: &mut [Lanes<R, S>; D]) {
        for a in 0..D {
            for b in 0..D {
                force[a] = gradient[a][b].mul_add(self.sum[b] * R::of(0.5), force[a]);
                force[a] -= gradient[b][b] * self.sum[a] * R::of(0.5);
            }
        }
    }
}

impl<R: Real, S: Simd, const D: usize> PairSum<R, S, D> for ViscosityGradient<'_, R, S, D> {
    #[inline(always)]
    fn add(&mut self, pair: &Pair<R, S, D>) {
        let (own, theirs) = (self.viscosity.own, self.viscosity.of(pair.j));
        let difference = (own - theirs) * (own / (own + theirs)) * (pair.weight + pair.weight);
        for a in 0..D {
            self.sum[a] = difference.mul_add(pair.r[a], self.sum[a]);
        }
    }
}

/// One pair's share of the acceleration, where the particle has this ∇u.
#[cfg(test)]
pub(crate) fn plain<const D: usize>(
    pair: &super::plain::PlainPair<D>,
    gradient: &nalgebra::SMatrix<f64, D, D>,
) -> glissade_geometry::Vector<D> {
    let (i, j) = (&pair.i, &pair.j);
    let mean = 2.0 * i.viscosity * j.viscosity / (i.viscosity + j.viscosity);
    (gradient.transpose() * pair.gradient - pair.gradient * gradient.trace())
        * (2.0 * (mean - i.viscosity) * j.volume / i.density())
}
