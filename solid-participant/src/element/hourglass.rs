//! The stiffness that a mean-strain element gives to the modes that its strain misses.
//!
//! Flanagan and Belytschko, Int. J. Numer. Meth. Eng. 17 (1981) 679. The energy is
//! `k/2 sum |sum_a gamma_a u_a|^2` over four vectors `gamma`. CalculiX makes them orthogonal to fields
//! that are linear in z, but not in x and y. So only a parallelepiped passes the patch test, and
//! only it rotates without a small hourglass force.

use nalgebra::Vector3;

use super::{Geometry, Motion, Technique, add_lower};
use crate::math::{Matrix, Vector};
use crate::mesh::{Rule, Shape};

/// CalculiX's ratio of hourglass stiffness to `E V sum |grad N|^2`.
const COEFFICIENT: f64 = 0.0005;

/// The vectors `sqrt(k) gamma`, one after the other, each with an entry for every function.
pub(super) struct Hourglass(Vec<f64>);

impl Hourglass {
    /// It has no vectors unless the element has a mean strain.
    pub(super) fn new(geometry: &Geometry, modulus: impl FnOnce() -> f64) -> Self {
        Self(match geometry.formulation.technique {
            Technique::MeanStrain { stiffening } => {
                vectors(geometry, f64::from(stiffening) * modulus())
            }
            _ => Vec::new(),
        })
    }

    /// The amplitude of each mode in `field`, with the mode's vector.
    fn modes<const D: usize>(
        &self,
        nodes: &[usize],
        field: &[Vector<D>],
    ) -> impl Iterator<Item = (Vector<D>, &[f64])> {
        self.0.chunks_exact(nodes.len()).map(move |gamma| {
            let terms = nodes.iter().zip(gamma).map(|(&node, &g)| field[node] * g);
            (terms.sum(), gamma)
        })
    }

    #[inline]
    pub(super) fn add_forces<const D: usize>(
        &self,
        nodes: &[usize],
        motion: &Motion<D>,
        forces: &mut [Vector<D>],
    ) {
        if self.0.is_empty() {
            return;
        }
        for field in [Some(motion.displacement), motion.rayleigh]
            .into_iter()
            .flatten()
        {
            for (amplitude, gamma) in self.modes(nodes, field) {
                (forces.iter_mut().zip(gamma)).for_each(|(force, &g)| *force += amplitude * g);
            }
        }
    }

    pub(super) fn add_stiffness<const D: usize>(&self, nodes: usize, blocks: &mut [Matrix<D>]) {
        for gamma in self.0.chunks_exact(nodes) {
            add_lower(blocks, nodes, |a, b| {
                Matrix::from_diagonal_element(gamma[a] * gamma[b])
            });
        }
    }

    pub(super) fn energy<const D: usize>(&self, nodes: &[usize], motion: &Motion<D>) -> f64 {
        let modes = self.modes(nodes, motion.displacement);
        modes
            .map(|(amplitude, _)| amplitude.norm_squared() / 2.0)
            .sum()
    }
}

fn vectors(geometry: &Geometry, modulus: f64) -> Vec<f64> {
    let Geometry {
        mesh,
        cell,
        formulation,
        directors,
    } = *geometry;
    let mut x: Vec<Vector3<f64>> = mesh.points(cell).map(Vector3::from).collect();
    let (mut b, plane) = (Vec::new(), mesh.dimension() == 2);
    let side = |a: usize| if a < 4 { -1.0 } else { 1.0 };
    // What the director of a shell adds to the displacement of the corner `a` of its hexahedron.
    let lever = |a: usize| directors[a % 4].scale * (side(a) + directors[a % 4].shift);
    if let Some(shell) = formulation.shell {
        let mean = geometry.gradients(&geometry.sites(Rule::One));
        x = (0..8)
            .map(|a| x[a % 4] + directors[a % 4].vector * (side(a) - 2.0 * shell.offset))
            .collect();
        for a in 0..8 {
            let (node, director) = (mean[a % 4], directors[a % 4]);
            let across = mean[4 + a % 4] / director.scale - node * director.shift;
            b.push((node + across * side(a)) / 2.0);
        }
    } else {
        b = geometry.mean_gradients();
    }
    if plane {
        // A quadrilateral gets the stiffness of the hexahedron as thick as it is.
        let (up, shares) = (Vector3::z(), geometry.mean_values());
        let t = formulation.thickness;
        x = (0..8)
            .map(|a| x[a % 4] + up * (side(a) * t / 2.0))
            .collect();
        b = (0..8)
            .map(|a| b[a % 4] / 2.0 + up * (side(a) * shares[a % 4] / t))
            .collect();
    }
    let volume = geometry.sites(Rule::One)[0].volume;
    let k = COEFFICIENT * modulus * volume * b.iter().map(Vector3::norm_squared).sum::<f64>();

    let mut vectors = Vec::new();
    for axes in [&[1, 2][..], &[0, 2], &[0, 1], &[0, 1, 2]] {
        let base: Vec<f64> = (Shape::HEX8
            .nodes()
            .iter()
            .map(|xi| axes.iter().map(|&i| xi[i]).product()))
        .collect();
        let linear: f64 = x.iter().zip(&base).map(|(x, h)| x.z * h).sum();
        let gamma = |a: usize| k.sqrt() * (base[a] - b[a].z * linear);
        if formulation.shell.is_some() {
            vectors.extend((0..4).map(|a| gamma(a + 4) + gamma(a)));
            vectors.extend((0..4).map(|a| gamma(a + 4) * lever(a + 4) + gamma(a) * lever(a)));
        } else if plane {
            vectors.extend((0..4).map(|a| gamma(a + 4) + gamma(a)));
            if formulation.layer.is_some() {
                vectors.extend((0..4).map(|a| gamma(a + 4) - gamma(a)));
            }
        } else {
            vectors.extend((0..8).map(gamma));
        }
    }
    vectors
}
