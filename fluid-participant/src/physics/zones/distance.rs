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
            nodes: Vec::new(),
            bounds: Aabb::around([]),
            counts: [0; D],
            values: Vec::new(),
        }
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
        let around = Aabb::around(nodes().copied()).grown(self.range);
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
    #[inline]
    pub(super) fn at(&self, x: &Vector<D>) -> f64 {
        if self.bounds.distance_squared(x) > self.width * self.width {
            return self.range;
        }
        let (mut first, mut strides, mut parts) = (0, [1; D], [0.0; D]);
        for a in (0..D).rev() {
            let place = ((x[a] - self.bounds.min[a]) / self.width).max(0.0);
            let index = (place as usize).min(self.counts[a] - 2);
            if a + 1 < D {
                strides[a] = strides[a + 1] * self.counts[a + 1];
            }
            first += index * strides[a];
            parts[a] = (place - index as f64).min(1.0);
        }
        let corner = |bits: usize| {
            let (index, weight) = (0..D).fold((first, 1.0), |(index, weight), a| {
                match bits >> a & 1 == 1 {
                    true => (index + strides[a], weight * parts[a]),
                    false => (index, weight * (1.0 - parts[a])),
                }
            });
            weight * f64::from(self.values[index])
        };
        (0..1 << D).map(corner).sum()
    }
}
