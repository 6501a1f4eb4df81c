//! Particles as bytes: the form that checkpoints and restart files keep them in.

use glissade_geometry::Vector;
use serde::{Deserialize, Serialize};

use super::{Kind, Particle, Particles, Real};

/// One little-endian record for each particle: its kind (1 byte), eight times its phase plus the
/// opening of a buffer particle (1), its id (8) and position (8 each), then the saved fields at
/// `width` bytes a number, and the carried ones (8 each).
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Packed<const D: usize> {
    width: usize,
    /// Of refinement, in a part of a restart point.
    #[serde(default)]
    pub level: usize,
    /// How many carried fields a record has.
    #[serde(default)]
    pub carried: usize,
    #[serde(with = "serde_bytes")]
    records: Vec<u8>,
}

impl<const D: usize> Packed<D> {
    fn record_len(&self) -> usize {
        10 + 8 * D + self.width * Particle::<D>::SAVED + 8 * self.carried
    }

    /// Empties it, to take about `count` of these particles.
    pub(crate) fn reset<R: Real>(&mut self, particles: &Particles<R, D>, count: usize) {
        (self.width, self.carried) = (size_of::<R>(), particles.carried.len());
        self.records.clear();
        self.records.reserve_exact(count * self.record_len());
    }

    pub(crate) fn push(&mut self, particle: &Particle<D>) {
        let records = &mut self.records;
        let [kind, opening] = particle.kind.to_bytes();
        records.extend([kind, particle.phase << 3 | opening]);
        records.extend(particle.id.to_le_bytes());
        particle
            .position
            .iter()
            .for_each(|x| records.extend(x.to_le_bytes()));
        for &value in particle.saved() {
            match self.width {
                4 => records.extend((value as f32).to_le_bytes()),
                _ => records.extend(value.to_le_bytes()),
            }
        }
        for value in &particle.carried[..self.carried] {
            records.extend(value.to_le_bytes());
        }
    }

    pub(crate) fn len(&self) -> usize {
        self.records.len() / self.record_len()
    }

    /// Whether it holds whole records. Only then may `iter` be called.
    pub(crate) fn is_whole(&self) -> bool {
        matches!(self.width, 4 | 8) && self.records.len().is_multiple_of(self.record_len())
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = Particle<D>> {
        self.records
            .chunks_exact(self.record_len())
            .map(|mut rest| {
                let [kind, detail] = take(&mut rest);
                let kind = Kind::from_bytes([kind, detail & 7]);
                let id = u64::from_le_bytes(take(&mut rest));
                let position = Vector::from([(); D].map(|()| f64::from_le_bytes(take(&mut rest))));
                let mut particle = Particle::at_rest(kind, id, position);
                particle.phase = detail >> 3;
                for value in particle.saved_mut() {
                    *value = match self.width {
                        4 => f32::from_le_bytes(take(&mut rest)).into(),
                        _ => f64::from_le_bytes(take(&mut rest)),
                    };
                }
                for value in &mut particle.carried[..self.carried] {
                    *value = f64::from_le_bytes(take(&mut rest));
                }
                particle
            })
    }
}

#[inline]
fn take<const N: usize>(rest: &mut &[u8]) -> [u8; N] {
    let (first, others) = rest
        .split_first_chunk()
        .expect("a record holds all its fields");
    *rest = others;
    *first
}
