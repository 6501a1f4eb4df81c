//! The quantities that colour a picture.

use std::collections::HashMap;

use glissade_formats::output::vtk::Frame;

use super::scene::Scene;

/// Takes in two rings of neighbours.
const REACH: f64 = 2.2;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Field {
    Speed,
    Pressure,
    /// In 2D.
    Vorticity,
    /// Any other point array of the particles. A vector gives its length.
    Array(String),
    Displacement,
    /// Von Mises's.
    Stress,
}

/// A field, and the values at the two ends of its colours.
#[derive(Clone)]
pub(super) struct Scale {
    pub field: Field,
    pub range: [f64; 2],
}

pub(super) fn length(vector: &[f64]) -> f64 {
    vector.iter().map(|x| x * x).sum::<f64>().sqrt()
}

/// One number for each point of a frame, or none if it lacks the array.
pub(super) fn scalars(frame: &Frame, name: &str) -> Vec<f64> {
    match frame.array(name) {
        None => Vec::new(),
        Some((1, values)) => values.to_vec(),
        Some((width, values)) => values.chunks(width).map(length).collect(),
    }
}

impl Field {
    pub(super) fn name(&self) -> &str {
        match self {
            Self::Speed => "speed",
            Self::Pressure => "pressure",
            Self::Vorticity => "vorticity",
            Self::Array(name) => name,
            Self::Displacement => "displacement",
            Self::Stress => "stress",
        }
    }

    pub(super) fn is_of_solid(&self) -> bool {
        matches!(self, Self::Displacement | Self::Stress)
    }

    /// One value for each particle, or for each node of the solids.
    pub(super) fn values(&self, scene: &Scene) -> Vec<f64> {
        let particles = &scene.particles;
        let mut values = match self {
            Self::Displacement => return scene.travel.clone(),
            Self::Stress => return scene.stress.clone(),
            Self::Speed => scalars(particles, "velocity"),
            Self::Pressure | Self::Array(_) => scalars(particles, self.name()),
            Self::Vorticity => {
                let velocity = particles.array("velocity").map_or(&[][..], |it| it.1);
                vorticity(particles, velocity.as_chunks().0, &scene.spacings)
            }
        };
        values.resize(particles.points.len(), 0.0);
        values
    }
}

impl Scale {
    /// The most extreme values are left out, so that a few points do not take all the colours.
    pub(super) fn fitted(field: Field, mut values: Vec<f64>) -> Self {
        values.retain(|value| value.is_finite());
        values.sort_unstable_by(f64::total_cmp);
        let quantile = |q: f64| {
            let value = values.get((q * values.len() as f64) as usize);
            value.or(values.last()).copied().unwrap_or(0.0)
        };
        let range = match field {
            Field::Speed | Field::Stress => [0.0, quantile(0.999)],
            Field::Displacement => [0.0, quantile(1.0)],
            Field::Pressure => [quantile(0.005), quantile(0.995)],
            Field::Array(_) => [quantile(0.0), quantile(1.0)],
            Field::Vorticity => {
                [-1.0, 1.0].map(|sign| sign * quantile(0.975).max(-quantile(0.025)))
            }
        };
        // Adding zero turns -0 into 0.
        let range = range.map(|end| end + 0.0);
        Self { field, range }
    }

    /// Where each of the field's values lies on the scale, from 0 to 1.
    pub(super) fn fractions(&self, scene: &Scene) -> Vec<f64> {
        let ([low, high], mut values) = (self.range, self.field.values(scene));
        let uniform = if self.field.is_of_solid() { 0.0 } else { 0.5 };
        for value in &mut values {
            *value = match high > low {
                true => ((*value - low) / (high - low)).clamp(0.0, 1.0),
                false => uniform,
            };
        }
        values
    }
}

/// The 2D curl of the velocity gradient that best fits the neighbours within `REACH` spacings.
fn vorticity(particles: &Frame, velocity: &[[f64; 3]], spacings: &[f64]) -> Vec<f64> {
    let widest = REACH * spacings.iter().copied().fold(0.0, f64::max);
    let points = &particles.points[..velocity.len().min(particles.points.len())];
    let cell =
        |point: &[f64; 3]| [0, 1].map(|axis| i64::from((point[axis] / widest).floor() as i32));
    let mut cells: HashMap<_, Vec<usize>> = HashMap::new();
    for (index, point) in points.iter().enumerate() {
        cells.entry(cell(point)).or_default().push(index);
    }
    let mut curls = vec![0.0; points.len()];
    for (&[column, row], members) in &cells {
        let around = (0..9).filter_map(|k| cells.get(&[column + k % 3 - 1, row + k / 3 - 1]));
        let around: Vec<usize> = around.flatten().copied().collect();
        for &i in members {
            let radius = REACH * spacings[i];
            let [mut xx, mut xy, mut yy, mut ux, mut uy, mut vx, mut vy] = [0.0; 7];
            for &j in &around {
                let x = (points[j][0] - points[i][0]) / radius;
                let y = (points[j][1] - points[i][1]) / radius;
                let w = 1.0 - x * x - y * y;
                if w <= 0.0 {
                    continue;
                }
                let [u, v] = [0, 1].map(|axis| velocity[j][axis] - velocity[i][axis]);
                (xx, xy, yy) = (xx + w * x * x, xy + w * x * y, yy + w * y * y);
                (ux, uy, vx, vy) = (
                    ux + w * u * x,
                    uy + w * u * y,
                    vx + w * v * x,
                    vy + w * v * y,
                );
            }
            let determinant = xx * yy - xy * xy;
            // A drop or a thread of particles has no gradient.
            if determinant > 1e-3 {
                curls[i] = ((vx * yy - vy * xy) - (uy * xx - ux * xy)) / (determinant * radius);
            }
        }
    }
    curls
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_vorticity_of_a_linear_flow_is_exact_up_to_the_edge() {
        let mut particles = Frame::default();
        let place = |i: u32| {
            [
                f64::from(i % 9) + 0.2 * f64::from(i).sin(),
                f64::from(i / 9),
                0.0,
            ]
        };
        particles.points = (0..81).map(place).collect();
        let velocity: Vec<_> = particles
            .points
            .iter()
            .map(|&[x, y, _]| [x - 2.0 * y, 3.0 * x - y, 0.0])
            .collect();
        let spacings: Vec<_> = (0..81).map(|i| if i < 40 { 1.0 } else { 2.0 }).collect();
        let curls = vorticity(&particles, &velocity, &spacings);
        assert!(curls.len() == 81 && curls.iter().all(|curl| (curl - 5.0).abs() < 1e-9));
    }
}
