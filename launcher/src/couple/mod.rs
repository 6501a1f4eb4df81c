//! `glissade couple`: writes a `precice-config.xml` for the participants of a case.

mod links;
mod timing;
mod xml;

use std::path::PathBuf;

use glissade_coupling::outline::{Matter, Outline, OutlineRequest};
use glissade_coupling::supervision::{say, short};
use glissade_coupling::{Backend, Error, Role, RunOptions};
use glissade_formats::InputError;
use glissade_formats::output::write_atomic;
use glissade_formats::toml::Assignment;

use self::timing::Timing;
use crate::case::{Case, Member, Selection};
use crate::new::shell_word;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    selection: Selection,
    /// The simulated time at which the case ends
    #[arg(long, value_name = "T", value_parser = glissade_coupling::positive)]
    #[arg(allow_negative_numbers = true)]
    end_time: f64,
    /// Keep to what this back end can run [default: precice, where the build has it]
    #[arg(long)]
    backend: Option<Backend>,
    /// Choose for this particle spacing, in place of the case's own
    #[arg(long, value_name = "DX", value_parser = glissade_coupling::positive)]
    spacing: Option<f64>,
    /// Choose for another value of an entry of [constants]. Repeat it for several
    #[arg(long, value_name = "NAME=VALUE")]
    set: Vec<Assignment>,
    /// Replace a configuration that exists
    #[arg(long)]
    force: bool,
}

pub(crate) fn couple(args: Args) -> Result<(), Error> {
    let case = Case::find_results(&args.selection)?;
    let options = RunOptions {
        spacing: args.spacing,
        set: args.set,
        ..RunOptions::default()
    };
    require_fluid_and_solids(&case)?;
    case.require_constants(&options.set)?;
    let mut request = OutlineRequest::default();
    let mut outlines = Vec::new();
    for member in &case.members {
        let outline = member.outline(&request, &options)?;
        request.dimensions = outline.surfaces[0].surface.dimensions;
        outlines.push(outline);
    }
    let path = config_path(&case, &outlines)?;
    if path.exists() && !args.force {
        let error = InputError::new("this file exists already").in_file(path);
        return Err(error.remedy("edit it, or replace it with --force").into());
    }
    let (fluid, solids) = (&outlines[0], &outlines[1..]);
    let in_case = |error: InputError| error.in_file(&case.dir);
    let links = links::find(fluid, solids).map_err(in_case)?;
    let has_precice = match args.backend {
        Some(backend) => backend == Backend::Precice,
        None => outlines.iter().all(|it| it.has_precice),
    };
    if links.len() > 1 && !has_precice {
        let error = InputError::new("several solids need libprecice");
        return Err(in_case(error.remedy("install it, or give `--backend precice`")).into());
    }
    let Matter::Fluid(flow) = &fluid.matter else {
        return Err(in_case(InputError::new("the fluid's folder starts a solid")).into());
    };
    let timing = Timing::choose(flow, &links, args.end_time);
    let text = xml::write(&xml::Choices {
        fluid,
        links: &links,
        timing: &timing,
        has_precice,
        exchange_directory: exchange_directory(&case),
    });
    write_atomic(&path, &text)?;
    say(format_args!(
        "wrote {}: windows of {} to t = {}; its comments explain each choice\n  glissade run {}",
        path.display(),
        short(timing.window),
        short(timing.end),
        shell_word(&case.dir)
    ));
    Ok(())
}

fn require_fluid_and_solids(case: &Case) -> Result<(), InputError> {
    if let Some(other) = case.members.iter().find(|it| !it.is_own) {
        let error = InputError::new("another solver cannot say what it needs");
        return Err(error.in_file(&other.folder).remedy(
            "write the configuration for Glissade's solid on the same mesh or deck, and swap it then",
        ));
    }
    let is_fluid = |member: &&Member| member.role == Role::Fluid;
    let fluids = case.members.iter().filter(is_fluid).count();
    let solids = case.members.len() - fluids;
    if fluids == 1 && solids > 0 {
        return Ok(());
    }
    let cause = format!("the case has {fluids} fluid(s) and {solids} solid(s)");
    Err(InputError::new(cause).in_file(&case.dir).remedy(
        "couple one fluid-sph/fluid.toml with solid-fe/solid.toml, or with several solid-NAME-fe",
    ))
}

/// The one file that all participants will read.
fn config_path(case: &Case, outlines: &[Outline]) -> Result<PathBuf, InputError> {
    let pairs = case.members.iter().zip(outlines);
    let paths = pairs.map(|(member, outline)| {
        let path = member.folder.join(&outline.config);
        let folder = path.parent().and_then(|it| it.canonicalize().ok());
        (folder.zip(path.file_name())).map_or(path.clone(), |(folder, name)| folder.join(name))
    });
    let paths: Vec<_> = paths.collect();
    match paths.iter().find(|path| **path != paths[0]) {
        None => Ok(paths[0].clone()),
        Some(other) => {
            let (first, other) = (paths[0].display(), other.display());
            let error = InputError::new(format!("the participants read {first} and {other}"));
            Err(error.remedy("give all the same `precice_config_file_path`"))
        }
    }
}

/// A folder that all participants find from their own.
fn exchange_directory(case: &Case) -> PathBuf {
    let parent = |member: &Member| member.folder.join("..").canonicalize().ok();
    let first = parent(&case.members[0]);
    match case.members.iter().all(|it| parent(it) == first) {
        true => "..".into(),
        false => case.dir.canonicalize().unwrap_or(case.dir.clone()),
    }
}
