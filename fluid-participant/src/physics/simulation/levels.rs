//! How a level takes its finer levels along. `zones` has the method.

use super::{Simulation, fewest_steps};
use crate::physics::boundaries::{Context, Motion};
use crate::physics::integrator::Diverged;
use crate::physics::parallel::{self, Ghosts, Payload};
use crate::physics::particles::{Indicator, Real, fit};
use crate::physics::sampling::Composite;
use crate::physics::setup::Filling;
use crate::physics::zones::{Fields, Moment, Nest, Share};

/// A step is shortened by up to this share if that spares the finer level one of its own.
const SHORTENING: f64 = 0.25;

/// Borrows the fields one by one, which a method cannot.
macro_rules! fields_of {
    ($level:expr) => {
        Fields {
            model: &$level.model,
            progress: &$level.progress,
            particles: &$level.particles,
            derived: &$level.derived,
            projections: &$level.projections,
            force_parts: &$level.force_parts,
        }
    };
}

pub(super) fn share_of<'a, R: Real, const D: usize>(
    nest: &'a Option<Nest<D>>,
    finer: &'a Option<Box<Simulation<R, D>>>,
) -> Share<'a, D> {
    let region = |nest: &'a Option<Nest<D>>| nest.as_ref().map(|it| &it.region);
    Share {
        own: region(nest),
        finer: finer.as_ref().and_then(|it| region(&it.nest)),
    }
}

impl<R: Real, const D: usize> Simulation<R, D> {
    /// This level and the finer ones.
    pub(crate) fn levels(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |it| it.finer.as_deref())
    }

    pub(super) fn level_mut(&mut self, level: usize) -> Option<&mut Self> {
        (0..level).try_fold(self, |it, _| it.finer.as_deref_mut())
    }

    /// The flow of all levels, as the last step left it.
    pub(crate) fn composite(&self) -> Composite<'_, R, D> {
        Composite::new(self.levels().map(Self::view).collect())
    }

    pub(super) fn moment(&self, step: f64) -> Moment {
        Moment {
            time: self.progress.time,
            step,
        }
    }

    /// This level's `own` longest step, fitted to a whole number of the finer level's.
    pub(super) fn fit_to_finer(&self, own: f64) -> f64 {
        self.finer.as_ref().map_or(own, |finer| {
            let step = finer.stable_step();
            own.min(step * ((1.0 - SHORTENING) * own / step).ceil())
        })
    }

    /// The fewest steps that this level needs within one of its parent's.
    pub(super) fn substeps(&self, parents_step: f64) -> u64 {
        fewest_steps(parents_step, self.stable_step())
    }

    /// The steps for a short time of this `length`. A few more than the `fewest` may let the finer levels
    /// take fewer in each.
    pub(super) fn spare_finer(&self, length: f64, fewest: u64) -> u64 {
        const MOST_EXTRA: u64 = 4;
        if self.finer.is_none() {
            return fewest;
        }
        let finer = self.levels().skip(1);
        let finer: Vec<_> = finer
            .map(|it| (it.stable_step(), it.progress.particles))
            .collect();
        let work = |&own: &u64| {
            let levels = finer.iter().scan(own, |steps, &(longest, particles)| {
                *steps *= fewest_steps(length / *steps as f64, longest);
                Some(*steps * particles)
            });
            own * self.progress.particles + levels.sum::<u64>()
        };
        (fewest..=fewest + MOST_EXTRA)
            .min_by_key(work)
            .unwrap_or(fewest)
    }

    /// Before a run of steps of `dt`.
    pub(super) fn open_finer(&mut self, dt: f64) {
        let Some(finer) = &mut self.finer else { return };
        for (own, theirs) in self.walls.iter().zip(&mut finer.walls) {
            if let (Motion::Coupled(path), Motion::Coupled(copy)) =
                (&own.motion, &mut theirs.motion)
            {
                copy.copy_from(path);
            }
        }
        parallel::split_loads(self.model.ranks, &mut finer.walls);
        let substeps = finer.substeps(dt);
        finer.nest.iter_mut().for_each(|it| it.substeps = substeps);
        finer.open_finer(dt / substeps as f64);
    }

    /// After it: takes over what the finer levels have gathered.
    pub(super) fn close_finer(&mut self) {
        let Some(finer) = &mut self.finer else { return };
        parallel::join_loads(self.model.ranks, &mut finer.walls);
        finer.close_finer();
        for (own, theirs) in self.walls.iter_mut().zip(&mut finer.walls) {
            own.impulse.add_scaled(&theirs.impulse, 1.0);
            theirs.impulse.clear();
        }
        for (own, theirs) in self.readings.iter_mut().zip(&mut finer.readings) {
            own.add(std::mem::take(theirs));
        }
        self.progress.particle_steps += std::mem::take(&mut finer.progress.particle_steps);
        self.progress.leaked += std::mem::take(&mut finer.progress.leaked);
        self.first_leak = self.first_leak.or(finer.first_leak);
    }

    /// Brings the finer level to the end of the step that this one has just taken, with `correction` as
    /// the drift correction's change of θ. `left` more steps follow in this run.
    pub(super) fn step_finer(&mut self, correction: f64, left: u64) -> Result<(), Diverged<D>> {
        let Some(finer) = self.finer.as_deref_mut() else {
            return Ok(());
        };
        let Some(nest) = &mut finer.nest else {
            return Ok(());
        };
        nest.read_parents(&fields_of!(self));
        let (substeps, end) = (nest.substeps, self.progress.time);
        // The child's lists end with the parent's.
        let left = left.min(self.neighbours.steps_left(self.progress.approach)) * substeps;
        finer.progress.reference_pressure = self.progress.reference_pressure;
        if nest.is_outdated {
            finer.neighbours.is_stale = true;
            finer.prepare(left + substeps);
        }
        let dt = self.progress.last_step / substeps as f64;
        for later in (0..substeps).rev() {
            finer.progress.correction = correction / substeps as f64;
            finer.step(end - later as f64 * dt, dt, left + later)?;
        }
        if let Some(nest) = &mut finer.nest {
            nest.restrict(&fields_of!(finer), &mut self.particles);
        }
        // The next drift brings the ghosts' velocities.
        let densities: &mut [&mut dyn Payload] =
            &mut [&mut self.particles.compression, &mut self.particles.volume];
        (self.subdomain.halo).update(self.model.ranks, Ghosts::All, densities);
        Ok(())
    }

    /// After the particles are sorted, and their lists built.
    pub(super) fn link_levels(&mut self) {
        let (model, particles) = (&self.model, &self.particles);
        if model.zones.is_empty() {
            return;
        }
        fit(
            &mut self.force_parts,
            particles.clusters(),
            Default::default,
        );
        if let Some(nest) = &mut self.nest {
            nest.link(model, self.progress.time, &self.neighbours, particles);
        }
        if let Some(nest) = self.finer.as_mut().and_then(|it| it.nest.as_mut()) {
            nest.choose_parents(&self.walls, particles);
        }
        if model.has_interface() {
            let share = share_of(&self.nest, &self.finer);
            self.near_rim.clear();
            self.near_rim.extend(particles.position.iter().map(|it| {
                Indicator::new(std::array::from_fn(|lane| {
                    share.nearness_to_rim(&it.vector(lane))
                }))
            }));
        }
    }

    /// Says whether the next exchange at the rim is to change the number of particles.
    pub(super) fn measure_surplus(&mut self) -> bool {
        let context = Context::new(&self.model, &self.walls, &self.progress);
        let fields = (&self.particles, &self.derived);
        let [surplus, count] =
            (self.concentration).surplus(&context, &self.neighbours, &self.projections, fields);
        (self.nest.as_mut()).is_some_and(|nest| nest.tally.correct(surplus, count))
    }

    /// When this level has its first state.
    pub(super) fn start_finer(&mut self, filling: &Filling<D>) {
        let Some(finer) = self.finer.as_deref_mut() else {
            return;
        };
        if let Some(nest) = &mut finer.nest {
            nest.read_parents(&fields_of!(self));
            // The guards stand still while the particles are relaxed.
            nest.approach = 0.0;
        }
        finer.progress.volume = self.progress.volume;
        finer.progress.reference_pressure = self.progress.reference_pressure;
        finer.start(filling);
    }

    /// Moves the zones of all finer levels to where this level's walls are.
    pub(super) fn place_zones(&mut self) {
        let mut level = self.finer.as_deref_mut();
        while let Some(it) = level {
            (it.nest.iter_mut()).for_each(|nest| nest.region.follow(&self.walls));
            level = it.finer.as_deref_mut();
        }
    }
}
