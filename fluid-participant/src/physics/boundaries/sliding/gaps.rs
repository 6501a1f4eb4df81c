//! Gaps that close between moving walls.
//!
//! A gap of less than a spacing has no room for a particle. Shifting takes particles out of it. One
//! that stays is carried along by the walls, and takes on its neighbours' pressure. Once the
//! gap is narrower still it is a seal: the fluid on one side no longer feels that on the other.

use glissade_geometry::Vector;

use super::{Plane, Projection};
use crate::physics::boundaries::{ClosestPoint, Context};
use crate::physics::particles::CLUSTER;
use crate::physics::ramp::Ramp;

/// How far the flow compresses a particle, by the width of the gap in h. Below one spacing it cannot
/// make room for its volume, however high its pressure.
const OPEN: Ramp = Ramp { from: 0.6, to: 1.0 };

/// How far a particle follows the walls across the gap, by its width in h. In a single file, what one wall
/// compresses the other expands, so no pressure would stop a motion across it.
const SINGLE_FILE: Ramp = Ramp { from: 2.2, to: 1.6 };

/// How far two walls form a gap, by the cosine between the directions to them: wholly in a wedge of 45
/// degrees, and not in one of 66.
const OPPOSITE: Ramp = Ramp {
    from: -0.4,
    to: -0.7,
};

/// A throat that is narrower than this, in h, is a seal. Contact holds walls a little nearer.
const SEAL: f64 = OPEN.from;

/// Walls have come together if their points were this much farther apart at the start, in h. Others
/// stand as they were drawn.
const CLOSED_BY: f64 = 0.1;

/// Walls that come this near, in h, meet in a joint, and leave nothing to seal.
const JOINT: f64 = 0.02;

/// Each round goes from one wall to the other and back. Two find the throat beside a tip. In a slender
/// wedge they do not, but there the sealed part is longer than the support.
const ROUNDS: usize = 2;

/// A particle without room keeps no more compression than this: twice that of a flow at the Mach number 0.1.
const LARGEST_COMPRESSION: f64 = 0.02;

/// How fast it sheds the rest, in c / h: within a step, once the gap is a tenth of a spacing too narrow.
const RELIEF: f64 = 4.0;

/// The gap that a particle is in.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Gap {
    /// In h.
    pub width: f64,
    /// From 1 where the particle has room, to 0.
    pub openness: f64,
    /// From 0 to 1 where it is in a single file.
    pub single_file: f64,
}

impl Gap {
    pub(super) const NONE: Self = Self {
        width: f64::INFINITY,
        openness: 1.0,
        single_file: 0.0,
    };
}

/// Sets the `gap` of one particle's acting projections, which are sorted.
#[inline]
pub(super) fn measure<const D: usize>(context: &Context<D>, projections: &mut [Projection<D>]) {
    for own in 0..projections.len() {
        let (ours, mut gap) = (&projections[own], Gap::NONE);
        for theirs in projections.iter() {
            let width = ours.plane.distance + theirs.plane.distance;
            if width >= SINGLE_FILE.from {
                break;
            }
            let opposite = opposition(context, ours, theirs);
            if opposite > 0.0 {
                gap.width = gap.width.min(width);
                gap.single_file = gap.single_file.max(opposite * SINGLE_FILE.at(width));
                gap.openness = gap.openness.min(1.0 - opposite * (1.0 - OPEN.at(width)));
            }
        }
        projections[own].gap = gap;
    }
}

/// The two walls that hold a particle in a gap, each with the change of velocity that it takes from it.
/// The film that the particle stands for would follow them, and within h / c it does too.
#[inline]
pub(super) fn drag<const D: usize>(
    context: &Context<D>,
    projections: &[Projection<D>],
    velocity: &Vector<D>,
) -> Option<[(Projection<D>, Vector<D>); 2]> {
    let (nearest, others) = projections.split_first()?;
    let width = |other: &Projection<D>| nearest.plane.distance + other.plane.distance;
    let narrow = others.iter().filter(|it| width(it) < SINGLE_FILE.from);
    let holds = narrow.map(|it| {
        (
            it,
            opposition(context, nearest, it) * SINGLE_FILE.at(width(it)),
        )
    });
    let (other, hold) = holds
        .filter(|it| it.1 > 0.0)
        .max_by(|a, b| a.1.total_cmp(&b.1))?;
    let share = (nearest.plane.distance / width(other).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    let slip = velocity - nearest.wall_velocity.lerp(&other.wall_velocity, share);
    let normal = (nearest.plane.direction - other.plane.direction).normalize();
    let (across, courant) = (
        normal * slip.dot(&normal),
        context.model.fluid.sound_speed * context.step / context.model.h,
    );
    let change =
        (across * hold + (slip - across) * (1.0 - nearest.gap.openness)) * courant.min(1.0);
    Some([(*nearest, change * (1.0 - share)), (*other, change * share)])
}

/// How far two projections of a particle are on the two sides of a gap that can change.
#[inline]
fn opposition<const D: usize>(context: &Context<D>, a: &Projection<D>, b: &Projection<D>) -> f64 {
    let moves = a.wall(context).moves() || b.wall(context).moves();
    OPPOSITE.at(a.plane.direction.dot(&b.plane.direction)) * f64::from(moves)
}

/// The least openness of each lane of a cluster, unless all are open.
#[inline]
pub(crate) fn openness<const D: usize>(projections: &[Projection<D>]) -> Option<[f64; CLUSTER]> {
    let mut lanes = None;
    for it in projections
        .iter()
        .filter(|it| it.gap.openness < 1.0 && it.acts())
    {
        let lane = &mut lanes.get_or_insert([1.0; CLUSTER])[usize::from(it.lane)];
        *lane = it.gap.openness.min(*lane);
    }
    lanes
}

/// Lets a particle without room shed the compression that its neighbours are too few to take from it.
/// `courant` is c dt / h.
#[inline]
pub(crate) fn relieve(theta: f64, openness: f64, courant: f64) -> f64 {
    let excess = theta - theta.clamp(-LARGEST_COMPRESSION, LARGEST_COMPRESSION);
    theta - excess * (RELIEF * (1.0 - openness) * courant).min(1.0)
}

/// Marks those of one particle's projections whose walls form a seal near it. The nearest is first.
pub(super) fn find_seals<const D: usize>(context: &Context<D>, projections: &mut [Projection<D>]) {
    let [nearest, others @ ..] = projections else {
        return;
    };
    for other in others {
        if is_sealed(context, [nearest, other]) {
            (nearest.is_sealed, other.is_sealed) = (true, true);
        }
    }
}

/// The plane across the gap through the line in which the tangent planes of a particle's two nearest
/// sealed walls meet. A depth behind it is not to scale.
pub(super) fn throat<const D: usize>(projections: &[Projection<D>]) -> Option<Plane<D>> {
    let mut sealed = projections.iter().filter(|it| it.is_sealed);
    let (a, b) = (sealed.next()?.plane, sealed.next()?.plane);
    Some(Plane {
        direction: a.direction + b.direction,
        distance: a.distance + b.distance,
    })
}

fn is_sealed<const D: usize>(context: &Context<D>, projections: [&Projection<D>; 2]) -> bool {
    let (domain, h) = (&context.model.domain, context.model.h);
    let walls = projections.map(|it| it.wall(context));
    if !walls.iter().any(|it| it.moves()) {
        return false;
    }
    let width =
        |feet: &[ClosestPoint<D>; 2]| domain.shortest(feet[0].point - feet[1].point).norm() / h;
    let has_closed = |feet: &[ClosestPoint<D>; 2]| {
        let [a, b] = [0, 1].map(|k| feet[k].point - walls[k].displacement_at(&feet[k]));
        domain.shortest(a - b).norm() / h > width(feet) + CLOSED_BY
    };
    let mut feet = projections.map(|it| it.closest);
    // Most pairs on one wall are neighbouring facets, or the two faces of a plate.
    if projections[0].wall == projections[1].wall && !has_closed(&feet) {
        return false;
    }
    for k in (0..2 * ROUNDS).map(|turn| turn % 2) {
        let x = feet[k].point + domain.shortest(feet[1 - k].point - feet[k].point);
        feet[k] = walls[k].slide(&x, feet[k].facet);
    }
    (JOINT..SEAL).contains(&width(&feet)) && has_closed(&feet)
}
