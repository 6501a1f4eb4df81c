//! Chooses the lattice points that become fluid, buffer and wall particles.

use glissade_geometry::{Aabb, Vector};

use super::buffers::{self, Row};
use super::flood::Space;
use super::lattice::Lattice;
use super::wetting::orient_walls;
use super::{Filling, SetupError, patches};
use crate::physics::boundaries::{Method, Wall, WallParticle, edges};
use crate::physics::kernel::SUPPORT;
use crate::physics::model::Model;
use crate::physics::parallel::Partition;
use crate::physics::particles::{Kind, Particle};
use crate::physics::zones::Region;

/// The particles' first positions, and the walls turned towards them.
pub(crate) struct Layout<const D: usize> {
    pub model: Model<D>,
    pub walls: Vec<Wall<D>>,
    /// This rank's share of the fluid, with the id and the phase of each particle.
    pub fluid: Vec<Vector<D>>,
    labels: Vec<(u32, u8)>,
    /// The fluid particles of all ranks.
    pub count: u64,
    partition: Partition,
    rows: Vec<Row<D>>,
    pub wall_particles: Vec<WallParticle<D>>,
    pub first_id: u64,
    /// What this level covers, unless it is the coarsest.
    pub region: Option<Region<D>>,
    pub finer: Option<Box<Self>>,
}

impl<const D: usize> Layout<D> {
    pub(crate) fn new(
        mut model: Model<D>,
        mut walls: Vec<Wall<D>>,
        filling: &Filling<D>,
    ) -> Result<Self, SetupError<D>> {
        for wall in &mut walls {
            wall.move_to(0.0, model.step_at_rest());
            wall.surface.refit();
        }
        let (lattice, taken) = loop {
            let lattice = Lattice::new(&model, &walls);
            let space = Space::flood(&lattice, &model, &walls, filling)?;
            if !patches::settle(&lattice, &space, &mut model, &mut walls)? {
                break (lattice, space);
            }
        };
        let space = || taken.points();
        let counts = count_phases(space().map(|point| lattice.position(point)), filling)?;
        model.has_surface = counts < space().count();
        model.is_enclosed &= !model.has_surface;
        let rows = buffers::at_sides(&lattice, &model, &taken, filling)?;
        orient_walls(
            &model,
            &mut walls,
            space().map(|point| lattice.position(point)),
        )?;
        edges::find(&model, &mut walls);
        let rows = buffers::complete(rows, &lattice, &taken, &mut model, &walls, filling)?;
        let wall_particles = fill_adami_walls(&lattice, &model, &walls, &taken, &rows)?;
        let wet = || {
            let places = space().map(|point| lattice.position(point));
            places.filter_map(|x| Some((x, filling.phase_at(&x)?)))
        };
        Ok(Self {
            rows,
            wall_particles,
            ..Self::of_fluid(model, walls, counts, wet)
        })
    }

    /// Takes this rank's share of `count` places, which come with their phases.
    pub(super) fn of_fluid<I: Iterator<Item = (Vector<D>, u8)>>(
        model: Model<D>,
        walls: Vec<Wall<D>>,
        count: usize,
        wet: impl Fn() -> I,
    ) -> Self {
        let (ranks, domain) = (model.ranks, &model.domain);
        let partition = Partition::balanced(ranks, ranks.count(), domain, || {
            let share = ranks.share_of(count);
            wet().skip(share.start).take(share.len()).map(|it| it.0)
        });
        let (fluid, labels) = wet()
            .zip(0..)
            .map(|((x, phase), id)| (x, (id, phase)))
            .filter(|(x, _)| partition.owner(domain, x) == ranks.rank())
            .unzip();
        Self {
            model,
            walls,
            fluid,
            labels,
            count: count as u64,
            partition,
            rows: Vec::new(),
            wall_particles: Vec::new(),
            first_id: 0,
            region: None,
            finer: None,
        }
    }

    /// This rank's particles, at rest.
    pub(crate) fn particles(&self) -> impl Iterator<Item = Particle<D>> {
        let particle = |kind, id, phase, x| Particle {
            phase,
            ..Particle::at_rest(kind, id, x)
        };
        let fluid = self.fluid.iter().zip(&self.labels);
        let fluid = fluid.map(move |(&x, &(id, phase))| {
            particle(Kind::Fluid, self.first_id + u64::from(id), phase, x)
        });
        let walls = self.wall_particles.iter().zip(0..).map(move |(it, id)| {
            particle(
                Kind::Wall,
                id,
                0,
                it.place(&self.walls[it.wall], 0.0, 1.0).position,
            )
        });
        let buffers = self.rows.iter().flat_map(move |row| {
            let (kind, phase) = (Kind::Buffer(row.opening as u8), row.phase.unwrap_or(0));
            row.positions(&self.model)
                .map(move |x| particle(kind, 0, phase, x))
        });
        let (domain, rank) = (&self.model.domain, self.model.ranks.rank());
        let all = fluid.chain(walls).chain(buffers);
        all.filter(move |it| self.partition.owner(domain, &it.position) == rank)
    }

    /// The points of an opening at which its condition is evaluated.
    pub(crate) fn opening_points(&self, index: usize) -> Vec<Vector<D>> {
        self.rows
            .iter()
            .filter(|row| row.opening == index)
            .map(|row| row.mouth)
            .collect()
    }
}

/// The number of places that hold a fluid. Every phase must have some.
fn count_phases<const D: usize>(
    places: impl Iterator<Item = Vector<D>>,
    filling: &Filling<D>,
) -> Result<usize, SetupError<D>> {
    let mut counts = vec![0; filling.regions.len()];
    for at in places {
        if let Some(phase) = filling
            .regions
            .iter()
            .position(|region| region.at(&at, 0.0).is_nan())
        {
            return Err(SetupError::Undefined { phase, at });
        }
        if let Some(phase) = filling.phase_at(&at) {
            counts[usize::from(phase)] += 1;
        }
    }
    match counts.iter().position(|&count| count == 0) {
        Some(phase) => Err(SetupError::NoRoom(phase)),
        None => Ok(counts.iter().sum()),
    }
}

/// Takes the points within the support behind Adami walls, but none behind a sliding wall, whose
/// virtual particles stand there.
fn fill_adami_walls<const D: usize>(
    lattice: &Lattice<D>,
    model: &Model<D>,
    walls: &[Wall<D>],
    space: &Space,
    rows: &[Row<D>],
) -> Result<Vec<WallParticle<D>>, SetupError<D>> {
    let adami = || {
        walls
            .iter()
            .enumerate()
            .filter(|(_, wall)| wall.method == Method::Adami)
    };
    let mut particles = Vec::new();
    if adami().next().is_none() {
        return Ok(particles);
    }
    let buffers = rows.iter().flat_map(|row| row.positions(model));
    let buffers =
        buffers.flat_map(|x| lattice.points_in(&Aabb::around([x]).grown(0.25 * model.pitch.min())));
    let (mut starts, mut taken): (Vec<_>, _) = (
        space.points().chain(buffers).collect(),
        vec![false; lattice.len()],
    );
    starts.sort_unstable();
    starts.iter().for_each(|&point| taken[point] = true);
    for start in starts {
        lattice.flood(start, true, |point| {
            if std::mem::replace(&mut taken[point], true) {
                return false;
            }
            let x = lattice.position(point);
            let near = adami().filter_map(|(index, wall)| {
                let image = wall.image(&model.domain, &x);
                let (closest, normal) = wall.closest(&image, SUPPORT * model.pitch.max())?;
                // In front of the wall is room for fluid, such as the corner between two buffers.
                let offset = image - closest.point;
                let behind = !closest.is_on_face() || offset.dot(&normal) < 1e-5 * model.h;
                let reference = x - wall.displacement_at(&closest);
                behind.then_some((
                    offset.norm(),
                    WallParticle {
                        wall: index,
                        reference,
                        normal,
                    },
                ))
            });
            near.min_by(|a, b| a.0.total_cmp(&b.0))
                .map(|(_, particle)| particles.push(particle))
                .is_some()
        });
    }
    match adami().find(|&(index, _)| particles.iter().all(|particle| particle.wall != index)) {
        Some((wall, _)) => Err(SetupError::ThinAdami { wall }),
        None => Ok(particles),
    }
}
