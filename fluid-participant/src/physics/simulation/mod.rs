//! Owns the parts of a flow, and takes a step.

mod band;
mod checkpoint;
mod levels;
mod optional_stages;
mod quiet_start;
mod snapshot;
mod start;

use std::time::{Duration, Instant};

use glissade_geometry::Vector;
use glissade_ranks::Traffic;

pub(crate) use band::Band;
pub(crate) use checkpoint::Checkpoint;
pub(crate) use snapshot::Snapshot;

use super::boundaries::sliding::{Leaks, Projections};
use super::boundaries::{
    BoundaryParticles, Context, Meter, Outlet, Wall, openings, outlet, wetted_area,
};
use super::integrator::{self, Diverged, KickAndDrift};
use super::model::{Condition, Model, Opening};
use super::neighbours::Neighbourhood;
use super::parallel::{self, Subdomain};
use super::particles::{Derived, ForceParts, Indicator, Kind, Particles, Real, fit};
use super::passes::boundary_values::BoundaryPass;
use super::passes::capillary::Markers;
use super::passes::concentration::{Concentration, ConcentrationPass};
use super::passes::density::DensityPass;
use super::passes::implicit_viscosity::ViscousSolver;
use super::passes::scalars::OldScalar;
use super::passes::{loads, momentum};
use super::progress::Progress;
use super::sampling::{Readings, View};
use super::terms::drift_correction::{self, Measure};
use super::zones::Nest;
use levels::share_of;

/// `advance_towards` reviews the time step after this many steps. Each review builds the lists, as a
/// fast flow does every ten steps anyway.
const STRETCH: u64 = 32;

/// A step that is too long by rounding alone is not split.
fn fewest_steps(length: f64, longest: f64) -> u64 {
    (length / longest * (1.0 - 1e-9)).ceil().max(1.0) as u64
}

/// A flow and all that is needed to advance it, with pair arithmetic in `R`.
pub(crate) struct Simulation<R: Real, const D: usize> {
    pub model: Model<D>,
    pub walls: Vec<Wall<D>>,
    pub progress: Progress,
    /// For each of the model's sensors, since they were last cleared.
    pub readings: Vec<Readings>,
    /// For each opening.
    pub meters: Vec<Meter>,
    /// Where this process first saw a particle leak.
    pub first_leak: Option<Vector<D>>,
    /// The wall-clock time that this process has spent in `advance`.
    pub stepping: Duration,
    /// What it has exchanged with other ranks in that time.
    pub traffic: Traffic,
    pub(super) particles: Particles<R, D>,
    pub(super) derived: Derived<R, D>,
    pub(super) neighbours: Neighbourhood<R, D>,
    pub(super) projections: Projections<D>,
    boundary: BoundaryParticles<R, D>,
    outlets: Vec<Outlet>,
    subdomain: Subdomain,
    concentration: ConcentrationPass<R>,
    viscous_solver: ViscousSolver<R, D>,
    old_scalar: OldScalar<R>,
    markers: Markers<D>,
    /// For each cluster. Empty in a flow without zones or implicit viscosity.
    force_parts: Vec<ForceParts<R, D>>,
    /// Empty unless it has an interface too.
    near_rim: Vec<Indicator>,
    /// The tie to the coarser level, and the finer one.
    nest: Option<Nest<D>>,
    finer: Option<Box<Self>>,
}

impl<R: Real, const D: usize> Simulation<R, D> {
    /// This level as the last step left it.
    pub(crate) fn view(&self) -> View<'_, R, D> {
        View {
            model: &self.model,
            walls: &self.walls,
            progress: &self.progress,
            particles: &self.particles,
            derived: &self.derived,
            neighbours: &self.neighbours,
            projections: &self.projections,
            boundary: &self.boundary,
            share: share_of(&self.nest, &self.finer),
        }
    }

    pub(crate) fn ghosts(&self) -> usize {
        self.subdomain.halo.ghosts()
    }

    pub(crate) fn stable_step(&self) -> f64 {
        self.fit_to_finer(integrator::stable_step(
            &self.model,
            &self.progress,
            &self.particles,
        ))
    }

    /// The equal steps that reach `end` stably with the least work.
    pub(crate) fn steps_to(&self, end: f64) -> u64 {
        let length = end - self.progress.time;
        self.spare_finer(length, fewest_steps(length, self.stable_step()))
    }

    /// Takes some steps towards the time `end`, and returns the time that they reach.
    pub(crate) fn advance_towards(&mut self, mut end: f64) -> Result<f64, Diverged<D>> {
        let (time, mut steps) = (self.progress.time, self.steps_to(end));
        if steps >= 2 * STRETCH {
            (end, steps) = (time + (end - time) * STRETCH as f64 / steps as f64, STRETCH);
        }
        self.advance(end, steps).map(|()| end)
    }

    /// Takes `steps` equal steps to the time `end`.
    pub(crate) fn advance(&mut self, end: f64, steps: u64) -> Result<(), Diverged<D>> {
        let (dt, start) = ((end - self.progress.time) / steps as f64, Instant::now());
        let (ranks, before) = (self.model.ranks, self.model.ranks.traffic());
        self.prepare(steps);
        parallel::split_loads(ranks, &mut self.walls);
        self.open_finer(dt);
        for left in (0..steps).rev() {
            self.step(end - left as f64 * dt, dt, left)?;
        }
        parallel::join_loads(ranks, &mut self.walls);
        self.close_finer();
        self.stepping += start.elapsed();
        self.traffic.add_between(&before, &ranks.traffic());
        Ok(())
    }

    /// Kick, drift, and the forces for the next kick. `left` more steps follow in this run.
    fn step(&mut self, end: f64, dt: f64, left: u64) -> Result<(), Diverged<D>> {
        let (kick, correction) = (
            0.5 * (self.progress.last_step + dt),
            self.progress.correction,
        );
        (self.progress.time, self.progress.last_step) = (end, dt);
        self.integrate_loads(0.5 * dt);
        self.move_boundaries();
        self.kick_and_drift(kick, dt);
        integrator::check(
            &self.model,
            &self.progress,
            &self.neighbours,
            &self.particles,
        )?;
        self.keep_lists_valid();
        self.update_density(dt);
        self.correct_drift();
        self.update_openings(dt);
        self.update_boundary_values(kick);
        self.update_scalars(dt);
        if left == 0 {
            self.review_implicit_step();
        }
        self.update_forces();
        self.integrate_loads(0.5 * dt);
        self.read_sensors(dt);
        self.progress.steps += 1;
        self.progress.particle_steps += self.progress.particles;
        self.step_finer(correction, left)
    }

    fn integrate_loads(&mut self, duration: f64) {
        self.walls
            .iter_mut()
            .for_each(|wall| wall.integrate_load(duration));
    }

    fn read_sensors(&mut self, duration: f64) {
        for (index, sensor) in self.model.sensors.iter().enumerate() {
            let view = self.view();
            if view.share.is_read_at(sensor.place()) {
                let reading = view.read(sensor, duration);
                self.readings[index].add(reading);
            }
        }
    }

    /// Walls go to the end of the step, and boundary particles get the velocity that takes them there.
    fn move_boundaries(&mut self) {
        let (t, dt) = (
            self.progress.time,
            self.progress.difference_step(&self.model),
        );
        self.walls.iter_mut().for_each(|wall| wall.move_to(t, dt));
        let context = Context::new(&self.model, &self.walls, &self.progress);
        self.boundary.steer(&context, &mut self.particles);
    }

    fn kick_and_drift(&mut self, kick: f64, dt: f64) {
        let context = Context::new(&self.model, &self.walls, &self.progress);
        let speeds = KickAndDrift::new(&self.model, kick, dt).run(
            &context,
            &mut self.particles,
            &mut self.neighbours,
            &mut self.projections,
        );
        if speeds.has_impacts {
            let mass = self.progress.particle_mass(&self.model);
            integrator::pass_on_impacts(
                &self.model,
                mass,
                &self.particles,
                &mut self.projections,
                share_of(&self.nest, &self.finer),
                &mut self.walls,
            );
        }
        self.progress.speed = speeds.largest();
        let of_guards = self.nest.as_ref().map_or(0.0, |nest| nest.approach);
        self.progress.approach = of_guards.max(speeds.approach() * dt / self.model.h);
    }

    fn update_density(&mut self, dt: f64) {
        let now = self.moment(dt);
        if let Some(nest) = &mut self.nest {
            nest.impose_motion(&self.model, now, &mut self.neighbours, &mut self.particles);
        }
        self.solve_continuity(dt);
        if let Some(nest) = &self.nest {
            nest.impose_pressure(&self.model, now, &mut self.particles, &mut self.derived);
        }
    }

    fn solve_continuity(&mut self, dt: f64) {
        let pass = DensityPass {
            context: Context::new(&self.model, &self.walls, &self.progress),
            projections: &self.projections,
            near_rim: &self.near_rim,
            dt,
            correction: self.progress.correction,
        };
        pass.run(
            &mut self.neighbours,
            &mut self.particles,
            &mut self.derived,
            &mut self.subdomain.halo,
        );
    }

    fn correct_drift(&mut self) {
        match drift_correction::due(&self.model, &self.walls, &self.progress) {
            Some(Measure::Volume) => {
                let expansion = self.concentration.expansion(
                    self.model.ranks,
                    &self.particles,
                    self.progress.particles,
                );
                drift_correction::hold_volume(&mut self.progress, expansion);
            }
            Some(Measure::Concentration) => {
                let Concentration { particles, walls } = self.mean_concentration();
                drift_correction::hold_concentration(&mut self.progress, particles + walls);
            }
            Some(Measure::OpenConcentration) => {
                let Concentration { particles, walls } = self.mean_concentration();
                drift_correction::bound_concentration(&mut self.progress, particles + walls);
            }
            Some(Measure::Surplus) => _ = self.measure_surplus(),
            None => {}
        }
    }

    fn mean_concentration(&mut self) -> Concentration {
        let context = Context::new(&self.model, &self.walls, &self.progress);
        self.concentration.run(
            &context,
            &self.neighbours,
            &self.projections,
            &self.particles,
            self.progress.particles,
        )
    }

    fn update_openings(&mut self, dt: f64) {
        let context = Context::new(&self.model, &self.walls, &self.progress);
        let states = self.outlets.iter_mut().zip(&mut self.meters);
        for ((outlet, meter), (index, opening)) in
            states.zip(self.model.openings.iter().enumerate())
        {
            meter.measure(&context, (index, opening), outlet, &self.particles, dt);
            outlet.update(&context, opening, meter, dt);
        }
        if self.follows_level() {
            let level = outlet::follow_level(&self.model, &mut self.outlets, self.progress.time);
            self.progress.reference_pressure +=
                level - self.progress.level.replace(level).unwrap_or(level);
        }
    }

    /// Whether the reference pressure rises and falls with the outflows'. A flow that an inflow drives
    /// between rigid walls does not depend on that level, so it should not be compressed by it.
    fn follows_level(&self) -> bool {
        let (model, openings) = (&self.model, || self.model.openings.iter());
        let is_inflow = |it: &Opening<D>| matches!(it.condition, Condition::Velocity(_));
        model.has_consistent_pressure()
            && !model.has_surface
            && openings().any(|it| !is_inflow(it) && !it.is_steady)
            && openings().any(|it| is_inflow(it) || it.windkessel.is_some())
            && !self.walls.iter().any(Wall::is_coupled)
    }

    fn update_boundary_values(&mut self, kick: f64) {
        let pass = BoundaryPass {
            context: Context::new(&self.model, &self.walls, &self.progress),
            neighbours: &self.neighbours,
            outlets: &self.outlets,
            kick,
        };
        pass.run(
            &mut self.boundary,
            &mut self.particles,
            &mut self.derived,
            &mut self.subdomain.halo,
        );
    }

    fn update_forces(&mut self) {
        let context = Context::new(&self.model, &self.walls, &self.progress);
        momentum::update(
            &context,
            &self.neighbours,
            &self.derived,
            &mut self.particles,
            &mut self.projections,
            &mut self.force_parts,
        );
        self.add_surface_tension();
        self.make_viscosity_implicit();
        let context = Context::new(&self.model, &self.walls, &self.progress);
        loads::on_wall_particles(
            &context,
            &self.neighbours,
            &self.particles,
            &self.derived,
            &mut self.boundary,
        );
        loads::sum(
            &self.model,
            &self.progress,
            &self.particles,
            &self.projections,
            &self.boundary,
            share_of(&self.nest, &self.finer),
            &mut self.walls,
        );
    }

    /// Builds the lists for a run of `steps` steps, unless that has just been done. Every run of
    /// steps starts so, which makes its result a function of a `Snapshot` alone.
    fn prepare(&mut self, steps: u64) {
        if self.neighbours.is_stale {
            self.neighbours.skin = Neighbourhood::<R, D>::best_skin(steps, self.progress.approach);
            self.rebuild();
            self.measure_wet_areas();
        }
    }

    /// Coupled walls are fastened where they meet others, so only a prescribed motion changes these.
    fn measure_wet_areas(&mut self) {
        let slides = self
            .walls
            .iter()
            .any(|wall| wall.moves() && !wall.is_coupled());
        let has_level = self.model.level == 0
            && (self.progress.reference_pressure != 0.0 || self.follows_level());
        for index in (0..self.walls.len()).filter(|_| has_level) {
            if slides || self.walls[index].wet_shares.is_empty() {
                self.walls[index].wet_shares =
                    wetted_area::measure(&self.model, &self.walls, index);
            }
        }
    }

    /// To be called after each drift.
    fn keep_lists_valid(&mut self) {
        if self.neighbours.use_skin(self.progress.approach) {
            self.rebuild();
        }
        self.neighbours.is_stale = true;
    }

    /// Trades particles with openings and other ranks, sorts them, and builds all that follows from
    /// their order.
    fn rebuild(&mut self) {
        let Self {
            model,
            walls,
            progress,
            particles,
            neighbours,
            projections,
            subdomain,
            nest,
            ..
        } = self;
        openings::exchange_particles(model, progress, particles);
        if let Some(nest) = nest {
            nest.exchange_particles(model, progress, particles);
        }
        subdomain.share_out(model, !walls.is_empty(), neighbours, particles);
        if let Some(nest) = nest {
            let reach = subdomain.reach(model, neighbours.reach() * model.h);
            nest.add_guards(model, progress.time, reach, particles);
        }
        neighbours.sort(model.simd, particles);
        self.derived.resize(model, particles.clusters());
        if model.rheology.is_implicit {
            fit(
                &mut self.force_parts,
                particles.clusters(),
                Default::default,
            );
        }
        walls
            .iter_mut()
            .filter(|wall| wall.moves())
            .for_each(|wall| wall.surface.refit());
        let leaks = projections.search(
            &Context::new(model, walls, progress),
            neighbours.reach(),
            particles,
        );
        neighbours.build_lists(model.simd, particles);
        subdomain.halo.trace(model.ranks, neighbours, particles);
        projections.screen(model, particles, &mut neighbours.lists);
        self.boundary.find(particles, &neighbours.lists);
        for (meter, opening) in self.meters.iter_mut().zip(&model.openings) {
            meter.find_clusters(opening, model.h, particles);
        }
        self.link_levels();
        self.count_particles(leaks);
    }

    /// Counts the fluid particles of all ranks, and those that have just leaked.
    fn count_particles(&mut self, leaks: Leaks<D>) {
        let (ranks, own) = (
            self.model.ranks,
            self.particles.count(|kind| kind == Kind::Fluid),
        );
        let [particles, leaked] = ranks.totals([own, leaks.count]);
        self.progress.particles = particles;
        self.progress.leaked += leaked;
        if leaked > 0 && self.first_leak.is_none() {
            let first = ranks.best(leaks.first.map(|x| (0.0, x.into())));
            self.first_leak = first.map(|(_, x)| x.into());
        }
    }
}
