//! What is simulated: the fluid, its domain and the numerical scheme.

use std::sync::Arc;

use fearless_simd::Level;
use glissade_geometry::{Aabb, Vector};
use glissade_ranks::Ranks;

use super::aperture::Aperture;
use super::kernel::Kernel;
use super::rheology::Rheology;
use super::scalar::Scalar;
use super::windkessel::Windkessel;
use super::zone::Zone;

/// A quantity given as a function of place and time.
#[derive(Clone)]
pub(crate) struct Profile<T, const D: usize> {
    function: Arc<Function<T, D>>,
    /// Whether it is the same everywhere.
    pub uniform: bool,
}

type Function<T, const D: usize> = dyn Fn(&Vector<D>, f64) -> T + Send + Sync;

pub(crate) type VectorProfile<const D: usize> = Profile<Vector<D>, D>;

impl<T: Copy + Send + Sync + 'static, const D: usize> Profile<T, D> {
    pub(crate) fn new(function: impl Fn(&Vector<D>, f64) -> T + Send + Sync + 'static) -> Self {
        Self {
            function: Arc::new(function),
            uniform: false,
        }
    }

    pub(crate) fn with_uniform(self, uniform: bool) -> Self {
        Self { uniform, ..self }
    }

    pub(crate) fn constant(value: T) -> Self {
        Self {
            function: Arc::new(move |_, _| value),
            uniform: true,
        }
    }

    #[inline]
    pub(crate) fn at(&self, x: &Vector<D>, t: f64) -> T {
        (self.function)(x, t)
    }
}

/// The box that holds the fluid.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Domain<const D: usize> {
    pub bounds: Aabb<D>,
    pub periodic: [bool; D],
}

impl<const D: usize> Domain<D> {
    /// The shortest of the periodic images of a difference of positions.
    #[inline]
    pub(crate) fn shortest(&self, mut r: Vector<D>) -> Vector<D> {
        for a in (0..D).filter(|&a| self.periodic[a]) {
            let period = self.bounds.max[a] - self.bounds.min[a];
            if r[a].abs() > 0.5 * period {
                r[a] -= period * (r[a] / period).round();
            }
        }
        r
    }

    /// The periodic image of `x` that lies in the box.
    #[inline]
    pub(crate) fn wrap(&self, mut x: Vector<D>) -> Vector<D> {
        for a in (0..D).filter(|&a| self.periodic[a]) {
            let (min, max) = (self.bounds.min[a], self.bounds.max[a]);
            if !(min..max).contains(&x[a]) {
                x[a] = min + (x[a] - min).rem_euclid(max - min);
            }
        }
        x
    }

    /// Particles along each axis when the box is filled at about this spacing.
    pub(crate) fn counts(&self, spacing: f64) -> Vector<D> {
        self.bounds
            .size()
            .map(|length| (length / spacing).round().max(1.0))
    }
}

/// One side of the domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Side {
    pub axis: usize,
    pub upper: bool,
}

impl Side {
    pub(crate) fn all(dimensions: usize) -> impl Iterator<Item = Self> {
        (0..dimensions).flat_map(|axis| [false, true].map(|upper| Self { axis, upper }))
    }

    /// +1 where the coordinate grows into the domain, -1 otherwise.
    pub(crate) fn inward(self) -> f64 {
        if self.upper { -1.0 } else { 1.0 }
    }

    /// The coordinate of the side's plane.
    pub(crate) fn level<const D: usize>(self, bounds: &Aabb<D>) -> f64 {
        if self.upper {
            bounds.max[self.axis]
        } else {
            bounds.min[self.axis]
        }
    }
}

impl std::fmt::Display for Side {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            f,
            "{}_{}",
            ["x", "y", "z"][self.axis],
            if self.upper { "max" } else { "min" }
        )
    }
}

/// A weakly compressible fluid. `terms::equation_of_state` relates its pressure and density.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Fluid {
    pub density: f64,
    /// Kinematic.
    pub viscosity: f64,
    pub sound_speed: f64,
}

/// The most fluids in one flow.
pub(crate) const MOST_FLUIDS: usize = 16;

/// The discrete equations. `docs/method.md` derives both.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scheme {
    /// Density by continuity on shifted particles.
    Ale(Ale),
    /// Density summation and transport velocity, after Fuchs, Meier, Wall and Cyron (2021).
    Paper {
        /// p_b / p₀.
        background: f64,
    },
}

/// The strengths of the numerical terms in the scheme `ale`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ale {
    /// κ in the shift of one step, −κ h² ∇C.
    pub shifting: f64,
    /// δ in the density diffusivity δ c h.
    pub diffusion: f64,
    /// α in the bulk viscosity α ρ c h, which damps sound.
    pub damping: f64,
}

impl Ale {
    pub(crate) const DEFAULT: Self = Self {
        // As in Lind, Xu, Stansby and Rogers (2012). Shifting is stable below 1.3.
        shifting: 0.5,
        // The usual value of δ-SPH.
        diffusion: 0.1,
        // Sound of the shortest waves then dies within about one period.
        damping: 0.3,
    };
}

/// How the pressures of a pair of particles become a force, in the scheme `ale`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PressureForce {
    /// From pⱼ − pᵢ, renormalised.
    Consistent,
    /// From pⱼ + pᵢ.
    Symmetric,
    /// From pⱼ − pᵢ.
    Difference,
}

/// A place through which fluid enters or leaves.
#[derive(Clone)]
pub(crate) struct Opening<const D: usize> {
    /// Its name in the output. The closed part of a side has none.
    pub name: Option<String>,
    pub aperture: Aperture<D>,
    pub condition: Condition<D>,
    /// Whether the condition is the same at all times.
    pub is_steady: bool,
    /// If this is given, the layout replaces the velocity by the developed profile that carries it.
    pub flow_rate: Option<Profile<f64, D>>,
    /// It lies between the opening and the pressure of the condition.
    pub windkessel: Option<Windkessel>,
    pub setting: Setting,
    /// The distance between the particles of one row of its buffer zone.
    pub layer: f64,
    /// How far outside its border a patch still takes particles: the end of a duct may widen.
    pub slack: f64,
    /// Whether walls keep the fluid in front of it within its border and that slack.
    pub has_duct: bool,
}

/// What is around a patch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Setting {
    /// It closes a mesh, so no fluid can be behind it.
    Cap,
    /// It was drawn by itself, and no fluid is behind it.
    Drawn,
    /// It stands in the fluid, which a wall of its own keeps from its buffer zone.
    Housed,
}

impl<const D: usize> Opening<D> {
    /// One whose condition is steady, on a lattice of this pitch.
    pub(crate) fn new(
        name: &str,
        aperture: Aperture<D>,
        condition: Condition<D>,
        pitch: &Vector<D>,
    ) -> Self {
        let h = pitch.product().powf(1.0 / D as f64);
        Self {
            name: Some(name.to_owned()),
            layer: aperture.as_side().map_or(h, |side| pitch[side.axis]),
            aperture,
            condition,
            slack: h,
            has_duct: true,
            is_steady: true,
            flow_rate: None,
            windkessel: None,
            setting: Setting::Drawn,
        }
    }
}

#[derive(Clone)]
pub(crate) enum Condition<const D: usize> {
    Velocity(VectorProfile<D>),
    Pressure {
        pressure: Profile<f64, D>,
        /// Whether plane sound waves leave instead of being reflected.
        absorbing: bool,
    },
}

/// A place whose pressure is read in every step.
#[derive(Clone, Copy)]
pub(crate) enum Sensor<const D: usize> {
    Probe(Vector<D>),
    Gauge(Vector<D>),
}

impl<const D: usize> Sensor<D> {
    pub(crate) fn place(&self) -> &Vector<D> {
        let (Self::Probe(x) | Self::Gauge(x)) = self;
        x
    }
}

/// Everything about a flow that does not change during a run, apart from its walls.
#[derive(Clone)]
pub(crate) struct Model<const D: usize> {
    pub domain: Domain<D>,
    /// The particle spacing along each axis, which divides the domain's edges.
    pub pitch: Vector<D>,
    /// The smoothing length: the geometric mean of `pitch`.
    pub h: f64,
    /// Phase 0. Its density is the ρ₀ that pressures and masses are divided by.
    pub fluid: Fluid,
    pub rheology: Rheology,
    /// The phases from 1 on.
    pub other_fluids: Vec<Fluid>,
    /// Whether part of the space between the walls is empty.
    pub has_surface: bool,
    /// σ, between the two phases of a flow without a free surface.
    pub surface_tension: Option<f64>,
    /// α in the viscosity α c h / (2 D + 4), which is added between particles of the fluid.
    pub artificial_viscosity: f64,
    pub pressure_force: PressureForce,
    pub scheme: Scheme,
    /// The acoustic Courant number.
    pub courant: f64,
    pub body_force: VectorProfile<D>,
    pub openings: Vec<Opening<D>>,
    pub sensors: Vec<Sensor<D>>,
    pub scalars: Vec<Scalar<D>>,
    /// Of all levels.
    pub zones: Vec<Zone<D>>,
    /// How often the case's spacing is halved in this flow.
    pub level: u32,
    /// Whether nothing sets the level of the pressure.
    pub is_enclosed: bool,
    /// The processes that share the flow.
    pub ranks: Ranks,
    /// The instructions that the pair loops use.
    pub simd: Level,
}

impl<const D: usize> Model<D> {
    /// A closed flow with no body force, under the default scheme.
    pub(crate) fn new(domain: Domain<D>, spacing: f64, fluid: Fluid) -> Self {
        let pitch = domain.bounds.size().component_div(&domain.counts(spacing));
        Self {
            domain,
            pitch,
            h: pitch.product().powf(1.0 / D as f64),
            fluid,
            rheology: Rheology::default(),
            other_fluids: Vec::new(),
            has_surface: false,
            surface_tension: None,
            artificial_viscosity: 0.0,
            pressure_force: PressureForce::Consistent,
            scheme: Scheme::ALE,
            courant: Scheme::ALE.courant(),
            body_force: Profile::constant(Vector::zeros()),
            openings: Vec::new(),
            sensors: Vec::new(),
            scalars: Vec::new(),
            zones: Vec::new(),
            level: 0,
            is_enclosed: true,
            ranks: Ranks::ALONE,
            simd: Level::new(),
        }
    }

    pub(crate) fn fluids(&self) -> impl Iterator<Item = &Fluid> {
        std::iter::once(&self.fluid).chain(&self.other_fluids)
    }

    #[inline]
    pub(crate) fn phase(&self, phase: u8) -> &Fluid {
        usize::from(phase)
            .checked_sub(1)
            .map_or(&self.fluid, |other| &self.other_fluids[other])
    }

    /// A phase's density over ρ₀.
    #[inline]
    pub(crate) fn density_ratio(&self, phase: u8) -> f64 {
        if phase == 0 {
            1.0
        } else {
            self.phase(phase).density / self.fluid.density
        }
    }

    pub(crate) fn has_consistent_pressure(&self) -> bool {
        self.pressure_force == PressureForce::Consistent && matches!(self.scheme, Scheme::Ale(_))
    }

    /// Whether a fluid meets empty space or another fluid.
    pub(crate) fn has_interface(&self) -> bool {
        self.has_surface || !self.other_fluids.is_empty()
    }
}

impl Scheme {
    pub(crate) const ALE: Self = Self::Ale(Ale::DEFAULT);

    #[inline]
    pub(crate) fn kernel(self) -> Kernel {
        match self {
            Self::Ale(_) => Kernel::Polynomial,
            Self::Paper { .. } => Kernel::Quintic,
        }
    }

    /// The default acoustic Courant number.
    pub(crate) fn courant(self) -> f64 {
        match self {
            // The shortest sound waves become unstable at about 1.8.
            Self::Ale(_) => 1.4,
            // As in the paper.
            Self::Paper { .. } => 0.25,
        }
    }
}
