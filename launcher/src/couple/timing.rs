//! The window, the acceleration and the tolerance.
//!
//! The fluid is weakly compressible, so within a window a wall moves only the layer that sound and
//! viscosity reach. The mass of that layer over the mass of the solid under it is the *mass ratio*.
//! It says how much of an error one iteration hands to the next, and a shorter window lowers it.

use glissade_coupling::outline::FluidOutline;

use super::links::Link;

/// A window of this many steps of the fluid costs little in exchanges and steps of the solid.
const STEPS_IN_WINDOW: f64 = 4.0;

/// The fluid's step shrinks to this share once it moves at a tenth of its speed of sound.
const STEP_IN_MOTION: f64 = 0.9;

/// The window is shortened, down to one step, to keep the mass ratio below this. The iterations grow
/// more slowly than the window does, so shortening it pays only for safety.
const LARGEST_RATIO: f64 = 10.0;

/// Below this mass ratio, plain iteration more than halves the error each time.
const PLAIN_RATIO: f64 = 0.5;

/// A first factor below this would only waste an iteration: Aitken's method corrects it at once.
const LEAST_RELAXATION: f64 = 0.05;

/// The error that is allowed in a wall's velocity, over the speed of sound. It makes an error in the
/// pressure of a hundredth of ρu², where u is a tenth of that speed, and the errors do not add up from
/// window to window. A tenth of this is below the noise of the particles, and iterations stall.
const VELOCITY_ERROR: f64 = 1e-4;

/// The leading digits of windows. Round end times are whole multiples of these.
const ROUND: [f64; 9] = [1.0, 1.25, 1.6, 2.0, 2.5, 4.0, 5.0, 6.25, 8.0];

pub(super) struct Timing {
    pub window: f64,
    /// A whole number of windows.
    pub end: f64,
    pub fluid_step: f64,
    /// The largest of all solids. It is infinite for a solid without inertia.
    pub mass_ratio: f64,
    /// The first relaxation factor; `None` where plain iteration converges.
    pub relaxation: Option<f64>,
    /// Of each node's displacement.
    pub tolerance: f64,
}

impl Timing {
    pub(super) fn choose(fluid: &FluidOutline, links: &[Link], end_time: f64) -> Self {
        let loads = links.iter().map(|it| it.solid.mass / it.wet.surface.area());
        let mass_per_area = loads.fold(f64::INFINITY, f64::min);
        let ratio = |window: f64| {
            let layer = fluid.sound_speed * window + (fluid.kinematic_viscosity * window).sqrt();
            fluid.density * layer / mass_per_area
        };
        let fluid_step = STEP_IN_MOTION * fluid.step;
        let solid_step = links.iter().filter_map(|it| it.solid.step).reduce(f64::min);
        let usual = round_down(STEPS_IN_WINDOW * fluid_step);
        let mut window = solid_step.unwrap_or(usual).min(end_time);
        let shorter = |window: f64| round_down(0.99 * window);
        while ratio(window) > LARGEST_RATIO && shorter(window) >= fluid_step {
            window = shorter(window);
        }
        let mass_ratio = ratio(window);
        // The best constant factor for errors that come back between 0 and -ratio times as large.
        let relaxation = (1.0 / (1.0 + mass_ratio / 2.0)).max(LEAST_RELAXATION);
        Self {
            window,
            end: digits((end_time / window - 1e-6).ceil() * window, 12),
            fluid_step,
            mass_ratio,
            relaxation: (mass_ratio > PLAIN_RATIO).then_some(relaxation),
            tolerance: VELOCITY_ERROR * fluid.sound_speed * window,
        }
    }
}

fn round_down(value: f64) -> f64 {
    let decade = 10_f64.powf(value.log10().floor());
    let leading = ROUND.into_iter().rfind(|it| it * decade <= value);
    digits(leading.unwrap_or(0.8) * decade, 3)
}

/// Rounded to this many significant digits.
pub(super) fn digits(value: f64, count: usize) -> f64 {
    (format!("{value:.*e}", count - 1).parse()).unwrap_or(value)
}
