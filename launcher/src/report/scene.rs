//! What a case's VTK files show at one time.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};

use glissade_coupling::Role;
use glissade_formats::InputError;
use glissade_formats::output::vtk::{self, Frame};

use super::field::{Field, length, scalars};
use super::mesh::Mesh;
use crate::case::Case;

/// The times and files of one series. Never empty.
type Frames = Vec<(f64, PathBuf)>;

/// The series that a case has written.
#[derive(Default)]
pub(super) struct Recording {
    particles: Option<Frames>,
    walls: Option<Frames>,
    solids: Vec<Frames>,
    times: Vec<f64>,
    /// Whether the particles lie in a plane.
    is_flat: bool,
    /// The names of the particles' arrays.
    arrays: Vec<String>,
    /// For frames that do not give each particle's own. The first that is read decides.
    spacing: OnceCell<f64>,
}

#[derive(Default)]
pub(super) struct Scene {
    pub particles: Frame,
    /// The size of each particle.
    pub spacings: Vec<f64>,
    pub walls: Mesh,
    /// All solids, at their deformed position.
    pub solid: Mesh,
    /// The length of each of its nodes' displacement.
    pub travel: Vec<f64>,
    /// Von Mises's stress at each of its nodes.
    pub stress: Vec<f64>,
}

/// The particles' arrays that are not offered as colours of their own, unless they are asked for.
const USUAL_ARRAYS: [&str; 4] = ["velocity", "pressure", "density", "id"];

impl Recording {
    pub(super) fn find(case: &Case, faults: &mut Vec<InputError>) -> Self {
        let mut recording = Self::default();
        for member in case.members.iter().filter(|member| member.is_own) {
            let mut series = |name: &str| {
                let path =
                    Some(member.folder.join("output").join(name)).filter(|path| path.exists())?;
                let frames = vtk::frames(path).map_err(|fault| faults.push(fault)).ok()?;
                Some(frames).filter(|frames| !frames.is_empty())
            };
            match member.role {
                Role::Fluid => {
                    (recording.particles, recording.walls) =
                        (series("particles.pvd"), series("walls.pvd"))
                }
                Role::Solid => recording.solids.extend(series("solid.pvd")),
            }
        }
        let leading = recording.particles.iter().chain(&recording.solids).next();
        recording.times = leading.into_iter().flatten().map(|frame| frame.0).collect();
        let first = recording
            .particles
            .iter()
            .flatten()
            .find_map(|(_, path)| Some((Frame::read(path).ok()?, path)));
        if let Some((frame, path)) = first {
            recording.arrays = array_names(&frame, path);
            recording.is_flat = frame.points.iter().all(|point| point[2] == 0.0);
        }
        recording
    }

    pub(super) fn times(&self) -> &[f64] {
        &self.times
    }

    /// Keeps the times in a range, and says whether there are any.
    pub(super) fn keep(&mut self, from: Option<f64>, to: Option<f64>) -> bool {
        let is_before = |a: f64, b: f64| a <= b + 1e-9 * b.abs();
        self.times.retain(|&time| {
            from.is_none_or(|from| is_before(from, time)) && to.is_none_or(|to| is_before(time, to))
        });
        !self.times.is_empty()
    }

    /// The fields that the case has. Where some of the fluid's or the solid's are `wanted`, its
    /// others are left out.
    pub(super) fn fields(&self, wanted: &[String]) -> Result<Vec<Field>, InputError> {
        let mut all = Vec::new();
        if self.particles.is_some() {
            all.extend([Field::Speed, Field::Pressure]);
            all.extend(self.is_flat.then_some(Field::Vorticity));
            for name in &self.arrays {
                let is_new = all.iter().all(|field| field.name() != name);
                if is_new && (wanted.contains(name) || !USUAL_ARRAYS.contains(&name.as_str())) {
                    all.push(Field::Array(name.clone()));
                }
            }
        }
        if !self.solids.is_empty() {
            all.extend([Field::Displacement, Field::Stress]);
        }
        let mut chosen = Vec::new();
        for name in wanted.iter().filter(|_| !self.times.is_empty()) {
            let field = all.iter().find(|field| field.name() == name);
            chosen.push(field.cloned().ok_or_else(|| {
                let error = InputError::new(format!("this case cannot be coloured by {name}"));
                error.suggest(name, all.iter().map(Field::name))
            })?);
        }
        all.retain(|field| {
            let mut rivals = chosen.iter();
            chosen.contains(field) || !rivals.any(|it| it.is_of_solid() == field.is_of_solid())
        });
        Ok(all)
    }

    pub(super) fn scene(&self, time: f64) -> Result<Scene, InputError> {
        let nearest = |frames: &Option<Frames>| {
            let frame = frames
                .iter()
                .flatten()
                .min_by(|a, b| (a.0 - time).abs().total_cmp(&(b.0 - time).abs()));
            frame.map_or(Ok(Frame::default()), |frame| Frame::read(&frame.1))
        };
        let mut scene = Scene {
            particles: nearest(&self.particles)?,
            ..Scene::default()
        };
        scene.spacings = self.spacings(&scene.particles);
        scene.walls.append(nearest(&self.walls)?);
        for frames in &self.solids {
            scene.add_solid(frames, time)?;
        }
        Ok(scene)
    }

    fn spacings(&self, particles: &Frame) -> Vec<f64> {
        let own = scalars(particles, "spacing");
        if !own.is_empty() && own.iter().all(|size| size.is_normal() && *size > 0.0) {
            return own;
        }
        let common = self.spacing.get().copied().or_else(|| {
            let found = typical_distance(&particles.points)?;
            Some(*self.spacing.get_or_init(|| found))
        });
        vec![common.unwrap_or(0.0); particles.points.len()]
    }
}

/// A frame gives an array only by its name, so each name in the frame's file is tried.
fn array_names(frame: &Frame, path: &Path) -> Vec<String> {
    let text = std::fs::read_to_string(path).unwrap_or_default();
    let names = text.split(" Name=\"").filter_map(|it| it.split('"').next());
    let present = names.filter(|name| frame.array(name).is_some());
    present.map(String::from).collect()
}

/// The median distance to the fourth-nearest neighbour, over a few particles. Unlike that to the
/// nearest, it hardly changes when a lattice loses its order.
fn typical_distance(points: &[[f64; 3]]) -> Option<f64> {
    let nearest = |a: &[f64; 3]| {
        let distances = points
            .iter()
            .map(|b| length(&[0, 1, 2].map(|i| a[i] - b[i])));
        let mut distances: Vec<_> = distances.filter(|&distance| distance > 0.0).collect();
        let rank = distances.len().checked_sub(1)?.min(3);
        Some(*distances.select_nth_unstable_by(rank, f64::total_cmp).1)
    };
    let mut distances: Vec<_> = points
        .iter()
        .step_by(points.len() / 21 + 1)
        .filter_map(nearest)
        .collect();
    distances.sort_by(f64::total_cmp);
    let median = distances.get(distances.len() / 2).copied();
    median.filter(|distance| distance.is_finite())
}

impl Scene {
    /// A solid writes at its own times, so it is interpolated to the fluid's.
    fn add_solid(&mut self, frames: &Frames, time: f64) -> Result<(), InputError> {
        let after = frames
            .partition_point(|frame| frame.0 < time)
            .min(frames.len() - 1);
        let ((start, earlier), (end, later)) = (&frames[after.saturating_sub(1)], &frames[after]);
        let mut later = Frame::read(later)?;
        let is_between = *start < time && time < *end;
        let earlier = is_between.then(|| Frame::read(earlier)).transpose()?;
        let at_time = |name: &str, width: usize| {
            let mut values = later.array(name).map_or(Vec::new(), |it| it.1.to_vec());
            let before = earlier.as_ref().and_then(|frame| frame.array(name));
            for (value, before) in values.iter_mut().zip(before.map_or(&[][..], |it| it.1)) {
                *value += (before - *value) * (end - time) / (end - start);
            }
            values.resize(width * later.points.len(), 0.0);
            values
        };
        let displacement = at_time("displacement", 3);
        self.stress.extend(at_time("von_mises_stress", 1));
        self.travel.extend(displacement.chunks(3).map(length));
        for (x, u) in later.points.as_flattened_mut().iter_mut().zip(displacement) {
            *x += u;
        }
        self.solid.append(later);
        Ok(())
    }
}
