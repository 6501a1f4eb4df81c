//! `glissade report`.

mod canvas;
mod chart;
mod field;
mod film;
mod html;
mod page;
mod plots;
mod scene;
mod view;

use std::path::PathBuf;

use glissade_coupling::Error;
use glissade_coupling::supervision::{say, short};
use glissade_formats::output::write_atomic;
use glissade_formats::{InputError, parse_number};

use self::field::Field;
use self::film::Film;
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
    /// Colour by this field only
    #[arg(long)]
    field: Option<Field>,
    /// Write the animation's last frame as a PNG file, in place of the page
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,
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
    let fields = recording.fields(args.field)?;
    let no_results = || {
        let error = InputError::new("the case has no results to show").in_file(&case.dir);
        error.remedy("run it first, with `glissade run`")
    };

    if let Some(path) = args.picture {
        let film = Film::last_frame(&recording, &fields, &mut faults);
        let film = film.ok_or_else(|| faults.pop().unwrap_or_else(no_results))?;
        let (track, time) = (&film.tracks[0], short(film.times[0]));
        write_atomic(&path, &track.pictures[0])?;
        let [low, high] = track.range.map(figure);
        say(format_args!(
            "wrote {}: {} from {low} to {high} at t = {time}",
            path.display(),
            track.field.name()
        ));
        return Ok(());
    }

    let content = page::Content {
        film: Film::whole(&recording, &fields, &mut faults),
        sections: plots::collect(&case, &mut faults),
        summaries: page::summaries(&case, &mut faults),
        reference: reference.as_ref(),
        case: &case,
        faults,
    };
    if content.film.is_none() && content.sections.is_empty() && content.summaries.is_empty() {
        return Err(content
            .faults
            .into_iter()
            .next()
            .unwrap_or_else(no_results)
            .into());
    }
    for fault in &content.faults {
        say(format_args!("warning: {fault}"));
    }
    let path = case.dir.join("report.html");
    write_atomic(&path, content.to_string())?;
    say(format_args!("wrote {}", path.display()));
    Ok(())
}
