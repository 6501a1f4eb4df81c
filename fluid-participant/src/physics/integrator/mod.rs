//! Time integration: kick, drift, kick, with each step's second kick merged into the next one's first.

mod divergence;
mod step_limit;

use fearless_simd::{dispatch, prelude::*};
use glissade_geometry::{Aabb, Vector};
use glissade_ranks::Ranks;
use rayon::prelude::*;

pub(crate) use divergence::{Diverged, check};
pub(crate) use step_limit::stable_step;

use super::boundaries::sliding::Projections;
use super::boundaries::{Context, Wall};
use super::model::Model;
use super::neighbours::{Neighbourhood, Register};
use super::particles::{Block, CLUSTER, Kind, Lanes, Particles, Real, TASK, splat};
use super::terms::shifting;
use super::zones::Share;

/// How fast particles moved in a drift. Minima and maxima do not depend on the order of merging.
#[derive(Clone, Copy)]
pub(crate) struct Speeds<const D: usize> {
    /// Around zero and all transport velocities.
    range: Aabb<D>,
    /// The largest squared velocity, which is infinite if any is not a number.
    square: f64,
    /// The largest squared transport velocity.
    transport_square: f64,
    /// Whether a wall stopped a particle.
    pub has_impacts: bool,
}

impl<const D: usize> Speeds<D> {
    fn zero() -> Self {
        Self {
            range: Aabb::around([Vector::zeros()]),
            square: 0.0,
            transport_square: 0.0,
            has_impacts: false,
        }
    }

    #[inline(always)]
    fn merge(self, other: Self) -> Self {
        Self {
            range: self.range.union(&other.range),
            square: self.square.max(other.square),
            transport_square: self.transport_square.max(other.transport_square),
            has_impacts: self.has_impacts | other.has_impacts,
        }
    }

    /// Over the particles of all ranks. `has_impacts` stays this rank's own.
    fn shared(mut self, ranks: Ranks) -> Self {
        let mut bounds = [[self.square, self.transport_square]; 4];
        for a in 0..D {
            bounds[1 + a] = [-self.range.min[a], self.range.max[a]];
        }
        ranks.max(bounds.as_flattened_mut());
        [self.square, self.transport_square] = bounds[0];
        for a in 0..D {
            (self.range.min[a], self.range.max[a]) = (-bounds[1 + a][0], bounds[1 + a][1]);
        }
        self
    }

    pub(crate) fn largest(&self) -> f64 {
        self.square.sqrt()
    }

    /// A bound of the speed at which any two things approach.
    pub(crate) fn approach(&self) -> f64 {
        self.range
            .size()
            .norm()
            .min(2.0 * self.transport_square.sqrt())
    }
}

/// u += kick × a, then x += dt × (u + δu).
#[derive(Clone, Copy)]
pub(crate) struct KickAndDrift {
    kick: f64,
    dt: f64,
    /// δu = −mobility × h ∇C.
    mobility: f64,
    /// The largest |δu|.
    largest_shift: f64,
}

/// The fields of one cluster that a kick and drift read and change.
struct Moving<'a, R, const D: usize> {
    kind: &'a Block<Kind, 1>,
    acceleration: &'a Block<R, D>,
    concentration_gradient: &'a Block<R, D>,
    position: &'a mut Block<f64, D>,
    velocity: &'a mut Block<R, D>,
    shift: &'a mut Block<R, D>,
}

/// Gives each wall the momentum of the particles that it stopped. `mass` is that of phase 0.
pub(crate) fn pass_on_impacts<R: Real, const D: usize>(
    model: &Model<D>,
    mass: f64,
    particles: &Particles<R, D>,
    projections: &mut Projections<D>,
    share: Share<D>,
    walls: &mut [Wall<D>],
) {
    for (cluster, near) in projections.clusters.iter_mut().enumerate() {
        for (projection, change) in near.iter_mut().flat_map(|near| near.impacts.drain(..)) {
            let phase = particles
                .phase
                .or_first(cluster * CLUSTER + usize::from(projection.lane));
            let momentum = change * (mass * model.density_ratio(phase) * share.of(&projection));
            walls[projection.wall as usize].add_impulse(&projection.closest, &momentum);
        }
    }
}

impl KickAndDrift {
    pub(crate) fn new<const D: usize>(model: &Model<D>, kick: f64, dt: f64) -> Self {
        Self {
            kick,
            dt,
            mobility: shifting::mobility(model, dt),
            largest_shift: shifting::largest_speed(model, dt),
        }
    }

    /// Moves the particles, their fixed-point coordinates and their projections. Walls must already
    /// be where the step ends.
    pub(crate) fn run<R: Real, const D: usize>(
        self,
        context: &Context<D>,
        particles: &mut Particles<R, D>,
        neighbours: &mut Neighbourhood<R, D>,
        projections: &mut Projections<D>,
    ) -> Speeds<D> {
        let (level, fixed_point) = (context.model.simd, neighbours.fixed_point);
        let moved = (
            &mut particles.position[..],
            &mut particles.velocity[..],
            &mut particles.shift[..],
            &mut neighbours.coordinates[..],
            &mut projections.clusters[..],
        );
        let clusters = moved.into_par_iter().enumerate().with_min_len(TASK);
        let speeds = clusters.map(
            |(cluster, (position, velocity, shift, coordinates, near))| {
                let moving = Moving {
                    kind: &particles.kind[cluster],
                    acceleration: &particles.acceleration[cluster],
                    concentration_gradient: &particles.concentration_gradient[cluster],
                    position: &mut *position,
                    velocity: &mut *velocity,
                    shift,
                };
                let mut speeds = dispatch!(level, simd => self.apply(simd, cluster, moving));
                if let Some(near) = near {
                    near.follow(context, position, velocity);
                    speeds.has_impacts = !near.impacts.is_empty();
                }
                dispatch!(level, _simd => *coordinates = fixed_point.encode(position));
                speeds
            },
        );
        let mut speeds = speeds
            .reduce(Speeds::zero, Speeds::merge)
            .shared(context.model.ranks);
        let moving = context.walls.iter().filter(|wall| wall.moves());
        for &velocity in moving.flat_map(|wall| &wall.velocity) {
            speeds.range = speeds.range.union(&Aabb {
                min: velocity,
                max: velocity,
            });
            speeds.transport_square = speeds.transport_square.max(velocity.norm_squared());
        }
        speeds
    }

    /// Boundary particles have no acceleration, and keep the shift that they were given.
    #[inline(always)]
    fn apply<R: Real, S: Simd, const D: usize>(
        &self,
        simd: S,
        cluster: usize,
        moving: Moving<R, D>,
    ) -> Speeds<D> {
        let Moving {
            kind,
            acceleration,
            concentration_gradient,
            position,
            velocity,
            shift,
        } = moving;
        let driven = u64::from(kind.lanes(|kind| matches!(kind, Kind::Wall | Kind::Buffer(_))));
        let own = u64::from(kind.lanes(Kind::is_own));
        let zero = splat::<R, S>(simd, 0.0);
        let (mut low, mut high, mut fastest, mut farthest) = ([zero; D], [zero; D], zero, zero);
        for Register { first, .. } in Register::all::<R>(simd, cluster) {
            let driven = <Lanes<R, S> as SimdBase<S>>::Mask::from_bitmask(simd, driven >> first);
            let own = <Lanes<R, S> as SimdBase<S>>::Mask::from_bitmask(simd, own >> first);
            let (a, gradient) = (
                acceleration.load(simd, first),
                concentration_gradient.load(simd, first),
            );
            let (mut u, mut delta) = (velocity.load(simd, first), shift.load(simd, first));
            let mut length = splat::<R, S>(simd, 1e-30);
            for k in 0..D {
                length = gradient[k].mul_add(gradient[k], length);
            }
            let mobility =
                (splat::<R, S>(simd, self.largest_shift) / length.sqrt()).min(R::of(self.mobility));
            let (mut square, mut transport_square) = (zero, zero);
            for k in 0..D {
                u[k] = a[k].mul_add(R::of(self.kick), u[k]);
                delta[k] = driven.select(delta[k], -(gradient[k] * mobility));
                let transport = own.select(u[k] + delta[k], zero);
                (low[k], high[k]) = (low[k].min(transport), high[k].max(transport));
                square = u[k].mul_add(u[k], square);
                transport_square = transport.mul_add(transport, transport_square);
            }
            fastest = fastest.max(
                transport_square
                    .is_nan()
                    .select(splat::<R, S>(simd, f64::INFINITY), own.select(square, zero)),
            );
            farthest = farthest.max(transport_square);
            velocity.store::<S>(first, u);
            shift.store::<S>(first, delta);
        }
        let mut speeds = Speeds::zero();
        for k in 0..D {
            for lane in 0..CLUSTER {
                position.0[k][lane] += self.dt * (velocity.0[k][lane] + shift.0[k][lane]).get();
            }
            (speeds.range.min[k], speeds.range.max[k]) =
                (low[k].reduce_min().get(), high[k].reduce_max().get());
        }
        (speeds.square, speeds.transport_square) =
            (fastest.reduce_max().get(), farthest.reduce_max().get());
        speeds
    }
}
