//! A stretch of time with one procedure, one set of supports and one set of loads.

use std::collections::BTreeMap;

use nalgebra::{Matrix3, Vector3};

use super::{Field, Load};
use crate::math::Point;

/// The generalised-alpha method (Chung and Hulbert, J. Appl. Mech. 60 (1993) 371). The balance
/// `M a = g` holds between weighted means over a step:
/// `M ((1 - alpha_m) a1 + alpha_m a0) = (1 - alpha_f) g1 + alpha_f g0`,
/// with Newmark's formulas for the displacement and the velocity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Scheme {
    pub alpha_m: f64,
    pub alpha_f: f64,
    pub beta: f64,
    pub gamma: f64,
}

impl Scheme {
    fn second_order(alpha_m: f64, alpha_f: f64) -> Self {
        let gamma = 0.5 - alpha_m + alpha_f;
        Self {
            alpha_m,
            alpha_f,
            beta: (gamma + 0.5).powi(2) / 4.0,
            gamma,
        }
    }

    /// Keeps the fraction `rho`, from 0 to 1, of an unresolved vibration each step.
    pub(crate) fn with_spectral_radius(rho: f64) -> Self {
        Self::second_order((2.0 * rho - 1.0) / (rho + 1.0), rho / (rho + 1.0))
    }

    /// Hilber, Hughes and Taylor's method, for `alpha` from -1/3 to 0.
    pub(crate) fn hht(alpha: f64) -> Self {
        Self::second_order(0.0, -alpha)
    }

    pub(crate) fn newmark(beta: f64, gamma: f64) -> Self {
        Self {
            alpha_m: 0.0,
            alpha_f: 0.0,
            beta,
            gamma,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Dynamics {
    pub scheme: Scheme,
    /// Rayleigh damping is `mass_damping M + stiffness_damping K`, with the current tangent `K`.
    pub mass_damping: f64,
    pub stiffness_damping: f64,
    /// Follows CalculiX: a support that moves exerts no inertia on its neighbours, and the first
    /// acceleration is found in its way.
    pub as_calculix: bool,
}

/// The damping of each mode: Rayleigh's, plus a share of the critical one.
#[derive(Clone, Debug, Default)]
pub(crate) struct ModalDamping {
    pub mass: f64,
    pub stiffness: f64,
    /// By mode, from the lowest. It is zero for further ones.
    pub ratios: Vec<f64>,
}

impl ModalDamping {
    /// The force per velocity of a mode of unit mass.
    pub(crate) fn coefficient(&self, mode: usize, eigenvalue: f64) -> f64 {
        let (ratio, eigenvalue) = (self.ratios.get(mode).unwrap_or(&0.0), eigenvalue.max(0.0));
        self.mass + self.stiffness * eigenvalue + 2.0 * ratio * eigenvalue.sqrt()
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Procedure {
    Static,
    Dynamic(Dynamics),
    /// Finds the lowest modes, and takes no time. Those of a nonlinear stage are about the state that
    /// it finds. Only the frequencies within `band` are reported.
    Frequency {
        modes: usize,
        band: [f64; 2],
    },
    /// Linear motion in those modes.
    Modal {
        modes: usize,
        damping: ModalDamping,
    },
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Increments {
    pub initial: f64,
    /// Steps grow up to this size while they converge easily.
    pub largest: f64,
    /// The factor by which they grow.
    pub growth: f64,
}

impl Increments {
    /// CalculiX's default.
    pub(crate) const GROWTH: f64 = 1.5;

    pub(crate) fn fixed(step: f64) -> Self {
        Self {
            initial: step,
            largest: step,
            growth: Self::GROWTH,
        }
    }
}

#[derive(Clone)]
pub(crate) enum Movement {
    Given(Field),
    /// Linear in time, from where the stage finds the node to this displacement.
    Ramp(f64),
    /// Stays where the stage finds the node.
    Frozen,
}

/// A prescribed component of displacement. Of two for the same component, the later one holds.
#[derive(Clone)]
pub(crate) struct Support {
    pub node: usize,
    /// Of the node's frame.
    pub axis: usize,
    pub movement: Movement,
    /// The name under which its reaction is summed, as an index into `Stage::support_names`.
    pub name: usize,
}

#[derive(Clone)]
pub(crate) struct Stage {
    pub start: f64,
    pub duration: f64,
    /// Ends the stage at another time, without changing the pace of its ramps.
    pub stop: Option<f64>,
    pub procedure: Procedure,
    /// Whether large displacements are taken into account.
    pub nonlinear: bool,
    pub increments: Increments,
    /// Newton's last correction, relative to the displacement in the step.
    pub tolerance: f64,
    pub supports: Vec<Support>,
    pub support_names: Vec<String>,
    pub loads: Vec<Load>,
    /// The axes, as columns, of the nodes whose supports and equations are not along x, y and z.
    pub frames: BTreeMap<usize, Matrix3<f64>>,
    /// The nodes and axes of the rotations that the supports of directors stand for.
    pub held_rotations: Vec<(usize, Vector3<f64>)>,
    /// If not empty, the velocity that each node starts the stage with.
    pub initial_velocity: Vec<Point>,
}

impl Stage {
    /// Far below the error of a step in time, and of a coupling iteration.
    pub(crate) const TOLERANCE: f64 = 1e-6;
    /// For rigid bodies alone. Their iterations cost little, and nothing damps the errors of their steps.
    pub(crate) const RIGID_TOLERANCE: f64 = 1e-10;

    /// Steps beyond which a run would not end in any useful time.
    pub(crate) const MAX_STEPS: f64 = 1e10;
    /// The search for modes keeps a dense matrix whose cost grows with their cube.
    pub(crate) const MAX_MODES: usize = 1000;

    /// A linear stage of one step, without supports or loads.
    pub(crate) fn new(start: f64, duration: f64, procedure: Procedure) -> Self {
        Self {
            start,
            duration,
            stop: None,
            procedure,
            nonlinear: false,
            increments: Increments::fixed(if duration > 0.0 { duration } else { 1.0 }),
            tolerance: Self::TOLERANCE,
            supports: Vec::new(),
            support_names: Vec::new(),
            loads: Vec::new(),
            frames: BTreeMap::new(),
            held_rotations: Vec::new(),
            initial_velocity: Vec::new(),
        }
    }

    /// Of a stage that integrates the whole equation of motion.
    pub(crate) fn dynamics(&self) -> Option<Dynamics> {
        match self.procedure {
            Procedure::Dynamic(dynamics) => Some(dynamics),
            _ => None,
        }
    }

    pub(crate) fn is_static(&self) -> bool {
        matches!(self.procedure, Procedure::Static)
    }

    pub(crate) fn frame(&self, node: usize) -> Matrix3<f64> {
        self.frames
            .get(&node)
            .copied()
            .unwrap_or_else(Matrix3::identity)
    }

    /// Moves the stage in time, with all that it prescribes.
    pub(super) fn delay(&mut self, by: f64) {
        (self.start, self.stop) = (self.start + by, Some(self.end() + by));
        for field in self.loads.iter_mut().flat_map(Load::fields_mut) {
            *field = field.delayed(by);
        }
        for support in &mut self.supports {
            if let Movement::Given(field) = &mut support.movement {
                *field = field.delayed(by);
            }
        }
    }

    /// The index of a name in `support_names`, where it is added if it is new.
    pub(crate) fn support_name(&mut self, name: &str) -> usize {
        self.support_names
            .iter()
            .position(|other| other == name)
            .unwrap_or_else(|| {
                self.support_names.push(name.to_owned());
                self.support_names.len() - 1
            })
    }

    pub(crate) fn end(&self) -> f64 {
        self.stop.unwrap_or(self.start + self.duration)
    }
}
