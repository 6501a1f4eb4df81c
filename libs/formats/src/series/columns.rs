//! Takes the times and the values out of a sheet, or says what is ambiguous.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, de};

use super::decimal::{Decimal, is_number};
use super::sheet::{Row, Sheet};
use super::{Keys, rounded, units};
use crate::{InputError, Source};

/// Headings that mean time, in lower case.
const TIME_NAMES: [&str; 8] = [
    "t", "time", "times", "zeit", "temps", "tiempo", "tempo", "tijd",
];

pub(super) enum Column {
    Heading(String),
    /// Counted from 1.
    Number(usize),
}

/// The scaled times and values: two or more, with the times rising.
pub(super) fn samples(source: &Source, keys: &Keys) -> Result<[Vec<f64>; 2], InputError> {
    let mut sheet = Sheet::new(source)?;
    refuse_split_numbers(&sheet)?;
    let columns @ [time, value] = choose(&sheet, keys)?;
    keep_samples(&mut sheet, columns)?;
    let [in_time, in_value] = columns.map(|column| decimals(&sheet, column, keys.decimal));
    let (in_time, in_value) = (in_time?, in_value?);
    let time_scale = keys.time_scale.map(|it| it.get());
    let times = numbers(
        &sheet,
        time,
        [&in_time, &in_value],
        time_scale,
        "time_scale",
    )?;
    let values = numbers(&sheet, value, [&in_value, &in_time], keys.scale, "scale")?;
    if let Some(before) = times.windows(2).position(|pair| pair[0] >= pair[1]) {
        let [before, row] = [before, before + 1].map(|row| &sheet.rows[row]);
        let (earlier, later) = (before.cell(time), row.cell(time));
        let cause = format!("the time does not rise from `{earlier}` to `{later}`");
        return Err(sheet.error(row, time, cause).remedy(
            "sort the rows by time, and save times with enough digits to differ; \
             for jumps, use interpolation = \"step\"",
        ));
    }
    Ok([times, values])
}

/// Decimal commas between commas make more cells than there are headings, or than other rows have.
fn refuse_split_numbers(sheet: &Sheet) -> Result<(), InputError> {
    let width = |row: &Row| row.filled().last().map_or(0, |last| last + 1);
    let widths = sheet.headings.iter().map(width);
    let wanted = widths.max().unwrap_or(width(&sheet.rows[0]));
    let has_surplus = |row: &&Row| (wanted..width(row)).any(|it| is_number(row.cell(it)));
    let surplus = sheet.rows.iter().find(has_surplus);
    match surplus.filter(|_| matches!(sheet.delimiter, b',' | b' ')) {
        None => Ok(()),
        Some(row) => {
            let cause = format!("the row has {} cells, not {wanted}", width(row));
            Err(sheet.error(row, wanted, cause).remedy(
                "give every column a heading; a decimal comma or a thousands separator splits a \
                 number in two, unless the file has semicolons between its columns",
            ))
        }
    }
}

fn headings_of<'a>(sheet: &'a Sheet, column: usize) -> impl Iterator<Item = &'a str> {
    let cells = sheet.headings.iter().map(move |row| row.cell(column));
    cells.filter(|cell| !cell.is_empty())
}

fn means_time(heading: &str) -> bool {
    TIME_NAMES.contains(&&*units::split(heading).0.to_lowercase())
}

/// The columns of the times and of the values.
fn choose(sheet: &Sheet, keys: &Keys) -> Result<[usize; 2], InputError> {
    let numbers_in = |row: &Row| Vec::from_iter(row.filled().filter(|&it| is_number(row.cell(it))));
    let numeric: BTreeSet<_> = sheet.rows.iter().flat_map(numbers_in).collect();
    let undecided = |key: &str, what: &str, other: Option<usize>| {
        let label = |&column: &usize| match headings_of(sheet, column).next() {
            Some(heading) => format!("{key} = {heading:?}"),
            None => format!("{key} = {}", column + 1),
        };
        let choices = numeric.iter().filter(|&&it| Some(it) != other);
        let choices: Vec<_> = choices.take(12).map(label).collect();
        InputError::new(format!("nothing tells which column holds the {what}"))
            .remedy(format!("give one of: {}", choices.join("; ")))
    };
    let named = |column: &Option<Column>| column.as_ref().map(|it| it.find(sheet, &numeric));
    let value = named(&keys.column).transpose()?;
    let others = || (numeric.iter().copied()).filter(move |&it| Some(it) != value);
    let time = match named(&keys.time_column) {
        Some(time) => time?,
        None => only(others().filter(|&it| headings_of(sheet, it).any(means_time)))
            .or(others().next().filter(|_| numeric.len() == 2))
            .ok_or_else(|| undecided("time_column", "times", value))?,
    };
    let value = value
        .or(only(others().filter(|&it| it != time)))
        .ok_or_else(|| undecided("column", "values", Some(time)))?;
    if time == value {
        let error = InputError::new("the times and the values are the same column");
        return Err(error.remedy("correct `column` or `time_column`"));
    }
    Ok([time, value])
}

fn only(mut columns: impl Iterator<Item = usize>) -> Option<usize> {
    columns.next().filter(|_| columns.next().is_none())
}

impl Column {
    fn find(&self, sheet: &Sheet, numeric: &BTreeSet<usize>) -> Result<usize, InputError> {
        let name = match self {
            Self::Heading(name) => name.trim(),
            Self::Number(number) if numeric.contains(&(number - 1)) => return Ok(number - 1),
            Self::Number(number) => {
                let error = InputError::new(format!("column {number} has no numbers"));
                return Err(error.remedy("count the columns from 1"));
            }
        };
        let columns: BTreeSet<_> = sheet.headings.iter().flat_map(Row::filled).collect();
        let is_exact = |heading: &str| heading == name;
        let is_alike = |heading: &str| units::split(heading).0.eq_ignore_ascii_case(name);
        for fits in [&is_exact as &dyn Fn(&str) -> bool, &is_alike] {
            let mut found = (columns.iter()).filter(|&&it| headings_of(sheet, it).any(fits));
            match (found.next(), found.next()) {
                (None, _) => {}
                (Some(&column), None) => return Ok(column),
                (Some(a), Some(b)) => {
                    let cause = format!("columns {} and {} are both `{name}`", a + 1, b + 1);
                    return Err(InputError::new(cause).remedy("give the column's number"));
                }
            }
        }
        let error = InputError::new(format!("no column is headed `{name}`"));
        Err(match columns.is_empty() {
            true => error.remedy("the file has no headings: give the column's number"),
            false => error.suggest(name, columns.iter().flat_map(|&it| headings_of(sheet, it))),
        })
    }
}

/// Drops the rows that have nothing in these columns, and notes and totals below the data.
fn keep_samples(sheet: &mut Sheet, [time, value]: [usize; 2]) -> Result<(), InputError> {
    if let Some(row) = sheet.headings.last()
        && is_number(row.cell(value))
        && !means_time(row.cell(time))
    {
        let cause = format!("`{}` is no time, but this row has a value", row.cell(time));
        return Err(sheet
            .error(row, time, cause)
            .remedy("correct its time, or put headings between it and the data"));
    }
    let is_note = |row: &Row| {
        let label = row.filled().next().map_or("", |first| row.cell(first));
        let is_mistyped = is_number(row.cell(value)) && row.cell(time).contains(char::is_numeric);
        !label.starts_with(char::is_numeric)
            && (label.contains(char::is_alphabetic) || row.cell(value).is_empty())
            && !is_number(row.cell(time))
            && !is_mistyped
    };
    let rows = &mut sheet.rows;
    rows.retain(|row| !row.cell(time).is_empty() || !row.cell(value).is_empty());
    while rows.pop_if(|row| is_note(row)).is_some() {}
    if rows.len() < 2 {
        let error = InputError::new("the series has fewer than two rows");
        return Err(error.remedy("add rows, or give a constant in its place"));
    }
    Ok(())
}

/// The decimal signs with which all of a column can be read: one or both.
fn decimals(
    sheet: &Sheet,
    column: usize,
    given: Option<Decimal>,
) -> Result<Vec<Decimal>, InputError> {
    let mut signs = given.map_or(Decimal::BOTH.to_vec(), |sign| vec![sign]);
    for row in &sheet.rows {
        let word = row.cell(column);
        signs.retain(|sign| sign.read(word).is_some());
        let (cause, remedy) = match word {
            _ if !signs.is_empty() => continue,
            "" => (
                format!("column {} is empty here", column + 1),
                "fill the cell, or delete the row to interpolate across it",
            ),
            _ if !is_number(word) => (
                format!("`{word}` is not a number"),
                "write a plain number without a unit, or delete the row",
            ),
            _ if given.is_some() => (
                format!("`{word}` has another decimal sign than `decimal` says"),
                "correct the number, or `decimal`",
            ),
            _ => (
                format!("`{word}` has another decimal sign than the rows above"),
                "use decimal points or decimal commas throughout",
            ),
        };
        return Err(sheet.error(row, column, cause).remedy(remedy));
    }
    Ok(signs)
}

/// A column's numbers. `signs` are the decimal signs that fit it, and those that fit the other one.
fn numbers(
    sheet: &Sheet,
    column: usize,
    [signs, others]: [&[Decimal]; 2],
    scale: Option<f64>,
    scale_key: &str,
) -> Result<Vec<f64>, InputError> {
    let differs = |row: &&Row| {
        let word = row.cell(column);
        signs.iter().any(|it| it.read(word) != signs[0].read(word))
    };
    let mut sign = signs[0];
    if let Some(row) = sheet.rows.iter().find(differs) {
        // A mark is taken as the decimal sign on the file's evidence, but never as a separator.
        let word = row.cell(column);
        sign = match others {
            _ if sheet.delimiter == b',' && word.contains('.') => Decimal::Point,
            &[other] if word.contains(other.sign()) => other,
            _ => {
                let [point, comma] = Decimal::BOTH.map(|it| it.read(word).unwrap_or_default());
                let cause = format!("`{word}` is ambiguous: it may be {point} or {comma}");
                return Err(sheet.error(row, column, cause).remedy(format!(
                    "give the series decimal = \"point\" for {point}, or \"comma\" for {comma}"
                )));
            }
        };
    }
    if scale.is_none() {
        refuse_other_unit(sheet, column, scale_key)?;
    }
    let scaled = |row: &Row| {
        let number = sign.read(row.cell(column));
        let number = number.map(|it| it * scale.unwrap_or(1.0));
        number.filter(|it| it.is_finite()).ok_or_else(|| {
            let error = sheet.error(row, column, "this is out of range once it is scaled");
            error.remedy(format!("correct `{scale_key}`"))
        })
    };
    sheet.rows.iter().map(scaled).collect()
}

fn refuse_other_unit(sheet: &Sheet, column: usize, key: &str) -> Result<(), InputError> {
    for (index, row) in sheet.headings.iter().enumerate() {
        let heading = row.cell(column);
        let is_own_row = index > 0 && units::size(heading).is_some();
        let unit = is_own_row.then_some(heading).or(units::split(heading).1);
        if let Some((unit, size)) = unit.and_then(|it| Some((it, units::size(it)?)))
            && rounded(size) != 1.0
        {
            let cause = format!("this column is in `{unit}`, which is not the SI unit");
            return Err(sheet.error(row, column, cause).remedy(format!(
                "give the series {key} = {:e} for a case in SI units, or {key} = 1 to take the numbers as they are",
                rounded(size)
            )));
        }
    }
    Ok(())
}

impl<'de> Deserialize<'de> for Column {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(HeadingOrNumber)
    }
}

struct HeadingOrNumber;

impl de::Visitor<'_> for HeadingOrNumber {
    type Value = Column;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a heading in quotes, or a column's number from 1")
    }

    fn visit_str<E>(self, heading: &str) -> Result<Column, E> {
        Ok(Column::Heading(heading.to_owned()))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Column, E> {
        let column = usize::try_from(number).ok().filter(|&it| it > 0);
        column
            .map(Column::Number)
            .ok_or_else(|| E::invalid_value(de::Unexpected::Signed(number), &self))
    }
}

impl JsonSchema for Column {
    fn schema_name() -> Cow<'static, str> {
        "Column".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "anyOf": [{ "type": "string" }, { "type": "integer", "minimum": 1 }] })
    }
}
