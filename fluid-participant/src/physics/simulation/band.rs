//! The fluid near the coupled walls, as a small simulation of its own.
//!
//! Within one coupling window, a wall's load depends only on the fluid that sound can reach. So
//! coupling iterations advance this band, and the whole flow is advanced once, afterwards. With
//! zones, the band is cut from the level that bears all of the coupled walls' load, if one does.

use glissade_geometry::Vector;
use rayon::prelude::*;

use super::{Simulation, Snapshot};
use crate::physics::model::Model;
use crate::physics::neighbours::Neighbourhood;
use crate::physics::parallel::Partition;
use crate::physics::particles::{Block, CLUSTER, Kind, Real, TASK};
use crate::physics::zones::FORCED_LAYER;

/// How far the band reaches beyond the way that sound goes to its rim and back, in h. The
/// kernel spreads a wave front over about that much.
const MARGIN: f64 = 5.0;

/// A band that takes more than this share of the particle-steps saves too little.
const LARGEST_SHARE: f64 = 0.5;

pub(crate) struct Band<R: Real, const D: usize> {
    /// One for each level.
    simulations: Vec<Simulation<R, D>>,
    level: usize,
    steps: u64,
    start: Snapshot<D>,
    /// For each cluster of the whole flow, the lanes that are in the band, and those of them that
    /// have all their neighbours there.
    lanes: Vec<(u16, u16)>,
}

impl<R: Real, const D: usize> Band<R, D> {
    pub(crate) fn new(whole: &Simulation<R, D>) -> Self {
        let of_level = |level: &Simulation<R, D>| {
            let model = Model {
                openings: Vec::new(),
                sensors: Vec::new(),
                zones: Vec::new(),
                level: 0,
                is_enclosed: false,
                ..level.model.clone()
            };
            let wall_particles = level.boundary.wall_particles.clone();
            let mut walls = level.walls.clone();
            for (own, coarsest) in walls.iter_mut().zip(&whole.walls) {
                own.wet_shares.clone_from(&coarsest.wet_shares);
            }
            Simulation::empty(model, walls, wall_particles)
        };
        Self {
            simulations: whole.levels().map(of_level).collect(),
            level: 0,
            steps: 0,
            start: Snapshot::default(),
            lanes: Vec::new(),
        }
    }

    /// Copies the fluid that matters for `steps` steps up to the time `end`, if that is worth it.
    pub(crate) fn cut(&mut self, whole: &mut Simulation<R, D>, end: f64, steps: u64) -> bool {
        whole.prepare(steps);
        if whole.model.rheology.is_implicit {
            // Friction then reaches farther than sound.
            return false;
        }
        whole.place_zones();
        let (length, mut steps) = (end - whole.progress.time, steps);
        let (mut bearer, mut work) = (None, 0.0);
        for level in whole.levels() {
            if level.nest.is_some() {
                steps *= level.substeps(length / steps as f64);
            }
            work += (steps * level.progress.particles) as f64;
            let (share, coupled) = (
                level.view().share,
                whole.walls.iter().filter(|it| it.is_coupled()),
            );
            if coupled
                .flat_map(|it| it.surface.nodes())
                .all(|x| share.has_all(x))
            {
                bearer = Some((level, steps));
            }
        }
        let Some((level, steps)) = bearer else {
            return false;
        };
        (self.level, self.steps) = (level.model.level as usize, steps);
        let count = self.choose_lanes(whole, level, length);
        let pays = (count * steps) as f64 <= LARGEST_SHARE * work;
        if pays {
            self.copy(whole, level);
            self.simulations[self.level].restore(&self.start);
        }
        pays
    }

    /// Returns the number of particles in the band, for a window of this `length`.
    fn choose_lanes(
        &mut self,
        whole: &Simulation<R, D>,
        level: &Simulation<R, D>,
        length: f64,
    ) -> u64 {
        let (model, particles) = (&level.model, &level.particles);
        let sound = (model.fluid.sound_speed + level.progress.speed) * length;
        let reach = 0.5 * sound + MARGIN * model.h;
        let skin = Neighbourhood::<R, D>::best_skin(self.steps, level.progress.approach);
        let support = level.neighbours.kernel.support();
        let rim = reach + (support + skin) * model.h;
        let region = level.view().share.own;
        let has_support =
            |x: &Vector<D>| region.is_none_or(|it| it.depth(x) + FORCED_LAYER > support);
        let distance = |x: &Vector<D>, radius: f64| {
            let coupled = whole.walls.iter().filter(|wall| wall.is_coupled());
            let distances = coupled.filter_map(|wall| {
                let x = wall.image(&model.domain, x);
                Some((wall.surface.closest(&x, radius)?.point - x).norm())
            });
            distances.fold(f64::INFINITY, f64::min)
        };
        // Each particle's own distance decides, so the band does not depend on clusters or ranks.
        let lanes_of = |(position, kind): (&Block<f64, D>, &Block<Kind, 1>)| {
            let ((centre, spread), own) = (position.ball(), kind.lanes(Kind::is_own));
            let middle = distance(&centre, rim + spread);
            if middle > rim + spread {
                return (0, 0);
            }
            let lanes = (0..CLUSTER).filter(|lane| own >> lane & 1 == 1);
            lanes.fold((0, 0), |(all, inner), lane| {
                let x = position.vector(lane);
                let distance = match middle + (x - centre).norm() {
                    most if most < reach => most,
                    _ => distance(&x, rim),
                };
                let bit = |limit: f64| u16::from(distance < limit) << lane;
                (
                    all | bit(rim),
                    inner | if has_support(&x) { bit(reach) } else { 0 },
                )
            })
        };
        let clusters = particles.position.par_iter().zip(&particles.kind[..]);
        let lanes = clusters.with_min_len(TASK).map(lanes_of);
        lanes.collect_into_vec(&mut self.lanes);
        let count = self.lanes.iter().map(|it| u64::from(it.0.count_ones()));
        model.ranks.totals([count.sum()])[0]
    }

    fn copy(&mut self, whole: &Simulation<R, D>, level: &Simulation<R, D>) {
        level.save_level(&mut self.start);
        if self.level > 0 {
            // The coarsest level has the load of the reference pressure.
            self.start.add_loads(&whole.walls);
        }
        // The ranks share the band evenly, wherever it lies in the flow.
        self.start.partition = Partition::default();
        self.start.particles.reset(&level.particles, 0);
        let clusters = self.lanes.iter().enumerate();
        for (cluster, &(all, inner)) in clusters.filter(|(_, lanes)| lanes.0 != 0) {
            for lane in (0..CLUSTER).filter(|lane| all >> lane & 1 == 1) {
                let mut particle = level.particles.get(cluster * CLUSTER + lane);
                match particle.kind {
                    Kind::Fluid if inner >> lane & 1 == 1 => {}
                    Kind::Wall => {}
                    _ => particle.kind = Kind::Rim,
                }
                self.start.particles.push(&particle);
            }
        }
    }

    /// The band as it was last cut, and the steps that it takes in the window.
    pub(crate) fn flow(&mut self) -> (&mut Simulation<R, D>, u64) {
        (&mut self.simulations[self.level], self.steps)
    }
}
