//! A simulation's whole state, for checkpoints and restart files.

use serde::{Deserialize, Serialize};

use super::Simulation;
use crate::physics::boundaries::{Load, Motion, Path, Wall};
use crate::physics::parallel::Partition;
use crate::physics::particles::{CLUSTER, Kind, Packed, Particle, Real};
use crate::physics::progress::Progress;
use crate::physics::windkessel::Pressures;
use crate::physics::zones::Tally;

/// Restoring it and advancing gives the same bits as advancing did after it was taken. It holds one
/// rank's particles, and none of the sensors' and meters' readings.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Snapshot<const D: usize> {
    #[serde(rename = "tally")]
    pub progress: Progress,
    pub(super) particles: Packed<D>,
    walls: Vec<WallState<D>>,
    outlets: Vec<Option<[f64; 2]>>,
    #[serde(default)]
    windkessels: Vec<Pressures>,
    #[serde(default)]
    pub(super) partition: Partition,
    #[serde(default)]
    tally_at_rim: Tally,
    #[serde(default)]
    pub(super) finer: Option<Box<Self>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct WallState<const D: usize> {
    path: Path<D>,
    load: Load<D>,
    impulse: Load<D>,
}

impl<const D: usize> Snapshot<D> {
    pub(super) fn add_loads(&mut self, walls: &[Wall<D>]) {
        for (state, wall) in self.walls.iter_mut().zip(walls) {
            state.load.add_scaled(&wall.load, 1.0);
        }
    }
}

impl<R: Real, const D: usize> Simulation<R, D> {
    /// Overwrites `snapshot`, reusing its memory.
    pub(crate) fn save(&self, snapshot: &mut Snapshot<D>) {
        if let Some(finer) = &self.finer {
            finer.save(snapshot.finer.get_or_insert_default());
        }
        snapshot
            .particles
            .reset(&self.particles, self.particles.clusters() * CLUSTER);
        self.particles
            .slots()
            .for_each(|slot| snapshot.particles.push(&self.particles.get(slot)));
        self.save_level(snapshot);
    }

    /// This rank's particles of all levels, in parts of at most `most`.
    pub(crate) fn packed(&self, most: usize) -> impl Iterator<Item = Packed<D>> {
        self.levels().flat_map(move |it| it.packed_level(most))
    }

    fn packed_level(&self, most: usize) -> impl Iterator<Item = Packed<D>> {
        let mut slots = self.particles.slots().peekable();
        std::iter::from_fn(move || {
            let (left, mut part) = (
                self.particles.clusters() * CLUSTER - slots.peek()?,
                Packed::default(),
            );
            part.reset(&self.particles, most.min(left));
            part.level = self.model.level as usize;
            for slot in slots.by_ref().take(most) {
                part.push(&self.particles.get(slot));
            }
            Some(part)
        })
    }

    pub(crate) fn save_all_but_particles(&self, snapshot: &mut Snapshot<D>) {
        self.save_level(snapshot);
        if let Some(finer) = &self.finer {
            finer.save_all_but_particles(snapshot.finer.get_or_insert_default());
        }
    }

    /// Without particles and finer levels.
    pub(super) fn save_level(&self, snapshot: &mut Snapshot<D>) {
        if let Some(nest) = &self.nest {
            snapshot.tally_at_rim.clone_from(&nest.tally);
        }
        snapshot.partition.clone_from(&self.subdomain.partition);
        snapshot.progress = self.progress;
        snapshot.outlets.clear();
        snapshot
            .outlets
            .extend(self.outlets.iter().map(|outlet| outlet.waves));
        snapshot.windkessels.clear();
        snapshot
            .windkessels
            .extend(self.outlets.iter().filter_map(|outlet| outlet.windkessel));
        let blank = || WallState {
            path: Path::default(),
            load: Load::zero(0),
            impulse: Load::zero(0),
        };
        snapshot.walls.resize_with(self.walls.len(), blank);
        for (wall, state) in self.walls.iter().zip(&mut snapshot.walls) {
            state.load.copy_from(&wall.load);
            state.impulse.copy_from(&wall.impulse);
            if let Motion::Coupled(path) = &wall.motion {
                state.path.copy_from(path);
            }
        }
    }

    /// Whether `snapshot` can have come from a simulation with these walls, openings and levels.
    pub(crate) fn fits(&self, snapshot: &Snapshot<D>) -> bool {
        let same_wall = |(wall, state): (&Wall<D>, &WallState<D>)| {
            let nodes = wall.reference.len();
            state.load.nodal.len() == nodes
                && state.path.nodes.len() == if wall.is_coupled() { nodes } else { 0 }
        };
        // Version 1 has no closed parts of sides.
        let named = self
            .model
            .openings
            .iter()
            .filter(|it| it.name.is_some())
            .count();
        let same_levels = match (&self.finer, &snapshot.finer) {
            (Some(own), Some(saved)) => own.fits(saved),
            (own, saved) => own.is_none() && saved.is_none(),
        };
        same_levels
            && snapshot.walls.len() == self.walls.len()
            && (named..=self.outlets.len()).contains(&snapshot.outlets.len())
            && self.walls.iter().zip(&snapshot.walls).all(same_wall)
            && (snapshot.particles == Packed::default() || self.knows(&snapshot.particles))
    }

    /// Whether these particles can have come from such a simulation.
    pub(crate) fn knows(&self, particles: &Packed<D>) -> bool {
        let known = |particle: Particle<D>| match particle.kind {
            _ if usize::from(particle.phase) > self.model.other_fluids.len() => false,
            Kind::Wall => (particle.id as usize) < self.boundary.wall_particles.len(),
            Kind::Buffer(opening) => usize::from(opening) < self.outlets.len(),
            _ => true,
        };
        particles.level < self.levels().count()
            && particles.carried == self.model.scalars.len()
            && particles.is_whole()
            && particles.iter().all(known)
    }

    /// Restores a snapshot that every rank has, each with its share of the particles.
    pub(crate) fn restore_share(&mut self, snapshot: &Snapshot<D>) {
        self.restore_all_but_particles(snapshot);
        let share = self.model.ranks.share_of(snapshot.particles.len());
        let particles = snapshot.particles.iter().skip(share.start);
        self.particles.extend(particles.take(share.len()));
        if let (Some(own), Some(saved)) = (&mut self.finer, &snapshot.finer) {
            own.restore_share(saved);
        }
    }

    /// Adds particles to a flow that has just been restored. They find their rank by themselves.
    pub(crate) fn adopt(&mut self, particles: &Packed<D>) {
        if let Some(level) = self.level_mut(particles.level) {
            level.particles.extend(particles.iter());
        }
    }

    /// The flow can be observed again only after the next `advance`.
    pub(crate) fn restore(&mut self, snapshot: &Snapshot<D>) {
        self.restore_all_but_particles(snapshot);
        self.particles.extend(snapshot.particles.iter());
        if let (Some(own), Some(saved)) = (&mut self.finer, &snapshot.finer) {
            own.restore(saved);
        }
    }

    pub(super) fn restore_all_but_particles(&mut self, snapshot: &Snapshot<D>) {
        self.progress = snapshot.progress;
        if self.walls.iter().any(|wall| wall.wet_shares.is_empty()) {
            // While the walls still stand as they did at the start.
            self.measure_wet_areas();
        }
        self.subdomain.partition.clone_from(&snapshot.partition);
        self.particles.clear();
        if let Some(nest) = &mut self.nest {
            nest.tally.clone_from(&snapshot.tally_at_rim);
        }
        self.readings.fill(Default::default());
        for (outlet, &waves) in self.outlets.iter_mut().zip(&snapshot.outlets) {
            outlet.waves = waves;
        }
        let windkessels = self
            .outlets
            .iter_mut()
            .filter_map(|outlet| outlet.windkessel.as_mut());
        windkessels
            .zip(&snapshot.windkessels)
            .for_each(|(state, saved)| *state = *saved);
        self.meters
            .iter_mut()
            .for_each(|meter| meter.passage = Default::default());
        let dt = self.progress.difference_step(&self.model);
        for (wall, state) in self.walls.iter_mut().zip(&snapshot.walls) {
            wall.load.copy_from(&state.load);
            wall.impulse.copy_from(&state.impulse);
            if let Motion::Coupled(path) = &mut wall.motion {
                path.copy_from(&state.path);
            }
            wall.move_to(self.progress.time, dt);
        }
        self.neighbours.is_stale = true;
    }
}
