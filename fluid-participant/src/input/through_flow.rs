//! The viscosity and the pressure force that are the default for a flow whose inflow is far too fast for its spacing.
//!
//! The default scheme damps almost nothing. In such a flow the eddies reach the size of the spacing, and
//! where they cross an outflow it diverges.

use super::schema::Root;
use crate::physics::model::{Condition, Model, PressureForce, Scheme};

/// Up to this cell Reynolds number of the inflow nothing is added, and from twice that on, all that is lacking.
const RESOLVED: f64 = 100.0;

/// What that number is then brought to. A wake is up to three times as fast, and so stays below `RESOLVED`.
const DAMPED: f64 = 25.0;

const TIMES: u32 = 64;

/// For a run of the length `span`, unless the case has its own way of damping.
pub(super) fn add_viscosity<const D: usize>(root: &Root, model: &mut Model<D>, span: f64) {
    let has_own = root.numerics.artificial_viscosity.is_some()
        || model.artificial_viscosity > 0.0
        || model.rheology.smagorinsky.is_some();
    if has_own || !matches!(model.scheme, Scheme::Ale(_)) {
        return;
    }
    let mut speed = 0.0_f64;
    for opening in &model.openings {
        if let Condition::Velocity(velocity) = &opening.condition {
            let times = (0..=TIMES).map(|k| span * f64::from(k) / f64::from(TIMES));
            let speeds = times.map(|t| velocity.at(&opening.aperture.centre, t).norm());
            speed = speeds.filter(|it| it.is_finite()).fold(speed, f64::max);
        }
    }
    let (fluid, h) = (&model.fluid, model.h);
    if speed * h > RESOLVED * fluid.viscosity {
        let share = (speed * h / (RESOLVED * fluid.viscosity) - 1.0).min(1.0);
        // The renormalised force stays unstable at an outflow with backflow, whatever the viscosity.
        if model.pressure_force == PressureForce::Consistent && model.zones.is_empty() {
            model.pressure_force = PressureForce::Symmetric;
        }
        let added = share * (speed * h / DAMPED - fluid.viscosity);
        model.artificial_viscosity =
            added * Model::<D>::ARTIFICIAL_DIVISOR / (fluid.sound_speed * h);
    }
}
