//! A point of one wall and its closest point on another, followed from window to window.

use glissade_geometry::Vector;
use serde::{Deserialize, Serialize};

use super::law::{Grip, Law, Touch};
use super::obstacle::is_behind;
use super::scene::{PLAY, RANGE, Scene};
use super::tips::Tips;
use crate::physics::boundaries::{ClosestPoint, Load};

/// A gap shrinks by no more than the point travels, but for the turning of the wall. One that seems to
/// shrink by this many times as much belongs to a point that has gone around a rim.
const PLAUSIBLE: f64 = 2.0;

/// Coulomb's coefficient where neither wall has one: the middle of the range of common materials. With none,
/// two tips that meet would slip past each other at the least disturbance, as real ones do not.
const FRICTION: f64 = 0.5;

/// A material point of a mesh, and the area that it stands for.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Point<const D: usize> {
    pub wall: usize,
    pub facet: u32,
    pub weights: Vector<D>,
    pub area: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Pair<const D: usize> {
    pub point: Point<D>,
    /// The other wall, and its facet that holds the closest point.
    pub wall: usize,
    pub facet: u32,
    /// The whole periods that take the point to that wall.
    pub shift: Vector<D>,
    /// From that wall towards the side on which the point belongs.
    pub normal: Vector<D>,
    /// Negative once the point has passed the wall.
    pub gap: f64,
    pub grip: Grip<D>,
    /// If it began as a meeting of two tips, which still hold each other.
    #[serde(default)]
    pub tips: Option<Tips<D>>,
}

/// The window that is being tried.
pub(super) struct Window<'a, const D: usize> {
    /// The nodes of each moving wall at its start.
    pub earlier: &'a [Vec<Vector<D>>],
    pub end: f64,
    pub length: f64,
}

impl<const D: usize> Point<D> {
    pub(super) fn place(&self, scene: &Scene<D>) -> ClosestPoint<D> {
        let (surface, weights) = (
            &scene.obstacles[self.wall].wall.surface,
            self.weights.into(),
        );
        ClosestPoint {
            facet: self.facet,
            weights,
            point: surface.facet(self.facet).at(&weights),
        }
    }
}

impl<const D: usize> Pair<D> {
    /// The closest point to `x` that is reached by sliding.
    pub(super) fn foot(&self, scene: &Scene<D>, x: &Vector<D>) -> ClosestPoint<D> {
        scene.obstacles[self.wall].wall.slide(x, self.facet)
    }

    /// The gap and the normal, on the side that the point has come from.
    fn measure(&self, scene: &Scene<D>, x: &Vector<D>, foot: &ClosestPoint<D>) -> (f64, Vector<D>) {
        let (other, offset) = (&scene.obstacles[self.wall], x - foot.point);
        let normal = if let Some(shape) = &other.wall.shape {
            other.wall.shape_distance(shape, x).1
        } else if foot.is_on_face() {
            let normal = other.normal(foot.facet);
            let is_back = other.wall.two_sided && normal.dot(&self.normal) < 0.0;
            if is_back { -normal } else { normal }
        } else {
            match offset.try_normalize(1e-9 * scene.h) {
                Some(away) if is_behind(&offset, &self.normal) => -away,
                away => away.unwrap_or(self.normal),
            }
        };
        (offset.dot(&normal), normal)
    }

    /// The pair at the end of the window, whose forces it adds to the walls' `loads`. `None` once the
    /// point has gone around to a wall's dry side.
    pub(super) fn advanced(
        &self,
        scene: &Scene<D>,
        law: &Law,
        window: &Window<D>,
        loads: &mut [Load<D>],
    ) -> Option<Self> {
        let own = self.point.place(scene);
        let x = own.point + self.shift;
        let foot = self.foot(scene, &x);
        let places = [(self.point.wall, &own), (self.wall, &foot)];
        let [ours, theirs] = places.map(|(wall, _)| &scene.obstacles[wall].wall);
        let moves =
            places.map(|(wall, at)| scene.obstacles[wall].travel(at, &window.earlier[wall]));
        let (mut gap, mut normal) = self.measure(scene, &x, &foot);
        let least = self.gap - PLAUSIBLE * (moves[0] - moves[1]).norm() - PLAY * scene.h;
        if gap < least.min(0.0) {
            (gap, normal) = theirs.two_sided.then_some((-gap, -normal))?;
        }
        let mut next = Self {
            facet: foot.facet,
            normal,
            gap,
            grip: Grip::none(),
            tips: None,
            ..*self
        };
        let Some(onset) = (gap < RANGE * scene.h)
            .then(|| scene.onset(places))
            .flatten()
        else {
            return Some(next);
        };
        // What a trial finds of tips holds from the next window on, so the force is continuous in the trial.
        if gap < onset {
            next.tips = match &self.tips {
                Some(tips) => {
                    let turned = places.map(|(wall, at)| {
                        scene.obstacles[wall].turned(at.facet, &window.earlier[wall], &tips.normal)
                    });
                    tips.advanced(turned, &(moves[0] - moves[1]), &normal, scene.h)
                }
                None if self.gap >= onset => Tips::meeting(scene, places, &normal, gap),
                None => None,
            };
        }
        let normal = self.tips.map_or(normal, |tips| tips.normal);
        let belts = [(ours, &own), (theirs, &foot)].map(|(wall, at)| {
            let velocity = wall.surface_velocity.as_ref();
            velocity.map_or(Vector::zeros(), |it| it.at(&at.point, window.end))
        });
        let drag = (belts[0] - belts[1]) * window.length;
        let touch = Touch {
            overlap: onset - gap,
            normal,
            travel: moves[0] - moves[1] + drag - normal * drag.dot(&normal),
            duration: window.length,
            friction: (ours.friction.into_iter().chain(theirs.friction))
                .reduce(f64::min)
                .unwrap_or(FRICTION),
        };
        let traction;
        (traction, next.grip) = law.traction(&self.grip, &touch);
        // Two meshes each have points that press on the other.
        let area = self.point.area * if theirs.shape.is_some() { 1.0 } else { 0.5 };
        for ((wall, at), force) in places.into_iter().zip([traction * area, traction * -area]) {
            let (load, wall) = (&mut loads[wall], &scene.obstacles[wall].wall);
            load.force += force;
            if wall.is_coupled() {
                wall.surface.distribute(at, &force, &mut load.nodal);
            }
        }
        Some(next)
    }
}
