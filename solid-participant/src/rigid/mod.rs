//! Rigid bodies, as nodes that follow a reference node and a rotation.
//!
//! A body has a centre and a triad of directors, whose displacements are stored like any node's. Its
//! mass matrix on those is constant and diagonal, and every point of the body is a weighted sum of
//! them (Betsch and Steinmann, Comput. Methods Appl. Mech. Engrg. 191 (2001) 467). So loads, springs,
//! the interface and the time scheme treat a body as they treat a mesh. Only [`Kinematics`] knows
//! that these nodes are no unknowns of their own.

mod hull;
mod kinematics;
mod pose;
mod rotation;

use nalgebra::{Matrix3, Vector3};

pub(crate) use self::hull::{Hull, Moments};
pub(crate) use self::kinematics::Kinematics;
pub(crate) use self::pose::Pose;
use crate::math::Point;
use crate::mesh::Mesh;

/// A node that moves with a body.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Follower {
    pub node: usize,
    /// Undeformed. For a point, this leads to it from the body's reference point.
    pub arm: Vector3<f64>,
    /// Without this, the node is a direction, which turns but does not translate.
    pub is_point: bool,
}

/// What the displacement of a body's rotation node stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Turning {
    /// The sum of the rotation vectors of all steps. Its rate is the angular velocity, and it has no
    /// singularity.
    Increments,
    /// The rotation vector. It is singular across its own direction after each full turn.
    Vector,
    /// Its first component is the angle about an axis, relative to the `carrier` or to the ground.
    /// The axis is a unit direction that follows the carrier.
    About {
        axis: Follower,
        carrier: Option<usize>,
    },
}

/// In a list of bodies, each comes after those that it is hinged to.
#[derive(Clone, Debug)]
pub(crate) struct RigidBody {
    pub name: String,
    /// The node of the point that it turns about, which may follow another body.
    pub reference: usize,
    /// The undeformed position of that point.
    pub origin: Vector3<f64>,
    pub rotation: usize,
    pub turning: Turning,
    /// Whether its rotation is taken as small, as it is by the linear elements that it is attached to.
    /// A finite one would strain them falsely.
    pub turns_little: bool,
    pub centre: Follower,
    /// One orthogonal director for each dimension, with its weight in the body's inertia.
    pub triad: Vec<(Follower, f64)>,
    /// The other nodes that follow it.
    pub attached: Vec<Follower>,
    pub hull: Hull,
}

/// Where a body lies, and how its mass is spread.
pub(crate) struct Placement {
    pub centre: Vector3<f64>,
    /// The integral of `r r^T` over the mass, about the centre.
    pub euler_tensor: Matrix3<f64>,
    /// The length of its directors, which gives their displacement the size of its points'.
    pub size: f64,
}

impl Turning {
    /// About an axis that is fixed in space.
    pub(crate) fn about(axis: Vector3<f64>, mesh: &mut Mesh, at: Point) -> Self {
        Self::About {
            axis: Follower::direction(mesh.add_unnumbered_node(at), axis),
            carrier: None,
        }
    }
}

impl Follower {
    pub(crate) fn direction(node: usize, arm: Vector3<f64>) -> Self {
        Self {
            node,
            arm,
            is_point: false,
        }
    }
}

impl RigidBody {
    /// A body that is free to turn. Its centre and its triad are added to the mesh's nodes.
    pub(crate) fn new(
        name: String,
        [reference, rotation]: [usize; 2],
        placement: &Placement,
        mesh: &mut Mesh,
    ) -> Self {
        let (origin, at) = (
            Vector3::from(mesh.positions[reference]),
            placement.centre.into(),
        );
        let (dimension, size) = (mesh.dimension(), placement.size);
        let triad = principal_axes(&placement.euler_tensor, dimension)
            .into_iter()
            .map(|axis| {
                let director = Follower::direction(mesh.add_unnumbered_node(at), axis * size);
                let moment = axis.dot(&(placement.euler_tensor * axis)).max(0.0);
                (director, moment / (size * size))
            })
            .collect();
        Self {
            name,
            reference,
            origin,
            rotation,
            turning: match dimension {
                2 => Turning::about(Vector3::z(), mesh, at),
                _ => Turning::Increments,
            },
            turns_little: false,
            centre: Follower {
                node: mesh.add_unnumbered_node(at),
                arm: placement.centre - origin,
                is_point: true,
            },
            triad,
            attached: Vec::new(),
            hull: Hull::default(),
        }
    }

    /// Makes a node, whose undeformed position is `at`, a point of the body.
    pub(crate) fn attach(&mut self, node: usize, at: Point) {
        self.attached.push(Follower {
            node,
            arm: Vector3::from(at) - self.origin,
            is_point: true,
        });
    }

    pub(crate) fn followers(&self) -> impl Iterator<Item = &Follower> {
        let directors = self.triad.iter().map(|it| &it.0);
        [&self.centre]
            .into_iter()
            .chain(directors)
            .chain(&self.attached)
    }

    /// Whether a node is one of those that the body consists of.
    pub(crate) fn owns(&self, node: usize) -> bool {
        [self.reference, self.rotation].contains(&node)
            || self.followers().any(|it| it.node == node)
    }

    /// The nodes and weights that give the displacement of the body's point at `position`.
    pub(crate) fn weights(&self, position: &Point) -> Vec<(usize, f64)> {
        let offset = Vector3::from(*position) - self.origin - self.centre.arm;
        let along =
            |(it, _): &(Follower, f64)| (it.node, offset.dot(&it.arm) / it.arm.norm_squared());
        [(self.centre.node, 1.0)]
            .into_iter()
            .chain(self.triad.iter().map(along))
            .collect()
    }

    /// The undeformed axis that a vector of its rotation node turns it about.
    pub(crate) fn axis_of(&self, vector: &Vector3<f64>) -> Vector3<f64> {
        match self.turning {
            Turning::About { axis, .. } => axis.arm * vector.x,
            _ => *vector,
        }
    }
}

/// Those of a plane body lie in its plane.
fn principal_axes(tensor: &Matrix3<f64>, dimension: usize) -> Vec<Vector3<f64>> {
    if dimension == 3 {
        let axes = tensor.symmetric_eigen().eigenvectors;
        return axes.column_iter().map(Vector3::from).collect();
    }
    let (sin, cos) = ((2.0 * tensor.m12).atan2(tensor.m11 - tensor.m22) / 2.0).sin_cos();
    vec![Vector3::new(cos, sin, 0.0), Vector3::new(-sin, cos, 0.0)]
}

/// The nodes whose unknowns move the body `index`: its own, and those of the bodies that carry it.
pub(crate) fn masters(bodies: &[RigidBody], index: usize) -> Vec<usize> {
    let body = &bodies[index];
    let carries = |other: &RigidBody| other.attached.iter().any(|it| it.node == body.reference);
    let mut nodes = match bodies[..index].iter().position(carries) {
        Some(carrier) => masters(bodies, carrier),
        None => vec![body.reference],
    };
    nodes.push(body.rotation);
    nodes
}
