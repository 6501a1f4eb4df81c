//! The pressure in the buffer zone of an outflow: it puts the given pressure on the side itself, and
//! may let plane sound waves leave.
//!
//! The wave that runs towards an opening is (p / ρ₀ + c uₙ) / 2. It does not depend on the wave which
//! the opening sends back, so there is no feedback, and vortices average out across the opening.

use glissade_geometry::Vector;

use super::Context;
use crate::physics::model::{Condition, Model, Opening};
use crate::physics::particles::{CLUSTER, Kind, Particles, Real};

/// The thickness of the slab in which the wave is measured, in h: enough to average out the
/// particles' noise, and short beside the waves that matter.
const SLAB: f64 = 8.0;

/// An absorbing opening returns to its pressure in this many acoustic transit times of the domain.
/// It is about the value that damps the slowest mode of a duct critically.
const MEMORY: f64 = 4.0;

/// The acoustic state of one opening.
#[derive(Clone, Default)]
pub(crate) struct Outlet {
    /// The outgoing wave as it reaches the opening, and its slow part, which is the flow itself.
    /// `None` before the first step.
    pub waves: Option<[f64; 2]>,
    /// The rest, as p / ρ₀. Adding it to the opening's pressure lets it pass unreflected.
    passing_wave: f64,
    /// How fast p / ρ₀ departs from the given pressure with the depth into the fluid.
    slope: f64,
    /// The clusters in the slab.
    slab: Vec<u32>,
}

impl Outlet {
    /// After each sort.
    pub(crate) fn find_slab<R: Real, const D: usize>(
        &mut self,
        model: &Model<D>,
        opening: &Opening<D>,
        particles: &Particles<R, D>,
    ) {
        self.slab.clear();
        if matches!(opening.condition, Condition::Pressure { .. }) {
            let reach = (SLAB + 1.0) * model.h;
            let clusters = particles.position.iter().zip(0..);
            let near =
                clusters.filter(|(position, _)| opening.is_near(&model.domain, position, reach));
            self.slab.extend(near.map(|(_, cluster)| cluster));
        }
    }

    /// What to add to the given p / ρ₀ at a buffer particle.
    #[inline]
    pub(crate) fn correction<const D: usize>(
        &self,
        model: &Model<D>,
        opening: &Opening<D>,
        x: &Vector<D>,
    ) -> f64 {
        self.passing_wave + self.slope * opening.depth(&model.domain, x[opening.side.axis])
    }

    /// Measures the fluid in the slab, after a step of `dt`.
    pub(crate) fn measure<R: Real, const D: usize>(
        &mut self,
        context: &Context<D>,
        opening: &Opening<D>,
        particles: &Particles<R, D>,
        dt: f64,
    ) {
        let Condition::Pressure {
            pressure,
            absorbing,
        } = &opening.condition
        else {
            return;
        };
        let (model, axis) = (context.model, opening.side.axis);
        let c = model.fluid.sound_speed;
        let given = |x: &Vector<D>| pressure.at(x, context.time) - context.reference_pressure;
        let uniform = pressure.uniform.then(|| given(&model.domain.bounds.min));
        let mut sums = [0.0; 4];
        let slots = self
            .slab
            .iter()
            .flat_map(|&it| it as usize * CLUSTER..(it as usize + 1) * CLUSTER);
        for slot in slots.filter(|&slot| particles.kind.at(slot) == Kind::Fluid) {
            let x = particles.position.vector(slot);
            let depth = opening.depth(&model.domain, x[axis]);
            let part = depth / (SLAB * model.h);
            let bump = (part * (1.0 - part)).max(0.0).powi(2);
            let outward = -opening.side.inward() * particles.velocity.vector(slot)[axis];
            let theta = particles.compression.at(slot).get();
            let excess = model.phase(particles.phase.or_first(slot)).pressure(theta)
                - uniform.unwrap_or_else(|| given(&x));
            let values = [
                1.0,
                depth,
                0.5 * c * (model.fluid.acoustic_velocity(theta) + outward),
                excess / model.fluid.density,
            ];
            (0..4).for_each(|k| sums[k] += bump * values[k]);
        }
        model.ranks.sum(&mut sums);
        (self.passing_wave, self.slope) = (0.0, 0.0);
        if sums[0] == 0.0 {
            return;
        }
        let [_, depth, wave, excess] = sums.map(|sum| sum / sums[0]);
        if *absorbing {
            let [arriving, slow] = self.waves.get_or_insert([wave; 2]);
            // The wave takes a while from the middle of the slab to the buffer zone.
            *arriving += (wave - *arriving) * dt / (dt + 0.5 * SLAB * model.h / c);
            *slow += (*arriving - *slow)
                * (dt * c / (MEMORY * model.domain.bounds.size()[axis])).min(1.0);
            self.passing_wave = *arriving - *slow;
        }
        // A surface may leave only a few particles in the slab, right at the side.
        self.slope = (excess - self.passing_wave) / depth.max(0.25 * SLAB * model.h);
    }
}
