//! The distance to some walls, sampled on a grid that follows them.

use glissade_geometry::{Aabb, Vector};
use rayon::prelude::*;

use crate::physics::boundaries::Wall;
use crate::physics::model::Domain;

#[derive(Clone)]
pub(super) struct WallDistance<const D: usize> {
    walls: Vec<usize>,
    /// Larger distances are given as this.
    range: f64,
    width: f64,
    per_width: f64,
    /// The walls' nodes when the grid was sampled.
    nodes: Vec<Vector<D>>,
    pub bounds: Aabb<D>,
    counts: [usize; D],
    values: Vec<f32>,
}

impl<const D: usize> WallDistance<D> {
    /// `width` is that of the grid's cells. `follow` must come before `at`.
    pub(super) fn new(walls: &[usize], range: f64, width: f64) -> Self {
        Self {
            walls: walls.to_vec(),
            range,
            width,
            per_width: width.recip(),
            nodes: Vec::new(),
            bounds: Aabb::around([]),
            counts: [0; D],
            values: Vec::new(),
        }
    }

    pub(super) fn around_walls(&self, all: &[Wall<D>]) -> Aabb<D> {
        let boxes = self.walls.iter().map(|&index| all[index].surface.bounds());
        boxes.fold(Aabb::around([]), |all, it| all.union(&it))
    }

    /// Samples the distance again if the walls have moved. Their spatial index must be up to date.
    pub(super) fn follow(&mut self, domain: &Domain<D>, all: &[Wall<D>]) {
        let walls = || self.walls.iter().map(|&index| &all[index]);
        let nodes = || walls().flat_map(|wall| wall.surface.nodes());
        if nodes().eq(&self.nodes) {
            return;
        }
        self.nodes.clear();
        self.nodes.extend(nodes());
        let around = self.around_walls(all).grown(self.range);
        let (width, range) = (self.width, self.range);
        for a in 0..D {
            let (low, high) = (domain.bounds.min[a], domain.bounds.max[a]);
            let wraps = domain.periodic[a] && (around.min[a] < low || around.max[a] > high);
            let [min, max] = match wraps {
                true => [low, high],
                false => [around.min[a], around.max[a]].map(|it| it.clamp(low, high)),
            };
            // On a lattice that stays where it is, so that a wall at rest keeps its zone.
            let first = ((min - low) / width).floor();
            self.counts[a] = ((max - low) / width - first) as usize + 2;
            self.bounds.min[a] = low + first * width;
            self.bounds.max[a] = self.bounds.min[a] + (self.counts[a] - 1) as f64 * width;
        }
        let (counts, origin) = (self.counts, self.bounds.min);
        self.values.resize(counts.iter().product(), 0.0);
        let rows = self.values.par_chunks_mut(counts[D - 1]).enumerate();
        rows.for_each(|(mut row, values)| {
            let mut x = origin;
            for a in (0..D - 1).rev() {
                x[a] += (row % counts[a]) as f64 * width;
                row /= counts[a];
            }
            let mut distance = range;
            for value in values {
                // It grows by no more than the way from the last node, which bounds the search.
                distance = walls().fold(range.min(distance + 1.01 * width), |least, wall| {
                    let image = wall.image(domain, &x);
                    wall.closest(&image, least)
                        .map_or(least, |(closest, _)| (closest.point - image).norm())
                });
                *value = distance as f32;
                x[D - 1] += width;
            }
        });
    }

    /// For a point of the domain.
    #[inline(always)]
    pub(super) fn at(&self, x: &Vector<D>) -> f64 {
        if self.bounds.distance_squared(x) > self.width * self.width {
            return self.range;
        }
        let (mut first, mut stride, mut strides, mut parts) = (0, 1, [0; D], [0.0; D]);
        for a in (0..D).rev() {
            let place = ((x[a] - self.bounds.min[a]) * self.per_width).max(0.0);
            let index = (place as i32).min(self.counts[a] as i32 - 2);
            first += index as usize * stride;
            (strides[a], parts[a]) = (stride, (place - f64::from(index)).min(1.0));
            stride *= self.counts[a];
        }
        let lerp = |low: f64, high: f64, axis: usize| low + (high - low) * parts[axis];
        let on_edge = |at: usize| lerp(self.values[at].into(), self.values[at + 1].into(), D - 1);
        let on_face = |at: usize| lerp(on_edge(at), on_edge(at + strides[D - 2]), D - 2);
        match D {
            2 => on_face(first),
            _ => lerp(on_face(first), on_face(first + strides[0]), 0),
        }
    }
}
