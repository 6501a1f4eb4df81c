//! Glissade's solid: total-Lagrangian finite elements, alone or coupled through preCICE.
//!
//! `input` turns a `solid.toml` or a CalculiX deck into a `model`. A `body` of `element`s is built
//! from that, and the `solver` steps it, driven by `uncoupled` or by the coupling loop in
//! `adapter`. Only `input` and `output` know of files.
//!
//! [`run`] is the executable. [`Solid`] lets a program load a case and step it itself.

mod adapter;
mod body;
mod case;
mod constraints;
mod element;
mod field;
mod input;
mod interface;
mod linear;
mod loads;
mod material;
mod math;
mod mesh;
mod model;
mod outline;
mod output;
#[cfg(test)]
mod properties;
mod rigid;
mod session;
mod simulation;
mod solver;
#[cfg(test)]
mod testing;
mod uncoupled;

use std::path::PathBuf;

pub use glissade_coupling::Error;
use glissade_coupling::{CheckReport, Description, Options};

use self::body::Body;
use self::case::Case;
use self::input::Participation;
pub use self::input::{check_adapter_config, check_deck};

use self::session::explain;
pub use self::simulation::{Simulation, Solid};
use self::solver::Estimate;

/// Finite elements for solids, alone or coupled through preCICE
#[derive(clap::Parser, Debug)]
#[command(
    name = "solid-participant",
    version,
    after_help = "Example:\n  solid-participant flap.inp --uncoupled"
)]
pub struct Arguments {
    /// Settings (.toml), or a CalculiX or Abaqus deck (.inp)
    #[arg(default_value = "solid.toml")]
    input: PathBuf,
    /// Solve alone, even if the input names a coupling
    #[arg(long)]
    uncoupled: bool,
    /// Which of the participants in a deck's config.yml this is
    #[arg(long, value_name = "NAME", conflicts_with = "uncoupled")]
    participant: Option<String>,
    #[command(flatten)]
    options: Options,
}

/// Does what the command line asks for.
pub fn run(arguments: &Arguments) -> Result<(), Error> {
    let options = &arguments.options;
    if options.schema {
        glissade_coupling::supervision::say(input::schema().trim_end());
        return Ok(());
    }
    if let Some(request) = &options.outline {
        return outline::print(&arguments.input, request, options);
    }
    let participation = match arguments.uncoupled {
        true => Participation::Alone,
        false => Participation::Coupled {
            name: arguments.participant.as_deref(),
        },
    };
    let mut case = input::read(&arguments.input, participation, options)?;
    if let Some(time) = options.run.end_time {
        case.model.end_at(time);
    }
    if let Some(threads) = options.run.threads {
        // This fails only if the calling program has a pool already, which then serves.
        let _ = rayon::ThreadPoolBuilder::new()
            .num_threads(threads.get())
            .build_global();
    }
    match case.model.components() {
        2 => solve::<2>(&case, options),
        _ => solve::<3>(&case, options),
    }
}

fn solve<const D: usize>(case: &Case, options: &Options) -> Result<(), Error> {
    let body = Body::<D>::new(&case.model);
    match &case.coupled {
        _ if options.check => {
            let adapter = case.coupled.as_ref().map(|it| &it.adapter);
            Description::new(check(case, &body, options)?, adapter, &case.folder).print()
        }
        Some(coupled) => adapter::run(case, coupled, &body, options),
        None => uncoupled::run(case, &body, options),
    }
}

fn check<const D: usize>(
    case: &Case,
    body: &Body<D>,
    options: &Options,
) -> Result<CheckReport, Error> {
    let model = &case.model;
    let estimate = Estimate::new(model, body).map_err(explain(model, body))?;
    let (mut report, steps) = match &case.coupled {
        Some(coupled) => {
            let report = CheckReport::coupled(options, &coupled.adapter, &coupled.surfaces())?;
            let iterations = if coupled.adapter.is_implicit() {
                2.0
            } else {
                1.0
            };
            let steps = report
                .end_time
                .map(|end| iterations * end / model.first_stage().increments.initial);
            (report, steps)
        }
        None => {
            let steps = model.stages[model.preliminary..]
                .iter()
                .map(|s| (s.end() - s.start) / s.increments.largest)
                .sum();
            (
                CheckReport {
                    end_time: Some(model.end_time()),
                    ..CheckReport::default()
                },
                Some(steps),
            )
        }
    };
    report.warnings.extend(case.warnings.iter().cloned());
    report.unknowns = Some(estimate.unknowns as u64);
    report.memory_bytes = Some(estimate.bytes as u64);
    report.seconds = steps.map(|steps| steps * estimate.seconds_per_step);
    Ok(report)
}
