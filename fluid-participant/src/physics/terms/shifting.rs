//! Particle shifting, δu = −mobility × ∇C with the concentration C = Σ V W, which keeps particles
//! evenly spread (Lind, Xu, Stansby and Rogers 2012).
//!
//! A shifted particle finds another velocity, by δu·∇u. That is no force, so it conserves momentum
//! only to the order of the method.

use fearless_simd::prelude::*;

use super::velocity_gradient::Tensor;
use crate::physics::boundaries::sliding::Projection;
use crate::physics::model::{Domain, Model, Scheme};
use crate::physics::neighbours::{Pair, PairSum, Register};
use crate::physics::particles::{Block, CLUSTER, Lanes, Real};
use glissade_geometry::Vector;

/// No step shifts a particle farther than this, in h: about as far as the fastest flow carries it.
const LARGEST_SHIFT: f64 = 0.1;

/// Beside an interface, the strain in one step from which on particles are shifted in full. A shear
/// layer of five spacings has that much at the largest speed.
const FULL_STRAIN: f64 = 0.02;

/// A particle that is nearer to a wall than this, in h, is also shifted straight away from it. The
/// lattice's own push levels off there, and a resting layer lies just beyond.
const STANDOFF: f64 = 0.4;

/// What to add to h ∇C for that. It keeps a stagnation point from pressing particles against the wall,
/// where their sound would be too fast for the time step.
#[inline]
pub(crate) fn standoff<const D: usize>(projection: &Projection<D>) -> Vector<D> {
    projection.plane.direction * (STANDOFF - projection.plane.distance).max(0.0)
}

/// A lattice that the flow stretches has no concentration gradient, by symmetry, until its rows are so
/// far apart that it breaks up in a burst of sound. So it is nudged once D / tr M passes this, which
/// it does when its cells are 1.7 times as long as wide.
const STRETCHED: f64 = 1.01;

/// The nudge of h ∇C, over the excess. It need only be far above rounding.
const NUDGE: f64 = 0.1;

/// Cycles of the nudge in one h. They are far from rational, so that no lattice repeats them.
const NUDGE_WAVES: [f64; 3] = [0.819_173, 0.671_044, 0.549_700];

/// Adds the nudge to h ∇C. `stretch` is D / tr M.
#[inline(always)]
pub(crate) fn nudge<R: Real, const D: usize>(
    model: &Model<D>,
    position: &Block<f64, D>,
    stretch: &[R; CLUSTER],
    concentration_gradient: &mut Block<R, D>,
) {
    let (Domain { bounds, periodic }, scale) = (&model.domain, model.h.recip());
    let mut x = *position;
    for b in 0..D {
        let period = (bounds.max[b] - bounds.min[b]) * scale;
        let turns = f64::from(periodic[b]) / period;
        for x in &mut x.0[b] {
            *x = (*x - bounds.min[b]) * scale;
            *x -= (*x * turns).floor() * period;
        }
    }
    for a in 0..D {
        for lane in 0..CLUSTER {
            let mut cycles = 0.0;
            for b in 0..D {
                cycles += x.0[b][lane] * NUDGE_WAVES[(a + b) % 3];
            }
            let wave = 4.0 * (cycles - cycles.floor() - 0.5).abs() - 1.0;
            let size = NUDGE * (stretch[lane].get() - STRETCHED).max(0.0);
            concentration_gradient.0[a][lane] += R::of(wave * size);
        }
    }
}

/// The pair part. −F times its sum is h ∇C. The wall part is `Moments::gradient`.
pub(crate) struct ConcentrationGradient<R: Real, S: Simd, const D: usize> {
    pub sum: [Lanes<R, S>; D],
}

impl<R: Real, S: Simd, const D: usize> ConcentrationGradient<R, S, D> {
    #[inline(always)]
    pub(crate) fn new(at: Register<S>) -> Self {
        Self {
            sum: [at.zero::<R>(); D],
        }
    }

    #[inline(always)]
    pub(crate) fn scaled(&self, factor: R) -> [Lanes<R, S>; D] {
        let mut gradient = self.sum;
        for a in 0..D {
            gradient[a] *= -factor;
        }
        gradient
    }
}

impl<R: Real, S: Simd, const D: usize> PairSum<R, S, D> for ConcentrationGradient<R, S, D> {
    #[inline(always)]
    fn add(&mut self, pair: &Pair<R, S, D>) {
        for a in 0..D {
            self.sum[a] = pair.weight.mul_add(pair.r[a], self.sum[a]);
        }
    }
}

/// A step shorter than this share of the stable one shifts particles less, in proportion. Otherwise δu
/// would grow without bound, and with it the δu·∇u of the next, longer kick.
const SHORTEST_FULL_STEP: f64 = 0.25;

/// The time over which one full shift is spread, in a step of `dt`.
fn duration<const D: usize>(model: &Model<D>, dt: f64) -> f64 {
    match model.scheme {
        Scheme::Ale(_) => dt.max(SHORTEST_FULL_STEP * model.step_at_rest()),
        Scheme::Paper { .. } => dt,
    }
}

/// The largest |δu| in a step of `dt`.
pub(crate) fn largest_speed<const D: usize>(model: &Model<D>, dt: f64) -> f64 {
    LARGEST_SHIFT * model.h / duration(model, dt)
}

/// −δu over h ∇C, in a step of `dt`.
pub(crate) fn mobility<const D: usize>(model: &Model<D>, dt: f64) -> f64 {
    let (h, c) = (model.h, model.fluid.sound_speed);
    match model.scheme {
        Scheme::Ale(ale) => ale.shifting * h / duration(model, dt),
        Scheme::Paper { background } => background * c * c * dt / h,
    }
}

/// h δu·∇u, from h ∇u.
#[inline(always)]
pub(crate) fn advection<R: Real, S: Simd, const D: usize>(
    at: Register<S>,
    shift: &[Lanes<R, S>; D],
    gradient: &Tensor<R, S, D>,
) -> [Lanes<R, S>; D] {
    let mut advection = [at.zero::<R>(); D];
    for b in 0..D {
        for a in 0..D {
            advection[a] = gradient[b][a].mul_add(shift[b], advection[a]);
        }
    }
    advection
}

/// Shifts particles only as fast as the flow strains them, so that an interface at rest is left
/// alone. `strain` is the square of h times the strain rate, and `step` is dt / h.
pub(crate) fn follow_strain<R: Real, const D: usize>(
    concentration_gradient: &mut Block<R, D>,
    strain: &Block<R, 1>,
    step: f64,
) {
    let shares = share_by_strain(strain, step);
    for component in &mut concentration_gradient.0 {
        (0..CLUSTER).for_each(|lane| component[lane] *= shares[lane]);
    }
}

/// The share of the full shift that a fluid at rest keeps, away from an interface. Under a free surface its
/// weight keeps it in order. A gas has next to no pressure, and its crowded places would rise for ever.
pub(crate) fn least_share<const D: usize>(model: &Model<D>) -> f64 {
    /// This evens out ten spacings in about a thousand steps.
    const AMONG_FLUIDS: f64 = 0.01;
    AMONG_FLUIDS * f64::from(!model.has_surface)
}

/// `strain`, raised to where `follow_strain` leaves these `shares` of the full shift.
pub(crate) fn at_least<R: Real>(
    strain: &Block<R, 1>,
    shares: [f64; CLUSTER],
    step: f64,
) -> Block<R, 1> {
    let least = |lane: usize| (shares[lane] * FULL_STRAIN / step).powi(2);
    Block([std::array::from_fn(|lane| {
        R::of(strain.0[0][lane].get().max(least(lane)))
    })])
}

/// The share of the full shift that `follow_strain` leaves.
pub(crate) fn share_by_strain<R: Real>(strain: &Block<R, 1>, step: f64) -> [R; CLUSTER] {
    strain.0[0].map(|square| R::of((square.get().abs().sqrt() * (step / FULL_STRAIN)).min(1.0)))
}

/// One pair's share of ∇C.
#[cfg(test)]
pub(crate) fn plain<const D: usize>(pair: &super::plain::PlainPair<D>) -> Vector<D> {
    pair.gradient * pair.j.volume
}
