//! Stress at the nodes.

use std::collections::HashMap;

use nalgebra::{DMatrix, Matrix3};

use super::Body;
use crate::element::Motion;
use crate::mesh::{Rule, Shape};
use crate::model::Model;

impl<const D: usize> Body<D> {
    /// The Cauchy stress at the mesh's nodes: fitted to the integration points of each element,
    /// then averaged over the elements at a node. The three are for the negative face of a shell, its
    /// middle and its positive face, and are the same in a solid.
    pub(crate) fn nodal_stresses(
        &self,
        model: &Model,
        motion: &Motion<D>,
    ) -> Vec<[Matrix3<f64>; 3]> {
        let mut sums = vec![([Matrix3::zeros(); 3], 0.0); model.mesh.positions.len()];
        let mut fits = HashMap::new();
        for ((cell, section), element) in model
            .mesh
            .cells
            .iter()
            .zip(&model.sections)
            .zip(&self.elements)
        {
            let rule = section.formulation.stiffness;
            let fit = fits
                .entry((cell.shape, rule))
                .or_insert_with(|| extrapolation(cell.shape, rule));
            let stresses = element.stresses(motion);
            // A layer has several points through its thickness at each point of the plane.
            let levels = stresses.len() / fit.ncols();
            // Through a shell, a straight line is fitted.
            let across = section
                .formulation
                .shell
                .map(|shell| shell.across().gauss());
            let share = |level: usize, face: f64| match &across {
                Some(rule) => rule[level].1 * (0.5 + 1.5 * rule[level].0 * face),
                None => 1.0 / levels as f64,
            };
            for (a, &node) in cell.nodes.iter().enumerate() {
                for (point, stress) in stresses.iter().enumerate() {
                    for (sum, face) in sums[node].0.iter_mut().zip([-1.0, 0.0, 1.0]) {
                        *sum += stress * (fit[(a, point / levels)] * share(point % levels, face));
                    }
                }
                sums[node].1 += 1.0;
            }
        }
        let mean = |sum: Matrix3<f64>, count: f64| {
            let mut stress = sum / count.max(1.0);
            if model.mesh.dimension() == 2 {
                // The shear in the upper half of a layer cancels that in the lower half.
                [(0, 2), (1, 2), (2, 0), (2, 1)]
                    .into_iter()
                    .for_each(|entry| stress[entry] = 0.0);
            }
            stress
        };
        sums.into_iter()
            .map(|(sums, count)| sums.map(|sum| mean(sum, count)))
            .collect()
    }
}

/// Nodal values from those at integration points, through the richest functions that these fix.
fn extrapolation(shape: Shape, rule: Rule) -> DMatrix<f64> {
    let (samples, nodes) = (rule.on(shape), shape.nodes());
    let fit = |basis: Shape| {
        let n = basis.nodes().len();
        let at_points = DMatrix::from_fn(samples.len(), n, |p, a| basis.values(&samples[p].xi)[a]);
        let at_nodes = DMatrix::from_fn(nodes.len(), n, |b, a| basis.values(&nodes[b])[a]);
        let normal = at_points.transpose() * &at_points;
        let inverse = (n <= samples.len()).then(|| normal.try_inverse())??;
        Some(at_nodes * inverse * at_points.transpose())
    };
    (fit(shape).or_else(|| fit(shape.linear())))
        .unwrap_or_else(|| DMatrix::repeat(nodes.len(), samples.len(), 1.0 / samples.len() as f64))
}

pub(crate) fn von_mises(stress: &Matrix3<f64>) -> f64 {
    let deviator = stress - Matrix3::from_diagonal_element(stress.trace() / 3.0);
    (1.5 * deviator.norm_squared()).sqrt()
}
