//! Where a body is and how it moves, as a user reads it.

use nalgebra::{Matrix3, Vector3};

use super::kinematics::spatial;
use super::{RigidBody, rotation};
use crate::math::Vector;

pub(crate) struct Pose {
    /// Of the centre.
    pub position: Vector3<f64>,
    /// The rotation vector from the undeformed body. Turns about one axis add up beyond a full one.
    pub rotation: Vector3<f64>,
    pub velocity: Vector3<f64>,
    pub angular_velocity: Vector3<f64>,
}

impl Pose {
    pub(crate) fn of<const D: usize>(
        bodies: &[RigidBody],
        index: usize,
        [displacement, velocity]: [&[Vector<D>]; 2],
    ) -> Self {
        let (body, u, v) = (&bodies[index], spatial(displacement), spatial(velocity));
        let (mut turned, mut inertia, mut momentum) =
            (Matrix3::identity(), Matrix3::zeros(), Vector3::zeros());
        for (it, weight) in &body.triad {
            let director = it.arm + u(it.node);
            turned += u(it.node) * it.arm.transpose() / it.arm.norm_squared();
            inertia -= director.cross_matrix() * director.cross_matrix() * *weight;
            momentum += director.cross(&v(it.node)) * *weight;
        }
        let chain = std::iter::successors(Some(body), |it| it.carrier().map(|it| &bodies[it]));
        let summed = chain.map(|it| it.axis_of(&u(it.rotation))).sum();
        Self {
            position: body.origin + body.centre.arm + u(body.centre.node),
            rotation: rotation::vector_near(&turned, &summed),
            velocity: v(body.centre.node),
            angular_velocity: match body.triad.len() {
                2 => momentum / inertia.m33,
                _ => inertia.try_inverse().unwrap_or_default() * momentum,
            },
        }
    }
}
