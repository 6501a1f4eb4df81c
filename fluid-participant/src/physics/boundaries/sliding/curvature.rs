//! What a wall's curvature does to the area that a particle stands for.
//!
//! Particles lie in front of a wall, so around a convex wall there are more of them than its area
//! holds, and a corner is ringed by particles that face no area at all. A small patch around the
//! particle, projected onto the wall, measures that.

use glissade_geometry::{Shape, Vector, basis};

use super::Projection;
use super::corners::Corners;
use super::overlap::PARALLEL;
use crate::physics::boundaries::Context;
use crate::physics::ramp::Ramp;

/// The least half-width of the patch, in h. The patches of a resting layer then tile the wall.
const LEAST_HALF_WIDTH: f64 = 0.5;

/// Shifting evens out the concentration, which thins the particles out where the flat lattices
/// overfill their support. By the virial of that balance, half of the geometric excess remains.
/// At a corner, where the lattices are cut off, all of it does, and a sheet's two sides cancel.
const REMAINING: f64 = 0.5;

/// A kink is concave by how far the wall rises within the patch, over its half-width. A wall that only
/// bends before a convex corner rises less.
const CONCAVE: Ramp = Ramp {
    from: 0.05,
    to: 0.15,
};

/// The wall's area normal for each area of particles, less the projection's own direction. `x` is the
/// image of the particle that was projected.
pub(super) fn area_correction<const D: usize>(
    context: &Context<D>,
    projection: &Projection<D>,
    x: &Vector<D>,
) -> Vector<D> {
    let (wall, own, e) = (
        projection.wall(context),
        projection.closest,
        projection.plane.direction,
    );
    if !projection.acts()
        || projection.hole.is_some()
        || matches!(wall.shape, Some(Shape::Plane { .. }))
    {
        return Vector::zeros();
    }
    let half_width = projection.plane.distance.max(LEAST_HALF_WIDTH) * context.model.h;
    let projected = |step: Vector<D>| {
        let x = x + step;
        if let Some(shape) = &wall.shape {
            let (distance, normal) = wall.shape_distance(shape, &x);
            return x - normal * distance;
        }
        let closest = wall.surface.slide(&x, own.facet);
        let towards = closest.point - x;
        let rise = (own.point - closest.point).dot(&e) / half_width;
        let turn = 1.0 - PARALLEL.at(towards.dot(&e) / towards.norm().max(f64::MIN_POSITIVE));
        // Beyond a sharp concave kink or a rim, other projections have the area.
        let beyond = if wall.is_on_rim(&closest) {
            1.0
        } else {
            CONCAVE.at(rise) * turn
        };
        closest.point.lerp(&(own.point + step), beyond)
    };
    let frame = basis(&e);
    let chord = |a: usize| {
        (projected(frame[a] * half_width) - projected(frame[a] * -half_width)) / (2.0 * half_width)
    };
    let s = chord(1);
    let normal: Vector<D> = if D == 2 {
        Vector::from_fn(|a, _| if a == 0 { s[1] } else { -s[0] })
    } else {
        let t = chord(D - 1);
        Vector::from_fn(|a, _| s[(a + 1) % 3] * t[(a + 2) % 3] - s[(a + 2) % 3] * t[(a + 1) % 3])
    };
    let sharpness = if wall.two_sided {
        1.0
    } else if projection.near_corner {
        Corners::find(context, projection).sharpness()
    } else {
        0.0
    };
    // A smooth normal has the tilt of the patch already.
    let tilt = (normal - e * normal.dot(&e)) * (wall.normals.share(&own) * (1.0 - sharpness));
    (normal - tilt - e) * (REMAINING + (1.0 - REMAINING) * sharpness)
}
