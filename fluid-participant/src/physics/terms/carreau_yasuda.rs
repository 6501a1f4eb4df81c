//! The shear-thinning law of Carreau and Yasuda, ν = ν∞ + (ν₀ − ν∞) [1 + (λ γ)ᵃ]^((n − 1) / a).
//!
//! The viscosity is ν₀ at rest, falls as a power law of index n from the shear rate 1 / λ on, and
//! levels off at ν∞. It suits blood and polymer solutions, as far as they are not elastic.

use crate::physics::rheology::ViscosityLaw;

pub(crate) struct CarreauYasuda {
    /// ν₀ and ν∞ ≤ ν₀.
    pub at_rest: f64,
    pub at_infinite_shear: f64,
    /// λ.
    pub relaxation_time: f64,
    /// n ≤ 1.
    pub power_index: f64,
    /// a.
    pub transition: f64,
}

impl ViscosityLaw for CarreauYasuda {
    fn viscosity(&self, shear_rate: f64) -> f64 {
        let base = 1.0 + (self.relaxation_time * shear_rate).powf(self.transition);
        let share = base.powf((self.power_index - 1.0) / self.transition);
        self.at_infinite_shear + (self.at_rest - self.at_infinite_shear) * share
    }
}
