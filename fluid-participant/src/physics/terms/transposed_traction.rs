//! The traction η ∇uᵀ n on a wall, which the Laplacian of `viscosity` leaves out.
//!
//! It does nothing in the bulk of an incompressible flow, and at a no-slip wall it follows from the
//! wall's own velocity: η [(∇ₛu)ᵀ n − (∇ₛ·u) n]. It sums to no force over a closed surface, but the
//! torque on a turning body is wrong without it.

use glissade_geometry::{Shape, Vector};

use crate::physics::boundaries::Wall;
use crate::physics::boundaries::sliding::Projection;

/// How deep the virtual particles reach into the supports of the fluid, ∫ Σ V W dn, in h. They stand
/// for no velocity gradient along the wall, so the wall also gets the couple that this layer lacks.
const LAYER: f64 = 0.25;

fn acts_on<const D: usize>(wall: &Wall<D>) -> bool {
    let moves = wall.moves() || wall.surface_velocity.is_some();
    moves && !(wall.slip || wall.two_sided || matches!(wall.shape, Some(Shape::Plane { .. })))
}

/// The velocity of a facet's corners, with that along the surface.
#[inline]
fn velocities<const D: usize>(wall: &Wall<D>, index: u32, t: f64) -> [Vector<D>; D] {
    wall.surface.facets()[index as usize].map(|node| {
        let along = wall
            .surface_velocity
            .as_ref()
            .map(|it| it.at(&wall.surface.nodes()[node as usize], t));
        wall.velocity[node as usize] + along.unwrap_or_else(Vector::zeros)
    })
}

/// (∇ₛu)ᵀ n − (∇ₛ·u) n, from the corners' velocities and the gradients of their shape functions.
#[inline]
fn traction<const D: usize>(
    u: &[Vector<D>; D],
    gradients: &[Vector<D>; D],
    normal: &Vector<D>,
) -> Vector<D> {
    (0..D)
        .map(|a| gradients[a] * u[a].dot(normal) - normal * gradients[a].dot(&u[a]))
        .sum()
}

/// The traction at a point of the wall, over the dynamic viscosity.
pub(crate) fn at<const D: usize>(wall: &Wall<D>, x: &Vector<D>, h: f64, t: f64) -> Vector<D> {
    let closest = acts_on(wall)
        .then(|| wall.surface.closest(x, 2.0 * h))
        .flatten();
    closest.map_or_else(Vector::zeros, |closest| {
        let facet = wall.surface.facet(closest.facet);
        traction(
            &velocities(wall, closest.facet, t),
            &facet.gradients(),
            &facet.area_normal().normalize(),
        )
    })
}

/// Adds the traction on one facet. `eta_share` is the dynamic viscosity times the part of its area.
#[inline]
fn add_on_facet<const D: usize>(wall: &mut Wall<D>, index: u32, eta_share: f64, h: f64, t: f64) {
    let (facet, u) = (wall.surface.facet(index), velocities(wall, index, t));
    let (normal, gradients) = (facet.area_normal() * eta_share, facet.gradients());
    for a in 0..D {
        wall.load
            .add_couple(&gradients[a], &(u[a] * (-LAYER * h * normal.norm())));
    }
    let force = traction(&u, &gradients, &normal);
    wall.load.add_at(&(facet.centre() - wall.pivot), &force);
    for node in wall.surface.facets()[index as usize] {
        wall.load.nodal[node as usize] += force / D as f64;
    }
}

/// For a wall that one Newtonian fluid wets all over. `eta` is given a point and the normal there.
pub(crate) fn add_everywhere<const D: usize>(
    wall: &mut Wall<D>,
    eta: impl Fn(&Vector<D>, &Vector<D>) -> f64,
    h: f64,
    t: f64,
) {
    for facet in 0..if acts_on(wall) {
        wall.surface.facets().len() as u32
    } else {
        0
    } {
        let corners = wall.surface.facet(facet);
        let eta = eta(&corners.centre(), &corners.area_normal().normalize());
        add_on_facet(wall, facet, eta, h, t);
    }
}

/// For the area that one projection stands for, with the viscosity of its own particle. `volume` is
/// that of the particle.
pub(crate) fn add_at<const D: usize>(
    wall: &mut Wall<D>,
    projection: &Projection<D>,
    eta: f64,
    volume: f64,
    h: f64,
    t: f64,
) {
    if !acts_on(wall) {
        return;
    }
    let closest = match wall.shape {
        Some(_) => wall
            .surface
            .closest(&projection.closest.point, f64::INFINITY),
        None => Some(projection.closest),
    };
    if let Some(closest) = closest {
        let area = (projection.plane.direction + projection.area_correction).norm()
            * projection.moments.area
            * volume
            / h;
        let whole = wall.surface.facet(closest.facet).area_normal().norm();
        add_on_facet(wall, closest.facet, eta * area / whole, h, t);
    }
}
