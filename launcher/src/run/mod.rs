//! `glissade run`.

mod console;
mod plan;
mod process;
mod supervise;

use std::time::Instant;

use glissade_coupling::supervision::{duration, say, short};
use glissade_coupling::{Error, FolderLock, RunOptions, recall_options};

use self::console::Console;
pub(crate) use self::plan::Plan;
use crate::case::{Case, Selection};
use crate::check::compare_participants;
use crate::reference::{self, Reference};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    options: RunOptions,
    #[command(flatten)]
    mpi: crate::ranks::RankOption,
    /// Exit with status 1 if a published value of the case is missed, or cannot be measured
    #[arg(long)]
    strict: bool,
}

pub(crate) fn run(args: Args) -> Result<(), Error> {
    let case = Case::find(&args.selection)?.on_ranks(args.mpi.ranks.get())?;
    let reference = Reference::read(&case.dir)?;
    let mut options = args.options;
    if options.resume {
        recall_options(&mut options, &case.dir);
        recall_options(&mut options, &case.members[0].folder.join("output"));
    }
    let plan = Plan::new(&case, options)?;
    let comparison = compare_participants(&plan)?;
    // A participant locks its own folder.
    let is_whole_case = case.members.iter().all(|member| member.folder != case.dir);
    let _lock = is_whole_case
        .then(|| FolderLock::take(&case.dir))
        .transpose()?;

    say(plan.headline());
    let mut console = Console::new();
    for warning in plan.reports.iter().flatten().flat_map(|it| &it.warnings) {
        console.warn(None, &format!("warning: {warning}"));
    }
    console.show(&comparison);
    if args.strict && !reference.as_ref().is_some_and(Reference::has_tolerances) {
        let warning = "warning: --strict has nothing to judge: the case has no published value with a tolerance\n  \
            help: give one in its reference.toml";
        console.warn(None, warning);
    }
    plan.remove_stale_addresses();
    let started = Instant::now();
    let time = supervise::supervise(&plan, &mut console)?;
    let reached = time.map_or(String::new(), |time| format!(" at t = {}", short(time)));
    say(format_args!(
        "finished{reached} in {}",
        duration(started.elapsed().as_secs_f64())
    ));
    if let Some(reference) = reference {
        let comparisons = reference.compare(&case);
        say(reference::table(&comparisons, reference.note()));
        if args.strict {
            reference::insist(&comparisons)?;
        }
    }
    Ok(())
}
