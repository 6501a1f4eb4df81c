//! From a parent to its child: the state of the guards and of the forced layer, in each of the child's
//! steps. It is exact for fields that are linear in space and time.

use glissade_geometry::{Aabb, Vector};

use super::{FORCED_LAYER, Nest};
use crate::physics::model::{Model, Scheme};
use crate::physics::neighbours::Neighbourhood;
use crate::physics::particles::{CLUSTER, Derived, Kind, Particles, Real};
use crate::physics::terms::{free_surface, sound_damping};

/// A particle of the forced layer looks this far for a parent, in h. One that finds none, as in spray,
/// is left to itself.
const DONOR_RADIUS: f64 = 2.2;

/// What counts against a partner of another phase, as a squared distance in h. Any of the own is nearer.
pub(super) const OTHER_PHASE: f64 = 100.0;

const NONE: u32 = u32::MAX;

/// The end and the length of one of the child's steps.
#[derive(Clone, Copy)]
pub(crate) struct Moment {
    pub time: f64,
    pub step: f64,
}

#[derive(Clone, Copy)]
struct Link<const D: usize> {
    slot: u32,
    donor: u32,
    /// From the donor. It is fixed for a guard.
    offset: Vector<D>,
    is_guard: bool,
}

#[derive(Default)]
pub(super) struct Forced<const D: usize> {
    /// By slot.
    links: Vec<Link<D>>,
    /// For each slot, the squared distance to the nearest donor, and that donor. The distance is
    /// negative for a particle that is not forced.
    nearest: Vec<(f32, u32)>,
}

impl<const D: usize> Forced<D> {
    pub(super) fn is_free(&self, slot: usize) -> bool {
        self.nearest[slot].0 < 0.0
    }
}

impl<const D: usize> Nest<D> {
    /// After the child's particles are sorted: gives each guard and each forced particle its donor.
    pub(crate) fn link<R: Real>(
        &mut self,
        model: &Model<D>,
        time: f64,
        neighbours: &Neighbourhood<R, D>,
        particles: &Particles<R, D>,
    ) {
        let (Forced { links, nearest }, lag) = (&mut self.forced, self.time - time);
        let is_real = |kind: Kind| kind.is_fluid() && kind != Kind::Guard;
        let per_area = model.h.powi(-2);
        nearest.clear();
        for (position, kind) in particles.position.iter().zip(&particles.kind[..]) {
            let real = kind.lanes(is_real);
            let depths = match real {
                0 => [0.0; CLUSTER],
                _ => self.region.depths(position, 0.0..0.0),
            };
            nearest.extend((0..CLUSTER).map(|lane| {
                let is_forced = depths[lane] < 0.0 && real >> lane & 1 == 1;
                (if is_forced { f32::INFINITY } else { -1.0 }, NONE)
            }));
        }
        for (donor, index) in self.donors.iter().zip(0..) {
            let x = neighbours.grid.image(&donor.track.before(lag));
            if !(-FORCED_LAYER - DONOR_RADIUS..DONOR_RADIUS).contains(&self.region.depth(&x)) {
                continue;
            }
            let place = Aabb { min: x, max: x };
            neighbours
                .grid
                .for_each_run(&place, DONOR_RADIUS * model.h, |run| {
                    for (slot, nearest) in
                        run.clone().zip(&mut nearest[run]).filter(|it| it.1.0 > 0.0)
                    {
                        let offset = model.domain.shortest(particles.position.vector(slot) - x);
                        let square = offset.norm_squared() * per_area;
                        let is_other =
                            f64::from(particles.phase.or_first(slot)) != donor.track.phase;
                        let cost = (square + OTHER_PHASE * f64::from(is_other)) as f32;
                        if square < DONOR_RADIUS * DONOR_RADIUS
                            && cost < nearest.0
                            && donor.track.sees(&offset)
                        {
                            *nearest = (cost, index);
                        }
                    }
                });
        }
        links.clear();
        for (&(_, donor), slot) in nearest.iter().zip(0..) {
            let is_guard = particles.kind.at(slot as usize) == Kind::Guard;
            let (donor, offset) = match is_guard {
                true => {
                    let half = &self.exchange.guards[particles.id.at(slot as usize) as usize];
                    (half.donor as u32, half.offset)
                }
                false => (donor, Vector::zeros()),
            };
            links.extend((donor != NONE).then_some(Link {
                slot,
                donor,
                offset,
                is_guard,
            }));
        }
        self.link_covered(model, time, neighbours, particles);
        self.is_outdated = false;
    }

    /// After the drift: moves the guards, and sets the velocities in the middle of the step and the
    /// guards' densities at its start, which the density pass reads.
    pub(crate) fn impose_motion<R: Real>(
        &mut self,
        model: &Model<D>,
        now: Moment,
        neighbours: &mut Neighbourhood<R, D>,
        particles: &mut Particles<R, D>,
    ) {
        let lag = self.time - now.time;
        let since_middle = 0.5 * (self.step - now.step) - lag;
        let same_cluster =
            |a: &Link<D>, b: &Link<D>| a.slot as usize / CLUSTER == b.slot as usize / CLUSTER;
        for links in self.forced.links.chunk_by_mut(same_cluster) {
            for link in links.iter_mut() {
                let (slot, donor) = (link.slot as usize, &self.donors[link.donor as usize]);
                let parent = donor.track.before(lag);
                if link.is_guard {
                    particles.position.set_vector(slot, &(parent + link.offset));
                    let pressure = donor.state.pressure_at(&link.offset, -lag - now.step);
                    particles.set_compression(
                        slot,
                        pressure / model.bulk_modulus(particles.phase.or_first(slot)),
                    );
                } else {
                    link.offset = model
                        .domain
                        .shortest(particles.position.vector(slot) - parent);
                }
                let velocity = donor.state.velocity_at(&link.offset, since_middle);
                particles.velocity.set_vector(slot, &velocity);
            }
            let cluster = links[0].slot as usize / CLUSTER;
            neighbours.coordinates[cluster] =
                neighbours.fixed_point.encode(&particles.position[cluster]);
        }
    }

    /// After the density pass: sets the densities and pressures at the step's end.
    pub(crate) fn impose_pressure<R: Real>(
        &self,
        model: &Model<D>,
        now: Moment,
        particles: &mut Particles<R, D>,
        derived: &mut Derived<R, D>,
    ) {
        let (Scheme::Ale(ale), lag) = (&model.scheme, self.time - now.time) else {
            return;
        };
        let lead = sound_damping::lead(model, ale) * model.h * model.fluid.sound_speed;
        for link in &self.forced.links {
            let (slot, donor) = (link.slot as usize, &self.donors[link.donor as usize]);
            let phase = particles.phase.or_first(slot);
            let offset = match link.is_guard || model.ranks.is_alone() {
                true => link.offset,
                // A ghost has moved since.
                false => model
                    .domain
                    .shortest(particles.position.vector(slot) - donor.track.before(lag)),
            };
            let pressure = donor.state.pressure_at(&offset, -lag);
            particles.set_compression(slot, pressure / model.bulk_modulus(phase));
            let damped =
                pressure + donor.state.pressure_rate * (lead / model.phase(phase).sound_speed);
            let damped = free_surface::without_tension(damped, donor.surface_indicator);
            derived.pressure.set(slot, R::of(damped));
        }
    }
}
