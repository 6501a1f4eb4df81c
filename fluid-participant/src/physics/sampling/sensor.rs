//! Pressures that are read in every step, so that rows of output can hold their means. A pressure
//! carries sound, which single readings would alias.

use serde::{Deserialize, Serialize};

use super::View;
use crate::physics::model::Sensor;
use crate::physics::particles::Real;

/// The integrals over time of one sensor's readings, while it was in the fluid.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Readings {
    duration: f64,
    pressure: f64,
    density: f64,
}

impl Readings {
    pub(crate) fn add(&mut self, other: Self) {
        self.duration += other.duration;
        self.pressure += other.pressure;
        self.density += other.density;
    }

    /// The mean pressure and density, unless there was no reading.
    pub(crate) fn means(&self) -> Option<[f64; 2]> {
        (self.duration > 0.0).then(|| [self.pressure, self.density].map(|it| it / self.duration))
    }
}

impl<R: Real, const D: usize> View<'_, R, D> {
    /// One reading, which stands for this long. A gauge reads no density.
    pub(crate) fn read(&self, sensor: &Sensor<D>, duration: f64) -> Readings {
        let values = match sensor {
            Sensor::Probe(x) => self.fit(x).map(|(it, _)| [it.pressure, it.density]),
            Sensor::Gauge(x) => Some([self.gauge_pressure(x), 0.0]),
        };
        values.map_or_else(Readings::default, |[pressure, density]| Readings {
            duration,
            pressure: pressure * duration,
            density: density * duration,
        })
    }
}
