//! Where an opening is.

use std::f64::consts::TAU;

use glissade_formats::InputError;
use glissade_formats::toml::Spanned;
use glissade_geometry::{Vector, basis, unit};

use super::keys::{Disc, Rectangle};
use super::rims;
use crate::input::schema::{self, Point};
use crate::input::values::Values;
use crate::physics::aperture::Aperture;
use crate::physics::boundaries::Wall;
use crate::physics::boundaries::edges::JOINT;
use crate::physics::model::{Model, Setting, Side};
use crate::text::show;

/// A disc is a polygon of this many sides, whose area is 0.2 % short.
const DISC_SIDES: usize = 64;

/// With fewer spacings across, a patch may hold no row of particles.
const LEAST_WIDTH: f64 = 1.5;

/// The keys that place an opening, and the key of its entry.
pub(super) struct Place<'a> {
    pub entry: String,
    pub side: &'a Option<Spanned<schema::Side>>,
    pub cap: &'a Option<Spanned<String>>,
    pub rim: &'a Option<Point>,
    pub disc: &'a Option<Disc>,
    pub rectangle: &'a Option<Rectangle>,
}

/// What places are found in.
pub(super) struct Surroundings<'a, const D: usize> {
    pub values: &'a Values<'a, D>,
    pub model: &'a Model<D>,
    pub entries: &'a [schema::Wall],
    pub walls: &'a [Wall<D>],
}

impl Place<'_> {
    /// The name of the one key that is given.
    pub(super) fn kind(&self) -> Option<&'static str> {
        let given = [
            self.side.is_some(),
            self.cap.is_some(),
            self.rim.is_some(),
            self.disc.is_some(),
            self.rectangle.is_some(),
        ];
        let mut kinds = ["side", "cap", "rim", "disc", "rectangle"]
            .into_iter()
            .zip(given)
            .filter(|it| it.1);
        kinds
            .next()
            .filter(|_| kinds.next().is_none())
            .map(|it| it.0)
    }

    pub(super) fn find<const D: usize>(
        &self,
        around: &Surroundings<D>,
        used: &mut Vec<Side>,
    ) -> Result<(Aperture<D>, Setting), InputError> {
        let (values, model) = (around.values, around.model);
        let found = match (self.kind(), self) {
            (
                Some(_),
                Self {
                    side: Some(side), ..
                },
            ) => {
                let side = values.side(side, &model.domain, used)?;
                return Ok((Aperture::side(side, &model.domain.bounds), Setting::Drawn));
            }
            (
                Some(_),
                Self {
                    cap: Some(name), ..
                },
            ) => (rims::of_cap(around, name)?, Setting::Cap),
            (
                Some(_),
                Self {
                    rim: Some(point), ..
                },
            ) => (rims::nearest(around, point)?, Setting::Cap),
            (
                Some(_),
                Self {
                    disc: Some(entry), ..
                },
            ) => (disc(values, entry)?, Setting::Drawn),
            (
                Some(_),
                Self {
                    rectangle: Some(entry),
                    ..
                },
            ) => (rectangle(values, entry)?, Setting::Drawn),
            _ => {
                let error = values
                    .0
                    .error_at_key(&self.entry, "an opening needs exactly one place");
                return Err(
                    error.remedy("give it one of `side`, `cap`, `rim`, `disc` and `rectangle`")
                );
            }
        };
        self.check(around, &found.0)?;
        Ok(found)
    }

    fn check<const D: usize>(
        &self,
        around: &Surroundings<D>,
        patch: &Aperture<D>,
    ) -> Result<(), InputError> {
        let (model, key) = (
            around.model,
            format!("{}.{}", self.entry, self.kind().unwrap_or_default()),
        );
        let (bounds, size) = (
            model.domain.bounds,
            patch.bounds(&model.domain.bounds).size(),
        );
        let width = size.rows(0, D - 1).min();
        let (cause, remedy) = if bounds
            .grown(JOINT * model.h)
            .distance_squared(&patch.centre)
            > 0.0
        {
            (
                format!(
                    "this opening, at {}, is outside the domain",
                    show(&patch.centre)
                ),
                "make the domain hold it".to_owned(),
            )
        } else if width < LEAST_WIDTH * model.h {
            (
                format!("this opening is {:.2} spacings across", width / model.h),
                format!("use a spacing of {:.2e} or less", width / 6.0),
            )
        } else if size.max() > 2.0 * bounds.size().norm() {
            (
                "this opening is far larger than the domain".to_owned(),
                "check its unit, or open a whole `side`".to_owned(),
            )
        } else {
            return Ok(());
        };
        Err(around.values.0.error_at_key(&key, cause).remedy(remedy))
    }
}

/// A polygon with these corners in order, or in 2D a line with these ends.
fn polygon<const D: usize>(
    centre: Vector<D>,
    normal: Vector<D>,
    along: Vector<D>,
    corners: &[[f64; 2]],
) -> Aperture<D> {
    let across = Vector::<D>::from_fn(|a, _| match D {
        2 => 0.0,
        _ => normal[(a + 1) % D] * along[(a + 2) % D] - normal[(a + 2) % D] * along[(a + 1) % D],
    });
    let point = |k: usize| {
        centre + along * corners[k % corners.len()][0] + across * corners[k % corners.len()][1]
    };
    let edges: Vec<_> = (0..corners.len())
        .map(|k| [point(k), point(k + D - 2)])
        .collect();
    Aperture::patch(centre, normal, Some(along), &edges)
}

fn disc<const D: usize>(values: &Values<D>, entry: &Disc) -> Result<Aperture<D>, InputError> {
    let (centre, normal) = (
        values.point(&entry.centre)?,
        values.direction(&entry.normal)?,
    );
    let sides = if D == 2 { 2 } else { DISC_SIDES };
    let corner = |k: usize| {
        [f64::cos, f64::sin].map(|part| entry.radius.get() * part(TAU * k as f64 / sides as f64))
    };
    Ok(polygon(
        centre,
        normal,
        basis(&normal)[1],
        &(0..sides).map(corner).collect::<Vec<_>>(),
    ))
}

fn rectangle<const D: usize>(
    values: &Values<D>,
    entry: &Rectangle,
) -> Result<Aperture<D>, InputError> {
    let (centre, normal) = (
        values.point(&entry.centre)?,
        values.direction(&entry.normal)?,
    );
    let halves: Vec<_> = entry.size.iter().map(|it| 0.5 * it.get()).collect();
    match halves[..] {
        [half] if D == 2 => Ok(polygon(
            centre,
            normal,
            basis(&normal)[1],
            &[[half, 0.0], [-half, 0.0]],
        )),
        [s, t] if D == 3 => {
            let along = match &entry.along {
                Some(along) => Some(values.direction(along)?),
                None => (0..D)
                    .map(unit)
                    .find(|axis: &Vector<D>| axis.dot(&normal).abs() < 1e-9),
            };
            let Some(along) =
                along.and_then(|it| (it - normal * it.dot(&normal)).try_normalize(1e-6))
            else {
                let error = values.0.error(
                    &entry.normal,
                    "nothing says how this rectangle is turned about its normal",
                );
                return Err(error.remedy("give the direction of its first side as `along`"));
            };
            Ok(polygon(
                centre,
                normal,
                along,
                &[[s, t], [-s, t], [-s, -t], [s, -t]],
            ))
        }
        _ => Err(values
            .0
            .error(
                &entry.size,
                format!("this has {} lengths, but the case is {D}D", halves.len()),
            )
            .remedy(format!("give {}", D - 1))),
    }
}
