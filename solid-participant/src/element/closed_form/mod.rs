//! Solid elements of a material in closed form. They give what [`super::continuum`] gives, several
//! times as fast.

mod stiffness;

use nalgebra::Matrix3;

use super::hourglass::Hourglass;
use super::projection::Projection;
use super::{Element, Geometry, Motion};
use crate::material::{Isotropic, IsotropicKind};
use crate::math::{Matrix, Vector, determinant, narrow};

/// The most functions that an element has.
const MAX_NODES: usize = 27;
/// The most integration points of an element that smooths its dilatation.
const MAX_SMOOTHED: usize = 8;

pub(super) struct ClosedForm<const D: usize> {
    nodes: Vec<usize>,
    material: Isotropic,
    /// At each integration point, the gradient of every function.
    gradients: Vec<Vector<D>>,
    volumes: Vec<f64>,
    projection: Projection,
    hourglass: Hourglass,
}

impl<const D: usize> ClosedForm<D> {
    pub(super) fn new(geometry: &Geometry, nodes: Vec<usize>, material: Isotropic) -> Self {
        let sites = geometry.sites(geometry.formulation.stiffness);
        let gradients = geometry.gradients(&sites).into_iter();
        Self {
            nodes,
            material: Isotropic {
                plane_stress: geometry.formulation.plane_stress,
                ..material
            },
            gradients: gradients.map(|g| narrow(&g.into())).collect(),
            volumes: sites.iter().map(|site| site.volume).collect(),
            projection: Projection::new(geometry, &sites),
            hourglass: Hourglass::new(geometry, || material.youngs_modulus()),
        }
    }

    fn material(&self, motion: &Motion<D>) -> Isotropic {
        match motion.nonlinear {
            true => self.material,
            false => Isotropic {
                kind: IsotropicKind::Linear,
                ..self.material
            },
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
        if self.projection.is_none() {
            return None;
        }
        let (mut weighted, mut result) = ([0.0; MAX_SMOOTHED], [0.0; MAX_SMOOTHED]);
        for (point, volume) in self.volumes.iter().enumerate() {
            weighted[point] = at(point) * volume;
        }
        for function in self.projection.functions() {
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
}

impl<const D: usize> Element<D> for ClosedForm<D> {
    fn nodes(&self) -> &[usize] {
        &self.nodes
    }

    fn points(&self) -> usize {
        self.volumes.len()
    }

    fn stiffness(&self, motion: &Motion<D>, blocks: &mut [Matrix<D>]) {
        self.write_stiffness(motion, blocks);
    }

    fn forces(&self, motion: &Motion<D>, forces: &mut [Vector<D>]) -> bool {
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
        self.hourglass.add_forces(&self.nodes, motion, forces);
        upright || material.kind == IsotropicKind::Linear
    }

    fn energy(&self, motion: &Motion<D>) -> f64 {
        let material = self.material(motion);
        let mut energy = self.hourglass.energy(&self.nodes, motion);
        self.strains(motion, |point, h, theta| {
            energy += material.energy(h, theta) * self.volumes[point]
        });
        energy
    }

    fn stresses(&self, motion: &Motion<D>) -> Vec<Matrix3<f64>> {
        let material = self.material(motion);
        let mut stresses = Vec::with_capacity(self.points());
        self.strains(motion, |_, h, theta| {
            stresses.push(material.cauchy(h, theta))
        });
        stresses
    }
}
