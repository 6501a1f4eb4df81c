//! How walls move.

use glissade_geometry::{Vector, basis};
use serde::{Deserialize, Serialize};

use super::{ClosestPoint, Wall};
use crate::physics::model::VectorProfile;

#[derive(Clone)]
pub(crate) enum Motion<const D: usize> {
    Fixed,
    /// The displacement, as a function of the undisplaced position.
    Prescribed(VectorProfile<D>),
    Coupled(Path<D>),
}

/// Each node's displacement over one coupling window: a parabola in time.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Path<const D: usize> {
    pub start_time: f64,
    /// Displacement, velocity and acceleration at `start_time`.
    pub nodes: Vec<[Vector<D>; 3]>,
}

impl<const D: usize> Path<D> {
    pub(crate) fn at_rest(nodes: usize) -> Self {
        Self {
            start_time: 0.0,
            nodes: vec![[Vector::zeros(); 3]; nodes],
        }
    }

    pub(crate) fn copy_from(&mut self, other: &Self) {
        self.start_time = other.start_time;
        self.nodes.clone_from(&other.nodes);
    }

    #[inline]
    pub(crate) fn displacement(&self, node: usize, t: f64) -> Vector<D> {
        let ([d, v, a], tau) = (&self.nodes[node], t - self.start_time);
        d + (v + a * (0.5 * tau)) * tau
    }
}

impl<const D: usize> Wall<D> {
    /// Puts the wall where it is at time `t`, after a step of `dt` > 0.
    /// The spatial index is left behind until `surface.refit`.
    pub(crate) fn move_to(&mut self, t: f64, dt: f64) {
        let anchor = self.shape.map(|shape| shape.anchor());
        let mut samples = [Vector::zeros(); 3];
        let times = [t - dt, t, t + dt];
        for (node, position) in self.surface.nodes_mut().iter_mut().enumerate() {
            let reference = self.reference[node];
            match &self.motion {
                Motion::Fixed => return,
                Motion::Prescribed(_) if anchor.is_some() && node > 0 => {}
                Motion::Prescribed(displacement) => {
                    samples = sample(displacement, &anchor.unwrap_or(reference), t, dt);
                }
                Motion::Coupled(path) => samples = times.map(|t| path.displacement(node, t)),
            }
            let [before, now, after] = samples;
            *position = reference + now;
            self.velocity[node] = (now - before) / dt;
            self.acceleration[node] = (after - 2.0 * now + before) / (dt * dt);
        }
        self.update_normals();
    }

    pub(crate) fn displacement_at(&self, closest: &ClosestPoint<D>) -> Vector<D> {
        self.surface.interpolate(closest, self.surface.nodes())
            - self.surface.interpolate(closest, &self.reference)
    }

    /// The rate at which the wall's area grows at `closest`, over that area. A surface velocity is
    /// differenced over `length` along the wall, which also catches a jump in it.
    #[inline]
    pub(crate) fn stretching(
        &self,
        closest: &ClosestPoint<D>,
        normal: &Vector<D>,
        length: f64,
        t: f64,
    ) -> f64 {
        let mut rate = 0.0;
        if self.moves() && self.shape.is_none() {
            let (nodes, gradients) = (
                self.surface.facets()[closest.facet as usize],
                self.surface.facet(closest.facet).gradients(),
            );
            rate += (0..D)
                .map(|a| gradients[a].dot(&self.velocity[nodes[a] as usize]))
                .sum::<f64>();
        }
        if let Some(velocity) = self.surface_velocity.as_ref().filter(|it| !it.uniform) {
            for tangent in &basis(normal)[1..] {
                let [ahead, behind] = [0.5, -0.5]
                    .map(|side| velocity.at(&(closest.point + tangent * (side * length)), t));
                rate += (ahead - behind).dot(tangent) / length;
            }
        }
        rate
    }

    /// The velocity and acceleration of the wall's material at `closest`.
    #[inline]
    pub(crate) fn kinematics(&self, closest: &ClosestPoint<D>, t: f64, dt: f64) -> [Vector<D>; 2] {
        let mut motion = match self.motion {
            Motion::Fixed => [Vector::zeros(); 2],
            _ => [
                self.surface.interpolate(closest, &self.velocity),
                self.surface.interpolate(closest, &self.acceleration),
            ],
        };
        if let Some(belt) = &self.surface_velocity {
            let [velocity, acceleration] = follow_belt(belt, &closest.point, t, dt);
            motion[0] += velocity;
            motion[1] += acceleration;
        }
        motion
    }
}

/// A displacement one step ago, now and in one step. Before t = 0 an expression need not make
/// sense, so it is continued as a straight line.
pub(super) fn sample<const D: usize>(
    displacement: &VectorProfile<D>,
    reference: &Vector<D>,
    t: f64,
    dt: f64,
) -> [Vector<D>; 3] {
    let [now, after] = [t, t + dt].map(|t| displacement.at(reference, t));
    let before = if t < 0.5 * dt {
        2.0 * now - after
    } else {
        displacement.at(reference, (t - dt).max(0.0))
    };
    [before, now, after]
}

/// The velocity and acceleration, in the middle of the last step, of the point now at `x` on a
/// surface that moves along itself, as a belt does.
#[inline]
pub(super) fn follow_belt<const D: usize>(
    belt: &VectorProfile<D>,
    x: &Vector<D>,
    t: f64,
    dt: f64,
) -> [Vector<D>; 2] {
    let (middle, half_way) = ((t - 0.5 * dt).max(0.0), belt.at(x, t) * (0.5 * dt));
    let velocity = belt.at(&(x - half_way), middle);
    [
        velocity,
        (belt.at(&(x + half_way), middle + dt) - velocity) / dt,
    ]
}
