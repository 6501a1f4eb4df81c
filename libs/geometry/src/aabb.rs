//! Axis-aligned boxes.

use crate::Vector;

/// The points between two corners. `min` exceeds `max` in the empty box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Aabb<const D: usize> {
    /// The corner with the lowest coordinates.
    pub min: Vector<D>,
    /// The corner with the highest coordinates.
    pub max: Vector<D>,
}

impl<const D: usize> Aabb<D> {
    /// The smallest box that holds all of `points`.
    pub fn around(points: impl IntoIterator<Item = Vector<D>>) -> Self {
        let empty = Self {
            min: Vector::repeat(f64::INFINITY),
            max: Vector::repeat(f64::NEG_INFINITY),
        };
        points
            .into_iter()
            .fold(empty, |all, x| all.union(&Self { min: x, max: x }))
    }

    /// The smallest box that holds both boxes.
    #[inline]
    pub fn union(&self, other: &Self) -> Self {
        Self {
            min: self.min.zip_map(&other.min, f64::min),
            max: self.max.zip_map(&other.max, f64::max),
        }
    }

    /// This box with every side moved outwards by `margin`.
    pub fn grown(&self, margin: f64) -> Self {
        Self {
            min: self.min.add_scalar(-margin),
            max: self.max.add_scalar(margin),
        }
    }

    /// The middle of the box.
    pub fn centre(&self) -> Vector<D> {
        (self.min + self.max) * 0.5
    }

    /// The lengths of the edges.
    pub fn size(&self) -> Vector<D> {
        self.max - self.min
    }

    /// The squared distance from `x` to the box, which is zero inside.
    #[inline]
    pub fn distance_squared(&self, x: &Vector<D>) -> f64 {
        // `f64::max` takes several instructions more, for the sake of NaN.
        let larger = |a: f64, b: f64| if a > b { a } else { b };
        let mut sum = 0.0;
        for a in 0..D {
            sum += larger(larger(self.min[a] - x[a], x[a] - self.max[a]), 0.0).powi(2);
        }
        sum
    }
}
