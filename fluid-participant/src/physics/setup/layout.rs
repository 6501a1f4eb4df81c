//! Chooses the lattice points that become fluid, buffer and wall particles.

use glissade_geometry::Vector;

use super::lattice::Lattice;
use super::wetting::orient_walls;
use super::{Filling, SetupError};
use crate::physics::boundaries::openings::BUFFER_LAYERS;
use crate::physics::boundaries::{Method, Wall, WallParticle, edges};
use crate::physics::kernel::SUPPORT;
use crate::physics::model::{Model, Side};
use crate::physics::parallel::Partition;
use crate::physics::particles::{Kind, Particle};

/// A particle behind an opening.
struct BufferParticle<const D: usize> {
    opening: u8,
    phase: u8,
    position: Vector<D>,
    /// Its point of the lattice.
    point: usize,
}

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
    buffers: Vec<BufferParticle<D>>,
    pub wall_particles: Vec<WallParticle<D>>,
}

impl<const D: usize> Layout<D> {
    /// Floods the domain from the seeds up to the walls, so their orientation does not matter.
    pub(crate) fn new(
        mut model: Model<D>,
        mut walls: Vec<Wall<D>>,
        filling: &Filling<D>,
    ) -> Result<Self, SetupError<D>> {
        for wall in &mut walls {
            wall.move_to(0.0, model.step_at_rest());
            wall.surface.refit();
        }
        let lattice = Lattice::new(&model, &walls);
        let mut taken = vec![false; lattice.len()];
        if filling.seeds.is_empty() {
            fill_only_region(&lattice, &mut taken)?;
        }
        for (index, seed) in filling.seeds.iter().enumerate() {
            let point =
                seed_point(&lattice, &model, &walls, seed).ok_or(SetupError::DrySeed(index))?;
            fill_region(&lattice, point, &mut taken);
        }
        let space = || (0..lattice.len()).filter(|&point| taken[point]);
        let counts = count_phases(space().map(|point| lattice.position(point)), filling)?;
        model.has_surface = counts < space().count();
        model.is_enclosed &= !model.has_surface;
        let wet = || {
            space().filter_map(|point| Some((point, filling.phase_at(&lattice.position(point))?)))
        };
        let (ranks, domain) = (model.ranks, &model.domain);
        let partition = Partition::balanced(ranks, ranks.count(), domain, || {
            let share = ranks.share_of(counts);
            let points = wet().skip(share.start).take(share.len());
            points.map(|(point, _)| lattice.position(point))
        });
        let (fluid, labels) = wet()
            .zip(0..)
            .map(|((point, phase), id)| (lattice.position(point), (id, phase)))
            .filter(|(x, _)| partition.owner(domain, x) == ranks.rank())
            .unzip();
        let buffers = fill_buffers(&lattice, &model, wet())?;
        orient_walls(
            &model,
            &mut walls,
            space().map(|point| lattice.position(point)),
        )?;
        edges::find(&model, &mut walls);
        buffers.iter().for_each(|it| taken[it.point] = true);
        let wall_particles = fill_adami_walls(&lattice, &model, &walls, &mut taken)?;
        Ok(Self {
            model,
            walls,
            fluid,
            labels,
            count: counts as u64,
            partition,
            buffers,
            wall_particles,
        })
    }

    /// This rank's particles, at rest.
    pub(crate) fn particles(&self) -> impl Iterator<Item = Particle<D>> {
        let particle = |kind, id, phase, x| Particle {
            phase,
            ..Particle::at_rest(kind, id, x)
        };
        let fluid = self.fluid.iter().zip(&self.labels);
        let fluid = fluid.map(move |(&x, &(id, phase))| particle(Kind::Fluid, id.into(), phase, x));
        let walls = self.wall_particles.iter().zip(0..).map(move |(it, id)| {
            particle(
                Kind::Wall,
                id,
                0,
                it.place(&self.walls[it.wall], 0.0, 1.0).position,
            )
        });
        let buffers = self.buffers.iter();
        let buffers =
            buffers.map(move |it| particle(Kind::Buffer(it.opening), 0, it.phase, it.position));
        let (domain, rank) = (&self.model.domain, self.model.ranks.rank());
        let all = fluid.chain(walls).chain(buffers);
        all.filter(move |it| self.partition.owner(domain, &it.position) == rank)
    }

    /// The points of an opening's side at which its condition is evaluated.
    pub(crate) fn opening_points(&self, index: usize) -> Vec<Vector<D>> {
        let zone = self
            .buffers
            .iter()
            .filter(|it| usize::from(it.opening) == index)
            .step_by(BUFFER_LAYERS);
        zone.map(|it| self.model.openings[index].project(&self.model.domain, &it.position))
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

/// Returns the number of points that it took, and one that is deep inside.
fn fill_region<const D: usize>(
    lattice: &Lattice<D>,
    start: usize,
    taken: &mut [bool],
) -> (usize, usize) {
    let (mut count, mut inner) = (1, start);
    taken[start] = true;
    lattice.flood(start, false, |point| {
        let enters = lattice.is_in_domain(point) && !std::mem::replace(&mut taken[point], true);
        if enters {
            count += 1;
            let free = |axis| {
                [false, true]
                    .iter()
                    .all(|&up| lattice.link(point, axis, up, false).is_some())
            };
            if inner == start && (0..D).all(free) {
                inner = point;
            }
        }
        enters
    });
    (count, inner)
}

fn fill_only_region<const D: usize>(
    lattice: &Lattice<D>,
    taken: &mut [bool],
) -> Result<(), SetupError<D>> {
    let mut regions = Vec::new();
    for point in (0..lattice.len()).filter(|&point| lattice.is_in_domain(point)) {
        if !taken[point] {
            regions.push(fill_region(lattice, point, taken));
        }
    }
    // Points that lie on a wall or in a crevice are no region.
    regions.retain(|&(count, _)| count > 1 << D);
    regions.sort_by_key(|&(count, _)| std::cmp::Reverse(count));
    let [(_, point)] = regions[..] else {
        return Err(SetupError::Ambiguous(
            regions
                .iter()
                .map(|&(_, point)| lattice.position(point))
                .collect(),
        ));
    };
    taken.fill(false);
    fill_region(lattice, point, taken);
    Ok(())
}

/// A lattice point near the seed with no wall between them.
fn seed_point<const D: usize>(
    lattice: &Lattice<D>,
    model: &Model<D>,
    walls: &[Wall<D>],
    seed: &Vector<D>,
) -> Option<usize> {
    lattice.corners(seed).find(|&point| {
        let offset = model.domain.shortest(lattice.position(point) - seed);
        let (middle, radius) = (seed + 0.5 * offset, 0.5 * offset.norm() + 1e-3 * model.h);
        lattice.is_in_domain(point)
            && walls.iter().all(|wall| {
                wall.closest(&wall.image(&model.domain, &middle), radius)
                    .is_none()
            })
    })
}

/// Continues each row of fluid that reaches an opening. Any other way out is an error.
fn fill_buffers<const D: usize>(
    lattice: &Lattice<D>,
    model: &Model<D>,
    wet: impl Iterator<Item = (usize, u8)>,
) -> Result<Vec<BufferParticle<D>>, SetupError<D>> {
    let wet: Vec<_> = wet
        .filter(|&(point, _)| lattice.is_at_side(point))
        .collect();
    let mut buffers = Vec::new();
    for side in (0..D).flat_map(|axis| [false, true].map(|upper| Side { axis, upper })) {
        let opening = model
            .openings
            .iter()
            .position(|opening| opening.side == side);
        let (level, before) = (side.level(&model.domain.bounds), buffers.len());
        for &(point, phase) in wet.iter().filter(|_| !model.domain.periodic[side.axis]) {
            let at = lattice.position(point);
            let outermost = (at[side.axis] - level).abs() < model.pitch[side.axis];
            if !outermost || lattice.link(point, side.axis, side.upper, false).is_none() {
                continue;
            }
            let opening = opening.ok_or(SetupError::Unbounded { side, at })?;
            let row = std::iter::successors(Some(point), |&point| {
                lattice.next(point, side.axis, side.upper)
            });
            buffers.extend(row.skip(1).take(BUFFER_LAYERS).map(|point| BufferParticle {
                opening: opening as u8,
                phase,
                position: lattice.position(point),
                point,
            }));
        }
        if let Some(opening) = opening.filter(|_| buffers.len() == before) {
            return Err(SetupError::DryOpening(opening));
        }
    }
    Ok(buffers)
}

/// Takes the points within the support behind Adami walls, but none behind a sliding wall, whose
/// virtual particles stand there.
fn fill_adami_walls<const D: usize>(
    lattice: &Lattice<D>,
    model: &Model<D>,
    walls: &[Wall<D>],
    taken: &mut [bool],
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
    let was_taken = taken.to_vec();
    for start in (0..lattice.len()).filter(|&point| was_taken[point]) {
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
