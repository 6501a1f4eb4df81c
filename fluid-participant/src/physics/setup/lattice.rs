//! The lattice of candidate positions, and which of its links the walls cut.

use glissade_geometry::{Aabb, Facet, Vector, unit};

use crate::physics::aperture::Aperture;
use crate::physics::boundaries::edges::JOINT;
use crate::physics::boundaries::openings::BUFFER_LAYERS;
use crate::physics::boundaries::{Method, Wall};
use crate::physics::model::{Model, Side};

/// A wall this close to a point, in spacings, cuts the links on both sides of it.
const TOUCH: f64 = 1e-6;

/// The cell centres of the domain, and `BUFFER_LAYERS` more beyond each side that is not periodic.
pub(super) struct Lattice<const D: usize> {
    first: Vector<D>,
    pitch: Vector<D>,
    counts: [usize; D],
    periodic: [bool; D],
    /// For each point, a bit for each axis whose link to the next point a wall cuts. The bits from
    /// `D` on are for sliding walls alone.
    cuts: Vec<u8>,
}

impl<const D: usize> Lattice<D> {
    pub(super) fn new(model: &Model<D>, walls: &[Wall<D>]) -> Self {
        let (bounds, periodic, pitch) = (model.domain.bounds, model.domain.periodic, model.pitch);
        let margin = |a: usize| if periodic[a] { 0 } else { BUFFER_LAYERS };
        let counts: [usize; D] =
            std::array::from_fn(|a| (bounds.size()[a] / pitch[a]).round() as usize + 2 * margin(a));
        let first = Vector::from_fn(|a, _| bounds.min[a] + (0.5 - margin(a) as f64) * pitch[a]);
        let mut lattice = Self {
            first,
            pitch,
            counts,
            periodic,
            cuts: vec![0; counts.iter().product()],
        };
        for wall in walls {
            let bits = if wall.method == Method::Sliding {
                1 | 1 << D
            } else {
                1
            };
            match &wall.shape {
                Some(shape) => lattice.cut_by_sign(bits, |x| {
                    wall.shape_distance(shape, &wall.image(&model.domain, x)).0
                }),
                None => (0..wall.surface.facets().len())
                    .for_each(|f| lattice.cut_by_facet(bits, wall.surface.facet(f as u32))),
            }
        }
        for aperture in model
            .openings
            .iter()
            .map(|it| &it.aperture)
            .filter(|it| it.outline().is_some())
        {
            lattice.cut_by_patch(aperture, model);
        }
        lattice
    }

    pub(super) fn len(&self) -> usize {
        self.cuts.len()
    }

    fn stride(&self, axis: usize) -> usize {
        self.counts[axis + 1..].iter().product()
    }

    fn coordinate(&self, point: usize, axis: usize) -> usize {
        point / self.stride(axis) % self.counts[axis]
    }

    pub(super) fn position(&self, point: usize) -> Vector<D> {
        Vector::from_fn(|a, _| self.first[a] + self.coordinate(point, a) as f64 * self.pitch[a])
    }

    /// The point with these coordinates, which wrap along periodic axes.
    fn point(&self, coordinates: [i64; D]) -> Option<usize> {
        (0..D).try_fold(0, |point, a| {
            let count = self.counts[a] as i64;
            let index = if self.periodic[a] {
                coordinates[a].rem_euclid(count)
            } else {
                coordinates[a]
            };
            (0..count)
                .contains(&index)
                .then(|| point * self.counts[a] + index as usize)
        })
    }

    /// The corners of the cell around `x`.
    pub(super) fn corners(&self, x: &Vector<D>) -> impl Iterator<Item = usize> {
        let low = (x - self.first)
            .component_div(&self.pitch)
            .map(|part| part.floor().clamp(-1e15, 1e15) as i64);
        (0..1 << D).filter_map(move |corner: i64| {
            self.point(std::array::from_fn(|a| low[a] + (corner >> a & 1)))
        })
    }

    pub(super) fn is_in_domain(&self, point: usize) -> bool {
        (0..D).all(|a| {
            self.periodic[a]
                || (BUFFER_LAYERS..self.counts[a] - BUFFER_LAYERS)
                    .contains(&self.coordinate(point, a))
        })
    }

    /// The next point along an axis, whatever lies between.
    pub(super) fn next(&self, point: usize, axis: usize, upward: bool) -> Option<usize> {
        let (index, last, stride) = (
            self.coordinate(point, axis),
            self.counts[axis] - 1,
            self.stride(axis),
        );
        match upward {
            true if index < last => Some(point + stride),
            false if index > 0 => Some(point - stride),
            true => self.periodic[axis].then(|| point - last * stride),
            false => self.periodic[axis].then(|| point + last * stride),
        }
    }

    /// The next point along an axis, unless a wall is in the way. With `through_adami`, only
    /// sliding walls are.
    pub(super) fn link(
        &self,
        point: usize,
        axis: usize,
        upward: bool,
        through_adami: bool,
    ) -> Option<usize> {
        let next = self.next(point, axis, upward)?;
        let bit = axis + if through_adami { D } else { 0 };
        (self.cuts[if upward { point } else { next }] >> bit & 1 == 0).then_some(next)
    }

    /// Walks from `start` along the links to each point for which `enter` says yes.
    pub(super) fn flood(
        &self,
        start: usize,
        through_adami: bool,
        mut enter: impl FnMut(usize) -> bool,
    ) {
        let mut open = std::collections::VecDeque::from([start]);
        while let Some(point) = open.pop_front() {
            for (axis, upward) in (0..D).flat_map(|axis| [(axis, false), (axis, true)]) {
                open.extend(
                    self.link(point, axis, upward, through_adami)
                        .filter(|&next| enter(next)),
                );
            }
        }
    }

    fn cut_by_sign(&mut self, bits: u8, distance: impl Fn(&Vector<D>) -> f64) {
        let touch = TOUCH * self.pitch.min();
        let mut next = 0;
        while next < self.len() {
            let point = next;
            let x = self.position(point);
            let here = distance(&x);
            // No point nearer than this along the last axis is beside the wall.
            let far = ((here.abs() - 2.0 * self.pitch.max()) / self.pitch[D - 1]) as usize;
            next += far.clamp(1, self.counts[D - 1] - self.coordinate(point, D - 1));
            for a in (0..D).filter(|&a| here.abs() < 2.0 * self.pitch[a]) {
                let there = distance(&(x + unit(a) * self.pitch[a]));
                if here.min(there) < touch && here.max(there) > -touch {
                    self.cuts[point] |= bits << a;
                }
            }
        }
    }

    /// The points within a box.
    pub(super) fn points_in(&self, bounds: &Aabb<D>) -> impl Iterator<Item = usize> + use<'_, D> {
        let index = |x: &Vector<D>, a: usize, round: fn(f64) -> f64| {
            round((x[a] - self.first[a]) / self.pitch[a])
        };
        let low: [usize; D] = std::array::from_fn(|a| index(&bounds.min, a, f64::ceil) as usize);
        let sizes: [usize; D] = std::array::from_fn(|a| {
            ((index(&bounds.max, a, f64::floor) + 1.0) as usize)
                .min(self.counts[a])
                .saturating_sub(low[a])
        });
        (0..sizes.iter().product()).map(move |mut rest: usize| {
            (0..D).rev().fold(0, |point, a| {
                let coordinate = low[a] + rest % sizes[a];
                rest /= sizes[a];
                point + coordinate * self.stride(a)
            })
        })
    }

    /// The points within `depth` of a patch, and some more.
    pub(super) fn points_around(
        &self,
        aperture: &Aperture<D>,
        depth: f64,
    ) -> impl Iterator<Item = usize> {
        let corners = aperture
            .outline()
            .into_iter()
            .flat_map(|it| it.edges.iter().flatten());
        self.points_in(&Aabb::around(corners.map(|at| aperture.point(at))).grown(depth))
    }

    fn cut_by_patch(&mut self, aperture: &Aperture<D>, model: &Model<D>) {
        let touch = TOUCH * self.pitch.min();
        for point in self
            .points_around(aperture, 2.0 * self.pitch.max())
            .collect::<Vec<_>>()
        {
            let x = self.position(point);
            let here = aperture.depth(&x);
            for a in 0..D {
                let rise = aperture.inward[a] * self.pitch[a];
                if here.min(here + rise) < touch && here.max(here + rise) > -touch {
                    let part = if rise.abs() > touch {
                        (-here / rise).clamp(0.0, 1.0)
                    } else {
                        0.0
                    };
                    let is_cut =
                        aperture.spans(&(x + unit(a) * (part * self.pitch[a])), JOINT * model.h);
                    self.cuts[point] |= (u8::from(is_cut) * (1 | 1 << D)) << a;
                }
            }
        }
    }

    /// The sides through which a point of the domain is linked to one outside it.
    pub(super) fn exits(&self, point: usize) -> impl Iterator<Item = Side> {
        Side::all(D).filter(move |side| {
            let outermost = if side.upper {
                self.counts[side.axis].wrapping_sub(BUFFER_LAYERS + 1)
            } else {
                BUFFER_LAYERS
            };
            !self.periodic[side.axis]
                && self.coordinate(point, side.axis) == outermost
                && self.link(point, side.axis, side.upper, false).is_some()
        })
    }

    /// Intersects the facet with each line of the lattice that passes its bounding box.
    fn cut_by_facet(&mut self, bits: u8, facet: Facet<D>) {
        let facet = Facet(facet.0.map(|x| (x - self.first).component_div(&self.pitch)));
        let (normal, bounds) = (facet.area_normal(), Aabb::around(facet.0).grown(TOUCH));
        let lines = |a: usize| {
            let (low, high) = (bounds.min[a].ceil() as i64, bounds.max[a].floor() as i64);
            let count = self.counts[a] as i64;
            if self.periodic[a] {
                low..=high.min(low.saturating_add(2 * count))
            } else {
                low.max(0)..=high.min(count - 1)
            }
        };
        let spans: [_; D] = std::array::from_fn(lines);
        for axis in (0..D).filter(|&a| normal[a].abs() > 1e-12 * normal.norm()) {
            let (u, v) = ((axis + 1) % D, (axis + 2) % D);
            let rows = if D == 3 { spans[v].clone() } else { 0..=0 };
            for (i, j) in spans[u]
                .clone()
                .flat_map(|i| rows.clone().map(move |j| (i, j)))
            {
                let mut coordinates = [j; D];
                (coordinates[axis], coordinates[u]) = (0, i);
                let mut x = Vector::from(coordinates.map(|index| index as f64));
                x[axis] = (facet.0[0] - x).dot(&normal) / normal[axis];
                if facet.project(&x).iter().all(|&weight| weight > -1e-9) {
                    for place in [x[axis] - TOUCH, x[axis] + TOUCH] {
                        coordinates[axis] = place.floor() as i64;
                        if let Some(point) = self.point(coordinates) {
                            self.cuts[point] |= bits << axis;
                        }
                    }
                }
            }
        }
    }
}
