//! What a case asks to have written.

use glissade_geometry::Vector;

use crate::physics::Gauge;

/// What is written, and how often.
#[derive(Clone)]
pub(crate) struct Plan<const D: usize> {
    pub frame_interval: f64,
    pub row_interval: f64,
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
