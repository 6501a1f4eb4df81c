//! Splits a file into cells, and finds its headings and its data among titles and notes.

use std::fmt::Display;

use csv::{ReaderBuilder, StringRecord, Trim};

use super::decimal::is_number;
use crate::{InputError, Source};

/// In the order of preference. The comma is last, because it may be a decimal sign.
const DELIMITERS: [u8; 5] = *b"\t;| ,";

/// The delimiter is chosen by this many rows.
const SAMPLE_ROWS: usize = 1000;

pub(super) struct Row {
    cells: StringRecord,
    /// Counted from 1.
    line: usize,
}

impl Row {
    /// Empty beyond the row's end.
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).unwrap_or("")
    }

    /// The columns that hold something.
    pub(super) fn filled(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|&column| !self.cell(column).is_empty())
    }

    fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| is_number(cell)).count()
    }

    fn starts_with_number(&self) -> bool {
        let first = self.filled().next();
        self.cells.len() > 1 && first.is_some_and(|column| is_number(self.cell(column)))
    }

    fn is_comment(&self) -> bool {
        self.cell(0).starts_with(['#', '%']) && !self.cell(0).starts_with("#N/A")
    }
}

pub(super) struct Sheet<'a> {
    source: &'a Source,
    pub delimiter: u8,
    /// Up to two rows above the data: the names, and then the units if they have a row of their own.
    pub headings: Vec<Row>,
    /// From the first row of numbers to the end, without empty rows and comments.
    pub rows: Vec<Row>,
}

impl<'a> Sheet<'a> {
    pub(super) fn new(source: &'a Source) -> Result<Self, InputError> {
        let text = source.text();
        let score = |&delimiter: &u8| {
            let is_cut_wrongly = |row: &Row| {
                delimiter == b' ' && (row.cells.iter()).any(|it| it.ends_with([',', ';']))
            };
            let sample = rows(text, delimiter).take(SAMPLE_ROWS);
            sample
                .filter(|row| row.numbers() > 1 && !is_cut_wrongly(row))
                .count()
        };
        let delimiter = DELIMITERS.into_iter().rev().max_by_key(score);
        let delimiter = delimiter.unwrap_or(b',');
        let mut above: Vec<_> = rows(text, delimiter).collect();
        let plain = above.iter().position(Row::starts_with_number);
        let labelled = || (above.iter()).position(|row| row.numbers() > 1 && !row.is_comment());
        let start = plain.or_else(labelled);
        let Some(start) = start.filter(|_| score(&delimiter) > 0) else {
            return Err(source.error("no row has two numbers").remedy(
                "a series has a column of times and one of values, as plain numbers without units; \
                 clock times and dates are not read",
            ));
        };
        let mut rows = above.split_off(start);
        rows.retain(|row| !row.is_comment());
        let headings = headings(above, &rows[0], delimiter);
        Ok(Self {
            source,
            delimiter,
            headings,
            rows,
        })
    }

    /// An error that marks a cell, or its row if the cell is empty.
    pub(super) fn error(&self, row: &Row, column: usize, cause: impl Display) -> InputError {
        let line = self.source.text().lines().nth(row.line - 1).unwrap_or("");
        let mut rest = line;
        let mut marked = None;
        for cell in row.cells.iter().take(column + 1) {
            marked = rest.find(cell).map(|at| &rest[at..at + cell.len()]);
            rest = rest.split_once(cell).map_or(rest, |parts| parts.1);
        }
        let marked = marked.filter(|_| !row.cell(column).is_empty());
        self.source.error_in(marked.unwrap_or(line), cause)
    }
}

/// The rows that are not empty. A space as the delimiter stands for any run of spaces.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).trim(Trim::All);
    let records = builder.delimiter(delimiter).from_reader(text.as_bytes());
    // Text in memory, with rows of any length, has no faults for the reader to report.
    let records = records.into_records().map_while(Result::ok);
    let rows = records.filter_map(move |record| {
        // A record's position is before the blank lines above it.
        let position = record.position()?;
        let after = text.as_bytes().get(position.byte() as usize..)?;
        let blank = after.iter().take_while(|&&byte| byte == b'\n').count();
        let cells = (record.iter()).filter(|cell| delimiter != b' ' || !cell.is_empty());
        Some(Row {
            line: position.line() as usize + blank,
            // The reader leaves quotes that follow a space.
            cells: cells.map(|cell| cell.trim_matches('"')).collect(),
        })
    });
    rows.filter(|row| row.filled().next().is_some())
}

/// The last rows of `above` that have a cell for several of the columns of `first`.
fn headings(mut above: Vec<Row>, first: &Row, delimiter: u8) -> Vec<Row> {
    let mut headings = Vec::new();
    while let Some(mut row) = above.pop().filter(|_| headings.len() < 2) {
        let mut cells: Vec<String> = row.cells.iter().map(str::to_owned).collect();
        cells[0] = cells[0].trim_start_matches(['#', '%', ' ']).to_owned();
        if delimiter == b' ' {
            cells = join_units(cells);
        }
        row.cells = cells.into();
        let fits = delimiter != b' ' || row.cells.len() == first.cells.len();
        if fits && row.filled().count() > 1 {
            headings.insert(0, row);
        }
    }
    headings
}

/// Makes `t`, `[s]` one heading again.
fn join_units(cells: Vec<String>) -> Vec<String> {
    let mut joined: Vec<String> = Vec::new();
    for cell in cells.into_iter().filter(|cell| !cell.is_empty()) {
        match joined.last_mut() {
            Some(name) if cell.starts_with(['[', '(']) && !name.ends_with([']', ')']) => {
                *name = format!("{name} {cell}");
            }
            _ => joined.push(cell),
        }
    }
    joined
}
