//! The axes, the scale bar and the legend of a picture.

use glissade_coupling::supervision::short;

use super::axis::Axis;
use super::canvas::{Canvas, LETTER};
use super::field::Scale;
use super::palette::{of_fluid, of_solid, shade};
use super::view::View;
use crate::reference::figure;

/// The height of one row of the legend, in pixels.
pub(super) const LEGEND_ROW: usize = 24;

/// The least distance between ticks along x and along y, and a tick's length, in pixels.
const TICK_DISTANCE: [f64; 2] = [80.0, 36.0];
const TICK: f64 = 4.0;

/// The length of an axis of a 3D picture's tripod, and of a colour bar, in pixels.
const ARM: f64 = 26.0;
const BAR: f64 = 130.0;

/// A thin line in front of all else.
fn rule(canvas: &mut Canvas, ends: [[f64; 2]; 2]) {
    let ends = ends.map(|[x, y]| [x.floor() + 0.5, y.floor() + 0.5, f64::from(f32::MAX)]);
    canvas.line(ends, 1.2, |_| shade(0.3));
}

/// Draws into the margins, so it comes after the scene.
pub(super) fn axes(canvas: &mut Canvas, view: &View) {
    canvas.open_margins();
    match view.upright {
        None => rulers(canvas, view),
        Some(_) => tripod_and_bar(canvas, view),
    }
}

fn rulers(canvas: &mut Canvas, view: &View) {
    let [[left, top], [right, bottom]] = view.window;
    let along = |i: usize| {
        let intervals = (view.window[1][i] - view.window[0][i]) / TICK_DISTANCE[i];
        // The particles' centres end half a spacing short of the fluid's edge.
        let [low, high] = view.bounds.0.map(|corner| corner[i]);
        let slack = 0.51 * view.spacing;
        Axis::between(low - slack, high + slack, intervals.max(2.0))
    };
    rule(canvas, [[left, bottom], [right, bottom]]);
    rule(canvas, [[left, top], [left, bottom]]);
    for (value, text) in along(0).ticks() {
        let x = view.spot([value, 0.0, 0.0])[0];
        rule(canvas, [[x, bottom], [x, bottom + TICK]]);
        canvas.text(&text, [x, bottom + TICK + 0.7 * LETTER[1]], 0.5);
    }
    for (value, text) in along(1).ticks() {
        let y = view.spot([0.0, value, 0.0])[1];
        rule(canvas, [[left - TICK, y], [left, y]]);
        canvas.text(&text, [left - 2.0 * TICK, y], 1.0);
    }
    canvas.text("x", [right + LETTER[0], bottom - TICK], 0.0);
    canvas.text("y", [left, top - 0.8 * LETTER[1]], 0.5);
}

/// The projection is parallel, so one bar holds for all lengths in the picture's plane.
fn tripod_and_bar(canvas: &mut Canvas, view: &View) {
    let [[left, _], [right, bottom]] = view.window;
    let foot = [1.2 * ARM, bottom - TICK];
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        let at = |length: f64| [0, 1].map(|i| foot[i] + length * view.axes[i][axis]);
        rule(canvas, [foot, at(ARM)]);
        let foreshortened = view.axes[0][axis].hypot(view.axes[1][axis]);
        canvas.text(name, at(ARM + LETTER[0] / foreshortened), 0.5);
    }
    let length = Axis::between(0.0, (right - left) / view.scale, 8.0).step;
    let (start, y) = (right - length * view.scale, bottom + LETTER[1]);
    rule(canvas, [[start, y], [right, y]]);
    for x in [start, right] {
        rule(canvas, [[x, y - TICK], [x, y + TICK]]);
    }
    canvas.text(&figure(length), [start - LETTER[0], y], 1.0);
}

/// A row for each scale below the picture, and the time above it.
pub(super) fn legend(canvas: &mut Canvas, view: &View, scales: &[Scale], time: f64) {
    canvas.open_margins();
    let time = format!("t = {}", short(time));
    canvas.text(&time, [view.size[0] as f64 - LETTER[0], 10.0], 1.0);
    let left = 0.5 * view.size[0] as f64 - 0.25 * BAR;
    for (row, scale) in scales.iter().enumerate() {
        let y = (view.size[1] + row * LEGEND_ROW) as f64 + 0.6 * LETTER[1];
        let [low, high] = scale.range.map(figure);
        let name = format!("{}  {low}", scale.field.name());
        canvas.text(&name, [left - 2.0 * LETTER[0], y], 1.0);
        canvas.text(&high, [left + BAR + 2.0 * LETTER[0], y], 0.0);
        let ends = [left, left + BAR].map(|x| [x, y, 0.0]);
        canvas.line(ends, 12.0, |along| match scale.field.is_of_solid() {
            true => of_solid(along, 1.0),
            false => of_fluid(along),
        });
    }
}
