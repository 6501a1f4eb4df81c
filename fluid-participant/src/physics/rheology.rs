//! What sets the viscosity, besides each fluid's own constant.

use std::sync::Arc;

/// How a fluid's viscosity follows the shear rate.
pub(crate) trait ViscosityLaw: Send + Sync {
    /// Kinematic, and never above `Fluid::viscosity`, which sets the time step.
    fn viscosity(&self, shear_rate: f64) -> f64;

    /// The most that the slope of the stress is above the viscosity, as a factor of at least 1.
    fn steepness(&self) -> f64 {
        1.0
    }
}

/// A factor on the viscosity that follows a transported scalar.
#[derive(Clone)]
pub(crate) struct Thickening {
    /// The scalar's index.
    pub scalar: usize,
    /// Its values, which rise, each with the logarithm of the factor. There is at least one.
    pub rows: Vec<[f64; 2]>,
}

/// The default is that of Newtonian fluids in laminar flow.
#[derive(Clone, Default)]
pub(crate) struct Rheology {
    /// By phase. A Newtonian one has none.
    pub laws: Vec<Option<Arc<dyn ViscosityLaw>>>,
    pub thickenings: Vec<Thickening>,
    /// Smagorinsky's constant, in a large-eddy simulation.
    pub smagorinsky: Option<f64>,
    /// Whether the jump of the viscous normal stress between two fluids counts, as it does beside Laplace's.
    pub has_stress_jump: bool,
    /// Whether the time step may be longer than the viscous force alone allows.
    pub is_implicit: bool,
}

impl Rheology {
    #[inline]
    pub(crate) fn law(&self, phase: u8) -> Option<&dyn ViscosityLaw> {
        self.laws.get(usize::from(phase))?.as_deref()
    }

    /// Whether each particle needs its own viscosity, and the force has the part from its gradient.
    pub(crate) fn varies(&self) -> bool {
        self.has_stress_jump
            || self.laws.iter().any(Option::is_some)
            || self.smagorinsky.is_some()
            || !self.thickenings.is_empty()
    }

    /// The most that the scalars multiply a viscosity by.
    pub(crate) fn thickest(&self) -> f64 {
        let largest = |it: &Thickening| it.rows.iter().map(|row| row[1].exp()).fold(0.0, f64::max);
        self.thickenings.iter().map(largest).product()
    }

    /// The largest `ViscosityLaw::steepness`.
    pub(crate) fn steepness(&self) -> f64 {
        let laws = self.laws.iter().flatten();
        laws.map(|law| law.steepness()).fold(1.0, f64::max)
    }
}
