//! The surface of a rigid body, and the moments of what it encloses.

use nalgebra::{Matrix3, Vector3};

use crate::math::Point;

/// Segments that run anticlockwise, or triangles that do so when seen from outside.
#[derive(Clone, Debug, Default)]
pub(crate) struct Hull {
    pub nodes: Vec<Point>,
    pub facets: Vec<Vec<usize>>,
    /// Of a plane body along z, and else 1.
    pub thickness: f64,
}

/// Of a volume, an area or a length.
pub(crate) struct Moments {
    pub measure: f64,
    pub centroid: Vector3<f64>,
    /// The mean of `r r^T`, about the centroid.
    pub spread: Matrix3<f64>,
}

impl Hull {
    /// The moments of what a closed hull encloses, or of the facets themselves if it is `hollow`.
    /// They are exact sums over simplices: the facets, or their cones to the first node.
    pub(crate) fn moments(&self, hollow: bool) -> Moments {
        let apex = Vector3::from(self.nodes[0]);
        let (mut measure, mut first, mut second) = (0.0, Vector3::zeros(), Matrix3::zeros());
        for facet in &self.facets {
            let corners: Vec<_> = facet
                .iter()
                .map(|&it| Vector3::from(self.nodes[it]) - apex)
                .collect();
            let area = match corners[..] {
                [a, b, c] => (b - a).cross(&(c - a)) / 2.0,
                _ => (corners[1] - corners[0]).cross(&Vector3::z()),
            };
            let dimension = corners.len() as f64;
            let (size, count) = match hollow {
                true => (area.norm(), dimension),
                false => (area.dot(&corners[0]) / dimension, dimension + 1.0),
            };
            let sum: Vector3<f64> = corners.iter().sum();
            let squares: Matrix3<f64> = corners.iter().map(|it| it * it.transpose()).sum();
            measure += size;
            first += sum * (size / count);
            second += (squares + sum * sum.transpose()) * (size / (count * (count + 1.0)));
        }
        let centroid = first / measure;
        Moments {
            measure,
            centroid: apex + centroid,
            spread: second / measure - centroid * centroid.transpose(),
        }
    }
}
