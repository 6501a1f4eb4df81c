//! The renormalised velocity gradient, ∇u = G M⁻¹ (Randles and Libersky 1996), with
//! G = Σ Vⱼ (uⱼ − uᵢ) ⊗ ∇W and the moment matrix M = Σ Vⱼ (xⱼ − xᵢ) ⊗ ∇W.
//!
//! It is exact for a linear field on any arrangement of particles. Where the support is too empty for
//! that, it fades to the plain gradient G.

use fearless_simd::prelude::*;
use glissade_geometry::Vector;

use super::{Ramp, free_surface};
use crate::physics::boundaries::Context;
use crate::physics::boundaries::sliding::Projection;
use crate::physics::neighbours::{Pair, PairSum, Register};
use crate::physics::particles::{Block, Columns, Field, Lanes, Real};

/// How far M⁻¹ is used, by the determinant of M. That is 1 in the bulk, and about 0.4 in the first
/// layer under a free surface.
const TRUST: Ramp = Ramp {
    from: 0.5,
    to: 0.75,
};

/// By columns: `tensor[b][a]` is ∂uₐ/∂x_b.
pub(crate) type Tensor<R, S, const D: usize> = [[Lanes<R, S>; D]; D];

/// h G and M of one cluster, by columns.
pub(crate) struct GradientSums<R: Real, const D: usize> {
    pub velocity: Columns<R, D>,
    pub moment: Columns<R, D>,
}

/// The pair part.
pub(crate) struct VelocityGradient<'a, R: Real, S: Simd, const D: usize> {
    velocity: &'a Field<R, D>,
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
            velocity,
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
        }
    }

    /// The wall part. Along a no-slip wall the virtual particles stretch as the wall does. Along a
    /// slip wall they stretch as the fluid does, which is the same as leaving them out of G and M.
    #[inline]
    pub(crate) fn add_wall(
        &mut self,
        context: &Context<D>,
        projection: &Projection<D>,
        velocity: &Vector<D>,
        surface_indicator: f64,
    ) {
        let (wall, lane) = (projection.wall(context), usize::from(projection.lane));
        let shear = projection.shear(context, velocity);
        let shear = free_surface::wetted_shear(shear, &projection.plane, surface_indicator);
        let stretching = wall.stretching(&projection.closest) * context.model.h / (D - 1) as f64;
        for b in 0..D {
            let (across, mut along) = projection.moment_parts(b);
            if wall.slip {
                along = Vector::zeros();
            }
            self.velocity[b].add_vector(
                lane,
                &(shear * projection.moments.normal[b] + along * stretching),
            );
            self.moment[b].add_vector(lane, &(across + along));
        }
    }

    /// h ∇u.
    #[inline(always)]
    pub(crate) fn renormalised<S: Simd>(&self, at: Register<S>) -> Tensor<R, S, D> {
        let (g, m) = (
            at.load_columns(&self.velocity),
            at.load_columns(&self.moment),
        );
        let mut gradient = [[at.zero::<R>(); D]; D];
        let inverse = guarded_inverse::<R, S, D>(at, &m);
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

/// The inverse of a symmetric tensor, which fades to the identity as the tensor becomes singular.
#[inline(always)]
fn guarded_inverse<R: Real, S: Simd, const D: usize>(
    at: Register<S>,
    m: &Tensor<R, S, D>,
) -> Tensor<R, S, D> {
    let mut cofactor = *m;
    let mut determinant = at.zero::<R>();
    for b in 0..D {
        for a in 0..D {
            let [a1, a2, b1, b2] = [(a + 1) % D, (a + 2) % D, (b + 1) % D, (b + 2) % D];
            cofactor[b][a] = match D {
                2 if a == b => m[b1][a1],
                2 => -m[b1][a1],
                _ => m[b1][a1].mul_sub(m[b2][a2], m[b1][a2] * m[b2][a1]),
            };
        }
        determinant = m[b][0].mul_add(cofactor[b][0], determinant);
    }
    let trust = ((determinant - R::of(TRUST.from)) * R::of(1.0 / (TRUST.to - TRUST.from)))
        .max(R::of(0.0))
        .min(R::of(1.0));
    let scale = trust / determinant.max(R::of(TRUST.from));
    for b in 0..D {
        for a in 0..D {
            cofactor[b][a] *= scale;
        }
        cofactor[b][b] += -trust + R::of(1.0);
    }
    cofactor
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
