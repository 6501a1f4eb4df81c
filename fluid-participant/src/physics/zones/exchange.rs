//! Makes and removes a level's particles at its rim, as the halves of its parents cross it.

use glissade_geometry::{Aabb, Vector};
use serde::{Deserialize, Serialize};

use super::parents::{Record, Track, share_with_all};
use super::{Buckets, FORCED_LAYER, Nest};
use crate::physics::kernel::polynomial::SUPPORT;
use crate::physics::model::Model;
use crate::physics::particles::{Block, CLUSTER, Kind, Particle, Particles, Real};
use crate::physics::progress::Progress;
use crate::physics::zone::child_offset;

/// A half keeps this far from a wall, in h.
const CLEARANCE: f64 = 0.25;

/// A half that leaves looks this far for the particle to take with it, in h. Where there is none, the
/// level is short of particles, and keeps what it has.
const MATCH_RADIUS: f64 = 1.5;

/// Among those, one that is an h farther out counts as nearer by this squared distance. Fewer then stray.
const OUTWARD: f64 = 3.0;

/// A particle that has strayed this far among the guards is dropped, in h.
const STRAY: f64 = 1.5;

/// No half is farther from its parent than this, in h.
const HALF_REACH: f64 = 0.9;

/// A level's number of particles is left alone while it is right within this share. Their unevenness
/// alone makes it seem off by that much.
const SLACK: f64 = 1e-3;

/// The share of a surplus that one exchange corrects.
const GAIN: f64 = 0.5;

/// A missing particle is put where a half is between these depths, in h.
const REFILLED: std::ops::Range<f64> = 0.0..1.0;

/// What one exchange leaves for the next.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tally {
    /// For the parents at the rim, by ascending id, a bit for each half that was inside.
    inside: Vec<(u64, u8)>,
    /// Particles to take away, or to add if it is negative.
    surplus: i64,
}

impl Tally {
    /// Takes the measured `surplus` among `count` particles, and says whether it is to be corrected.
    /// Particles that stray beyond the rim, and halves that find none to take, would let it drift.
    pub(crate) fn correct(&mut self, surplus: f64, count: f64) -> bool {
        self.surplus =
            (GAIN * (surplus - surplus.clamp(-SLACK * count, SLACK * count))).round() as i64;
        self.surplus != 0
    }
}

/// One of the 2ᴰ halves of a donor.
#[derive(Clone, Copy)]
pub(super) struct Half<const D: usize> {
    pub donor: usize,
    pub offset: Vector<D>,
}

/// A fluid particle near the rim.
#[derive(Clone, Copy)]
struct Candidate<const D: usize> {
    position: Vector<D>,
    /// Inside the outer edge of the forced layer, in h. Infinite once it is taken.
    depth: f64,
    phase: f64,
}

impl<const D: usize> Record for Candidate<D> {
    fn blank() -> Self {
        Self {
            position: Vector::zeros(),
            depth: 0.0,
            phase: 0.0,
        }
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        (self.position.iter_mut()).chain([&mut self.depth, &mut self.phase])
    }
}

/// The lists of one exchange. They are kept so that the next allocates nothing.
pub(super) struct Exchange<const D: usize> {
    /// A guard's id is its index here.
    pub guards: Vec<Half<D>>,
    /// The halves that have crossed, with a key that orders them on any number of ranks, and whether
    /// they have come in.
    crossings: Vec<(u64, Half<D>, bool)>,
    previous: Vec<(u64, u8)>,
    /// The halves that may take a missing particle, with their key and the distance to the
    /// nearest particle.
    vacancies: Vec<(u64, Half<D>, f64)>,
    candidates: Vec<Candidate<D>>,
    slots: Vec<u32>,
    buckets: Buckets<D>,
}

impl<const D: usize> Exchange<D> {
    pub(super) fn new(model: &Model<D>) -> Self {
        Self {
            guards: Vec::new(),
            crossings: Vec::new(),
            previous: Vec::new(),
            vacancies: Vec::new(),
            candidates: Vec::new(),
            slots: Vec::new(),
            buckets: Buckets::new(&model.domain, MATCH_RADIUS * model.h),
        }
    }
}

/// A small length in h that differs from place to place. It orders the particles of a lattice, in the same
/// way on any number of ranks.
fn tie_break<const D: usize>(model: &Model<D>, x: &Vector<D>) -> f64 {
    let x = model.domain.wrap(*x) / model.h;
    1e-3 * (0..D)
        .map(|a| x[a] * (2.0 + a as f64).sqrt())
        .sum::<f64>()
        .sin()
}

fn clear_of_walls<const D: usize>(track: &Track<D>, offset: Vector<D>, h: f64) -> Vector<D> {
    let walls = track.to_walls.iter().filter(|it| it.norm_squared() > 0.0);
    walls.fold(offset, |offset, to_wall| {
        let distance = to_wall.norm();
        let excess = offset.dot(to_wall) / distance - (distance - CLEARANCE * h);
        offset - to_wall * (excess.max(0.0) / distance)
    })
}

impl<const D: usize> Nest<D> {
    /// Before the particles are shared out among the ranks. It drops the old guards.
    pub(crate) fn exchange_particles<R: Real>(
        &mut self,
        model: &Model<D>,
        progress: &mut Progress,
        particles: &mut Particles<R, D>,
    ) {
        self.split_donors(model, progress.time);
        let first = self.find_candidates(model, particles);
        self.match_leavers(model, progress.time);
        self.correct_count(model, progress.time);
        for (&slot, it) in self
            .exchange
            .slots
            .iter()
            .zip(&self.exchange.candidates[first..])
        {
            if it.depth.is_infinite() || it.depth < -STRAY {
                particles.kind.set(slot as usize, Kind::Empty);
            }
        }
        let (lag, step) = (self.time - progress.time, progress.last_step);
        for &(_, Half { donor, offset }, _) in self.exchange.crossings.iter().filter(|it| it.2) {
            let donor = &self.donors[donor];
            let (state, phase) = (&donor.state, donor.track.phase as u8);
            if model.ranks.is_root() {
                particles.push(&Particle {
                    phase,
                    velocity: state.velocity_at(&offset, 0.5 * (self.step - step) - lag),
                    acceleration: state.acceleration,
                    compression: [state.pressure_at(&offset, -lag) / model.bulk_modulus(phase)]
                        .into(),
                    ..Particle::at_rest(
                        Kind::Fluid,
                        progress.next_id,
                        donor.track.before(lag) + offset,
                    )
                });
            }
            progress.next_id += 1;
        }
    }

    /// After that. Each rank makes the guards that lie within its `reach`.
    pub(crate) fn add_guards<R: Real>(
        &self,
        model: &Model<D>,
        time: f64,
        reach: impl Fn(&Aabb<D>) -> bool,
        particles: &mut Particles<R, D>,
    ) {
        for (half, id) in self.exchange.guards.iter().zip(0..) {
            let track = &self.donors[half.donor].track;
            let x = model
                .domain
                .wrap(track.before(self.time - time) + half.offset);
            if reach(&Aabb { min: x, max: x }) {
                particles.push(&Particle {
                    phase: track.phase as u8,
                    ..Particle::at_rest(Kind::Guard, id, x)
                });
            }
        }
    }

    /// Lists the guards and the crossings, and takes a new tally.
    fn split_donors(&mut self, model: &Model<D>, time: f64) {
        let Exchange {
            guards,
            crossings,
            previous,
            vacancies,
            ..
        } = &mut self.exchange;
        std::mem::swap(previous, &mut self.tally.inside);
        vacancies.clear();
        guards.clear();
        crossings.clear();
        self.tally.inside.clear();
        for (index, donor) in self.donors.iter().enumerate() {
            let (x, id) = (donor.track.before(self.time - time), donor.id as u64);
            let middle = self.region.depth(&x) + FORCED_LAYER;
            if middle < -SUPPORT - HALF_REACH {
                continue;
            }
            let known = (previous.binary_search_by_key(&id, |it| it.0).ok())
                .filter(|_| donor.id >= 0.0)
                .map(|place| previous[place].1);
            let mut inside = 0;
            for child in 0..1 << D {
                let offset =
                    clear_of_walls(&donor.track, child_offset(&model.pitch, child), model.h);
                let half = Half {
                    donor: index,
                    offset,
                };
                let depth = match middle > REFILLED.end + HALF_REACH {
                    true => middle,
                    false => self.region.depth(&(x + offset)) + FORCED_LAYER,
                };
                let is_inside = depth > 0.0;
                inside |= u8::from(is_inside) << child;
                if !is_inside && depth > -SUPPORT {
                    guards.push(half);
                }
                let key = id << D | child as u64;
                if known.is_some_and(|bits| (bits >> child & 1 == 1) != is_inside) {
                    crossings.push((key, half, is_inside));
                } else if self.tally.surplus < 0
                    && REFILLED.contains(&depth)
                    && donor.id >= 0.0
                    && donor.surface_indicator == 0.0
                {
                    vacancies.push((key, half, 0.0));
                }
            }
            if donor.id >= 0.0 {
                self.tally.inside.push((id, inside));
            }
        }
        self.tally.inside.sort_unstable();
        crossings.sort_unstable_by_key(|it| it.0);
    }

    /// Lists the particles near the rim, of all ranks, and returns where this rank's begin.
    fn find_candidates<R: Real>(
        &mut self,
        model: &Model<D>,
        particles: &mut Particles<R, D>,
    ) -> usize {
        let Exchange {
            candidates,
            slots,
            buckets,
            ..
        } = &mut self.exchange;
        candidates.clear();
        slots.clear();
        let reach = MATCH_RADIUS + REFILLED.end * f64::from(self.tally.surplus < 0);
        for cluster in 0..particles.clusters() {
            let (Block([kinds]), position) =
                (&mut particles.kind[cluster], &particles.position[cluster]);
            for kind in kinds.iter_mut().filter(|it| **it == Kind::Guard) {
                *kind = Kind::Empty;
            }
            if !kinds.contains(&Kind::Fluid) {
                continue;
            }
            let depths = (self.region).depths(position, f64::NEG_INFINITY..reach - FORCED_LAYER);
            for lane in 0..CLUSTER {
                let (slot, depth) = (cluster * CLUSTER + lane, depths[lane] + FORCED_LAYER);
                if kinds[lane] == Kind::Fluid && depth < reach {
                    slots.push(slot as u32);
                    candidates.push(Candidate {
                        position: position.vector(lane),
                        depth,
                        phase: particles.phase.or_first(slot).into(),
                    });
                }
            }
        }
        let first = share_with_all(model.ranks, candidates);
        buckets.fill(candidates.iter().map(|it| it.position));
        first
    }

    fn match_leavers(&mut self, model: &Model<D>, time: f64) {
        let Exchange {
            crossings,
            candidates,
            buckets,
            ..
        } = &mut self.exchange;
        for (_, half, _) in crossings.iter().filter(|it| !it.2) {
            let track = &self.donors[half.donor].track;
            let parent = track.before(self.time - time);
            let place = parent + half.offset;
            let costs = buckets.around(&place).filter_map(|index| {
                let it = &candidates[index];
                let offset = model.domain.shortest(it.position - parent);
                let square = ((offset - half.offset) / model.h).norm_squared();
                let is_match = it.depth.is_finite()
                    && square < MATCH_RADIUS * MATCH_RADIUS
                    && it.phase == track.phase
                    && track.sees(&offset);
                is_match.then_some((square + OUTWARD * it.depth, index))
            });
            if let Some((_, index)) = costs.min_by(|a, b| a.0.total_cmp(&b.0)) {
                candidates[index].depth = f64::INFINITY;
            }
        }
    }

    /// Takes the outermost particles, or fills the widest holes. No more than one in `SPARED` is changed.
    fn correct_count(&mut self, model: &Model<D>, time: f64) {
        const SPARED: usize = 8;
        let surplus = std::mem::take(&mut self.tally.surplus);
        let Exchange {
            crossings,
            vacancies,
            candidates,
            buckets,
            ..
        } = &mut self.exchange;
        let count = (surplus.unsigned_abs() as usize).min(candidates.len() / SPARED);
        if surplus > 0 {
            let mut outermost: Vec<_> = candidates.iter_mut().collect();
            let rank = |it: &Candidate<D>| it.depth + tie_break(model, &it.position);
            outermost.sort_by(|a, b| rank(a).total_cmp(&rank(b)));
            outermost[..count]
                .iter_mut()
                .for_each(|it| it.depth = f64::INFINITY);
        }
        for (_, half, room) in vacancies.iter_mut() {
            let place = self.donors[half.donor].track.before(self.time - time) + half.offset;
            let near = buckets.around(&place).map(|index| &candidates[index]);
            let squares = (near.filter(|it| it.depth.is_finite()))
                .map(|it| model.domain.shortest(it.position - place).norm_squared());
            let nearest = squares.fold(f64::INFINITY, f64::min).sqrt() / model.h;
            *room = nearest.min(MATCH_RADIUS) + tie_break(model, &place);
        }
        vacancies.sort_unstable_by(|a, b| b.2.total_cmp(&a.2).then(a.0.cmp(&b.0)));
        crossings.extend(vacancies.iter().take(count).map(|it| (it.0, it.1, true)));
    }
}
