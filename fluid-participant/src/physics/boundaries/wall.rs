//! A wall's geometry and settings.

use std::sync::Arc;

use glissade_geometry::{Aabb, Shape, Surface, Vector};

use super::edges::Edges;
use super::normals::Normals;
use super::{ClosestPoint, Load, Motion};
use crate::physics::model::{Domain, VectorProfile};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    /// Virtual particles behind each fluid particle's closest point.
    Sliding,
    /// Layers of particles that are fixed to the wall (Adami, Hu and Adams 2012).
    Adami,
}

/// One mesh or analytic shape. After the fluid is filled in, its normals point into the fluid.
#[derive(Clone)]
pub(crate) struct Wall<const D: usize> {
    pub name: String,
    pub method: Method,
    pub slip: bool,
    /// Whether the fluid may lie on both sides.
    pub two_sided: bool,
    /// Whether it has contact with other walls, and Coulomb's coefficient of friction there.
    pub collides: bool,
    pub friction: Option<f64>,
    /// Through phase 0, in radians.
    pub contact_angle: f64,
    pub motion: Motion<D>,
    /// A velocity along the surface that does not move it, as of a belt.
    pub surface_velocity: Option<VectorProfile<D>>,
    /// The point about which the torque is taken.
    pub pivot: Vector<D>,
    /// Where this is given, `surface` only draws it.
    pub shape: Option<Shape<D>>,
    /// The sign of the shape's distance in the fluid.
    pub wet_sign: f64,
    pub surface: Surface<D>,
    /// Found when the fluid is filled in.
    pub edges: Arc<Edges>,
    pub normals: Normals<D>,
    /// Empty unless the flow has a reference pressure.
    pub wet_shares: Vec<[f64; D]>,
    /// The nodes before any displacement.
    pub reference: Vec<Vector<D>>,
    /// The nodes' mean velocity over the last step, without `surface_velocity`.
    pub velocity: Vec<Vector<D>>,
    pub acceleration: Vec<Vector<D>>,
    /// What the fluid exerts now.
    pub load: Load<D>,
    /// The integral of `load` over time since it was last cleared.
    pub impulse: Load<D>,
}

impl<const D: usize> Wall<D> {
    /// A fixed, sliding, no-slip wall.
    pub(crate) fn from_mesh(name: &str, surface: Surface<D>) -> Self {
        let nodes = surface.nodes().len();
        Self {
            name: name.into(),
            method: Method::Sliding,
            slip: false,
            two_sided: false,
            collides: true,
            friction: None,
            contact_angle: std::f64::consts::FRAC_PI_2,
            motion: Motion::Fixed,
            surface_velocity: None,
            pivot: Vector::zeros(),
            shape: None,
            wet_sign: 1.0,
            wet_shares: Vec::new(),
            edges: Arc::default(),
            normals: Normals::default(),
            reference: surface.nodes().to_vec(),
            surface,
            velocity: vec![Vector::zeros(); nodes],
            acceleration: vec![Vector::zeros(); nodes],
            load: Load::zero(nodes),
            impulse: Load::zero(nodes),
        }
    }

    pub(crate) fn from_shape(name: &str, shape: Shape<D>, view: &Aabb<D>) -> Self {
        Self {
            shape: Some(shape),
            ..Self::from_mesh(name, shape.tessellate(view))
        }
    }

    pub(crate) fn moves(&self) -> bool {
        !matches!(self.motion, Motion::Fixed)
    }

    pub(crate) fn is_coupled(&self) -> bool {
        matches!(self.motion, Motion::Coupled(_))
    }

    /// The periodic image of `x` that is nearest to the wall.
    #[inline]
    pub(crate) fn image(&self, domain: &Domain<D>, x: &Vector<D>) -> Vector<D> {
        if !domain.periodic.contains(&true) {
            return *x;
        }
        let centre = self.surface.bounds().centre();
        centre + domain.shortest(x - centre)
    }

    /// The distance of `x` from the moved shape, positive in the fluid, and the normal into the fluid.
    #[inline]
    pub(crate) fn shape_distance(&self, shape: &Shape<D>, x: &Vector<D>) -> (f64, Vector<D>) {
        let moved = self.surface.nodes()[0] - self.reference[0];
        let (distance, normal) = shape.distance(&(x - moved));
        (distance * self.wet_sign, normal * self.wet_sign)
    }

    /// The local minimum of the distance to `x` that is reached by sliding from `facet`.
    pub(crate) fn slide(&self, x: &Vector<D>, facet: u32) -> ClosestPoint<D> {
        let Some(shape) = &self.shape else {
            return self.surface.slide(x, facet);
        };
        let (distance, normal) = self.shape_distance(shape, x);
        on_shape(x - normal * distance)
    }

    /// The closest point within `radius` of `x`, and the wall's unit normal there.
    pub(crate) fn closest(
        &self,
        x: &Vector<D>,
        radius: f64,
    ) -> Option<(ClosestPoint<D>, Vector<D>)> {
        if let Some(shape) = &self.shape {
            let (distance, normal) = self.shape_distance(shape, x);
            return (distance.abs() < radius).then(|| (on_shape(x - normal * distance), normal));
        }
        let closest = self.surface.closest(x, radius)?;
        Some((
            closest,
            self.surface.facet(closest.facet).area_normal().normalize(),
        ))
    }
}

/// A shape moves as a whole, so any facet of its mesh gives its velocity.
#[inline]
pub(super) fn on_shape<const D: usize>(point: Vector<D>) -> ClosestPoint<D> {
    ClosestPoint {
        facet: 0,
        weights: [1.0 / D as f64; D],
        point,
    }
}
