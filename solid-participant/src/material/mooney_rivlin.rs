//! Mooney and Rivlin's rubber, `W = c10 (I1 - 3) + c01 (I2 - 3)`, for strains up to about 100 %.

use super::rubber::{Distortion, Isochoric};
use super::strain::Real;

#[derive(Debug)]
pub(crate) struct MooneyRivlin {
    pub c10: f64,
    pub c01: f64,
}

impl Isochoric for MooneyRivlin {
    fn energy<T: Real>(&self, distortion: &Distortion<T>) -> T {
        distortion.first() * self.c10 + distortion.second() * self.c01
    }
}
