//! All walls together, and the gap at which two of their points begin to repel each other.
//!
//! Walls also meet by design: a leaflet's root stands on a wall, and a piston slides in its cylinder.
//! Such places keep the gap that they start with. They are not pushed apart, and cannot sink in.

use std::collections::BTreeSet;

use glissade_geometry::{CrossingSearch, Vector};

use super::obstacle::Obstacle;
use crate::physics::boundaries::{ClosestPoint, Wall};
use crate::physics::model::{Domain, Model};

/// The gap at which contact begins, in h. It holds no particle, so the fluid can no longer keep the
/// walls apart.
pub(super) const RANGE: f64 = 0.5;

/// Points that start near each other may close this share of their gap freely, and `PLAY` more, in h. That
/// leaves room for a root that bends, and for a mapping's error.
const FREE_SHARE: f64 = 0.5;
pub(super) const PLAY: f64 = 0.05;

/// The gap at the start, in h, from which on those leave the whole range.
const APART: f64 = (RANGE + PLAY) / (1.0 - FREE_SHARE);

pub(super) struct Scene<const D: usize> {
    pub obstacles: Vec<Obstacle<D>>,
    pub domain: Domain<D>,
    pub h: f64,
    /// The length of each periodic axis, and 0 for the others.
    pub periods: Vector<D>,
    /// Pieces that pass through each other at the start, each as its wall and its name in that.
    pierced: BTreeSet<[(usize, u32); 2]>,
}

/// A point of the wall with this index.
pub(super) type Place<'a, const D: usize> = (usize, &'a ClosestPoint<D>);

impl<const D: usize> Scene<D> {
    pub(super) fn new(model: &Model<D>, walls: &[Wall<D>]) -> Self {
        let obstacles: Vec<_> = walls.iter().map(|it| Obstacle::new(model, it)).collect();
        let (domain, size) = (model.domain, model.domain.bounds.size());
        let periods = Vector::from_fn(|axis, _| size[axis] * f64::from(domain.periodic[axis]));
        let mut crossings = CrossingSearch::new(model.h, periods);
        for start in obstacles.iter().map(Obstacle::start) {
            crossings.add(&start.surface, start.surface.nodes(), start.is_coupled());
        }
        Self {
            obstacles,
            domain,
            h: model.h,
            periods,
            pierced: crossings.into_overlaps(),
        }
    }

    /// The gap below which two points repel each other. `None` where one wall passes through the
    /// other by design, as a plunger does.
    pub(super) fn onset(&self, places: [Place<D>; 2]) -> Option<f64> {
        let obstacles = places.map(|(wall, _)| &self.obstacles[wall]);
        let pieces = [0, 1].map(|k| (places[k].0, obstacles[k].pieces[places[k].1.facet as usize]));
        let origins = [0, 1].map(|k| obstacles[k].origin(places[k].1));
        // The other point, as this wall sees it.
        let other = |k: usize| obstacles[k].start().image(&self.domain, &origins[1 - k]);
        let gap = if pieces[0] == pieces[1] {
            self.domain.shortest(origins[0] - origins[1]).norm()
        } else if (self.pierced).contains(&[pieces[0].min(pieces[1]), pieces[0].max(pieces[1])]) {
            let is_joint = (0..2).any(|k| obstacles[k].covered(&other(k), APART * self.h));
            return (!is_joint).then_some(RANGE * self.h);
        } else {
            let clearance =
                |k: usize| obstacles[k].clearance(pieces[k].1, &other(k), APART * self.h);
            clearance(0).min(clearance(1))
        };
        Some((gap.min(gap * (1.0 - FREE_SHARE)) - PLAY * self.h).min(RANGE * self.h))
    }
}
