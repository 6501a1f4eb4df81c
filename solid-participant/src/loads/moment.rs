//! A moment on a node of a shell, as forces on its directors.

use nalgebra::{Matrix3, Vector3};

use crate::math::{Point, Vector, inverse, narrow, widen};
use crate::model::{Field, Model};

pub(super) struct Moment {
    position: Point,
    value: [Field; 3],
    /// The node and the undeformed vector of each director.
    directors: Vec<(usize, Vector3<f64>)>,
}

impl Moment {
    pub(super) fn new(model: &Model, node: usize, value: &[Field; 3]) -> Self {
        Self {
            position: model.mesh.positions[node],
            value: value.clone(),
            directors: model.directors.turning_with(node),
        }
    }

    /// An empty `displacement` stands for the undeformed body.
    pub(super) fn add<const D: usize>(
        &self,
        time: f64,
        displacement: &[Vector<D>],
        forces: &mut [Vector<D>],
    ) {
        let turned = |&(node, vector): &(usize, Vector3<f64>)| {
            (
                node,
                vector + Vector3::from(displacement.get(node).map_or([0.0; 3], widen)),
            )
        };
        let mut moment = Vector3::from_fn(|i, _| self.value[i].at(&self.position, time));
        // A director takes only the part across it. Those of a fold take all of it together.
        if self.directors.len() > 1 {
            let across = |(_, d): (usize, Vector3<f64>)| {
                Matrix3::identity() - d * d.transpose() / d.norm_squared()
            };
            moment = inverse(&self.directors.iter().map(turned).map(across).sum()) * moment;
        }
        for (node, d) in self.directors.iter().map(turned) {
            forces[node] += narrow::<D>(&(moment.cross(&d) / d.norm_squared()).into());
        }
    }
}
