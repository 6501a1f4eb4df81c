//! Brings the transported scalars to the end of a step.

use fearless_simd::dispatch;
use rayon::prelude::*;

use crate::physics::boundaries::Context;
use crate::physics::boundaries::sliding::{Projections, acting, with_screened};
use crate::physics::kernel::gradient_factor;
use crate::physics::neighbours::Neighbourhood;
use crate::physics::parallel::{Ghosts, Halo};
use crate::physics::particles::{Block, CLUSTER, Field, Kind, Particles, Real, State, TASK};
use crate::physics::scalar::Scalar;
use crate::physics::terms::scalar_transport;

/// One scalar as the pair loop sees it. The particles hold theirs in 64 bits, since a step may change
/// it by less than the last of 32.
#[derive(Default)]
pub(crate) struct OldScalar<R> {
    values: Field<R>,
    /// V / V₀, with the factor of closed walls.
    weights: Field<R>,
}

/// What the pass reads, besides the particles.
pub(crate) struct ScalarPass<'a, R: Real, const D: usize> {
    pub context: Context<'a, D>,
    pub neighbours: &'a Neighbourhood<R, D>,
    pub projections: &'a Projections<D>,
    pub dt: f64,
}

impl<R: Real, const D: usize> ScalarPass<'_, R, D> {
    pub(crate) fn run(
        &self,
        particles: &mut Particles<R, D>,
        old: &mut OldScalar<R>,
        halo: &mut Halo,
    ) {
        let model = self.context.model;
        for (index, scalar) in model.scalars.iter().enumerate() {
            let mut values = std::mem::take(&mut particles.carried[index]);
            if scalar.diffusivity > 0.0 {
                self.copy(scalar, &values, &particles.volume, old);
                if !model.ranks.is_alone() {
                    halo.update(
                        model.ranks,
                        Ghosts::All,
                        &mut [&mut old.values, &mut old.weights],
                    );
                }
            }
            let (state, old) = (particles.state(), &*old);
            let clusters = values.par_iter_mut().enumerate().with_min_len(TASK);
            clusters.for_each(|(cluster, Block([values]))| {
                let rates = self.diffusion(scalar, old, cluster, values);
                self.advance(scalar, &state, cluster, &rates, values);
            });
            particles.carried[index] = values;
        }
    }

    fn copy(
        &self,
        scalar: &Scalar<D>,
        values: &Field<f64>,
        volume: &Field<R>,
        old: &mut OldScalar<R>,
    ) {
        old.values.resize(values.len());
        old.weights.copy_from(volume);
        for (cluster, Block([values])) in values.iter().enumerate() {
            old.values[cluster].0[0] = values.map(R::of);
            for projection in acting(self.projections.of(cluster)) {
                if scalar.on_walls[projection.wall as usize].is_none() {
                    old.weights[cluster].0[0][usize::from(projection.lane)] *=
                        R::of(scalar_transport::along_closed_wall(projection));
                }
            }
        }
    }

    /// κ ∇²c.
    fn diffusion(
        &self,
        scalar: &Scalar<D>,
        old: &OldScalar<R>,
        cluster: usize,
        values: &[f64; CLUSTER],
    ) -> [f64; CLUSTER] {
        if scalar.diffusivity == 0.0 {
            return [0.0; CLUSTER];
        }
        let Context { model, time, .. } = self.context;
        let near = self.projections.clusters[cluster].as_deref();
        let pairs = with_screened(self.neighbours.pairs(cluster), near);
        let Block([sums]) = dispatch!(model.simd, simd => scalar_transport::differences(simd, &pairs, &old.weights, &old.values));
        let factor = -2.0 * gradient_factor(D, self.context.volume);
        let mut laplacian = sums.map(|sum| factor * sum.get());
        for projection in acting(self.projections.of(cluster)) {
            if let Some(given) = &scalar.on_walls[projection.wall as usize] {
                let lane = usize::from(projection.lane);
                let on_wall = given.at(&model.domain.wrap(projection.closest.point), time);
                laplacian[lane] += scalar_transport::wall(projection, on_wall - values[lane]);
            }
        }
        let (Block([volume]), scale) = (old.weights[cluster], scalar.diffusivity / model.h.powi(2));
        std::array::from_fn(|lane| laplacian[lane] * volume[lane].get() * scale)
    }

    fn advance(
        &self,
        scalar: &Scalar<D>,
        state: &State<R, D>,
        cluster: usize,
        diffusion: &[f64; CLUSTER],
        values: &mut [f64; CLUSTER],
    ) {
        let Context { model, time, .. } = self.context;
        let [left, duration] = scalar_transport::decay(scalar.decay, self.dt);
        for (lane, value) in values.iter_mut().enumerate() {
            let x = || model.domain.wrap(state.position[cluster].vector(lane));
            match state.kind[cluster].0[0][lane] {
                Kind::Fluid => {
                    let source = scalar.source.as_ref();
                    let source = source.map_or(0.0, |it| it.at(&x(), time - 0.5 * self.dt));
                    *value = left * *value + duration * (diffusion[lane] + source);
                }
                Kind::Buffer(index) => {
                    let index = usize::from(index);
                    *value = match &scalar.at_openings[index] {
                        Some(given) => {
                            given.at(&model.openings[index].aperture.project(&x()), time)
                        }
                        None => *value + self.dt * diffusion[lane],
                    };
                }
                _ => {}
            }
        }
    }
}
