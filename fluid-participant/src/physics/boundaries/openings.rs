//! Openings: particles pass between the fluid and a buffer zone behind a side of the domain.

use glissade_geometry::Vector;

use crate::physics::model::{Condition, Domain, Model, Opening};
use crate::physics::particles::{Block, CLUSTER, Kind, Particles, Real};
use crate::physics::progress::Progress;

/// The depth of a buffer zone in spacings: the kernel's support, and one more for the motion between
/// two builds of the neighbour lists.
pub(crate) const BUFFER_LAYERS: usize = 4;

/// A buffer particle becomes fluid this many spacings past the side, so that none flickers.
const HYSTERESIS: f64 = 0.1;

impl<const D: usize> Opening<D> {
    /// The distance of a coordinate from the side, positive in the domain.
    #[inline]
    pub(super) fn depth(&self, domain: &Domain<D>, coordinate: f64) -> f64 {
        (coordinate - self.side.level(&domain.bounds)) * self.side.inward()
    }

    #[inline]
    pub(crate) fn project(&self, domain: &Domain<D>, x: &Vector<D>) -> Vector<D> {
        let mut x = *x;
        x[self.side.axis] = self.side.level(&domain.bounds);
        x
    }

    /// Whether any lane of a cluster is less than `depth` into the domain.
    pub(super) fn is_near(&self, domain: &Domain<D>, position: &Block<f64, D>, depth: f64) -> bool {
        let lanes = position.0[self.side.axis].iter();
        lanes.fold(false, |near, &x| near | (self.depth(domain, x) < depth))
    }
}

impl<const D: usize> Model<D> {
    /// Moves a point that is beyond an opening back onto it. Walls are looked for from there, so
    /// that a duct which ends on the opening acts as if it went on.
    #[inline]
    pub(super) fn within_openings(&self, x: &Vector<D>) -> Vector<D> {
        self.openings.iter().fold(*x, |x, opening| {
            match opening.depth(&self.domain, x[opening.side.axis]) < 0.0 {
                true => opening.project(&self.domain, &x),
                false => x,
            }
        })
    }
}

/// A particle that enters leaves a copy at the back of the buffer zone. One that leaves joins the
/// zone, and is deleted at its back.
pub(crate) fn exchange_particles<R: Real, const D: usize>(
    model: &Model<D>,
    progress: &mut Progress,
    particles: &mut Particles<R, D>,
) {
    if model.openings.is_empty() {
        return;
    }
    // The ranks take new ids in turn.
    let (ranks, first_id) = (model.ranks, progress.next_id);
    progress.next_id += ranks.rank() as u64;
    for (index, opening) in model.openings.iter().enumerate() {
        let reach = 2.0 * model.pitch[opening.side.axis];
        for cluster in 0..particles.clusters() {
            if opening.is_near(&model.domain, &particles.position[cluster], reach) {
                for slot in cluster * CLUSTER..(cluster + 1) * CLUSTER {
                    exchange(model, index, progress, particles, slot);
                }
            }
        }
    }
    let taken = progress.next_id - first_id - ranks.rank() as u64;
    progress.next_id = first_id + ranks.largest(taken as f64) as u64;
}

fn exchange<R: Real, const D: usize>(
    model: &Model<D>,
    index: usize,
    progress: &mut Progress,
    particles: &mut Particles<R, D>,
    slot: usize,
) {
    let (opening, domain) = (&model.openings[index], &model.domain);
    let (side, buffer) = (opening.side, Kind::Buffer(index as u8));
    let (x, pitch) = (particles.position.vector(slot), model.pitch[side.axis]);
    let depth = opening.depth(domain, x[side.axis]) / pitch;
    let lets_out = || {
        let velocity = match &opening.condition {
            Condition::Velocity(given) => given.at(&opening.project(domain, &x), progress.time),
            Condition::Pressure { .. } => particles.velocity.vector(slot),
        };
        velocity[side.axis] * side.inward() < 0.0
    };
    let kind = particles.kind.at(slot);
    if kind == buffer && depth > HYSTERESIS {
        let mut copy = particles.get(slot);
        copy.position[side.axis] -= side.inward() * BUFFER_LAYERS as f64 * pitch;
        particles.push(&copy);
        particles.kind.set(slot, Kind::Fluid);
        particles.id.set(slot, progress.next_id);
        progress.next_id += model.ranks.count() as u64;
    } else if kind == buffer && depth < -(BUFFER_LAYERS as f64) {
        particles.kind.set(slot, Kind::Empty);
    } else if kind == Kind::Fluid && depth < 0.0 && lets_out() {
        particles.kind.set(slot, buffer);
        particles.acceleration.set_vector(slot, &Vector::zeros());
    } else if kind == Kind::Fluid && depth < 0.0 {
        // It was shifted across against the flow. In the buffer zone it would be copied for ever.
        particles
            .position
            .set_vector(slot, &opening.project(domain, &x));
    }
}
