//! `glissade report`.

mod axis;
mod canvas;
mod chart;
mod field;
mod film;
mod health;
mod html;
mod labels;
mod logs;
mod mesh;
mod page;
mod palette;
mod player;
mod plots;
mod reel;
mod results;
mod scene;
mod tables;
mod view;

use std::path::{Path, PathBuf};

use glissade_coupling::Error;
use glissade_coupling::supervision::{say, short};
use glissade_formats::output::write_atomic;
use glissade_formats::{InputError, parse_number};

use self::film::{Film, Setting};
use self::results::Results;
use self::scene::Recording;
use crate::case::{Case, Selection};
use crate::reference::{Reference, figure};

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    selection: Selection,
    /// Start the animation at this time
    #[arg(long, value_name = "T", value_parser = parse_number)]
    from: Option<f64>,
    /// End the animation at this time
    #[arg(long, value_name = "T", value_parser = parse_number)]
    to: Option<f64>,
    /// Colour the fluid only by speed, pressure, vorticity (2D) or another of its arrays, or the
    /// solid only by displacement or stress. Repeat it for both
    #[arg(long, value_name = "NAME")]
    field: Vec<String>,
    /// Lay another run over the charts: a case's folder, or an earlier run of this case such as
    /// output-1. Repeat it for several
    #[arg(long, value_name = "RUN", conflicts_with = "picture")]
    compare: Vec<PathBuf>,
    /// Write the animation's last frame as a PNG file, in place of the page
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,
    /// The largest width of the pictures
    #[arg(long, value_name = "PIXELS", default_value_t = 1280)]
    #[arg(value_parser = clap::value_parser!(u16).range(view::NARROWEST as i64..=8000))]
    width: u16,
}

pub(crate) fn report(args: Args) -> Result<(), Error> {
    let case = Case::find_results(&args.selection)?;
    let reference = Reference::read(&case.dir)?;
    // A damaged file costs the report one part, and is named in it.
    let mut faults = Vec::new();
    let mut recording = Recording::find(&case, &mut faults);
    if !recording.times().is_empty() && !recording.keep(args.from, args.to) {
        let error = InputError::new("no frame lies between --from and --to").in_file(&case.dir);
        return Err(error.remedy("widen the range").into());
    }
    let setting = Setting {
        fields: recording.fields(&args.field)?,
        recording,
        width: args.width.into(),
    };
    let no_results = |faults: Vec<InputError>| {
        faults.into_iter().next().unwrap_or_else(|| {
            let error = InputError::new("the case has no results to show").in_file(&case.dir);
            error.remedy("run it first, with `glissade run`")
        })
    };

    if let Some(path) = args.picture {
        return match setting.still(&mut faults) {
            Some(still) => write_picture(&path, &still),
            None => Err(no_results(faults).into()),
        };
    }

    let mut runs = vec![Results::of(&case, "this run".to_owned(), &mut faults)];
    for other in &args.compare {
        runs.push(Results::named(other, &case, &mut faults)?);
    }
    let content = page::Content {
        film: Film::shoot(&setting, &mut faults),
        sections: plots::collect(&runs, &mut faults),
        reference: reference.as_ref(),
        case: &case,
        runs,
        faults,
    };
    if content.film.is_none() && content.sections.is_empty() && content.runs[0].is_empty() {
        return Err(no_results(content.faults).into());
    }
    for fault in &content.faults {
        say(format_args!("warning: {fault}"));
    }
    let path = case.dir.join("report.html");
    write_atomic(&path, content.to_string())?;
    say(format_args!("wrote {}", path.display()));
    Ok(())
}

fn write_picture(path: &Path, still: &film::Still) -> Result<(), Error> {
    write_atomic(path, &still.png)?;
    let ranges = still.scales.iter().map(|scale| {
        let [low, high] = scale.range.map(figure);
        format!("{} from {low} to {high}", scale.field.name())
    });
    say(format_args!(
        "wrote {}: {} at t = {}",
        path.display(),
        ranges.collect::<Vec<_>>().join(", "),
        short(still.time)
    ));
    Ok(())
}
