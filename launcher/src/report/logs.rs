//! The charts of preCICE's logs.

use std::path::Path;

use glissade_formats::InputError;

use super::chart::{Chart, Line, TIME};
use crate::reference::series::WatchLog;

/// One chart for each data set, with a line for each component.
pub(super) fn watch_point(point: &str, path: &Path) -> Result<Vec<Chart>, InputError> {
    let log = WatchLog::read(path)?;
    let mut charts: Vec<Chart> = Vec::new();
    let columns = log.header.iter().skip(1);
    for column in columns.filter(|column| !column.starts_with("Coordinate")) {
        let component = [('0', "x"), ('1', "y"), ('2', "z")]
            .into_iter()
            .find_map(|(digit, axis)| Some((column.strip_suffix(digit)?, axis)));
        let (data, name) = component.unwrap_or((column, column));
        let title = format!("{data} at {point}");
        let line = Line::new(name, log.series(column)?.0);
        match charts.last_mut().filter(|chart| chart.title == title) {
            Some(chart) => chart.lines.push(line),
            None => charts.push(Chart::new(title, TIME, vec![line])),
        }
    }
    Ok(charts)
}

pub(super) fn iterations(path: &Path) -> Result<Vec<Chart>, InputError> {
    let log = WatchLog::read(path)?;
    if log.header.is_empty() {
        return Ok(Vec::new());
    }
    let lines = vec![Line::new("", log.series("Iterations")?.0)];
    Ok(vec![Chart::new(
        "Coupling iterations",
        "time window",
        lines,
    )])
}
