//! The charts of the participants' CSV files. A file or a column that is not listed here is charted
//! under its own name.

use std::collections::BTreeMap;
use std::path::Path;

use glissade_coupling::Role;
use glissade_coupling::supervision::short;
use glissade_formats::InputError;
use glissade_formats::csv::Table;

use super::chart::{Chart, Line, TIME};
use super::health::{LARGEST_DENSITY_ERROR, LARGEST_MACH};

pub(super) const HEALTH: &str = "Health of the run";

const AXES: [&str; 3] = ["x", "y", "z"];

/// A line probe is drawn at this many times, which end with the last.
const PROFILES: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// A chart for each column, and a line for each name in the second column.
    Named,
    /// The same, without the columns that only say where a probe is.
    Probes,
    /// A chart for each probe and column, along the probe.
    Profiles,
    /// A chart for each column.
    Single,
    /// One chart, with a line for each column.
    Together,
    /// The frequency against the number of the mode.
    Spectrum,
}

/// How a kind of file is charted.
pub(super) struct Kind {
    role: Role,
    file: &'static str,
    pub heading: &'static str,
    layout: Layout,
}

const fn kind(role: Role, file: &'static str, heading: &'static str, layout: Layout) -> Kind {
    Kind {
        role,
        file,
        heading,
        layout,
    }
}

/// In the page's order.
pub(super) const KINDS: [Kind; 13] = {
    use Layout::{Named, Probes, Profiles, Single, Spectrum, Together};
    use Role::{Fluid, Solid};
    [
        kind(Solid, "probes", "Probes in the solid", Named),
        kind(Solid, "bodies", "Rigid bodies", Named),
        kind(Fluid, "forces", "Forces on the walls", Named),
        kind(Fluid, "torques", "Torques on the walls", Named),
        kind(Fluid, "contacts", "Contact between walls", Named),
        kind(Fluid, "openings", "Openings", Named),
        kind(Fluid, "gauges", "Gauges", Named),
        kind(Fluid, "probes", "Probes in the fluid", Probes),
        kind(Fluid, "lines", "Line probes", Profiles),
        kind(Solid, "reactions", "Reactions of the supports", Named),
        kind(Solid, "energies", "Energies of the solid", Together),
        kind(Solid, "frequencies", "Natural frequencies", Spectrum),
        kind(Fluid, "history", HEALTH, Single),
    ]
};

fn title(role: Role, column: &str) -> String {
    let (stem, axis) = match column.strip_suffix(['x', 'y', 'z']) {
        Some(stem) => (stem, &column[stem.len()..]),
        None => (column, ""),
    };
    let vector = match (stem, role) {
        _ if axis.is_empty() => None,
        ("", _) => Some("Position in"),
        ("u", Role::Solid) => Some("Displacement in"),
        ("u" | "v", _) => Some("Velocity in"),
        ("f", _) => Some("Force in"),
        ("t", _) => Some("Torque about"),
        ("r", _) => Some("Rotation about"),
        ("w", _) => Some("Angular velocity about"),
        _ => None,
    };
    match (vector, column) {
        (Some(words), _) => format!("{words} {axis}"),
        (_, "density_error") => "Largest density error, as a fraction".to_owned(),
        (_, "mach") => "Largest Mach number".to_owned(),
        (_, "leaked") => "Leaked particles".to_owned(),
        (_, "flow_rate") => "Flow rate into the fluid".to_owned(),
        _ => in_words(column),
    }
}

/// `mean_density` as `Mean density`. A symbol such as `c` or `pH` keeps its case.
fn in_words(name: &str) -> String {
    let mut words = name.replace('_', " ");
    if words.len() > 2
        && let Some(first) = words.get_mut(..1)
    {
        first.make_ascii_uppercase();
    }
    words
}

/// The heading and the charts of the file `name`. With `only_last`, a line probe has one time.
pub(super) fn charts(
    role: Role,
    name: &str,
    path: &Path,
    only_last: bool,
) -> Result<(String, Vec<Chart>), InputError> {
    let table = Table::read(path)?;
    let header = table.header();
    // A later step of the solid numbers its file, as in `frequencies-2`.
    let (stem, step) = name.split_once('-').unwrap_or((name, ""));
    let known = KINDS.iter().find(|it| it.role == role && it.file == stem);
    let heading = known.map_or_else(|| in_words(name), |kind| kind.heading.to_owned());
    let layout = match known {
        _ if header.len() < 2 => return Ok((heading, Vec::new())),
        Some(kind) => kind.layout,
        None if header[0] != TIME => return Ok((heading, Vec::new())),
        None if table.numbers(&header[1]).is_err() => Layout::Named,
        None => Layout::Single,
    };

    let across = table.numbers(&header[0])?;
    let line = |name: &str, column: &str| {
        let points = across.iter().copied().zip(table.numbers(column)?);
        Ok::<_, InputError>(Line::new(name, points.collect()))
    };
    let is_placed = matches!(layout, Layout::Probes | Layout::Profiles);
    let is_value = |column: &&String| !(is_placed && AXES.contains(&column.as_str()));
    let values = || header[2..].iter().filter(is_value);
    let mut charts = Vec::new();
    match layout {
        Layout::Spectrum => {
            let title = format!("Frequency {step}");
            let lines = vec![line("", "frequency")?];
            charts.push(Chart::new(title.trim_end(), "mode", lines));
        }
        Layout::Together => {
            let lines = header[1..].iter().map(|column| line(column, column));
            charts.push(Chart::new("Energy", TIME, lines.collect::<Result<_, _>>()?));
        }
        Layout::Single => {
            for column in &header[1..] {
                let mut chart = Chart::new(title(role, column), TIME, vec![line("", column)?]);
                chart.limit = match column.as_str() {
                    "density_error" => Some(LARGEST_DENSITY_ERROR),
                    "mach" => Some(LARGEST_MACH),
                    _ => None,
                };
                charts.push(chart);
            }
            charts.sort_by_key(|chart| chart.limit.is_none());
        }
        Layout::Named | Layout::Probes => {
            let groups = rows_by_name(&table)?;
            for column in values() {
                let numbers = table.numbers(column)?;
                let lines = groups.iter().map(|(name, rows)| {
                    let points = rows.iter().map(|&row| (across[row], numbers[row]));
                    Line::new(name, points.collect())
                });
                charts.push(Chart::new(title(role, column), TIME, lines.collect()));
            }
        }
        Layout::Profiles => {
            let count = if only_last { 1 } else { PROFILES };
            charts = profiles(&table, &values().collect::<Vec<_>>(), count)?;
        }
    }
    Ok((heading, charts))
}

/// The rows of each name in the second column.
fn rows_by_name(table: &Table) -> Result<BTreeMap<String, Vec<usize>>, InputError> {
    let mut groups: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for (row, name) in table.texts(&table.header()[1])?.into_iter().enumerate() {
        groups.entry(name.into_owned()).or_default().push(row);
    }
    Ok(groups)
}

/// Each line probe's values at `count` times, against the coordinate that changes most along it.
fn profiles(table: &Table, columns: &[&String], count: usize) -> Result<Vec<Chart>, InputError> {
    let read = |column: &str| table.numbers(column);
    let (times, places) = (read(TIME)?, [read("x")?, read("y")?, read("z")?]);
    let values: Result<Vec<_>, _> = columns.iter().map(|column| read(column)).collect();
    let (values, mut charts) = (values?, Vec::new());
    for (name, rows) in rows_by_name(table)? {
        let extent = |axis: usize| {
            let all = || rows.iter().map(|&row| places[axis][row]);
            all().fold(f64::MIN, f64::max) - all().fold(f64::MAX, f64::min)
        };
        let axis = (0..3)
            .rev()
            .max_by(|&a, &b| extent(a).total_cmp(&extent(b)));
        let axis = axis.unwrap_or(0);
        let moments: Vec<_> = rows.chunk_by(|&a, &b| times[a] == times[b]).collect();
        let stride = (moments.len() / count).max(1);
        for (column, values) in columns.iter().zip(&values) {
            let shown = moments.iter().rev().step_by(stride).take(count);
            let lines = shown.map(|rows| {
                let points = rows.iter().map(|&row| (places[axis][row], values[row]));
                Line::new(&format!("t = {}", short(times[rows[0]])), points.collect())
            });
            let title = format!("{} along {name}", title(Role::Fluid, column));
            charts.push(Chart::new(title, AXES[axis], lines.collect()));
        }
    }
    Ok(charts)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn charted(role: Role, name: &str, text: &str) -> (String, Vec<Chart>) {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, text).unwrap();
        charts(role, name, file.path(), false).unwrap()
    }

    fn titles(charts: &[Chart]) -> Vec<&str> {
        charts.iter().map(|chart| chart.title.as_str()).collect()
    }

    #[test]
    fn columns_and_files_that_are_not_listed_are_charted_by_name() {
        let text = "time,probe,x,y,z,ux,salt_content\n0,7,1,2,3,4,5\n1,7,1,2,3,6,8\n";
        let (_, charts) = charted(Role::Fluid, "probes", text);
        assert_eq!(titles(&charts), ["Velocity in x", "Salt content"]);
        assert_eq!(charts[1].lines[0].name, "7");
        assert_eq!(charts[1].lines[0].points, [(0.0, 5.0), (1.0, 8.0)]);

        let text = "time,wall,heat_flux\n0,a,1\n0,b,2\n";
        let (heading, charts) = charted(Role::Fluid, "wall_heat", text);
        assert_eq!(heading, "Wall heat");
        assert_eq!(titles(&charts), ["Heat flux"]);
        assert_eq!(charts[0].lines[1].points, [(0.0, 2.0)]);

        let (_, charts) = charted(Role::Solid, "displacements", "node,ux\n1,2\n");
        assert!(charts.is_empty());
    }

    #[test]
    fn a_line_probe_is_drawn_along_itself_with_its_last_time_first() {
        let mut text = "time,probe,x,y,z,ux\n".to_owned();
        for (time, y) in (0..9).flat_map(|time| [(time, 0), (time, 2)]) {
            text += &format!("{time},gap,0.5,{y},0,{}\n", time * y);
        }
        let (_, charts) = charted(Role::Fluid, "lines", &text);
        assert_eq!(titles(&charts), ["Velocity in x along gap"]);
        let names: Vec<_> = charts[0].lines.iter().map(|line| &line.name).collect();
        assert_eq!(names, ["t = 8", "t = 6", "t = 4", "t = 2"]);
        assert_eq!(charts[0].x_label, "y");
        assert_eq!(charts[0].lines[0].points, [(0.0, 0.0), (2.0, 16.0)]);
    }
}
