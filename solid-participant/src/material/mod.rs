//! Materials.
//!
//! A [`Law`] is a strain energy, `W = W_shear(E) + U(theta(E))`, in the Green-Lagrange strain `E`
//! along the material's own axes. The dilatation `theta` is kept apart so that an element can
//! project it onto a coarser space, and does not lock. A [`Material`] adds what any law can have:
//! axes, relaxation with its history variables, and an active stress.

mod active;
mod axes;
mod holzapfel;
mod isotropic;
mod mooney_rivlin;
mod ogden;
mod orthotropic;
mod point;
mod polynomial;
mod prony;
mod rubber;
pub(crate) mod strain;
mod volume;
mod yeoh;

use std::fmt::Debug;
use std::sync::Arc;

pub(crate) use self::active::Active;
pub(crate) use self::axes::{Axes, triad};
pub(crate) use self::holzapfel::{Fibre, Holzapfel};
pub(crate) use self::isotropic::{Isotropic, IsotropicKind};
pub(crate) use self::mooney_rivlin::MooneyRivlin;
pub(crate) use self::ogden::{Ogden, OgdenTerm};
pub(crate) use self::orthotropic::{EngineeringConstants, Orthotropic};
pub(crate) use self::point::{Instant, MaterialPoint};
pub(crate) use self::polynomial::Polynomial;
pub(crate) use self::prony::{Prony, PronyTerm};
pub(crate) use self::rubber::Rubber;
pub(crate) use self::strain::{Order, Response, Voigt};
pub(crate) use self::yeoh::Yeoh;

/// `U(theta)` with its first two derivatives.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Bulk {
    pub energy: f64,
    /// Positive in tension.
    pub pressure: f64,
    pub modulus: f64,
}

/// An elastic law. Energies are per undeformed volume.
pub(crate) trait Law: Debug + Send + Sync {
    /// All of the energy but `U`.
    fn shear(&self, strain: &Voigt, order: Order) -> Response;

    /// `theta` in the place of the energy, with its derivatives. By default it is `J - 1`.
    fn dilatation(&self, strain: &Voigt) -> Response {
        volume::change(strain)
    }

    fn bulk(&self, theta: f64) -> Bulk;

    /// Whether the stress is linear in the strain.
    fn is_linear(&self) -> bool {
        false
    }

    /// The same law in a closed form, which solid elements evaluate several times as fast.
    fn closed_form(&self) -> Option<Isotropic> {
        None
    }
}

#[derive(Clone)]
pub(crate) struct Material {
    pub law: Arc<dyn Law>,
    pub density: f64,
    /// Whether displacements are taken as small, even where other materials' are not.
    pub small_strain: bool,
    pub axes: Axes,
    pub prony: Prony,
    pub active: Option<Active>,
}

impl Material {
    pub(crate) fn new(law: impl Law + 'static, density: f64) -> Self {
        let kind = law.closed_form().map(|form| form.kind);
        Self {
            law: Arc::new(law),
            density,
            small_strain: kind == Some(IsotropicKind::Linear),
            axes: Axes::default(),
            prony: Prony::default(),
            active: None,
        }
    }

    /// The closed form of the law, if the material is nothing more than that.
    pub(crate) fn closed_form(&self) -> Option<Isotropic> {
        let is_plain = self.prony.0.is_empty() && self.active.is_none();
        self.law.closed_form().filter(|_| is_plain)
    }

    /// The shear modulus of the unstrained material, averaged over its three planes.
    pub(crate) fn shear_modulus(&self) -> f64 {
        let tangent = self.law.shear(&Voigt::zeros(), Order::Tangent).tangent;
        (3..6).map(|i| tangent[(i, i)]).sum::<f64>() / 3.0
    }

    /// How many times as stiff as in shear the unstrained material is against a change of volume.
    pub(crate) fn incompressibility(&self) -> f64 {
        self.law.bulk(0.0).modulus / self.shear_modulus()
    }
}
