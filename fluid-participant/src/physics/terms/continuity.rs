//! The continuity equation, dθ/dt = −(1 + θ) ∇·u, with the renormalised velocity gradient.
//!
//! The plain SPH divergence takes every rearrangement of particles in a shear layer for a change
//! of volume, and the sound that this makes is the noise in the forces. This one does not.

use fearless_simd::prelude::*;

use super::velocity_gradient::{Tensor, trace_of_square};
use crate::physics::neighbours::Register;
use crate::physics::particles::{Lanes, Real};

/// h dθ/dt, from h ∇u. `step` is dt / h.
///
/// The velocities are half a step older than the positions. The term in tr(∇u ∇u) gives the
/// divergence at their time, so that a rotation does not look like an expansion.
#[inline(always)]
pub(crate) fn rate<R: Real, S: Simd, const D: usize>(
    at: Register<S>,
    theta: Lanes<R, S>,
    gradient: &Tensor<R, S, D>,
    step: f64,
) -> Lanes<R, S> {
    let mut divergence = trace_of_square::<R, S, D>(at, gradient) * R::of(0.5 * step);
    for b in 0..D {
        divergence += gradient[b][b];
    }
    -theta.mul_add(divergence, divergence)
}
