//! One flat facet: a segment in 2D, a triangle in 3D.

use crate::Vector;

/// A facet, by the positions of its corners.
#[derive(Clone, Copy, Debug)]
pub struct Facet<const D: usize>(pub [Vector<D>; D]);

impl<const D: usize> Facet<D> {
    /// The normal, with the facet's length or area as its magnitude. It points to the left of a
    /// segment, and to the side from which a triangle's corners run anticlockwise.
    #[inline]
    pub fn area_normal(&self) -> Vector<D> {
        let u = self.0[1] - self.0[0];
        if D == 2 {
            return Vector::from_fn(|a, _| if a == 0 { -u[1] } else { u[0] });
        }
        let v = self.0[2] - self.0[0];
        Vector::from_fn(|a, _| {
            0.5 * (u[(a + 1) % 3] * v[(a + 2) % 3] - u[(a + 2) % 3] * v[(a + 1) % 3])
        })
    }

    /// The mean of the corners.
    pub fn centre(&self) -> Vector<D> {
        self.at(&[1.0 / D as f64; D])
    }

    /// The point with these barycentric coordinates.
    #[inline]
    pub fn at(&self, weights: &[f64; D]) -> Vector<D> {
        let mut sum = self.0[0] * weights[0];
        for a in 1..D {
            sum += self.0[a] * weights[a];
        }
        sum
    }

    /// The gradients of the barycentric coordinates, which lie in the facet's plane.
    #[inline]
    pub fn gradients(&self) -> [Vector<D>; D] {
        let mut gradients = [Vector::zeros(); D];
        let u = self.0[1] - self.0[0];
        if D == 2 {
            gradients[1] = u / u.norm_squared();
        } else {
            let v = self.0[2] - self.0[0];
            let (uu, uv, vv) = (u.dot(&u), u.dot(&v), v.dot(&v));
            let scale = 1.0 / (uu * vv - uv * uv);
            gradients[1] = (u * vv - v * uv) * scale;
            gradients[2] = (v * uu - u * uv) * scale;
        }
        for a in 1..D {
            gradients[0] -= gradients[a];
        }
        gradients
    }

    /// The barycentric coordinates of the projection of `x` onto the facet's plane.
    #[inline]
    pub fn project(&self, x: &Vector<D>) -> [f64; D] {
        let offset = x - self.0[0];
        let mut weights = self.gradients().map(|gradient| gradient.dot(&offset));
        weights[0] += 1.0;
        weights
    }

    /// The barycentric coordinates of the point of the facet that is closest to `x`.
    /// They are exactly zero for the corners that take no part in an edge or corner point.
    #[inline]
    pub fn closest(&self, x: &Vector<D>) -> [f64; D] {
        if D == 2 {
            return self.closest_on_edge(0, 1, x);
        }
        let (u, v, w) = (self.0[1] - self.0[0], self.0[2] - self.0[0], x - self.0[0]);
        let (uu, uv, vv, uw, vw) = (u.dot(&u), u.dot(&v), v.dot(&v), u.dot(&w), v.dot(&w));
        let scale = 1.0 / (uu * vv - uv * uv);
        let mut inner = [0.0; D];
        (inner[1], inner[2]) = ((uw * vv - vw * uv) * scale, (vw * uu - uw * uv) * scale);
        inner[0] = 1.0 - inner[1] - inner[2];
        if inner[0] > 0.0 && inner[1] > 0.0 && inner[2] > 0.0 {
            return inner;
        }
        // The closest point is on an edge that has x on its outer side. A facet without area has
        // NaN coordinates, and then all edges are tried.
        let mut best = (f64::INFINITY, [1.0 / D as f64; D]);
        let mut try_edge = |opposite: usize, a: usize, b: usize| {
            if inner[opposite] <= 0.0 || !inner[opposite].is_finite() {
                let weights = self.closest_on_edge(a, b, x);
                let distance = (self.0[a] * weights[a] + self.0[b] * weights[b] - x).norm_squared();
                if distance < best.0 {
                    best = (distance, weights);
                }
            }
        };
        try_edge(0, 1, 2);
        try_edge(1, 2, 0);
        try_edge(2, 0, 1);
        best.1
    }

    #[inline(always)]
    fn closest_on_edge(&self, a: usize, b: usize, x: &Vector<D>) -> [f64; D] {
        let edge = self.0[b] - self.0[a];
        let along = edge.dot(&(x - self.0[a])) / edge.norm_squared().max(f64::MIN_POSITIVE);
        let mut weights = [0.0; D];
        weights[b] = along.clamp(0.0, 1.0);
        weights[a] = 1.0 - weights[b];
        weights
    }
}
