//! Openings: particles pass between the fluid and a buffer zone behind an aperture.

use std::ops::Range;

use glissade_geometry::Vector;

use crate::physics::model::{Condition, Model, Opening};
use crate::physics::particles::{Block, CLUSTER, Kind, Particles, Real};
use crate::physics::progress::Progress;

/// The depth of a buffer zone in spacings: the kernel's support, and one more for the motion between
/// two builds of the neighbour lists.
pub(crate) const BUFFER_LAYERS: usize = 4;

/// The depth of a housing in layers: the buffer zone, and its motion between two exchanges.
pub(crate) const HOUSING_LAYERS: f64 = BUFFER_LAYERS as f64 + 1.0;

/// A buffer particle becomes fluid this many spacings past the aperture, so that none flickers.
const HYSTERESIS: f64 = 0.1;

/// No fluid particle gets farther behind a patch than this many spacings before it is exchanged.
const OVERSHOOT: f64 = 2.0;

impl<const D: usize> Opening<D> {
    pub(super) fn has_uniform_pressure(&self) -> bool {
        matches!(&self.condition, Condition::Pressure { pressure, .. } if pressure.uniform)
    }

    /// Whether a fluid particle at `x` has passed the aperture.
    #[inline]
    fn has_passed(&self, x: &Vector<D>) -> bool {
        let depth = self.aperture.depth(x);
        depth < 0.0
            && (self.aperture.outline().is_none()
                || (depth > -OVERSHOOT * self.layer && self.aperture.spans(x, self.slack)))
    }

    /// Whether any lane of a cluster is in line with the aperture, at one of these depths.
    pub(super) fn is_near(&self, position: &Block<f64, D>, depths: Range<f64>) -> bool {
        let (aperture, mut depth) = (&self.aperture, [0.0; CLUSTER]);
        for a in 0..D {
            for lane in 0..CLUSTER {
                depth[lane] += (position.0[a][lane] - aperture.centre[a]) * aperture.inward[a];
            }
        }
        depth
            .iter()
            .fold(false, |near, depth| near | depths.contains(depth))
            && (0..CLUSTER).any(|lane| {
                depths.contains(&depth[lane])
                    && aperture.spans(&position.vector(lane), 2.0 * self.layer)
            })
    }
}

impl<const D: usize> Model<D> {
    /// Moves a point that is beyond an opening back onto it. Walls are looked for from there, so
    /// that a duct which ends on the opening acts as if it went on.
    #[inline]
    pub(super) fn within_openings(&self, x: &Vector<D>) -> Vector<D> {
        self.openings
            .iter()
            .fold(*x, |x, opening| match opening.has_passed(&x) {
                true => opening.aperture.project(&x),
                false => x,
            })
    }
}

/// A particle that enters leaves a copy at the back of the buffer zone. One that leaves joins the
/// zone and is deleted at its back, or else is deleted at once while the zone's own rows run backwards.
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
        for cluster in 0..particles.clusters() {
            if opening.is_near(
                &particles.position[cluster],
                f64::NEG_INFINITY..2.0 * opening.layer,
            ) {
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
    let (opening, buffer) = (&model.openings[index], Kind::Buffer(index as u8));
    let (aperture, x) = (&opening.aperture, particles.position.vector(slot));
    let depth = aperture.depth(&x) / opening.layer;
    let lets_out = || {
        let velocity = match &opening.condition {
            Condition::Velocity(given) => given.at(&aperture.project(&x), progress.time),
            Condition::Pressure { .. } => particles.velocity.vector(slot),
        };
        velocity.dot(&aperture.inward) < 0.0
    };
    // The rows of an inflow are fitted to its flow rate. Those of particles that have left would carry
    // another, for as long as fluid enters again.
    let keeps_rows = matches!(opening.condition, Condition::Velocity(_))
        && model.has_consistent_pressure()
        && !model.has_interface();
    let period = aperture.inward * (BUFFER_LAYERS as f64 * opening.layer);
    let kind = particles.kind.at(slot);
    let has_passed = kind == Kind::Fluid && opening.has_passed(&x);
    if kind == buffer && depth > HYSTERESIS {
        let mut copy = particles.get(slot);
        copy.position -= period;
        particles.push(&copy);
        particles.kind.set(slot, Kind::Fluid);
        particles.id.set(slot, progress.next_id);
        progress.next_id += model.ranks.count() as u64;
    } else if kind == buffer && depth < -(BUFFER_LAYERS as f64) {
        match keeps_rows {
            true => particles.position.set_vector(slot, &(x + period)),
            false => particles.kind.set(slot, Kind::Empty),
        }
    } else if has_passed && keeps_rows && lets_out() {
        particles.kind.set(slot, Kind::Empty);
    } else if has_passed && lets_out() {
        particles.kind.set(slot, buffer);
    } else if has_passed {
        // It was shifted across against the flow. In the buffer zone it would be copied for ever.
        particles.position.set_vector(slot, &aperture.project(&x));
    }
}
