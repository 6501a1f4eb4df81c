//! A quantity that the fluid carries along, such as a dye or a temperature.

use super::model::Profile;

/// The most scalars in one flow.
pub(crate) const MOST_SCALARS: usize = 4;

/// It obeys dc/dt = κ ∇²c + s − k c.
#[derive(Clone)]
pub(crate) struct Scalar<const D: usize> {
    pub name: String,
    /// κ.
    pub diffusivity: f64,
    pub initial: Profile<f64, D>,
    /// s.
    pub source: Option<Profile<f64, D>>,
    /// k.
    pub decay: f64,
    /// Its value on each wall. None passes through a wall that has none.
    pub on_walls: Vec<Option<Profile<f64, D>>>,
    /// The same behind each opening. Without one, fluid keeps its value there.
    pub at_openings: Vec<Option<Profile<f64, D>>>,
}
