//! The force and torque of the fluid on a wall.

use glissade_geometry::Vector;
use serde::{Deserialize, Serialize};

use super::{ClosestPoint, Wall};

/// In 2D, per unit depth.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Load<const D: usize> {
    pub force: Vector<D>,
    pub torque: Vector<3>,
    /// The force at each node of a sliding wall's mesh.
    pub nodal: Vec<Vector<D>>,
}

impl<const D: usize> Load<D> {
    pub(crate) fn zero(nodes: usize) -> Self {
        Self {
            force: Vector::zeros(),
            torque: Vector::zeros(),
            nodal: vec![Vector::zeros(); nodes],
        }
    }

    pub(crate) fn clear(&mut self) {
        (self.force, self.torque) = (Vector::zeros(), Vector::zeros());
        self.nodal.fill(Vector::zeros());
    }

    pub(crate) fn copy_from(&mut self, other: &Self) {
        (self.force, self.torque) = (other.force, other.torque);
        self.nodal.clone_from(&other.nodal);
    }

    pub(crate) fn add_scaled(&mut self, other: &Self, factor: f64) {
        self.force += other.force * factor;
        self.torque += other.torque * factor;
        for (own, other) in self.nodal.iter_mut().zip(&other.nodal) {
            *own += other * factor;
        }
    }

    #[inline]
    pub(crate) fn add_at(&mut self, arm: &Vector<D>, force: &Vector<D>) {
        self.force += force;
        self.add_couple(arm, force);
    }

    /// Adds arm × force to the torque alone.
    #[inline]
    pub(crate) fn add_couple(&mut self, arm: &Vector<D>, force: &Vector<D>) {
        let widen = |v: &Vector<D>| Vector::<3>::from_fn(|a, _| if a < D { v[a] } else { 0.0 });
        self.torque += widen(arm).cross(&widen(force));
    }
}

impl<const D: usize> Wall<D> {
    #[inline]
    pub(crate) fn add_force(&mut self, at: &ClosestPoint<D>, force: &Vector<D>) {
        self.load.add_at(&(at.point - self.pivot), force);
        if self.shape.is_none() {
            self.surface.distribute(at, force, &mut self.load.nodal);
        }
    }

    /// Takes up momentum at once.
    pub(crate) fn add_impulse(&mut self, at: &ClosestPoint<D>, momentum: &Vector<D>) {
        self.impulse.add_at(&(at.point - self.pivot), momentum);
        if self.shape.is_none() {
            self.surface
                .distribute(at, momentum, &mut self.impulse.nodal);
        }
    }

    /// Adds to the impulse what the present load gives in this time.
    pub(crate) fn integrate_load(&mut self, duration: f64) {
        self.impulse.add_scaled(&self.load, duration);
    }
}
