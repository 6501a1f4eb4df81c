//! A patch that lies in a wall makes a hole in it, with a duct behind.
//!
//! The wall's own geometry stays whole. A closest point inside the patch is moved to its border, which
//! is a convex corner like any other.

use glissade_geometry::Vector;

use super::{Plane, Projection};
use crate::physics::boundaries::Context;
use crate::physics::boundaries::edges::SHARP;
use crate::physics::kernel::SUPPORT;

/// A wall that is this near a patch's plane, in h, and not at a sharp angle to it, has the hole.
pub(crate) const FLUSH: f64 = 1.0;

/// Notes the opening whose hole a new projection may come near.
pub(super) fn look_ahead<const D: usize>(context: &Context<D>, projection: &mut Projection<D>) {
    let (wall, closest, h) = (
        projection.wall(context),
        projection.closest,
        context.model.h,
    );
    let normal = || match wall.shape {
        Some(_) => projection.plane.direction,
        None => wall.surface.facet(closest.facet).area_normal().normalize(),
    };
    let apertures = context
        .model
        .openings
        .iter()
        .map(|it| &it.aperture)
        .enumerate();
    let holes = apertures.filter(|(_, it)| {
        it.outline().is_some()
            && it.depth(&closest.point).abs() < FLUSH * h
            && normal().dot(&it.inward).abs() > SHARP
            && it.spans(&closest.point, (SUPPORT + 1.0) * h)
    });
    let margins = holes.map(|(index, it)| (index as u8, it.border(&closest.point).1));
    projection.hole = margins.min_by(|a, b| a.1.total_cmp(&b.1)).map(|it| it.0);
}

/// Moves the projection of the particle at `x` out of its hole, and says whether it was in it.
#[inline]
pub(super) fn avoid<const D: usize>(
    context: &Context<D>,
    projection: &mut Projection<D>,
    x: &Vector<D>,
) -> bool {
    let Some(hole) = projection.hole else {
        return false;
    };
    let (to_border, margin) = context.model.openings[usize::from(hole)]
        .aperture
        .border(&projection.closest.point);
    let towards = (projection.closest.point + to_border - x) / context.model.h;
    let Some(direction) = towards.try_normalize(1e-9).filter(|_| margin < 0.0) else {
        return false;
    };
    projection.closest.point += to_border;
    projection.plane = Plane {
        direction,
        distance: towards.norm(),
    };
    true
}

/// The planes that bound the solid at the hole's border: the wall itself, and the duct behind it.
pub(super) fn faces<const D: usize>(
    context: &Context<D>,
    projection: &Projection<D>,
) -> Option<[Plane<D>; 2]> {
    let aperture = &context.model.openings[usize::from(projection.hole?)].aperture;
    let (h, offset) = (
        context.model.h,
        projection.plane.direction * projection.plane.distance,
    );
    let (to_border, margin) = aperture.border(&(projection.closest.point - offset * h));
    let outward = (to_border * -margin).try_normalize(0.0)?;
    Some([
        Plane {
            direction: -aperture.inward,
            distance: -offset.dot(&aperture.inward),
        },
        Plane {
            direction: outward,
            distance: -margin / h,
        },
    ])
}
