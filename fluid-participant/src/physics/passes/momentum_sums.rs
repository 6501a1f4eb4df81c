//! The second pair loop: which terms are fused into it, for each kind of flow.

use fearless_simd::{dispatch, prelude::*};

use crate::physics::boundaries::Context;
use crate::physics::kernel::gradient_factor;
use crate::physics::model::{Model, Scheme};
use crate::physics::neighbours::{Pairs, Register, TotalForce};
use crate::physics::particles::{Block, CLUSTER, Derived, Lanes, Real, State, per_lane};
use crate::physics::terms::phases::{PerPhase, Property};
use crate::physics::terms::pressure_gradient::{ContactPressure, PressureSum};
use crate::physics::terms::shifting::ConcentrationGradient;
use crate::physics::terms::transport_velocity::TransportMomentum;
use crate::physics::terms::variable_viscosity::{OwnViscosity, ViscosityGradient};
use crate::physics::terms::viscosity::{self, HarmonicFriction, VelocityLaplacian};

/// The sums of one cluster.
#[derive(Default)]
pub(crate) struct Forces<R: Real, const D: usize> {
    /// h times the acceleration by the symmetric pressure force, or by all of the paper's terms.
    pub pressure: Block<R, D>,
    /// The same by viscosity.
    pub friction: Block<R, D>,
    pub concentration_gradient: Block<R, D>,
}

impl<R: Real, const D: usize> Forces<R, D> {
    #[inline(always)]
    pub(crate) fn total(&self) -> Block<R, D> {
        let mut total = self.pressure;
        for a in 0..D {
            total.0[a] = per_lane(|lane| total.0[a][lane] + self.friction.0[a][lane]);
        }
        total
    }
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
    pub density_ratio: PerPhase<R>,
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
            viscosity: viscosity::scaled(model, &model.fluid),
            viscosities: viscosity::of_phases(model),
            density_ratio: PerPhase::density_ratio(model),
        }
    }

    /// ν / h of each particle, in a flow of one fluid.
    pub(crate) fn viscosities_of(&self, cluster: usize) -> [R; CLUSTER] {
        match self.model.rheology.varies() {
            true => self.derived.viscosity[cluster].0[0],
            false => [R::of(self.viscosity); CLUSTER],
        }
    }

    pub(crate) fn forces(&self, pairs: &Pairs<R, D>) -> Forces<R, D> {
        let level = self.model.simd;
        match self.model.scheme {
            _ if self.model.rheology.varies() => {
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
            let sums = [
                pressure.force(&concentration.sum),
                laplacian.force(self.viscosity),
            ];
            self.store(
                at,
                at.own(state.volume)[0],
                sums,
                &concentration,
                &mut forces,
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
                (
                    TotalForce::<R, S, _, D>::new(at, pressure),
                    TotalForce::<R, S, _, D>::new(at, friction),
                ),
                ConcentrationGradient::<R, S, D>::new(at),
            );
            let ((pressure, friction), concentration) =
                pairs.sum_gradients(at, state.volume, terms);
            let scale = at.own(state.volume)[0] * R::of(2.0) / density_ratio.own();
            self.store(
                at,
                scale,
                [pressure.sum, friction.sum],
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
                (
                    TotalForce::<R, S, _, D>::new(at, pressure),
                    TotalForce::<R, S, _, D>::new(at, friction),
                ),
                ConcentrationGradient::<R, S, D>::new(at),
                ViscosityGradient::<R, S, D>::new(at, viscosity),
            );
            let ((pressure, mut friction), concentration, gradient) =
                pairs.sum_gradients(at, state.volume, terms);
            gradient.add_force(
                &at.load_columns(&self.derived.velocity_gradient[at.cluster]),
                &mut friction.sum,
            );
            let scale = at.own(state.volume)[0] * R::of(2.0) / density_ratio.own();
            self.store(
                at,
                scale,
                [pressure.sum, friction.sum],
                &concentration,
                &mut forces,
            );
        }
        forces
    }

    /// Stores the sums of pressure and friction, times F and `scale`.
    #[inline(always)]
    fn store<S: Simd>(
        &self,
        at: Register<S>,
        scale: Lanes<R, S>,
        [mut pressure, mut friction]: [[Lanes<R, S>; D]; 2],
        concentration: &ConcentrationGradient<R, S, D>,
        forces: &mut Forces<R, D>,
    ) {
        for a in 0..D {
            pressure[a] *= scale * self.factor;
            friction[a] *= scale * self.factor;
        }
        at.store(&mut forces.pressure, pressure);
        at.store(&mut forces.friction, friction);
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
                |j, square| momentum.weigh(simd, j, square),
                (
                    TotalForce::<R, S, _, D>::new(at, momentum),
                    ConcentrationGradient::<R, S, D>::new(at),
                ),
            );
            for a in 0..D {
                force.sum[a] *= self.factor;
            }
            at.store(&mut forces.pressure, force.sum);
            // The weights are Vᵢ² + Vⱼ² here, and so twice those of the other loops.
            at.store(
                &mut forces.concentration_gradient,
                concentration.scaled(self.factor * R::of(0.5)),
            );
        }
        forces
    }
}
