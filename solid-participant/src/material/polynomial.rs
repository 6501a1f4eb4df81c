//! Rivlin's series, `W = sum c_ij (I1 - 3)^i (I2 - 3)^j`.

use super::rubber::{Distortion, Isochoric};
use super::strain::Real;

/// The coefficients by rising degree, and within a degree by rising `j`: c10, c01, c20, c11, ...
#[derive(Debug)]
pub(crate) struct Polynomial(pub Vec<f64>);

impl Isochoric for Polynomial {
    fn energy<T: Real>(&self, distortion: &Distortion<T>) -> T {
        let (first, second) = (distortion.first(), distortion.second());
        let powers = (1..).flat_map(|degree| (0..=degree).map(move |j| (degree - j, j)));
        let term = |(&c, (i, j)): (&f64, (usize, usize))| {
            let factors = std::iter::repeat_n(first, i).chain(std::iter::repeat_n(second, j));
            factors.product::<T>() * c
        };
        self.0.iter().zip(powers).map(term).sum()
    }
}
