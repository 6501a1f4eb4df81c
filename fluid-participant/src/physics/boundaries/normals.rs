//! The normal of a mesh whose facets stand for a smooth curve.
//!
//! A particle's support spans several narrow facets, so the fluid around it pushes along their mean normal.
//! If the wall pushed back along one facet's own, the difference would be a force along the wall, in
//! proportion to the whole pressure. Under hydrostatic pressure that catches the particles at each edge,
//! and a floating body drags them along. So the normal is interpolated between the nodes (Phong 1975).

use std::sync::Arc;

use glissade_geometry::{Facet, Vector};

use super::edges::{SHARP, half_edges};
use super::{ClosestPoint, Wall};
use crate::physics::model::Model;
use crate::physics::ramp::Ramp;

/// By the width of the facets across their turn, in h. The kernel hides 92 % of a ripple that is two
/// spacings long, half of one of four, and a fifth at seven.
const NARROW: Ramp = Ramp { from: 7.0, to: 2.0 };

/// A wall at rest drags nothing along, so its facets are taken as drawn unless the kernel hides them.
const NARROW_AT_REST: Ramp = Ramp { from: 2.5, to: 2.0 };

/// By the least cosine between a fan's normal and its facets'. The tip of a cone has no normal.
const BLUNT: Ramp = Ramp {
    from: SHARP,
    to: 0.95,
};

/// Facets lie in one plane, to the digits of a file, if their cosines are this near to 1.
const FLAT: f64 = 1e-6;

/// A facet's normal departs from its fan's by at most this many times the root of the mean square.
const WIDEST_DEPARTURE: f64 = 2.0;

/// A fan is the facets around a node that no sharp edge parts.
#[derive(Clone, Copy)]
struct Fan<const D: usize> {
    normal: Vector<D>,
    /// How far its facets' normals depart from that.
    spread: f64,
    /// How much of that departure the particles do not feel.
    share: f64,
}

impl<const D: usize> Fan<D> {
    fn is_flat(&self) -> bool {
        0.5 * self.spread * self.spread < FLAT
    }
}

#[derive(Clone, Copy)]
struct Corner {
    fan: u32,
    /// Its part of the fan's angle.
    weight: f64,
}

#[derive(Clone, Default)]
pub(crate) struct Normals<const D: usize> {
    /// The mean angle between facets that stand for a curve, as far as the particles feel it, in radians.
    pub felt_turn: f64,
    /// For each facet. This and `fans` are empty where there is nothing to smooth.
    corners: Arc<[[Corner; D]]>,
    fans: Vec<Fan<D>>,
}

impl<const D: usize> Normals<D> {
    /// The pressure forces other than the consistent one keep the facets' own normals.
    pub(super) fn new(wall: &Wall<D>, model: &Model<D>) -> Self {
        if wall.shape.is_some() {
            return Self::default();
        }
        let nodes = wall.surface.facets();
        let at_rest = |nodes: &[u32; D]| Facet(nodes.map(|it| wall.reference[it as usize]));
        let facets: Vec<_> = nodes.iter().map(at_rest).collect();
        let (corners, count) = corners(wall, &facets);
        let blank = Fan {
            normal: Vector::zeros(),
            spread: 0.0,
            share: f64::from(model.has_consistent_pressure()),
        };
        let mut normals = Self {
            felt_turn: 0.0,
            corners: corners.into(),
            fans: vec![blank; count],
        };
        normals.average(facets.iter().copied());
        normals.choose_shares(&facets, wall.moves(), model.h);
        let curved = || normals.fans.iter().filter(|fan| !fan.is_flat());
        let turns = curved().map(|fan| 2.0 * fan.spread * (1.0 - fan.share));
        let felt_turn = turns.sum::<f64>() / curved().count().max(1) as f64;
        normals.average((0..facets.len() as u32).map(|it| wall.surface.facet(it)));
        if normals.fans.iter().all(|fan| fan.share == 0.0) {
            normals = Self::default();
        }
        Self {
            felt_turn,
            ..normals
        }
    }

    fn choose_shares(&mut self, facets: &[Facet<D>], moves: bool, h: f64) {
        let narrow = if moves { NARROW } else { NARROW_AT_REST };
        for (facet, corners) in facets.iter().zip(self.corners.iter()) {
            let normal = unit_normal(facet);
            let sides: [_; D] = std::array::from_fn(|a| facet.0[(a + 1) % D] - facet.0[a]);
            let shortest = sides.iter().map(Vector::norm).fold(f64::INFINITY, f64::min);
            // A kink beside a flat face is meant as one, unless that face may bend.
            let is_curved = moves
                || !corners
                    .iter()
                    .any(|it| self.fans[it.fan as usize].is_flat());
            for corner in corners {
                let fan = &mut self.fans[corner.fan as usize];
                let across = (fan.normal - normal).try_normalize(0.25 * fan.spread);
                let extent = |side: Vector<D>| match across {
                    _ if fan.is_flat() => side.norm(),
                    Some(across) => side.dot(&across).abs(),
                    None => 0.0,
                };
                let width = sides.map(extent).into_iter().fold(shortest, f64::max);
                let share = narrow.at(width / h) * BLUNT.at(fan.normal.dot(&normal));
                fan.share = fan.share.min(share * f64::from(is_curved));
            }
        }
    }

    /// Sets each fan's normal and spread.
    fn average(&mut self, facets: impl Iterator<Item = Facet<D>>) {
        /// What rounding leaves of the mean square departure in a plane.
        const ROUNDING: f64 = 1e-14;
        (self.fans.iter_mut()).for_each(|fan| fan.normal = Vector::zeros());
        for (corners, facet) in self.corners.iter().zip(facets) {
            let normal = unit_normal(&facet);
            for corner in corners {
                self.fans[corner.fan as usize].normal += normal * corner.weight;
            }
        }
        for fan in &mut self.fans {
            let length = fan.normal.norm().max(f64::MIN_POSITIVE);
            fan.normal /= length;
            fan.spread = (2.0 * (1.0 - length) - ROUNDING).max(0.0).sqrt();
        }
    }

    /// `direction`, which points from a particle to its closest point `at`, as the smooth wall has it.
    #[inline]
    pub(super) fn smooth(&self, at: &ClosestPoint<D>, direction: &Vector<D>) -> Vector<D> {
        let Some(Fan {
            normal,
            spread,
            share,
        }) = self.interpolate(at).filter(|it| it.share * it.spread > 0.0)
        else {
            return *direction;
        };
        let normal = normal.normalize();
        // Beside a sharp edge the direction is no normal, and must not be made one.
        let turn = normal * direction.dot(&normal) - direction;
        (direction + turn.cap_magnitude(WIDEST_DEPARTURE * spread) * share).normalize()
    }

    /// From 0 where `smooth` leaves a direction alone, to 1.
    pub(super) fn share(&self, at: &ClosestPoint<D>) -> f64 {
        self.interpolate(at).map_or(0.0, |it| it.share)
    }

    #[inline]
    fn interpolate(&self, at: &ClosestPoint<D>) -> Option<Fan<D>> {
        let corners = self.corners.get(at.facet as usize)?;
        let fan = |a: usize| &self.fans[corners[a].fan as usize];
        Some(Fan {
            normal: (0..D).map(|a| fan(a).normal * at.weights[a]).sum(),
            spread: (0..D).map(|a| fan(a).spread * at.weights[a]).sum(),
            share: (0..D).map(|a| fan(a).share * at.weights[a]).sum(),
        })
    }
}

impl<const D: usize> Wall<D> {
    /// After its nodes have moved.
    pub(super) fn update_normals(&mut self) {
        (self.normals).average((0..).map(|it| self.surface.facet(it)));
    }
}

#[inline]
fn unit_normal<const D: usize>(facet: &Facet<D>) -> Vector<D> {
    (facet.area_normal().try_normalize(0.0)).unwrap_or_else(Vector::zeros)
}

/// The corners of each facet, and the number of fans. `facets` are the wall's, at rest.
fn corners<const D: usize>(wall: &Wall<D>, facets: &[Facet<D>]) -> (Vec<[Corner; D]>, usize) {
    let nodes = wall.surface.facets();
    // Each corner points to an earlier one of its fan, and the first to itself.
    let mut earlier: Vec<_> = (0..D * facets.len()).collect();
    for same in half_edges(&wall.surface).chunk_by(|a, b| a.ends == b.ends) {
        let &[one, other] = same else { continue };
        let pair = [one.facet as usize, other.facet as usize];
        if unit_normal(&facets[pair[0]]).dot(&unit_normal(&facets[pair[1]])) < SHARP {
            continue;
        }
        for end in one.ends {
            let [a, b] = pair.map(|facet| {
                let mut first =
                    D * facet + nodes[facet].iter().take_while(|&&it| it != end).count();
                while earlier[first] != first {
                    first = earlier[first];
                }
                first
            });
            earlier[a.max(b)] = a.min(b);
        }
    }
    let (mut corners, mut totals) = (Vec::<Corner>::new(), Vec::new());
    for (index, &first) in earlier.iter().enumerate() {
        let side =
            |step: usize| facets[index / D].0[(index + step) % D] - facets[index / D].0[index % D];
        let weight = if D == 2 { 1.0 } else { side(1).angle(&side(2)) };
        let fan = corners
            .get(first)
            .map_or(totals.len(), |it| it.fan as usize);
        totals.resize(totals.len().max(fan + 1), f64::MIN_POSITIVE);
        totals[fan] += weight;
        corners.push(Corner {
            fan: fan as u32,
            weight,
        });
    }
    (corners.iter_mut()).for_each(|it| it.weight /= totals[it.fan as usize]);
    (corners.as_chunks().0.to_vec(), totals.len())
}
