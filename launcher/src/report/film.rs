//! Chooses the frames, the camera and the colour scales of an animation or a single picture.

use glissade_formats::InputError;

use super::field::{Field, Scale};
use super::labels::{self, LEGEND_ROW};
use super::reel::Reel;
use super::scene::{Recording, Scene};
use super::view::{Bounds, View};

/// The frames take about this many bytes at most, which decides how many are shown.
const BUDGET: usize = 18_000_000;
const FEWEST_FRAMES: usize = 12;
const MOST_FRAMES: usize = 200;

/// The camera and the colour scales are fitted to this many frames, and values in each.
const SURVEYED_FRAMES: usize = 16;
const SURVEYED_VALUES: usize = 20_000;

/// What to show.
pub(super) struct Setting {
    pub recording: Recording,
    /// The fluid's come first.
    pub fields: Vec<Field>,
    /// The largest, in pixels.
    pub width: usize,
}

pub(super) struct Film {
    pub view: View,
    pub scales: Vec<Scale>,
    /// Never empty.
    pub times: Vec<f64>,
    pub reel: Reel,
}

/// The last frame, with its legend.
pub(super) struct Still {
    pub png: Vec<u8>,
    pub scales: Vec<Scale>,
    pub time: f64,
}

/// At most `count` times at an even stride, ending with the last.
fn thinned(times: &[f64], count: usize) -> Vec<f64> {
    let stride = times.len().div_ceil(count).max(1);
    times.iter().copied().rev().step_by(stride).rev().collect()
}

impl Setting {
    /// The scenes that can be read. The others' faults are noted, once each.
    fn scenes<'a>(
        &'a self,
        times: &'a [f64],
        faults: &'a mut Vec<InputError>,
    ) -> impl Iterator<Item = (f64, Scene)> {
        times.iter().filter_map(move |&time| {
            let note = |fault| faults.extend((!faults.contains(&fault)).then_some(fault));
            Some((time, self.recording.scene(time).map_err(note).ok()?))
        })
    }

    /// Fits the camera and the colour scales to some scenes.
    fn survey(
        &self,
        fields: Vec<Field>,
        scenes: impl Iterator<Item = impl std::borrow::Borrow<Scene>>,
    ) -> Option<(View, Vec<Scale>)> {
        let (mut matter, mut walls, mut spacing) = (None, Bounds::EMPTY, 0.0);
        let mut values = vec![Vec::new(); fields.len()];
        for scene in scenes {
            let scene = scene.borrow();
            let so_far = matter.unwrap_or(Bounds::EMPTY).with(&scene.solid.points);
            matter = Some(so_far.with(&scene.particles.points));
            walls = walls.with(&scene.walls.points);
            spacing = scene.spacings.iter().copied().fold(spacing, f64::max);
            for (field, values) in fields.iter().zip(&mut values) {
                let all = field.values(scene);
                values.extend(all.iter().step_by(all.len() / SURVEYED_VALUES + 1));
            }
        }
        let scales = fields.into_iter().zip(values);
        let mut scales: Vec<_> = scales.map(|it| Scale::fitted(it.0, it.1)).collect();
        // Rigid bodies have no stress.
        if scales.iter().any(|it| it.field == Field::Displacement) {
            scales.retain(|it| it.field != Field::Stress || it.range[1] > 0.0);
        }
        Some((View::new(matter?, walls, spacing, self.width), scales))
    }

    /// In the first field of the fluid and the first of the solid.
    pub(super) fn still(&self, faults: &mut Vec<InputError>) -> Option<Still> {
        let mut fields = self.fields.clone();
        fields.dedup_by_key(|field| field.is_of_solid());
        let last = thinned(self.recording.times(), 1);
        let (time, scene) = self.scenes(&last, faults).next()?;
        let (view, scales) = self.survey(fields, [&scene].into_iter())?;
        let mut canvas = view.canvas(scales.len() * LEGEND_ROW);
        view.draw_walls(&mut canvas, &scene);
        for scale in &scales {
            let fractions = scale.fractions(&scene);
            match scale.field.is_of_solid() {
                true => view.draw_solid(&mut canvas, &scene, &fractions),
                false => view.draw_particles(&mut canvas, &scene, &fractions),
            }
        }
        labels::axes(&mut canvas, &view);
        labels::legend(&mut canvas, &view, &scales, time);
        let png = canvas.png(&scales.first()?.field, false);
        Some(Still { png, scales, time })
    }
}

impl Film {
    pub(super) fn shoot(setting: &Setting, faults: &mut Vec<InputError>) -> Option<Self> {
        let all = setting.recording.times();
        // A solid alone is quick to read, and has no walls around it to frame its whole swing.
        let count = match setting.fields.iter().all(Field::is_of_solid) {
            true => MOST_FRAMES,
            false => SURVEYED_FRAMES,
        };
        let mut surveyed = thinned(all, count);
        surveyed.insert(0, *all.first()?);
        surveyed.dedup();
        let scenes = setting.scenes(&surveyed, faults).map(|it| it.1);
        let (view, scales) = setting.survey(setting.fields.clone(), scenes)?;

        // The last frame is usually the richest, so it tells how many fit.
        let mut trial = Reel::default();
        for (_, scene) in setting.scenes(&thinned(all, 1), faults) {
            trial.add(&view, &scales, &scene);
        }
        let count = (BUDGET / trial.bytes().max(1)).clamp(FEWEST_FRAMES, MOST_FRAMES);
        let (mut reel, mut times) = (Reel::default(), Vec::new());
        for (time, scene) in setting.scenes(&thinned(all, count), faults) {
            reel.add(&view, &scales, &scene);
            times.push(time);
        }
        (!times.is_empty()).then_some(Self {
            view,
            scales,
            times,
            reel,
        })
    }
}
