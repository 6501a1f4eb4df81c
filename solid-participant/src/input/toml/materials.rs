//! The `[[material]]` tables.

use glissade_formats::toml::{NonNegative, Positive};
use glissade_formats::{Expression, InputError};
use nalgebra::Vector3;
use schemars::JsonSchema;
use serde::Deserialize;

use super::components;
use super::conditions::Conditions;
use crate::input::names::Names;
use crate::material::{
    Active, Axes, EngineeringConstants, Fibre, Holzapfel, Isotropic, IsotropicKind, Law, Material,
    MooneyRivlin, Ogden, OgdenTerm, Orthotropic, Prony, PronyTerm, Rubber, Yeoh, triad,
};

/// The default bulk modulus over the stiffness in shear: a Poisson's ratio of 0.4995, as of rubber.
const BULK_RATIO: f64 = 1000.0;

/// A material. Its `model` says which of the constants it takes.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Material")]
pub(super) struct MaterialKeys {
    /// The groups of elements that are made of it. Default: all elements.
    pub on: Option<Names>,
    /// The stress-strain law.
    model: MaterialModel,
    /// Young's modulus, in Pa.
    youngs_modulus: Option<Positive>,
    /// Poisson's ratio, above -1 and below 0.5.
    poisson_ratio: Option<f64>,
    /// In kg/m³. Inertia and gravity need it.
    pub density: Option<Positive>,
    /// The factor on I1 - 3, in Pa.
    c10: Option<f64>,
    /// The factor on I2 - 3, in Pa.
    c01: Option<f64>,
    /// The factor on (I1 - 3)², in Pa. Default: 0.
    c20: Option<f64>,
    /// The factor on (I1 - 3)³, in Pa. Default: 0.
    c30: Option<f64>,
    /// Ogden's moduli, in Pa. Their sum is the shear modulus.
    mu: Option<Vec<f64>>,
    /// Ogden's exponents, one for each modulus.
    alpha: Option<Vec<f64>>,
    /// The stiffness of each family of fibres, in Pa.
    k1: Option<Positive>,
    /// How fast the fibres stiffen.
    k2: Option<Positive>,
    /// The fibres' kappa: from 0 if they are parallel to 1/3 if they have no direction. Default: 0.
    dispersion: Option<NonNegative>,
    /// Of a nearly incompressible law, in Pa. Default: 1000 times the shear modulus or `k1`,
    /// whichever is larger.
    bulk_modulus: Option<Positive>,
    /// Along the axes 1, 2 and 3, in Pa.
    youngs_moduli: Option<[Positive; 3]>,
    /// For the axes 12, 13 and 23: the contraction along the second under a stress along the first.
    poisson_ratios: Option<[f64; 3]>,
    /// For the axes 12, 13 and 23, in Pa.
    shear_moduli: Option<[Positive; 3]>,
    /// The direction of the material's first axis, as expressions in x, y and z. Default: along x.
    first_axis: Option<Vec<Expression>>,
    /// A direction on the side of its second axis. Default: across the first and z. In a shell, the
    /// second axis lies in the surface.
    second_axis: Option<Vec<Expression>>,
    /// The angle of each family of fibres from the first axis towards the second, in degrees.
    /// Default: `[0]`.
    fibre_angles: Option<Vec<f64>>,
    /// A tension along each family of fibres, as a second Piola-Kirchhoff stress in Pa.
    active_stress: Option<Expression>,
    /// Makes the material viscoelastic. The other constants are then the instantaneous ones.
    #[serde(default)]
    prony: Vec<PronyKeys>,
}

/// One term of a Prony series.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "PronyTerm")]
struct PronyKeys {
    /// The share of the stiffness in shear that relaxes. Default: 0.
    shear: Option<NonNegative>,
    /// The share of the bulk modulus that relaxes. Default: 0.
    bulk: Option<NonNegative>,
    /// The time of relaxation, in s.
    time: Positive,
}

#[derive(Clone, Copy, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum MaterialModel {
    /// Hooke's law for small displacements. Takes `youngs_modulus` and `poisson_ratio`.
    Linear,
    /// Hooke's law for large rotations and small strains. Takes the same.
    StVenantKirchhoff,
    /// For large strains. Takes the same.
    NeoHookean,
    /// Rubber. Takes `c10` and `c01`.
    MooneyRivlin,
    /// Rubber that stiffens. Takes `c10`, `c20` and `c30`.
    Yeoh,
    /// Rubber and soft tissue. Takes `mu` and `alpha`.
    Ogden,
    /// Tissue with fibres. Takes `c10`, `k1`, `k2` and `dispersion`.
    HolzapfelGasserOgden,
    /// For large rotations and small strains. Takes `youngs_moduli`, `poisson_ratios` and
    /// `shear_moduli`.
    Orthotropic,
}

impl MaterialModel {
    fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Linear | Self::StVenantKirchhoff | Self::NeoHookean => {
                &["youngs_modulus", "poisson_ratio"]
            }
            Self::MooneyRivlin => &["c10", "c01", "bulk_modulus"],
            Self::Yeoh => &["c10", "c20", "c30", "bulk_modulus"],
            Self::Ogden => &["mu", "alpha", "bulk_modulus"],
            Self::HolzapfelGasserOgden => &[
                "c10",
                "k1",
                "k2",
                "dispersion",
                "bulk_modulus",
                "fibre_angles",
                "first_axis",
                "second_axis",
            ],
            Self::Orthotropic => &[
                "youngs_moduli",
                "poisson_ratios",
                "shear_moduli",
                "first_axis",
                "second_axis",
            ],
        }
    }
}

/// One table, and where it stands.
pub(super) struct MaterialTable<'a> {
    pub keys: &'a MaterialKeys,
    pub name: &'a str,
    pub conditions: &'a Conditions<'a>,
}

impl MaterialTable<'_> {
    fn error(&self, key: &str, cause: &str, remedy: &str) -> InputError {
        let key = format!("{}.{key}", self.name);
        self.conditions
            .file
            .error_at_key(&key, cause)
            .remedy(remedy)
    }

    fn need<T: Clone>(&self, key: &str, value: &Option<T>) -> Result<T, InputError> {
        value
            .clone()
            .ok_or_else(|| self.error("model", &format!("this model needs `{key}`"), "add it"))
    }

    fn refuse_idle_keys(&self) -> Result<(), InputError> {
        macro_rules! given {
            ($($key:ident),*) => { [$((stringify!($key), self.keys.$key.is_some())),*] };
        }
        let (own, is_active) = (self.keys.model.keys(), self.keys.active_stress.is_some());
        let constants = given!(
            youngs_modulus,
            poisson_ratio,
            c10,
            c01,
            c20,
            c30,
            mu,
            alpha,
            k1,
            k2,
            dispersion,
            bulk_modulus,
            youngs_moduli,
            poisson_ratios,
            shear_moduli
        );
        let directions = given!(first_axis, second_axis, fibre_angles)
            .into_iter()
            .filter(|_| !is_active);
        match constants
            .into_iter()
            .chain(directions)
            .find(|(key, given)| *given && !own.contains(key))
        {
            None => Ok(()),
            Some((key, _)) => Err(self.error(
                key,
                &format!("this model has no use for `{key}`"),
                &format!("it takes {}", own.join(", ")),
            )),
        }
    }

    fn fibre_directions(&self) -> Vec<Vector3<f64>> {
        let angles = self.keys.fibre_angles.as_deref().unwrap_or(&[0.0]).iter();
        angles
            .map(|it| Vector3::new(it.to_radians().cos(), it.to_radians().sin(), 0.0))
            .collect()
    }

    fn rubber<W>(&self, isochoric: W, shear_modulus: f64) -> Result<Material, InputError>
    where
        Rubber<W>: Law + 'static,
    {
        if shear_modulus <= 0.0 {
            return Err(self.error(
                "model",
                "these constants give no positive shear modulus",
                "check their signs",
            ));
        }
        let stiffest = shear_modulus.max(self.keys.k1.map_or(0.0, Positive::get));
        let bulk_modulus = self
            .keys
            .bulk_modulus
            .map_or(BULK_RATIO * stiffest, Positive::get);
        Ok(Material::new(Rubber::new(isochoric, bulk_modulus), 0.0))
    }

    fn isotropic(&self, kind: IsotropicKind) -> Result<Material, InputError> {
        let modulus = self
            .need("youngs_modulus", &self.keys.youngs_modulus)?
            .get();
        let ratio = self.need("poisson_ratio", &self.keys.poisson_ratio)?;
        if ratio <= -1.0 || ratio >= 0.5 {
            let remedy = "give a number above -1 and below 0.5; 0.499 is as good as incompressible";
            return Err(self.error(
                "poisson_ratio",
                "no elastic solid has this Poisson's ratio",
                remedy,
            ));
        }
        Ok(Material::new(Isotropic::new(kind, modulus, ratio), 0.0))
    }

    fn elastic(&self) -> Result<Material, InputError> {
        let keys = self.keys;
        match keys.model {
            MaterialModel::Linear => self.isotropic(IsotropicKind::Linear),
            MaterialModel::StVenantKirchhoff => self.isotropic(IsotropicKind::StVenantKirchhoff),
            MaterialModel::NeoHookean => self.isotropic(IsotropicKind::NeoHookean),
            MaterialModel::MooneyRivlin => {
                let (c10, c01) = (self.need("c10", &keys.c10)?, self.need("c01", &keys.c01)?);
                self.rubber(MooneyRivlin { c10, c01 }, 2.0 * (c10 + c01))
            }
            MaterialModel::Yeoh => {
                let c10 = self.need("c10", &keys.c10)?;
                self.rubber(
                    Yeoh([c10, keys.c20.unwrap_or(0.0), keys.c30.unwrap_or(0.0)]),
                    2.0 * c10,
                )
            }
            MaterialModel::Ogden => {
                let (mu, alpha) = (self.need("mu", &keys.mu)?, self.need("alpha", &keys.alpha)?);
                if mu.len() != alpha.len() || alpha.contains(&0.0) {
                    return Err(self.error(
                        "alpha",
                        "these exponents do not fit `mu`",
                        "give one for each modulus, and none of 0",
                    ));
                }
                let terms = mu
                    .iter()
                    .zip(alpha)
                    .map(|(&mu, alpha)| OgdenTerm { mu, alpha });
                self.rubber(Ogden(terms.collect()), mu.iter().sum())
            }
            MaterialModel::HolzapfelGasserOgden => {
                let (k1, k2) = (
                    self.need("k1", &keys.k1)?.get(),
                    self.need("k2", &keys.k2)?.get(),
                );
                let (c10, dispersion) = (
                    self.need("c10", &keys.c10)?,
                    keys.dispersion.map_or(0.0, NonNegative::get),
                );
                if dispersion > 1.0 / 3.0 {
                    return Err(self.error(
                        "dispersion",
                        "fibres cannot be this dispersed",
                        "give a number from 0 to 1/3",
                    ));
                }
                let fibres = self.fibre_directions().into_iter().map(|direction| Fibre {
                    direction,
                    k1,
                    k2,
                });
                self.rubber(
                    Holzapfel {
                        c10,
                        dispersion,
                        fibres: fibres.collect(),
                    },
                    2.0 * c10,
                )
            }
            MaterialModel::Orthotropic => {
                let constants = EngineeringConstants {
                    youngs_moduli: self
                        .need("youngs_moduli", &keys.youngs_moduli)?
                        .map(Positive::get),
                    poisson_ratios: self.need("poisson_ratios", &keys.poisson_ratios)?,
                    shear_moduli: self
                        .need("shear_moduli", &keys.shear_moduli)?
                        .map(Positive::get),
                };
                let remedy = "each must be below the root of the ratio of its two moduli, and well below if all are large";
                let law = Orthotropic::from_constants(&constants).ok_or_else(|| {
                    self.error("poisson_ratios", "no stable solid has these ratios", remedy)
                })?;
                Ok(Material::new(law, 0.0))
            }
        }
    }

    fn axes(&self) -> Result<Axes, InputError> {
        let Conditions { file, mesh, .. } = self.conditions;
        let direction = |key: &str, given: &Option<Vec<Expression>>| {
            let Some(given) = given else { return Ok(None) };
            let parts = components(
                file,
                &format!("{}.{key}", self.name),
                given,
                mesh.dimension(),
            )?
            .to_vec();
            if parts.iter().any(Expression::depends_on_time) {
                return Err(self.error(
                    key,
                    "an axis cannot depend on t",
                    "give it in the undeformed body, with which it turns",
                ));
            }
            Ok(Some(move |x: &[f64; 3]| {
                Vector3::from_fn(|i, _| parts.get(i).map_or(0.0, |it| it.eval(x, 0.0)))
            }))
        };
        let (first, second) = (
            direction("first_axis", &self.keys.first_axis)?,
            direction("second_axis", &self.keys.second_axis)?,
        );
        Ok(Axes::new(move |x| {
            let along = first.as_ref().map_or(Vector3::x(), |it| it(x));
            let across = || {
                Vector3::z()
                    .cross(&along)
                    .try_normalize(0.0)
                    .unwrap_or(Vector3::x())
            };
            triad(along, second.as_ref().map_or_else(across, |it| it(x)))
        }))
    }

    pub(super) fn material(&self) -> Result<Material, InputError> {
        self.refuse_idle_keys()?;
        let share = |value: Option<NonNegative>| value.map_or(0.0, NonNegative::get);
        let term = |it: &PronyKeys| PronyTerm {
            shear: share(it.shear),
            bulk: share(it.bulk),
            time: it.time.get(),
        };
        let terms: Vec<_> = self.keys.prony.iter().map(term).collect();
        let total = |part: fn(&PronyTerm) -> f64| terms.iter().map(part).sum::<f64>();
        if total(|it| it.shear).max(total(|it| it.bulk)) >= 1.0 {
            return Err(self.error(
                "prony",
                "the material would relax to no stiffness at all",
                "keep the sum of the shares below 1",
            ));
        }
        let active = |it| Active::new(self.conditions.field(it), &self.fibre_directions());
        Ok(Material {
            density: self.keys.density.map_or(0.0, Positive::get),
            axes: self.axes()?,
            prony: Prony(terms),
            active: self.keys.active_stress.as_ref().map(active),
            ..self.elastic()?
        })
    }
}
