//! Outflows that let plane sound waves leave.
//!
//! The wave that runs towards an opening is (p / ρ₀ + c uₙ) / 2. It does not depend on the wave which
//! the opening sends back, so there is no feedback, and vortices average out across the opening.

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
    pub passing_wave: f64,
    /// The clusters in the slab.
    slab: Vec<u32>,
}

impl<const D: usize> Opening<D> {
    fn absorbs(&self) -> bool {
        matches!(self.condition, Condition::Pressure { absorbing, .. } if absorbing)
    }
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
        if opening.absorbs() {
            let reach = (SLAB + 1.0) * model.h;
            let clusters = particles.position.iter().zip(0..);
            let near =
                clusters.filter(|(position, _)| opening.is_near(&model.domain, position, reach));
            self.slab.extend(near.map(|(_, cluster)| cluster));
        }
    }

    /// Measures the outgoing wave after a step of `dt`.
    pub(crate) fn measure<R: Real, const D: usize>(
        &mut self,
        model: &Model<D>,
        opening: &Opening<D>,
        particles: &Particles<R, D>,
        dt: f64,
    ) {
        if !opening.absorbs() {
            return;
        }
        let (axis, c) = (opening.side.axis, model.fluid.sound_speed);
        let (mut weight, mut sum) = (0.0, 0.0);
        for cluster in self.slab.iter().map(|&cluster| cluster as usize) {
            for lane in
                (0..CLUSTER).filter(|&lane| particles.kind[cluster].0[0][lane] == Kind::Fluid)
            {
                let depth = opening.depth(&model.domain, particles.position[cluster].0[axis][lane]);
                let part = depth / (SLAB * model.h);
                let bump = (part * (1.0 - part)).max(0.0).powi(2);
                let outward =
                    -opening.side.inward() * particles.velocity[cluster].0[axis][lane].get();
                let theta = particles.compression[cluster].0[0][lane].get();
                weight += bump;
                sum += bump * 0.5 * c * (model.fluid.acoustic_velocity(theta) + outward);
            }
        }
        let mut totals = [weight, sum];
        model.ranks.sum(&mut totals);
        let [weight, sum] = totals;
        self.passing_wave = 0.0;
        if weight > 0.0 {
            let wave = sum / weight;
            let [arriving, slow] = self.waves.get_or_insert([wave; 2]);
            // The wave takes a while from the middle of the slab to the buffer zone.
            *arriving += (wave - *arriving) * dt / (dt + 0.5 * SLAB * model.h / c);
            *slow += (*arriving - *slow)
                * (dt * c / (MEMORY * model.domain.bounds.size()[axis])).min(1.0);
            self.passing_wave = *arriving - *slow;
        }
    }
}
