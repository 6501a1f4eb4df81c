//! A bulk viscosity α ρ c h, which damps sound and leaves a flow without divergence alone.
//!
//! It adds α ρ c h dθ/dt to the pressure. That is the pressure of the compression α h / c ahead.

use crate::physics::model::{Ale, Model};

/// How far ahead the pressure of phase 0 looks, over h.
pub(crate) fn lead<const D: usize>(model: &Model<D>, ale: &Ale) -> f64 {
    ale.damping / model.fluid.sound_speed
}
