//! Where a case asks for finer particles.

use glissade_geometry::Vector;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Zone<const D: usize> {
    /// How often the domain's spacing is halved in it.
    pub level: u32,
    pub place: Place<D>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Place<const D: usize> {
    /// Its lowest and highest corners.
    Box([Vector<D>; 2]),
    /// It follows these walls as they move.
    NearWalls { walls: Vec<usize>, distance: f64 },
}

/// The offset of one of the 2ᴰ halves of a particle, whose own lattice has this `pitch`.
#[inline]
pub(crate) fn child_offset<const D: usize>(pitch: &Vector<D>, child: usize) -> Vector<D> {
    Vector::from_fn(|a, _| pitch[a] * if child >> a & 1 == 1 { 0.5 } else { -0.5 })
}
