//! The fluid as a library: the whole public interface besides `main`.

use std::path::Path;

use glissade_coupling::{Error, Options};
use glissade_formats::InputError;
use glissade_formats::toml::TomlFile;
use glissade_geometry::Vector;

use crate::failure::{Symptoms, explain};
use crate::input::{self, Case, Precision, Root, Schedule};
use crate::physics::{self, Real, Simulation};

/// A flow that a program steps and reads. It writes no file.
///
/// Vectors have three components, of which a 2D case leaves the last at zero. Forces in 2D are per
/// unit depth. The flow has no coupling partner, so a coupled wall stays where it is.
///
/// ```
/// use fluid_participant::Flow;
///
/// let mut flow = Flow::from_text(
///     r#"
///     spacing = 0.1
///     end_time = 2
///     domain = { min = [0, 0], max = [0.6, 1], periodic = ["x"] }
///     fluid = { density = 1, kinematic_viscosity = 0.5, sound_speed = 10 }
///     wall = [
///         { name = "floor", sides = ["y_min"] },
///         { name = "lid", sides = ["y_max"], velocity = [1, 0] },
///     ]
///     "#,
/// )?;
/// flow.advance_to(2.0)?;
/// flow.step()?;
///
/// // Couette flow: the velocity is linear, and the floor is dragged by η U L / H.
/// let middle = flow.probe([0.3, 0.5, 0.0]).expect("there is fluid");
/// assert!((middle.velocity[0] - 0.5).abs() < 0.01);
/// assert!((flow.force("floor").expect("there is a floor")[0] - 0.3).abs() < 0.01);
/// assert_eq!(flow.particles().len(), 60);
/// # Ok::<(), fluid_participant::Error>(())
/// ```
pub struct Flow {
    simulation: Box<dyn AnySimulation>,
    end_time: Option<f64>,
    warnings: Vec<String>,
}

/// The fluid's state at one place.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Sample {
    /// The place.
    pub position: [f64; 3],
    /// The velocity.
    pub velocity: [f64; 3],
    /// The pressure.
    pub pressure: f64,
    /// The density.
    pub density: f64,
}

/// One fluid particle.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Particle {
    /// Stays the same while the particle is in the domain.
    pub id: u64,
    /// 0 for `[fluid]`, and from 1 on for the `[[phase]]` entries.
    pub phase: usize,
    /// Where it is, and its state.
    pub state: Sample,
}

impl Flow {
    /// Reads a `fluid.toml`, and fills its domain.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::new(TomlFile::read(path)?)
    }

    /// The same for the text of one. Files that it names are found from the working directory.
    pub fn from_text(text: &str) -> Result<Self, Error> {
        Self::new(TomlFile::new("fluid.toml", text))
    }

    fn new(file: TomlFile) -> Result<Self, Error> {
        let root: Root = file.parse()?;
        match (input::dimensions(&file, &root)?, root.numerics.precision) {
            (2, Precision::Mixed) => Self::start::<f32, 2>(file, &root),
            (2, Precision::Double) => Self::start::<f64, 2>(file, &root),
            (_, Precision::Mixed) => Self::start::<f32, 3>(file, &root),
            (_, Precision::Double) => Self::start::<f64, 3>(file, &root),
        }
    }

    fn start<R: Real, const D: usize>(file: TomlFile, root: &Root) -> Result<Self, Error> {
        let case = Case::<D>::new(file, root, &Options::default())?;
        let mut simulation = Simulation::<R, D>::new(case.layout()?);
        simulation.start(&case.filling);
        Ok(Self {
            simulation: Box::new(Running {
                simulation,
                since: 0.0,
            }),
            end_time: match &case.schedule {
                Schedule::Alone { end_time } => Some(*end_time),
                Schedule::Coupled { adapter, .. } => adapter.end_time(),
            },
            warnings: case.warnings,
        })
    }

    /// What the executable would warn of when it reads the case.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// When the case says that it ends. The flow may be advanced beyond that.
    pub fn end_time(&self) -> Option<f64> {
        self.end_time
    }

    /// The simulated time.
    pub fn time(&self) -> f64 {
        self.simulation.time()
    }

    /// Takes one step of the longest stable length.
    pub fn step(&mut self) -> Result<(), Error> {
        self.advance_to(self.time() + self.simulation.stable_step())
    }

    /// Takes as many steps as it needs to reach `time`, which must lie ahead. That is faster than
    /// single steps. After an error the flow is of no further use.
    pub fn advance_to(&mut self, time: f64) -> Result<(), Error> {
        if !(time.is_finite() && time > self.time()) {
            let cause = format!(
                "the flow is at t = {}, and cannot advance to {time}",
                self.time()
            );
            return Err(InputError::new(cause).remedy("give a later time").into());
        }
        self.simulation.advance_to(time)
    }

    /// All fluid particles, in no particular order.
    pub fn particles(&self) -> Vec<Particle> {
        self.simulation.particles()
    }

    /// The fluid's state at a point, unless no fluid is near it.
    pub fn probe(&self, at: [f64; 3]) -> Option<Sample> {
        self.simulation.probe(at)
    }

    /// The force of the fluid on the walls of this name, unless there is none. It is the mean over
    /// the last call of `step` or `advance_to`.
    pub fn force(&self, wall: &str) -> Option<[f64; 3]> {
        self.simulation.force(wall)
    }

    /// How far each node of the walls of this name has moved. Empty if there is no such wall.
    pub fn displacements(&self, wall: &str) -> Vec<[f64; 3]> {
        self.simulation.displacements(wall)
    }
}

/// A simulation of any dimension and precision.
trait AnySimulation: Send {
    fn time(&self) -> f64;
    fn stable_step(&self) -> f64;
    fn advance_to(&mut self, time: f64) -> Result<(), Error>;
    fn particles(&self) -> Vec<Particle>;
    fn probe(&self, at: [f64; 3]) -> Option<Sample>;
    fn force(&self, wall: &str) -> Option<[f64; 3]>;
    fn displacements(&self, wall: &str) -> Vec<[f64; 3]>;
}

fn padded<const D: usize>(vector: Vector<D>) -> [f64; 3] {
    std::array::from_fn(|a| vector.get(a).copied().unwrap_or(0.0))
}

fn public<const D: usize>(sample: physics::Sample<D>) -> Sample {
    Sample {
        position: padded(sample.position),
        velocity: padded(sample.velocity),
        pressure: sample.pressure,
        density: sample.density,
    }
}

/// A simulation, and the time since which its walls have gathered their impulse.
struct Running<R: Real, const D: usize> {
    simulation: Simulation<R, D>,
    since: f64,
}

impl<R: Real, const D: usize> AnySimulation for Running<R, D> {
    fn time(&self) -> f64 {
        self.simulation.progress.time
    }

    fn stable_step(&self) -> f64 {
        self.simulation.stable_step()
    }

    fn advance_to(&mut self, time: f64) -> Result<(), Error> {
        self.since = self.time();
        self.simulation
            .walls
            .iter_mut()
            .for_each(|wall| wall.impulse.clear());
        let flow = &mut self.simulation;
        loop {
            let symptoms = Symptoms {
                speed: flow.progress.speed,
                ..Symptoms::default()
            };
            let reached = flow.advance_towards(time);
            if reached.map_err(|it| explain(it, &flow.model, &flow.walls, symptoms))? >= time {
                return Ok(());
            }
        }
    }

    fn particles(&self) -> Vec<Particle> {
        let view = self.simulation.composite();
        let particle = |((id, state), phase): (_, u8)| Particle {
            id,
            phase: phase.into(),
            state: public(state),
        };
        view.samples().zip(view.phases()).map(particle).collect()
    }

    fn probe(&self, at: [f64; 3]) -> Option<Sample> {
        let x = Vector::<D>::from_column_slice(&at[..D]);
        let is_finite = x.norm().is_finite();
        is_finite
            .then(|| self.simulation.composite().probe(&x))?
            .map(public)
    }

    fn force(&self, name: &str) -> Option<[f64; 3]> {
        let span = self.time() - self.since;
        let walls = self.simulation.walls.iter().enumerate();
        let forces = walls.filter(|it| it.1.name == name).map(|(index, wall)| {
            if span > 0.0 {
                wall.impulse.force / span
            } else {
                self.simulation.composite().force(index)
            }
        });
        forces.reduce(|a, b| a + b).map(padded)
    }

    fn displacements(&self, name: &str) -> Vec<[f64; 3]> {
        let walls = self
            .simulation
            .walls
            .iter()
            .filter(|wall| wall.name == name);
        let nodes = walls.flat_map(|wall| wall.surface.nodes().iter().zip(&wall.reference));
        nodes.map(|(now, first)| padded(now - first)).collect()
    }
}
