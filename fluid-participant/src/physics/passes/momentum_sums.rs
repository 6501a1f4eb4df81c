//! The second pair loop: which terms are fused into it, for each kind of flow.

use fearless_simd::{dispatch, prelude::*};

use crate::physics::boundaries::Context;
use crate::physics::kernel::gradient_factor;
use crate::physics::model::{Model, Scheme};
use crate::physics::neighbours::{Pairs, Register, TotalForce};
use crate::physics::particles::{Block, Derived, Lanes, Real, State};
use crate::physics::terms::phases::{PerPhase, Property};
use crate::physics::terms::pressure_gradient::{ContactPressure, PressureSum};
use crate::physics::terms::shifting::ConcentrationGradient;
use crate::physics::terms::transport_velocity::TransportMomentum;
use crate::physics::terms::variable_viscosity::{OwnViscosity, ViscosityGradient};
use crate::physics::terms::viscosity::{self, HarmonicFriction, VelocityLaplacian};

/// The sums of one cluster.
#[derive(Default)]
pub(crate) struct Forces<R: Real, const D: usize> {
    /// h times the acceleration.
    pub acceleration: Block<R, D>,
    pub concentration_gradient: Block<R, D>,
}

/// What the loop reads.
pub(crate) struct MomentumLoop<'a, R, const D: usize> {
    model: &'a Model<D>,
    state: State<'a, R, D>,
    derived: &'a Derived<R, D>,
    factor: R,
    /// ν / h of phase 0.
    viscosity: f64,
    viscosities: PerPhase<R>,
    density_ratio: PerPhase<R>,
}

impl<'a, R: Real, const D: usize> MomentumLoop<'a, R, D> {
    pub(crate) fn new(
        context: &Context<'a, D>,
        state: State<'a, R, D>,
        derived: &'a Derived<R, D>,
    ) -> Self {
        let model = context.model;
        Self {
            model,
            state,
            derived,
            factor: R::of(gradient_factor(D, context.volume)),
            viscosity: model.pair_viscosity(&model.fluid) / model.h,
            viscosities: viscosity::of_phases(model),
            density_ratio: PerPhase::density_ratio(model),
        }
    }

    pub(crate) fn forces(&self, pairs: &Pairs<R, D>) -> Forces<R, D> {
        let level = self.model.simd;
        match self.model.scheme {
            _ if self.model.viscosity_law.is_some() => {
                dispatch!(level, simd => self.variable_viscosity(simd, pairs))
            }
            _ if !self.model.other_fluids.is_empty() => {
                dispatch!(level, simd => self.several_fluids(simd, pairs))
            }
            Scheme::Ale(_) => dispatch!(level, simd => self.one_fluid(simd, pairs)),
            Scheme::Paper { .. } => dispatch!(level, simd => self.paper(simd, pairs)),
        }
    }

    #[inline(always)]
    fn one_fluid<S: Simd>(&self, simd: S, pairs: &Pairs<R, D>) -> Forces<R, D> {
        let (state, mut forces) = (self.state, Forces::default());
        for at in Register::all::<R>(simd, pairs.cluster) {
            let terms = (
                ConcentrationGradient::<R, S, D>::new(at),
                PressureSum::new(at, &self.derived.pressure),
                VelocityLaplacian::new(at, state.velocity),
            );
            let (concentration, pressure, laplacian) = pairs.sum_gradients(at, state.volume, terms);
            let (mut force, friction) = (
                pressure.force(at, &concentration.sum),
                laplacian.force(at, self.viscosity),
            );
            let scale = at.own(state.volume)[0] * self.factor;
            for a in 0..D {
                force[a] = (force[a] + friction[a]) * scale;
            }
            at.store(&mut forces.acceleration, force);
            at.store(
                &mut forces.concentration_gradient,
                concentration.scaled(self.factor),
            );
        }
        forces
    }

    #[inline(always)]
    fn several_fluids<S: Simd>(&self, simd: S, pairs: &Pairs<R, D>) -> Forces<R, D> {
        let (state, mut forces) = (self.state, Forces::default());
        for at in Register::all::<R>(simd, pairs.cluster) {
            let density_ratio = self.density_ratio.in_pairs(at, state.phase);
            let friction = HarmonicFriction::new(
                at,
                state.velocity,
                self.viscosities.in_pairs(at, state.phase),
            );
            let pressure = ContactPressure::new(at, &self.derived.pressure, density_ratio);
            let terms = (
                TotalForce::<R, S, _, D>::new(at, (friction, pressure)),
                ConcentrationGradient::<R, S, D>::new(at),
            );
            let (force, concentration) = pairs.sum_gradients(at, state.volume, terms);
            self.store_halves(
                at,
                density_ratio.own(),
                force.sum,
                &concentration,
                &mut forces,
            );
        }
        forces
    }

    #[inline(always)]
    fn variable_viscosity<S: Simd>(&self, simd: S, pairs: &Pairs<R, D>) -> Forces<R, D> {
        let (state, mut forces) = (self.state, Forces::default());
        for at in Register::all::<R>(simd, pairs.cluster) {
            let density_ratio = self.density_ratio.in_pairs(at, state.phase);
            let viscosity = OwnViscosity::new(at, &self.derived.viscosity);
            let friction = HarmonicFriction::new(at, state.velocity, viscosity);
            let pressure = ContactPressure::new(at, &self.derived.pressure, density_ratio);
            let terms = (
                TotalForce::<R, S, _, D>::new(at, (friction, pressure)),
                ConcentrationGradient::<R, S, D>::new(at),
                ViscosityGradient::<R, S, D>::new(at, viscosity),
            );
            let (mut force, concentration, gradient) = pairs.sum_gradients(at, state.volume, terms);
            gradient.add_force(
                &at.load_columns(&self.derived.velocity_gradient[at.cluster]),
                &mut force.sum,
            );
            self.store_halves(
                at,
                density_ratio.own(),
                force.sum,
                &concentration,
                &mut forces,
            );
        }
        forces
    }

    /// Scales the sums of terms that give half their force.
    #[inline(always)]
    fn store_halves<S: Simd>(
        &self,
        at: Register<S>,
        density_ratio: Lanes<R, S>,
        mut force: [Lanes<R, S>; D],
        concentration: &ConcentrationGradient<R, S, D>,
        forces: &mut Forces<R, D>,
    ) {
        let scale = at.own(self.state.volume)[0] / density_ratio * (self.factor + self.factor);
        for a in 0..D {
            force[a] *= scale;
        }
        at.store(&mut forces.acceleration, force);
        at.store(
            &mut forces.concentration_gradient,
            concentration.scaled(self.factor),
        );
    }

    #[inline(always)]
    fn paper<S: Simd>(&self, simd: S, pairs: &Pairs<R, D>) -> Forces<R, D> {
        let mut forces = Forces::default();
        for at in Register::all::<R>(simd, pairs.cluster) {
            let momentum =
                TransportMomentum::new(at, &self.state, &self.derived.pressure, self.viscosity);
            let (mut force, concentration) = pairs.sum(
                at,
                #[inline(always)]
                |j, q| momentum.weigh(simd, j, q),
                (
                    TotalForce::<R, S, _, D>::new(at, momentum),
                    ConcentrationGradient::<R, S, D>::new(at),
                ),
            );
            for a in 0..D {
                force.sum[a] *= self.factor;
            }
            at.store(&mut forces.acceleration, force.sum);
            // The weights are Vᵢ² + Vⱼ² here, and so twice those of the other loops.
            at.store(
                &mut forces.concentration_gradient,
                concentration.scaled(self.factor * R::of(0.5)),
            );
        }
        forces
    }
}
