//! A particle's projections onto sliding walls, and how they follow it from step to step.

use glissade_geometry::{Vector, unit};

use super::corners::Corners;
use super::gaps::{self, Gap};
use super::lattice::{Moments, Plane, REACH};
use super::overlap::{Overlap, Share};
use super::{holes, joints};
use crate::physics::boundaries::{ClosestPoint, Context, Wall};
use crate::physics::particles::{Block, CLUSTER, Real};

/// No particle comes closer to a sliding wall than this, in h. A resting layer lies at 0.5, so
/// only an impact reaches it.
const CLEARANCE: f64 = 0.15;

/// The least distance, in h, over which a velocity is extrapolated through the wall: half that of a
/// resting layer. It bounds the wall's friction, which would otherwise limit the time step.
pub(crate) const LEAST_DISTANCE: f64 = 0.25;

/// One particle's projection onto a wall: a local minimum of the distance.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Projection<const D: usize> {
    pub lane: u8,
    /// Whether there may be fluid right behind the wall.
    pub thin: bool,
    /// Whether that is because the wall has a wet back, and not only because of a seal.
    pub(super) is_plate: bool,
    /// Whether its wall closes on another nearby. See `gaps`.
    pub is_sealed: bool,
    pub gap: Gap,
    /// Whether a convex corner may come within reach before the next search.
    pub(super) near_corner: bool,
    /// The same for the rim of the mesh.
    pub near_rim: bool,
    /// Whether a corner cuts its lattice now.
    pub is_cut: bool,
    /// The opening whose hole in this wall may come within reach.
    pub(super) hole: Option<u8>,
    pub wall: u32,
    pub closest: ClosestPoint<D>,
    pub plane: Plane<D>,
    pub wall_velocity: Vector<D>,
    /// b − a_w: the body force less the wall's acceleration, which is ∇p / ρ at the wall.
    pub imbalance: Vector<D>,
    /// With `along` taken for `imbalance`.
    pub moments: Moments<D>,
    /// h times the surface divergence of what `joints` adds to `wall_velocity`.
    pub joint_stretching: f64,
    /// See `curvature`. It is measured when the projection is found.
    pub area_correction: Vector<D>,
    /// The force on the wall over the mass of a particle of phase 0.
    pub reaction: Vector<D>,
    /// The part of that from viscosity.
    pub friction: Vector<D>,
    /// What `reaction` lacks of the momentum that the particle gains from this wall. See `container`.
    pub remainder: Vector<D>,
}

/// The wall data of one cluster.
pub(crate) struct NearWall<const D: usize> {
    /// By lane, and nearest first within a lane.
    pub projections: Vec<Projection<D>>,
    /// See `Pairs::screened`.
    pub screened: Vec<(u32, u16)>,
    /// The projection and the change of velocity of each particle that was stopped at the clearance,
    /// or held in a gap.
    pub impacts: Vec<(Projection<D>, Vector<D>)>,
}

impl<const D: usize> NearWall<D> {
    pub(crate) fn new() -> Self {
        Self {
            projections: Vec::with_capacity(CLUSTER),
            screened: Vec::new(),
            impacts: Vec::new(),
        }
    }

    pub(crate) fn clear(&mut self) {
        self.projections.clear();
        self.screened.clear();
        self.impacts.clear();
    }

    /// Slides the projections after a drift, and stops particles that come too close to a wall.
    pub(crate) fn follow<R: Real>(
        &mut self,
        context: &Context<D>,
        position: &mut Block<f64, D>,
        velocity: &mut Block<R, D>,
    ) {
        for projections in self.projections.chunk_by_mut(|a, b| a.lane == b.lane) {
            let lane = projections[0].lane.into();
            let mut x = position.vector(lane);
            for projection in projections.iter_mut() {
                projection.slide(context, &x);
                let Plane {
                    direction,
                    distance,
                } = projection.plane;
                let clearance = CLEARANCE.min(0.5 * projection.gap.width);
                if distance < clearance {
                    x -= direction * ((clearance - distance) * context.model.h);
                    position.set_vector(lane, &x);
                    projection.plane.distance = clearance;
                    let [wall_velocity, _] = projection.wall(context).kinematics(
                        &projection.closest,
                        context.time,
                        context.step,
                    );
                    let mut speed = (velocity.vector(lane) - wall_velocity)
                        .dot(&direction)
                        .max(0.0);
                    if projection.gap.openness < 1.0 {
                        // In a gap it meets the walls all the time. A sudden stop would make their load jump
                        // with their position, and coupling iterations stall.
                        speed = speed.min((clearance - distance) * context.model.h / context.step);
                    }
                    let closing = direction * speed;
                    velocity.add_vector(lane, &-closing);
                    self.impacts.push((*projection, closing));
                }
            }
            if projections.len() > 1 {
                projections.sort_unstable_by(nearest_first);
                let held = gaps::drag(context, projections, &velocity.vector(lane));
                for (projection, change) in held.into_iter().flatten() {
                    velocity.add_vector(lane, &-change);
                    self.impacts.push((projection, change));
                }
            }
            measure(context, &x, projections);
        }
    }
}

fn nearest_first<const D: usize>(a: &Projection<D>, b: &Projection<D>) -> std::cmp::Ordering {
    a.plane.distance.total_cmp(&b.plane.distance)
}

/// Fills in the wall's motion and the moments, for the sorted projections of the particle at `x`.
#[inline]
pub(super) fn measure<const D: usize>(
    context: &Context<D>,
    x: &Vector<D>,
    projections: &mut [Projection<D>],
) {
    let acting = projections.partition_point(Projection::acts);
    gaps::measure(context, &mut projections[..acting]);
    let overlap = (acting > 1).then(|| Overlap::new(projections.iter().map(|it| it.plane)));
    for (index, projection) in projections[..acting].iter_mut().enumerate() {
        let [velocity, acceleration] =
            projection
                .wall(context)
                .kinematics(&projection.closest, context.time, context.step);
        let share = overlap.as_ref().map(|overlap| overlap.share(index));
        let corners = match projection.near_corner || projection.hole.is_some() {
            true => Corners::find(context, projection),
            false => Corners::default(),
        };
        projection.is_cut = !corners.is_empty();
        if projection.hole.is_none() {
            let normals = &projection.wall(context).normals;
            projection.plane.direction =
                normals.smooth(&projection.closest, &projection.plane.direction);
        }
        let (plane, b) = (
            &projection.plane,
            context.model.body_force.at(x, context.time) - acceleration,
        );
        let flat = context
            .table
            .moments(plane, share.as_ref().map_or(1.0, Share::of_area), &b);
        projection.moments = if corners.is_empty() && share.as_ref().is_none_or(Share::is_uniform) {
            flat
        } else {
            let weight = |offset: &Vector<D>| {
                corners.at(offset) * share.as_ref().map_or(1.0, |it| it.at(offset))
            };
            let cut = Moments {
                area: flat.area,
                ..Moments::summed(context.model.scheme.kernel(), plane, weight, &b)
            };
            // At an interface the second moments also say how full the support is.
            if context.model.has_interface() {
                cut
            } else {
                corners.restore_weight(cut, &flat)
            }
        };
        projection.joint_stretching = 0.0;
        (projection.wall_velocity, projection.imbalance) = (velocity, b);
    }
    if acting > 1 {
        joints::smooth(&mut projections[..acting]);
    }
}

impl<const D: usize> Projection<D> {
    pub(super) fn new(lane: usize, wall: usize, closest: ClosestPoint<D>, plane: Plane<D>) -> Self {
        let zero = Vector::zeros();
        Self {
            lane: lane as u8,
            thin: false,
            is_plate: false,
            is_sealed: false,
            gap: Gap::NONE,
            near_corner: false,
            is_cut: false,
            near_rim: false,
            hole: None,
            joint_stretching: 0.0,
            wall: wall as u32,
            closest,
            plane,
            wall_velocity: zero,
            imbalance: zero,
            moments: Moments::zero(),
            area_correction: zero,
            reaction: zero,
            friction: zero,
            remainder: zero,
        }
    }

    /// Whether any of its virtual particles is within the support.
    #[inline]
    pub(crate) fn acts(&self) -> bool {
        self.plane.distance < REACH
    }

    #[inline]
    pub(crate) fn wall<'a>(&self, context: &Context<'a, D>) -> &'a Wall<D> {
        &context.walls[self.wall as usize]
    }

    /// The change of the virtual particles' velocity with each h of depth. Their velocity is linear
    /// through the particle's and the wall's; along a slip wall it is the particle's own.
    #[inline]
    pub(crate) fn shear(&self, context: &Context<D>, velocity: &Vector<D>) -> Vector<D> {
        let (mut slip, e) = (self.wall_velocity - velocity, self.plane.direction);
        if self.wall(context).slip {
            slip = e * slip.dot(&e);
        }
        slip * self.steepness()
    }

    /// `shear` over the difference of the velocities.
    #[inline]
    pub(crate) fn steepness(&self) -> f64 {
        // The two walls of a closed gap together have no more friction than the time step allows one.
        0.5 * (1.0 + self.gap.openness) / self.plane.distance.max(LEAST_DISTANCE)
    }

    /// The shear rate between the wall and the particle, which has this velocity.
    #[inline]
    pub(crate) fn shear_rate(&self, velocity: &Vector<D>, h: f64) -> f64 {
        (self.wall_velocity - velocity).norm() / (self.plane.distance.max(LEAST_DISTANCE) * h)
    }

    /// Column `b` of the virtual particles' share of the support's moment matrix.
    #[inline]
    pub(crate) fn moment(&self, b: usize) -> Vector<D> {
        let (moments, e) = (&self.moments, self.plane.direction);
        moments.normal * e[b]
            + e * (moments.normal[b] - e[b] * moments.normal.dot(&e))
            + self.moment_along(b)
    }

    /// The part of that along the wall.
    #[inline]
    pub(crate) fn moment_along(&self, b: usize) -> Vector<D> {
        (unit(b) - self.plane.direction * self.plane.direction[b]) * self.moments.tangential
    }

    #[inline]
    fn slide(&mut self, context: &Context<D>, x: &Vector<D>) {
        let (wall, h) = (self.wall(context), context.model.h);
        let x = wall.image(&context.model.domain, &context.model.within_openings(x));
        if let Some(shape) = &wall.shape {
            let (distance, normal) = wall.shape_distance(shape, &x);
            self.closest.point = x - normal * distance;
            self.plane = Plane {
                direction: -normal,
                distance: distance / h,
            };
            holes::avoid(context, self, &x);
            return;
        }
        self.closest = wall.surface.slide(&x, self.closest.facet);
        if holes::avoid(context, self, &x) {
            return;
        }
        let towards = (self.closest.point - x) / h;
        // A particle that has crossed the wall sees it behind itself: the distance is negative.
        let crossed = towards.dot(&self.plane.direction) < 0.0 && self.plane.distance < 1.0;
        self.plane.distance = if crossed {
            -towards.norm()
        } else {
            towards.norm()
        };
        if self.plane.distance.abs() > 1e-9 {
            self.plane.direction = towards * self.plane.distance.recip();
        }
    }
}
