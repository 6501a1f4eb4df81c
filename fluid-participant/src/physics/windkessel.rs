//! The three-element Windkessel behind an outflow (Westerhof, Elzinga and Sipkema 1971).
//!
//! With Q the flow out of the fluid, the opening has the pressure p = p_c + R_p Q, where
//! C dp_c/dt = Q − (p_c − p_d) / R_d.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Windkessel {
    /// R_p.
    pub proximal_resistance: f64,
    /// C.
    pub compliance: f64,
    /// R_d.
    pub distal_resistance: f64,
    /// p_c at t = 0.
    pub initial_pressure: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Pressures {
    /// p_c.
    reservoir: f64,
    /// p.
    pub opening: f64,
    /// What p still lacks of p_c + R_p Q.
    #[serde(skip)]
    pub shortfall: f64,
    /// One over the sum of the resistance and the acoustic impedance.
    #[serde(skip)]
    conductance: f64,
}

/// What the fluid does at the opening in one step.
pub(crate) struct Drive {
    pub outflow: f64,
    /// p_d.
    pub distal_pressure: f64,
    /// ρ c / A. A change of pressure at first changes the flow by itself over this.
    pub impedance: f64,
    /// How long the flow takes to show that change.
    pub delay: f64,
    pub dt: f64,
}

impl Windkessel {
    pub(crate) fn start(&self) -> Pressures {
        Pressures {
            reservoir: self.initial_pressure,
            opening: self.initial_pressure,
            shortfall: 0.0,
            conductance: 0.0,
        }
    }

    /// A resistance above the impedance would overcorrect each change of the flow, and ring. So the
    /// opening's pressure approaches its value no faster than the fluid can answer.
    pub(crate) fn advance(&self, state: &mut Pressures, drive: &Drive) {
        let approach = |time: f64| -(-time / (self.distal_resistance * self.compliance)).exp_m1();
        if drive.dt > 0.0 {
            let settled = drive.distal_pressure + self.distal_resistance * drive.outflow;
            state.reservoir += (settled - state.reservoir) * approach(drive.dt);
        }
        let resistance = self.proximal_resistance + self.distal_resistance * approach(drive.delay);
        let lag = drive.delay * (1.0 + resistance / drive.impedance);
        let due = state.reservoir + self.proximal_resistance * drive.outflow;
        state.opening += (due - state.opening) * drive.dt / (drive.dt + lag);
        (state.shortfall, state.conductance) =
            (due - state.opening, (resistance + drive.impedance).recip());
    }
}

/// The mean of a value over several Windkessels. Each counts by its conductance, so that flow which
/// passes from one to another does not change the mean of their pressures.
pub(crate) fn common(
    states: impl Iterator<Item = Pressures> + Clone,
    value: impl Fn(&Pressures) -> f64,
) -> f64 {
    states
        .clone()
        .map(|it| value(&it) * it.conductance)
        .sum::<f64>()
        / states.map(|it| it.conductance).sum::<f64>()
}
