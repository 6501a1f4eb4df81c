//! What a case asks to have written.

use glissade_geometry::Vector;

use crate::physics::Gauge;
use crate::physics::model::Sensor;

/// What is written, and how often.
#[derive(Clone)]
pub(crate) struct Plan<const D: usize> {
    pub frame_interval: f64,
    pub row_interval: f64,
    /// When the means of the stresses on the walls begin.
    pub wall_means_from: Option<f64>,
    pub probes: Vec<Probe<D>>,
    pub gauges: Vec<(String, Gauge<D>)>,
}

#[derive(Clone)]
pub(crate) struct Probe<const D: usize> {
    pub name: String,
    pub points: Vec<Vector<D>>,
}

impl<const D: usize> Probe<D> {
    pub(crate) fn is_line(&self) -> bool {
        self.points.len() > 1
    }
}
/// A frame is written this much of the shorter interval early, where a row falls just before it. That
/// spares the flow a sliver of a step.
const EARLY: f64 = 0.01;

/// The number of whole intervals up to `time`, allowing for rounding.
fn intervals(time: f64, interval: f64) -> f64 {
    (time / interval + 1e-6).floor()
}

impl<const D: usize> Plan<D> {
    /// How many rows are due by `time`, after the first.
    pub(crate) fn rows_by(&self, time: f64) -> f64 {
        intervals(time, self.row_interval)
    }

    pub(crate) fn frames_by(&self, time: f64) -> f64 {
        intervals(
            time + EARLY * self.row_interval.min(self.frame_interval),
            self.frame_interval,
        )
    }

    pub(crate) fn point_probes(&self) -> impl Iterator<Item = &Probe<D>> {
        self.probes.iter().filter(|probe| !probe.is_line())
    }

    /// Those of the point probes, then those of the gauges.
    pub(crate) fn sensors(&self) -> Vec<Sensor<D>> {
        let probes = self
            .point_probes()
            .map(|probe| Sensor::Probe(probe.points[0]));
        probes
            .chain(self.gauges.iter().map(|(_, gauge)| Sensor::Gauge(gauge.at)))
            .collect()
    }
}
