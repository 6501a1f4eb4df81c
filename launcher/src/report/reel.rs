//! An animation's frames as the page's script takes them: pictures of a flat scene, and the geometry
//! of a 3D one, which `viewer.js` draws from any side.

use std::collections::{HashMap, HashSet};

use serde_json::{Value, json};

use super::field::Scale;
use super::labels;
use super::mesh::Mesh;
use super::scene::Scene;
use super::view::View;

/// A script draws this many particles several times a second. Of more, an even sample is shown.
const MOST_PARTICLES: usize = 150_000;

#[derive(Default)]
pub(super) struct Reel {
    /// Each refers to its blobs by number.
    pub frames: Vec<Value>,
    /// Whether particles were left out.
    pub is_sampled: bool,
    /// With their numbers. What does not change from frame to frame is there once.
    blobs: HashMap<Vec<u8>, usize>,
}

/// A point from the centre of the view's bounds, in units of their diagonal.
fn normalised(view: &View, point: &[f64; 3]) -> [f64; 3] {
    let ([low, high], diagonal) = (view.bounds.0, view.bounds.diagonal());
    [0, 1, 2].map(|i| (point[i] - 0.5 * (low[i] + high[i])) / diagonal)
}

fn byte(fraction: f64) -> u8 {
    (255.0 * fraction).round() as u8
}

/// At most `most` particles, as one from each cell of a grid, and the size of those cells.
fn sample(scene: &Scene, most: usize) -> (Vec<usize>, f64) {
    let (points, sizes) = (&scene.particles.points, scene.spacings.iter().copied());
    let mut kept: Vec<_> = (0..points.len()).collect();
    let (finest, mut cell) = (sizes.fold(f64::MAX, f64::min), 0.0_f64);
    while kept.len() > most && finest > 0.0 {
        cell = cell.max(finest) * (kept.len() as f64 / most as f64).cbrt().max(1.05);
        let mut taken = HashSet::new();
        let is_first = |&i: &usize| taken.insert(points[i].map(|x| (x / cell).floor() as i64));
        kept = (0..points.len()).filter(is_first).collect();
    }
    (kept, cell)
}

impl Reel {
    pub(super) fn bytes(&self) -> usize {
        self.blobs.keys().map(Vec::len).sum()
    }

    /// In the order of their numbers.
    pub(super) fn blobs(&self) -> Vec<&[u8]> {
        let mut blobs = vec![&[][..]; self.blobs.len()];
        for (bytes, &number) in &self.blobs {
            blobs[number] = bytes;
        }
        blobs
    }

    fn keep(&mut self, bytes: impl IntoIterator<Item = u8>) -> usize {
        let next = self.blobs.len();
        let entry = self.blobs.entry(bytes.into_iter().collect());
        *entry.or_insert(next)
    }

    pub(super) fn add(&mut self, view: &View, scales: &[Scale], scene: &Scene) {
        let frame = match view.upright {
            None => self.pictures(view, scales, scene),
            Some(_) => self.geometry(view, scales, scene),
        };
        self.frames.push(frame);
    }

    /// A PNG picture for each scale. The solid's lie over the fluid's, or else have the axes themselves.
    fn pictures(&mut self, view: &View, scales: &[Scale], scene: &Scene) -> Value {
        let has_fluid = scales.iter().any(|scale| !scale.field.is_of_solid());
        let picture = |scale: &Scale| {
            let (mut canvas, fractions) = (view.canvas(0), scale.fractions(scene));
            if scale.field.is_of_solid() {
                view.draw_solid(&mut canvas, scene, &fractions);
            } else {
                view.draw_particles(&mut canvas, scene, &fractions);
                view.draw_walls(&mut canvas, scene);
            }
            let is_layer = has_fluid && scale.field.is_of_solid();
            if !is_layer {
                labels::axes(&mut canvas, view);
            }
            self.keep(canvas.png(&scale.field, is_layer))
        };
        json!({ "colours": scales.iter().map(picture).collect::<Vec<_>>() })
    }

    /// Numbers are little-endian. A colour, and a size as a share of `largest`, take one byte.
    fn geometry(&mut self, view: &View, scales: &[Scale], scene: &Scene) -> Value {
        let (kept, cell) = sample(scene, MOST_PARTICLES);
        self.is_sampled |= cell > 0.0;
        let sizes = || kept.iter().map(|&i| scene.spacings[i].max(cell));
        let largest = sizes().fold(0.0, f64::max);
        let colour = |scale: &Scale| {
            let fractions = scale.fractions(scene);
            match scale.field.is_of_solid() {
                true => self.keep(fractions.into_iter().map(byte)),
                false => self.keep(kept.iter().map(|&i| byte(fractions[i]))),
            }
        };
        let colours: Vec<_> = scales.iter().map(colour).collect();
        let places = kept.iter().map(|&i| &scene.particles.points[i]);
        let places = places.flat_map(|point| normalised(view, point));
        let fixed = |x: f64| ((x * f64::from(i16::MAX)).round() as i16).to_le_bytes();
        json!({
            "colours": colours,
            "particles": self.keep(places.flat_map(fixed)),
            "sizes": self.keep(sizes().map(|size| byte(size / largest))),
            "largest": largest / view.bounds.diagonal(),
            "walls": self.mesh(view, &scene.walls),
            "solid": self.mesh(view, &scene.solid),
        })
    }

    /// A facet is its three nodes and its two cells.
    fn mesh(&mut self, view: &View, mesh: &Mesh) -> Value {
        let skin = mesh.skin();
        let mut floats = |points: &[[f64; 3]]| {
            let numbers = points.iter().flat_map(|point| normalised(view, point));
            self.keep(numbers.flat_map(|x| (x as f32).to_le_bytes()))
        };
        let (nodes, centres) = (floats(&mesh.points), floats(&skin.centres));
        let facets = skin.facets.iter();
        let facets = facets.flat_map(|facet| facet.nodes.into_iter().chain(facet.cells));
        let segments = mesh.segments().flatten().map(|node| node as u32);
        json!({
            "nodes": nodes,
            "centres": centres,
            "facets": self.keep(facets.flat_map(u32::to_le_bytes)),
            "segments": self.keep(segments.flat_map(u32::to_le_bytes)),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sample_of_too_many_particles_leaves_no_hole() {
        let mut scene = Scene::default();
        let place = |i: u32| [i % 12, i / 12 % 12, i / 144].map(f64::from);
        scene.particles.points = (0..1728).map(place).collect();
        scene.spacings = vec![1.0; 1728];
        assert_eq!(sample(&scene, 1728).0.len(), 1728);

        let ((kept, cell), points) = (sample(&scene, 300), &scene.particles.points);
        assert!((150..=300).contains(&kept.len()), "{}", kept.len());
        let is_near = |a: &[f64; 3], b: &[f64; 3]| (0..3).all(|i| (a[i] - b[i]).abs() < cell);
        let is_covered = |point| kept.iter().any(|&i| is_near(point, &points[i]));
        assert!(points.iter().all(is_covered));
    }
}
