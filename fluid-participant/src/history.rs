//! The part of the coupling that restart files keep.

use glissade_geometry::Vector;
use serde::{Deserialize, Serialize};

/// What one surface remembers of earlier windows, for each node.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct SurfaceHistory<const D: usize> {
    /// The solid's displacement at the end of the last window.
    pub displacement: Vec<Vector<D>>,
    /// Its mean velocity in that window, and its acceleration before.
    pub velocity: Vec<Vector<D>>,
    pub acceleration: Vec<Vector<D>>,
    /// The impulse that the fluid has lost and the solid has not yet been given.
    #[serde(rename = "owed")]
    pub impulse_residual: Vec<Vector<D>>,
    /// The mean force in the last window. Empty before the first.
    #[serde(default)]
    pub force: Vec<Vector<D>>,
    /// The acceleration that the fluid felt in the last window.
    #[serde(default, rename = "bend")]
    pub felt_acceleration: Vec<Vector<D>>,
    /// The length of the last window. Zero before the first.
    pub length: f64,
}

impl<const D: usize> SurfaceHistory<D> {
    pub(crate) fn at_rest(nodes: usize) -> Self {
        let zeros = || vec![Vector::zeros(); nodes];
        Self {
            displacement: zeros(),
            velocity: zeros(),
            acceleration: zeros(),
            impulse_residual: zeros(),
            force: Vec::new(),
            felt_acceleration: zeros(),
            length: 0.0,
        }
    }

    /// From the middle of the last window, or from the start, to the middle of one of `length`.
    pub(crate) fn gap(&self, length: f64) -> f64 {
        0.5 * (self.length + length)
    }
}
