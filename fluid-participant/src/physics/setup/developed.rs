//! The profile of steady, developed flow through an aperture of any shape: ∇²w = −1, with w = 0 on
//! no-slip walls and ∂w/∂n = 0 on every other border.
//!
//! It is solved by finite differences. A wall between two nodes enters by linear extrapolation, which
//! is of second order (Gibou, Fedkiw, Cheng and Kang 2002).

use glissade_geometry::{Aabb, Vector};

use crate::physics::aperture::{Aperture, InPlane};

/// Nodes to a spacing, and the most across the aperture.
const NODES_PER_H: f64 = 3.0;
const MOST_NODES: f64 = 150.0;

/// Sweeps for each node across. They take the error down to about 10⁻⁸.
const SWEEPS: usize = 8;

/// The velocity, up to a factor.
pub(super) struct DevelopedProfile {
    origin: InPlane,
    pitch: f64,
    counts: [usize; 2],
    values: Vec<f64>,
}

impl DevelopedProfile {
    /// The section is around `mouths`. `clearance` is the distance from the no-slip walls, negative
    /// behind them.
    pub(super) fn new<const D: usize>(
        aperture: &Aperture<D>,
        mouths: &[Vector<D>],
        h: f64,
        clearance: impl Fn(&Vector<D>) -> f64,
    ) -> Self {
        let mouths: Vec<_> = mouths.iter().map(|x| aperture.in_plane(x)).collect();
        let bounds = Aabb::around(mouths.iter().copied());
        let pitch = (h / NODES_PER_H).max(bounds.size().max() / MOST_NODES);
        let reach = (1.1 * h / pitch).ceil() as usize;
        let margin = InPlane::new(1.0, f64::from(D == 3)) * ((reach + 2) as f64 * pitch);
        let counts: [usize; 2] = ((bounds.size() + 2.0 * margin) / pitch)
            .map(|it| it.ceil() as usize + 1)
            .into();
        let mut profile = Self {
            origin: bounds.min - margin,
            pitch,
            counts,
            values: vec![0.0; counts[0] * counts[1]],
        };
        let nodes = 0..profile.values.len();
        let place = |node: usize| {
            profile.origin
                + InPlane::new((node / counts[1]) as f64, (node % counts[1]) as f64) * pitch
        };
        let distances: Vec<_> = nodes
            .map(|node| clearance(&aperture.point(&place(node))))
            .collect();
        let mut is_inside = vec![false; distances.len()];
        for mouth in &mouths {
            for node in profile.around(profile.cell(mouth).0, reach) {
                is_inside[node] = distances[node] > 1e-6 * pitch;
            }
        }
        profile.solve(&is_inside, &distances);
        profile.extend(&is_inside, &distances);
        profile
    }

    #[inline]
    pub(super) fn at(&self, x: &InPlane) -> f64 {
        let (node, part) = self.cell(x);
        let line = |node: usize| {
            self.values[node] * (1.0 - part.x) + self.values[node + self.counts[1]] * part.x
        };
        let value = if self.counts[1] == 1 {
            line(node)
        } else {
            line(node) * (1.0 - part.y) + line(node + 1) * part.y
        };
        value.max(0.0)
    }

    /// The lowest node of the cell around `x`, and the place in it.
    #[inline]
    fn cell(&self, x: &InPlane) -> (usize, InPlane) {
        let place = (x - self.origin) / self.pitch;
        let [i, j] = [0, 1].map(|a| (place[a] as usize).min(self.counts[a].saturating_sub(2)));
        (
            i * self.counts[1] + j,
            (place - InPlane::new(i as f64, j as f64)).map(|it| it.clamp(0.0, 1.0)),
        )
    }

    /// The nodes of the square that reaches this far from one.
    fn around(&self, node: usize, reach: usize) -> impl Iterator<Item = usize> + use<> {
        let [columns, rows] = self.counts;
        let span = move |index: usize, count: usize| {
            index.saturating_sub(reach)..(index + reach + 1).min(count)
        };
        span(node / rows, columns)
            .flat_map(move |i| span(node % rows, rows).map(move |j| i * rows + j))
    }

    /// By successive over-relaxation. With no wall at all the profile is flat.
    fn solve(&mut self, is_inside: &[bool], distances: &[f64]) {
        let strides = if self.counts[1] == 1 {
            &[1][..]
        } else {
            &[1, self.counts[1]]
        };
        let neighbours = |node: usize| {
            strides
                .iter()
                .flat_map(move |stride| [node - stride, node + stride])
        };
        let inside = || (0..is_inside.len()).filter(|&node| is_inside[node]);
        let is_wall = |node: usize| distances[node] <= 1e-6 * self.pitch;
        if !inside().flat_map(neighbours).any(is_wall) {
            return self.values.fill(1.0);
        }
        let weight = |node: usize, other: usize| match is_wall(other) {
            true => 1.0 - distances[other].min(0.0) / distances[node],
            false => f64::from(is_inside[other]),
        };
        let diagonal = |node| {
            neighbours(node)
                .map(|other| weight(node, other))
                .sum::<f64>()
                .max(1.0)
        };
        let nodes: Vec<_> = inside().map(|node| (node, diagonal(node))).collect();
        // A section with one wall, such as a river's, converges as one of twice its width.
        let across = 2 * self.counts[0].max(self.counts[1]);
        let factor = 2.0 / (1.0 + std::f64::consts::PI / across as f64);
        for _ in 0..SWEEPS * across {
            for &(node, diagonal) in &nodes {
                let sum: f64 = neighbours(node).map(|other| self.values[other]).sum();
                self.values[node] += factor * ((sum + 1.0) / diagonal - self.values[node]);
            }
        }
    }

    /// Gives the nodes just outside the values with which the interpolation meets the border's condition.
    fn extend(&mut self, is_inside: &[bool], distances: &[f64]) {
        for node in (0..is_inside.len()).filter(|&node| !is_inside[node]) {
            let inner = || self.around(node, 1).filter(|&other| is_inside[other]);
            let (sum, count) = (
                inner().map(|it| self.values[it]).sum::<f64>(),
                inner().count(),
            );
            if count > 0 {
                let ratio = distances[node] / inner().map(|it| distances[it]).sum::<f64>();
                self.values[node] = sum * ratio.min(1.0 / count as f64);
            }
        }
    }
}
