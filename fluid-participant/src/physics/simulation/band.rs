//! The fluid near the coupled walls, as a small simulation of its own.
//!
//! Within one coupling window, a wall's load depends only on the fluid that sound can reach. So
//! coupling iterations advance this band, and the whole flow is advanced once, afterwards.

use glissade_geometry::Vector;
use rayon::prelude::*;

use super::{Simulation, Snapshot};
use crate::physics::kernel::SUPPORT;
use crate::physics::model::Model;
use crate::physics::parallel::Partition;
use crate::physics::particles::{Block, CLUSTER, Kind, Real, TASK};

/// How far the band reaches beyond the way that sound goes to its rim and back, in h. The
/// kernel spreads a wave front over about that much.
const MARGIN: f64 = 5.0;

/// A band that holds more than this share of the particles saves too little.
const LARGEST_SHARE: f64 = 0.5;

pub(crate) struct Band<R: Real, const D: usize> {
    simulation: Simulation<R, D>,
    start: Snapshot<D>,
    /// For each cluster of the whole flow, the lanes that are in the band, and those of them that
    /// have all their neighbours there.
    lanes: Vec<(u16, u16)>,
}

impl<R: Real, const D: usize> Band<R, D> {
    pub(crate) fn new(whole: &Simulation<R, D>) -> Self {
        let model = Model {
            openings: Vec::new(),
            sensors: Vec::new(),
            is_enclosed: false,
            ..whole.model.clone()
        };
        let wall_particles = whole.boundary.wall_particles.clone();
        Self {
            simulation: Simulation::empty(model, whole.walls.clone(), wall_particles),
            start: Snapshot::default(),
            lanes: Vec::new(),
        }
    }

    /// Copies the fluid that matters for `steps` steps up to the time `end`, if that is worth it.
    pub(crate) fn cut(&mut self, whole: &mut Simulation<R, D>, end: f64, steps: u64) -> bool {
        whole.prepare(steps);
        let (model, particles) = (&whole.model, &whole.particles);
        let sound = (model.fluid.sound_speed + whole.progress.speed) * (end - whole.progress.time);
        let reach = 0.5 * sound + MARGIN * model.h;
        let rim = reach + (SUPPORT + whole.neighbours.skin) * model.h;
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
                (all | bit(rim), inner | bit(reach))
            })
        };
        let clusters = particles.position.par_iter().zip(&particles.kind[..]);
        let lanes = clusters.with_min_len(TASK).map(lanes_of);
        lanes.collect_into_vec(&mut self.lanes);
        let count = self.lanes.iter().map(|it| u64::from(it.0.count_ones()));
        let [count] = model.ranks.totals([count.sum()]);
        if count as f64 > LARGEST_SHARE * whole.progress.particles as f64 {
            return false;
        }
        self.copy(whole);
        true
    }

    fn copy(&mut self, whole: &Simulation<R, D>) {
        whole.save_all_but_particles(&mut self.start);
        // The ranks share the band evenly, wherever it lies in the flow.
        self.start.partition = Partition::default();
        self.start.particles.reset::<R>(0);
        let clusters = self.lanes.iter().enumerate();
        for (cluster, &(all, inner)) in clusters.filter(|(_, lanes)| lanes.0 != 0) {
            for lane in (0..CLUSTER).filter(|lane| all >> lane & 1 == 1) {
                let mut particle = whole.particles.get(cluster * CLUSTER + lane);
                match particle.kind {
                    Kind::Fluid if inner >> lane & 1 == 1 => {}
                    Kind::Wall => {}
                    _ => particle.kind = Kind::Rim,
                }
                self.start.particles.push(&particle);
            }
        }
    }

    /// The band as it was cut.
    pub(crate) fn rewind(&mut self) -> &mut Simulation<R, D> {
        self.simulation.restore(&self.start);
        &mut self.simulation
    }
}
