//! The page. It loads nothing from outside, and users' text enters it through [`Text`] alone.

use std::fmt::{self, Display, Formatter};

use glissade_coupling::supervision::{duration, short};
use glissade_formats::InputError;
use serde_json::Value;

use super::film::Film;
use super::health::DensityError;
use super::html::Text;
use super::plots::Section;
use super::results::Results;
use crate::case::Case;
use crate::reference::{Reference, figure};

const POLICY: &str =
    "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

pub(super) struct Content<'a> {
    pub case: &'a Case,
    pub reference: Option<&'a Reference>,
    /// The case's own, and then those that it is compared with.
    pub runs: Vec<Results>,
    pub film: Option<Film>,
    pub sections: Vec<Section>,
    /// The result files that could not be read.
    pub faults: Vec<InputError>,
}

/// A run's main figures, each with its name, and its value if the run has one.
fn figures(run: &Results) -> [(&'static str, Option<String>); 11] {
    let number = |key, show: fn(f64) -> String| run.number(key).map(show);
    let whole = |key| number(key, |count| count.to_string());
    let backend = run.summaries().find_map(|it| it["backend"].as_str());
    let constants = run.summaries().filter_map(|it| it["constants"].as_object());
    let constants = constants.flatten();
    let mut constants: Vec<_> = constants
        .filter_map(|(name, value)| Some(format!("{name} = {}", figure(value.as_f64()?))))
        .collect();
    constants.sort();
    constants.dedup();
    let density = DensityError::of(run).map(|it| format!("{:.2} %", 100.0 * it.0));
    [
        ("Simulated time", number("time", |it| short(it).to_string())),
        ("Wall-clock time", number("wall_seconds", duration)),
        ("Back end", backend.map(String::from)),
        ("Particles", whole("particles")),
        ("Spacing", number("spacing", figure)),
        ("Steps", whole("steps")),
        (
            "Iterations a window",
            number("mean_iterations", |mean| format!("{mean:.2}")),
        ),
        ("Unconverged windows", whole("unconverged_windows")),
        (DENSITY_ERROR, density),
        ("Leaked particles", whole("leaked")),
        (
            CONSTANTS,
            (!constants.is_empty()).then(|| constants.join(", ")),
        ),
    ]
}

const DENSITY_ERROR: &str = "Density error";
const CONSTANTS: &str = "Constants";

/// The attribute that marks a run's figure as beyond the method's range.
fn mark(run: &Results, name: &str) -> &'static str {
    let is_beyond = || DensityError::of(run).is_some_and(|it| it.is_beyond_range());
    match name == DENSITY_ERROR && is_beyond() {
        true => r#" class="missed""#,
        false => "",
    }
}

impl Display for Content<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let folder = self.case.dir.canonicalize().unwrap_or_default();
        let title = Text(folder.file_name().unwrap_or_default().display());
        writeln!(
            f,
            r#"<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">"#
        )?;
        writeln!(
            f,
            r#"<meta http-equiv="Content-Security-Policy" content="{POLICY}">"#
        )?;
        writeln!(
            f,
            r#"<meta name="viewport" content="width=device-width, initial-scale=1">"#
        )?;
        writeln!(
            f,
            "<title>{title} – Glissade</title><style>\n{}</style></head>",
            include_str!("page.css")
        )?;
        writeln!(f, "<body><h1>{title}</h1>")?;
        self.overview(f)?;
        self.warnings(f)?;
        self.film.iter().try_for_each(|film| film.fmt(f))?;
        self.reference
            .iter()
            .try_for_each(|reference| self.comparison(f, reference))?;
        for (heading, charts) in &self.sections {
            let heading = Text(heading);
            writeln!(f, r#"<section><h2>{heading}</h2><div class="charts">"#)?;
            charts.iter().try_for_each(|chart| chart.fmt(f))?;
            writeln!(f, "</div></section>")?;
        }
        let version = env!("CARGO_PKG_VERSION");
        writeln!(
            f,
            "<footer>Made by Glissade {version}. Quantities are in the case's own units; in 2D, forces are per unit depth.</footer>"
        )?;
        writeln!(
            f,
            "<script>\n{}{}</script></body></html>",
            include_str!("viewer.js"),
            include_str!("page.js")
        )
    }
}

impl Content<'_> {
    fn overview(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let run = &self.runs[0];
        let labels: Vec<_> = run.parts.iter().map(|part| part.label.as_str()).collect();
        writeln!(
            f,
            r#"<p class="lead">{} <strong>{}</strong></p>"#,
            Text(labels.join(" + ")),
            run.shortfall().unwrap_or("")
        )?;
        if self.runs.len() > 1 {
            return self.runs_side_by_side(f);
        }
        writeln!(f, "<dl>")?;
        for (name, value) in figures(run).into_iter().filter(|it| it.0 != CONSTANTS) {
            if let Some(value) = value.map(Text) {
                let mark = mark(run, name);
                writeln!(f, "<div><dt>{name}</dt><dd{mark}>{value}</dd></div>")?;
            }
        }
        writeln!(f, "</dl>")
    }

    fn runs_side_by_side(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rows: Vec<_> = self.runs.iter().map(figures).collect();
        let is_used = |&column: &usize| rows.iter().any(|row| row[column].1.is_some());
        let columns: Vec<_> = (0..rows[0].len()).filter(is_used).collect();
        write!(f, r#"<div class="wide"><table id="runs"><tr><th>Run</th>"#)?;
        for &column in &columns {
            write!(f, "<th>{}</th>", rows[0][column].0)?;
        }
        for (run, row) in self.runs.iter().zip(&rows) {
            write!(f, "</tr>\n<tr><td>{}</td>", Text(&run.name))?;
            for (name, value) in columns.iter().map(|&column| &row[column]) {
                let value = Text(value.as_deref().unwrap_or("–"));
                write!(f, "<td{}>{value}</td>", mark(run, name))?;
            }
        }
        writeln!(f, "</tr></table></div>")
    }

    fn warnings(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut warnings: Vec<_> = self.faults.iter().map(InputError::to_string).collect();
        for (index, run) in self.runs.iter().enumerate() {
            let whose = match self.runs.len() {
                1 => String::new(),
                _ => format!("{}: ", run.name),
            };
            if let Some(error) = DensityError::of(run)
                && let Some(advice) = error.advice().map(|it| format!("{whose}{it}"))
            {
                match error.is_beyond_range() {
                    true => writeln!(f, r#"<p class="flag" role="alert">{}</p>"#, Text(advice))?,
                    false => warnings.push(advice),
                }
            }
            // The heading says it of the first run.
            let shortfall = run.shortfall().filter(|_| index > 0);
            warnings.extend(shortfall.map(|it| format!("{whose}{it}")));
            for part in &run.parts {
                let own = part.summary.iter().flat_map(|it| it["warnings"].as_array());
                let own = own.flatten().filter_map(Value::as_str);
                warnings.extend(own.map(|warning| format!("{whose}{}: {warning}", part.label)));
            }
        }
        if warnings.is_empty() {
            return Ok(());
        }
        writeln!(f, r#"<section class="warnings"><h2>Warnings</h2><ul>"#)?;
        warnings
            .iter()
            .try_for_each(|warning| writeln!(f, "<li>{}</li>", Text(warning)))?;
        writeln!(f, "</ul></section>")
    }

    fn comparison(&self, f: &mut Formatter<'_>, reference: &Reference) -> fmt::Result {
        writeln!(
            f,
            r#"<section><h2>Reference values</h2><div class="wide"><table>"#
        )?;
        writeln!(
            f,
            "<tr><th>Quantity</th><th>This run</th><th>Published</th><th>Difference</th><th>Source</th></tr>"
        )?;
        for comparison in reference.compare(self.case) {
            let (it, verdict) = (comparison.quantity, Text(comparison.verdict()));
            let (name, unit, source) = (Text(&it.name), Text(&it.unit), Text(&it.source));
            let measured = comparison
                .measured
                .as_ref()
                .map_or("–".to_owned(), |&value| {
                    format!("{} {unit}", figure(value))
                });
            let class = comparison
                .is_met()
                .map_or("", |is_met| if is_met { "met" } else { "missed" });
            write!(
                f,
                "<tr><td>{name}</td><td>{measured}</td><td>{} {unit}</td>",
                it.published
            )?;
            writeln!(
                f,
                r#"<td class="{class}">{verdict}</td><td>{source}</td></tr>"#
            )?;
        }
        writeln!(
            f,
            "</table></div><p>{}</p></section>",
            Text(reference.note().unwrap_or(""))
        )
    }
}
