//! Surface tension, as a jump of σ κ in the pressure between two fluids.
//!
//! The jump enters each pair across the interface as the pressure itself does, so a drop with Laplace's
//! pressure is in balance on any arrangement of particles.
//!
//! The colour is the share of phase 0 in a particle's support. Its gradient gives each particle near the
//! interface a normal. The curvature κ is the surface divergence of those normals, by least squares, and
//! is then averaged over the support. Beside a wall the jump also has Young's force on the contact line.
//! Lengths are in units of h.

use std::f64::consts::TAU;

use glissade_geometry::Vector;
use nalgebra::SMatrix;

use crate::physics::boundaries::sliding::Projection;
use crate::physics::kernel::polynomial::SUPPORT;
use crate::physics::kernel::{self, sigma};
use crate::physics::model::Model;

/// The longest step over √(ρ h³ / (2 π σ)). For the mean of the densities in place of their sum, this is the
/// limit of Brackbill, Kothe and Zemach (1992).
const STEP: f64 = 0.7;

/// A smaller gradient of the colour gives no direction. That of the second layer is 0.07.
const LEAST_GRADIENT: f64 = 0.01;

/// Keeps a fit's slopes at zero where the particles leave them open. A full support has about 1.
const RIDGE: f64 = 0.005;

/// That of a drop of a few particles.
pub(crate) const LARGEST_CURVATURE: f64 = 1.0;

/// A particle with less of its own fluid around it than this sticks out of the interface. A flat layer has 0.78.
const STICKS_OUT: f64 = 0.68;

/// What is added to h ∇C, over the shortfall and the gradient of the colour.
const SHARPENING: f64 = 0.3;

/// The share of the full shift that the interface itself has at least. With all of it, the particles'
/// velocities would differ from the interface's.
const SHIFT_AT_INTERFACE: f64 = 0.25;

/// The least share of the full shift, since tension strains a fluid at rest too.
#[inline]
pub(crate) fn least_shift(at_interface: f64) -> f64 {
    1.0 - at_interface * (1.0 - SHIFT_AT_INTERFACE)
}

impl<const D: usize> Model<D> {
    /// That of the shortest capillary waves.
    pub(crate) fn capillary_step(&self) -> f64 {
        self.surface_tension.map_or(f64::INFINITY, |tension| {
            STEP * (self.density_of_both() * self.h.powi(3) / (TAU * tension)).sqrt()
        })
    }

    /// The sum of the densities on the two sides of the interface.
    pub(crate) fn density_of_both(&self) -> f64 {
        self.fluids().map(|it| it.density).sum()
    }
}

/// The sums over one particle's support that give its colour.
pub(crate) struct Colour<const D: usize> {
    /// Σ V W and Σ V ∇W, over each phase.
    shares: [f64; 2],
    gradients: [Vector<D>; 2],
    /// Σ V W (xⱼ − xᵢ) and M, over both.
    centre: Vector<D>,
    moment: SMatrix<f64, D, D>,
}

impl<const D: usize> Colour<D> {
    pub(crate) fn new() -> Self {
        Self {
            shares: [0.0; 2],
            gradients: [Vector::zeros(); 2],
            centre: Vector::zeros(),
            moment: SMatrix::zeros(),
        }
    }

    /// A whole support of empty space, which counts as the other phase.
    pub(crate) fn empty_space() -> Self {
        Self {
            shares: [0.0, 1.0],
            moment: SMatrix::identity(),
            ..Self::new()
        }
    }

    /// Σ V W and Σ V ∇W of one particle.
    #[inline]
    fn sums(offset: &Vector<D>, volume: f64) -> (f64, Vector<D>) {
        let q = offset.norm();
        (
            volume * sigma(D) * kernel::value(q),
            offset * (volume * 5.0 * sigma(D) * kernel::derivative(q)),
        )
    }

    /// Puts a particle of phase 0 in the place of empty space.
    #[inline]
    pub(crate) fn add_liquid(&mut self, offset: &Vector<D>, volume: f64) {
        let (share, gradient) = Self::sums(offset, volume);
        self.shares = [self.shares[0] + share, self.shares[1] - share];
        self.gradients = [self.gradients[0] + gradient, self.gradients[1] - gradient];
    }

    /// Takes a wall's virtual particle out of the empty space.
    #[inline]
    pub(crate) fn add_solid(&mut self, offset: &Vector<D>, volume: f64) {
        self.add(1, offset, -volume);
    }

    /// The share of the kernel that walls leave free.
    pub(crate) fn room(&self) -> f64 {
        self.shares[0] + self.shares[1]
    }

    /// The share of phase 0 in that.
    pub(crate) fn value(&self) -> f64 {
        self.shares[0] / self.room()
    }

    /// `offset` is xⱼ − xᵢ.
    #[inline]
    pub(crate) fn add(&mut self, phase: u8, offset: &Vector<D>, volume: f64) {
        let ((share, gradient), side) = (Self::sums(offset, volume), usize::from(phase != 0));
        self.shares[side] += share;
        self.gradients[side] += gradient;
        self.centre += offset * share;
        self.moment += gradient * offset.transpose();
    }

    /// Σ V ∇W over the other fluid, turned to point into phase 0.
    pub(crate) fn across(&self, phase: u8) -> Vector<D> {
        match phase {
            0 => -self.gradients[1],
            _ => self.gradients[0],
        }
    }

    /// What to add to h ∇C. The curvature does not see a single particle that sticks out of its fluid,
    /// so it is shifted back.
    pub(crate) fn sharpening(&self, phase: u8) -> Vector<D> {
        let own = usize::from(phase != 0);
        let share = self.shares[own] / self.room();
        let outwards = self.gradients[1 - own] * share - self.gradients[own] * (1.0 - share);
        outwards * (SHARPENING * (STICKS_OUT - share).max(0.0))
    }

    /// The gradient is renormalised, so a wall that cuts the support does not turn it.
    pub(crate) fn marker(&self) -> Option<Marker<D>> {
        let ([inner, outer], total) = (self.gradients, self.room());
        let (colour, centre) = (self.shares[0] / total, self.centre / total);
        let moment = self.moment - (inner + outer) * centre.transpose();
        let inverse = (moment + SMatrix::identity() * RIDGE).try_inverse()?;
        let normal = inverse * (outer * colour - inner * (1.0 - colour));
        (normal.norm() > LEAST_GRADIENT).then_some(Marker {
            offset: centre,
            normal,
        })
    }
}

/// What one particle finds of the interface.
#[derive(Clone, Copy)]
pub(crate) struct Marker<const D: usize> {
    /// From the particle to the centre of the fluid in its support, where the normal holds.
    pub offset: Vector<D>,
    /// Out of phase 0. Its length is that of the colour's gradient, and zero away from the interface.
    pub normal: Vector<D>,
}

impl<const D: usize> Marker<D> {
    /// The weight of another's among the neighbours. One on the far side of a sheet has none.
    #[inline]
    pub(crate) fn weight(&self, offset: &Vector<D>, other: &Self) -> f64 {
        f64::from(self.normal.dot(&other.normal) > 0.0)
            * other.normal.norm()
            * (1.0 - offset.norm_squared() / (SUPPORT * SUPPORT))
    }

    /// The wall part of h κ: the cosine of the angle at which the interface meets the wall, less that of
    /// the contact `angle`, spread over the layers beside it. A film along the wall has no contact line.
    pub(crate) fn young(&self, projection: &Projection<D>, angle: f64, curvature: f64) -> f64 {
        let (e, distance) = (projection.plane.direction, projection.plane.distance);
        let height = distance - self.offset.dot(&e);
        let cosine = -self.normal.normalize().dot(&e) - curvature * height / (D - 1) as f64;
        (cosine - angle.cos()) * projection.moments.area
    }

    /// The pull of the contact line on the part of a wall that this particle stands for, over σ hᴰ⁻².
    /// The gradient of the colour along the wall spreads the line over the particles around it.
    pub(crate) fn pull(&self, projection: &Projection<D>, angle: f64) -> Vector<D> {
        let ((sin, cos), e) = (angle.sin_cos(), projection.plane.direction);
        let along = self.normal - e * self.normal.dot(&e);
        (e * (sin * along.norm()) + along * cos) * -projection.moments.area
    }
}

/// The weighted regression of the normals on the points around one particle.
pub(crate) struct CurvatureFit<const D: usize> {
    weight: f64,
    points: Vector<D>,
    normals: Vector<D>,
    squares: SMatrix<f64, D, D>,
    products: SMatrix<f64, D, D>,
}

impl<const D: usize> CurvatureFit<D> {
    pub(crate) fn new() -> Self {
        Self {
            weight: 0.0,
            points: Vector::zeros(),
            normals: Vector::zeros(),
            squares: SMatrix::zeros(),
            products: SMatrix::zeros(),
        }
    }

    /// The marker of a particle at `offset`.
    #[inline]
    pub(crate) fn add(&mut self, weight: f64, offset: &Vector<D>, marker: &Marker<D>) {
        let (point, normal) = (offset + marker.offset, marker.normal.normalize());
        self.weight += weight;
        self.points += point * weight;
        self.normals += normal * weight;
        self.squares += point * point.transpose() * weight;
        self.products += normal * point.transpose() * weight;
    }

    /// h κ, which is positive where phase 0 is convex.
    pub(crate) fn curvature(&self) -> f64 {
        let (point, normal) = (self.points / self.weight, self.normals / self.weight);
        let across = normal * normal.transpose() / normal.norm_squared();
        let along = SMatrix::<f64, D, D>::identity() - across;
        let variance = along * (self.squares / self.weight - point * point.transpose()) * along;
        let covariance = along * (self.products / self.weight - normal * point.transpose()) * along;
        let inverse = (variance + across + along * RIDGE).try_inverse();
        let curvature = inverse.map_or(0.0, |it| (covariance * it).trace());
        curvature.clamp(-LARGEST_CURVATURE, LARGEST_CURVATURE)
    }
}
