//! A case's `reference.toml`: published values, and how to measure each on a run's output.

pub(crate) mod series;
mod statistic;

use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};

use glissade_coupling::Error;
use glissade_formats::InputError;
use glissade_formats::toml::{Positive, TomlFile};
use schemars::JsonSchema;
use serde::Deserialize;

use self::series::Series;
use self::statistic::Statistic;
use crate::case::Case;

/// Published values, which `glissade run` and `glissade report` set beside the results.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reference {
    /// Printed under the table, such as which spacing meets the values.
    note: Option<String>,
    /// One row of the table each.
    #[serde(default)]
    quantity: Vec<Quantity>,
}

/// A statistic of one column of the output, and its published value.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Quantity {
    /// The row's label.
    pub name: String,
    /// The watch-point whose log has the column. Give this or `file`.
    watch_point: Option<String>,
    /// The CSV file that has the column, from the case's folder.
    file: Option<PathBuf>,
    /// Whose watch-point it is, where several participants have one of that name.
    participant: Option<String>,
    /// The column's name, such as `Displacement1` or `fx`.
    column: String,
    /// Keeps the rows of a CSV file that have one of these texts in a column, such as
    /// `select.wall = ["beam", "cylinder"]`. Rows with the same time are added.
    #[serde(default)]
    select: BTreeMap<String, Vec<String>>,
    /// What to measure.
    statistic: Statistic,
    /// Which peak, from 1. Default: the first.
    number: Option<NonZeroUsize>,
    /// The time in seconds from which to measure. Default: the run's start.
    from: Option<f64>,
    /// The time in seconds up to which to measure. Default: the run's end.
    to: Option<f64>,
    /// Measures only this many whole periods: the last between `from` and `to`.
    periods: Option<NonZeroUsize>,
    /// The length in seconds of a moving average that is taken first.
    smooth: Option<Positive>,
    /// Multiplies the statistic, such as 1000 for millimetres.
    scale: Option<f64>,
    /// Printed after the values.
    #[serde(default)]
    pub unit: String,
    /// The value to compare with, in that unit.
    pub published: f64,
    /// The allowed difference, as a fraction of the published value.
    tolerance: Option<Positive>,
    /// The allowed difference, in the quantity's unit.
    absolute_tolerance: Option<Positive>,
    /// Where the value is published.
    pub source: String,
}

/// A quantity beside what the run gave, or why it gave nothing.
pub(crate) struct Comparison<'a> {
    pub quantity: &'a Quantity,
    pub measured: Result<f64, String>,
}

impl Reference {
    /// `None` if the case has no such file.
    pub(crate) fn read(case: &Path) -> Result<Option<Self>, InputError> {
        let path = case.join("reference.toml");
        path.exists()
            .then(|| Self::parse(&TomlFile::read(path)?))
            .transpose()
    }

    fn parse(file: &TomlFile) -> Result<Self, InputError> {
        let reference: Self = file.parse()?;
        for (i, it) in reference.quantity.iter().enumerate() {
            let is_peak = matches!(it.statistic, Statistic::Peak | Statistic::PeakTime);
            let (key, cause, remedy) = if it.watch_point.is_some() == it.file.is_some() {
                (
                    "file",
                    "a quantity has one output",
                    "give either `watch_point` or `file`",
                )
            } else if it.file.is_none() && !it.select.is_empty() {
                (
                    "select",
                    "a watch-point has one row for each time",
                    "remove `select`",
                )
            } else if it.tolerance.is_some() && it.absolute_tolerance.is_some() {
                (
                    "tolerance",
                    "a quantity has one tolerance",
                    "remove one of the two",
                )
            } else if it.tolerance.is_some() && it.published == 0.0 {
                (
                    "tolerance",
                    "a fraction of zero is zero",
                    "use `absolute_tolerance`",
                )
            } else if it.number.is_some() && !is_peak {
                ("number", "only peaks are numbered", "remove `number`")
            } else if it.from.zip(it.to).is_some_and(|(from, to)| from >= to) {
                (
                    "to",
                    "the range of time is empty",
                    "make `to` later than `from`",
                )
            } else {
                continue;
            };
            return Err(file
                .error_at_key(&format!("quantity.{i}.{key}"), cause)
                .remedy(remedy));
        }
        Ok(reference)
    }

    pub(crate) fn note(&self) -> Option<&str> {
        self.note.as_deref().map(str::trim)
    }

    pub(crate) fn has_tolerances(&self) -> bool {
        self.quantity.iter().any(|it| it.limit().is_some())
    }

    pub(crate) fn compare(&self, case: &Case) -> Vec<Comparison<'_>> {
        let compare = |quantity| Comparison {
            quantity,
            measured: Series::of(quantity, case).and_then(|series| quantity.measure(series)),
        };
        self.quantity.iter().map(compare).collect()
    }
}

impl Quantity {
    /// The allowed difference, in the quantity's unit.
    fn limit(&self) -> Option<f64> {
        let relative = self.tolerance.map(|it| it.get() * self.published.abs());
        self.absolute_tolerance.map(Positive::get).or(relative)
    }
}

impl Comparison<'_> {
    /// Whether the tolerance is met. `None` without a measurement or a tolerance.
    pub(crate) fn is_met(&self) -> Option<bool> {
        let (it, measured) = (self.quantity, self.measured.as_ref().ok()?);
        Some((measured - it.published).abs() <= it.limit()?)
    }

    /// The difference from the published value, and whether the tolerance is met, in words.
    pub(crate) fn verdict(&self) -> String {
        let (it, error) = match &self.measured {
            Ok(measured) => (self.quantity, measured - self.quantity.published),
            Err(why) => return why.clone(),
        };
        let word = if self.is_met() == Some(true) {
            "within"
        } else {
            "outside"
        };
        if let Some(limit) = it.absolute_tolerance.map(Positive::get) {
            let sign = if error < 0.0 { "" } else { "+" };
            let verdict = format!("{sign}{}, {word} {limit} {}", figure(error), it.unit);
            return verdict.trim_end().to_owned();
        }
        let percent = 100.0 * error / it.published.abs();
        match it.tolerance.map(|limit| figure(100.0 * limit.get())) {
            Some(limit) => format!("{percent:+.1} %, {word} {limit} %"),
            None if percent.is_finite() => format!("{percent:+.1} %"),
            None => String::new(),
        }
    }
}

/// Fails unless each quantity that has a tolerance is measured, and within it.
pub(crate) fn insist(comparisons: &[Comparison]) -> Result<(), Error> {
    let judged = || {
        comparisons
            .iter()
            .filter(|it| it.quantity.limit().is_some())
    };
    let missed = judged().filter(|it| it.is_met() != Some(true));
    let rows: Vec<_> = missed
        .map(|it| format!("\n  {}: {}", it.quantity.name, it.verdict()))
        .collect();
    if rows.is_empty() {
        return Ok(());
    }
    let (missed, all, rows) = (rows.len(), judged().count(), rows.concat());
    Err(Error::failed(
        format!("the run misses {missed} of {all} published values{rows}"),
        "run to the case's own end time, at its own spacing or a finer one; without --strict a miss is no failure",
    ))
}

/// Four significant digits.
pub(crate) fn figure(value: f64) -> String {
    match format!("{value:.3e}").parse::<f64>().unwrap_or(value) {
        small if small != 0.0 && small.abs() < 1e-3 => format!("{small:e}"),
        rounded => rounded.to_string(),
    }
}

/// The comparison that closes a run.
pub(crate) fn table(comparisons: &[Comparison], note: Option<&str>) -> String {
    let mut rows = vec![["", "this run", "published", ""].map(String::from)];
    let mut sources: Vec<&str> = Vec::new();
    for comparison in comparisons {
        let it = comparison.quantity;
        let with_unit = |text: String| format!("{text} {}", it.unit).trim_end().to_owned();
        let measured = comparison
            .measured
            .as_ref()
            .map(|&value| with_unit(figure(value)));
        let published = with_unit(it.published.to_string());
        rows.push([
            it.name.clone(),
            measured.unwrap_or("-".into()),
            published,
            comparison.verdict(),
        ]);
        if !sources.contains(&it.source.as_str()) {
            sources.push(&it.source);
        }
    }
    let width = |i: usize| {
        rows.iter()
            .map(|row| row[i].chars().count())
            .max()
            .unwrap_or(0)
    };
    let [a, b, c] = [0, 1, 2].map(width);
    let rows = rows.iter().filter(|_| !comparisons.is_empty());
    let rows = rows.map(|[name, measured, published, verdict]| {
        format!("{name:<a$}   {measured:>b$}   {published:>c$}   {verdict}")
    });
    let sources = sources.iter().map(|source| format!("Source: {source}"));
    let lines = rows.chain(sources).chain(note.map(String::from));
    lines.map(|line| format!("\n{}", line.trim_end())).collect()
}

#[cfg(test)]
mod tests;
