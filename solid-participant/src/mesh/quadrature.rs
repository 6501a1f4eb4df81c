//! Integration rules, with the shape functions tabulated at their points.

use std::sync::OnceLock;

use super::shape::{SHAPE_COUNT, Shape};
use crate::math::Point;

/// Gauss points along each axis of a line, quadrilateral or hexahedron. On a triangle or
/// tetrahedron, `One` is the centroid, `Two` the symmetric rule of degree two, and the others are
/// Gauss rules on a collapsed square or cube. A wedge has 1 by 2, 3 by 2, 3 by 3 and 16 by 4 points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Rule {
    One,
    Two,
    Three,
    Four,
}

/// One integration point of a reference cell.
#[derive(Clone)]
pub(crate) struct Sample {
    pub xi: Point,
    pub weight: f64,
    pub values: Vec<f64>,
    pub derivatives: Vec<Point>,
}

impl Sample {
    /// The shape functions at any point, which has no weight.
    pub(crate) fn at(shape: Shape, xi: Point) -> Self {
        Self {
            xi,
            weight: 0.0,
            values: shape.values(&xi),
            derivatives: shape.derivatives(&xi),
        }
    }
}

impl Rule {
    /// Positions and weights on [-1, 1].
    pub(crate) fn gauss(self) -> Vec<(f64, f64)> {
        let pair = |x: f64, w: f64| [(-x, w), (x, w)];
        match self {
            Self::One => vec![(0.0, 2.0)],
            Self::Two => pair(3f64.sqrt().recip(), 1.0).into(),
            Self::Three => [&pair(0.6f64.sqrt(), 5.0 / 9.0)[..], &[(0.0, 8.0 / 9.0)]].concat(),
            Self::Four => {
                let x = |sign: f64| ((3.0 + sign * 2.0 * 1.2f64.sqrt()) / 7.0).sqrt();
                let w = |sign: f64| (18.0 - sign * 30f64.sqrt()) / 36.0;
                [pair(x(1.0), w(1.0)), pair(x(-1.0), w(-1.0))].concat()
            }
        }
    }

    pub(crate) fn on(self, shape: Shape) -> &'static [Sample] {
        static ALL: [[OnceLock<Vec<Sample>>; 4]; SHAPE_COUNT] =
            [const { [const { OnceLock::new() }; 4] }; SHAPE_COUNT];
        ALL[shape.index()][self as usize].get_or_init(|| {
            let d = shape.dimension();
            let points = if shape.is_simplex() {
                self.simplex(shape)
            } else if shape.is_wedge() {
                self.wedge()
            } else {
                self.cube(d)
            };
            let sample = |(xi, weight)| Sample {
                weight,
                ..Sample::at(shape, xi)
            };
            points.into_iter().map(sample).collect()
        })
    }

    fn wedge(self) -> Vec<(Point, f64)> {
        let (triangle, along) = match self {
            Self::One => (Self::One, Self::Two),
            Self::Three => (Self::Two, Self::Three),
            _ => (self, self),
        };
        let column = |([r, s, _], weight): (Point, f64)| {
            (along.gauss().into_iter()).map(move |(t, w)| ([r, s, t], weight * w))
        };
        triangle
            .simplex(Shape::TRI3)
            .into_iter()
            .flat_map(column)
            .collect()
    }

    fn cube(self, dimension: usize) -> Vec<(Point, f64)> {
        (0..dimension).fold(vec![([0.0; 3], 1.0)], |points, axis| {
            let along = |(mut xi, weight): (Point, f64)| {
                self.gauss().into_iter().map(move |(x, w)| {
                    xi[axis] = x;
                    (xi, weight * w)
                })
            };
            points.into_iter().flat_map(along).collect()
        })
    }

    fn simplex(self, shape: Shape) -> Vec<(Point, f64)> {
        let (d, centre) = (shape.dimension(), shape.centre());
        let volume = if d == 2 { 1.0 / 2.0 } else { 1.0 / 6.0 };
        match self {
            Self::One => vec![(centre, volume)],
            Self::Two => {
                let reach = ((d + 2) as f64).sqrt().recip();
                let towards = |corner: &Point| {
                    let xi = std::array::from_fn(|i| centre[i] + reach * (corner[i] - centre[i]));
                    (xi, volume / (d + 1) as f64)
                };
                shape.linear().nodes().iter().map(towards).collect()
            }
            Self::Three | Self::Four => {
                let collapse = |(mut xi, mut weight): (Point, f64)| {
                    let mut rest = 1.0;
                    for x in &mut xi[..d] {
                        weight *= rest / 2.0;
                        *x = rest * (*x + 1.0) / 2.0;
                        rest -= *x;
                    }
                    (xi, weight)
                };
                self.cube(d).into_iter().map(collapse).collect()
            }
        }
    }
}
