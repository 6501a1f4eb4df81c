//! One face of the body, in any deformed state.

use nalgebra::{Matrix3, Vector3};

use crate::body::Body;
use crate::linear::SparseMatrix;
use crate::math::{Matrix, Point, Vector, narrow, widen};
use crate::mesh::{Face, Rule, Sample, Shape, interpolate};
use crate::model::Model;

pub(crate) struct Patch {
    pub shape: Shape,
    pub nodes: Vec<usize>,
    pub samples: &'static [Sample],
    positions: Vec<Point>,
    thickness: f64,
    /// On the edge of a layer, the nodes that hold half its change of thickness.
    swelling: Vec<usize>,
}

impl Patch {
    pub(crate) fn new<const D: usize>(
        model: &Model,
        body: &Body<D>,
        face: Face,
        rule: Rule,
    ) -> Self {
        let (mesh, formulation) = (&model.mesh, &model.sections[face.cell].formulation);
        let (cell, shape) = (&mesh.cells[face.cell], mesh.face_shape(face));
        let nodes: Vec<usize> = mesh.face_nodes(face).collect();
        let internal = &body.elements[face.cell].nodes[cell.nodes.len()..];
        let swelling = match formulation.layer {
            Some(_) => cell.shape.sides()[face.side]
                .iter()
                .map(|&a| internal[a])
                .collect(),
            None => Vec::new(),
        };
        let positions = nodes.iter().map(|&node| mesh.positions[node]).collect();
        Self {
            shape,
            nodes,
            samples: rule.on(shape),
            positions,
            thickness: formulation.thickness,
            swelling,
        }
    }

    /// The undeformed position of an integration point.
    pub(crate) fn position(&self, sample: &Sample) -> Point {
        interpolate(&sample.values, self.positions.iter().copied())
    }

    /// Two vectors along the surface, whose cross product is its outward area at `sample`. An
    /// empty `displacement` stands for the undeformed body.
    #[inline]
    fn tangents<const D: usize>(
        &self,
        sample: &Sample,
        displacement: &[Vector<D>],
    ) -> [Vector3<f64>; 2] {
        let moved = |node: usize| Vector3::from(displacement.get(node).map_or([0.0; 3], widen));
        let mut tangents = [Vector3::zeros(); 2];
        for ((&node, position), slope) in self
            .nodes
            .iter()
            .zip(&self.positions)
            .zip(&sample.derivatives)
        {
            let x = Vector3::from(*position) + moved(node);
            tangents[0] += x * slope[0];
            tangents[1] += x * slope[1];
        }
        if self.shape.dimension() == 1 {
            let swell: f64 = self
                .swelling
                .iter()
                .zip(&sample.values)
                .map(|(&n, v)| moved(n).z * v)
                .sum();
            tangents[1] = Vector3::z() * (self.thickness + 2.0 * swell);
        }
        tangents
    }

    /// The outward normal times the area that `sample` stands for.
    #[inline]
    pub(crate) fn area<const D: usize>(
        &self,
        sample: &Sample,
        displacement: &[Vector<D>],
    ) -> Vector<D> {
        let [r, s] = self.tangents(sample, displacement);
        narrow(&(r.cross(&s) * sample.weight).into())
    }

    /// Shares a force at `sample` among the nodes.
    #[inline]
    pub(crate) fn spread<const D: usize>(
        &self,
        sample: &Sample,
        force: Vector<D>,
        forces: &mut [Vector<D>],
    ) {
        for (&node, &value) in self.nodes.iter().zip(&sample.values) {
            forces[node] += force * value;
        }
    }

    /// Adds the symmetric part of the stiffness of a pressure that follows the surface. Over a
    /// closed surface, or one with fixed edges, that is all of it.
    pub(crate) fn add_pressure_stiffness<const D: usize>(
        &self,
        sample: &Sample,
        pressure: f64,
        displacement: &[Vector<D>],
        body: &Body<D>,
        matrix: &mut SparseMatrix<D>,
    ) {
        let [r, s] = self.tangents(sample, displacement);
        let derivative = |a: usize, b: usize| -> Matrix3<f64> {
            let slope = sample.derivatives[b];
            (r * slope[1] - s * slope[0]).cross_matrix()
                * (pressure * sample.weight * sample.values[a])
        };
        for (a, &row) in self.nodes.iter().enumerate() {
            for (b, &column) in self.nodes[..a]
                .iter()
                .enumerate()
                .filter(|(_, n)| **n != row)
            {
                let block = (derivative(a, b) + derivative(b, a).transpose()) / 2.0;
                let block = Matrix::from_fn(|i, k| block[(i, k)]);
                matrix.add_on_edge(body.graph.edge(row, column), row, column, &block);
            }
        }
    }
}
