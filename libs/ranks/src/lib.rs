//! What the processes of one participant say to each other. No other crate calls MPI.
//!
//! Every method of [`Ranks`] that takes values is collective: all ranks must call it, in the same
//! order. A process that is alone needs no MPI, and these methods then do nothing.

mod last_words;
mod launch;
mod libraries;
mod wire;

use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

pub use launch::NoMpi;
pub use libraries::TwoMpis;

static WORLD: OnceLock<Ranks> = OnceLock::new();
static TRAFFIC: Mutex<Traffic> = Mutex::new(Traffic {
    messages: 0,
    bytes: 0,
    collectives: 0,
    waiting: Duration::ZERO,
});

/// This process's place among those of its participant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ranks {
    rank: usize,
    count: usize,
}

/// What passes between this rank and one other.
#[derive(Clone, Debug, Default)]
pub struct Parcel {
    pub peer: usize,
    pub outgoing: Vec<f64>,
    pub incoming: Vec<f64>,
}

/// What this process has sent so far, and how long it has waited for the others.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traffic {
    /// Of [`Parcel`]s.
    pub messages: u64,
    pub bytes: u64,
    /// Calls in which all ranks take part.
    pub collectives: u64,
    pub waiting: Duration,
}

impl Traffic {
    /// Adds what has passed between two readings.
    pub fn add_between(&mut self, before: &Self, after: &Self) {
        self.messages += after.messages - before.messages;
        self.bytes += after.bytes - before.bytes;
        self.collectives += after.collectives - before.collectives;
        self.waiting += after.waiting - before.waiting;
    }
}

fn tally(change: impl FnOnce(&mut Traffic)) {
    change(&mut TRAFFIC.lock().unwrap_or_else(PoisonError::into_inner));
}

fn collective<T>(call: impl FnOnce() -> T) -> T {
    let begun = Instant::now();
    let result = call();
    tally(|traffic| {
        traffic.collectives += 1;
        traffic.waiting += begun.elapsed();
    });
    result
}

impl Ranks {
    /// A process that has the whole participant to itself.
    pub const ALONE: Self = Self { rank: 0, count: 1 };

    /// Joins the other ranks, if `mpirun` or `srun` has started several. Call it once, first of all.
    #[inline]
    pub fn start() -> Result<Self, NoMpi> {
        let ranks = launch::place().map_or(Ok(Self::ALONE), wire::join)?;
        Ok(*WORLD.get_or_init(|| ranks))
    }

    /// What [`start`](Self::start) gave; [`ALONE`](Self::ALONE) if it was not called.
    pub fn world() -> Self {
        WORLD.get().copied().unwrap_or(Self::ALONE)
    }

    /// Waits for the others, and leaves them. Call it from the thread that called `start`.
    pub fn finish(self) {
        wire::joined().inspect(|wire| wire.leave());
    }

    /// Ends all ranks with this exit status, as soon as this one's output has been read.
    pub fn abort(self, status: u8) -> ! {
        if let Some(wire) = wire::joined() {
            last_words::deliver();
            wire.abort(status);
        }
        std::process::exit(status.into())
    }

    /// From 0 to `count() - 1`.
    pub fn rank(self) -> usize {
        self.rank
    }

    pub fn count(self) -> usize {
        self.count
    }

    /// Rank 0, which speaks to the user and writes what is written once.
    pub fn is_root(self) -> bool {
        self.rank == 0
    }

    pub fn is_alone(self) -> bool {
        self.count == 1
    }

    /// This rank's part of `0..len`. The parts are contiguous and differ by one at most.
    pub fn share_of(self, len: usize) -> std::ops::Range<usize> {
        len * self.rank / self.count..len * (self.rank + 1) / self.count
    }

    pub fn traffic(self) -> Traffic {
        *TRAFFIC.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The cores that this process may use, less those of the ranks that share them.
    pub fn own_cores(self) -> usize {
        let cores = std::thread::available_parallelism().map_or(1, usize::from);
        let all = self.gather(&launch::cores_key());
        let sharers = all.iter().filter(|key| **key == all[self.rank]).count();
        (cores / sharers).max(1)
    }

    /// Returns when all ranks have called it.
    pub fn meet(self) {
        self.sum(&mut [0.0]);
    }

    /// Replaces each value by its sum over the ranks. All get the same bits.
    #[inline]
    pub fn sum(self, values: &mut [f64]) {
        if !self.is_alone() {
            collective(|| wire::get().reduce(values, false));
        }
    }

    /// Replaces each value by its largest over the ranks.
    #[inline]
    pub fn max(self, values: &mut [f64]) {
        if !self.is_alone() {
            collective(|| wire::get().reduce(values, true));
        }
    }

    /// The sums of whole numbers, which must stay below 2⁵³.
    pub fn totals<const N: usize>(self, counts: [u64; N]) -> [u64; N] {
        let mut values = counts.map(|count| count as f64);
        self.sum(&mut values);
        values.map(|value| value as u64)
    }

    /// The largest of one value over the ranks.
    pub fn largest(self, value: f64) -> f64 {
        let mut values = [value];
        self.max(&mut values);
        values[0]
    }

    /// Replaces the values by the root's.
    pub fn broadcast(self, values: &mut [f64]) {
        if !self.is_alone() {
            collective(|| wire::get().broadcast(values));
        }
    }

    /// Every rank's values, of which each must have as many.
    pub fn gather(self, values: &[f64]) -> Vec<Vec<f64>> {
        if self.is_alone() {
            return vec![values.to_vec()];
        }
        let all = collective(|| wire::get().gather(values, self.count));
        all.chunks(values.len()).map(<[f64]>::to_vec).collect()
    }

    /// Every rank's values, however many each has.
    pub fn gather_uneven(self, values: Vec<f64>) -> Vec<Vec<f64>> {
        let mut outgoing = vec![values; self.count];
        let mut all = vec![Vec::new(); self.count];
        all[self.rank] = std::mem::take(&mut outgoing[self.rank]);
        for parcel in self.deliver(outgoing) {
            all[parcel.peer] = parcel.incoming;
        }
        all
    }

    /// The candidate with the highest score on any rank. A score that is not a number wins.
    pub fn best<const N: usize>(
        self,
        candidate: Option<(f64, [f64; N])>,
    ) -> Option<(f64, [f64; N])> {
        let (score, values) = candidate.unwrap_or((0.0, [0.0; N]));
        let is_given = f64::from(u8::from(candidate.is_some()));
        let all = self.gather(&[&[is_given, score], &values[..]].concat());
        let given = all.iter().filter(|entry| entry[0] > 0.0);
        let key = |entry: &[f64]| {
            if entry[1].is_nan() {
                f64::NAN
            } else {
                entry[1]
            }
        };
        let best = given.max_by(|a, b| key(a).total_cmp(&key(b)))?;
        Some((best[1], std::array::from_fn(|k| best[2 + k])))
    }

    /// Sends `outgoing[r]` to each rank r. Returns a parcel for each rank that this one has sent
    /// something to or received something from, in the order of the ranks.
    pub fn deliver(self, outgoing: Vec<Vec<f64>>) -> Vec<Parcel> {
        if self.is_alone() {
            return Vec::new();
        }
        let lengths: Vec<_> = outgoing.iter().map(|it| it.len() as u64).collect();
        let expected = collective(|| wire::get().transpose(&lengths));
        let pairs = outgoing.into_iter().zip(expected).enumerate();
        let mut parcels: Vec<_> = pairs
            .filter(|(_, (outgoing, length))| !outgoing.is_empty() || *length > 0)
            .map(|(peer, (outgoing, length))| Parcel {
                peer,
                outgoing,
                incoming: vec![0.0; length as usize],
            })
            .collect();
        self.swap(&mut parcels, || ());
        parcels
    }

    /// Sends and receives the parcels, and runs `meanwhile` as they travel. Each `incoming` must be
    /// as long as its peer's `outgoing`. Only the peers take part.
    pub fn swap(self, parcels: &mut [Parcel], meanwhile: impl FnOnce()) {
        if parcels.is_empty() {
            return meanwhile();
        }
        let (begun, mut busy) = (Instant::now(), Duration::ZERO);
        let mut meanwhile = Some(meanwhile);
        wire::get().swap(parcels, &mut || {
            let begun = Instant::now();
            if let Some(meanwhile) = meanwhile.take() {
                meanwhile();
            }
            busy = begun.elapsed();
        });
        tally(|traffic| {
            for parcel in parcels.iter().filter(|it| !it.outgoing.is_empty()) {
                traffic.messages += 1;
                traffic.bytes += size_of_val(&parcel.outgoing[..]) as u64;
            }
            traffic.waiting += begun.elapsed().saturating_sub(busy);
        });
    }
}
