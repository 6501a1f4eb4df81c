//! Hands particles to the ranks that own them.

use glissade_geometry::Aabb;
use rayon::prelude::*;

use super::Partition;
use crate::physics::model::Model;
use crate::physics::particles::{CLUSTER, Kind, Particle, Particles, Real, TASK};

impl<R: Real, const D: usize> Particles<R, D> {
    /// The numbers in one record.
    pub(super) fn record_len(&self) -> usize {
        3 + Particle::<D>::NUMBERS + self.carried.len()
    }

    /// Appends the whole state of a particle, as one of this `kind`, to a message.
    pub(super) fn send(&self, slot: usize, kind: Kind, message: &mut Vec<f64>) {
        let particle = self.get(slot);
        let kind = u16::from_le_bytes(kind.to_bytes());
        message.extend([kind.into(), particle.phase.into(), particle.id as f64]);
        message.extend(particle.numbers());
        message.extend(&particle.carried[..self.carried.len()]);
    }

    /// Appends the particle of one record, and returns its slot.
    pub(super) fn receive(&mut self, record: &[f64]) -> usize {
        let kind = Kind::from_bytes((record[0] as u16).to_le_bytes());
        let mut particle = Particle::at_rest(kind, record[2] as u64, [0.0; D].into());
        particle.phase = record[1] as u8;
        for (number, received) in particle.numbers_mut().zip(&record[3..]) {
            *number = *received;
        }
        let carried = &record[3 + Particle::<D>::NUMBERS..];
        particle.carried[..carried.len()].copy_from_slice(carried);
        self.push(&particle)
    }

    /// The slots of the rank's own particles that are not inside `core`. Empties those of ghosts.
    pub(super) fn outside(&mut self, core: &Aabb<D>) -> Vec<u32> {
        let clusters = self.kind.par_iter_mut().zip(&self.position[..]).enumerate();
        let slots = clusters
            .with_min_len(4 * TASK)
            .flat_map_iter(|(cluster, (kind, position))| {
                let mut lanes = 0;
                for a in 0..D {
                    for (lane, x) in position.0[a].iter().enumerate() {
                        lanes |= u16::from(*x <= core.min[a] || *x >= core.max[a]) << lane;
                    }
                }
                for kind in kind.0[0].iter_mut().filter(|kind| !kind.is_own()) {
                    *kind = Kind::Empty;
                }
                lanes &= kind.lanes(Kind::is_own);
                (0..if lanes == 0 { 0 } else { CLUSTER })
                    .filter(move |lane| lanes >> lane & 1 == 1)
                    .map(move |lane| (cluster * CLUSTER + lane) as u32)
            });
        slots.collect()
    }
}

/// Sends away those of the `outer` slots that another rank owns, and adds those that arrive.
pub(super) fn migrate<R: Real, const D: usize>(
    model: &Model<D>,
    partition: &Partition,
    particles: &mut Particles<R, D>,
    outer: &mut Vec<u32>,
) {
    let (ranks, domain) = (model.ranks, &model.domain);
    let mut outgoing = vec![Vec::new(); ranks.count()];
    outer.retain(|&slot| {
        let slot = slot as usize;
        let x = domain.wrap(particles.position.vector(slot));
        particles.position.set_vector(slot, &x);
        let owner = partition.owner(domain, &x);
        if owner != ranks.rank() {
            particles.send(slot, particles.kind.at(slot), &mut outgoing[owner]);
            particles.kind.set(slot, Kind::Empty);
        }
        owner == ranks.rank()
    });
    for parcel in ranks.deliver(outgoing) {
        let records = parcel.incoming.chunks_exact(particles.record_len());
        outer.extend(records.map(|record| particles.receive(record) as u32));
    }
}
