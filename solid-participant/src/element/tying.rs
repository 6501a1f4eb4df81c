//! Assumed natural strains, which keep a thin shell from locking in shear and in its plane.
//!
//! The covariant strain is not evaluated where it is integrated. Single components are sampled at
//! tying points, and interpolated by a smaller set of polynomials. These are Bathe's MITC3, MITC4,
//! MITC6 and MITC9 elements, and their like for lines. `r` and `s` run along the surface, and `t`
//! through it.

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use nalgebra::{DMatrix, Matrix3, Vector3};

use crate::material::Voigt;
use crate::material::strain::{COMPONENTS, symmetric_part};
use crate::math::Point;
use crate::mesh::{Rule, Sample, Shape};

const R: Vector3<f64> = Vector3::new(1.0, 0.0, 0.0);
const S: Vector3<f64> = Vector3::new(0.0, 1.0, 0.0);
const T: Vector3<f64> = Vector3::new(0.0, 0.0, 1.0);

/// Where the strain `a . E . b` is sampled. The vectors are in reference coordinates.
pub(super) struct TyingPoint {
    pub sample: Sample,
    pub pair: [Vector3<f64>; 2],
}

pub(super) struct Tying {
    pub points: Vec<TyingPoint>,
    /// For each integration point, some tying points and the covariant strain that each one gives it.
    pub weights: Vec<Vec<(usize, Voigt)>>,
}

/// A symmetric tensor as a function of `r` and `s`.
type Polynomial = Box<dyn Fn(f64, f64) -> Matrix3<f64>>;

struct Builder {
    shape: Shape,
    points: Vec<TyingPoint>,
    basis: Vec<Polynomial>,
}

fn dyad(a: Vector3<f64>, b: Vector3<f64>) -> Matrix3<f64> {
    a * b.transpose() + b * a.transpose()
}

impl Builder {
    fn tie(&mut self, pair: [Vector3<f64>; 2], places: &[[f64; 2]]) {
        let at = |&[r, s]: &[f64; 2]| TyingPoint {
            sample: Sample::at(self.shape, [r, s, 0.0]),
            pair,
        };
        self.points.extend(places.iter().map(at));
    }

    fn span(&mut self, [a, b]: [Vector3<f64>; 2], powers: &[[i32; 2]]) {
        for &[m, n] in powers {
            self.basis
                .push(Box::new(move |r, s| dyad(a, b) * r.powi(m) * s.powi(n)));
        }
    }

    /// Ties a component on a grid, and interpolates it there.
    fn grid(&mut self, pair: [Vector3<f64>; 2], along_r: &[f64], along_s: &[f64]) {
        for (m, &r) in (0..).zip(along_r) {
            for (n, &s) in (0..).zip(along_s) {
                self.tie(pair, &[[r, s]]);
                self.span(pair, &[[m, n]]);
            }
        }
    }

    /// Adds a transverse shear that circles the first corner of a triangle, times a monomial.
    fn swirl(&mut self, [m, n]: [i32; 2]) {
        self.basis.push(Box::new(move |r, s| {
            dyad(R * s - S * r, T) * r.powi(m) * s.powi(n)
        }));
    }

    fn triangle(&mut self) {
        for pair in [[R, R], [S, S], [R, S]] {
            self.grid(pair, &[1.0 / 3.0], &[1.0 / 3.0]);
        }
        self.grid([R, T], &[0.5], &[0.0]);
        self.grid([S, T], &[0.0], &[0.5]);
        self.tie([S - R, T], &[[0.5, 0.5]]);
        self.swirl([0, 0]);
    }

    fn quadratic_triangle(&mut self) {
        let reach = 3f64.sqrt().recip();
        let (near, far) = ((1.0 - reach) / 2.0, (1.0 + reach) / 2.0);
        // Each edge, with its two Gauss points and a point inside.
        let edges = [
            (R, [[near, 0.0], [far, 0.0], [near, reach]]),
            (S, [[0.0, near], [0.0, far], [reach, near]]),
            (S - R, [[far, near], [near, far], [near, near]]),
        ];
        for (along, places) in edges {
            self.tie([along, along], &places);
            self.tie([along, T], &places[..2]);
        }
        for pair in [[R, R], [S, S], [R, S], [R, T], [S, T]] {
            self.span(pair, &[[0, 0], [1, 0], [0, 1]]);
        }
        for (along, powers) in [(R, [1, 0]), (S, [0, 1])] {
            self.tie([along, T], &[[1.0 / 3.0; 2]]);
            self.swirl(powers);
        }
    }

    fn of(shape: Shape) -> Self {
        let gauss = |rule: Rule| -> Vec<f64> { rule.gauss().iter().map(|point| point.0).collect() };
        let (one, two, three) = (gauss(Rule::One), gauss(Rule::Two), gauss(Rule::Three));
        let (low, high) = if shape.degree() == 1 {
            (&one, &two)
        } else {
            (&two, &three)
        };
        let mut builder = Self {
            shape,
            points: Vec::new(),
            basis: Vec::new(),
        };
        match shape {
            Shape::TRI3 => builder.triangle(),
            Shape::TRI6 => builder.quadratic_triangle(),
            Shape::LINE2 | Shape::LINE3 => {
                builder.grid([R, R], low, &one);
                builder.grid([R, T], low, &one);
            }
            _ => {
                let across = if shape.degree() == 1 {
                    &[-1.0, 1.0][..]
                } else {
                    high
                };
                builder.grid([R, R], low, high);
                builder.grid([S, S], high, low);
                builder.grid([R, S], &two, &two);
                builder.grid([R, T], low, across);
                builder.grid([S, T], across, low);
            }
        }
        builder
    }
}

impl Tying {
    /// That of a shell, or for a membrane the strain in the surface at each integration point itself.
    pub(super) fn of(shape: Shape, rule: Rule, is_membrane: bool) -> Arc<Self> {
        type Known = HashMap<(Shape, Rule, bool), Arc<Tying>>;
        static KNOWN: LazyLock<Mutex<Known>> = LazyLock::new(Mutex::default);
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        let build = if is_membrane {
            Self::pointwise
        } else {
            Self::assumed
        };
        let entry = known.entry((shape, rule, is_membrane));
        entry
            .or_insert_with(|| Arc::new(build(shape, rule)))
            .clone()
    }

    fn pointwise(shape: Shape, rule: Rule) -> Self {
        let (mut points, mut weights) = (Vec::new(), Vec::new());
        for sample in rule.on(shape) {
            let mut own = Vec::new();
            for (c, (i, j)) in COMPONENTS.into_iter().enumerate() {
                if j < shape.dimension() {
                    own.push((points.len(), Voigt::ith(c, if i == j { 1.0 } else { 2.0 })));
                    let pair = [i, j].map(|axis| Vector3::ith(axis, 1.0));
                    points.push(TyingPoint {
                        sample: sample.clone(),
                        pair,
                    });
                }
            }
            weights.push(own);
        }
        Self { points, weights }
    }

    fn assumed(shape: Shape, rule: Rule) -> Self {
        /// The weights are of order one, so this is rounding error.
        const NEGLIGIBLE: f64 = 1e-13;
        let Builder { points, basis, .. } = Builder::of(shape);
        let sampled = |k: usize, m: usize| {
            let TyingPoint {
                sample: Sample { xi, .. },
                pair: [a, b],
            } = &points[k];
            a.dot(&(basis[m](xi[0], xi[1]) * b))
        };
        let inverse = DMatrix::from_fn(points.len(), basis.len(), sampled)
            .try_inverse()
            .expect("the tying points determine the polynomials");
        let at = |xi: &Point| {
            let values: Vec<Voigt> = basis
                .iter()
                .map(|f| symmetric_part(&f(xi[0], xi[1])))
                .collect();
            let weight = |k: usize| -> Voigt {
                (values.iter().enumerate())
                    .map(|(m, value)| value * inverse[(m, k)])
                    .sum()
            };
            let all = (0..points.len()).map(|k| (k, weight(k)));
            all.filter(|(_, weight)| weight.amax() > NEGLIGIBLE)
                .collect()
        };
        let weights = rule.on(shape).iter().map(|sample| at(&sample.xi)).collect();
        Self { points, weights }
    }
}
