//! Builds the inflows and outflows.

mod keys;
pub(super) mod lids;
mod places;
mod rims;

use glissade_formats::InputError;
use glissade_formats::toml::Spanned;
use glissade_geometry::Vector;

pub(crate) use keys::{Inflow, Outflow};

use super::schema::{self, Root};
use super::values::Values;
use crate::physics::boundaries::{Method, Wall};
use crate::physics::model::{Condition, Model, Opening, Profile, Scheme, Side};
use crate::physics::windkessel::Windkessel;
use places::{Place, Surroundings};

/// A buffer particle names its opening in one byte, and each side may add one for its closed part.
const MOST_OPENINGS: usize = 250;

/// An inflow pulsates if it goes to and fro by this much more than its range, in the run's span.
const PULSATION: f64 = 1.05;

macro_rules! place {
    ($entry:expr, $key:expr) => {
        Place {
            entry: $key,
            side: &$entry.side,
            cap: &$entry.cap,
            rim: &$entry.rim,
            disc: &$entry.disc,
            rectangle: &$entry.rectangle,
        }
    };
}

/// The place and the name of each opening. Inflows come first.
fn places(root: &Root) -> impl Iterator<Item = (Place<'_>, &Option<Spanned<String>>)> {
    let inflows = root
        .inflow
        .iter()
        .enumerate()
        .map(|(k, it)| (place!(it, format!("inflow.{k}")), &it.name));
    inflows.chain(
        root.outflow
            .iter()
            .enumerate()
            .map(|(k, it)| (place!(it, format!("outflow.{k}")), &it.name)),
    )
}

/// The key that places each opening.
pub(super) fn place_keys(root: &Root) -> Vec<&'static str> {
    places(root)
        .map(|(place, _)| place.kind().unwrap_or_default())
        .collect()
}

/// The sides that are open.
pub(super) fn sides<const D: usize>(
    values: &Values<D>,
    root: &Root,
    model: &Model<D>,
) -> Result<Vec<Side>, InputError> {
    let mut used = Vec::new();
    for side in places(root).filter_map(|(place, _)| place.side.as_ref()) {
        values.side(side, &model.domain, &mut used)?;
    }
    Ok(used)
}

/// `walls` are as their files have them, with every rim open.
pub(super) fn build<const D: usize>(
    values: &Values<D>,
    root: &Root,
    model: &Model<D>,
    walls: &[Wall<D>],
) -> Result<Vec<Opening<D>>, InputError> {
    let (file, around) = (
        values.0,
        Surroundings {
            values,
            model,
            entries: &root.wall,
            walls,
        },
    );
    let (mut openings, mut used) = (Vec::<Opening<D>>::new(), Vec::new());
    for (index, (place, name)) in places(root).enumerate() {
        let (aperture, setting) = place.find(&around, &mut used)?;
        let outflow = index.checked_sub(root.inflow.len());
        let name = match (
            name.as_ref().or(place.cap.as_ref()),
            aperture.as_side(),
            outflow,
        ) {
            (Some(name), ..) => name.to_string(),
            (_, Some(side), _) => side.to_string(),
            (_, _, Some(outflow)) => format!("outflow-{}", outflow + 1),
            _ => format!("inflow-{}", index + 1),
        };
        let at_rest = Condition::Velocity(Profile::constant(Vector::zeros()));
        let mut opening = Opening {
            setting,
            ..Opening::new(&name, aperture, at_rest, &model.pitch)
        };
        match outflow {
            None => inflow(
                values,
                &root.inflow[index],
                &place.entry,
                model,
                &mut opening,
            )?,
            Some(outflow) => {
                self::outflow(values, &root.outflow[outflow], &place.entry, &mut opening)?
            }
        }
        if let Some((cause, remedy)) = conflict(&opening, &openings, model, walls) {
            return Err(file.error_at_key(&place.entry, cause).remedy(remedy));
        }
        openings.push(opening);
    }
    Ok(openings)
}

fn conflict<const D: usize>(
    new: &Opening<D>,
    earlier: &[Opening<D>],
    model: &Model<D>,
    walls: &[Wall<D>],
) -> Option<(String, &'static str)> {
    let name = |it: &Opening<D>| it.name.clone().unwrap_or_default();
    let covers = |a: &Opening<D>, b: &Opening<D>| {
        b.aperture.outline().is_some()
            && b.aperture
                .samples(&model.domain.bounds, [16; 2])
                .any(|x| a.aperture.depth(&x).abs() < 0.25 * model.h && a.aperture.spans(&x, 0.0))
    };
    let is_plain = matches!(model.scheme, Scheme::Ale(_))
        && walls.iter().all(|wall| wall.method == Method::Sliding);
    Some(if earlier.len() == MOST_OPENINGS {
        (
            format!("a case can have {MOST_OPENINGS} openings"),
            "join neighbouring ones",
        )
    } else if name(new).trim().is_empty() || earlier.iter().any(|it| it.name == new.name) {
        (
            format!(
                "the name `{}` is empty, or another opening has it",
                name(new)
            ),
            "give each its own `name`",
        )
    } else if let Some(other) = earlier.iter().find(|it| covers(it, new) || covers(new, it)) {
        (
            format!("this overlaps the opening `{}`", name(other)),
            "move them apart; for several on one side, give the side a wall and each its own `disc` or `rectangle`",
        )
    } else if new.aperture.outline().is_some() && !is_plain {
        (
            "with the scheme `paper` or Adami walls, an opening must be a whole `side`".to_owned(),
            "use the default scheme and sliding walls",
        )
    } else {
        return None;
    })
}

fn inflow<const D: usize>(
    values: &Values<D>,
    entry: &Inflow,
    key: &str,
    model: &Model<D>,
    opening: &mut Opening<D>,
) -> Result<(), InputError> {
    match (&entry.velocity, &entry.flow_rate) {
        (Some(velocity), None) => {
            opening.condition = Condition::Velocity(values.vector(velocity)?);
            opening.is_steady = !velocity.iter().any(|it| it.depends_on_time());
        }
        (None, Some(flow_rate)) if flow_rate.depends_on_space() => {
            let error = values
                .0
                .error(flow_rate, "a flow rate cannot depend on x, y or z");
            return Err(
                error.remedy("give a function of t, or a profile of your own as `velocity`")
            );
        }
        (None, Some(flow_rate)) => {
            // Until the layout has found the section, the flow is spread over the whole aperture.
            let (rate, aperture) = (values.scalar(flow_rate), &opening.aperture);
            let even = aperture.inward
                / aperture
                    .bounds(&model.domain.bounds)
                    .size()
                    .rows(0, D - 1)
                    .product();
            (opening.flow_rate, opening.is_steady) =
                (Some(rate.clone()), !flow_rate.depends_on_time());
            opening.condition = Condition::Velocity(Profile::new(move |x, t| even * rate.at(x, t)));
        }
        _ => {
            let error = values.0.error_at_key(
                key,
                "an inflow needs exactly one of `velocity` and `flow_rate`",
            );
            return Err(error.remedy("give one; for a pressure, make it an [[outflow]], through which fluid may enter too"));
        }
    }
    Ok(())
}

fn outflow<const D: usize>(
    values: &Values<D>,
    entry: &Outflow,
    key: &str,
    opening: &mut Opening<D>,
) -> Result<(), InputError> {
    let pressure = values.scalar(&entry.pressure);
    if let Some(it) = &entry.windkessel {
        if entry.absorbing == Some(true) || !pressure.uniform {
            let error = values.0.error_at_key(
                key,
                "a Windkessel alone decides its opening's pressure, which is the same all over",
            );
            return Err(error.remedy("remove `absorbing`, and any x, y or z from `pressure`"));
        }
        opening.windkessel = Some(Windkessel {
            proximal_resistance: it.proximal_resistance.get(),
            compliance: it.compliance.get(),
            distal_resistance: it.distal_resistance.get(),
            initial_pressure: it
                .initial_pressure
                .unwrap_or_else(|| pressure.at(&opening.aperture.centre, 0.0)),
        });
    }
    opening.is_steady = entry.windkessel.is_none() && !entry.pressure.depends_on_time();
    opening.condition = Condition::Pressure {
        pressure,
        absorbing: entry.absorbing == Some(true),
    };
    Ok(())
}

/// Lets sound leave through each outflow that does not say otherwise, if the flow comes to be steady
/// within the time `span`. An absorbing outflow takes a changing flow for sound, and loses its pressure.
pub(super) fn choose_absorption<const D: usize>(root: &Root, model: &mut Model<D>, span: f64) {
    let settles = !model.openings.iter().any(|it| pulsates(model, it, span));
    let usual = root.numerics.scheme == schema::Scheme::Ale && !root.inflow.is_empty() && settles;
    for (opening, entry) in model.openings[root.inflow.len()..]
        .iter_mut()
        .zip(&root.outflow)
    {
        if let Condition::Pressure { absorbing, .. } = &mut opening.condition {
            *absorbing = entry.absorbing.unwrap_or(usual && opening.is_steady);
        }
    }
}

fn pulsates<const D: usize>(model: &Model<D>, opening: &Opening<D>, span: f64) -> bool {
    const TIMES: u32 = 499;
    let Condition::Velocity(velocity) = &opening.condition else {
        return false;
    };
    let places: Vec<_> = opening
        .aperture
        .samples(&model.domain.bounds, [7; 2])
        .collect();
    let flow = |k: u32| {
        let speeds = places.iter().map(|x| {
            velocity
                .at(x, span * f64::from(k) / f64::from(TIMES))
                .dot(&opening.aperture.inward)
        });
        speeds.filter(|it| it.is_finite()).sum()
    };
    let flows: Vec<f64> = (0..=TIMES).map(flow).collect();
    let [least, most] = [f64::min, f64::max].map(|pick| flows.iter().copied().fold(flows[0], pick));
    let way: f64 = flows.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
    way > PULSATION * (most - least) + 1e-9 * most.abs()
}
