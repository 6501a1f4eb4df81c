//! The `glissade` executable. It starts the participants, and imports neither.

mod case;
mod check;
mod couple;
mod new;
mod ranks;
mod reference;
mod report;
mod run;

use std::process::ExitCode;

use clap::{Parser, Subcommand};
use glissade_coupling::supervision::say;
use glissade_formats::toml::schema;

/// Fluid-structure interaction: an SPH fluid and a finite-element solid, coupled through preCICE
#[derive(Parser)]
#[command(name = "glissade", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Start the participants of a case side by side, and supervise them
    Run(run::Args),
    /// Validate a case without running it, and estimate particles, memory and time
    Check(check::Args),
    /// Write DIR/precice-config.xml for the participants of a case
    Couple(couple::Args),
    /// Write DIR/report.html: an animation, charts and the reference values, in one file
    Report(report::Args),
    /// Write a tutorial into a folder, as a case to start from
    New(new::Args),
    /// Print the JSON Schema of reference.toml
    #[command(hide = true)]
    ReferenceSchema,
}

fn main() -> ExitCode {
    glissade_coupling::exit_status(match Cli::parse().command {
        Command::Run(args) => run::run(args),
        Command::Check(args) => check::check(args),
        Command::Couple(args) => couple::couple(args),
        Command::Report(args) => report::report(args),
        Command::New(args) => new::new(args),
        Command::ReferenceSchema => {
            say(schema::<reference::Reference>().trim_end());
            Ok(())
        }
    })
}
