//! One flow on several ranks: who owns which particles, and the ghosts that each sees of the others'.
//!
//! Each rank owns the particles in a box. Whenever the neighbour lists are built, particles that have
//! left the box go to their new owners, and those near it are copied to it as ghosts. Between two
//! builds only the ghosts' values travel. Every rank has all walls, and adds its own particles' share
//! of the loads.

mod halo;
mod loads;
mod migration;
mod partition;

pub(crate) use halo::{Ghosts, Halo, Payload, Sweep};
pub(crate) use loads::{join_loads, split_loads};
pub(crate) use partition::Partition;

use glissade_geometry::Aabb;
use glissade_ranks::Ranks;

use super::boundaries::sliding::REACH;
use super::model::{Model, Scheme};
use super::neighbours::Neighbourhood;
use super::particles::{Kind, Particles, Real};

/// The domain is cut anew when the imbalance has grown by this factor. That costs about as much as
/// a few steps, so a smaller loss is not worth it.
const TOLERANCE: f64 = 1.05;

/// This rank's part of the flow.
#[derive(Default)]
pub(crate) struct Subdomain {
    pub partition: Partition,
    pub halo: Halo,
}

impl Subdomain {
    /// Before the sort: drops the old ghosts, moves particles to their owners, and gets new ghosts.
    pub(crate) fn share_out<R: Real, const D: usize>(
        &mut self,
        model: &Model<D>,
        has_walls: bool,
        neighbours: &mut Neighbourhood<R, D>,
        particles: &mut Particles<R, D>,
    ) {
        let (ranks, domain) = (model.ranks, &model.domain);
        if ranks.is_alone() {
            return;
        }
        let is_due = !self.partition.suits::<D>(ranks)
            || imbalance(ranks, particles) > TOLERANCE * self.partition.imbalance;
        if is_due {
            let points = || particles.slots().map(|it| particles.position.vector(it));
            self.partition = Partition::balanced(ranks, ranks.count(), domain, points);
        }
        let region = self.partition.region(domain, ranks.rank());
        neighbours.grid.cover(&region);
        // The paper's walls average the fluid around closest points, not around particles.
        let is_wide = matches!(model.scheme, Scheme::Paper { .. }) && has_walls;
        let width = (neighbours.reach() + if is_wide { REACH } else { 0.0 }) * model.h;
        let mut outer = particles.outside(&region.grown(-width));
        migration::migrate(model, &self.partition, particles, &mut outer);
        if is_due {
            self.partition.imbalance = imbalance(ranks, particles);
        }
        self.halo
            .gather(model, &self.partition, width, &outer, particles);
    }

    /// Tells whether a place is within `width` of this rank's box.
    pub(crate) fn reach<const D: usize>(
        &self,
        model: &Model<D>,
        width: f64,
    ) -> impl Fn(&Aabb<D>) -> bool {
        let region = self.partition.region(&model.domain, model.ranks.rank());
        move |place| {
            model.ranks.is_alone() || model.domain.gap_squared(place, &region) < width * width
        }
    }
}

/// The fullest rank's particles over the mean.
fn imbalance<R: Real, const D: usize>(ranks: Ranks, particles: &Particles<R, D>) -> f64 {
    let counts = ranks
        .gather(&[particles.count(Kind::is_own) as f64])
        .concat();
    let mean = counts.iter().sum::<f64>() / counts.len() as f64;
    counts.into_iter().fold(1.0, f64::max) / mean.max(1.0)
}
