//! A stand-in participant with a known answer, set up by `mock.toml` in the working folder.
//!
//! A rigid wall of unit height obeys u'' + 2 u' + 100 u = sin(2 pi t). The fluid, on its left,
//! supplies the right-hand side and the damping; the solid has the mass and the spring.

use std::f64::consts::TAU;
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;
use glissade_coupling::{Adapter, Coupling, Error, Options, Role, Settings, Step, Surface};
use glissade_formats::output::{CsvWriter, write_json};
use glissade_formats::toml::TomlFile;
use serde::{Deserialize, Serialize};

#[derive(Parser)]
struct Cli {
    #[command(flatten)]
    options: Options,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Input {
    is_fluid: bool,
    segments: usize,
    substeps: Option<u32>,
    /// From this time on, the participant writes NaN.
    fails_at: Option<f64>,
    /// In this many first iterates of each window, the fluid's force is far too large.
    #[serde(default)]
    wild_iterates: u32,
    coupling: Settings,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
struct State {
    u: f64,
    v: f64,
    before: f64,
    force: f64,
}

fn main() -> ExitCode {
    glissade_coupling::exit_status(run(&Cli::parse().options))
}

fn run(options: &Options) -> Result<(), Error> {
    let file = TomlFile::read("mock.toml")?;
    let input: Input = file.parse()?;
    let role = if input.is_fluid {
        Role::Fluid
    } else {
        Role::Solid
    };
    let adapter = Adapter::new(role, &input.coupling, file.source())?;
    let n = input.segments;
    let wall = Surface {
        dimensions: 2,
        nodes: (0..=n).flat_map(|i| [0.0, i as f64 / n as f64]).collect(),
        faces: (0..n).map(|i| vec![i + 1, i]).collect(),
    };
    let mut coupling = Coupling::new(options, Path::new(""), &adapter, vec![wall])?;
    let (path, header) = (
        coupling.run().output().join("wall.csv"),
        ["time", "u", "force"],
    );
    let (mut state, mut csv) = match coupling.run().resumed()? {
        Some(state) => (state, CsvWriter::resume(path, &header, coupling.time())?),
        None => (State::default(), CsvWriter::create(path, &header)?),
    };
    let (mut checkpoint, mut iterate) = (state, 0);
    let step = adapter.window_size().unwrap_or(0.01) / f64::from(input.substeps.unwrap_or(1));
    coupling.connect(step)?;
    while coupling.is_ongoing() {
        let dt = step.min(coupling.window_left());
        let taint = input
            .fails_at
            .filter(|&at| coupling.time() >= at)
            .map_or(0.0, |_| f64::NAN);
        let excess = f64::from(iterate < input.wild_iterates) * 1e12;
        match role {
            Role::Fluid => fluid_step(&mut coupling, &mut state, n, dt, [excess, taint])?,
            Role::Solid => solid_step(&mut coupling, &mut state, n, dt, taint)?,
        }
        match coupling.advance(dt)? {
            Step::Inside => {}
            Step::Repeat => (state, iterate) = (checkpoint, iterate + 1),
            Step::Accepted => {
                (checkpoint, iterate) = (state, 0);
                csv.row(&[coupling.time().into(), state.u.into(), state.force.into()])?;
                coupling.accept(|| Ok(csv.sync().map(|()| state)?))?;
            }
        }
    }
    let path = coupling.run().output().join("summary.json");
    Ok(write_json(path, &coupling.finish())?)
}

fn fluid_step(
    coupling: &mut Coupling,
    state: &mut State,
    n: usize,
    dt: f64,
    [excess, taint]: [f64; 2],
) -> Result<(), Error> {
    let mut field = vec![0.0; 2 * (n + 1)];
    coupling.read_displacement(0, 0.0, &mut field)?;
    let before = field[0];
    coupling.read_displacement(0, dt, &mut field)?;
    // Whoever goes first in an explicit scheme never learns the present window's motion.
    let travel = if field[0] == before {
        before - state.before
    } else {
        field[0] - before
    };
    (state.before, state.u) = (before, field[0]);
    state.force = (TAU * (coupling.time() + dt / 2.0)).sin() - 2.0 * travel / dt;
    let share = |i| if i == 0 || i == n { 0.5 } else { 1.0 } / n as f64;
    let forces: Vec<_> = (0..=n)
        .flat_map(|i| [(state.force + excess) * share(i), taint])
        .collect();
    coupling.write_forces(0, &forces);
    Ok(())
}

/// The implicit midpoint rule.
fn solid_step(
    coupling: &mut Coupling,
    state: &mut State,
    n: usize,
    dt: f64,
    taint: f64,
) -> Result<(), Error> {
    let mut forces = vec![0.0; 2 * (n + 1)];
    coupling.read_forces(0, dt / 2.0, &mut forces)?;
    state.force = forces.iter().step_by(2).sum();
    let dv = dt * (state.force - 100.0 * (state.u + dt * state.v / 2.0)) / (1.0 + 25.0 * dt * dt);
    state.u += dt * (state.v + dv / 2.0);
    state.v += dv;
    coupling.write_displacement(0, &[state.u, taint].repeat(n + 1));
    coupling.write_velocity(0, &[state.v, 0.0].repeat(n + 1));
    Ok(())
}
