//! Total-Lagrangian elements: energy, forces, tangent and stress from nodal displacements.

mod formulation;
mod geometry;
mod hourglass;
mod stiffness;
#[cfg(test)]
mod tests;

use nalgebra::Matrix3;

pub(crate) use self::formulation::{Formulation, Technique};
pub(crate) use self::geometry::Geometry;
pub(crate) use self::stiffness::pair;
use crate::material::{Law, Material};
use crate::math::{Matrix, Vector, determinant, narrow};

/// The most functions that an element has.
const MAX_NODES: usize = 27;
/// The most integration points of an element that smooths its dilatation.
const MAX_SMOOTHED: usize = 8;

pub(crate) struct Element<const D: usize> {
    /// The cell's nodes, then the internal ones that hold modes.
    pub nodes: Vec<usize>,
    pub material: Material,
    /// At each integration point, the gradient of every function.
    gradients: Vec<Vector<D>>,
    volumes: Vec<f64>,
    /// Orthonormal linear functions at the integration points, one function after the other. The
    /// dilatation is projected onto them unless there are none.
    basis: Vec<f64>,
    hourglass: Vec<f64>,
}

/// What the body's elements are evaluated for.
#[derive(Clone, Copy)]
pub(crate) struct Motion<'a, const D: usize> {
    pub displacement: &'a [Vector<D>],
    /// The velocity times Rayleigh's stiffness coefficient, where there is such damping.
    pub rayleigh: Option<&'a [Vector<D>]>,
    /// Without this, every material is taken as linear.
    pub nonlinear: bool,
}

impl<const D: usize> Element<D> {
    /// The cell must not be inverted.
    pub(crate) fn new(geometry: &Geometry, nodes: Vec<usize>, material: Material) -> Self {
        let sites = geometry.sites(geometry.formulation.stiffness);
        let volumes: Vec<f64> = sites.iter().map(|site| site.volume).collect();
        let gradients: Vec<Vector<D>> = geometry
            .gradients(&sites)
            .into_iter()
            .map(|g| narrow(&g.into()))
            .collect();
        let (mut basis, mut hourglass) = (Vec::new(), Vec::new());
        match geometry.formulation.technique {
            Technique::Enhanced if !material.plane_stress => {
                let coordinate = |axis: usize| sites.iter().map(|s| s.sample.xi[axis]).collect();
                let functions = [vec![1.0; sites.len()]]
                    .into_iter()
                    .chain((0..D).map(coordinate));
                basis = orthonormal(functions, &volumes);
            }
            Technique::MeanStrain { stiffening } => {
                hourglass =
                    hourglass::vectors(geometry, f64::from(stiffening) * material.youngs_modulus());
            }
            _ => {}
        }
        Self {
            nodes,
            material,
            gradients,
            volumes,
            basis,
            hourglass,
        }
    }

    pub(crate) fn points(&self) -> usize {
        self.volumes.len()
    }

    fn material(&self, motion: &Motion<D>) -> Material {
        let law = if motion.nonlinear {
            self.material.law
        } else {
            Law::Linear
        };
        Material {
            law,
            ..self.material
        }
    }

    #[inline(always)]
    fn gradients(&self, point: usize) -> &[Vector<D>] {
        &self.gradients[point * self.nodes.len()..][..self.nodes.len()]
    }

    #[inline(always)]
    fn gradient_of(&self, field: &[Vector<D>], point: usize) -> Matrix<D> {
        let mut h = Matrix::zeros();
        for (&node, g) in self.nodes.iter().zip(self.gradients(point)) {
            h += field[node] * g.transpose();
        }
        h
    }

    /// The projection of a quantity onto the basis, if the element has one.
    #[inline(always)]
    fn smoothed(&self, at: impl Fn(usize) -> f64) -> Option<[f64; MAX_SMOOTHED]> {
        if self.basis.is_empty() {
            return None;
        }
        let (mut weighted, mut result) = ([0.0; MAX_SMOOTHED], [0.0; MAX_SMOOTHED]);
        for (point, volume) in self.volumes.iter().enumerate() {
            weighted[point] = at(point) * volume;
        }
        for function in self.basis.chunks_exact(self.points()) {
            let coefficient: f64 = function.iter().zip(&weighted).map(|(f, w)| f * w).sum();
            result
                .iter_mut()
                .zip(function)
                .for_each(|(r, f)| *r += coefficient * f);
        }
        Some(result)
    }

    /// Calls `visit` with each integration point, its displacement gradient and its dilatation.
    #[inline(always)]
    fn strains(&self, motion: &Motion<D>, mut visit: impl FnMut(usize, &Matrix<D>, f64)) {
        let (material, u) = (self.material(motion), motion.displacement);
        let smoothed = self.smoothed(|point| material.dilatation(&self.gradient_of(u, point)));
        for point in 0..self.points() {
            let h = self.gradient_of(u, point);
            visit(
                point,
                &h,
                smoothed
                    .as_ref()
                    .map_or_else(|| material.dilatation(&h), |s| s[point]),
            );
        }
    }

    /// The amplitude of each hourglass mode in `field`, with the mode's vector.
    fn hourglass_modes(&self, field: &[Vector<D>]) -> impl Iterator<Item = (Vector<D>, &[f64])> {
        self.hourglass.chunks_exact(self.nodes.len()).map(|gamma| {
            (
                self.nodes
                    .iter()
                    .zip(gamma)
                    .map(|(&node, &g)| field[node] * g)
                    .sum(),
                gamma,
            )
        })
    }

    /// Writes the elastic and viscous force on each node. Returns false if the motion has turned
    /// the element inside out.
    pub(crate) fn forces(&self, motion: &Motion<D>, forces: &mut [Vector<D>]) -> bool {
        let material = self.material(motion);
        let smoothed_rate = motion.rayleigh.and_then(|rayleigh| {
            self.smoothed(|point| {
                let h = self.gradient_of(motion.displacement, point);
                material
                    .dilatation_gradient(&h)
                    .dot(&self.gradient_of(rayleigh, point))
            })
        });
        let mut upright = true;
        forces.fill(Vector::zeros());
        self.strains(
            motion,
            #[inline(always)]
            |point, h, theta| {
                upright &= determinant(&(Matrix::identity() + h)) > 0.0;
                let mut stress = material.stress(h, theta);
                if let Some(rayleigh) = motion.rayleigh {
                    let (tangent, dh) = (
                        material.tangent(h, theta),
                        self.gradient_of(rayleigh, point),
                    );
                    let dtheta = smoothed_rate.map_or_else(|| tangent.t.dot(&dh), |s| s[point]);
                    stress += tangent.apply(&dh, dtheta);
                }
                stress *= self.volumes[point];
                for (force, g) in forces.iter_mut().zip(self.gradients(point)) {
                    *force += stress * g;
                }
            },
        );
        if !self.hourglass.is_empty() {
            for field in [Some(motion.displacement), motion.rayleigh]
                .into_iter()
                .flatten()
            {
                for (amplitude, gamma) in self.hourglass_modes(field) {
                    forces
                        .iter_mut()
                        .zip(gamma)
                        .for_each(|(force, &g)| *force += amplitude * g);
                }
            }
        }
        upright || material.law == Law::Linear
    }

    pub(crate) fn energy(&self, motion: &Motion<D>) -> f64 {
        let material = self.material(motion);
        let modes = self.hourglass_modes(motion.displacement);
        let mut energy: f64 = modes
            .map(|(amplitude, _)| amplitude.norm_squared() / 2.0)
            .sum();
        self.strains(motion, |point, h, theta| {
            energy += material.energy(h, theta) * self.volumes[point]
        });
        energy
    }

    /// The elastic Cauchy stress at each integration point.
    pub(crate) fn stresses(&self, motion: &Motion<D>) -> Vec<Matrix3<f64>> {
        let material = self.material(motion);
        let mut stresses = Vec::with_capacity(self.points());
        self.strains(motion, |_, h, theta| {
            stresses.push(material.cauchy(h, theta))
        });
        stresses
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
