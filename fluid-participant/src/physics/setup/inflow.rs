//! Makes the rows of an inflow carry its flow rate.
//!
//! The rows sample the velocity coarsely, and the walls cut their lattice anywhere. With five across a
//! duct, they may carry a tenth too little. So the distance of the particles within a row is fitted.

use std::collections::BTreeSet;

use glissade_geometry::Vector;

use super::developed::DevelopedProfile;
use crate::physics::aperture::InPlane;
use crate::physics::boundaries::Wall;
use crate::physics::boundaries::edges::SHARP;
use crate::physics::model::{Condition, Model, Opening, Profile};

/// Walls are looked for this far from a point of an aperture, in h.
const SEARCH: f64 = 3.0;

/// The points to a spacing by which the velocity is integrated.
const POINTS_PER_ROW: i64 = 4;

/// A smaller mismatch is the method's own error of second order, and is left so that a lattice stays one.
const TOLERANCE: f64 = 0.003;

/// The most that the distance may change. The buffer zone then still fills the support.
const LARGEST_CHANGE: f64 = 0.12;

/// From one step to a hundred million, by a factor that no period shares.
pub(super) fn some_times<const D: usize>(model: &Model<D>) -> impl Iterator<Item = f64> {
    (0..40).map(|k| model.step_at_rest() * 1.618_f64.powi(k))
}

/// `mouths` are where the rows meet the aperture. A flow rate gets its profile.
pub(super) fn fit<const D: usize>(
    opening: &mut Opening<D>,
    mouths: &[Vector<D>],
    model: &Model<D>,
    walls: &[Wall<D>],
) {
    let aperture = opening.aperture.clone();
    if let Some(flow_rate) = opening.flow_rate.clone() {
        let no_slip =
            |x: &Vector<D>| clearance(model, walls.iter().filter(|wall| !wall.slip), opening, x);
        let profile = DevelopedProfile::new(&aperture, mouths, model.h, no_slip);
        let speed = |x: &Vector<D>| profile.at(&aperture.in_plane(x));
        opening.layer *= mismatch(opening, mouths, model, walls, speed);
        let carried =
            mouths.iter().map(speed).sum::<f64>() * model.h.powi(D as i32) / opening.layer;
        let velocity = move |x: &Vector<D>, t| {
            aperture.inward
                * (profile.at(&aperture.in_plane(x)) / carried * flow_rate.at(&aperture.centre, t))
        };
        opening.condition = Condition::Velocity(Profile::new(velocity));
    } else if let Condition::Velocity(velocity) = &opening.condition {
        let speed = |x: &Vector<D>, t| velocity.at(x, t).dot(&aperture.inward).abs();
        let strength = |t| {
            mouths
                .iter()
                .step_by(mouths.len() / 61 + 1)
                .map(|x| speed(x, t))
                .sum::<f64>()
        };
        let times = some_times(model)
            .map(|t| (t, strength(t)))
            .filter(|it| it.1.is_finite());
        let time = times
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map_or(0.0, |it| it.0);
        opening.layer *= mismatch(opening, mouths, model, walls, |x| speed(x, time));
    }
}

/// What the rows carry over the integral of `speed`, as far as that is to be corrected.
fn mismatch<const D: usize>(
    opening: &Opening<D>,
    mouths: &[Vector<D>],
    model: &Model<D>,
    walls: &[Wall<D>],
    speed: impl Fn(&Vector<D>) -> f64,
) -> f64 {
    let aperture = &opening.aperture;
    let bounds = aperture.bounds(&model.domain.bounds);
    let counts = bounds
        .size()
        .map(|length| (length / model.h).round().max(1.0));
    let pitch = bounds.size().component_div(&counts);
    let mut cells = BTreeSet::new();
    for mouth in mouths {
        let place = (aperture.in_plane(mouth) - bounds.min).component_div(&pitch);
        let around =
            |a: usize| (place[a] as i64 - 1).max(0)..(place[a] as i64 + 2).min(counts[a] as i64);
        cells.extend(around(0).flat_map(|i| around(1).map(move |j| [i, j])));
    }
    let parts = [POINTS_PER_ROW, if D == 3 { POINTS_PER_ROW } else { 1 }];
    let mut integral = 0.0;
    for (cell, part) in cells.iter().flat_map(|cell| {
        (0..parts[0] * parts[1]).map(move |part| (cell, [part / parts[1], part % parts[1]]))
    }) {
        let place =
            InPlane::from_fn(|a, _| cell[a] as f64 + (part[a] as f64 + 0.5) / parts[a] as f64);
        let x = aperture.point(&(bounds.min + place.component_mul(&pitch)));
        let room =
            clearance(model, walls.iter(), opening, &x).min(-aperture.border(&x).1) / model.h;
        let share = (0.5 + room * POINTS_PER_ROW as f64).clamp(0.0, 1.0);
        // A wall that lies in the aperture has no room at all.
        if share > 0.0 && room.abs() > 1e-9 {
            integral += share
                * speed(&x)
                * (0..D - 1)
                    .map(|a| pitch[a] / parts[a] as f64)
                    .product::<f64>();
        }
    }
    let change =
        mouths.iter().map(speed).sum::<f64>() * model.h.powi(D as i32) / opening.layer / integral
            - 1.0;
    // Under a surface the rows themselves say how deep the inflow is.
    match change.abs() > TOLERANCE && !model.has_surface {
        true => 1.0 + change.clamp(-LARGEST_CHANGE, LARGEST_CHANGE),
        false => 1.0,
    }
}

/// The distance from a point of an aperture to the nearest of these walls, negative behind it. The
/// border of a patch counts where no duct meets it.
pub(super) fn clearance<'a, const D: usize>(
    model: &Model<D>,
    walls: impl Iterator<Item = &'a Wall<D>>,
    opening: &Opening<D>,
    x: &Vector<D>,
) -> f64 {
    let (aperture, mut least) = (&opening.aperture, SEARCH * model.h);
    for wall in walls {
        let x = wall.image(&model.domain, x);
        let Some((closest, normal)) = wall.closest(&x, SEARCH * model.h) else {
            continue;
        };
        let offset = x - closest.point;
        least = least.min(if normal.dot(&aperture.inward).abs() > SHARP {
            match aperture.outline() {
                Some(_) => -aperture.border(&x).1,
                None => aperture.across(&offset).norm(),
            }
        } else if wall.two_sided && !opening.is_housed_by(wall) {
            offset.norm()
        } else if wall.two_sided {
            -aperture.border(&x).1
        } else {
            offset.norm().copysign(offset.dot(&normal))
        });
    }
    least
}
