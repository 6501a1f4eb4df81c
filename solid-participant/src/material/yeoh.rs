//! Yeoh's rubber, `W = sum c_i0 (I1 - 3)^i` for `i` up to 3, which stiffens at large strain.

use super::rubber::{Distortion, Isochoric};
use super::strain::Real;

/// `c10`, `c20` and `c30`.
#[derive(Debug)]
pub(crate) struct Yeoh(pub [f64; 3]);

impl Isochoric for Yeoh {
    fn energy<T: Real>(&self, distortion: &Distortion<T>) -> T {
        let (x, [c10, c20, c30]) = (distortion.first(), self.0);
        x * (x * (x * c30 + c20) + c10)
    }
}
