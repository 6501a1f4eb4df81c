//! The stiffness that a mean-strain element gives to the modes that its strain misses.
//!
//! Flanagan and Belytschko, Int. J. Numer. Meth. Eng. 17 (1981) 679. The energy is
//! `k/2 sum |sum_a gamma_a u_a|^2` over four vectors `gamma`. CalculiX makes them orthogonal to fields
//! that are linear in z, but not in x and y. So only a parallelepiped passes the patch test, and
//! only it rotates without a small hourglass force.

use nalgebra::Vector3;

use super::Geometry;
use crate::mesh::{Rule, Shape};

/// CalculiX's ratio of hourglass stiffness to `E V sum |grad N|^2`.
const COEFFICIENT: f64 = 0.0005;

/// The vectors `sqrt(k) gamma`, one after the other, each with an entry for every function.
pub(super) fn vectors(geometry: &Geometry, modulus: f64) -> Vec<f64> {
    let Geometry {
        mesh,
        cell,
        formulation,
    } = *geometry;
    let mut x: Vec<Vector3<f64>> = mesh.points(cell).map(Vector3::from).collect();
    let mut b = geometry.mean_gradients();
    let plane = cell.shape.dimension() == 2;
    if plane {
        // A quadrilateral gets the stiffness of the hexahedron as thick as it is.
        let (up, shares) = (Vector3::z(), geometry.mean_values());
        let t = formulation.thickness;
        let side = |a: usize| if a < 4 { -1.0 } else { 1.0 };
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
        if plane {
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
