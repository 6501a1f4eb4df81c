//! From the unknowns of rigid bodies to their followers, and from the followers' forces back.
//!
//! A step turns a body from where it stood, so rotations may add up to any size. If the forces are
//! passed on with the arms of the middle of a step, the constraints do no work and exert no moment.
//! The trapezoidal rule then keeps energy and angular momentum exactly: this is the discrete null
//! space method of Betsch and Leyendecker, Int. J. Numer. Methods Eng. 67 (2006) 499.

use std::collections::BTreeMap;

use nalgebra::{Matrix3, Vector3};

use super::{Follower, RigidBody, Turning, rotation};
use crate::math::{Vector, narrow, widen};

/// A small change of one vector, as a sum over nodes of a matrix times the change of that node.
type Terms = BTreeMap<usize, Matrix3<f64>>;

#[derive(Clone, Copy)]
pub(crate) struct Kinematics<'a> {
    pub bodies: &'a [RigidBody],
    /// Without this, rotations are taken as small.
    pub nonlinear: bool,
}

/// A field as the vector in space that it has at each node.
pub(super) fn spatial<const D: usize>(field: &[Vector<D>]) -> impl Fn(usize) -> Vector3<f64> {
    |node| widen(&field[node]).into()
}

impl Kinematics<'_> {
    fn turns_far(&self, body: &RigidBody) -> bool {
        self.nonlinear && !body.turns_little
    }

    fn arm(
        &self,
        body: &RigidBody,
        it: &Follower,
        u: &impl Fn(usize) -> Vector3<f64>,
    ) -> Vector3<f64> {
        match (self.turns_far(body), it.is_point) {
            (false, _) => it.arm,
            (true, false) => it.arm + u(it.node),
            (true, true) => it.arm + (u(it.node) - u(body.reference)),
        }
    }

    /// The body's angular velocity, beyond its carrier's, for each rate of its rotation node.
    fn own_spin(&self, body: &RigidBody, u: &impl Fn(usize) -> Vector3<f64>) -> Matrix3<f64> {
        match &body.turning {
            Turning::About { axis, .. } => self.arm(body, axis, u) * Vector3::x().transpose(),
            Turning::Vector if self.turns_far(body) => rotation::tangent(&u(body.rotation)),
            _ => Matrix3::identity(),
        }
    }

    /// Moves the followers in `displacement` as its unknowns say. Those in `start` are in place.
    pub(crate) fn place<const D: usize>(
        &self,
        start: &[Vector<D>],
        displacement: &mut [Vector<D>],
    ) {
        let before = spatial(start);
        let mut changes: Vec<Matrix3<f64>> = Vec::with_capacity(self.bodies.len());
        for body in self.bodies {
            let change = |vector: Vector3<f64>| match self.turns_far(body) {
                true => rotation::change(&vector),
                false => vector.cross_matrix(),
            };
            let (from, to) = (before(body.rotation), spatial(displacement)(body.rotation));
            let mut turn = match body.turning {
                Turning::Vector if self.turns_far(body) => {
                    (change(to) - change(from)) * (Matrix3::identity() + change(-from))
                }
                _ => change(self.own_spin(body, &before) * (to - from)),
            };
            if let Some(carried) = body.carrier().map(|it| changes[it]) {
                turn += carried + carried * turn * f64::from(u8::from(self.turns_far(body)));
            }
            let shift = displacement[body.reference] - start[body.reference];
            for it in body.followers() {
                let turned: Vector<D> = narrow(&(turn * self.arm(body, it, &before)).into());
                displacement[it.node] =
                    start[it.node] + if it.is_point { shift + turned } else { turned };
            }
            changes.push(turn);
        }
    }

    /// Passes the forces on followers on to the unknowns, with the arms of a displacement that has
    /// the share `lag` of `start`, and the rest of `end`. Returns each body's sum of `arm force^T`.
    pub(crate) fn transmit<const D: usize>(
        &self,
        [start, end]: [&[Vector<D>]; 2],
        lag: f64,
        forces: &mut [Vector<D>],
    ) -> Vec<Matrix3<f64>> {
        let u = |node| spatial(end)(node).lerp(&spatial(start)(node), lag);
        let mut dyads = vec![Matrix3::zeros(); self.bodies.len()];
        let mut moments = vec![Vector3::zeros(); self.bodies.len()];
        for (index, body) in self.bodies.iter().enumerate().rev() {
            for it in body.followers() {
                let force = std::mem::replace(&mut forces[it.node], Vector::zeros());
                if it.is_point {
                    forces[body.reference] += force;
                }
                let (arm, force) = (self.arm(body, it, &u), Vector3::from(widen(&force)));
                dyads[index] += arm * force.transpose();
                moments[index] += arm.cross(&force);
            }
            let moment = moments[index];
            forces[body.rotation] += narrow::<D>(&self.own_spin(body, &u).tr_mul(&moment).into());
            if let Some(carrier) = body.carrier() {
                moments[carrier] += moment;
            }
        }
        dyads
    }

    /// The small rotation of each body.
    fn spins(&self, u: &impl Fn(usize) -> Vector3<f64>) -> Vec<Terms> {
        let mut spins: Vec<Terms> = Vec::with_capacity(self.bodies.len());
        for body in self.bodies {
            let mut spin = body
                .carrier()
                .map(|it| spins[it].clone())
                .unwrap_or_default();
            spin.insert(body.rotation, self.own_spin(body, u));
            spins.push(spin);
        }
        spins
    }

    /// The small motion of each follower, from a given displacement.
    pub(crate) fn expansions<const D: usize>(
        &self,
        displacement: &[Vector<D>],
    ) -> BTreeMap<usize, Terms> {
        let (u, mut all) = (spatial(displacement), BTreeMap::<usize, Terms>::new());
        for (body, spin) in self.bodies.iter().zip(self.spins(&u)) {
            let own = || Terms::from([(body.reference, Matrix3::identity())]);
            let shift = all.get(&body.reference).cloned().unwrap_or_else(own);
            for it in body.followers() {
                let mut terms = if it.is_point {
                    shift.clone()
                } else {
                    Terms::new()
                };
                let lever = self.arm(body, it, &u).cross_matrix();
                for (&node, map) in &spin {
                    *terms.entry(node).or_default() -= lever * map;
                }
                all.insert(it.node, terms);
            }
        }
        all
    }

    /// Gives the followers the velocities that those of the unknowns ask for.
    pub(crate) fn spread<const D: usize>(
        &self,
        displacement: &[Vector<D>],
        velocity: &mut [Vector<D>],
    ) {
        for (node, terms) in self.expansions(displacement) {
            let part = |(&other, map): (&usize, &Matrix3<f64>)| map * spatial(velocity)(other);
            velocity[node] = narrow(&terms.iter().map(part).sum::<Vector3<f64>>().into());
        }
    }

    /// The stiffness that forces have because their arms turn, as blocks between rotation nodes
    /// `a >= b`. It is what holds a pendulum. `dyads` are those of [`Self::transmit`].
    pub(crate) fn geometric_stiffness<const D: usize>(
        &self,
        displacement: &[Vector<D>],
        dyads: &[Matrix3<f64>],
    ) -> Vec<([usize; 2], Matrix3<f64>)> {
        let (spins, mut blocks) = (self.spins(&spatial(displacement)), Vec::new());
        let bodies = spins.iter().zip(dyads).zip(self.bodies);
        for ((spin, dyad), _) in bodies.filter(|it| self.turns_far(it.1)) {
            let stiffness = Matrix3::from_diagonal_element(dyad.trace()) - dyad.symmetric_part();
            for (&a, left) in spin {
                let block = |(&b, right)| ([a, b], left.tr_mul(&stiffness) * right);
                blocks.extend(spin.range(..=a).map(block));
            }
        }
        blocks
    }

    /// The largest angle by which a body turns from `start` to `end`, with its rotation node.
    pub(crate) fn largest_turn<const D: usize>(
        &self,
        start: &[Vector<D>],
        end: &[Vector<D>],
    ) -> Option<(f64, usize)> {
        let turn = |body: &RigidBody| {
            (
                (end[body.rotation] - start[body.rotation]).norm(),
                body.rotation,
            )
        };
        self.bodies
            .iter()
            .map(turn)
            .max_by(|a, b| a.0.total_cmp(&b.0))
    }
}

impl RigidBody {
    /// The body whose rotation it shares.
    pub(super) fn carrier(&self) -> Option<usize> {
        match self.turning {
            Turning::About { carrier, .. } => carrier,
            _ => None,
        }
    }
}
