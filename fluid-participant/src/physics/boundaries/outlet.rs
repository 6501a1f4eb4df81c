//! The pressure in the buffer zone of an outflow: it puts the given pressure on the aperture itself, and
//! may let plane sound waves leave.
//!
//! The wave that runs towards an opening is (p / ρ₀ + c uₙ) / 2. It does not depend on the wave which
//! the opening sends back, so there is no feedback, and vortices average out across the opening.

use glissade_geometry::Vector;

use super::Context;
use super::meter::{Meter, SLAB};
use crate::physics::model::{Condition, Model, Opening};
use crate::physics::windkessel::{Drive, Pressures, common};

/// An absorbing opening returns to its pressure in this many acoustic transit times of the domain.
/// It is about the value that damps the slowest mode of a duct critically.
const MEMORY: f64 = 4.0;

/// The state of one opening's pressure.
#[derive(Clone, Default)]
pub(crate) struct Outlet {
    /// The outgoing wave as it reaches the opening, and its slow part, which is the flow itself.
    /// `None` before the first step.
    pub waves: Option<[f64; 2]>,
    pub windkessel: Option<Pressures>,
    /// The rest of the wave, as p / ρ₀. Adding it to the opening's pressure lets it pass unreflected.
    passing_wave: f64,
    /// How fast p / ρ₀ departs from the given pressure with the depth into the fluid.
    slope: f64,
    /// The mean speed out of the fluid.
    pub outflow: f64,
}

impl Outlet {
    pub(crate) fn new<const D: usize>(opening: &Opening<D>) -> Self {
        Self {
            windkessel: opening.windkessel.map(|it| it.start()),
            ..Self::default()
        }
    }

    /// The pressure that the opening is to have at `x`, unless it has a velocity.
    #[inline]
    pub(crate) fn pressure<const D: usize>(
        &self,
        opening: &Opening<D>,
        x: &Vector<D>,
        time: f64,
    ) -> Option<f64> {
        match (&opening.condition, &self.windkessel) {
            (Condition::Velocity(_), _) => None,
            (_, Some(state)) => Some(state.opening),
            (Condition::Pressure { pressure, .. }, None) => Some(pressure.at(x, time)),
        }
    }

    /// What to add to the given p / ρ₀ at a buffer particle.
    #[inline]
    pub(crate) fn correction<const D: usize>(&self, opening: &Opening<D>, x: &Vector<D>) -> f64 {
        self.passing_wave + self.slope * opening.aperture.depth(x)
    }

    /// Follows what the meter has measured, after a step of `dt`.
    pub(crate) fn update<const D: usize>(
        &mut self,
        context: &Context<D>,
        opening: &Opening<D>,
        meter: &Meter,
        dt: f64,
    ) {
        let Condition::Pressure {
            pressure,
            absorbing,
        } = &opening.condition
        else {
            return;
        };
        let (model, aperture) = (context.model, &opening.aperture);
        // Sound takes this long from the middle of the slab to the buffer zone.
        let c = model.fluid.sound_speed;
        let delay = 0.5 * SLAB * model.h / c;
        if let (Some(windkessel), Some(state)) = (&opening.windkessel, &mut self.windkessel) {
            let drive = Drive {
                outflow: -meter.flow_rate,
                distal_pressure: pressure.at(&aperture.centre, context.time),
                impedance: model.fluid.density * c / meter.area.max(model.h.powi(D as i32 - 1)),
                delay,
                dt,
            };
            windkessel.advance(state, &drive);
        }
        self.outflow = -meter.flow_rate / meter.area.max(model.h.powi(D as i32 - 1));
        (self.passing_wave, self.slope) = (0.0, 0.0);
        let Some(slab) = meter.slab else { return };
        if *absorbing {
            let length = aperture.inward.abs().dot(&model.domain.bounds.size());
            let [arriving, slow] = self.waves.get_or_insert([slab.wave; 2]);
            *arriving += (slab.wave - *arriving) * dt / (dt + delay);
            *slow += (*arriving - *slow) * (dt * c / (MEMORY * length)).min(1.0);
            self.passing_wave = *arriving - *slow;
        }
        // A surface may leave only a few particles in the slab, right at the aperture.
        self.slope = (slab.excess - self.passing_wave) / slab.depth.max(0.25 * SLAB * model.h);
    }
}

/// Of the outflows' pressures, each at its centre, the value in their range that is nearest to zero.
fn level<const D: usize>(model: &Model<D>, outlets: &[Outlet], time: f64) -> f64 {
    let both = model.openings.iter().zip(outlets);
    let pressures = both
        .filter_map(|(opening, outlet)| outlet.pressure(opening, &opening.aperture.centre, time));
    let range = pressures
        .filter(|it| it.is_finite())
        .map(|it| (it, it))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)));
    range.map_or(0.0, |(least, most)| 0.0_f64.clamp(least, most))
}

pub(crate) fn initial_level<const D: usize>(model: &Model<D>) -> f64 {
    level(
        model,
        &model.openings.iter().map(Outlet::new).collect::<Vec<_>>(),
        0.0,
    )
}

/// The level for a reference pressure to follow. It does not move the fluid, so a Windkessel need not
/// wait for an answer to it: if every outflow has one, what they lack in common is made up at once.
pub(crate) fn follow_level<const D: usize>(
    model: &Model<D>,
    outlets: &mut [Outlet],
    time: f64,
) -> f64 {
    if !model
        .openings
        .iter()
        .all(|it| it.windkessel.is_some() || matches!(it.condition, Condition::Velocity(_)))
    {
        return level(model, outlets, time);
    }
    let rise = common(outlets.iter().filter_map(|it| it.windkessel), |it| {
        it.shortfall
    });
    outlets
        .iter_mut()
        .filter_map(|it| it.windkessel.as_mut())
        .for_each(|it| it.opening += rise);
    common(outlets.iter().filter_map(|it| it.windkessel), |it| {
        it.opening
    })
}
