//! Means over the fluid that say how well the particles' volumes fit their room.

use fearless_simd::dispatch;
use glissade_ranks::Ranks;
use rayon::prelude::*;

use crate::physics::boundaries::Context;
use crate::physics::boundaries::sliding::{Projections, with_screened};
use crate::physics::neighbours::Neighbourhood;
use crate::physics::particles::{CLUSTER, Kind, Particles, Real, TASK, fit};
use crate::physics::terms::density_summation;

/// The two parts of the mean.
pub(crate) struct Concentration {
    pub particles: f64,
    pub walls: f64,
}

/// Each cluster's share of the two parts. It is kept so that a step allocates nothing.
#[derive(Default)]
pub(crate) struct ConcentrationPass<R>(Vec<[R; 2]>);

impl<R: Real> ConcentrationPass<R> {
    /// The mean of V / V₀ − 1. `count` is the number of fluid particles on all ranks.
    pub(crate) fn expansion<const D: usize>(
        &mut self,
        ranks: Ranks,
        particles: &Particles<R, D>,
        count: u64,
    ) -> f64 {
        fit(&mut self.0, particles.clusters(), Default::default);
        self.0
            .par_iter_mut()
            .enumerate()
            .with_min_len(8 * TASK)
            .for_each(|(cluster, sums)| {
                let ([kind], [theta], [volume]) = (
                    &particles.kind[cluster].0,
                    &particles.compression[cluster].0,
                    &particles.volume[cluster].0,
                );
                let of_lane = |lane: usize| {
                    if kind[lane] == Kind::Fluid {
                        -theta[lane] * volume[lane]
                    } else {
                        R::of(0.0)
                    }
                };
                sums[0] = (0..CLUSTER).map(of_lane).sum();
            });
        let mut total = [self.0.iter().map(|sums| sums[0].get()).sum()];
        ranks.sum(&mut total);
        total[0] / count.max(1) as f64
    }

    /// `count` is the number of fluid particles on all ranks.
    pub(crate) fn run<const D: usize>(
        &mut self,
        context: &Context<D>,
        neighbours: &Neighbourhood<R, D>,
        projections: &Projections<D>,
        particles: &Particles<R, D>,
        count: u64,
    ) -> Concentration {
        let Context { model, volume, .. } = *context;
        fit(&mut self.0, particles.clusters(), Default::default);
        self.0.par_iter_mut().enumerate().with_min_len(TASK).for_each(|(cluster, sums)| {
            let pairs = with_screened(neighbours.pairs(cluster), projections.clusters[cluster].as_deref());
            let fluid = dispatch!(model.simd, simd => density_summation::of_particles(simd, &pairs, volume));
            let walls = density_summation::with_walls([R::of(0.0); CLUSTER], projections.of(cluster));
            let ([kind], [volume]) = (&particles.kind[cluster].0, &particles.volume[cluster].0);
            let lanes = || (0..CLUSTER).filter(|&lane| kind[lane] == Kind::Fluid);
            *sums = [lanes().map(|lane| fluid[lane] * volume[lane]).sum(), lanes().map(|lane| walls[lane]).sum()];
        });
        let mut totals = [0, 1].map(|part| self.0.iter().map(|sums| sums[part].get()).sum());
        model.ranks.sum(&mut totals);
        let [particles, walls] = totals.map(|sum| sum / count.max(1) as f64);
        Concentration { particles, walls }
    }
}
