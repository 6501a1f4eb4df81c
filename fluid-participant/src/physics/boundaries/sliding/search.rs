//! Finds the projections of a cluster's particles onto the walls, and the particles that have leaked.

use arrayvec::ArrayVec;
use glissade_geometry::Vector;

use super::curvature::area_correction;
use super::lattice::Plane;
use super::overlap::MOST_PROJECTIONS;
use super::projection::{Projection, measure};
use super::{corners, gaps, holes};
use crate::physics::boundaries::wall::on_shape;
use crate::physics::boundaries::{Context, Method, Wall};
use crate::physics::particles::{Block, CLUSTER, Kind};

/// How far a particle may be inside the staircase of an Adami wall before it has leaked, in h.
const ADAMI_TOLERANCE: f64 = 1.0;

/// A closest point must lie this far in front of a nearer one's plane to count, in h: one inside a
/// facet, and one on an edge, where the rim of another wall may stick out a little.
const FACE_MARGIN: f64 = 1e-3;
const EDGE_MARGIN: f64 = 0.05;

/// Particles that have passed a wall or left the domain.
#[derive(Clone, Copy, Default)]
pub(crate) struct Leaks<const D: usize> {
    pub count: u64,
    /// Where the first was.
    pub first: Option<Vector<D>>,
}

impl<const D: usize> Leaks<D> {
    pub(super) fn merge(self, other: Self) -> Self {
        Self {
            count: self.count + other.count,
            first: self.first.or(other.first),
        }
    }
}

impl<const D: usize> Context<'_, D> {
    /// Finds the projections within `reach` (in h) of one cluster, and empties the slots of particles
    /// that have leaked.
    pub(super) fn search(
        &self,
        reach: f64,
        position: &Block<f64, D>,
        kind: &mut Block<Kind, 1>,
        mut found: impl FnMut(&[Projection<D>]),
    ) -> Leaks<D> {
        let (domain, h) = (&self.model.domain, self.model.h);
        let (centre, spread) = position.ball();
        let radius = reach * h + spread;
        let may_touch = |wall: &Wall<D>| match &wall.shape {
            Some(shape) => wall.shape_distance(shape, &wall.image(domain, &centre)).0 < radius,
            None => {
                wall.surface
                    .bounds()
                    .distance_squared(&wall.image(domain, &centre))
                    < radius * radius
            }
        };
        // A bit for each wall that may be near. Walls share bits when there are more than 64.
        let walls = self.walls.iter().enumerate();
        let near = walls.fold(0_u64, |bits, (index, wall)| {
            bits | u64::from(may_touch(wall)) << (index % 64)
        });
        let inner = domain.bounds.grown(-spread);
        if near == 0 && inner.distance_squared(&centre) == 0.0 {
            return Leaks::default();
        }
        let mut leaked = Leaks::default();
        for lane in 0..CLUSTER {
            let [is_own, is_guard] = [Kind::Fluid, Kind::Guard].map(|it| kind.0[0][lane] == it);
            if !is_own && !is_guard && kind.0[0][lane] != Kind::Fluid.ghost() {
                continue;
            }
            let x = position.vector(lane);
            let mut projections = ArrayVec::new();
            self.local_minima(lane, &x, reach, near, &mut projections);
            let is_dry = self.is_dry(projections.first());
            if is_dry || domain.bounds.distance_squared(&domain.wrap(x)) > h * h {
                if !is_guard {
                    kind.0[0][lane] = Kind::Empty;
                }
                // A fluid with a free surface may spill out where no wall holds it.
                if is_own && (is_dry || !self.model.has_surface) {
                    leaked = leaked.merge(Leaks {
                        count: 1,
                        first: Some(x),
                    });
                }
                continue;
            }
            projections.retain(|projection| projection.wall(self).method == Method::Sliding);
            gaps::find_seals(self, &mut projections);
            self.drop_hidden(&mut projections);
            // A guard's projections only say whom a thin wall hides it from.
            if !projections.is_empty() && (!is_guard || projections.iter().any(|it| it.thin)) {
                for projection in projections
                    .iter_mut()
                    .filter(|_| self.model.has_consistent_pressure())
                {
                    let image = projection
                        .wall(self)
                        .image(domain, &self.model.within_openings(&x));
                    corners::look_ahead(
                        self,
                        projection,
                        reach - self.model.scheme.kernel().support(),
                    );
                    projection.area_correction += area_correction(self, projection, &image);
                }
                measure(self, &x, &mut projections);
                found(&projections);
            }
        }
        leaked
    }

    /// Nearest first. `near` has a bit for each wall that may be within `reach`.
    fn local_minima(
        &self,
        lane: usize,
        x: &Vector<D>,
        reach: f64,
        near: u64,
        projections: &mut ArrayVec<Projection<D>, MOST_PROJECTIONS>,
    ) {
        let (h, x) = (self.model.h, &self.model.within_openings(x));
        let mut add = |mut projection: Projection<D>, x: &Vector<D>| {
            holes::look_ahead(self, &mut projection);
            if holes::avoid(self, &mut projection, x) {
                // It faces no area of the wall.
                projection.area_correction = -projection.plane.direction;
            }
            let same = |c: &Projection<D>| {
                (c.closest.point - projection.closest.point).norm_squared() < 1e-18 * h * h
            };
            let place =
                projections.partition_point(|c| c.plane.distance <= projection.plane.distance);
            if place < MOST_PROJECTIONS && !projections.iter().any(same) {
                projections.truncate(MOST_PROJECTIONS - 1);
                projections.insert(place, projection);
            }
        };
        for (index, wall) in self
            .walls
            .iter()
            .enumerate()
            .filter(|(index, _)| near >> (index % 64) & 1 == 1)
        {
            let x = wall.image(&self.model.domain, x);
            if let Some(shape) = &wall.shape {
                let (distance, normal) = wall.shape_distance(shape, &x);
                if distance < reach * h {
                    let plane = Plane {
                        direction: -normal,
                        distance: distance / h,
                    };
                    add(
                        Projection::new(lane, index, on_shape(x - normal * distance), plane),
                        &x,
                    );
                }
                continue;
            }
            wall.surface.local_minima(&x, reach * h, |closest| {
                let (towards, distance) = (closest.point - x, (closest.point - x).norm());
                let direction = match distance > 1e-9 * h {
                    true => towards / distance,
                    false => -wall.surface.facet(closest.facet).area_normal().normalize(),
                };
                add(
                    Projection::new(
                        lane,
                        index,
                        closest,
                        Plane {
                            direction,
                            distance: distance / h,
                        },
                    ),
                    &x,
                );
            });
        }
    }

    /// Whether a particle is on the side of its nearest wall on which there should be no fluid.
    fn is_dry(&self, nearest: Option<&Projection<D>>) -> bool {
        let Some(projection) = nearest else {
            return false;
        };
        let (
            wall,
            Plane {
                direction,
                distance,
            },
        ) = (projection.wall(self), projection.plane);
        let tolerance = if wall.method == Method::Adami {
            ADAMI_TOLERANCE
        } else {
            0.0
        };
        if wall.shape.is_some() {
            return distance < -tolerance;
        }
        // Beside an edge, one facet's normal says little. Straight behind it, it is decisive.
        let normal = wall
            .surface
            .facet(projection.closest.facet)
            .area_normal()
            .normalize();
        !wall.two_sided && distance > tolerance && direction.dot(&normal) > 0.999
    }

    /// Drops the points that lie in or behind the plane of a nearer one: the back of a thin plate,
    /// or the rim of a mesh that another wall continues.
    fn drop_hidden(&self, projections: &mut ArrayVec<Projection<D>, MOST_PROJECTIONS>) {
        let mut kept = 0;
        for index in 0..projections.len() {
            let mut projection = projections[index];
            let offset = projection.plane.direction * projection.plane.distance;
            let margin = if projection.closest.is_on_face() {
                FACE_MARGIN
            } else {
                EDGE_MARGIN
            };
            if let Some(nearer) = projections[..kept]
                .iter_mut()
                .find(|c| c.plane.depth(&offset) > -margin)
            {
                let opposite = nearer.plane.direction.dot(&projection.plane.direction) > 0.5;
                nearer.is_plate |= opposite && nearer.plane.depth(&offset) > 1e-9;
                nearer.thin |= nearer.is_plate;
            } else {
                projection.is_plate = projection.wall(self).two_sided;
                projection.thin = projection.is_plate || projection.is_sealed;
                projections[kept] = projection;
                kept += 1;
            }
        }
        projections.truncate(kept);
    }
}
