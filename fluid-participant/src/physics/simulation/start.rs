//! Brings a simulation to its first state.

use glissade_geometry::Vector;

use super::Simulation;
use crate::physics::boundaries::{BoundaryParticles, Outlet, Wall, WallParticle};
use crate::physics::model::{Model, Scheme};
use crate::physics::neighbours::Neighbourhood;
use crate::physics::parallel;
use crate::physics::particles::{Particles, Real};
use crate::physics::passes::concentration::Concentration;
use crate::physics::setup::{Filling, Layout, jitter};
use crate::physics::zones::Nest;

/// Relaxation shifts the particles in rounds, and sets their volume before each. What is left after
/// all of them is less than the flow's own disturbance.
const ROUNDS: usize = 16;
const SHIFTS_PER_ROUND: usize = 25;

/// A flow of more particles than this, in 2D and in 3D, gets fewer rounds in proportion, down to the
/// fewest. Those cost as much as about fifty steps, and take out all but the last of the unevenness.
const FULLY_RELAXED: [u64; 2] = [20_000, 8_000];
const FEWEST_ROUNDS: usize = 3;

/// It ends sooner when no particle is shifted by more than about this, in h.
const SETTLED: f64 = 5e-5;

/// A guess of how far particles approach in one shift, in h, for the skin of the first lists.
const FIRST_APPROACH: f64 = 0.02;

impl<R: Real, const D: usize> Simulation<R, D> {
    /// Without fluid particles.
    pub(super) fn empty(
        model: Model<D>,
        walls: Vec<Wall<D>>,
        wall_particles: Vec<WallParticle<D>>,
    ) -> Self {
        Self {
            progress: Default::default(),
            readings: vec![Default::default(); model.sensors.len()],
            first_leak: None,
            stepping: Default::default(),
            traffic: Default::default(),
            particles: Particles::carrying(model.scalars.len()),
            derived: Default::default(),
            neighbours: Neighbourhood::new(&model),
            projections: Default::default(),
            boundary: BoundaryParticles::new(wall_particles),
            outlets: model.openings.iter().map(Outlet::new).collect(),
            meters: vec![Default::default(); model.openings.len()],
            subdomain: Default::default(),
            concentration: Default::default(),
            viscous_solver: Default::default(),
            old_scalar: Default::default(),
            markers: Default::default(),
            force_parts: Vec::new(),
            near_rim: Vec::new(),
            nest: None,
            finer: None,
            model,
            walls,
        }
    }

    /// Places the particles, without relaxing them. `start` or `restore` must follow.
    pub(crate) fn new(layout: Layout<D>) -> Self {
        let mut particles = Particles::carrying(layout.model.scalars.len());
        particles.extend(layout.particles());
        let mut simulation = Self::empty(layout.model, layout.walls, layout.wall_particles);
        simulation.particles = particles;
        simulation.progress.next_id = layout.first_id + layout.count;
        simulation.nest = layout.region.map(|it| Nest::new(&simulation.model, it));
        simulation.finer = layout.finer.map(|it| Box::new(Self::new(*it)));
        simulation
    }

    /// Relaxes the particles, gives them the initial fields, and evaluates the first forces.
    pub(crate) fn start(&mut self, filling: &Filling<D>) {
        jitter(
            &self.model,
            &self.walls,
            filling.jitter,
            &mut self.particles,
        );
        self.relax();
        if self.model.level == 0 {
            self.progress.reference_pressure =
                filling.reference_pressure(&self.model, &self.particles);
        }
        self.progress.speed = filling.initialise(
            &self.model,
            self.progress.reference_pressure,
            &mut self.particles,
        );
        self.progress.approach = 2.0 * self.progress.speed * self.stable_step() / self.model.h;
        self.evaluate();
        self.start_quietly(filling);
        self.start_finer(filling);
    }

    /// Forces from the present state, without a step.
    pub(in crate::physics) fn evaluate(&mut self) {
        let (t, dt) = (
            self.progress.time,
            self.progress.difference_step(&self.model),
        );
        self.walls.iter_mut().for_each(|wall| wall.move_to(t, dt));
        self.neighbours.is_stale = true;
        self.prepare(1);
        parallel::split_loads(self.model.ranks, &mut self.walls);
        self.move_boundaries();
        self.update_density(0.0);
        self.correct_drift();
        self.update_openings(0.0);
        self.update_boundary_values(0.0);
        self.update_forces();
        parallel::join_loads(self.model.ranks, &mut self.walls);
        self.neighbours.is_stale = true;
    }

    /// Shifts particles down the gradient of their concentration, with the fluid and walls at rest,
    /// so that curved walls start quietly.
    fn relax(&mut self) {
        let scheme = self.model.scheme;
        self.switch_to(Scheme::ALE);
        let rheology = std::mem::take(&mut self.model.rheology);
        let tension = self.model.surface_tension.take();
        let velocities: Vec<_> = self
            .walls
            .iter()
            .map(|wall| wall.velocity.clone())
            .collect();
        self.walls
            .iter_mut()
            .for_each(|wall| wall.velocity.fill(Vector::zeros()));
        self.progress.approach = FIRST_APPROACH;
        self.prepare(SHIFTS_PER_ROUND as u64);
        self.neighbours.prune(self.model.simd);
        let rounds = ROUNDS as u64 * FULLY_RELAXED[D - 2] / self.progress.particles.max(1);
        for shift in 0..(rounds as usize).clamp(FEWEST_ROUNDS, ROUNDS) * SHIFTS_PER_ROUND {
            if shift % SHIFTS_PER_ROUND == 0 {
                self.calibrate_volume();
                if self.model.level > 0 {
                    self.calibrate_count();
                }
            }
            self.shift_once();
            if self.progress.approach < SETTLED {
                break;
            }
        }
        if self.switch_to(scheme) {
            self.prepare(1);
            self.neighbours.prune(self.model.simd);
        }
        self.calibrate_volume();
        self.particles.shift.fill(Default::default());
        for (wall, velocity) in self.walls.iter_mut().zip(velocities) {
            wall.velocity = velocity;
            wall.impulse.clear();
        }
        (self.model.rheology, self.model.surface_tension) = (rheology, tension);
    }

    /// True if that changes the kernel, so that the lists and the walls' sums must be made anew.
    fn switch_to(&mut self, scheme: Scheme) -> bool {
        self.model.scheme = scheme;
        let is_other = self.neighbours.kernel != scheme.kernel();
        self.neighbours.kernel = scheme.kernel();
        self.neighbours.is_stale |= is_other;
        is_other
    }

    /// A finer level has its parent's volume, so its number of particles is fitted instead.
    fn calibrate_count(&mut self) {
        if self.model.has_surface {
            self.solve_continuity(0.0);
        }
        if self.measure_surplus() {
            self.rebuild();
            self.neighbours.prune(self.model.simd);
        }
    }

    fn shift_once(&mut self) {
        if self.model.has_interface() {
            self.solve_continuity(0.0);
        }
        self.update_forces();
        self.kick_and_drift(0.0, self.model.step_at_rest());
        self.particles.velocity.fill(Default::default());
        self.keep_lists_valid();
        let halo = &mut self.subdomain.halo;
        halo.update_motion(
            self.model.ranks,
            &mut self.neighbours,
            &mut self.particles,
            |_, _, _| (),
        );
        self.neighbours.prune(self.model.simd);
    }

    /// A lattice that is cut by walls holds a few particles too many or too few. In a closed domain
    /// their volume is set so that Σ V W is 1 on average. With openings or a free surface they keep
    /// the lattice's. A finer level takes its parent's.
    fn calibrate_volume(&mut self) {
        if !self.model.openings.is_empty() || self.model.has_surface || self.model.level > 0 {
            return;
        }
        let Concentration { particles, walls } = self.mean_concentration();
        if particles > 0.0 {
            self.progress.volume *= (1.0 - walls) / particles;
        }
    }
}
