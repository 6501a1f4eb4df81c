//! The first pair loop: which terms are fused into it, for each kind of flow.

use fearless_simd::{Level, dispatch, prelude::*};
use glissade_geometry::Vector;

use crate::physics::boundaries::Context;
use crate::physics::kernel::gradient_factor;
use crate::physics::neighbours::{Pairs, Register};
use crate::physics::particles::{Block, Real, State};
use crate::physics::terms::density_diffusion::DensityLaplacian;
use crate::physics::terms::free_surface::{OtherPhases, Support};
use crate::physics::terms::phases::{ByDensity, Interface, PerPhase, WithinPhase};
use crate::physics::terms::shifting::ConcentrationGradient;
use crate::physics::terms::velocity_gradient::{GradientSums, VelocityGradient};

/// The sums of one cluster.
pub(crate) struct DensitySums<R: Real, const D: usize> {
    pub gradient: GradientSums<R, D>,
    /// h² ∇²θ / 2.
    pub laplacian: Block<R, 1>,
}

impl<R: Real, const D: usize> DensitySums<R, D> {
    #[inline(always)]
    pub(crate) fn zero() -> Self {
        Self {
            gradient: GradientSums::zero(),
            laplacian: Block::default(),
        }
    }
}

/// What the loop reads.
pub(crate) struct DensityLoop<'a, R, const D: usize> {
    level: Level,
    state: State<'a, R, D>,
    factor: R,
    density_ratio: PerPhase<R>,
    pub sound_ratio: PerPhase<R>,
    numbers: PerPhase<R>,
}

impl<'a, R: Real, const D: usize> DensityLoop<'a, R, D> {
    pub(crate) fn new(context: &Context<D>, state: State<'a, R, D>) -> Self {
        Self {
            level: context.model.simd,
            state,
            factor: R::of(gradient_factor(D, context.volume)),
            density_ratio: PerPhase::density_ratio(context.model),
            sound_ratio: PerPhase::sound_ratio(context.model),
            numbers: PerPhase::numbers(),
        }
    }

    /// For one fluid without a surface.
    pub(crate) fn in_bulk(&self, pairs: &Pairs<R, D>, sums: &mut DensitySums<R, D>) {
        dispatch!(self.level, simd => self.one_fluid(simd, pairs, sums));
    }

    /// For a flow with a surface or several fluids. The Laplacian leaves out the `hydrostatic` h ∇θ.
    pub(crate) fn at_interface(
        &self,
        pairs: &Pairs<R, D>,
        hydrostatic: &Vector<D>,
        sums: &mut DensitySums<R, D>,
    ) -> Support<R, D> {
        let mut support = Support::default();
        if self.state.phase.is_empty() {
            dispatch!(self.level, simd => self.free_surface(simd, pairs, hydrostatic, sums, &mut support));
        } else {
            dispatch!(self.level, simd => self.several_fluids(simd, pairs, hydrostatic, sums, &mut support));
        }
        support
    }

    #[inline(always)]
    fn one_fluid<S: Simd>(&self, simd: S, pairs: &Pairs<R, D>, sums: &mut DensitySums<R, D>) {
        let state = self.state;
        for at in Register::all::<R>(simd, pairs.cluster) {
            let terms = (
                DensityLaplacian::new(at, state.compression),
                VelocityGradient::new(at, state.velocity),
            );
            let (laplacian, gradient) = pairs.sum_gradients(at, state.volume, terms);
            gradient.store(at, self.factor, &mut sums.gradient);
            at.store(&mut sums.laplacian, [laplacian.sum * -self.factor]);
        }
    }

    #[inline(always)]
    fn free_surface<S: Simd>(
        &self,
        simd: S,
        pairs: &Pairs<R, D>,
        hydrostatic: &Vector<D>,
        sums: &mut DensitySums<R, D>,
        support: &mut Support<R, D>,
    ) {
        let (state, factor) = (self.state, self.factor);
        for at in Register::all::<R>(simd, pairs.cluster) {
            let terms = (
                DensityLaplacian::new(at, state.compression),
                ConcentrationGradient::<R, S, D>::new(at),
                VelocityGradient::new(at, state.velocity),
            );
            let (laplacian, concentration, gradient) = pairs.sum_gradients(at, state.volume, terms);
            let laplacian =
                laplacian.of_phase(&concentration.sum, hydrostatic, at.zero::<R>() + R::of(1.0));
            gradient.store(at, factor, &mut sums.gradient);
            at.store(&mut sums.laplacian, [laplacian * -factor]);
            at.store(
                &mut support.concentration_gradient,
                concentration.scaled(factor),
            );
            at.store(
                &mut support.trace,
                [gradient.add_trace(at.zero::<R>()) * factor],
            );
        }
    }

    #[inline(always)]
    fn several_fluids<S: Simd>(
        &self,
        simd: S,
        pairs: &Pairs<R, D>,
        hydrostatic: &Vector<D>,
        sums: &mut DensitySums<R, D>,
        support: &mut Support<R, D>,
    ) {
        let (state, factor) = (self.state, self.factor);
        let sounds = self.sound_ratio.of_cluster(state.phase, pairs.cluster);
        for at in Register::all::<R>(simd, pairs.cluster) {
            let interface = Interface {
                density_ratio: self.density_ratio.in_pairs(at, state.phase),
                number: self.numbers.in_pairs(at, state.phase),
                zero: at.zero::<R>(),
            };
            let diffusion = (
                DensityLaplacian::new(at, state.compression),
                ConcentrationGradient::<R, S, D>::new(at),
            );
            let terms = (
                OtherPhases::new(interface),
                WithinPhase(interface, diffusion),
                ByDensity(interface, VelocityGradient::new(at, state.velocity)),
            );
            let (others, WithinPhase(_, (laplacian, mut concentration)), ByDensity(_, gradient)) =
                pairs.sum_gradients(at, state.volume, terms);
            let laplacian =
                laplacian.of_phase(&concentration.sum, hydrostatic, at.load(&sounds)[0]);
            for a in 0..D {
                concentration.sum[a] += others.concentration_gradient[a];
            }
            gradient.store(at, factor, &mut sums.gradient);
            at.store(&mut sums.laplacian, [laplacian * -factor]);
            at.store(
                &mut support.concentration_gradient,
                concentration.scaled(factor),
            );
            at.store(
                &mut support.trace,
                [gradient.add_trace(others.trace) * factor],
            );
            at.store(&mut support.contrast, [others.trace * factor]);
        }
    }
}
