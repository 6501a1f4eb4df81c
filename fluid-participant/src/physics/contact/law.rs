//! The traction between two walls at one point: a barrier with damping, and Coulomb's friction.
//!
//! The solid's mass is not known here, and its iterations see every stiffness. So the pressure grows
//! exponentially with the overlap: whatever the load, the contact is only as stiff as that load needs.

use glissade_geometry::Vector;
use serde::{Deserialize, Serialize};

use crate::physics::model::{Fluid, Model};

/// The overlap, in h, over which the pressure grows by a factor of e.
const DECAY: f64 = 1.0 / 12.0;

/// The scale of the pressure, over ρc²: that of a flow at the Mach number 0.1.
const PRESSURE: f64 = 0.01;

/// Keeps the exponential finite for a wild iterate.
const LARGEST_EXPONENT: f64 = 30.0;

/// Walls that close at this speed, over c, meet twice the pressure, and walls that part at it meet
/// none (Hunt and Crossley's damping). So nothing rebounds faster than a tenth of the flow's speed.
const REBOUND: f64 = 0.01;

/// A first iterate knows nothing of a contact, and overshoots. The barrier's full answer would throw a
/// light wall far back. So a window's pressure is at most `GROWTH` times the last one's, continued along its
/// tangent, and what a fluid of this impedance, over ρc, would answer with.
const IMPEDANCE: f64 = 4.0;
const GROWTH: f64 = 2.0;

/// Beside a solid's inertia, a stiffness counts with the square of the window, and iterations stall in a long one.
/// Beyond this length, in h / c, the barrier is flatter in proportion, up to `SOFTEST` times: a flatter one would
/// not hold a load within its range. Such a window damps by itself, so the damping falls too.
const LONG_WINDOW: f64 = 6.0;
const SOFTEST: f64 = 2.2;

/// Walls that stick give way by this much, in h, before they slip. A softer barrier lets two tips come
/// nearer, where they need a firmer hold.
const ELASTIC_SLIP: f64 = 0.1;

#[derive(Clone, Copy)]
pub(super) struct Law {
    h: f64,
    sound_speed: f64,
    /// ρc, of the fluid that is hardest to compress.
    impedance: f64,
}

/// What a point remembers while it presses on a wall.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Grip<const D: usize> {
    pub pressure: f64,
    /// How far it has moved along the wall without slipping.
    shear: Vector<D>,
    /// The work that has been done on the contact, for each area. It never gives back more.
    work: f64,
}

/// How a point lies on a wall at the end of a window.
pub(super) struct Touch<const D: usize> {
    /// How far it is within the gap at which contact begins.
    pub overlap: f64,
    /// From the wall towards the point's own side.
    pub normal: Vector<D>,
    /// Its way in the window, as the wall sees it.
    pub travel: Vector<D>,
    pub duration: f64,
    pub friction: f64,
}

impl<const D: usize> Grip<D> {
    pub(super) fn none() -> Self {
        Self {
            pressure: 0.0,
            shear: Vector::zeros(),
            work: 0.0,
        }
    }
}

impl Law {
    pub(super) fn new<const D: usize>(model: &Model<D>) -> Self {
        let modulus = |phase: &&Fluid| phase.pressure(1.0);
        let hardest = model
            .fluids()
            .max_by(|a, b| modulus(a).total_cmp(&modulus(b)));
        // A light phase has a fast sound only to be as stiff as the others. The flow's speed goes with the slowest.
        let sound_speed = (model.fluids().map(|it| it.sound_speed)).fold(f64::INFINITY, f64::min);
        Self {
            h: model.h,
            sound_speed,
            impedance: modulus(&hardest.unwrap_or(&model.fluid)) / sound_speed,
        }
    }

    /// The mean traction on the point in the window, and the grip at its end.
    pub(super) fn traction<const D: usize>(
        &self,
        before: &Grip<D>,
        touch: &Touch<D>,
    ) -> (Vector<D>, Grip<D>) {
        if touch.overlap <= 0.0 {
            return (Vector::zeros(), Grip::none());
        }
        let (normal, closing) = (touch.normal, -touch.travel.dot(&touch.normal));
        let pressure = self.pressure(before.pressure, touch.overlap, closing, touch.duration);
        let (moved, most) = (
            before.shear + touch.travel,
            ELASTIC_SLIP * self.h / self.softness(touch.duration),
        );
        let shear = (moved - normal * moved.dot(&normal)).cap_magnitude(most);
        let traction = (normal - shear * (touch.friction / most)) * pressure;
        let given = traction.dot(&touch.travel);
        let share = if given > before.work {
            before.work / given
        } else {
            1.0
        };
        let grip = Grip {
            pressure: pressure * share,
            shear,
            work: (before.work - given * share).max(0.0),
        };
        (traction * share, grip)
    }

    fn softness(&self, duration: f64) -> f64 {
        (self.sound_speed * duration / (LONG_WINDOW * self.h)).clamp(1.0, SOFTEST)
    }

    fn pressure(&self, before: f64, overlap: f64, closing: f64, duration: f64) -> f64 {
        let softness = self.softness(duration);
        let (decay, speed) = (DECAY * softness * self.h, closing / duration);
        let depth = (overlap / decay).min(LARGEST_EXPONENT);
        let scale = PRESSURE * softness.powi(2) * self.impedance * self.sound_speed;
        let barrier = scale * (depth.exp_m1() - depth);
        let damping = (1.0 + speed / (REBOUND * softness.powi(2) * self.sound_speed)).max(0.0);
        let most = GROWTH * before * (1.0 + closing.max(0.0) / decay)
            + IMPEDANCE * self.impedance * speed.max(0.0);
        (barrier * damping).min(most)
    }
}
