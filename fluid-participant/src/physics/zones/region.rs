//! The space that one level covers: its own zones, and room around those of the finer levels.

use std::ops::Range;

use glissade_geometry::{Aabb, Vector};

use super::FORCED_LAYER;
use super::distance::WallDistance;
use crate::physics::aperture::Aperture;
use crate::physics::boundaries::Wall;
use crate::physics::boundaries::openings::HOUSING_LAYERS;
use crate::physics::model::{Domain, Model};
use crate::physics::particles::{Block, CLUSTER, per_lane};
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
struct Cuboid<const D: usize> {
    centre: Vector<D>,
    half: Vector<D>,
}

#[derive(Clone)]
struct NearWalls<const D: usize> {
    grid: WallDistance<D>,
    distance: f64,
    /// Whether a box holds all of it, as the walls now stand.
    is_hidden: bool,
}

#[derive(Clone)]
pub(crate) struct Region<const D: usize> {
    domain: Domain<D>,
    /// Of its level.
    pub h: f64,
    per_h: f64,
    boxes: Vec<Cuboid<D>>,
    near_walls: Vec<NearWalls<D>>,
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
        let (mut boxes, mut near_walls) = (Vec::new(), Vec::new());
        let mut add = |place: &Place<D>, growth: f64| match place {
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
                boxes.push(Cuboid {
                    centre: own.centre(),
                    half: 0.5 * own.size(),
                });
            }
            Place::NearWalls { walls, distance } => near_walls.push(NearWalls {
                grid: WallDistance::new(walls, distance + growth + EXACT_DEPTH * h, 2.0 * h),
                distance: distance + growth,
                is_hidden: false,
            }),
        };
        for zone in root.zones.iter().filter(|zone| zone.level >= level) {
            add(&zone.place, nesting(level, zone.level));
        }
        let openings = root.openings.iter();
        let mut region = Self {
            domain: root.domain,
            h,
            per_h: h.recip(),
            boxes,
            near_walls,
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
        for part in &mut self.near_walls {
            let reach = part.grid.around_walls(walls).grown(part.distance);
            let holds = |it: &Cuboid<D>| {
                let farthest = (reach.max - it.centre).sup(&(it.centre - reach.min));
                farthest <= it.half
            };
            part.is_hidden = self.boxes.iter().any(holds);
            if !part.is_hidden {
                part.grid.follow(&self.domain, walls);
            }
        }
    }

    fn shown(&self) -> impl Iterator<Item = &NearWalls<D>> {
        self.near_walls.iter().filter(|it| !it.is_hidden)
    }

    /// How far inside `x` is, in h. It is negative outside.
    #[inline(always)]
    pub(crate) fn depth(&self, x: &Vector<D>) -> f64 {
        let (x, mut depth) = (self.domain.wrap(*x), f64::NEG_INFINITY);
        for Cuboid { centre, half } in &self.boxes {
            let (offset, mut own) = (self.domain.shortest(x - centre), f64::INFINITY);
            for a in 0..D {
                own = least(own, half[a] - offset[a].abs());
            }
            depth = -least(-depth, -own);
        }
        for part in self.shown() {
            depth = -least(-depth, part.grid.at(&x) - part.distance);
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
        depth * self.per_h
    }

    /// The depths of a cluster's lanes. One that is outside `exact` may be given any depth on the same side.
    pub(super) fn depths(&self, position: &Block<f64, D>, exact: Range<f64>) -> [f64; CLUSTER] {
        let (centre, spread) = position.ball();
        let (middle, spread) = (self.depth(&centre), spread * self.per_h);
        if middle - spread > exact.end || middle + spread < exact.start {
            return [middle; CLUSTER];
        }
        per_lane(|lane| self.depth(&position.vector(lane)))
    }

    /// A box around the level's fluid particles. It may reach beyond the domain.
    pub(crate) fn bounds(&self) -> Aabb<D> {
        let boxes = self.boxes.iter().map(|Cuboid { centre, half }| {
            Aabb::around([centre - half, centre + half]).grown(FORCED_LAYER * self.h)
        });
        let boxes = boxes.chain(self.shown().map(|it| it.grid.bounds));
        boxes.fold(Aabb::around([]), |all, it| all.union(&it))
    }
}
