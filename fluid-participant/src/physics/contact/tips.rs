//! Two sharp tips that meet head on: corners, edges, or the rims of sheets.
//!
//! The line between two corners turns right round while they move by their gap, which is a fraction of a
//! spacing. A force along it would throw them past each other at an offset that is only the particles' noise.
//! Real tips flatten on each other. So these keep the normal with which they met, until they have slipped by
//! more than the fluid resolves.

use glissade_geometry::Vector;
use serde::{Deserialize, Serialize};

use super::scene::{Place, RANGE, Scene};

/// A tip's facets fall away from the plane of contact by more than the angle of this cosine: 13 degrees, half
/// the turn of the bluntest edge that the fluid takes for sharp.
const FALLING_AWAY: f64 = 0.974;

/// A point is its wall's foremost if it is this near to that, in h.
const FOREMOST: f64 = 0.1;

/// Tips hold each other until they have slipped this far, in h.
const WIDTH: f64 = RANGE;

/// Or until the cosine between their normal and the walls' own is below this. Beyond 60 degrees it would no
/// longer keep them apart.
const ASLANT: f64 = 0.5;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Tips<const D: usize> {
    pub normal: Vector<D>,
    /// How far they have moved across it.
    slip: Vector<D>,
}

impl<const D: usize> Tips<D> {
    /// `None` unless both places are tips. `normal` leads from the second to the first, which is `gap` away.
    pub(super) fn meeting(
        scene: &Scene<D>,
        places: [Place<D>; 2],
        normal: &Vector<D>,
        gap: f64,
    ) -> Option<Self> {
        let is_tip = |(wall, at): Place<D>, towards: Vector<D>| {
            let obstacle = &scene.obstacles[wall];
            let foremost = obstacle.wall.slide(&(at.point + towards), at.facet);
            let falls_away = |facet| obstacle.normal(facet).dot(normal).abs() < FALLING_AWAY;
            !foremost.is_on_face()
                && (foremost.point - at.point).norm() < FOREMOST * scene.h
                && obstacle.facets_at(&foremost).all(falls_away)
        };
        let are_tips =
            gap > 0.0 && is_tip(places[1], normal * gap) && is_tip(places[0], normal * -gap);
        are_tips.then(|| Self {
            normal: *normal,
            slip: Vector::zeros(),
        })
    }

    /// After a window in which one has come by `travel` as the other sees it. Each of `turned` is the normal
    /// as one wall has carried it along. `None` once they have slipped off each other.
    pub(super) fn advanced(
        &self,
        turned: [Vector<D>; 2],
        travel: &Vector<D>,
        surface_normal: &Vector<D>,
        h: f64,
    ) -> Option<Self> {
        let normal = (turned[0] + turned[1]).try_normalize(0.0)?;
        let moved = self.slip + travel;
        let slip = moved - normal * moved.dot(&normal);
        (slip.norm() < WIDTH * h && normal.dot(surface_normal) > ASLANT)
            .then_some(Self { normal, slip })
    }
}
