//! Surface tension at a free surface: empty space presses on the liquid with Laplace's σ κ.
//!
//! The symmetric pressure force finds a pressure of 0 where a support is empty. This term adds
//! 2 σ κ ∇C / ρ, so a drop with Laplace's pressure is in balance on any arrangement of particles.
//!
//! The surface is where liquid fills half of the kernel that walls leave free, and each particle of the
//! first layer marks its nearest point there. A normal that is taken at the particle itself would not do:
//! it hardly feels the first layer's own wrinkles, and so lets them grow. From the markers on, the
//! curvature and Young's force are those of `surface_tension`. Lengths are in units of h.

use std::f64::consts::FRAC_2_SQRT_PI;

use glissade_geometry::Vector;

use super::surface_tension::{Colour, LARGEST_CURVATURE, Marker, least_shift};
use crate::physics::boundaries::sliding::{Plane, Projection};
use crate::physics::kernel::polynomial::SUPPORT;
use crate::physics::model::Model;
use crate::physics::ramp::Ramp;

/// The weight of a particle's marker, by its colour. A flat first layer has 0.78, and the second 0.99.
const FIRST_LAYER: Ramp = Ramp { from: 0.9, to: 0.8 };

/// The same by the colour where the surface should be. The middle of a hole for one particle has 0.7 or more.
const EMPTY: Ramp = Ramp { from: 0.7, to: 0.6 };

/// Markers that weigh less than this in all are too far to count. A particle's own weighs 1.
const LEAST_WEIGHT: f64 = 1e-4;

/// The `capillary_rate` times the step from which on tension sets the shift: see `shifting::FULL_STRAIN`.
const FULL_RATE: f64 = 0.02;

/// The depth under a flat surface is about this times ln(c / (1 − c)), for the colour c.
const DEPTH_PER_LOGIT: f64 = 0.43;

/// No colour counts as nearer to 0 or 1 than this, which is that of a depth of 1.3.
const PALEST: f64 = 0.05;

/// The power of `nearness` that weighs a patch. It is about as narrow as the kernel, so that short waves
/// keep their force.
const NARROW: i32 = 4;

/// The friction between neighbours of the first layer along the normal, over `Model::capillary_rate`, in 2D.
/// It damps wrinkles of single particles, which the curvature hardly sees. In 3D there are twice the neighbours.
const FRICTION: f64 = 0.3;

/// The colour's gradient on a flat surface: 1 / √π, as for the Gaussian that the kernel resembles.
const STEEPEST: f64 = 0.5 * FRAC_2_SQRT_PI;

impl<const D: usize> Model<D> {
    /// √(σ / (ρ h³)), the frequency of the shortest capillary waves.
    pub(crate) fn capillary_rate(&self) -> f64 {
        (self.surface_tension.unwrap_or(0.0) / (self.fluid.density * self.h.powi(3))).sqrt()
    }

    /// How far tension sets the shift. A free surface with a weak one is shifted like one without.
    pub(crate) fn capillary_share(&self) -> f64 {
        match self.has_surface {
            true => (self.capillary_rate() * self.step_at_rest() / FULL_RATE).min(1.0),
            false => f64::from(self.surface_tension.is_some()),
        }
    }

    /// The most that tension changes θ at a free surface. The surface bears that much suction.
    #[inline]
    pub(crate) fn capillary_compression(&self) -> f64 {
        self.surface_tension.map_or(0.0, |tension| {
            self.fluid.compression(tension * LARGEST_CURVATURE / self.h)
        })
    }
}

/// Takes the wall behind a projection out of the support around `point`, which is relative to the particle.
pub(crate) fn add_wall<const D: usize>(
    colour: &mut Colour<D>,
    projection: &Projection<D>,
    point: &Vector<D>,
) {
    let plane = Plane {
        distance: -projection.plane.depth(point),
        ..projection.plane
    };
    let share = lattice_share(projection);
    plane.for_each_virtual(|offset| colour.add_solid(&offset, share));
}

/// What corners and other walls leave of a projection's virtual particles.
fn lattice_share<const D: usize>(projection: &Projection<D>) -> f64 {
    let mut whole = Colour::empty_space();
    (projection.plane).for_each_virtual(|offset| whole.add_solid(&offset, 1.0));
    (projection.moments.fill / (1.0 - whole.room()).max(f64::EPSILON)).min(1.0)
}

/// The marker of a particle that has the colour `own`. `colour_at` is given a point relative to it.
pub(crate) fn marker<'a, const D: usize>(
    own: &Colour<D>,
    walls: impl Iterator<Item = &'a Projection<D>>,
    colour_at: impl Fn(&Vector<D>) -> Colour<D>,
) -> Option<Marker<D>> {
    let weight = FIRST_LAYER.at(own.value());
    let to_surface = |colour: &Colour<D>, marker: &Marker<D>| {
        let value = colour.value().clamp(PALEST, 1.0 - PALEST);
        marker.normal.normalize() * (DEPTH_PER_LOGIT * (value / (1.0 - value)).ln())
    };
    let guess = to_surface(own, &own.marker().filter(|_| weight > 0.0)?);
    let point = walls.fold(guess, |point, it| {
        point - it.plane.direction * it.plane.depth(&point).max(0.0)
    });
    let colour = colour_at(&point);
    let weight = weight * EMPTY.at(colour.value());
    let marker = colour.marker().filter(|_| weight > 0.0)?;
    Some(Marker {
        offset: point + marker.offset + to_surface(&colour, &marker),
        normal: marker.normal.normalize() * weight,
    })
}

/// How far a particle is the neighbour of a marker whose own particle is `offset` away.
#[inline]
pub(crate) fn nearness<const D: usize>(offset: &Vector<D>) -> f64 {
    1.0 - offset.norm_squared() / (SUPPORT * SUPPORT)
}

/// The surface as one particle sees it: the weighted means of the markers around it.
pub(crate) struct Patch<const D: usize> {
    weight: f64,
    curvature: f64,
    marker: Marker<D>,
    /// The depth under each marker's own tangent plane.
    depth: f64,
    /// The sum of the neighbours' relative velocities along the normal.
    slip: Vector<D>,
}

impl<const D: usize> Patch<D> {
    pub(crate) fn new() -> Self {
        Self {
            weight: 0.0,
            curvature: 0.0,
            depth: 0.0,
            marker: Marker {
                offset: Vector::zeros(),
                normal: Vector::zeros(),
            },
            slip: Vector::zeros(),
        }
    }

    /// The marker and h κ of a particle at `offset`.
    #[inline]
    pub(crate) fn add(&mut self, offset: &Vector<D>, marker: &Marker<D>, curvature: f64) {
        let nearness = nearness(offset).powi(NARROW);
        let weight = nearness * marker.normal.norm();
        self.weight += weight;
        self.curvature += weight * curvature;
        self.marker.offset += (offset + marker.offset) * weight;
        self.depth += (offset + marker.offset).dot(&marker.normal) * nearness;
        self.marker.normal += marker.normal * nearness;
    }

    /// The friction between the particle with the marker `own` and another, which has this relative `velocity`.
    #[inline]
    pub(crate) fn add_friction(
        &mut self,
        offset: &Vector<D>,
        [own, other]: [&Marker<D>; 2],
        velocity: &Vector<D>,
    ) {
        let normal = (own.normal + other.normal).normalize();
        let weight = own.normal.norm() * other.normal.norm() * nearness(offset).powi(NARROW);
        self.slip += normal * (velocity.dot(&normal) * weight);
    }

    /// As an acceleration over `Model::capillary_rate`.
    pub(crate) fn friction(&self) -> Vector<D> {
        self.slip * (FRICTION * 2.0_f64.powi(2 - D as i32))
    }

    /// h κ. Beside a hole that is no surface it is `own`, the particle's pressure over σ / h.
    pub(crate) fn curvature(&self, own: f64, colour: f64) -> f64 {
        let hole = LEAST_WEIGHT * own * (1.0 - FIRST_LAYER.at(colour));
        (self.curvature + hole) / (self.weight + LEAST_WEIGHT)
    }

    /// `None` if there are no markers, or their normals cancel.
    fn mean(&self) -> Option<Marker<D>> {
        Some(Marker {
            offset: self.marker.offset / self.weight,
            normal: self.marker.normal.try_normalize(LEAST_WEIGHT)?,
        })
    }

    /// Young's force, in the unit of h κ times the particle's h ∇C, which is `inwards`. It acts along
    /// the wall. As a pressure it would also lift a drop from a wall that it does not wet.
    pub(crate) fn young(
        &self,
        projection: &Projection<D>,
        angle: f64,
        inwards: &Vector<D>,
    ) -> Vector<D> {
        let e = projection.plane.direction;
        let along = (inwards - e * inwards.dot(&e)) / (1.0 - projection.moments.fill);
        let young = |mean: Marker<D>| mean.young(projection, angle, self.curvature / self.weight);
        along * self.mean().map_or(0.0, young)
    }

    /// The h ∇C to shift by, for a particle of this colour that has the gradient `inwards`. It leaves out
    /// that of the empty space beyond a smooth surface, so that holes close, wrinkles of single particles
    /// go, and the liquid does not swell. `None` for spray.
    pub(crate) fn shift<'a>(
        &self,
        inwards: &Vector<D>,
        colour: f64,
        walls: impl Iterator<Item = &'a Projection<D>>,
    ) -> Option<Vector<D>> {
        let Some(Marker { offset, normal }) = self.mean() else {
            return (FIRST_LAYER.at(colour) == 0.0).then_some(*inwards);
        };
        // The mean of the two depths is right on a sphere.
        let depth = 0.5 * (offset.dot(&normal) + self.depth / self.weight);
        let mut beyond = Colour::empty_space();
        for wall in walls {
            let share = lattice_share(wall);
            wall.plane.for_each_virtual(|it| {
                beyond.add_solid(&it, share * (0.5 + it.dot(&normal) - depth).clamp(0.0, 1.0))
            });
        }
        let flat = STEEPEST * (-depth.max(0.0).powi(2)).exp();
        let share = least_shift(FIRST_LAYER.at(colour));
        Some((inwards + normal * flat - beyond.across(0)) * share)
    }
}
