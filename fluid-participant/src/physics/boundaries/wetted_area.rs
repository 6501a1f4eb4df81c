//! The part of each wall that the fluid touches, for the load of the reference pressure.
//!
//! That pressure can be thousands of times the flow's own, so its load must come from the exact
//! geometry and not from particles. A facet is cut off at the sides of the domain and at other walls.

use glissade_geometry::{Facet, Shape, Vector};

use super::Wall;
use super::edges::SHARP;
use super::sliding::holes::FLUSH;
use crate::physics::aperture::Aperture;
use crate::physics::model::{Model, Setting};

/// Facets are halved down to this size, in h, where the edge of the wet part may cross them. Between
/// the corners of such a piece the edge is found by bisection.
const FINEST_PIECE: f64 = 0.5;
const BISECTIONS: usize = 24;

/// A point is tested this far in front of its wall, in h, so that a wall on a side of the domain is inside.
const OFFSET: f64 = 1e-6;

/// A point lies behind a surface if the cosine to its normal is beyond this: within 45 degrees.
const BEHIND: f64 = 0.7;

/// For each facet of a wall, the integral of each corner's shape function over the wet part, as a
/// share of the facet's area.
pub(crate) type WetShares<const D: usize> = Vec<[f64; D]>;

/// Measures the walls as they stand. Their spatial indices must be up to date.
pub(crate) fn measure<const D: usize>(
    model: &Model<D>,
    walls: &[Wall<D>],
    index: usize,
) -> WetShares<D> {
    let wall = &walls[index];
    let patches = model
        .openings
        .iter()
        .filter(|it| it.aperture.outline().is_some() && it.setting == Setting::Drawn);
    let apertures: Vec<_> = patches.map(|it| &it.aperture).collect();
    let of_facet = |facet: u32| {
        let facet = wall.surface.facet(facet);
        let normal = facet
            .area_normal()
            .try_normalize(0.0)
            .unwrap_or_else(Vector::zeros);
        let mut shares = Vector::zeros();
        // A sheet has the same reference pressure on both sides.
        if !wall.two_sided {
            let whole = std::array::from_fn(glissade_geometry::unit);
            Cut {
                model,
                walls,
                index,
                apertures: &apertures,
                facet,
                normal,
            }
            .add(whole, 1.0, &mut shares);
        }
        shares.into()
    };
    (0..wall.surface.facets().len() as u32)
        .map(of_facet)
        .collect()
}

impl<const D: usize> Wall<D> {
    /// Adds the load of a uniform pressure on the wet part.
    pub(crate) fn add_pressure(&mut self, pressure: f64) {
        for ((nodes, shares), index) in self.surface.facets().iter().zip(&self.wet_shares).zip(0..)
        {
            let facet = self.surface.facet(index);
            for a in 0..D {
                let force = facet.area_normal() * (-pressure * shares[a]);
                self.load.add_at(&(facet.0[a] - self.pivot), &force);
                self.load.nodal[nodes[a] as usize] += force;
            }
        }
    }
}

/// One facet of the wall with this index. Its pieces are given by barycentric coordinates.
struct Cut<'a, const D: usize> {
    model: &'a Model<D>,
    walls: &'a [Wall<D>],
    index: usize,
    /// The patches that may cut the wall.
    apertures: &'a [&'a Aperture<D>],
    facet: Facet<D>,
    normal: Vector<D>,
}

impl<const D: usize> Cut<'_, D> {
    fn position(&self, weights: &Vector<D>) -> Vector<D> {
        self.facet.at(&(*weights).into()) + self.normal * (OFFSET * self.model.h)
    }

    /// The distance to the nearest thing that may end the wet part, negative at a dry point.
    fn clearance(&self, weights: &Vector<D>) -> f64 {
        let (x, domain) = (self.position(weights), &self.model.domain);
        let mut clearance = f64::INFINITY;
        for a in (0..D).filter(|&a| !(domain.periodic[a] && self.is_within_period(a))) {
            let inside = (x[a] - domain.bounds.min[a]).min(domain.bounds.max[a] - x[a]);
            // What runs parallel to the facet does not cut it, however near it is.
            if inside < 0.0 || self.normal[a].abs() < 1.0 - 1e-12 {
                clearance = clearance.min(inside);
            }
        }
        for aperture in self.apertures {
            let (depth, margin) = (aperture.depth(&x), aperture.border(&x).1);
            // A patch makes a hole in a wall that it lies in, and ends a duct that it stands across.
            clearance = clearance.min(match aperture.inward.dot(&self.normal).abs() > SHARP {
                true => (depth.abs() - FLUSH * self.model.h).max(margin),
                false => depth.max(margin - self.model.h),
            });
        }
        let (mut nearest, mut is_behind) = (f64::INFINITY, false);
        for (_, wall) in self
            .walls
            .iter()
            .enumerate()
            .filter(|(index, wall)| *index != self.index && !wall.two_sided)
        {
            let image = wall.image(domain, &x);
            if let Some(shape) = &wall.shape {
                let (mut distance, normal) = wall.shape_distance(shape, &image);
                // A curved shape bears its load on its facets, so these must be what cuts other walls.
                if !matches!(shape, Shape::Plane { .. })
                    && let Some(closest) = wall.surface.closest(&image, f64::INFINITY)
                {
                    let offset = image - closest.point;
                    distance = offset
                        .norm()
                        .copysign(offset.dot(&wall.surface.facet(closest.facet).area_normal()));
                }
                if distance < 0.0 || normal.dot(&self.normal).abs() < 1.0 - 1e-12 {
                    clearance = clearance.min(distance);
                }
            } else if let Some((closest, normal)) = wall.closest(&image, nearest) {
                let towards = closest.point - image;
                // A wall that lies behind this one is the far side of the same body.
                let is_seen = towards.dot(&self.normal) > -BEHIND * towards.norm();
                let faces_away = towards.dot(&normal) > BEHIND * towards.norm();
                (nearest, is_behind) = (towards.norm(), is_seen && faces_away);
            }
        }
        clearance.min(if is_behind { -nearest } else { nearest })
    }

    /// Whether the wall is no longer than the period along an axis. One that sticks out is cut off.
    fn is_within_period(&self, axis: usize) -> bool {
        self.walls[self.index].surface.bounds().size()[axis]
            <= self.model.domain.bounds.size()[axis]
    }

    /// Adds the wet part of a piece that has the share `area` of the facet.
    fn add(&self, corners: [Vector<D>; D], area: f64, shares: &mut Vector<D>) {
        let length =
            |a: usize| (self.position(&corners[a]) - self.position(&corners[(a + 1) % D])).norm();
        let longest = (0..D)
            .max_by(|&a, &b| length(a).total_cmp(&length(b)))
            .unwrap_or(0);
        let centre = corners.iter().sum::<Vector<D>>() / D as f64;
        let clearance = self.clearance(&centre);
        if clearance.abs() > length(longest) {
            *shares += centre * (area * f64::from(clearance > 0.0));
        } else if length(longest) > FINEST_PIECE * self.model.h {
            let middle = 0.5 * (corners[longest] + corners[(longest + 1) % D]);
            for end in [longest, (longest + 1) % D] {
                let mut half = corners;
                half[end] = middle;
                self.add(half, 0.5 * area, shares);
            }
        } else {
            // The corners are tested a little way in, since a joint often runs right through them.
            let is_wet = corners.map(|corner| self.clearance(&corner.lerp(&centre, OFFSET)) > 0.0);
            let wet = is_wet.iter().filter(|&&it| it).count();
            // The corner that differs from the others is cut off as a small simplex.
            let tip_is_wet = wet == 1;
            let Some(tip) = is_wet
                .iter()
                .position(|&it| it == tip_is_wet)
                .filter(|_| wet % D != 0)
            else {
                *shares += centre * (area * f64::from(wet == D));
                return;
            };
            let (mut tip_area, mut sum) = (area, corners[tip]);
            for other in (0..D).filter(|&a| a != tip) {
                let part = self.crossing(&corners[tip], &corners[other], tip_is_wet);
                tip_area *= part;
                sum += corners[tip].lerp(&corners[other], part);
            }
            let of_tip = sum * (tip_area / D as f64);
            *shares += if tip_is_wet {
                of_tip
            } else {
                centre * area - of_tip
            };
        }
    }

    /// The part of the way from `start` to `end` at which the wetness changes.
    fn crossing(&self, start: &Vector<D>, end: &Vector<D>, starts_wet: bool) -> f64 {
        let (mut part, mut step) = (0.5, 0.25);
        for _ in 0..BISECTIONS {
            let is_wet = self.clearance(&start.lerp(end, part)) > 0.0;
            part += if is_wet == starts_wet { step } else { -step };
            step *= 0.5;
        }
        part
    }
}
