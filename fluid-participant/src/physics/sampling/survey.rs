//! Totals over the whole fluid.

use rayon::prelude::*;

use super::View;
use crate::physics::particles::{CLUSTER, Kind, Real};

/// Sums and extremes over all fluid particles.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Survey {
    pub mass: f64,
    pub volume: f64,
    pub kinetic_energy: f64,
    pub mean_density: f64,
    /// The largest |ρ / ρ₀ − 1|.
    pub density_error: f64,
    pub mach: f64,
}

/// Five sums and two maxima.
#[inline]
fn merge(a: [f64; 7], b: [f64; 7]) -> [f64; 7] {
    std::array::from_fn(|k| if k < 5 { a[k] + b[k] } else { a[k].max(b[k]) })
}

impl<R: Real, const D: usize> View<'_, R, D> {
    pub(crate) fn survey(&self) -> Survey {
        /// Slots are summed in runs of this length, whatever the number of threads.
        const RUN: usize = 4096;
        let (mass, fluid, slots) = (
            self.progress.particle_mass(self.model),
            &self.model.fluid,
            self.particles.clusters() * CLUSTER,
        );
        let of_run = |run: usize| {
            let slots = (run * RUN..slots.min((run + 1) * RUN))
                .filter(|&slot| self.particles.kind.at(slot) == Kind::Fluid);
            let of_particle = |slot: usize| {
                let (square, theta) = (self.velocity(slot).norm_squared(), self.compression(slot));
                let phase = self.particles.phase.or_first(slot);
                let (density_ratio, sound) = (
                    self.model.density_ratio(phase),
                    self.model.phase(phase).sound_speed,
                );
                [
                    1.0,
                    density_ratio,
                    1.0 / (1.0 + theta),
                    density_ratio * square,
                    density_ratio * theta,
                    theta.abs(),
                    square / (sound * sound),
                ]
            };
            slots.map(of_particle).fold([0.0; 7], merge)
        };
        let runs: Vec<_> = (0..slots.div_ceil(RUN))
            .into_par_iter()
            .map(of_run)
            .collect();
        let mut totals = runs.into_iter().fold([0.0; 7], merge);
        self.model.ranks.sum(&mut totals[..5]);
        self.model.ranks.max(&mut totals[5..]);
        let [
            count,
            density_ratio,
            volume,
            squares,
            thetas,
            density_error,
            fastest,
        ] = totals;
        Survey {
            mass: mass * density_ratio,
            volume: mass / fluid.density * volume,
            kinetic_energy: 0.5 * mass * squares,
            mean_density: fluid.density
                * if count > 0.0 {
                    (density_ratio + thetas) / count
                } else {
                    1.0
                },
            density_error,
            mach: fastest.sqrt(),
        }
    }
}
