//! Finds moving surfaces that pass through each other, or through themselves.
//!
//! Surfaces also meet by design: a flap stands on a floor, a piston slides along its cylinder, a
//! plunger comes in through a wall. So an intersection counts only if it is deep, and is not at a
//! place where the two met from the start.

mod body;
#[cfg(test)]
mod tests;

use std::collections::{BTreeSet, HashMap};

use self::body::Body;
use crate::{Facet, Surface, Vector};

/// In units of the resolution: the depth from which surfaces have crossed, and the travel of a node
/// after which they are searched again. The second is the smaller, so a crossing is seen in time.
const DEPTH: f64 = 0.5;
const TRAVEL: f64 = 0.25;

/// In units of the resolution: how far apart facets are followed for a face-on approach, besides
/// their travel since the last search. It leaves them a few searches at more than [`DEPTH`].
const APPROACH: f64 = 1.5;

/// The cosine of 25 degrees. Facets at a larger angle intersect on their way through each other.
const PARALLEL: f64 = 0.9;

/// Two surfaces that have passed through each other.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Crossing<const D: usize> {
    /// Their indices. The first moves. They are equal if a surface has crossed itself.
    pub surfaces: [usize; 2],
    /// A point at which they have.
    pub place: Vector<D>,
}

/// Follows surfaces as they move.
pub struct CrossingSearch<const D: usize> {
    bodies: Vec<Body<D>>,
    resolution: f64,
    periods: Vector<D>,
    /// Connected pieces that cross at the start, each as its surface and its name in it.
    overlapping: BTreeSet<[(usize, u32); 2]>,
    /// For facets that lie close over each other, whether the first was last seen clearly in front.
    sides: HashMap<[FacetId; 2], bool>,
    reported: BTreeSet<[usize; 2]>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct FacetId {
    body: usize,
    index: u32,
}

/// Two facets that are near each other. The first moves.
struct Pair<const D: usize> {
    ids: [FacetId; 2],
    /// The first is shifted by whole periods, to where the second is.
    facets: [Facet<D>; 2],
    shift: Vector<D>,
}

impl<const D: usize> CrossingSearch<D> {
    /// `resolution` is the length below which nothing matters, such as a particle spacing. `periods`
    /// has the length of each periodic axis, and 0 for the others.
    pub fn new(resolution: f64, periods: Vector<D>) -> Self {
        Self {
            bodies: Vec::new(),
            resolution,
            periods,
            overlapping: BTreeSet::new(),
            sides: HashMap::new(),
            reported: BTreeSet::new(),
        }
    }

    /// Adds a surface whose nodes are at `start` at the start. Surfaces are numbered in this order.
    pub fn add(&mut self, surface: &Surface<D>, start: &[Vector<D>], moves: bool) {
        self.bodies.push(Body::new(surface, start, moves));
    }

    /// The pairs of surfaces that have crossed and were not returned before. `nodes` gives the present
    /// nodes of a surface. Until one has moved far enough, this costs one distance for each moving node.
    pub fn update<'a>(&mut self, nodes: impl Fn(usize) -> &'a [Vector<D>]) -> Vec<Crossing<D>> {
        let bodies = self.bodies.iter().enumerate();
        let travel = bodies
            .map(|(index, body)| body.travel_to(nodes(index)))
            .fold(0.0, f64::max);
        if !(travel.is_finite() && travel > TRAVEL * self.resolution) {
            return Vec::new();
        }
        if self.bodies.iter().all(Body::is_at_start) {
            self.note_overlaps();
        }
        for (index, body) in self.bodies.iter_mut().enumerate() {
            body.move_to(nodes(index));
        }
        let mut crossings = self.search(APPROACH * self.resolution + travel.min(self.resolution));
        crossings.retain(|it| self.reported.insert(sorted(it.surfaces)));
        crossings
    }

    /// The connected pieces that pass through each other at the start, in ascending order. Each is
    /// its surface's number, and its name by [`Surface::pieces`]. No `update` may come before.
    pub fn into_overlaps(mut self) -> BTreeSet<[(usize, u32); 2]> {
        self.note_overlaps();
        self.overlapping
    }

    fn note_overlaps(&mut self) {
        let mut overlapping = BTreeSet::new();
        self.near_pairs(0.0, |pair| {
            if intersection(&pair.facets).is_some() && self.is_deep(pair) {
                overlapping.insert(self.pieces(pair));
            }
        });
        self.overlapping = overlapping;
    }

    fn search(&mut self, reach: f64) -> Vec<Crossing<D>> {
        let (mut crossings, mut sides) = (Vec::<Crossing<D>>::new(), HashMap::new());
        self.near_pairs(reach, |pair| {
            let surfaces = pair.ids.map(|it| it.body);
            if crossings.last().is_some_and(|it| it.surfaces == surfaces) {
                return;
            }
            let is_new = |x: &Vector<D>| !self.is_junction(pair, x);
            let through = intersection(&pair.facets).filter(|x| is_new(x) && self.is_deep(pair));
            let place = through.or_else(|| self.face_on(pair, &mut sides).filter(is_new));
            crossings.extend(place.map(|place| Crossing { surfaces, place }));
        });
        self.sides = sides;
        crossings
    }

    /// Visits the facets that may be within `reach` of each other, and have no node in common.
    fn near_pairs(&self, reach: f64, mut visit: impl FnMut(&Pair<D>)) {
        let bodies = || self.bodies.iter().enumerate();
        for (a, first) in bodies().filter(|(_, it)| it.moves()) {
            for (b, second) in bodies().filter(|&(b, _)| !self.reported.contains(&sorted([a, b]))) {
                for (index, nodes) in (0..).zip(first.facets()) {
                    let own = first.now().facet(nodes);
                    let shift = match a == b {
                        true => Vector::zeros(),
                        false => self.whole_periods(second.now().centre() - own.centre()),
                    };
                    let own = Facet(own.0.map(|corner| corner + shift));
                    second.now().near(&own, reach, |other| {
                        let theirs = &second.facets()[other as usize];
                        if a != b || !nodes.iter().any(|node| theirs.contains(node)) {
                            visit(&Pair {
                                ids: [
                                    FacetId { body: a, index },
                                    FacetId {
                                        body: b,
                                        index: other,
                                    },
                                ],
                                facets: [own, second.now().facet(theirs)],
                                shift,
                            });
                        }
                    });
                }
            }
        }
    }

    fn whole_periods(&self, offset: Vector<D>) -> Vector<D> {
        offset.zip_map(&self.periods, |x, period| {
            if period > 0.0 {
                (x / period).round() * period
            } else {
                0.0
            }
        })
    }

    fn pieces(&self, pair: &Pair<D>) -> [(usize, u32); 2] {
        sorted(
            pair.ids
                .map(|it| (it.body, self.bodies[it.body].piece(it.index))),
        )
    }

    /// Whether each facet's piece reaches well to both sides of the other facet's plane. Surfaces
    /// that only touch, or graze each other, do not.
    fn is_deep(&self, pair: &Pair<D>) -> bool {
        let depth = DEPTH * self.resolution;
        [(0, pair.shift), (1, Vector::zeros())]
            .iter()
            .all(|&(own, shift)| {
                let (id, plane) = (pair.ids[own], &pair.facets[1 - own]);
                let normal = plane.area_normal().normalize();
                let nodes = || self.bodies[id.body].nodes_of_piece(id.index);
                let heights = || nodes().map(|x| (x + shift - plane.0[0]).dot(&normal));
                heights().any(|it| it > depth) && heights().any(|it| it < -depth)
            })
    }

    /// Whether the points of the two facets that are now at `x` belong to a place where the pieces
    /// met at the start.
    fn is_junction(&self, pair: &Pair<D>, x: &Vector<D>) -> bool {
        let bodies = pair.ids.map(|it| &self.bodies[it.body]);
        let origins = [0, 1].map(|k| {
            let facet = bodies[k]
                .start()
                .facet(&bodies[k].facets()[pair.ids[k].index as usize]);
            facet.at(&pair.facets[k].closest(x))
        });
        let pieces = self.pieces(pair);
        if pieces[0] == pieces[1] {
            return (origins[0] - origins[1]).norm() < self.resolution;
        }
        // What rests on a fixed floor and then falls through it crosses where it stood, but with other
        // points of its own. So a fixed surface's point excuses only pieces that overlapped already.
        let excuses = |k: usize| bodies[k].moves() || self.overlapping.contains(&pieces);
        let was_touching = |k: usize| {
            bodies[1 - k].started_near(pair.ids[1 - k].index, &origins[k], self.resolution)
        };
        (0..2).any(|k| excuses(k) && was_touching(k))
    }

    /// Parallel facets pass each other without ever intersecting. This gives the first's centre if
    /// that has gone from clearly on one side of the second to clearly on the other.
    fn face_on(
        &self,
        pair: &Pair<D>,
        sides: &mut HashMap<[FacetId; 2], bool>,
    ) -> Option<Vector<D>> {
        let (centre, plane) = (pair.facets[0].centre(), &pair.facets[1]);
        if !holds(plane, &centre) {
            return None;
        }
        let [own, normal] = pair.facets.map(|it| it.area_normal().normalize());
        let height =
            (own.dot(&normal).abs() > PARALLEL).then(|| (centre - plane.0[0]).dot(&normal))?;
        let before = self.sides.get(&pair.ids).copied();
        let is_clear = height.abs() > DEPTH * self.resolution;
        let now = is_clear.then_some(height > 0.0).or(before)?;
        sides.insert(pair.ids, now);
        (before == Some(!now)).then_some(centre)
    }
}

/// Whether `x` projects into `facet`, or onto its edge.
fn holds<const D: usize>(facet: &Facet<D>, x: &Vector<D>) -> bool {
    const ROUNDING: f64 = 1e-9;
    facet.project(x).iter().all(|&weight| weight > -ROUNDING)
}

fn sorted<T: Ord>(mut pair: [T; 2]) -> [T; 2] {
    pair.sort();
    pair
}

/// A point at which an edge of one facet passes through the other.
fn intersection<const D: usize>([a, b]: &[Facet<D>; 2]) -> Option<Vector<D>> {
    let pierce = |edges: &Facet<D>, face: &Facet<D>| {
        let normal = face.area_normal();
        let heights = edges.0.map(|corner| (corner - face.0[0]).dot(&normal));
        let ends = (0..D).map(|i| (i, (i + 1) % D));
        let mut through = ends.filter(|&(i, j)| (heights[i] > 0.0) != (heights[j] > 0.0));
        through.find_map(|(i, j)| {
            let x = edges.0[i].lerp(&edges.0[j], heights[i] / (heights[i] - heights[j]));
            holds(face, &x).then_some(x)
        })
    };
    pierce(a, b).or_else(|| pierce(b, a))
}
