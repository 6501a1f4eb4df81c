//! Joints between walls that move differently, as between a lid and its box.
//!
//! The velocity jumps there, and the flow is singular. Particles cannot follow that, and each that
//! passes would make sound. So within the support, each wall's velocity along itself goes over into
//! that of the joint. The error that this leaves in the flow around is of order h².

use arrayvec::ArrayVec;

use super::overlap::MOST_PROJECTIONS;
use super::{Projection, REACH};

/// For the acting projections of one particle.
pub(super) fn smooth<const D: usize>(projections: &mut [Projection<D>]) {
    let given: ArrayVec<_, MOST_PROJECTIONS> = projections
        .iter()
        .map(|it| (it.wall, it.plane, it.wall_velocity))
        .collect();
    for (own, &(_, _, velocity)) in projections.iter_mut().zip(&given) {
        for (_, plane, theirs) in given.iter().filter(|other| other.0 != own.wall) {
            let (e, n) = (own.plane.direction, plane.direction);
            let (towards, nearness) = (n - e * n.dot(&e), 1.0 - plane.distance / REACH);
            // The other wall's velocity across itself, as this one sees it.
            let speed = (theirs - velocity).dot(&n);
            own.wall_velocity += towards * (speed * nearness * nearness * (3.0 - 2.0 * nearness));
            own.joint_stretching +=
                towards.norm_squared() * speed * 6.0 * nearness * (1.0 - nearness) / REACH;
        }
    }
}
