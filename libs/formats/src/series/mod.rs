//! Time series from CSV files, which expressions call as functions.

mod columns;
mod curve;
mod decimal;
mod sheet;
mod units;

use std::path::PathBuf;
use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use self::columns::Column;
use self::curve::{Curve, Interpolation};
use self::decimal::Decimal;
use crate::expression::Names;
use crate::toml::{Positive, Spanned, TomlFile};
use crate::{Expression, InputError, Source};

/// The largest file that is read, in bytes: some millions of rows.
pub(crate) const SERIES_LIMIT: u64 = 64 << 20;

/// The ends of a cycle count as equal within this share of the values' range, which allows for rounding.
const CLOSED_CYCLE: f64 = 1e-3;

/// Times count as equal within this share of the series' span.
const SAME_TIME: f64 = 1e-9;

/// A column of a CSV file against time. Expressions call it by its name, as in `flow(t)`.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Series")]
pub(crate) struct Keys {
    /// The CSV file, from this file's folder.
    pub file: Spanned<PathBuf>,
    /// The values' column: its heading, or its number from 1. Default: the only one beside the time.
    column: Option<Column>,
    /// Default: the column that is headed `time` or `t`, or else the first of two.
    time_column: Option<Column>,
    /// Default: `linear`.
    #[serde(default)]
    interpolation: Interpolation,
    /// Repeats the series for ever; its last row begins the next cycle. Default: false, and the first
    /// and last values hold beyond the ends.
    repeat: Option<bool>,
    /// Repeats the series with this period, which may be longer than its rows span.
    period: Option<Positive>,
    /// Multiplies the values: 1e-6 turns ml/s into m³/s. Default: 1.
    scale: Option<f64>,
    /// Multiplies the times: 0.001 turns ms into s. Default: 1.
    time_scale: Option<Positive>,
    /// The decimal sign, for numbers such as 1,250 that can be read in two ways.
    decimal: Option<Decimal>,
}

/// What a run records of a series.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SeriesRecord {
    /// The file as the input names it.
    pub file: String,
    pub rows: usize,
    /// The first and the last time, scaled.
    pub times: [f64; 2],
    /// The least and the greatest value, scaled.
    pub values: [f64; 2],
    pub period: Option<f64>,
    /// The CRC-32 of the scaled samples, which tells one version of the data from another.
    pub checksum: u32,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Series {
    pub name: String,
    pub record: SeriesRecord,
    curve: Curve,
}

impl Series {
    /// An error without a line is about the keys.
    pub(crate) fn new(name: &str, keys: &Keys, source: &Source) -> Result<Self, InputError> {
        let [times, values] = columns::samples(source, keys)?;
        let range = |pick: fn(f64, f64) -> f64| values.iter().copied().fold(values[0], pick);
        let range = [range(f64::min), range(f64::max)];
        let mut checksum = crc32fast::Hasher::new();
        for number in times.iter().chain(&values) {
            checksum.update(&number.to_le_bytes());
        }
        let period = period(keys, &times, &values, range[1] - range[0])?;
        Ok(Self {
            name: name.to_owned(),
            record: SeriesRecord {
                file: keys.file.display().to_string(),
                rows: times.len(),
                times: [times[0], times[times.len() - 1]],
                values: range,
                period,
                checksum: checksum.finalize(),
            },
            curve: Curve::new(times, values, keys.interpolation, period),
        })
    }

    /// The value, with its first and second derivatives.
    pub(crate) fn at(&self, time: f64) -> [f64; 3] {
        self.curve.at(time)
    }

    pub(crate) fn has_ended_by(&self, time: f64) -> bool {
        let [first, last] = self.record.times;
        self.record.period.is_none() && time > last + SAME_TIME * (last - first)
    }
}

/// A series in `t` from text in memory. `keys` has those of a `[series.NAME]`; its `file` is not read.
pub fn parse_series(keys: &TomlFile, data: &Source) -> Result<Expression, InputError> {
    let names = Names {
        series: vec![Arc::new(Series::new("series", &keys.parse()?, data)?)],
        ..Names::default()
    };
    Expression::parse("series(t)", &names).map_err(|fault| fault.error)
}

fn period(
    keys: &Keys,
    times: &[f64],
    values: &[f64],
    range: f64,
) -> Result<Option<f64>, InputError> {
    let last = times.len() - 1;
    let span = times[last] - times[0];
    match (keys.repeat, keys.period.map(Positive::get)) {
        (None | Some(false), None) => Ok(None),
        (Some(false), Some(_)) => Err(InputError::new(
            "a series that does not repeat has no `period`",
        )
        .remedy("remove `period` or `repeat`")),
        (_, Some(period)) if period < span * (1.0 - SAME_TIME) => Err(InputError::new(format!(
            "the rows span {}, which is more than the period of {period}",
            rounded(span)
        ))
        .remedy("keep one cycle in the file; `period` is a time after `time_scale`")),
        (_, Some(period)) if period > span * (1.0 + SAME_TIME) => Ok(Some(period)),
        (_, Some(_)) => Ok(Some(span)),
        _ if (values[last] - values[0]).abs() <= CLOSED_CYCLE * range => Ok(Some(span)),
        _ => Err(InputError::new(format!(
            "the period is ambiguous: the series starts at {} and ends at {}",
            rounded(values[0]),
            rounded(values[last])
        ))
        .remedy(format!(
            "give period = {} if the next cycle starts one step after the last row",
            rounded(span + times[last] - times[last - 1])
        ))
        .remedy(format!(
            "give period = {} if it starts at the last row, with a jump",
            rounded(span)
        ))),
    }
}

/// Without the last digits, in which sums of decimal numbers are off.
fn rounded(value: f64) -> f64 {
    format!("{value:.11e}").parse().unwrap_or(value)
}
