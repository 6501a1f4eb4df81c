//! A viscosity that follows the shear rate γ = √(2 S : S), by any `ViscosityLaw`.
//!
//! The divergence of the stress is then ∇·(η ∇u) + ∇uᵀ ∇η. The first part is the term `viscosity` with
//! each particle's own η, and this file adds the second. The law holds for phase 0.

use fearless_simd::prelude::*;

use super::phases::Property;
use super::velocity_gradient::Tensor;
use crate::physics::model::{Fluid, Model};
use crate::physics::neighbours::{Pair, PairSum, Register};
use crate::physics::particles::{Block, CLUSTER, Field, Lanes, Real};

/// η / (ρ₀ h) of a cluster's particles. `strain` is the square of h times their strain rate.
pub(crate) fn of_cluster<R: Real, const D: usize>(
    model: &Model<D>,
    phase: &Field<u8>,
    cluster: usize,
    Block([strain]): &Block<R, 1>,
) -> Block<R, 1> {
    Block([std::array::from_fn(|lane| {
        let phase = phase.or_first(cluster * CLUSTER + lane);
        let shear_rate = || (2.0 * strain[lane].get()).max(0.0).sqrt() / model.h;
        let fluid = Fluid {
            viscosity: model.viscosity_at(phase, shear_rate),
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

    /// Adds half of ∇uᵀ ∇η to the sum of a `TotalForce`. `gradient` is h ∇u.
    #[inline(always)]
    pub(crate) fn add_force(&self, gradient: &Tensor<R, S, D>, force: &mut [Lanes<R, S>; D]) {
        for a in 0..D {
            for b in 0..D {
                force[a] = gradient[a][b].mul_add(self.sum[b] * R::of(0.5), force[a]);
            }
        }
    }
}

impl<R: Real, S: Simd, const D: usize> PairSum<R, S, D> for ViscosityGradient<'_, R, S, D> {
    #[inline(always)]
    fn add(&mut self, pair: &Pair<R, S, D>) {
        let difference = (self.viscosity.own - self.viscosity.of(pair.j)) * pair.weight;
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
    gradient.transpose() * pair.gradient * ((j.viscosity - i.viscosity) * j.volume / i.density())
}
