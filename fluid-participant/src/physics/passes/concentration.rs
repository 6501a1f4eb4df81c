//! Means over the fluid that say how well the particles' volumes fit their room.

use fearless_simd::dispatch;
use glissade_ranks::Ranks;
use rayon::prelude::*;

use crate::physics::boundaries::Context;
use crate::physics::boundaries::sliding::{Projections, acting, with_screened};
use crate::physics::neighbours::Neighbourhood;
use crate::physics::particles::{CLUSTER, Derived, Kind, Particles, Real, TASK, fit};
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

    /// How many particles too many the fluid has, and of how many, away from walls and surfaces.
    pub(crate) fn surplus<const D: usize>(
        &mut self,
        context: &Context<D>,
        neighbours: &Neighbourhood<R, D>,
        projections: &Projections<D>,
        (particles, derived): (&Particles<R, D>, &Derived<R, D>),
    ) -> [f64; 2] {
        let Context { model, volume, .. } = *context;
        fit(&mut self.0, particles.clusters(), Default::default);
        let clusters = self.0.par_iter_mut().enumerate().with_min_len(TASK);
        clusters.for_each(|(cluster, sums)| {
            let pairs = with_screened(neighbours.pairs(cluster), projections.clusters[cluster].as_deref());
            let fluid = dispatch!(model.simd, simd => density_summation::of_particles(simd, &pairs, volume));
            let at_walls = acting(projections.of(cluster)).fold(0_u16, |bits, it| bits | 1 << it.lane);
            let bulk = particles.kind[cluster].lanes(|kind| kind == Kind::Fluid) & !at_walls;
            let indicator = &derived.surface_indicator[cluster];
            let lanes = || (0..CLUSTER).filter(|&lane| bulk >> lane & 1 == 1 && indicator.at(lane) == 0.0);
            let excess = |lane: usize| fluid[lane] * particles.volume[cluster].0[0][lane] - R::of(1.0);
            *sums = [lanes().map(excess).sum(), R::of(lanes().count() as f64)];
        });
        let mut totals = [0, 1].map(|part| self.0.iter().map(|sums| sums[part].get()).sum());
        model.ranks.sum(&mut totals);
        totals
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
