//! Soft tissue with collagen fibres: the law of Holzapfel, Gasser and Ogden, with dispersion.
//!
//! `W = c10 (I1 - 3) + sum k1 / (2 k2) (exp(k2 e^2) - 1)`, over the families whose strain
//! `e = kappa (I1 - 3) + (1 - 3 kappa) (I4 - 1)` is not negative. The invariants are those of the
//! change of shape, so the law holds only where the bulk modulus is far above the fibres' stiffness.

use nalgebra::Vector3;

use super::rubber::{Distortion, Isochoric};
use super::strain::Real;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Fibre {
    /// A unit vector, in the material's axes.
    pub direction: Vector3<f64>,
    pub k1: f64,
    /// Above zero.
    pub k2: f64,
}

#[derive(Debug)]
pub(crate) struct Holzapfel {
    pub c10: f64,
    /// `kappa`: 0 for parallel fibres, and 1/3 for no preferred direction.
    pub dispersion: f64,
    pub fibres: Vec<Fibre>,
}

impl Isochoric for Holzapfel {
    fn energy<T: Real>(&self, distortion: &Distortion<T>) -> T {
        let (first, kappa) = (distortion.first(), self.dispersion);
        let mut energy = first * self.c10;
        for Fibre { direction, k1, k2 } in &self.fibres {
            let strain = first * kappa + distortion.along(direction) * (1.0 - 3.0 * kappa);
            if strain.re() >= 0.0 {
                energy += (strain * strain * *k2).exp_m1() * (k1 / (2.0 * k2));
            }
        }
        energy
    }
}
