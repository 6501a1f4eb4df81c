//! Measures the flow through an opening, and the fluid in front of it, in every step.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::{Context, Outlet};
use crate::physics::model::{Condition, Opening};
use crate::physics::particles::{CLUSTER, Kind, Particles, Real};

/// The thickness of the slab in front of the opening, in h: enough to average out the particles'
/// noise, and short beside the waves that matter.
pub(super) const SLAB: f64 = 8.0;

/// The flow rate is that of the particles within this many layers of the aperture, weighted by sin². The
/// weights of a row then add up to the same wherever its particles are. They are those of the buffer
/// zone, except in the duct before an outflow, where shifting keeps them more even.
const COUNTED_LAYERS: f64 = 3.0;

/// The pressure on the aperture is the end of a straight line through that of the fluid up to this
/// depth, in h.
const FITTED: f64 = 4.0;

/// Means over the slab, weighted towards its middle.
#[derive(Clone, Copy)]
pub(super) struct Slab {
    pub depth: f64,
    /// The wave that runs towards the opening.
    pub wave: f64,
    /// Of p / ρ₀ over the opening's own.
    pub excess: f64,
}

#[derive(Clone, Default)]
pub(crate) struct Meter {
    /// Into the fluid, as a volume at the fluid's own density.
    pub(super) flow_rate: f64,
    /// Of the wet part.
    pub(super) area: f64,
    pressure: f64,
    pub(super) slab: Option<Slab>,
    /// Since it was last taken.
    pub passage: Passage,
    clusters: Vec<u32>,
}

/// Integrals over time.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Passage {
    pub volume: f64,
    pub pressure: f64,
}

impl Meter {
    /// After each sort.
    pub(crate) fn find_clusters<R: Real, const D: usize>(
        &mut self,
        opening: &Opening<D>,
        h: f64,
        particles: &Particles<R, D>,
    ) {
        let depths = -(COUNTED_LAYERS + 2.0) * h..(SLAB + 1.0) * h;
        let near = particles
            .position
            .iter()
            .zip(0..)
            .filter(|(position, _)| opening.is_near(position, depths.clone()));
        self.clusters.clear();
        self.clusters.extend(near.map(|(_, cluster)| cluster));
    }

    /// After a step of `dt`.
    pub(crate) fn measure<R: Real, const D: usize>(
        &mut self,
        context: &Context<D>,
        (index, opening): (usize, &Opening<D>),
        outlet: &Outlet,
        particles: &Particles<R, D>,
        dt: f64,
    ) {
        let (model, aperture) = (context.model, &opening.aperture);
        let (c, length) = (model.fluid.sound_speed, COUNTED_LAYERS * opening.layer);
        let given = |x| {
            outlet
                .pressure(opening, &x, context.time)
                .map(|it| it - context.reference_pressure)
        };
        let uniform = opening
            .has_uniform_pressure()
            .then(|| given(aperture.centre));
        let counts_fluid =
            opening.has_duct && matches!(opening.condition, Condition::Pressure { .. });
        let mut sums = [[0.0; 5]; 3];
        let mut add = |row: usize, weight: f64, values: [f64; 5]| {
            (0..5).for_each(|k| sums[row][k] += weight * values[k])
        };
        for slot in self
            .clusters
            .iter()
            .flat_map(|&it| it as usize * CLUSTER..(it as usize + 1) * CLUSTER)
        {
            let (kind, x) = (particles.kind.at(slot), particles.position.vector(slot));
            let depth = aperture.depth(&x);
            let counts = || {
                kind == Kind::Buffer(index as u8)
                    || (kind == Kind::Fluid && aperture.spans(&x, opening.slack))
            };
            if !((-length..SLAB * model.h).contains(&depth) && counts()) {
                continue;
            }
            let inward = particles.velocity.vector(slot).dot(&aperture.inward);
            if (depth > 0.0) == counts_fluid && depth < length {
                add(
                    0,
                    (PI * depth / length).sin().powi(2),
                    [1.0, inward, 0.0, 0.0, 0.0],
                );
            }
            if depth >= 0.0 && kind == Kind::Fluid {
                let theta = particles.compression.at(slot).get();
                let pressure = model.phase(particles.phase.or_first(slot)).pressure(theta);
                let (q, part) = (depth / model.h, depth / (SLAB * model.h));
                add(
                    1,
                    (1.0 - q / FITTED).max(0.0),
                    [1.0, q, q * q, pressure, pressure * q],
                );
                if let Some(given) = uniform.unwrap_or_else(|| given(x)) {
                    let wave = 0.5 * c * (model.fluid.acoustic_velocity(theta) - inward);
                    add(
                        2,
                        (part * (1.0 - part)).powi(2),
                        [
                            1.0,
                            depth,
                            wave,
                            (pressure - given) / model.fluid.density,
                            0.0,
                        ],
                    );
                }
            }
        }
        model.ranks.sum(sums.as_flattened_mut());
        let [passing, line, slab] = sums;
        let area_of_one = context.volume * model.h.powi(D as i32) / (0.5 * length);
        (self.area, self.flow_rate) = (passing[0] * area_of_one, passing[1] * area_of_one);
        self.pressure = intercept(line).map_or(0.0, |it| it + context.reference_pressure);
        self.slab = (slab[0] > 0.0).then(|| Slab {
            depth: slab[1] / slab[0],
            wave: slab[2] / slab[0],
            excess: slab[3] / slab[0],
        });
        self.passage.volume += self.flow_rate * dt;
        self.passage.pressure += self.pressure * dt;
    }
}

/// The value at q = 0 of the line through p(q), from the sums of 1, q, q², p and p q.
fn intercept([total, sums @ ..]: [f64; 5]) -> Option<f64> {
    /// Leaves a single layer of particles without a slope. Four layers have a variance of 0.9.
    const RIDGE: f64 = 1e-3;
    let [q, square, p, product] = sums.map(|sum| sum / total);
    (total > 0.0).then(|| p - q * (product - p * q) / (square - q * q + RIDGE))
}
