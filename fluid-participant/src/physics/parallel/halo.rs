//! The halo: ghosts, which are copies of those particles of other ranks that this one's can reach.

use std::slice::Iter;

use glissade_geometry::{Aabb, Vector};
use glissade_ranks::{Parcel, Ranks};

use super::Partition;
use crate::physics::model::Model;
use crate::physics::neighbours::Neighbourhood;
use crate::physics::particles::{CLUSTER, Field, Kind, Original, Particles, Real};

/// A field of any width, as part of the halo's payload.
pub(crate) trait Payload {
    fn width(&self) -> usize;
    fn pack(&self, slots: &[u32], message: &mut Vec<f64>);
    fn unpack(&mut self, slots: &[u32], message: &mut Iter<f64>);
}

impl<R: Real, const N: usize> Payload for Field<R, N> {
    /// A field that a flow has no use for is empty, and takes no room.
    fn width(&self) -> usize {
        if self.is_empty() { 0 } else { N }
    }

    fn pack(&self, slots: &[u32], message: &mut Vec<f64>) {
        for &slot in slots.iter().filter(|_| !self.is_empty()) {
            message.extend(&self.vector(slot as usize));
        }
    }

    fn unpack(&mut self, slots: &[u32], message: &mut Iter<f64>) {
        for &slot in if self.is_empty() { &[] } else { slots } {
            self.set_vector(
                slot as usize,
                &Vector::from_iterator(message.take(N).copied()),
            );
        }
    }
}

/// The ghosts that an update is for.
#[derive(Clone, Copy)]
pub(crate) enum Ghosts {
    All,
    /// Those of Adami walls and buffer zones.
    Boundary,
}

/// When the density pass treats a cluster. The interior, which neither reads nor feeds a ghost, is
/// done in two halves, so that each hides one update.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sweep {
    Early,
    Border,
    Late,
}

/// The slots that one peer has ghosts of, and those of its ghosts here, in the order of messages.
/// Each has one list for each kind of `Ghosts`.
struct Route {
    sent: [Vec<u32>; 2],
    received: [Vec<u32>; 2],
}

#[derive(Default)]
pub(crate) struct Halo {
    /// One route for each parcel.
    parcels: Vec<Parcel>,
    routes: Vec<Route>,
    /// The clusters that hold a ghost.
    ghost_clusters: Vec<u32>,
    /// For each cluster; empty on a rank that is alone.
    sweeps: Vec<Sweep>,
}

impl Halo {
    pub(crate) fn ghosts(&self) -> usize {
        self.routes
            .iter()
            .map(|it| it.received[Ghosts::All as usize].len())
            .sum()
    }

    pub(crate) fn sweeps(&self) -> &[Sweep] {
        &self.sweeps
    }

    /// Trades copies of the particles within `width` of another rank's box. They are among `outer`.
    pub(super) fn gather<R: Real, const D: usize>(
        &mut self,
        model: &Model<D>,
        partition: &Partition,
        width: f64,
        outer: &[u32],
        particles: &mut Particles<R, D>,
    ) {
        let (ranks, domain, square) = (model.ranks, &model.domain, width.powi(2));
        let region = partition.region(domain, ranks.rank());
        let mut outgoing = vec![Vec::new(); ranks.count()];
        let mut sent = vec![Vec::new(); ranks.count()];
        for peer in (0..ranks.count()).filter(|&peer| peer != ranks.rank()) {
            let theirs = partition.region(domain, peer);
            if domain.gap_squared(&region, &theirs) >= square {
                continue;
            }
            for &slot in outer {
                let x = particles.position.vector(slot as usize);
                if domain.gap_squared(&Aabb { min: x, max: x }, &theirs) < square {
                    let ghost = particles.kind.at(slot as usize).ghost();
                    particles.send(slot as usize, ghost, &mut outgoing[peer]);
                    sent[peer].push(slot);
                }
            }
        }
        self.parcels = ranks.deliver(outgoing);
        self.routes.clear();
        for parcel in &mut self.parcels {
            let incoming = std::mem::take(&mut parcel.incoming);
            let records = incoming.chunks_exact(particles.record_len());
            let received = records.map(|record| particles.receive(record) as u32);
            self.routes.push(Route {
                sent: [std::mem::take(&mut sent[parcel.peer]), Vec::new()],
                received: [received.collect(), Vec::new()],
            });
        }
    }

    /// Follows the slots through the sort, once the neighbours are listed.
    pub(crate) fn trace<R: Real, const D: usize>(
        &mut self,
        ranks: Ranks,
        neighbours: &Neighbourhood<R, D>,
        particles: &Particles<R, D>,
    ) {
        if ranks.is_alone() {
            return;
        }
        let clusters = particles.clusters();
        let (mut has_ghost, mut is_sent) = (vec![false; clusters], vec![false; clusters]);
        for Route { sent, received } in &mut self.routes {
            for ([all, boundary], marks) in [(sent, &mut is_sent), (received, &mut has_ghost)] {
                for slot in all {
                    *slot = neighbours.grid.sorted_slot(*slot);
                    marks[*slot as usize / CLUSTER] = true;
                    if particles.kind.at(*slot as usize).ghost() == Kind::Ghost(Original::Boundary)
                    {
                        boundary.push(*slot);
                    }
                }
            }
        }
        self.ghost_clusters = (0..clusters as u32)
            .filter(|&cluster| has_ghost[cluster as usize])
            .collect();
        let sweep = |cluster: usize| {
            let mut others = neighbours.lists.lanes_of(cluster);
            if has_ghost[cluster] || is_sent[cluster] || others.any(|it| has_ghost[it.0]) {
                Sweep::Border
            } else if 2 * cluster < clusters {
                Sweep::Early
            } else {
                Sweep::Late
            }
        };
        self.sweeps = (0..clusters).map(sweep).collect();
    }

    /// The first part of an update. `exchange` and `unpack` follow, with the same fields.
    pub(crate) fn pack(&mut self, ghosts: Ghosts, fields: &[&mut dyn Payload]) {
        let width: usize = fields.iter().map(|field| field.width()).sum();
        for (parcel, route) in self.parcels.iter_mut().zip(&self.routes) {
            parcel.outgoing.clear();
            for field in fields {
                field.pack(&route.sent[ghosts as usize], &mut parcel.outgoing);
            }
            parcel
                .incoming
                .resize(width * route.received[ghosts as usize].len(), 0.0);
        }
    }

    /// `meanwhile` runs as the messages travel, and must not read a ghost. It gets the sweeps.
    pub(crate) fn exchange(&mut self, ranks: Ranks, meanwhile: impl FnOnce(&[Sweep])) {
        ranks.swap(&mut self.parcels, || meanwhile(&self.sweeps));
    }

    pub(crate) fn unpack(&self, ghosts: Ghosts, fields: &mut [&mut dyn Payload]) {
        for (parcel, route) in self.parcels.iter().zip(&self.routes) {
            let mut message = parcel.incoming.iter();
            for field in fields.iter_mut() {
                field.unpack(&route.received[ghosts as usize], &mut message);
            }
        }
    }

    /// A whole update, with nothing to do meanwhile.
    pub(crate) fn update(&mut self, ranks: Ranks, ghosts: Ghosts, fields: &mut [&mut dyn Payload]) {
        self.pack(ghosts, fields);
        self.exchange(ranks, |_| ());
        self.unpack(ghosts, fields);
    }

    /// Brings the ghosts to where the drift has taken their originals. `meanwhile` is as in `exchange`.
    pub(crate) fn update_motion<R: Real, const D: usize>(
        &mut self,
        ranks: Ranks,
        neighbours: &mut Neighbourhood<R, D>,
        particles: &mut Particles<R, D>,
        meanwhile: impl FnOnce(&[Sweep], &mut Neighbourhood<R, D>, &mut Particles<R, D>),
    ) {
        fn motion<R: Real, const D: usize>(it: &mut Particles<R, D>) -> [&mut dyn Payload; 4] {
            [
                &mut it.position,
                &mut it.velocity,
                &mut it.shift,
                &mut it.acceleration,
            ]
        }
        self.pack(Ghosts::All, &motion(particles));
        self.exchange(ranks, |sweeps| meanwhile(sweeps, neighbours, particles));
        self.unpack(Ghosts::All, &mut motion(particles));
        for cluster in self.ghost_clusters.iter().map(|&it| it as usize) {
            neighbours.coordinates[cluster] =
                neighbours.fixed_point.encode(&particles.position[cluster]);
        }
    }
}
