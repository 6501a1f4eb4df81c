//! Hooke's law with a stiffness that depends on the direction, `W = E : C : E / 2`. It holds for
//! large rotations and small strains.

use nalgebra::Matrix6;

use super::{Bulk, Law, Order, Response, Voigt};

/// The pairs of axes are 12, 13 and 23.
pub(crate) struct EngineeringConstants {
    pub youngs_moduli: [f64; 3],
    /// `nu_ij` is the contraction along `j` under a stress along `i`.
    pub poisson_ratios: [f64; 3],
    pub shear_moduli: [f64; 3],
}

#[derive(Debug)]
pub(crate) struct Orthotropic {
    /// `C`, less the part that `bulk_modulus` stands for.
    rest: Matrix6<f64>,
    bulk_modulus: f64,
}

impl Orthotropic {
    /// Any symmetric stiffness. `None` if some strain would take no work.
    pub(crate) fn new(stiffness: Matrix6<f64>) -> Option<Self> {
        // The modulus under a pressure is the most that can be taken out and leave no negative rest.
        let trace = Voigt::new(1.0, 1.0, 1.0, 0.0, 0.0, 0.0);
        let bulk_modulus = stiffness.cholesky()?.solve(&trace).dot(&trace).recip();
        let rest = stiffness - trace * trace.transpose() * bulk_modulus;
        rest.sum()
            .is_finite()
            .then_some(Self { rest, bulk_modulus })
    }

    pub(crate) fn from_constants(constants: &EngineeringConstants) -> Option<Self> {
        let ([e1, e2, e3], [g12, g13, g23]) = (constants.youngs_moduli, constants.shear_moduli);
        let moduli = Voigt::new(e1, e2, e3, g12, g23, g13);
        let mut compliance = Matrix6::from_diagonal(&moduli.map(f64::recip));
        for ((i, j), ratio) in [(0, 1), (0, 2), (1, 2)]
            .into_iter()
            .zip(constants.poisson_ratios)
        {
            compliance[(i, j)] = -ratio / moduli[i];
            compliance[(j, i)] = compliance[(i, j)];
        }
        Self::new(compliance.cholesky()?.inverse())
    }
}

/// `tr E` as a dilatation.
pub(super) fn trace(strain: &Voigt) -> Response {
    let stress = Voigt::new(1.0, 1.0, 1.0, 0.0, 0.0, 0.0);
    Response {
        energy: stress.dot(strain),
        stress,
        tangent: Matrix6::zeros(),
    }
}

/// `U = modulus theta^2 / 2`
pub(super) fn quadratic(modulus: f64, theta: f64) -> Bulk {
    Bulk {
        energy: modulus * theta * theta / 2.0,
        pressure: modulus * theta,
        modulus,
    }
}

impl Law for Orthotropic {
    fn shear(&self, strain: &Voigt, _: Order) -> Response {
        let stress = self.rest * strain;
        Response {
            energy: stress.dot(strain) / 2.0,
            stress,
            tangent: self.rest,
        }
    }

    fn dilatation(&self, strain: &Voigt) -> Response {
        trace(strain)
    }

    fn bulk(&self, theta: f64) -> Bulk {
        quadratic(self.bulk_modulus, theta)
    }

    fn is_linear(&self) -> bool {
        true
    }
}
