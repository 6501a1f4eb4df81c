//! The law of Herschel and Bulkley, τ = τ₀ + K γⁿ. It is Bingham's with n = 1, and the power law with τ₀ = 0.
//!
//! The viscosity τ / γ has no bound, so it is cut off. Below its yield stress the material therefore
//! creeps as a very viscous fluid, and does not stand still.

use crate::physics::rheology::ViscosityLaw;

/// Keeps 0 / 0 out of a fluid at rest.
const LEAST_SHEAR_RATE: f64 = 1e-30;

/// Stresses are divided by the density.
pub(crate) struct HerschelBulkley {
    /// τ₀.
    pub yield_stress: f64,
    /// K.
    pub consistency: f64,
    /// n.
    pub power_index: f64,
    /// The cut-off.
    pub largest: f64,
}

impl ViscosityLaw for HerschelBulkley {
    fn viscosity(&self, shear_rate: f64) -> f64 {
        let rate = shear_rate.max(LEAST_SHEAR_RATE);
        let stress = self.yield_stress + self.consistency * rate.powf(self.power_index);
        (stress / rate).min(self.largest)
    }

    fn steepness(&self) -> f64 {
        self.power_index.max(1.0)
    }
}
