//! A contraction along fibres, as of muscle: the second Piola-Kirchhoff stress gains `T a (x) a`
//! for each direction `a`. It derives from `T a . E . a`, which counts as strain energy.

use nalgebra::Vector3;

use super::Voigt;
use super::strain::symmetric_part;
use crate::field::Field;

#[derive(Clone)]
pub(crate) struct Active {
    /// `T`, which pulls where it is positive.
    pub tension: Field,
    /// The sum of `a (x) a`, as a stress.
    pub pattern: Voigt,
}

impl Active {
    /// `directions` are unit vectors in the material's axes.
    pub(crate) fn new(tension: Field, directions: &[Vector3<f64>]) -> Self {
        let dyads = directions.iter().map(|a| a * a.transpose()).sum();
        let mut pattern = symmetric_part(&dyads);
        pattern.fixed_rows_mut::<3>(3).scale_mut(0.5);
        Self { tension, pattern }
    }
}
