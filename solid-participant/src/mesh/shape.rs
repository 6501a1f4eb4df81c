//! Reference cells and their shape functions.
//!
//! Nodes and sides are numbered as in Abaqus and CalculiX, whose node order VTK shares. A shape is
//! given by its nodes and a set of monomials; its functions follow from inverting their
//! Vandermonde matrix.

use std::sync::OnceLock;

use glissade_formats::CellKind;
use nalgebra::{DMatrix, DVector};

use crate::math::Point;

/// A kind of cell with its number of nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Shape {
    pub kind: CellKind,
    count: usize,
}

pub(super) const SHAPE_COUNT: usize = Shape::ALL.len();

#[rustfmt::skip]
const LINE: [Point; 3] = [[-1., 0., 0.], [1., 0., 0.], [0., 0., 0.]];
#[rustfmt::skip]
const TRIANGLE: [Point; 6] = [
    [0., 0., 0.], [1., 0., 0.], [0., 1., 0.],
    [0.5, 0., 0.], [0.5, 0.5, 0.], [0., 0.5, 0.],
];
#[rustfmt::skip]
const QUADRILATERAL: [Point; 9] = [
    [-1., -1., 0.], [1., -1., 0.], [1., 1., 0.], [-1., 1., 0.],
    [0., -1., 0.], [1., 0., 0.], [0., 1., 0.], [-1., 0., 0.], [0., 0., 0.],
];
#[rustfmt::skip]
const TETRAHEDRON: [Point; 10] = [
    [0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.],
    [0.5, 0., 0.], [0.5, 0.5, 0.], [0., 0.5, 0.], [0., 0., 0.5], [0.5, 0., 0.5], [0., 0.5, 0.5],
];
#[rustfmt::skip]
const HEXAHEDRON: [Point; 27] = [
    [-1., -1., -1.], [1., -1., -1.], [1., 1., -1.], [-1., 1., -1.],
    [-1., -1., 1.], [1., -1., 1.], [1., 1., 1.], [-1., 1., 1.],
    [0., -1., -1.], [1., 0., -1.], [0., 1., -1.], [-1., 0., -1.],
    [0., -1., 1.], [1., 0., 1.], [0., 1., 1.], [-1., 0., 1.],
    [-1., -1., 0.], [1., -1., 0.], [1., 1., 0.], [-1., 1., 0.],
    [-1., 0., 0.], [1., 0., 0.], [0., -1., 0.], [0., 1., 0.], [0., 0., -1.], [0., 0., 1.],
    [0., 0., 0.],
];

/// What is derived once for each shape.
struct Derived {
    exponents: Vec<[i32; 3]>,
    /// Row `a` holds the coefficients of shape function `a` in the monomials.
    coefficients: DMatrix<f64>,
    sides: Vec<Vec<usize>>,
}

impl Shape {
    pub(crate) const LINE2: Self = Self::plain(CellKind::Line2);
    pub(crate) const LINE3: Self = Self::plain(CellKind::Line3);
    pub(crate) const TRI3: Self = Self::plain(CellKind::Tri3);
    pub(crate) const TRI6: Self = Self::plain(CellKind::Tri6);
    pub(crate) const QUAD4: Self = Self::plain(CellKind::Quad4);
    pub(crate) const QUAD8: Self = Self::plain(CellKind::Quad8);
    pub(crate) const QUAD9: Self = Self::plain(CellKind::Quad9);
    pub(crate) const TET4: Self = Self::plain(CellKind::Tet4);
    pub(crate) const TET10: Self = Self::plain(CellKind::Tet10);
    pub(crate) const HEX8: Self = Self::plain(CellKind::Hex8);
    pub(crate) const HEX20: Self = Self::plain(CellKind::Hex20);
    pub(crate) const HEX27: Self = Self::plain(CellKind::Hex27);

    pub(crate) const ALL: [Self; 12] = [
        Self::LINE2,
        Self::LINE3,
        Self::TRI3,
        Self::TRI6,
        Self::QUAD4,
        Self::QUAD8,
        Self::QUAD9,
        Self::TET4,
        Self::TET10,
        Self::HEX8,
        Self::HEX20,
        Self::HEX27,
    ];

    const fn plain(kind: CellKind) -> Self {
        Self {
            kind,
            count: kind.nodes(),
        }
    }

    /// The shape of a cell in a mesh file, if the solid has it.
    pub(crate) fn of(kind: CellKind, count: usize) -> Option<Self> {
        Some(Self { kind, count }).filter(|shape| Self::ALL.contains(shape))
    }

    /// Its place in [`Self::ALL`].
    pub(super) fn index(self) -> usize {
        Self::ALL.iter().take_while(|&&other| other != self).count()
    }

    /// The reference coordinates of the nodes, corners first.
    pub(crate) fn nodes(self) -> &'static [Point] {
        let all: &[Point] = match self.linear() {
            Self::LINE2 => &LINE,
            Self::TRI3 => &TRIANGLE,
            Self::QUAD4 => &QUADRILATERAL,
            Self::TET4 => &TETRAHEDRON,
            _ => &HEXAHEDRON,
        };
        &all[..self.count]
    }

    /// The shape made of the corners alone.
    pub(crate) fn linear(self) -> Self {
        Self::plain(self.kind.linear())
    }

    pub(crate) fn dimension(self) -> usize {
        self.kind.dimension()
    }

    pub(crate) fn is_simplex(self) -> bool {
        matches!(self.linear(), Self::TRI3 | Self::TET4)
    }

    pub(crate) fn degree(self) -> usize {
        if self == self.linear() { 1 } else { 2 }
    }

    pub(crate) fn centre(self) -> Point {
        let d = self.dimension();
        let inside = if self.is_simplex() {
            1.0 / (d + 1) as f64
        } else {
            0.0
        };
        std::array::from_fn(|i| if i < d { inside } else { 0.0 })
    }

    /// How far outside the reference cell `xi` lies; not positive for a point inside.
    pub(crate) fn excess(self, xi: &Point) -> f64 {
        let xi = &xi[..self.dimension()];
        if self.is_simplex() {
            xi.iter()
                .fold(xi.iter().sum::<f64>() - 1.0, |most, x| most.max(-x))
        } else {
            xi.iter().fold(-1.0, |most, x| most.max(x.abs() - 1.0))
        }
    }

    /// The shape of the sides of a plane or solid cell.
    pub(crate) fn side_shape(self) -> Self {
        match self {
            Self::LINE2 | Self::TRI3 | Self::QUAD4 => Self::LINE2,
            Self::LINE3 | Self::TRI6 | Self::QUAD8 | Self::QUAD9 => Self::LINE3,
            Self::TET4 => Self::TRI3,
            Self::TET10 => Self::TRI6,
            Self::HEX8 => Self::QUAD4,
            Self::HEX20 => Self::QUAD8,
            _ => Self::QUAD9,
        }
    }

    /// The nodes of each side, ordered so that its normal points out of the cell.
    pub(crate) fn sides(self) -> &'static [Vec<usize>] {
        &self.derived().sides
    }

    /// The shape functions at `xi`.
    pub(crate) fn values(self, xi: &Point) -> Vec<f64> {
        let derived = self.derived();
        let monomials = derived.exponents.iter().map(|e| monomial(e, xi));
        let monomials = DVector::from_iterator(derived.exponents.len(), monomials);
        (&derived.coefficients * monomials).data.into()
    }

    /// The derivatives of the shape functions with respect to `xi`.
    pub(crate) fn derivatives(self, xi: &Point) -> Vec<Point> {
        let derived = self.derived();
        let mut result = vec![[0.0; 3]; derived.exponents.len()];
        for (m, exponents) in derived.exponents.iter().enumerate() {
            for axis in (0..3).filter(|&axis| exponents[axis] > 0) {
                let mut lowered = *exponents;
                lowered[axis] -= 1;
                let slope = f64::from(exponents[axis]) * monomial(&lowered, xi);
                for (a, derivative) in result.iter_mut().enumerate() {
                    derivative[axis] += derived.coefficients[(a, m)] * slope;
                }
            }
        }
        result
    }

    /// The node at the reference position `xi`, if there is one.
    pub(crate) fn node_at(self, xi: &Point) -> Option<usize> {
        self.nodes().iter().position(|node| node == xi)
    }

    fn side_corners(self) -> &'static [&'static [usize]] {
        match self.linear() {
            Self::TRI3 => &[&[0, 1], &[1, 2], &[2, 0]],
            Self::QUAD4 => &[&[0, 1], &[1, 2], &[2, 3], &[3, 0]],
            Self::TET4 => &[&[0, 2, 1], &[0, 1, 3], &[1, 2, 3], &[2, 0, 3]],
            Self::HEX8 => &[
                &[0, 3, 2, 1],
                &[4, 5, 6, 7],
                &[0, 1, 5, 4],
                &[1, 2, 6, 5],
                &[2, 3, 7, 6],
                &[3, 0, 4, 7],
            ],
            _ => &[],
        }
    }

    fn exponents(self) -> Vec<[i32; 3]> {
        let degree = self.degree() as i32;
        let upto = |axis| if axis < self.dimension() { degree } else { 0 };
        let serendipity = matches!(self, Self::QUAD8 | Self::HEX20);
        (0..=upto(0))
            .flat_map(|i| (0..=upto(1)).map(move |j| (i, j)))
            .flat_map(|(i, j)| (0..=upto(2)).map(move |k| [i, j, k]))
            .filter(|e| !self.is_simplex() || e.iter().sum::<i32>() <= degree)
            .filter(|e| !serendipity || e.iter().filter(|&&power| power == 2).count() <= 1)
            .collect()
    }

    fn derived(self) -> &'static Derived {
        static ALL: [OnceLock<Derived>; SHAPE_COUNT] = [const { OnceLock::new() }; SHAPE_COUNT];
        ALL[self.index()].get_or_init(|| {
            let (nodes, exponents) = (self.nodes(), self.exponents());
            let n = nodes.len();
            let inverse = DMatrix::from_fn(n, n, |m, a| monomial(&exponents[m], &nodes[a]))
                .try_inverse()
                .expect("the nodes of a shape determine its polynomials");
            let side = |corners: &&[usize]| {
                let shape = self.side_shape();
                let within_cell = |xi| {
                    let weights = shape.linear().values(xi);
                    interpolate(&weights, corners.iter().map(|&c| nodes[c]))
                };
                (shape
                    .nodes()
                    .iter()
                    .filter_map(|xi| self.node_at(&within_cell(xi))))
                .collect()
            };
            Derived {
                exponents,
                // Every coefficient is a multiple of 1/8, so this removes all rounding error.
                coefficients: inverse.map(|c| (c * 8.0).round() / 8.0),
                sides: self.side_corners().iter().map(side).collect(),
            }
        })
    }
}

fn monomial(exponents: &[i32; 3], xi: &Point) -> f64 {
    (0..3).map(|i| xi[i].powi(exponents[i])).product()
}

/// The weighted sum of some points.
pub(crate) fn interpolate(weights: &[f64], points: impl IntoIterator<Item = Point>) -> Point {
    (weights.iter().zip(points)).fold([0.0; 3], |sum, (w, p)| {
        std::array::from_fn(|i| sum[i] + w * p[i])
    })
}
