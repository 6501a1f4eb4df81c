//! The loads of a stage.

use super::Field;
use crate::math::Point;
use crate::mesh::Face;

#[derive(Clone, Copy, Debug)]
pub(crate) struct PointMass {
    pub node: usize,
    pub mass: f64,
}

/// What a force per mass acts on.
#[derive(Clone, Default)]
pub(crate) struct Mass {
    pub cells: Vec<usize>,
    pub points: Vec<PointMass>,
}

#[derive(Clone)]
pub(crate) enum Load {
    /// On each of the nodes.
    Force {
        nodes: Vec<usize>,
        value: [Field; 3],
    },
    /// On each of some nodes of shells, about fixed axes.
    Moment {
        nodes: Vec<usize>,
        value: [Field; 3],
    },
    /// Force per undeformed area, in a fixed direction.
    Traction { faces: Vec<Face>, value: [Field; 3] },
    /// Against the outward normal. It follows the surface in a nonlinear stage.
    Pressure { faces: Vec<Face>, value: Field },
    /// Force per mass.
    Gravity { on: Mass, value: [Field; 3] },
    /// The centrifugal force of a rotation about the unit vector `axis` through `origin`.
    Spin {
        on: Mass,
        origin: Point,
        axis: Point,
        rate_squared: Field,
    },
}

impl Load {
    pub(super) fn fields_mut(&mut self) -> &mut [Field] {
        match self {
            Self::Force { value, .. }
            | Self::Moment { value, .. }
            | Self::Traction { value, .. }
            | Self::Gravity { value, .. } => value,
            Self::Pressure { value, .. }
            | Self::Spin {
                rate_squared: value,
                ..
            } => std::slice::from_mut(value),
        }
    }
}
