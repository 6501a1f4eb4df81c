//! Sorts the charts of one or more runs under headings, and lays the runs over each other.

use glissade_formats::InputError;

use super::chart::Chart;
use super::logs;
use super::results::{Results, files};
use super::tables::{self, HEALTH, KINDS};

/// Charts under one heading.
pub(super) type Section = (String, Vec<Chart>);

const WATCH_POINTS: &str = "Watch-points";

/// The sections that have a chart, in the page's order.
pub(super) fn collect(runs: &[Results], faults: &mut Vec<InputError>) -> Vec<Section> {
    let known = [WATCH_POINTS].into_iter().chain(KINDS.map(|it| it.heading));
    let mut sections: Vec<Section> = known.map(|it| (it.to_owned(), Vec::new())).collect();
    let is_comparison = runs.len() > 1;
    for (index, run) in runs.iter().enumerate() {
        for section in of_run(run, is_comparison) {
            let Ok((heading, mut charts)) = section.map_err(|fault| faults.push(fault)) else {
                continue;
            };
            let lines = charts.iter_mut().flat_map(|chart| &mut chart.lines);
            for line in lines.filter(|_| is_comparison) {
                let comma = if line.name.is_empty() { "" } else { ", " };
                line.name = format!("{}{comma}{}", line.name, run.name);
                line.run = index;
            }
            match sections.iter_mut().find(|it| it.0 == heading) {
                Some(section) => merge(&mut section.1, charts),
                None => sections.insert(sections.len() - 1, (heading, charts)),
            }
        }
    }
    for (_, charts) in &mut sections {
        charts.retain(has_content);
    }
    sections.retain(|section| !section.1.is_empty());
    sections
}

fn merge(charts: &mut Vec<Chart>, more: Vec<Chart>) {
    for chart in more {
        let is_same = |it: &&mut Chart| it.title == chart.title && it.x_label == chart.x_label;
        match charts.iter_mut().find(is_same) {
            Some(same) => same.lines.extend(chart.lines),
            None => charts.push(chart),
        }
    }
}

/// A component that is zero throughout, such as z in 2D, is not worth a chart.
fn has_content(chart: &Chart) -> bool {
    let mut points = chart.lines.iter().flat_map(|line| &line.points);
    points.any(|point| point.1 != 0.0)
}

/// One section for each file. Headings may repeat.
fn of_run(run: &Results, is_comparison: bool) -> Vec<Result<Section, InputError>> {
    let (mut sections, mut iterations) = (Vec::new(), None);
    for part in &run.parts {
        let peers = run.parts.iter().filter(|it| it.role == part.role).count();
        let labelled = |(heading, mut charts): Section| {
            for chart in charts.iter_mut().filter(|_| peers > 1) {
                chart.title = format!("{}, {}", chart.title, part.label);
            }
            (heading, charts)
        };
        for (name, path) in files(&part.logs, "precice-", ".log") {
            if let Some((_, point)) = name.split_once("-watchpoint-") {
                let charts = logs::watch_point(point, &path);
                sections.push(charts.map(|it| labelled((WATCH_POINTS.to_owned(), it))));
            } else if name.ends_with("-iterations") {
                // All participants of a scheme log the same iterations.
                iterations.get_or_insert(path);
            }
        }
        for (name, path) in part.tables() {
            sections.push(tables::charts(part.role, &name, &path, is_comparison).map(labelled));
        }
    }
    if let Some(path) = iterations {
        let charts = logs::iterations(&path);
        sections.insert(0, charts.map(|charts| (HEALTH.to_owned(), charts)));
    }
    sections
}
