//! Weakly compressible SPH with sliding boundary particles, as a preCICE participant.
//!
//! [`Flow`] lets a program load a case, step it and read it. [`main`] is the executable.
//!
//! Data flows one way: `input` → `physics` → `output`. `session` runs a case alone, and `adapter`
//! runs it coupled.

mod adapter;
mod check;
mod failure;
mod history;
mod input;
mod library;
mod outline;
mod output;
mod physics;
mod plan;
mod resolution;
mod session;
mod text;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
pub use glissade_coupling::Error;
use glissade_coupling::{Options, Role, Run, exit_status};
use glissade_formats::InputError;
use glissade_formats::toml::{TomlFile, schema};
use glissade_ranks::Ranks;

use input::{Case, Precision, Root, Schedule};
pub use library::{Flow, Particle, Sample};
use physics::Real;

/// Glissade's SPH fluid. Results go to `output/` beside the input file.
#[derive(Parser)]
#[command(
    name = "fluid-participant",
    version,
    after_help = "Example:\n  fluid-participant case/fluid-sph/fluid.toml --end-time 2"
)]
struct Arguments {
    /// The case
    #[arg(default_value = "fluid.toml")]
    input: PathBuf,
    #[command(flatten)]
    options: Options,
}

/// Runs the `fluid-participant` executable with the process's arguments.
pub fn main() -> ExitCode {
    let Arguments { input, options } = Arguments::parse();
    if options.schema {
        print!("{}", schema::<Root>());
        return ExitCode::SUCCESS;
    }
    let ranks = match Ranks::start() {
        Ok(ranks) => ranks,
        Err(error) if error.is_root() => {
            return exit_status(Err(InputError::new(error.to_string())
                .remedy(error.remedy())
                .into()));
        }
        // A failure here would make `mpirun` end the root before it has said why.
        Err(_) => return ExitCode::SUCCESS,
    };
    // Zero leaves the number to rayon.
    let cores = if ranks.is_alone() {
        0
    } else {
        ranks.own_cores()
    };
    let threads =
        rayon::ThreadPoolBuilder::new().num_threads(options.run.threads.map_or(cores, usize::from));
    // Inside the pool, a parallel pass starts at once, with no hand-over from the main thread.
    exit_status(match threads.build() {
        Ok(pool) => pool.install(|| read_and_run(&input, &options)),
        Err(error) => Err(Error::failed(
            format!("cannot start the threads: {error}"),
            "use fewer with --threads",
        )),
    })
}

fn read_and_run(path: &Path, options: &Options) -> Result<(), Error> {
    let file = options.input(TomlFile::read(path)?);
    let root: Root = file.parse()?;
    match (input::dimensions(&file, &root)?, root.numerics.precision) {
        (2, Precision::Mixed) => run::<f32, 2>(&Case::new(file, &root, options)?, options),
        (2, Precision::Double) => run::<f64, 2>(&Case::new(file, &root, options)?, options),
        (_, Precision::Mixed) => run::<f32, 3>(&Case::new(file, &root, options)?, options),
        (_, Precision::Double) => run::<f64, 3>(&Case::new(file, &root, options)?, options),
    }
}

fn run<R: Real, const D: usize>(case: &Case<D>, options: &Options) -> Result<(), Error> {
    if options.outline.is_some() {
        return outline::print(case);
    }
    let layout = case.layout()?;
    if options.check {
        return check::report::<R, D>(options, case, layout);
    }
    let folder = case.file.source().resolve(".");
    match &case.schedule {
        Schedule::Alone { end_time } => session::run_alone::<R, D>(
            case,
            layout,
            Run::new(options, &folder, Role::Fluid, *end_time)?,
        ),
        Schedule::Coupled {
            adapter,
            boundaries,
        } => adapter::run::<R, D>(options, &folder, case, layout, adapter, boundaries),
    }
}
