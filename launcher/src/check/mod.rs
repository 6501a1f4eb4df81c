//! `glissade check`.

mod participants;

use glissade_coupling::supervision::{duration, say};
use glissade_coupling::{CheckReport, Error, RunOptions};

pub(crate) use self::participants::{Comparison, compare_participants};
use crate::case::{Case, Selection};
use crate::reference::Reference;
use crate::run::Plan;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    options: RunOptions,
    #[command(flatten)]
    mpi: crate::ranks::RankOption,
}

pub(crate) fn check(args: Args) -> Result<(), Error> {
    let case = Case::find(&args.selection)?.on_ranks(args.mpi.ranks.get())?;
    Reference::read(&case.dir)?;
    let plan = Plan::new(&case, args.options)?;
    let reports = || plan.reports.iter().flatten();
    let mut warnings: Vec<_> = reports().flat_map(|it| it.warnings.clone()).collect();
    let comparison = compare_participants(&plan)?;
    if let Some(fault) = comparison.faults.first() {
        return Err(fault.clone().into());
    }
    warnings.extend(comparison.warnings);

    say(plan.headline());
    let members = case.members.iter().zip(&plan.reports);
    for ((member, report), deck) in members.zip(&comparison.decks) {
        let estimates = match (report, deck) {
            (Some(report), _) => estimates(report),
            (None, Some(deck)) => format!("another solver, compared by its deck {}", deck.file),
            (None, None) => "another solver, not checked".to_owned(),
        };
        say(format_args!("  {}: {estimates}", member.label()));
        for note in report.iter().flat_map(|it| it.notes()) {
            say(format_args!("    {note}"));
        }
    }
    let memory = reports().filter_map(|it| it.memory_bytes).sum();
    if let Some(available) = available_memory().filter(|&available| available < memory) {
        warnings.push(format!(
            "the run needs about {}, but {} are available on this machine\n  help: use a larger spacing or a coarser mesh, or ranks on several machines",
            size(memory),
            size(available)
        ));
    }
    if let Some(seconds) = reports().filter_map(|it| it.seconds).reduce(|a, b| a + b) {
        let others = if reports().count() < case.members.len() {
            ", without the other solver"
        } else {
            ""
        };
        say(format_args!(
            "estimate: {} of memory, and {} on this machine{others}",
            size(memory),
            duration(seconds.max(1.0))
        ));
    }
    for warning in &warnings {
        say(format_args!("warning: {warning}"));
    }
    say(match warnings.len() {
        0 => "the case is ready to run".to_owned(),
        1 => "the case can run, with 1 warning".to_owned(),
        count => format!("the case can run, with {count} warnings"),
    });
    Ok(())
}

fn estimates(report: &CheckReport) -> String {
    let parts = [
        report.particles.map(|count| format!("{count} particles")),
        report.unknowns.map(|count| format!("{count} unknowns")),
        report.memory_bytes.map(size),
        report.seconds.map(|seconds| duration(seconds.max(1.0))),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn size(bytes: u64) -> String {
    match bytes.div_ceil(1_000_000) {
        megabytes @ ..1000 => format!("{megabytes} MB"),
        megabytes => format!("{:.1} GB", megabytes as f64 / 1e3),
    }
}

/// Known on Linux only.
fn available_memory() -> Option<u64> {
    let table = std::fs::read_to_string("/proc/meminfo").ok()?;
    let kibibytes = table
        .split_once("MemAvailable:")?
        .1
        .split_whitespace()
        .next()?;
    Some(kibibytes.parse::<u64>().ok()? * 1024)
}
