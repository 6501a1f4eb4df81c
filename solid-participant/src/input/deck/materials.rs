//! `*MATERIAL`, and the cards that belong to it.

use std::collections::BTreeMap;

use glissade_formats::InputError;
use nalgebra::{Matrix6, Vector3};

use super::card::{Card, Line};
use crate::material::{
    EngineeringConstants, Fibre, Holzapfel, Isotropic, IsotropicKind, Material, MooneyRivlin,
    Ogden, OgdenTerm, Orthotropic, Polynomial, Rubber, Yeoh,
};

const ONE_TEMPERATURE: &str = "properties cannot depend on temperature: keep one set of constants";
/// How many constants a line of data holds.
const PER_LINE: usize = 8;
/// CalculiX replaces a `D_i` below this by `(DEFAULT_COMPLIANCE / shear modulus)^i`.
const NO_COMPLIANCE: f64 = 1e-10;
const DEFAULT_COMPLIANCE: f64 = 0.1;
/// By how much the squares of direction cosines may exceed 1, if they are given to three digits.
const ROUNDED_COSINES: f64 = 2e-3;

pub(super) struct Properties<'a> {
    pub name: Line<'a>,
    /// Without its density.
    pub material: Option<Material>,
    pub density: f64,
    is_damped: bool,
}

pub(super) struct Materials<'a> {
    pub named: BTreeMap<String, Properties<'a>>,
    /// Rayleigh's factors on the mass and on the stiffness, which CalculiX has once for all materials.
    pub damping: [f64; 2],
}

impl<'a> Materials<'a> {
    pub(super) fn read(cards: &[Card<'a>]) -> Result<Self, InputError> {
        let (mut materials, mut damping, mut dampings) =
            (Vec::<Properties>::new(), [0.0; 2], Vec::new());
        for card in cards {
            let keyword = card.keyword.as_str();
            if keyword == "MATERIAL" {
                card.allow(&["NAME"])?;
                materials.push(Properties {
                    name: card.require("NAME")?,
                    material: None,
                    density: 0.0,
                    is_damped: false,
                });
            }
            if ![
                "ELASTIC",
                "HYPERELASTIC",
                "USERMATERIAL",
                "DENSITY",
                "DAMPING",
            ]
            .contains(&keyword)
            {
                continue;
            }
            let Some(last) = materials.last_mut() else {
                return Err(card
                    .line
                    .error(format!("{} belongs to no material", card.title()))
                    .remedy("put it after *MATERIAL"));
            };
            match keyword {
                "ELASTIC" => last.material = Some(elastic(card)?),
                "HYPERELASTIC" => last.material = Some(hyperelastic(card)?),
                "USERMATERIAL" => last.material = Some(fibres(card, last.name)?),
                "DENSITY" => last.density = density(card)?,
                _ => {
                    read_damping(card, &mut damping)?;
                    last.is_damped = true;
                    dampings.push((card, damping));
                }
            }
        }
        let is_uneven =
            materials.iter().any(|it| !it.is_damped) || dampings.iter().any(|it| it.1 != damping);
        if let Some((card, _)) = dampings.last().filter(|_| is_uneven) {
            card.warn(
                card.line
                    .error("this damping holds for all materials, as in CalculiX"),
            );
        }
        let mut named = BTreeMap::new();
        for material in materials {
            let name = material.name;
            if named.insert(name.name(), material).is_some() {
                return Err(name
                    .error(format!("the material `{}` is defined twice", name.text))
                    .remedy("rename or remove one"));
            }
        }
        Ok(Self { named, damping })
    }
}

fn read_damping(card: &Card, damping: &mut [f64; 2]) -> Result<(), InputError> {
    card.allow(&["ALPHA", "BETA", "STRUCTURAL"])?;
    if let Some(value) = card.get("STRUCTURAL") {
        card.warn(value.error("structural damping does nothing in a step in time, as in CalculiX"));
    }
    for (factor, name) in damping.iter_mut().zip(["ALPHA", "BETA"]) {
        *factor = card
            .get(name)
            .map_or(Ok(*factor), |value| value.not_negative("the damping"))?;
    }
    Ok(())
}

fn density(card: &Card) -> Result<f64, InputError> {
    card.allow(&[])?;
    card.only_line(ONE_TEMPERATURE)?;
    let [density, temperature] = card.first_line()?.at_most("density, temperature")?;
    density.refuse_decimal_comma(&temperature)?;
    temperature.number()?;
    density.not_negative("the density")
}

/// `count` constants, eight to a line. A temperature may follow them.
fn constants(card: &Card, count: usize) -> Result<Vec<f64>, InputError> {
    card.first_line()?;
    if let Some(extra) = card.data.get(count / PER_LINE + 1) {
        return Err(extra
            .error(format!("{} has {count} constants here", card.title()))
            .remedy(ONE_TEMPERATURE));
    } else if card.data.len() < count.div_ceil(PER_LINE) {
        return Err(card
            .line
            .error(format!("{} needs {count} constants here", card.title()))
            .remedy("give eight to a line"));
    }
    let mut values = Vec::new();
    for line in &card.data {
        values.extend(line.numbers::<PER_LINE>("eight constants")?);
        if let Some(extra) = line.fields().nth(count + 1 + PER_LINE - values.len()) {
            return Err(extra
                .error(format!(
                    "the line has more than {count} constants and a temperature"
                ))
                .remedy("a decimal comma splits a number in two; write a point"));
        }
    }
    values.truncate(count);
    Ok(values)
}

fn elastic(card: &Card) -> Result<Material, InputError> {
    card.allow(&["TYPE"])?;
    let kinds = [
        "ISO",
        "ISOTROPIC",
        "ORTHO",
        "ORTHOTROPIC",
        "ENGINEERING CONSTANTS",
        "ANISO",
        "ANISOTROPIC",
    ];
    // CalculiX orders the shear components 12, 13, 23, and gives the upper triangle by columns.
    let stiffness = |entries: &mut dyn Iterator<Item = (usize, usize)>, values: Vec<f64>| {
        let (mut matrix, place) = (Matrix6::zeros(), [0, 1, 2, 3, 5, 4]);
        for ((i, j), value) in entries.zip(values) {
            (matrix[(place[i], place[j])], matrix[(place[j], place[i])]) = (value, value);
        }
        Orthotropic::new(matrix)
    };
    let mut triangle = (0..6).flat_map(|j| (0..=j).map(move |i| (i, j)));
    let law = match card.choice("TYPE", &kinds)? {
        None | Some("ISO" | "ISOTROPIC") => return isotropic(card),
        Some("ORTHO" | "ORTHOTROPIC") => stiffness(
            &mut triangle.filter(|&(i, j)| j < 3 || i == j),
            constants(card, 9)?,
        ),
        Some("ANISO" | "ANISOTROPIC") => stiffness(&mut triangle, constants(card, 21)?),
        Some(_) => {
            let c = constants(card, 9)?;
            let [youngs_moduli, poisson_ratios, shear_moduli] =
                [0, 3, 6].map(|i| [c[i], c[i + 1], c[i + 2]]);
            Orthotropic::from_constants(&EngineeringConstants {
                youngs_moduli,
                poisson_ratios,
                shear_moduli,
            })
        }
    };
    law.map(|law| Material::new(law, 0.0))
        .ok_or_else(|| unstable(card))
}

fn unstable(card: &Card) -> InputError {
    let line = card.data.first().unwrap_or(&card.line);
    line.error("no stable solid has these constants")
        .remedy("check their order, and that every modulus is positive")
}

fn isotropic(card: &Card) -> Result<Material, InputError> {
    card.only_line(ONE_TEMPERATURE)?;
    let [modulus, ratio, temperature] = card
        .first_line()?
        .at_most("Young's modulus, Poisson's ratio, temperature")?;
    ratio.refuse_decimal_comma(&temperature)?;
    match [modulus.number()?, ratio.number()?, temperature.number()?] {
        [..=0.0, ..] => Err(modulus
            .error("Young's modulus is not positive")
            .remedy("give it in the deck's units")),
        [_, ..=-1.0 | 0.5.., _] => Err(ratio
            .error("no elastic solid has this Poisson's ratio")
            .remedy("give a number above -1 and below 0.5")),
        [modulus, ratio, _] => Ok(Material::new(
            Isotropic::new(IsotropicKind::StVenantKirchhoff, modulus, ratio),
            0.0,
        )),
    }
}

/// `1 / D_i` for the given `D_i`, with CalculiX's defaults.
fn volumetric(card: &Card, shear_modulus: f64, given: &[f64]) -> Result<[f64; 3], InputError> {
    if shear_modulus <= 0.0 || given.iter().any(|&d| d < 0.0) {
        return Err(unstable(card));
    }
    let mut inverses = [0.0; 3];
    for ((inverse, &d), i) in inverses.iter_mut().zip(given).zip(1..) {
        let default = (DEFAULT_COMPLIANCE / shear_modulus).powi(i);
        if d < NO_COMPLIANCE {
            let cause =
                format!("D{i} is below {NO_COMPLIANCE:e}, so it is {default:.3e}, as in CalculiX");
            card.warn(card.line.error(cause));
        }
        *inverse = if d < NO_COMPLIANCE { default } else { d }.recip();
    }
    Ok(inverses)
}

fn hyperelastic(card: &Card) -> Result<Material, InputError> {
    const LAWS: [&str; 7] = [
        "NEOHOOKE",
        "NEOHOOKEAN",
        "MOONEY-RIVLIN",
        "YEOH",
        "OGDEN",
        "REDUCEDPOLYNOMIAL",
        "POLYNOMIAL",
    ];
    if let Some(other) = ["ARRUDA-BOYCE", "VANDERWAALS", "MARLOW"]
        .into_iter()
        .find(|it| card.get(it).is_some())
    {
        return Err(card
            .line
            .error(format!("the law {other} is not supported"))
            .remedy(format!("the laws are {}", LAWS[1..].join(", "))));
    }
    card.allow(&[&LAWS[..], &["N"]].concat())?;
    let law = LAWS
        .into_iter()
        .find(|law| card.get(law).is_some())
        .unwrap_or("POLYNOMIAL");
    let order = match (law, card.choice("N", &["1", "2", "3"])?) {
        ("YEOH", _) => 3,
        ("OGDEN" | "REDUCEDPOLYNOMIAL" | "POLYNOMIAL", Some(n)) => n.parse().unwrap_or(1),
        _ => 1,
    };
    let count = match law {
        "MOONEY-RIVLIN" | "POLYNOMIAL" => order * (order + 3) / 2,
        "OGDEN" => 2 * order,
        _ => order,
    };
    let values = constants(card, count + order)?;
    let (c, d) = values.split_at(count);
    Ok(match law {
        "OGDEN" => {
            let terms: Vec<_> = c
                .chunks(2)
                .map(|it| OgdenTerm {
                    mu: it[0],
                    alpha: it[1],
                })
                .collect();
            if terms.iter().any(|term| term.alpha == 0.0) {
                return Err(unstable(card));
            }
            let volumetric = volumetric(card, terms.iter().map(|term| term.mu).sum(), d)?;
            Material::new(
                Rubber {
                    isochoric: Ogden(terms),
                    volumetric,
                },
                0.0,
            )
        }
        "MOONEY-RIVLIN" | "POLYNOMIAL" => {
            let volumetric = volumetric(card, 2.0 * (c[0] + c[1]), d)?;
            match *c {
                [c10, c01] => Material::new(
                    Rubber {
                        isochoric: MooneyRivlin { c10, c01 },
                        volumetric,
                    },
                    0.0,
                ),
                _ => Material::new(
                    Rubber {
                        isochoric: Polynomial(c.to_vec()),
                        volumetric,
                    },
                    0.0,
                ),
            }
        }
        _ => {
            let isochoric = Yeoh([0, 1, 2].map(|i| c.get(i).copied().unwrap_or(0.0)));
            Material::new(
                Rubber {
                    isochoric,
                    volumetric: volumetric(card, 2.0 * c[0], d)?,
                },
                0.0,
            )
        }
    })
}

/// CalculiX's own user material: Holzapfel's law, with up to four families of fibres.
fn fibres(card: &Card, name: Line) -> Result<Material, InputError> {
    card.allow(&["CONSTANTS", "TYPE"])?;
    card.choice("TYPE", &["MECHANICAL"])?;
    if !name.name().starts_with("ELASTIC_FIBER") {
        let error = card.line.error(format!(
            "the user material `{}` is not supported",
            name.text
        ));
        return Err(error.remedy("only a material whose name begins with ELASTIC_FIBER is"));
    }
    card.require("CONSTANTS")?;
    let count = card.choice("CONSTANTS", &["6", "10", "14", "18"])?;
    let values = constants(card, count.and_then(|n| n.parse().ok()).unwrap_or(6))?;
    let fibre = |c: &[f64]| {
        let rest = 1.0 - c[0] * c[0] - c[1] * c[1];
        let direction = Vector3::new(c[0], c[1], rest.max(0.0).sqrt()).normalize();
        let is_valid = rest > -ROUNDED_COSINES && c[2] >= 0.0 && c[3] >= 0.0;
        // The energy has a limit for a vanishing k2, which this gives to rounding.
        is_valid.then_some(Fibre {
            direction,
            k1: c[2],
            k2: c[3].max(f64::EPSILON),
        })
    };
    let fibres = values[2..]
        .chunks(4)
        .map(fibre)
        .collect::<Option<_>>()
        .ok_or_else(|| {
            let error = card.line.error(
                "a fibre's direction cosines exceed a unit vector, or its constants are negative",
            );
            error.remedy("give c10 and D1, and for each fibre: x and y of its direction, k1, k2")
        })?;
    let isochoric = Holzapfel {
        c10: values[0],
        dispersion: 0.0,
        fibres,
    };
    let volumetric = volumetric(card, 2.0 * values[0], &values[1..2])?;
    Ok(Material::new(
        Rubber {
            isochoric,
            volumetric,
        },
        0.0,
    ))
}
