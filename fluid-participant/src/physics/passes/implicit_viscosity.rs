//! Lets the time step be longer than the viscous force alone allows.
//!
//! The momentum pass has found the acceleration b from the present velocities. This pass replaces it by
//! the a of (1 − k L) a = b, where L is the viscous operator with the present viscosities and k is at
//! least the next kick. That is a step of backward Euler. A steady flow has b = 0, and is not changed.
//! The system is symmetric, and is solved by conjugate gradients.

use fearless_simd::{dispatch, prelude::*};
use glissade_geometry::Vector;
use glissade_ranks::Ranks;
use rayon::prelude::*;

use crate::physics::boundaries::Context;
use crate::physics::boundaries::sliding::{Projection, Projections, with_screened};
use crate::physics::kernel::gradient_factor;
use crate::physics::model::Model;
use crate::physics::neighbours::{Neighbourhood, Pairs, Register, TotalForce};
use crate::physics::parallel::{Ghosts, Halo};
use crate::physics::particles::{
    Block, CLUSTER, Derived, Field, ForceParts, Kind, Particles, Real, State, TASK, fit,
};
use crate::physics::progress::Progress;
use crate::physics::terms::WallNeighbour;
use crate::physics::terms::phases::PerPhase;
use crate::physics::terms::variable_viscosity::OwnViscosity;
use crate::physics::terms::viscosity::{self, HarmonicFriction};

/// The residual that is left, over the forces. The next step finds it again, so it does not add up.
const TOLERANCE: f64 = 3e-3;

/// With these a flow goes on to its steady state when it is already within the tolerance.
const FEWEST_ITERATIONS: usize = 2;

/// Each iterate is stable, so this only bounds the cost of a step.
const MOST_ITERATIONS: usize = 500;

/// A step changes the velocities by about this share. A transient is then right to about half a percent.
const CHANGE: f64 = 0.02;

/// Speeds below this share of the speed of sound count as rest.
const REST: f64 = 1e-3;

/// The most that the step grows by from one review to the next.
const GROWTH: f64 = 4.0;

/// The longest step that follows the flow's changes, for the next run of steps.
pub(crate) fn next_step<R: Real, const D: usize>(
    model: &Model<D>,
    progress: &Progress,
    particles: &Particles<R, D>,
) -> f64 {
    let mut sums = [0.0; 2];
    for slot in particles.fluid_slots() {
        sums[0] += particles.velocity.vector(slot).norm_squared();
        sums[0] += (REST * model.fluid.sound_speed).powi(2);
        sums[1] += particles.acceleration.vector(slot).norm_squared();
    }
    model.ranks.sum(&mut sums);
    (GROWTH * model.implicit_step(progress))
        .min(model.step_at_rest())
        .min(CHANGE * (sums[0] / sums[1]).sqrt())
}

/// What the pass reads, besides the particles.
pub(crate) struct ViscousPass<'a, R: Real, const D: usize> {
    pub context: Context<'a, D>,
    pub neighbours: &'a Neighbourhood<R, D>,
    pub derived: &'a Derived<R, D>,
    pub parts: &'a [ForceParts<R, D>],
    /// k.
    pub kick: f64,
}

/// The arrays of the solver. Each row of the system is multiplied by its particle's ρ / ρ₀.
#[derive(Default)]
pub(crate) struct ViscousSolver<R: Real, const D: usize> {
    /// η / (ρ₀ h).
    viscosity: Field<R>,
    direction: Field<R, D>,
    rows: Vec<Rows<R, D>>,
}

/// Those of one cluster. All are zero in a lane that holds no fluid of this rank.
#[derive(Default)]
struct Rows<R: Real, const D: usize> {
    mass: Block<R, 1>,
    /// What turns the sum of `HarmonicFriction` into k L.
    scale: Block<R, 1>,
    walls: Vec<WallRow<D>>,
    /// One over an estimate of the diagonal.
    preconditioner: Block<R, 1>,
    solution: Block<R, D>,
    residual: Block<R, D>,
    product: Block<R, D>,
    /// This cluster's part of the sums that are being taken.
    sums: [f64; 2],
}

/// −k L of the projection with this index.
struct WallRow<const D: usize> {
    index: usize,
    lane: usize,
    coefficient: f64,
    /// Of a slip wall, which resists nothing else.
    normal: Option<Vector<D>>,
}

impl<const D: usize> WallRow<D> {
    #[inline]
    fn times(&self, a: Vector<D>) -> Vector<D> {
        self.normal.map_or(a, |e| e * e.dot(&a)) * self.coefficient
    }
}

/// Σ −2 V W′/r on an even lattice, in h⁻², roughly.
const DIAGONAL: f64 = 2.5;

#[inline(always)]
fn dot<R: Real, const D: usize>(a: &Block<R, D>, b: &Block<R, D>) -> f64 {
    let mut sums = [0.0; CLUSTER];
    for k in 0..D {
        (0..CLUSTER).for_each(|lane| sums[lane] += a.0[k][lane].get() * b.0[k][lane].get());
    }
    sums.iter().sum()
}

#[inline(always)]
fn scaled<R: Real, const D: usize>(a: &Block<R, D>, Block([by]): &Block<R, 1>) -> Block<R, D> {
    Block(a.0.map(|it| std::array::from_fn(|lane| it[lane] * by[lane])))
}

#[inline(always)]
fn add<R: Real, const D: usize>(sum: &mut Block<R, D>, factor: f64, a: &Block<R, D>) {
    for k in 0..D {
        (0..CLUSTER).for_each(|lane| sum.0[k][lane] += a.0[k][lane] * R::of(factor));
    }
}

impl<R: Real, const D: usize> Rows<R, D> {
    #[inline(always)]
    fn preconditioned(&self) -> Block<R, D> {
        scaled(&self.residual, &self.preconditioner)
    }
}

impl<R: Real, const D: usize> ViscousSolver<R, D> {
    /// Changes the accelerations, and the walls' reactions with them.
    pub(crate) fn run(
        &mut self,
        pass: &ViscousPass<R, D>,
        particles: &mut Particles<R, D>,
        projections: &mut Projections<D>,
        halo: &mut Halo,
    ) {
        let ranks = pass.context.model.ranks;
        self.assemble(pass, particles, projections);
        let [mut fit, forces] = self.total(ranks);
        for iteration in 1..=MOST_ITERATIONS {
            if !ranks.is_alone() {
                halo.update(ranks, Ghosts::All, &mut [&mut self.direction]);
            }
            self.multiply(pass, particles.state(), projections);
            let [curvature, _] = self.total(ranks);
            if curvature == 0.0 {
                break;
            }
            let length = fit / curvature;
            let clusters = self.rows.par_iter_mut().zip(&self.direction[..]);
            clusters.with_min_len(8 * TASK).for_each(|(it, direction)| {
                add(&mut it.solution, length, direction);
                add(&mut it.residual, -length, &it.product);
                let squares = dot(&it.residual, &it.residual);
                it.sums = [dot(&it.residual, &it.preconditioned()), squares];
            });
            let [next, left] = self.total(ranks);
            let is_close = left <= TOLERANCE * TOLERANCE * forces;
            if (is_close && iteration >= FEWEST_ITERATIONS) || !left.is_finite() {
                break;
            }
            let kept = next / std::mem::replace(&mut fit, next);
            let clusters = self.direction.par_iter_mut().zip(&self.rows);
            clusters.with_min_len(8 * TASK).for_each(|(direction, it)| {
                let old = std::mem::replace(direction, it.preconditioned());
                add(direction, kept, &old);
            });
        }
        for (cluster, rows) in self.rows.iter().enumerate() {
            particles.acceleration[cluster] = rows.solution;
            let Some(near) = &mut projections.clusters[cluster] else {
                continue;
            };
            for wall in &rows.walls {
                let force = wall.times(rows.solution.vector(wall.lane));
                near.projections[wall.index].reaction += force;
                near.projections[wall.index].friction += force;
            }
        }
    }

    /// Over all ranks, in an order that does not depend on the threads.
    fn total(&self, ranks: Ranks) -> [f64; 2] {
        let mut sums = [0, 1].map(|k| self.rows.iter().map(|it| it.sums[k]).sum());
        ranks.sum(&mut sums);
        sums
    }

    /// Starts from a = 0.
    fn assemble(
        &mut self,
        pass: &ViscousPass<R, D>,
        particles: &Particles<R, D>,
        projections: &Projections<D>,
    ) {
        let (context, model, state) = (&pass.context, pass.context.model, particles.state());
        let (ratios, of_phases) = (PerPhase::density_ratio(model), viscosity::of_phases(model));
        let (kick, clusters) = (pass.kick / model.h, particles.clusters());
        self.viscosity.resize(clusters);
        self.direction.resize(clusters);
        fit(&mut self.rows, clusters, Default::default);
        let arrays = (
            &mut self.rows[..],
            &mut self.viscosity[..],
            &mut self.direction[..],
        );
        let arrays = arrays.into_par_iter().enumerate().with_min_len(TASK);
        arrays.for_each(|(cluster, (rows, viscosities, direction))| {
            *viscosities = (pass.derived.viscosity.get(cluster).copied())
                .unwrap_or_else(|| of_phases.of_cluster(state.phase, cluster));
            let Block([ratios]): Block<R, 1> = ratios.of_cluster(state.phase, cluster);
            let mut diagonal: [f64; CLUSTER] = std::array::from_fn(|lane| {
                ratios[lane].get() + DIAGONAL * kick * viscosities.0[0][lane].get()
            });
            let is_free = state.kind[cluster].0[0].map(|kind| kind == Kind::Fluid);
            let row = |(index, it): (usize, &Projection<D>)| {
                let lane = usize::from(it.lane);
                (it.acts() && is_free[lane]).then(|| {
                    let particle =
                        WallNeighbour::new(model, &state, pass.derived, cluster * CLUSTER + lane);
                    let drag = viscosity::wall_drag(context, it, &particle) * it.steepness();
                    WallRow {
                        index,
                        lane,
                        coefficient: drag * kick * ratios[lane].get(),
                        normal: it.wall(context).slip.then_some(it.plane.direction),
                    }
                })
            };
            rows.walls.clear();
            (rows.walls).extend(projections.of(cluster).iter().enumerate().filter_map(row));
            for wall in rows.walls.iter().filter(|it| it.normal.is_none()) {
                diagonal[wall.lane] += wall.coefficient;
            }
            let where_free = |value: &dyn Fn(usize) -> f64| {
                Block([std::array::from_fn(|lane| {
                    R::of(if is_free[lane] { value(lane) } else { 0.0 })
                })])
            };
            let factor = 2.0 * kick * gradient_factor(D, context.volume);
            rows.mass = where_free(&|lane| ratios[lane].get());
            rows.scale = where_free(&|lane| factor * state.volume[cluster].0[0][lane].get());
            rows.preconditioner = where_free(&|lane| diagonal[lane].recip());
            rows.solution = Block::default();
            rows.residual = scaled(&particles.acceleration[cluster], &rows.mass);
            *direction = rows.preconditioned();
            let friction = scaled(&pass.parts[cluster].friction, &rows.mass);
            rows.sums = [
                dot(&rows.residual, direction),
                dot(&rows.residual, &rows.residual) + dot(&friction, &friction) / model.h.powi(2),
            ];
        });
    }

    /// Sets the product of the matrix and the direction, and sums it along the direction.
    fn multiply(
        &mut self,
        pass: &ViscousPass<R, D>,
        state: State<R, D>,
        projections: &Projections<D>,
    ) {
        let (viscosity, direction) = (&self.viscosity, &self.direction);
        let clusters = self.rows.par_iter_mut().enumerate().with_min_len(TASK);
        clusters.for_each(|(cluster, rows)| {
            let near = projections.clusters[cluster].as_deref();
            let pairs = with_screened(pass.neighbours.pairs(cluster), near);
            let fields = (state.volume, viscosity, direction);
            let friction =
                dispatch!(pass.context.model.simd, simd => friction(simd, &pairs, fields));
            let own = &direction[cluster];
            rows.product = scaled(own, &rows.mass);
            add(&mut rows.product, -1.0, &scaled(&friction, &rows.scale));
            for wall in &rows.walls {
                (rows.product).add_vector(wall.lane, &wall.times(own.vector(wall.lane)));
            }
            rows.sums = [dot(own, &rows.product), 0.0];
        });
    }
}

/// The sum of `HarmonicFriction`, with `direction` as the velocity.
#[inline(always)]
fn friction<R: Real, S: Simd, const D: usize>(
    simd: S,
    pairs: &Pairs<R, D>,
    (volume, viscosity, direction): (&Field<R>, &Field<R>, &Field<R, D>),
) -> Block<R, D> {
    let mut sums = Block::default();
    for at in Register::all::<R>(simd, pairs.cluster) {
        let friction = HarmonicFriction::new(at, direction, OwnViscosity::new(at, viscosity));
        let force = pairs.sum_gradients(at, volume, TotalForce::<R, S, _, D>::new(at, friction));
        at.store(&mut sums, force.sum);
    }
    sums
}
