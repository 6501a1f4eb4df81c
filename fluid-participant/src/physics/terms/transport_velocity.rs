//! The momentum equation of the paper's scheme, which is that of Adami, Hu and Adams (2013):
//!
//! aᵢ = Σ (Vᵢ² + Vⱼ²) / m [−p̃ ∇W + η uᵢⱼ W′/r + (Aᵢ + Aⱼ) ∇W / 2],
//!
//! with p̃ = (ρⱼ pᵢ + ρᵢ pⱼ) / (ρᵢ + ρⱼ), and A = ρ u δuᵀ in the fluid and zero elsewhere. Its three
//! parts share their arithmetic, and so are one term. It holds one fluid without a surface.

use fearless_simd::prelude::*;
use glissade_geometry::Vector;

use super::WallNeighbour;
use crate::physics::boundaries::Context;
use crate::physics::boundaries::sliding::{LEAST_DISTANCE, Projection, Share};
use crate::physics::kernel::{quintic, sigma};
use crate::physics::neighbours::{Pair, PairForce, Register};
use crate::physics::particles::{Block, CLUSTER, Field, Lanes, Real, State};

/// The pair part. F times its sum is h a.
#[derive(Clone, Copy)]
pub(crate) struct TransportMomentum<'a, R: Real, S: Simd, const D: usize> {
    state: &'a State<'a, R, D>,
    pressures: &'a Field<R>,
    /// ν / h.
    viscosity: R,
    pressure: Lanes<R, S>,
    volume: Lanes<R, S>,
    half_density: Lanes<R, S>,
    velocity: [Lanes<R, S>; D],
    shift: [Lanes<R, S>; D],
}

/// ρ / (2 ρ₀) of a fluid particle, and zero for any other.
#[inline(always)]
fn half_density<R: Real, const D: usize>(state: &State<R, D>, slot: usize) -> R {
    let half = if state.kind.at(slot).is_fluid() {
        0.5
    } else {
        0.0
    };
    (state.compression.at(slot) + R::of(1.0)) * R::of(half)
}

impl<'a, R: Real, S: Simd, const D: usize> TransportMomentum<'a, R, S, D> {
    #[inline(always)]
    pub(crate) fn new(
        at: Register<S>,
        state: &'a State<R, D>,
        pressures: &'a Field<R>,
        viscosity: f64,
    ) -> Self {
        let halves = std::array::from_fn(|lane| half_density(state, at.cluster * CLUSTER + lane));
        Self {
            state,
            pressures,
            viscosity: R::of(viscosity),
            pressure: at.own(pressures)[0],
            volume: at.own(state.volume)[0],
            half_density: at.load(&Block([halves]))[0],
            velocity: at.own(state.velocity),
            shift: at.own(state.shift),
        }
    }

    /// The weight of a pair at this square of the distance.
    #[inline(always)]
    pub(crate) fn weigh(&self, simd: S, j: usize, square: Lanes<R, S>) -> Lanes<R, S> {
        let theirs = self.state.volume.at(j);
        quintic::derivatives::<R, S>(
            simd,
            square.sqrt(),
            self.volume.mul_add(self.volume, theirs * theirs),
        )
    }
}

impl<R: Real, S: Simd, const D: usize> PairForce<R, S, D> for TransportMomentum<'_, R, S, D> {
    #[inline(always)]
    fn add_to(&self, &Pair { j, r, weight }: &Pair<R, S, D>, force: &mut [Lanes<R, S>; D]) {
        let state = self.state;
        let (u_j, shift_j, v_j) = (
            state.velocity.components(j),
            state.shift.components(j),
            state.volume.at(j),
        );
        let pressure = self
            .volume
            .mul_add(self.pressure, v_j * self.pressures.at(j))
            / (self.volume + v_j);
        let (mut carried_i, mut carried_j) = (r[0] * self.shift[0], r[0] * shift_j[0]);
        for a in 1..D {
            carried_i = r[a].mul_add(self.shift[a], carried_i);
            carried_j = r[a].mul_add(shift_j[a], carried_j);
        }
        let from_i = carried_i.mul_add(self.half_density, self.viscosity);
        let from_j = carried_j.mul_sub(half_density(state, j), self.viscosity);
        for a in 0..D {
            let flux = from_i.mul_add(self.velocity[a], from_j * u_j[a]);
            force[a] = weight.mul_add(pressure.mul_sub(r[a], flux), force[a]);
        }
    }
}

/// Kernel-weighted sums over the fluid around a closest point.
pub(crate) struct SmoothedFluid<const D: usize> {
    weight: f64,
    /// From that point, in h.
    offset: Vector<D>,
    velocity: Vector<D>,
    /// p / ρ₀.
    pressure: f64,
}

impl<const D: usize> SmoothedFluid<D> {
    pub(crate) fn zero() -> Self {
        Self {
            weight: 0.0,
            offset: Vector::zeros(),
            velocity: Vector::zeros(),
            pressure: 0.0,
        }
    }

    pub(crate) fn add(
        &mut self,
        weight: f64,
        offset: &Vector<D>,
        velocity: &Vector<D>,
        pressure: f64,
    ) {
        self.weight += weight;
        self.offset += offset * weight;
        self.velocity += velocity * weight;
        self.pressure += pressure * weight;
    }
}

/// The wall part: h a and h ∇C. The virtual particles' pressure and velocity are Taylor expansions
/// about the centroid of `fluid`.
pub(crate) fn wall<const D: usize>(
    context: &Context<D>,
    projection: &Projection<D>,
    share: &Share<D>,
    particle: &WallNeighbour<D>,
    fluid: &SmoothedFluid<D>,
) -> [Vector<D>; 2] {
    let (model, plane) = (context.model, &projection.plane);
    let density = |pressure: f64| 1.0 + pressure / model.bulk_modulus(0);
    let scale = fluid.weight.max(f64::MIN_POSITIVE).recip();
    let (mean_pressure, mean_velocity) = (fluid.pressure * scale, fluid.velocity * scale);
    let centroid = plane.direction * plane.distance + fluid.offset * scale;
    let pressure_gradient = projection.imbalance * (model.h * density(mean_pressure));
    let shear =
        (projection.wall_velocity - mean_velocity) / (-plane.depth(&centroid)).max(LEAST_DISTANCE);

    let (mut force, mut concentration_gradient) = (Vector::zeros(), Vector::zeros());
    plane.for_each_virtual(|offset| {
        let p_k = mean_pressure + pressure_gradient.dot(&(offset - centroid));
        let u_k = mean_velocity + shear * (offset - centroid).dot(&plane.direction);
        let (v_i, v_k) = (particle.volume, 1.0 / density(p_k));
        let weight = share.at(&offset)
            * (v_i * v_i + v_k * v_k)
            * 5.0
            * sigma(D)
            * quintic::derivative(offset.norm());
        let mut slip = u_k - particle.velocity;
        if projection.wall(context).slip {
            slip = plane.direction * slip.dot(&plane.direction);
        }
        let pressure = (v_i * particle.pressure + v_k * p_k) / (v_i + v_k);
        let carried = particle.velocity * (0.5 * particle.shift.dot(&offset) / v_i);
        force += (slip * (model.fluid.viscosity / model.h) - offset * pressure + carried) * weight;
        concentration_gradient += offset * (0.5 * weight);
    });
    [force, concentration_gradient]
}

/// One pair's share of the acceleration and of ∇C.
#[cfg(test)]
pub(crate) fn plain<const D: usize>(pair: &super::plain::PlainPair<D>) -> [Vector<D>; 2] {
    let (i, j, gradient) = (&pair.i, &pair.j, pair.gradient);
    let p = (j.density() * i.p + i.density() * j.p) / (i.density() + j.density());
    let [from_i, from_j] = [i, j].map(|k| k.density() * k.u * k.shift.dot(&gradient));
    let force =
        -p * gradient + i.viscosity * pair.derivative * (i.u - j.u) + 0.5 * (from_i + from_j);
    let volumes = (i.volume.powi(2) + j.volume.powi(2)) / i.mass();
    [force * volumes, gradient * (0.5 * volumes * i.rest_density)]
}
