//! The renormalised velocity gradient, ∇u = G M⁻¹ (Randles and Libersky 1996), with
//! G = Σ Vⱼ (uⱼ − uᵢ) ⊗ ∇W and the moment matrix M = Σ Vⱼ (xⱼ − xᵢ) ⊗ ∇W.
//!
//! It is exact for a linear field on any arrangement of particles. Where the support is too empty for
//! that, it fades to the plain gradient G.

use fearless_simd::prelude::*;
use glissade_geometry::Vector;

use super::{free_surface, smagorinsky};
use crate::physics::boundaries::Context;
use crate::physics::boundaries::sliding::Projection;
use crate::physics::neighbours::{Pair, PairSum, Register};
use crate::physics::particles::{Block, BySlot, Columns, Field, Lanes, Real};
use crate::physics::ramp::Ramp;

/// A boundary layer is thinner than a spacing from about these cell Reynolds numbers on.
pub(super) const UNRESOLVED: Ramp = Ramp {
    from: 30.0,
    to: 100.0,
};

/// How far M⁻¹ is used, by the determinant of M with a full lattice behind each wall. That is 1 in the bulk, and about 0.4 in the first
/// layer under a free surface.
const TRUST: Ramp = Ramp {
    from: 0.5,
    to: 0.75,
};

/// Without an interface, only a kink or a narrow gap empties a support, and M⁻¹ is right there.
const TRUST_WITHOUT_INTERFACE: Ramp = Ramp {
    from: 0.2,
    to: 0.45,
};

/// Walls alone take the determinant of M down to about 0.4, in 3D. M⁻¹ is scaled back below this.
const LEAST_DETERMINANT: f64 = 0.15;

/// How far the virtual particles stretch as a no-slip wall does. In a boundary layer the normal velocity
/// grows with the square of the distance, and the first layer finds its derivative a third too large.
/// With this share it finds the tangential derivative as much too large, so the divergence is right.
const ADHERENCE: f64 = 2.0 / 3.0;

/// By columns: `tensor[b][a]` is ∂uₐ/∂x_b.
pub(crate) type Tensor<R, S, const D: usize> = [[Lanes<R, S>; D]; D];

/// h G and M of one cluster, by columns.
pub(crate) struct GradientSums<R: Real, const D: usize> {
    pub velocity: Columns<R, D>,
    pub moment: Columns<R, D>,
    /// What the virtual particles fill of the support, and leave out of M.
    along_walls: Columns<R, D>,
    /// The part of that which the velocity gradient counts all the same.
    adhering: Columns<R, D>,
}

/// The pair part.
pub(crate) struct VelocityGradient<'a, R: Real, S: Simd, const D: usize> {
    velocity: BySlot<'a, R, D>,
    own: [Lanes<R, S>; D],
    g: Tensor<R, S, D>,
    /// The lower triangle alone.
    m: Tensor<R, S, D>,
}

impl<'a, R: Real, S: Simd, const D: usize> VelocityGradient<'a, R, S, D> {
    #[inline(always)]
    pub(crate) fn new(at: Register<S>, velocity: &'a Field<R, D>) -> Self {
        let zero = [[at.zero::<R>(); D]; D];
        Self {
            velocity: velocity.by_slot(),
            own: at.own(velocity),
            g: zero,
            m: zero,
        }
    }

    /// Adds the trace of M, before `store` scales it, to `sum`.
    #[inline(always)]
    pub(crate) fn add_trace(&self, mut sum: Lanes<R, S>) -> Lanes<R, S> {
        for b in 0..D {
            sum += self.m[b][b];
        }
        sum
    }

    #[inline(always)]
    pub(crate) fn store(&self, at: Register<S>, factor: R, sums: &mut GradientSums<R, D>) {
        for b in 0..D {
            let (mut g, mut m) = (self.g[b], self.m[b]);
            for a in 0..D {
                (g[a], m[a]) = (g[a] * factor, self.m[b.max(a)][b.min(a)] * factor);
            }
            at.store(&mut sums.velocity[b], g);
            at.store(&mut sums.moment[b], m);
        }
    }
}

impl<R: Real, S: Simd, const D: usize> PairSum<R, S, D> for VelocityGradient<'_, R, S, D> {
    #[inline(always)]
    fn add(&mut self, &Pair { j, r, weight }: &Pair<R, S, D>) {
        let u_j = self.velocity.components(j);
        for b in 0..D {
            let gradient = weight * r[b];
            for a in 0..D {
                self.g[b][a] = (self.own[a] - u_j[a]).mul_add(gradient, self.g[b][a]);
            }
            for a in 0..b + 1 {
                self.m[b][a] = r[a].mul_add(gradient, self.m[b][a]);
            }
        }
    }
}

impl<R: Real, const D: usize> GradientSums<R, D> {
    #[inline(always)]
    pub(crate) fn zero() -> Self {
        let zero = [Block::default(); D];
        Self {
            velocity: zero,
            moment: zero,
            along_walls: zero,
            adhering: zero,
        }
    }

    /// The wall part. Across the wall the virtual particles' velocity is linear through the wall's.
    /// Along it they stretch partly as the wall does. For the rest they have the fluid's gradient, which
    /// is the same as leaving them out of G and M.
    #[inline]
    pub(crate) fn add_wall(
        &mut self,
        context: &Context<D>,
        projection: &Projection<D>,
        velocity: &Vector<D>,
        viscosity: f64,
        surface_indicator: f64,
    ) {
        let (lane, across) = (usize::from(projection.lane), &projection.moments.normal);
        let shear = projection.shear(context, velocity);
        let (shear, resolved) = match context.model.rheology.smagorinsky {
            Some(_) => with_wall_function(context, projection, shear),
            // Without the slope, particles that round a submerged corner are flung off it.
            None if projection.is_cut && !context.model.has_interface() => (shear, 1.0),
            None => as_resolved(context, projection, shear, viscosity),
        };
        let shear = free_surface::wetted_shear(shear, &projection.plane, surface_indicator);
        let (h, wall) = (context.model.h, projection.wall(context));
        let stretching = wall.stretching(
            &projection.closest,
            &projection.plane.direction,
            h,
            context.time,
        ) * h;
        let stretching = (stretching + projection.joint_stretching) / (D - 1) as f64;
        // Beyond a rim another wall goes on, whose motion is not known here.
        let adherence = if wall.slip || projection.near_rim {
            0.0
        } else {
            ADHERENCE * resolved
        };
        // A single file has too few particles for a gradient along it, and M⁻¹ would amplify their noise.
        // There the virtual particles count in full, with the wall's stretching and the particle's pressure.
        // So they do beside a seal, which hides part of the support.
        let counted = projection
            .gap
            .single_file
            .max(f64::from(projection.is_sealed));
        for b in 0..D {
            let in_full = projection.moment_along(b) * counted;
            let along = projection.moment_along(b) * (adherence * (1.0 - counted));
            self.adhering[b].add_vector(lane, &along);
            let moment = projection.plane.direction * across[b] + in_full;
            self.velocity[b]
                .add_vector(lane, &(shear * across[b] + (along + in_full) * stretching));
            self.moment[b].add_vector(lane, &moment);
            self.along_walls[b].add_vector(lane, &(projection.moment(b) - moment));
        }
    }

    /// M⁻¹ for the pressure and for the velocity. Both fade to the identity as the support empties.
    #[inline(always)]
    pub(crate) fn inverses<S: Simd>(
        &self,
        at: Register<S>,
        has_walls: bool,
        has_interface: bool,
    ) -> [Tensor<R, S, D>; 2] {
        let trust = if has_interface {
            TRUST
        } else {
            TRUST_WITHOUT_INTERFACE
        };
        let m = at.load_columns(&self.moment);
        let of_pressure = adjugate::<R, S, D>(at, &m);
        if !has_walls {
            return [faded::<R, S, D>(of_pressure, of_pressure.1, trust); 2];
        }
        let fullness =
            adjugate::<R, S, D>(at, &plus::<R, S, D>(m, at.load_columns(&self.along_walls))).1;
        let of_velocity =
            adjugate::<R, S, D>(at, &plus::<R, S, D>(m, at.load_columns(&self.adhering)));
        [
            faded::<R, S, D>(of_pressure, fullness, trust),
            faded::<R, S, D>(of_velocity, fullness, trust),
        ]
    }

    /// D / tr M, with the virtual particles in M. The Laplacian of x² is exact with this factor.
    #[inline(always)]
    pub(crate) fn laplacian_factor<S: Simd>(&self, at: Register<S>) -> Lanes<R, S> {
        let mut trace = at.zero::<R>();
        for b in 0..D {
            trace += at.load(&self.moment[b])[b] + at.load(&self.along_walls[b])[b];
        }
        (at.zero::<R>() + R::of(D as f64)) / trace.max(R::of(TRUST.to * D as f64))
    }

    /// h ∇u.
    #[inline(always)]
    pub(crate) fn renormalised<S: Simd>(
        &self,
        at: Register<S>,
        inverse: &Tensor<R, S, D>,
    ) -> Tensor<R, S, D> {
        let (g, mut gradient) = (at.load_columns(&self.velocity), [[at.zero::<R>(); D]; D]);
        for b in 0..D {
            for a in 0..D {
                for k in 0..D {
                    gradient[b][a] = g[k][a].mul_add(inverse[b][k], gradient[b][a]);
                }
            }
        }
        gradient
    }
}

/// `shear` with the slope that the law of the wall has along it, and the share of its own that is left.
/// With the linear profile's, each shift of a particle across the wall would change its momentum.
fn with_wall_function<const D: usize>(
    context: &Context<D>,
    projection: &Projection<D>,
    shear: Vector<D>,
) -> (Vector<D>, f64) {
    let (model, plane) = (context.model, &projection.plane);
    let along = shear - plane.direction * shear.dot(&plane.direction);
    let speed = along.norm() / projection.steepness();
    let share = smagorinsky::slope_share(speed * plane.distance * model.h / model.fluid.viscosity);
    (shear - along * (1.0 - share), share)
}

/// `shear` without the slope of a boundary layer that the particle does not resolve, and the share that is
/// left. With that slope it would gain speed whenever it is shifted off the wall, or split at a zone's rim.
#[inline]
fn as_resolved<const D: usize>(
    context: &Context<D>,
    projection: &Projection<D>,
    shear: Vector<D>,
    viscosity: f64,
) -> (Vector<D>, f64) {
    let e = projection.plane.direction;
    let along = shear - e * shear.dot(&e);
    let speed = along.norm() / projection.steepness();
    let lost = UNRESOLVED.at(speed * context.model.h / viscosity.max(f64::MIN_POSITIVE));
    (shear - along * lost, 1.0 - lost)
}

/// tr(∇u ∇u), which is −∇²p / ρ in an incompressible flow.
#[inline(always)]
pub(crate) fn trace_of_square<R: Real, S: Simd, const D: usize>(
    at: Register<S>,
    gradient: &Tensor<R, S, D>,
) -> Lanes<R, S> {
    let mut sum = at.zero::<R>();
    for b in 0..D {
        for a in 0..D {
            sum = gradient[b][a].mul_add(gradient[a][b], sum);
        }
    }
    sum
}

/// The square of the strain rate, (∇u + ∇uᵀ) : ∇u / 2.
#[inline(always)]
pub(crate) fn strain_squared<R: Real, S: Simd, const D: usize>(
    at: Register<S>,
    gradient: &Tensor<R, S, D>,
) -> Lanes<R, S> {
    let mut sum = at.zero::<R>();
    for b in 0..D {
        for a in 0..D {
            sum = (gradient[b][a] + gradient[a][b]).mul_add(gradient[b][a], sum);
        }
    }
    sum * R::of(0.5)
}

#[inline(always)]
fn plus<R: Real, S: Simd, const D: usize>(
    mut sum: Tensor<R, S, D>,
    other: Tensor<R, S, D>,
) -> Tensor<R, S, D> {
    for b in 0..D {
        for a in 0..D {
            sum[b][a] += other[b][a];
        }
    }
    sum
}

/// The inverse from what `adjugate` gives, as far as a support with the determinant `fullness` allows.
#[inline(always)]
fn faded<R: Real, S: Simd, const D: usize>(
    (mut inverse, determinant): (Tensor<R, S, D>, Lanes<R, S>),
    fullness: Lanes<R, S>,
    trust: Ramp,
) -> Tensor<R, S, D> {
    let trust = ((fullness - R::of(trust.from)) * R::of(1.0 / (trust.to - trust.from)))
        .max(R::of(0.0))
        .min(R::of(1.0));
    let scale = trust / determinant.max(R::of(LEAST_DETERMINANT));
    for b in 0..D {
        for a in 0..D {
            inverse[b][a] *= scale;
        }
        inverse[b][b] += -trust + R::of(1.0);
    }
    inverse
}

/// The adjugate and the determinant.
#[inline(always)]
fn adjugate<R: Real, S: Simd, const D: usize>(
    at: Register<S>,
    m: &Tensor<R, S, D>,
) -> (Tensor<R, S, D>, Lanes<R, S>) {
    let (mut adjugate, mut determinant) = (*m, at.zero::<R>());
    for b in 0..D {
        for a in 0..D {
            let [a1, a2, b1, b2] = [(a + 1) % D, (a + 2) % D, (b + 1) % D, (b + 2) % D];
            adjugate[b][a] = match D {
                2 if a == b => m[a1][b1],
                2 => -m[a1][b1],
                _ => m[a1][b1].mul_sub(m[a2][b2], m[a2][b1] * m[a1][b2]),
            };
        }
        determinant = m[0][b].mul_add(adjugate[b][0], determinant);
    }
    (adjugate, determinant)
}

/// One pair's share of G and of M.
#[cfg(test)]
pub(crate) fn plain<const D: usize>(
    pair: &super::plain::PlainPair<D>,
) -> [nalgebra::SMatrix<f64, D, D>; 2] {
    let (i, j) = (&pair.i, &pair.j);
    let volume = j.volume * 2.0 * j.rest_density / (i.rest_density + j.rest_density);
    [j.u - i.u, -pair.r].map(|difference| difference * pair.gradient.transpose() * volume)
}
