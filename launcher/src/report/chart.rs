//! Line charts as SVG.

use std::fmt::{self, Display};

use super::axis::Axis;
use super::html::Text;
use crate::reference::figure;

/// The whole chart, and the left, right, top and bottom of its plot.
const SIZE: [f64; 2] = [560.0, 250.0];
const PLOT: [f64; 4] = [66.0, 546.0, 10.0, 208.0];

/// A longer line is reduced to the lowest and highest point in each of this many stretches.
const STRETCHES: usize = 700;

/// How many colours the style sheet has for lines, and how many dash patterns for runs.
const COLOURS: usize = 8;
const PATTERNS: usize = 4;

/// The label of an axis that the animation's time is marked on.
pub(super) const TIME: &str = "time";

pub(super) struct Chart {
    pub title: String,
    pub x_label: &'static str,
    pub lines: Vec<Line>,
    /// Where the method's range ends. It is marked if the lines reach it.
    pub limit: Option<f64>,
}

pub(super) struct Line {
    /// Empty where the chart's title says it all.
    pub name: String,
    pub points: Vec<(f64, f64)>,
    /// Which of the compared runs it is from.
    pub run: usize,
}

impl Chart {
    pub(super) fn new(title: impl Into<String>, x_label: &'static str, lines: Vec<Line>) -> Self {
        Self {
            title: title.into(),
            x_label,
            lines,
            limit: None,
        }
    }

    /// The style sheet's classes for a line.
    fn style(&self, index: usize) -> String {
        let run = self.lines[index].run;
        format!("c{} r{}", index % COLOURS, run % PATTERNS)
    }
}

impl Line {
    pub(super) fn new(name: &str, points: Vec<(f64, f64)>) -> Self {
        Self {
            name: name.to_owned(),
            points,
            run: 0,
        }
    }
}

fn is_drawn(point: &(f64, f64)) -> bool {
    point.0.abs() < 1e300 && point.1.abs() < 1e300
}

/// Keeps every peak that a pixel could show.
fn reduced(points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let mut kept = Vec::new();
    for stretch in points.chunks(points.len() / STRETCHES + 1) {
        let by_height = |a: &(f64, f64), b: &(f64, f64)| a.1.total_cmp(&b.1);
        let drawn = || stretch.iter().copied().filter(is_drawn);
        kept.extend(
            [drawn().min_by(by_height), drawn().max_by(by_height)]
                .into_iter()
                .flatten(),
        );
    }
    kept.sort_by(|a, b| a.0.total_cmp(&b.0));
    kept.dedup();
    kept
}

impl Display for Chart {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<_> = self
            .lines
            .iter()
            .map(|line| reduced(&line.points))
            .collect();
        let all = || {
            self.lines
                .iter()
                .flat_map(|line| &line.points)
                .filter(|point| is_drawn(point))
        };
        let (xs, ys) = (
            Axis::over(all().map(|p| p.0), 0.0),
            Axis::over(all().map(|p| p.1), 0.05),
        );
        let ([width, height], [left, right, top, bottom]) = (SIZE, PLOT);
        let (title, label) = (Text(&self.title), self.x_label);

        write!(
            f,
            r#"<figure class="chart"><figcaption>{title}<output></output></figcaption>"#
        )?;
        write!(
            f,
            r#"<svg viewBox="0 0 {width} {height}" role="img" aria-label="{title}" data-axis="{label}" "#
        )?;
        write!(
            f,
            r#"data-plot="{PLOT:?}" data-range="{:?}">"#,
            [xs.low, xs.high, ys.high, ys.low]
        )?;
        for (value, text) in xs.ticks() {
            let (x, y) = (xs.place(value, left, right), bottom + 17.0);
            write!(f, r#"<path class="grid" d="M{x:.1} {top}V{bottom}"/>"#)?;
            write!(
                f,
                r#"<text x="{x:.1}" y="{y}" text-anchor="middle">{text}</text>"#
            )?;
        }
        for (value, text) in ys.ticks() {
            let (x, y) = (left - 6.0, ys.place(value, bottom, top));
            write!(f, r#"<path class="grid" d="M{left} {y:.1}H{right}"/>"#)?;
            write!(
                f,
                r#"<text x="{x}" y="{y:.1}" dy="4" text-anchor="end">{text}</text>"#
            )?;
        }
        let (x, y) = (0.5 * (left + right), height - 6.0);
        write!(
            f,
            r#"<text x="{x}" y="{y}" text-anchor="middle">{label}</text>"#
        )?;
        if let Some(limit) = self.limit.filter(|it| (ys.low..ys.high).contains(it)) {
            let y = ys.place(limit, bottom, top);
            write!(f, r#"<path class="limit" d="M{left} {y:.1}H{right}"/>"#)?;
            write!(
                f,
                r#"<text class="limit" x="{right}" y="{y:.1}" dy="14" text-anchor="end">the method's range ends here</text>"#
            )?;
        }
        for (index, points) in lines.iter().enumerate() {
            let dot = if points.len() == 1 { " dot" } else { "" };
            write!(
                f,
                r#"<polyline class="{}{dot}" points=""#,
                self.style(index)
            )?;
            // The last point is repeated, so that a single one shows.
            for &(x, y) in points.iter().chain(points.last()) {
                write!(
                    f,
                    "{:.1},{:.1} ",
                    xs.place(x, left, right),
                    ys.place(y, bottom, top)
                )?;
            }
            write!(f, r#""/>"#)?;
        }
        write!(f, r#"<path class="now"/></svg><ul class="legend">"#)?;
        for (index, line) in self
            .lines
            .iter()
            .enumerate()
            .filter(|it| !it.1.name.is_empty())
        {
            let last = line
                .points
                .last()
                .map_or(String::new(), |point| figure(point.1));
            write!(
                f,
                r#"<li class="{}" title="ends at {last}"><span>{}</span></li>"#,
                self.style(index),
                Text(&line.name)
            )?;
        }
        writeln!(f, "</ul></figure>")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_line_keeps_its_spikes() {
        let mut points: Vec<_> = (0..100_000).map(|i| (f64::from(i), 0.0)).collect();
        (points[777].1, points[778].1, points[779].1) = (5.0, -3.0, f64::NAN);
        let kept = reduced(&points);
        assert!(kept.len() <= 2 * STRETCHES && kept.iter().all(is_drawn));
        assert!(kept.contains(&(777.0, 5.0)) && kept.contains(&(778.0, -3.0)));
    }
}
