//! Fills the zones with finer particles.

use glissade_geometry::{Aabb, Vector};

use super::flood::seed_point;
use super::lattice::Lattice;
use super::{Filling, Layout, SetupError};
use crate::physics::model::{Domain, Model};
use crate::physics::zone::Place;
use crate::physics::zones::{Buckets, FORCED_LAYER, Region};

/// The most lattice points in the box around a level's zones.
const MOST_POINTS: f64 = 5e8;

/// A particle at the rim has a parent within this many of its own spacings, unless the parent's lattice
/// misses a gap.
const PARENT_RADIUS: f64 = 4.0;

/// The ids of a level begin at its number times this.
const IDS_OF_A_LEVEL: u64 = 1 << 40;

impl<const D: usize> Model<D> {
    pub(crate) fn finest_level(&self) -> u32 {
        self.zones.iter().map(|it| it.level).max().unwrap_or(0)
    }

    pub(crate) fn finest_h(&self) -> f64 {
        self.h / f64::from(1 << (self.finest_level() - self.level))
    }

    /// The model of the next finer level. The coarsest keeps the openings, and the level of the pressure.
    pub(crate) fn halved(&self) -> Self {
        Self {
            pitch: 0.5 * self.pitch,
            h: 0.5 * self.h,
            level: self.level + 1,
            openings: Vec::new(),
            is_enclosed: false,
            ..self.clone()
        }
    }
}

impl<const D: usize> Layout<D> {
    /// Adds the finer levels.
    pub(crate) fn refine(&mut self, filling: &Filling<D>) -> Result<(), SetupError<D>> {
        let (root, mut parent) = (self.model.clone(), self);
        // Before any work, for the coarser levels of such a zone are huge too.
        for zone in &root.zones {
            let around = match &zone.place {
                Place::Box(corners) => Aabb::around(*corners),
                Place::NearWalls { walls, distance } => {
                    let nodes = walls
                        .iter()
                        .flat_map(|&it| parent.walls[it].surface.nodes());
                    Aabb::around(nodes.copied()).grown(*distance)
                }
            };
            let halvings = f64::from(1 << zone.level).powi(D as i32);
            require_room(
                zone.level,
                halvings * points_of(&root, &window(&root, &around)),
            )?;
        }
        for level in 1..=root.finest_level() {
            let region = Region::new(&root, &parent.walls, level);
            let finer = parent.finer_in(region, filling)?;
            parent = parent.finer.insert(Box::new(finer));
        }
        Ok(())
    }

    /// This level and the finer ones.
    pub(crate) fn levels(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |it| it.finer.as_deref())
    }

    /// Of the finest level that covers `x`.
    pub(crate) fn h_at(&self, x: &Vector<D>) -> f64 {
        let regions = self.levels().filter_map(|it| it.region.as_ref());
        let finest = regions.filter(|it| it.depth(x) > 0.0).last();
        finest.map_or(self.model.h, |it| it.h)
    }

    /// Floods a finer lattice from this level's particles, so it fills the same rooms.
    fn finer_in(&self, region: Region<D>, filling: &Filling<D>) -> Result<Self, SetupError<D>> {
        let model = self.model.halved();
        let is_near = |x: &&Vector<D>| region.depth(x) > -FORCED_LAYER - PARENT_RADIUS;
        let own = self.fluid.iter().filter(is_near).flatten().copied();
        let parents = model.ranks.gather_uneven(own.collect()).concat();
        let parents: Vec<_> = parents
            .chunks(D)
            .map(Vector::<D>::from_column_slice)
            .collect();
        let window = Model {
            domain: window(&model, &region.bounds()),
            ..model.clone()
        };
        require_room(model.level, points_of(&model, &window.domain))?;
        let lattice = Lattice::new(&window, &self.walls);
        let (mut is_seen, mut space) = (vec![false; lattice.len()], Vec::new());
        for parent in &parents {
            if lattice.corners(parent).all(|point| is_seen[point]) {
                continue;
            }
            let mut enter = |point: usize| {
                let is_new = !std::mem::replace(&mut is_seen[point], true)
                    && lattice.is_in_domain(point)
                    && region.depth(&lattice.position(point)) > -FORCED_LAYER;
                space.extend(is_new.then_some(point as u32));
                is_new
            };
            if let Some(start) =
                seed_point(&lattice, &window, &self.walls, parent).filter(|&it| enter(it))
            {
                lattice.flood(start, false, enter);
            }
        }
        space.sort_unstable();
        let wet = || {
            let places = space.iter().map(|&point| lattice.position(point as usize));
            places.filter_map(|x| Some((x, filling.phase_at(&x)?)))
        };
        let mut buckets = Buckets::new(&model.domain, PARENT_RADIUS * model.h);
        buckets.fill(parents.iter().copied());
        let is_orphan = |x: &Vector<D>| {
            let mut distances = buckets
                .around(x)
                .map(|it| model.domain.shortest(parents[it] - x).norm());
            region.depth(x) < 0.0 && distances.all(|it| it > PARENT_RADIUS * model.h)
        };
        if let Some((at, _)) = wet().find(|it| is_orphan(&it.0)) {
            return Err(SetupError::GapAtRim {
                level: model.level,
                at,
            });
        }
        let walls = self.walls.iter().map(|it| it.for_finer(&model)).collect();
        let mut layout = Self::of_fluid(model, walls, wet().count(), wet);
        layout.first_id = u64::from(layout.model.level) * IDS_OF_A_LEVEL;
        layout.region = Some(region);
        Ok(layout)
    }
}

fn points_of<const D: usize>(model: &Model<D>, window: &Domain<D>) -> f64 {
    window.bounds.size().component_div(&model.pitch).product()
}

fn require_room<const D: usize>(level: u32, points: f64) -> Result<(), SetupError<D>> {
    match points > MOST_POINTS {
        true => Err(SetupError::HugeZone { level, points }),
        false => Ok(()),
    }
}

/// The part of the domain that holds `bounds`, in whole cells of the lattice.
fn window<const D: usize>(model: &Model<D>, bounds: &Aabb<D>) -> Domain<D> {
    let (whole, mut window) = (model.domain.bounds, model.domain);
    for a in (0..D).filter(|&a| !model.domain.periodic[a]) {
        let cells = (whole.size()[a] / model.pitch[a]).round();
        let cell = |x: f64| (x - whole.min[a]) / model.pitch[a];
        let first = cell(bounds.min[a]).floor().clamp(0.0, cells - 1.0);
        let end = cell(bounds.max[a]).ceil().clamp(first + 1.0, cells);
        window.bounds.min[a] = whole.min[a] + first * model.pitch[a];
        window.bounds.max[a] = whole.min[a] + end * model.pitch[a];
    }
    window
}
