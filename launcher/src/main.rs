//! The `glissade` executable. It starts the participants, and imports neither.

mod case;
mod check;
mod completions;
mod couple;
mod new;
mod ranks;
mod reference;
mod report;
mod run;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};
use glissade_coupling::supervision::say;
use glissade_formats::toml::schema;

/// Fluid-structure interaction: an SPH fluid and a finite-element solid, coupled through preCICE
#[derive(Parser)]
#[command(name = "glissade", version)]
#[command(
    after_help = "Example:\n  glissade new perpendicular-flap case\n  glissade run case\n  glissade report case"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Start the participants of a case side by side, and supervise them
    #[command(
        after_help = "Examples:\n  glissade run case --spacing 0.01 --end-time 2\n  glissade run case --resume"
    )]
    Run(run::Args),
    /// Validate a case without running it, and estimate particles, memory and time
    #[command(after_help = "Example:\n  glissade check case --spacing 0.01")]
    Check(check::Args),
    /// Write DIR/precice-config.xml for the participants of a case
    #[command(after_help = "Example:\n  glissade couple case --end-time 2")]
    Couple(couple::Args),
    /// Write DIR/report.html: an animation, charts and the reference values, in one file
    #[command(
        after_help = "Examples:\n  glissade report case\n  glissade report case --compare output-1\n  glissade report case --field pressure --field stress --picture flow.png"
    )]
    Report(report::Args),
    /// Write a tutorial into a folder, as a case to start from
    #[command(after_help = "Example:\n  glissade new perpendicular-flap case")]
    New(new::Args),
    /// Print a script that lets a shell complete commands, options and tutorials' names
    #[command(after_help = "Example:\n  source <(glissade completions bash)")]
    Completions(completions::Args),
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
        Command::Completions(args) => {
            completions::print(&args, Cli::command());
            Ok(())
        }
        Command::ReferenceSchema => {
            say(schema::<reference::Reference>().trim_end());
            Ok(())
        }
    })
}
