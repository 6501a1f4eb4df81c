//! The animation's part of the page: its controls, its picture and its data.

use std::fmt::{self, Display, Formatter};

use base64::display::Base64Display;
use base64::engine::general_purpose::STANDARD;
use glissade_coupling::supervision::short;
use serde_json::{Value, json};

use super::axis::Axis;
use super::film::Film;
use super::html::Text;
use super::palette::stops;
use super::view::{TILT, TURN, View};
use crate::reference::figure;

impl Display for Film {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let times: Vec<_> = self.times.iter().map(|&time| short(time)).collect();
        let last = times.len() - 1;
        writeln!(
            f,
            r#"<section id="film"><div class="controls"><button type="button">Play</button>
<input name="frame" type="range" aria-label="Frame" min="0" max="{last}" value="{last}">
<output name="time">t = {}</output></div><div class="controls">"#,
            times[last]
        )?;
        self.colours(f, "fluid", false)?;
        self.colours(f, "solid", true)?;
        writeln!(f, "</div>")?;
        match self.view.upright {
            None => self.layers(f)?,
            Some(_) => self.viewer(f)?,
        }

        // Only numbers and fixed words go into these two.
        let data = json!({
            "times": times,
            "frames": self.reel.frames,
            "stops": self.scales.iter().map(|it| stops(&it.field)).collect::<Vec<_>>(),
            "camera": self.view.upright.map(|upright| camera(&self.view, upright)),
        });
        writeln!(f, r#"<script type="application/json">{data}</script>"#)?;
        write!(f, r#"<script type="text/plain">"#)?;
        for bytes in self.reel.blobs() {
            writeln!(f, "{}", Base64Display::new(bytes, &STANDARD))?;
        }
        writeln!(f, "</script></section>")
    }
}

fn camera(view: &View, upright: [usize; 3]) -> Value {
    let [low, high] = view.bounds.0;
    let ticks = [0, 1, 2].map(|i| {
        let intervals = (8.0 * view.bounds.extent(i) / view.bounds.diagonal()).max(3.0);
        let slack = 0.51 * view.spacing;
        let axis = Axis::between(low[i] - slack, high[i] + slack, intervals);
        axis.ticks().collect::<Vec<_>>()
    });
    json!({ "low": low, "high": high, "upright": upright, "ticks": ticks })
}

impl Film {
    /// The choice among the fluid's or the solid's fields, and their colour bars.
    fn colours(&self, f: &mut Formatter<'_>, part: &str, of_solid: bool) -> fmt::Result {
        let scales = self.scales.iter().enumerate();
        let scales: Vec<_> = scales
            .filter(|it| it.1.field.is_of_solid() == of_solid)
            .collect();
        let Some(&(first, _)) = scales.first() else {
            return Ok(());
        };
        write!(f, r#"<span><label>{part} <select name="{part}">"#)?;
        for (index, scale) in &scales {
            let name = Text(scale.field.name());
            write!(f, r#"<option value="{index}">{name}</option>"#)?;
        }
        writeln!(f, "</select></label>")?;
        for (index, scale) in scales {
            let colours = stops(&scale.field).iter();
            let colours: Vec<_> = colours
                .map(|[r, g, b]| format!("rgb({r},{g},{b})"))
                .collect();
            let [low, high] = scale.range.map(figure);
            writeln!(
                f,
                r#"<span class="scale" data-index="{index}"{}>{low}<i style="background:linear-gradient(90deg,{})"></i>{high}</span>"#,
                if index == first { "" } else { " hidden" },
                colours.join(",")
            )?;
        }
        writeln!(f, "</span>")
    }

    /// The last frame of a flat scene, which shows without the script too.
    fn layers(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let ([width, height], blobs) = (self.view.size, self.reel.blobs());
        let frame = &self.reel.frames[self.times.len() - 1];
        write!(f, r#"<div class="stage">"#)?;
        for (part, of_solid) in [("fluid", false), ("solid", true)] {
            let mut scales = self.scales.iter();
            let first = scales.position(|it| it.field.is_of_solid() == of_solid);
            if let Some(blob) = first.and_then(|index| frame["colours"][index].as_u64()) {
                write!(
                    f,
                    r#"<img class="{part}" alt="The {part}" width="{width}" height="{height}" src="data:image/png;base64,{}">"#,
                    Base64Display::new(blobs[blob as usize], &STANDARD)
                )?;
            }
        }
        writeln!(f, "</div>")
    }

    fn viewer(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let slider = |name: &str, [low, high]: [f64; 2], value: f64| {
            format!(
                r#"<input name="{name}" type="range" aria-label="{name}" min="{low}" max="{high}" step="any" value="{value}">"#
            )
        };
        write!(f, r#"<div class="controls view">"#)?;
        for (name, range, value) in [
            ("turn", [-180.0, 180.0], TURN.to_degrees()),
            ("tilt", [-90.0, 90.0], TILT.to_degrees()),
            ("zoom", [1.0, 5.0], 1.0),
        ] {
            write!(f, "<label>{name} {}</label>", slider(name, range, value))?;
        }
        write!(
            f,
            r#"<span><label>cut <select name="axis"><option value="-1">none</option>"#
        )?;
        let (cut, bounds) = (self.view.cut, self.view.bounds);
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
            let is_cut = cut.is_some_and(|cut| cut.0 == axis);
            let selected = if is_cut { " selected" } else { "" };
            write!(f, r#"<option value="{axis}"{selected}>{name}</option>"#)?;
        }
        let share = cut.map_or(0.5, |(i, at)| (at - bounds.0[0][i]) / bounds.extent(i));
        write!(
            f,
            r#"</select></label> {} <output name="plane"></output></span>"#,
            slider("cut", [0.0, 1.0], share)
        )?;
        let has_fluid = self.scales.iter().any(|it| !it.field.is_of_solid());
        for name in ["particles", "walls"].into_iter().filter(|_| has_fluid) {
            write!(
                f,
                r#"<label><input name="{name}" type="checkbox" checked> {name}</label>"#
            )?;
        }
        writeln!(
            f,
            r#"</div><div class="stage"><canvas role="img" aria-label="The simulation. Drag to turn it."></canvas></div>
<noscript><p>The picture of a 3D case needs JavaScript.</p></noscript>"#
        )?;
        if self.reel.is_sampled {
            writeln!(f, "<p>An even sample of the particles is shown.</p>")?;
        }
        Ok(())
    }
}
