//! The space that one level covers: its own zones, and room around those of the finer levels.

use std::ops::Range;

use glissade_geometry::{Aabb, Vector};

use super::FORCED_LAYER;
use super::distance::WallDistance;
use crate::physics::aperture::Aperture;
use crate::physics::boundaries::Wall;
use crate::physics::boundaries::openings::HOUSING_LAYERS;
use crate::physics::model::{Domain, Model};
use crate::physics::particles::{CLUSTER, Field};
use crate::physics::zone::Place;

/// Depths are exact from minus this to this, in h, and keep their sign beyond.
pub(super) const EXACT_DEPTH: f64 = 10.0;

/// A level reaches this far beyond the next finer one, in its own h: over that one's forced layer and
/// guards, and the way that a wall goes before its zone follows.
const NESTING: f64 = 4.0;

/// The first level's particles end this far before an opening, in h. A particle that enters has become
/// fluid by then, and so its halves are counted when they cross.
const BEFORE_OPENINGS: f64 = 3.0;

#[derive(Clone)]
enum Part<const D: usize> {
    Box {
        centre: Vector<D>,
        half: Vector<D>,
    },
    NearWalls {
        grid: WallDistance<D>,
        distance: f64,
    },
}

#[derive(Clone)]
pub(crate) struct Region<const D: usize> {
    domain: Domain<D>,
    /// Of its level.
    pub h: f64,
    parts: Vec<Part<D>>,
    /// With the depth of each one's buffer zone. They keep the domain's spacing.
    apertures: Vec<(Aperture<D>, f64)>,
    /// From them.
    clearance: f64,
}

/// `f64::min` takes several instructions more, for the sake of NaN.
#[inline(always)]
fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

impl<const D: usize> Region<D> {
    /// `root` is the coarsest level's model, with its openings laid out.
    pub(crate) fn new(root: &Model<D>, walls: &[Wall<D>], level: u32) -> Self {
        let h_of = |level: u32| root.h / f64::from(1 << level);
        let nesting = |from: u32, to: u32| (from..to).map(|it| NESTING * h_of(it)).sum::<f64>();
        let (h, bounds) = (h_of(level), root.domain.bounds);
        let part = |place: &Place<D>, growth: f64| match place {
            Place::Box(corners) => {
                let mut own = Aabb::around(*corners).grown(growth);
                // A rim needs room for its layers. Where it has none, the zone goes on to the side.
                let (room, beyond) = ((FORCED_LAYER + 2.0) * h, 2.0 * EXACT_DEPTH * root.h);
                for a in 0..D {
                    let spans = own.size()[a] > bounds.size()[a] - 2.0 * room;
                    let reaches = |gap: f64| {
                        if root.domain.periodic[a] {
                            spans
                        } else {
                            gap < room
                        }
                    };
                    if reaches(own.min[a] - bounds.min[a]) {
                        own.min[a] = bounds.min[a] - beyond;
                    }
                    if reaches(bounds.max[a] - own.max[a]) {
                        own.max[a] = bounds.max[a] + beyond;
                    }
                }
                Part::Box {
                    centre: own.centre(),
                    half: 0.5 * own.size(),
                }
            }
            Place::NearWalls { walls, distance } => Part::NearWalls {
                grid: WallDistance::new(walls, distance + growth + EXACT_DEPTH * h, 2.0 * h),
                distance: distance + growth,
            },
        };
        let zones = root.zones.iter().filter(|zone| zone.level >= level);
        let openings = root.openings.iter();
        let mut region = Self {
            domain: root.domain,
            h,
            parts: zones
                .map(|zone| part(&zone.place, nesting(level, zone.level)))
                .collect(),
            apertures: openings
                .map(|it| (it.aperture.clone(), HOUSING_LAYERS * it.layer))
                .collect(),
            clearance: (BEFORE_OPENINGS + FORCED_LAYER) * h_of(1) + nesting(1, level),
        };
        region.follow(walls);
        region
    }

    /// Moves the zones to where their walls are. Those walls' spatial index must be up to date.
    pub(crate) fn follow(&mut self, walls: &[Wall<D>]) {
        for part in &mut self.parts {
            if let Part::NearWalls { grid, .. } = part {
                grid.follow(&self.domain, walls);
            }
        }
    }

    /// How far inside `x` is, in h. It is negative outside.
    #[inline]
    pub(crate) fn depth(&self, x: &Vector<D>) -> f64 {
        let (x, mut depth) = (self.domain.wrap(*x), f64::NEG_INFINITY);
        for part in &self.parts {
            let own = match part {
                Part::Box { centre, half } => {
                    let offset = self.domain.shortest(x - centre);
                    (0..D)
                        .map(|a| half[a] - offset[a].abs())
                        .fold(f64::INFINITY, least)
                }
                Part::NearWalls { grid, distance } => distance - grid.at(&x),
            };
            depth = if own > depth { own } else { depth };
        }
        depth = least(depth, EXACT_DEPTH * self.h);
        for (aperture, buffer) in &self.apertures {
            let ahead = aperture.depth(&x);
            let distance = match aperture.outline() {
                None => ahead,
                Some(_) => ahead.max(-ahead - buffer).max(0.0),
            };
            if distance - self.clearance < depth {
                let beside = aperture.border(&x).1;
                let distance = if beside > 0.0 {
                    distance.hypot(beside)
                } else {
                    distance
                };
                depth = depth.min(distance - self.clearance);
            }
        }
        depth / self.h
    }

    /// Each slot with its depth. One that is outside `exact` may be given any depth on the same side.
    pub(super) fn depths(
        &self,
        positions: &Field<f64, D>,
        exact: Range<f64>,
    ) -> impl Iterator<Item = (usize, f64)> {
        positions
            .iter()
            .enumerate()
            .flat_map(move |(cluster, block)| {
                let (centre, spread) = block.ball();
                let (middle, spread) = (self.depth(&centre), spread / self.h);
                let is_far = middle - spread > exact.end || middle + spread < exact.start;
                (0..CLUSTER).map(move |lane| {
                    let depth = if is_far {
                        middle
                    } else {
                        self.depth(&block.vector(lane))
                    };
                    (cluster * CLUSTER + lane, depth)
                })
            })
    }

    /// A box around the level's fluid particles. It may reach beyond the domain.
    pub(crate) fn bounds(&self) -> Aabb<D> {
        let boxes = self.parts.iter().map(|part| match part {
            Part::Box { centre, half } => {
                Aabb::around([centre - half, centre + half]).grown(FORCED_LAYER * self.h)
            }
            Part::NearWalls { grid, .. } => grid.bounds,
        });
        boxes.fold(Aabb::around([]), |all, it| all.union(&it))
    }
}
