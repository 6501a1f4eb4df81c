//! One face of the body, in any deformed state.

use std::borrow::Cow;

use nalgebra::{Matrix3, Vector3};

use crate::body::Body;
use crate::linear::SparseMatrix;
use crate::math::{Matrix, Point, Vector, narrow, widen};
use crate::mesh::{Face, Sample, interpolate};
use crate::model::Model;

pub(crate) struct Patch {
    pub nodes: Vec<usize>,
    pub samples: Cow<'static, [Sample]>,
    positions: Vec<Point>,
    /// The second side of a face that is given as a line.
    across: Option<Vector3<f64>>,
    /// On the edge of a layer, the nodes that hold half its change of thickness.
    swelling: Vec<usize>,
}

impl Patch {
    pub(crate) fn new<const D: usize>(model: &Model, body: &Body<D>, face: Face) -> Self {
        let (mesh, geometry) = (&model.mesh, model.geometry(face.cell));
        let (cell, formulation, own) = (
            geometry.cell,
            geometry.formulation,
            body.elements[face.cell].nodes(),
        );
        if formulation.shell.is_some_and(|shell| shell.is_solid()) || geometry.has_centre() {
            let positions = geometry.shell_positions();
            return Self {
                nodes: own[..positions.len()].to_vec(),
                samples: geometry.shell_side(face.side, formulation.face_load).into(),
                positions,
                across: None,
                swelling: Vec::new(),
            };
        }
        let (shape, nodes): (_, Vec<usize>) =
            (mesh.face_shape(face), mesh.face_nodes(face).collect());
        let swelling = match formulation.layer {
            Some(_) => cell.shape.sides()[face.side]
                .iter()
                .map(|&a| own[cell.nodes.len() + a])
                .collect(),
            None => Vec::new(),
        };
        let across = if mesh.is_edge_of_thin(face) {
            let ends = &cell.shape.sides()[face.side - Face::FIRST_EDGE];
            geometry.directors[ends[0]].vector + geometry.directors[ends[1]].vector
        } else {
            Vector3::z() * formulation.thickness
        };
        Self {
            positions: nodes.iter().map(|&node| mesh.positions[node]).collect(),
            nodes,
            samples: formulation.face_load.on(shape).into(),
            across: (shape.dimension() == 1).then_some(across),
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
        if let Some(across) = self.across {
            let swell: f64 = self
                .swelling
                .iter()
                .zip(&sample.values)
                .map(|(&n, v)| moved(n).z * v)
                .sum();
            tangents[1] = across + Vector3::z() * (2.0 * swell);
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
                matrix.add_block(
                    &body.graph,
                    body.graph.edge(row, column),
                    [row, column],
                    &block,
                );
            }
        }
    }
}
