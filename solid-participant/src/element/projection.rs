//! The projection of the dilatation onto a coarser space, which keeps a nearly incompressible
//! material from locking.

use super::geometry::IntegrationPoint;
use super::{Geometry, Technique};

pub(super) struct Projection {
    /// Orthonormal functions at the integration points, one function after the other.
    basis: Vec<f64>,
    points: usize,
}

impl Projection {
    pub(super) fn new(geometry: &Geometry, sites: &[IntegrationPoint]) -> Self {
        let (shape, formulation) = (geometry.cell.shape, geometry.formulation);
        let count = match formulation.technique {
            // In plane stress, the thickness takes up the constraint.
            _ if formulation.plane_stress => 0,
            Technique::Mixed if shape.is_simplex() || shape.degree() == 1 => 1,
            Technique::Mixed | Technique::Enhanced => 1 + shape.dimension(),
            _ => 0,
        };
        let function = |i: usize| {
            let at = |site: &IntegrationPoint| if i == 0 { 1.0 } else { site.sample.xi[i - 1] };
            sites.iter().map(at).collect()
        };
        let volumes: Vec<f64> = sites.iter().map(|site| site.volume).collect();
        Self {
            basis: orthonormal((0..count).map(function), &volumes),
            points: sites.len(),
        }
    }

    /// Whether each point keeps its own dilatation.
    #[inline(always)]
    pub(super) fn is_none(&self) -> bool {
        self.basis.is_empty()
    }

    #[inline(always)]
    pub(super) fn functions(&self) -> impl Iterator<Item = &[f64]> {
        self.basis.chunks_exact(self.points)
    }

    /// The projection of some values, each given times the volume of its point.
    pub(super) fn apply(&self, weighted: impl Iterator<Item = f64>) -> Vec<f64> {
        let (weighted, mut result): (Vec<f64>, _) = (weighted.collect(), vec![0.0; self.points]);
        for function in self.functions() {
            let coefficient: f64 = function.iter().zip(&weighted).map(|(f, w)| f * w).sum();
            (result.iter_mut().zip(function)).for_each(|(r, f)| *r += coefficient * f);
        }
        result
    }
}

/// Gram-Schmidt on functions given at points of the given volumes.
fn orthonormal(functions: impl Iterator<Item = Vec<f64>>, volumes: &[f64]) -> Vec<f64> {
    let product = |a: &[f64], b: &[f64]| -> f64 {
        (0..volumes.len()).map(|p| a[p] * b[p] * volumes[p]).sum()
    };
    let mut basis: Vec<f64> = Vec::new();
    for mut function in functions {
        for earlier in basis.chunks_exact(volumes.len()) {
            let overlap = product(&function, earlier);
            function
                .iter_mut()
                .zip(earlier)
                .for_each(|(f, e)| *f -= overlap * e);
        }
        let norm = product(&function, &function).sqrt();
        basis.extend(function.iter().map(|f| f / norm));
    }
    basis
}
