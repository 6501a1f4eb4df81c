//! The `[[zone]]` entries: where the particles are finer.

use glissade_formats::InputError;
use glissade_formats::toml::{Positive, Spanned};
use glissade_geometry::Aabb;
use schemars::JsonSchema;
use serde::Deserialize;

use super::schema::{Point, Root};
use super::values::Values;
use crate::physics::boundaries::{Method, Wall};
use crate::physics::model::Model;
use crate::physics::zone::{self, Place};

/// The most lattice points that the domain's box would have at the finest spacing. Cells of the sort
/// are numbered in 32 bits, and one holds four.
const MOST_POINTS: f64 = 1e10;

/// A zone is warned of if it is thinner than this many of its own spacings: the kernel's radius, and
/// the depth over which a wall's load goes over to it.
const THINNEST: f64 = 5.0;

/// A part of the domain with finer particles and a shorter time step. It has either `box`, or `walls`
/// and `distance`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Zone {
    #[serde(rename = "box")]
    cuboid: Option<ZoneBox>,
    /// The names of walls. The zone follows them as they move.
    walls: Option<Vec<Spanned<String>>>,
    /// How far the zone reaches from `walls`.
    distance: Option<Positive>,
    /// How often `spacing` is halved. Each level is wrapped in the one before it. Default: 1.
    level: Option<u32>,
}

/// An axis-aligned box, which may reach beyond the domain.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct ZoneBox {
    /// The lowest corner.
    min: Point,
    /// The highest corner.
    max: Point,
}

pub(super) fn build<const D: usize>(
    values: &Values<D>,
    root: &Root,
    model: &Model<D>,
    walls: &[Wall<D>],
    warnings: &mut Vec<String>,
) -> Result<Vec<zone::Zone<D>>, InputError> {
    let mut zones: Vec<zone::Zone<D>> = Vec::new();
    for (index, entry) in root.zone.iter().enumerate() {
        let error =
            |key: &str, cause: &str| values.0.error_at_key(&format!("zone.{index}{key}"), cause);
        if !model.has_consistent_pressure() || walls.iter().any(|it| it.method == Method::Adami) {
            return Err(error(
                "",
                "zones need the default `scheme` and `pressure_force`, and sliding walls",
            )
            .remedy("remove those settings and `method = \"adami\"`, or the zones"));
        }
        let level = entry.level.unwrap_or(1);
        let halvings = 2_f64.powf(level.into());
        if level == 0 {
            return Err(error(".level", "level 0 is the domain itself")
                .remedy("give 1 for half the spacing"));
        }
        if (model.domain.counts(model.h).add_scalar(8.0) * halvings).product() > MOST_POINTS {
            let cause = format!(
                "this makes the spacing {:.3e}, which is too fine for so large a domain",
                model.h / halvings
            );
            return Err(error(".level", &cause).remedy("give a lower level, or a larger `spacing`"));
        }
        let (place, key, thickness) = match (&entry.cuboid, &entry.walls, entry.distance) {
            (Some(cuboid), None, None) => {
                let own = Aabb {
                    min: values.point(&cuboid.min)?,
                    max: values.point(&cuboid.max)?,
                };
                let bounds = &model.domain.bounds;
                let inside = Aabb {
                    min: own.min.sup(&bounds.min),
                    max: own.max.inf(&bounds.max),
                };
                if own.size().min() <= 0.0 {
                    return Err(error(".box", "this box is empty")
                        .remedy("make `max` larger than `min` along every axis"));
                }
                if inside.size().min() <= 0.0 {
                    return Err(error(".box", "this box lies outside the domain")
                        .remedy("move it to where the fluid is"));
                }
                (
                    Place::Box([inside.min, inside.max]),
                    ".box",
                    inside.size().min(),
                )
            }
            (None, Some(names), Some(distance)) if !names.is_empty() => {
                let is_named = |wall: &Wall<D>| names.iter().any(|name| **name == wall.name);
                let known = || walls.iter().map(|wall| &wall.name);
                if let Some(place) = names
                    .iter()
                    .position(|name| known().all(|it| *it != **name))
                {
                    let name: &String = &names[place];
                    return Err(error(
                        &format!(".walls.{place}"),
                        &format!("there is no wall `{name}`"),
                    )
                    .suggest(name, known()));
                }
                let place = Place::NearWalls {
                    walls: (0..walls.len())
                        .filter(|&it| is_named(&walls[it]))
                        .collect(),
                    distance: distance.get().min(2.0 * model.domain.bounds.size().norm()),
                };
                (place, ".distance", distance.get())
            }
            _ => {
                return Err(
                    error("", "a zone has either `box`, or `walls` and `distance`")
                        .remedy("write box = { min = [...], max = [...] }")
                        .remedy("or write walls = [\"NAME\"] and a `distance`"),
                );
            }
        };
        let least = THINNEST * model.h / halvings;
        if thickness < least * (1.0 - 1e-2) {
            let cause = format!(
                "this zone is thinner than {THINNEST} of its spacings, so it gains little over the coarser particles"
            );
            warnings.push(
                error(key, &cause)
                    .remedy(format!("make it at least {least:.3e}"))
                    .to_string(),
            );
        }
        let zone = zone::Zone { level, place };
        if zones
            .iter()
            .any(|other| other.level >= level && holds(&other.place, &zone.place))
        {
            let remedy = "give it a higher `level` than the zone around it";
            warnings.push(
                error(
                    key,
                    "this zone lies in another that is as fine, and changes nothing",
                )
                .remedy(remedy)
                .to_string(),
            );
        }
        zones.push(zone);
    }
    Ok(zones)
}

/// Whether `outer` holds all of `inner`, as far as that is plain to see.
fn holds<const D: usize>(outer: &Place<D>, inner: &Place<D>) -> bool {
    match (outer, inner) {
        (Place::Box(outer), Place::Box(inner)) => outer[0] <= inner[0] && inner[1] <= outer[1],
        (
            Place::NearWalls { walls, distance },
            Place::NearWalls {
                walls: own,
                distance: near,
            },
        ) => near <= distance && own.iter().all(|it| walls.contains(it)),
        _ => false,
    }
}
