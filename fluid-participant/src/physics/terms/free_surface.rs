//! The free surface: which particles are at it, how they may be shifted, and how they wet a wall.
//!
//! A support that empty space cuts has a deficiency I − M, which is largest along the surface's
//! normal. Shifting would push such particles into the void, so they are shifted along the surface or
//! inwards only, after Sun, Colagrossi, Marrone and Zhang (2017).

use fearless_simd::prelude::*;
use glissade_geometry::{Vector, unit};

use super::phases::Interface;
use super::velocity_gradient::GradientSums;
use crate::physics::boundaries::sliding::{Plane, Projection, acting};
use crate::physics::neighbours::{Pair, PairSum};
use crate::physics::particles::{Block, CLUSTER, Lanes, Real};
use crate::physics::ramp::Ramp;

/// The free-surface indicator, by the trace of the deficiency. Under a flat surface that is 0.7 in
/// the first layer, 0.12 in the second and 0.003 in the third.
const AT_SURFACE: Ramp = Ramp {
    from: 0.03,
    to: 0.08,
};

/// The same for spray and thin sheets, which lack more than a first layer and are not shifted at all.
const SPRAY: Ramp = Ramp { from: 0.8, to: 1.1 };

/// How far a particle of the surface wets a wall, by its distance in h. One that rests on it is half
/// a spacing away.
const WETTING: Ramp = Ramp { from: 0.7, to: 0.5 };

/// How fast a wrong density relaxes, over the trace of the deficiency, in c / h: where the support is
/// short of particles, and where it has too many. Both are slow beside sound, so impacts keep their
/// pressure.
const RELAXATION_IF_SHORT: f64 = 0.1;
const RELAXATION_IF_CROWDED: f64 = 0.004;

/// The deepest that a particle of the surface is, in h: the kernel's support.
const DEPTH: f64 = 3.0;

/// How much of each particle's support is filled, by whichever phase.
#[derive(Default)]
pub(crate) struct Support<R: Real, const D: usize> {
    /// h Σ Vⱼ ∇W.
    pub concentration_gradient: Block<R, D>,
    /// Σ Vⱼ (xⱼ − xᵢ)·∇W, which is D where the support is full.
    pub trace: Block<R, 1>,
    /// How much of that the weights of other phases take out of M.
    pub contrast: Block<R, 1>,
}

/// The pair part: what the sums that are weighted at an interface leave out of the support.
pub(crate) struct OtherPhases<'a, R: Real, S: Simd, const D: usize> {
    interface: Interface<'a, R, S>,
    pub concentration_gradient: [Lanes<R, S>; D],
    pub trace: Lanes<R, S>,
}

impl<'a, R: Real, S: Simd, const D: usize> OtherPhases<'a, R, S, D> {
    #[inline(always)]
    pub(crate) fn new(interface: Interface<'a, R, S>) -> Self {
        Self {
            interface,
            concentration_gradient: [interface.zero; D],
            trace: interface.zero,
        }
    }
}

impl<R: Real, S: Simd, const D: usize> PairSum<R, S, D> for OtherPhases<'_, R, S, D> {
    #[inline(always)]
    fn add(&mut self, pair: &Pair<R, S, D>) {
        let across = pair.weight - self.interface.within_phase(pair);
        let left_out = pair.weight - self.interface.by_density(pair);
        for a in 0..D {
            self.concentration_gradient[a] =
                across.mul_add(pair.r[a], self.concentration_gradient[a]);
            self.trace = (left_out * pair.r[a]).mul_add(pair.r[a], self.trace);
        }
    }
}

impl<R: Real, const D: usize> Support<R, D> {
    /// The wall part.
    pub(crate) fn add_walls(&mut self, projections: &[Projection<D>]) {
        for projection in acting(projections) {
            let lane = usize::from(projection.lane);
            self.concentration_gradient
                .add_vector(lane, &projection.moments.gradient);
            self.trace.0[0][lane] += R::of((0..D).map(|b| projection.moment(b)[b]).sum());
        }
    }

    /// The trace of each lane's deficiency.
    pub(crate) fn deficiency(&self) -> [f64; CLUSTER] {
        self.trace.0[0].map(|trace| D as f64 - trace.get())
    }

    /// Leaves in the concentration gradient the part that shifting is to remove. `self` has the
    /// walls' share, and `sums` do not. `exposure` is the deficiency that is taken for empty space.
    pub(crate) fn spare_surface(
        &mut self,
        sums: &GradientSums<R, D>,
        projections: &[Projection<D>],
        exposure: &[f64; CLUSTER],
    ) {
        for lane in (0..CLUSTER).filter(|&lane| exposure[lane] > AT_SURFACE.from) {
            let deficiency = D as f64 - self.trace.0[0][lane].get();
            let walls = || acting(projections).filter(|it| usize::from(it.lane) == lane);
            let tensor: [Vector<D>; D] = std::array::from_fn(|b| {
                walls().fold(unit(b) - sums.moment[b].vector(lane), |rest, it| {
                    rest - it.moment(b)
                })
            });
            let stretched = |v: Vector<D>| Vector::<D>::from_fn(|b, _| tensor[b].dot(&v));
            // Two steps of power iteration turn the gradient towards the inward normal.
            let gradient = self.concentration_gradient.vector(lane);
            let normal = stretched(stretched(gradient))
                .try_normalize(1e-30)
                .unwrap_or_else(Vector::zeros);
            let allowed = gradient - normal * (indicator(exposure[lane]) * gradient.dot(&normal));
            self.concentration_gradient
                .set_vector(lane, &(allowed * (1.0 - SPRAY.at(deficiency))));
        }
    }
}

/// From 0 in the bulk to 1 at the surface.
#[inline]
pub(crate) fn indicator(deficiency: f64) -> f64 {
    AT_SURFACE.at(deficiency)
}

/// Ties θ to the room that a particle has. One that lacks neighbours bears no tension, and no more
/// pressure than its depth explains; one that has too many gains pressure. Without this, the errors
/// of each splash would stay in θ, and the fluid would turn to foam.
///
/// `head` is the change of θ over one h at rest, and `courant` is c dt / h. Surface tension explains
/// a θ of up to `capillary`, of either sign.
#[inline]
pub(crate) fn relax_density(
    theta: f64,
    deficiency: f64,
    [head, capillary]: [f64; 2],
    courant: f64,
) -> f64 {
    let excess = theta - theta.clamp(-capillary, DEPTH * head + capillary);
    let short = (deficiency - AT_SURFACE.from).max(0.0);
    let crowded = (-deficiency - AT_SURFACE.from).max(0.0);
    theta + courant * (RELAXATION_IF_CROWDED * crowded - RELAXATION_IF_SHORT * short * excess)
}

/// The θ that the pressure follows. The surface bears no tension, so no dry wall can pull on it.
#[inline]
pub(crate) fn without_tension<R: Real>(theta: R, indicator: f64) -> R {
    if theta < R::of(0.0) {
        theta * R::of(1.0 - indicator)
    } else {
        theta
    }
}

/// The same where surface tension bears a θ down to −`capillary`.
#[inline]
pub(crate) fn borne<R: Real>(theta: R, indicator: f64, capillary: f64) -> R {
    without_tension(theta + R::of(capillary), indicator) - R::of(capillary)
}

/// A wall does not compress a particle of the surface until that touches it. Otherwise the fluid
/// would come to rest on a gap as wide as the kernel. One that leaves expands all the way, or its
/// pressure would do work that nothing pays for.
#[inline]
pub(crate) fn wetted_shear<const D: usize>(
    shear: Vector<D>,
    plane: &Plane<D>,
    indicator: f64,
) -> Vector<D> {
    if indicator > 0.0 && shear.dot(&plane.direction) < 0.0 {
        shear * (1.0 - indicator * (1.0 - WETTING.at(plane.distance)))
    } else {
        shear
    }
}
