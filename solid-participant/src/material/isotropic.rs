//! The isotropic laws that Young's modulus and Poisson's ratio define, in closed form.
//!
//! Each has the energy `W = W_mu + lambda/2 theta^2`, with `H` the displacement gradient,
//! `F = I + H` and `J = det F`:
//!
//! | Law | `W_mu` | `theta` |
//! |---|---|---|
//! | linear | `mu e:e`, `e = (H + H^T)/2` | `tr e` |
//! | St Venant-Kirchhoff | `mu E:E`, `E = (F^T F - I)/2` | `tr E` |
//! | neo-Hookean | `mu/2 (F:F - 3) - mu ln J` | `ln J` |
//!
//! (Bonet and Wood, Nonlinear Continuum Mechanics for Finite Element Analysis, chapter 6.) The
//! dilatation `theta` is an argument of its own, so that an element may smooth it to avoid locking.
//! St Venant-Kirchhoff holds for large rotations but small strains: it collapses under strong
//! compression.

use nalgebra::{Matrix3, Matrix6};

use super::orthotropic::{quadratic, trace};
use super::strain::{COMPONENTS, stress_tensor};
use super::volume::{self, SquaredVolume};
use super::{Bulk, Law, Order, Response, Voigt};

use crate::math::{Matrix, determinant, inverse};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum IsotropicKind {
    Linear,
    StVenantKirchhoff,
    NeoHookean,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Isotropic {
    pub kind: IsotropicKind,
    pub lambda: f64,
    pub mu: f64,

    /// In 2D, whether the stress across the plane vanishes rather than the strain.
    pub plane_stress: bool,
}

/// The derivative of the first Piola-Kirchhoff stress:
/// `dP = dH right + left dH + swap T dH^T T + lambda d(theta) T`, with `d(theta) = T : dH`.
pub(crate) struct Tangent<const D: usize> {
    pub right: Matrix<D>,
    pub left: Matrix<D>,
    pub t: Matrix<D>,
    pub swap: f64,
    pub lambda: f64,
}

impl<const D: usize> Tangent<D> {
    pub(crate) fn apply(&self, dh: &Matrix<D>, dtheta: f64) -> Matrix<D> {
        dh * self.right
            + self.left * dh
            + self.t * dh.transpose() * self.t * self.swap
            + self.t * (self.lambda * dtheta)
    }
}

/// What the dilatation contributes, once the strain across the plane is known.
struct Volumetric {
    /// `dW / d(theta)`
    p: f64,
    /// `dp / d(theta)`
    modulus: f64,
    /// The part of the three-dimensional dilatation that is due to a change of thickness.
    across: f64,
}

impl Isotropic {
    pub(crate) fn new(kind: IsotropicKind, youngs_modulus: f64, poisson_ratio: f64) -> Self {
        let mu = youngs_modulus / (2.0 * (1.0 + poisson_ratio));
        let lambda = 2.0 * mu * poisson_ratio / (1.0 - 2.0 * poisson_ratio);
        Self {
            kind,
            lambda,
            mu,
            plane_stress: false,
        }
    }

    pub(crate) fn youngs_modulus(&self) -> f64 {
        self.mu * (3.0 * self.lambda + 2.0 * self.mu) / (self.lambda + self.mu)
    }

    #[inline(always)]
    pub(crate) fn dilatation<const D: usize>(&self, h: &Matrix<D>) -> f64 {
        match self.kind {
            IsotropicKind::Linear => h.trace(),
            IsotropicKind::StVenantKirchhoff => h.trace() + 0.5 * h.norm_squared(),
            IsotropicKind::NeoHookean => {
                // J - 1 from the invariants of H keeps its precision at small strain.
                let second = 0.5 * (h.trace().powi(2) - h.dot(&h.transpose()));
                (h.trace() + second + if D == 3 { determinant(h) } else { 0.0 }).ln_1p()
            }
        }
    }

    /// `d(theta) / dH`
    #[inline(always)]
    pub(crate) fn dilatation_gradient<const D: usize>(&self, h: &Matrix<D>) -> Matrix<D> {
        match self.kind {
            IsotropicKind::Linear => Matrix::identity(),
            IsotropicKind::StVenantKirchhoff => Matrix::identity() + h,
            IsotropicKind::NeoHookean => inverse(&(Matrix::identity() + h)).transpose(),
        }
    }

    #[inline(always)]
    fn volumetric(&self, theta: f64) -> Volumetric {
        if self.plane_stress {
            self.thinning(theta)
        } else {
            Volumetric {
                p: self.lambda * theta,
                modulus: self.lambda,
                across: 0.0,
            }
        }
    }

    /// Solves for the strain across the plane that leaves no stress across it.
    fn thinning(&self, theta: f64) -> Volumetric {
        let Self { lambda, mu, .. } = *self;
        let mut across = -lambda * theta / (lambda + 2.0 * mu);
        let mut shear = 2.0 * mu;
        if self.kind == IsotropicKind::NeoHookean {
            // The residual is convex in the logarithmic stretch, so Newton's method converges.
            for _ in 0..50 {
                shear = 2.0 * mu * (2.0 * across).exp();
                let residual = mu * (2.0 * across).exp_m1() + lambda * (theta + across);
                let step = residual / (shear + lambda);
                across -= step;
                if step.abs() <= 1e-14 * across.abs() {
                    break;
                }
            }
        }
        Volumetric {
            p: lambda * (theta + across),
            modulus: lambda * shear / (lambda + shear),
            across,
        }
    }

    /// `2 mu` times the strain, plus `p I`: the stress of the linear law, and the second
    /// Piola-Kirchhoff stress of St Venant-Kirchhoff.
    #[inline(always)]
    fn hooke<const D: usize>(&self, h: &Matrix<D>, p: f64) -> Matrix<D> {
        self.twice_strain(h) * self.mu + Matrix::from_diagonal_element(p)
    }

    #[inline(always)]
    fn twice_strain<const D: usize>(&self, h: &Matrix<D>) -> Matrix<D> {
        let ht = h.transpose();
        match self.kind {
            IsotropicKind::Linear => h + ht,
            IsotropicKind::StVenantKirchhoff => h + ht + ht * h,
            IsotropicKind::NeoHookean => h + ht + h * ht,
        }
    }

    /// The first Piola-Kirchhoff stress.
    #[inline(always)]
    pub(crate) fn stress<const D: usize>(&self, h: &Matrix<D>, theta: f64) -> Matrix<D> {
        let s = self.hooke(h, self.volumetric(theta).p);
        match self.kind {
            IsotropicKind::Linear => s,
            IsotropicKind::StVenantKirchhoff => s + h * s,
            IsotropicKind::NeoHookean => s * self.dilatation_gradient(h),
        }
    }

    #[inline]
    pub(crate) fn tangent<const D: usize>(&self, h: &Matrix<D>, theta: f64) -> Tangent<D> {
        let Volumetric { p, modulus, .. } = self.volumetric(theta);
        let (t, mu) = (self.dilatation_gradient(h), self.mu);
        let (right, left, swap) = match self.kind {
            IsotropicKind::Linear => (Matrix::from_diagonal_element(mu), Matrix::zeros(), mu),
            IsotropicKind::StVenantKirchhoff => (self.hooke(h, p), t * t.transpose() * mu, mu),
            IsotropicKind::NeoHookean => {
                (Matrix::from_diagonal_element(mu), Matrix::zeros(), mu - p)
            }
        };
        Tangent {
            right,
            left,
            t,
            swap,
            lambda: modulus,
        }
    }

    /// Energy per undeformed volume.
    pub(crate) fn energy<const D: usize>(&self, h: &Matrix<D>, theta: f64) -> f64 {
        let Volumetric { p, across, .. } = self.volumetric(theta);
        let strain = self.twice_strain(h) / 2.0;
        let shear = match self.kind {
            IsotropicKind::Linear | IsotropicKind::StVenantKirchhoff => {
                strain.norm_squared() + across * across
            }
            IsotropicKind::NeoHookean => {
                strain.trace() - self.dilatation(h) + (2.0 * across).exp_m1() / 2.0 - across
            }
        };
        self.mu * shear + 0.5 * p * (theta + across)
    }

    /// The Cauchy stress, with its component across the plane in 2D.
    pub(crate) fn cauchy<const D: usize>(&self, h: &Matrix<D>, theta: f64) -> Matrix3<f64> {
        let Volumetric { p, across, .. } = self.volumetric(theta);
        let (f, stretch) = match self.kind {
            IsotropicKind::Linear => (Matrix::identity(), 1.0),
            IsotropicKind::StVenantKirchhoff => {
                (Matrix::identity() + h, (1.0 + 2.0 * across).sqrt())
            }
            IsotropicKind::NeoHookean => (Matrix::identity() + h, across.exp()),
        };
        let kirchhoff = self.stress(h, theta) * f.transpose();
        let normal = if self.plane_stress { 0.0 } else { p };
        let full = Matrix3::from_fn(|i, j| match (i < D && j < D, i == j) {
            (true, _) => kirchhoff[(i, j)],
            (false, true) => normal,
            (false, false) => 0.0,
        });
        full / (determinant(&f) * stretch)
    }
}

/// `W_mu` of the neo-Hookean law, `mu (tr E - ln J)`, arranged so that no digits cancel in the stress.
fn neo_hookean(mu: f64, strain: &Voigt) -> Response {
    let squared = SquaredVolume::of(strain);
    let (x, slope) = (squared.change, 0.5 / (1.0 + squared.change));
    // I - C^-1 = C^-1 2 E
    let stress = stress_tensor(&squared.gradient) * volume::doubled(strain) * (mu * slope);
    Response {
        energy: mu * (x - x.ln_1p() - squared.nonlinear) / 2.0,
        stress: COMPONENTS.map(|at| stress[at]).into(),
        tangent: squared.tangent(-mu * slope, 2.0 * mu * slope * slope),
    }
}

/// Hooke's law is split into its deviator and its bulk modulus here, as relaxation needs it.
impl Law for Isotropic {
    fn shear(&self, strain: &Voigt, _: Order) -> Response {
        if !self.is_linear() {
            return neo_hookean(self.mu, strain);
        }
        let tangent = Matrix6::from_fn(|i, j| match (i == j, i < 3 && j < 3) {
            (true, true) => self.mu * 4.0 / 3.0,
            (false, true) => self.mu * -2.0 / 3.0,
            (true, false) => self.mu,
            (false, false) => 0.0,
        });
        let stress = tangent * strain;
        Response {
            energy: stress.dot(strain) / 2.0,
            stress,
            tangent,
        }
    }

    fn dilatation(&self, strain: &Voigt) -> Response {
        match self.is_linear() {
            true => trace(strain),
            false => volume::change(strain),
        }
    }

    fn bulk(&self, theta: f64) -> Bulk {
        if self.is_linear() {
            return quadratic(self.lambda + self.mu * 2.0 / 3.0, theta);
        }
        let (log, j) = (theta.ln_1p(), 1.0 + theta);
        Bulk {
            energy: self.lambda * log * log / 2.0,
            pressure: self.lambda * log / j,
            modulus: self.lambda * (1.0 - log) / (j * j),
        }
    }

    fn is_linear(&self) -> bool {
        self.kind != IsotropicKind::NeoHookean
    }

    fn closed_form(&self) -> Option<Isotropic> {
        Some(*self)
    }
}
