//! Finds the points of each mesh that are near another wall, or near another part of their own.

use std::collections::HashMap;

use glissade_geometry::{Facet, Vector, unit};

use super::law::Grip;
use super::obstacle::is_behind;
use super::pair::{Pair, Point};
use super::scene::{PLAY, RANGE, Scene};
use crate::physics::boundaries::ClosestPoint;

/// Facets are halved until their edges are no longer than this, in h, and the corners are the points.
/// Two edges that cross then have a point within the range.
const FINEST_PIECE: f64 = RANGE;

/// Closest points that are nearer to each other than this, in h, are one.
const SAME_FOOT: f64 = 0.1;

/// A facet with a dry side does not press on a wall that is behind it: one whose normal has a cosine
/// above this with its own.
const FACING_AWAY: f64 = 0.5;

/// Parts of one piece have come together if they were this many times as far apart at the start.
const FOLDED: f64 = 2.0;

/// What tells one point from another, with the wall that it is near.
type Key<const D: usize> = ([usize; 2], u32, [u64; D]);

fn key<const D: usize>(point: &Point<D>, wall: usize) -> Key<D> {
    let weights: [f64; D] = point.weights.into();
    ([point.wall, wall], point.facet, weights.map(f64::to_bits))
}

/// The centre of a facet, and a radius that holds it.
fn ball<const D: usize>(facet: &Facet<D>) -> (Vector<D>, f64) {
    let centre = facet.centre();
    let radii = facet.0.iter().map(|corner| (corner - centre).norm());
    (centre, radii.fold(0.0, f64::max))
}

/// The pairs whose gap is below `reach`. Those of `old` that are in range go on, with what they remember.
/// The walls' spatial indices must be up to date.
pub(super) fn pairs<const D: usize>(scene: &Scene<D>, old: &[Pair<D>], reach: f64) -> Vec<Pair<D>> {
    let mut pairs: Vec<_> = (old.iter().filter(|it| it.gap < RANGE * scene.h).copied()).collect();
    let mut known = HashMap::<_, Vec<_>>::new();
    for pair in &pairs {
        let foot = pair.foot(scene, &(pair.point.place(scene).point + pair.shift));
        let feet = known.entry(key(&pair.point, pair.wall)).or_default();
        feet.push(foot.point);
    }
    let walls =
        || (scene.obstacles.iter().map(|it| &it.wall).enumerate()).filter(|it| it.1.collides);
    for (own, source) in walls().filter(|it| it.1.shape.is_none()) {
        for (other, _) in walls().filter(|it| source.is_coupled() || it.1.is_coupled()) {
            for facet in 0..source.surface.facets().len() as u32 {
                let mut search = Search {
                    scene,
                    own,
                    facet,
                    other,
                    shift: Vector::zeros(),
                    reach,
                };
                search.for_each_image(|search| search.add_pairs(&known, &mut pairs));
            }
        }
    }
    pairs
}

/// One facet of the wall `own`, moved by `shift`, against the wall `other`.
struct Search<'a, const D: usize> {
    scene: &'a Scene<D>,
    own: usize,
    facet: u32,
    other: usize,
    shift: Vector<D>,
    reach: f64,
}

impl<const D: usize> Search<'_, D> {
    fn corners(&self) -> Facet<D> {
        let facet = self.scene.obstacles[self.own]
            .wall
            .surface
            .facet(self.facet);
        Facet(facet.0.map(|corner| corner + self.shift))
    }

    /// Visits the facet's periodic images that may be within reach.
    fn for_each_image(&mut self, mut visit: impl FnMut(&Self)) {
        /// More periods than any wall spans; it bounds the loop for a wild iterate.
        const MOST: f64 = 64.0;
        let (wall, periods) = (&self.scene.obstacles[self.other].wall, self.scene.periods);
        let (centre, radius) = ball(&self.corners());
        if wall.shape.is_some() {
            self.shift = wall.image(&self.scene.domain, &centre) - centre;
            return visit(self);
        }
        let bounds = wall.surface.bounds().grown(radius + self.reach);
        let (mut first, mut counts) = (Vector::<D>::zeros(), [1; D]);
        for axis in (0..D).filter(|&axis| periods[axis] > 0.0) {
            first[axis] = ((bounds.min[axis] - centre[axis]) / periods[axis]).ceil();
            let last = ((bounds.max[axis] - centre[axis]) / periods[axis]).floor();
            counts[axis] = (last - first[axis] + 1.0).min(MOST) as usize;
        }
        for mut index in 0..counts.iter().product() {
            for axis in 0..D {
                self.shift[axis] = (first[axis] + (index % counts[axis]) as f64) * periods[axis];
                index /= counts[axis];
            }
            if bounds.distance_squared(&(centre + self.shift)) == 0.0 {
                visit(self);
            }
        }
    }

    fn add_pairs(&self, known: &HashMap<Key<D>, Vec<Vector<D>>>, pairs: &mut Vec<Pair<D>>) {
        let (wall, own) = (&self.scene.obstacles[self.other].wall, self.corners());
        let ((centre, radius), mut near) = (ball(&own), Vec::new());
        if wall.shape.is_none() {
            wall.surface
                .facets_near(&centre, radius + self.reach, |facet| {
                    near.extend(self.may_meet(&own, facet).then_some(facet));
                });
            if near.is_empty() {
                return;
            }
        }
        let start = self.scene.obstacles[self.own]
            .start()
            .surface
            .facet(self.facet);
        let (whole, area) = (std::array::from_fn(unit), start.area_normal().norm());
        let mut points = Vec::new();
        self.sample(whole, area, &near, &mut points);
        points.sort_by_key(|it| key(it, self.other));
        for same in points.chunk_by(|a, b| a.weights == b.weights) {
            let point = Point {
                area: same.iter().map(|it| it.area).sum(),
                ..same[0]
            };
            let mut feet = known
                .get(&key(&point, self.other))
                .cloned()
                .unwrap_or_default();
            let x = own.at(&point.weights.into());
            let mut add = |foot: ClosestPoint<D>| {
                let is_new = |it: &Vector<D>| (it - foot.point).norm() > SAME_FOOT * self.scene.h;
                if feet.iter().all(is_new)
                    && let Some(pair) = self.pair(point, &foot)
                {
                    feet.push(foot.point);
                    pairs.push(pair);
                }
            };
            match &wall.shape {
                Some(_) => add(wall.slide(&x, 0)),
                None => wall.surface.local_minima(&x, self.reach, |foot| {
                    if near.contains(&foot.facet) {
                        add(foot);
                    }
                }),
            }
        }
    }

    /// Rules out the facet's own neighbours, and the back of a thin plate.
    fn may_meet(&self, own: &Facet<D>, facet: u32) -> bool {
        let obstacle = &self.scene.obstacles[self.other];
        let piece = |facet: u32| obstacle.pieces[facet as usize];
        if self.own != self.other || piece(facet) != piece(self.facet) {
            return true;
        }
        let theirs = obstacle.wall.surface.facet(facet);
        if own.area_normal().dot(&theirs.area_normal()) < 0.0 {
            let sees = |a: &Facet<D>, b: &Facet<D>| {
                let normal = a.area_normal();
                let least = 1e-6 * self.scene.h * normal.norm();
                b.0.iter().any(|x| (x - a.0[0]).dot(&normal) > least)
            };
            return obstacle.wall.two_sided || (sees(own, &theirs) && sees(&theirs, own));
        }
        // The turns of a sheet that is rolled up face the same way.
        let [a, b] = [self.facet, facet].map(|it| obstacle.start().surface.facet(it).centre());
        obstacle.wall.two_sided
            && (a + self.shift - b).norm() > FOLDED * (own.centre() - theirs.centre()).norm()
    }

    /// Adds the points of a piece of the facet, as far as it is within reach of the facets `near`, or
    /// of a shape. The piece's corners are barycentric coordinates.
    fn sample(&self, piece: [Vector<D>; D], area: f64, near: &[u32], points: &mut Vec<Point<D>>) {
        let (wall, own) = (&self.scene.obstacles[self.other].wall, self.corners());
        let (centre, radius) = ball(&Facet(piece.map(|it| own.at(&it.into()))));
        let is_near = |&facet: &u32| {
            let facet = wall.surface.facet(facet);
            (facet.at(&facet.closest(&centre)) - centre).norm() < radius + self.reach
        };
        let near: Vec<_> = near.iter().copied().filter(is_near).collect();
        let is_within_reach = match &wall.shape {
            Some(shape) => wall.shape_distance(shape, &centre).0.abs() < radius + self.reach,
            None => !near.is_empty(),
        };
        if !is_within_reach {
            return;
        }
        let start = self.scene.obstacles[self.own]
            .start()
            .surface
            .facet(self.facet);
        let length = |a: usize| start.at(&(piece[a] - piece[(a + 1) % D]).into()).norm();
        let longest = (0..D).max_by(|&a, &b| length(a).total_cmp(&length(b)));
        match longest.filter(|&it| length(it) > FINEST_PIECE * self.scene.h) {
            Some(first) => {
                let ends = [first, (first + 1) % D];
                for end in ends {
                    let mut half = piece;
                    half[end] = 0.5 * (piece[ends[0]] + piece[ends[1]]);
                    self.sample(half, 0.5 * area, &near, points);
                }
            }
            None => points.extend(piece.map(|weights| Point {
                wall: self.own,
                facet: self.facet,
                weights,
                area: area / D as f64,
            })),
        }
    }

    /// `None` unless the point is on a side of the wall from which it can press on it.
    fn pair(&self, point: Point<D>, foot: &ClosestPoint<D>) -> Option<Pair<D>> {
        let (scene, place) = (self.scene, point.place(self.scene));
        let [own, other] = [self.own, self.other].map(|it| &scene.obstacles[it]);
        let (x, rounding) = (place.point + self.shift, 1e-6 * scene.h);
        let (offset, facing) = (x - foot.point, own.normal(self.facet));
        let front = match &other.wall.shape {
            Some(shape) => other.wall.shape_distance(shape, &x).1,
            None => other.normal(foot.facet),
        };
        let normal = match offset.try_normalize(rounding) {
            Some(away) if other.wall.two_sided || !is_behind(&offset, &front) => away,
            None if other.wall.two_sided => {
                // The point lies in the sheet, and belongs to the side that its facet is on.
                let height = (self.corners().centre() - foot.point).dot(&front);
                let side = if height.abs() > rounding {
                    height
                } else {
                    -facing.dot(&front)
                };
                front * side.signum()
            }
            _ => front,
        };
        let gap = offset.dot(&normal);
        let is_possible = gap < self.reach
            && (own.wall.two_sided || facing.dot(&normal) < FACING_AWAY)
            && (gap >= 0.0
                || gap > scene.onset([(self.own, &place), (self.other, foot)])? - PLAY * scene.h);
        is_possible.then(|| Pair {
            point,
            wall: self.other,
            facet: foot.facet,
            shift: self.shift,
            normal,
            gap,
            grip: Grip::none(),
            tips: None,
        })
    }
}
