//! Reference cells and their shape functions.
//!
//! Nodes and sides are numbered as in Abaqus and CalculiX, whose node order VTK shares. A shape is
//! given by its nodes and a set of monomials; its functions follow from inverting their
//! Vandermonde matrix.

use std::sync::OnceLock;

use glissade_formats::CellKind;
use nalgebra::{DMatrix, DVector};

use crate::math::Point;

/// A kind of cell with its number of nodes, which tells the orders of a wedge apart.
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

#[rustfmt::skip]
const WEDGE: [Point; 18] = [
    [0., 0., -1.], [1., 0., -1.], [0., 1., -1.], [0., 0., 1.], [1., 0., 1.], [0., 1., 1.],
    [0.5, 0., -1.], [0.5, 0.5, -1.], [0., 0.5, -1.], [0.5, 0., 1.], [0.5, 0.5, 1.], [0., 0.5, 1.],
    [0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0.5, 0., 0.], [0.5, 0.5, 0.], [0., 0.5, 0.],
];

/// What is derived once for each shape.
struct Derived {
    exponents: Vec<[i32; 3]>,
    /// Row `a` holds the coefficients of shape function `a` in the monomials.
    coefficients: DMatrix<f64>,
    sides: Vec<Vec<usize>>,
    /// The nodes in mirrored order, and in their own.
    orders: [Vec<usize>; 2],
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

    pub(crate) const WEDGE6: Self = Self::plain(CellKind::Prism6);
    pub(crate) const WEDGE15: Self = Self {
        count: 15,
        ..Self::WEDGE6
    };
    pub(crate) const WEDGE18: Self = Self {
        count: 18,
        ..Self::WEDGE6
    };

    pub(crate) const ALL: [Self; 15] = [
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
        Self::WEDGE6,
        Self::WEDGE15,
        Self::WEDGE18,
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
            Self::WEDGE6 => &WEDGE,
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

    pub(crate) fn is_wedge(self) -> bool {
        self.linear() == Self::WEDGE6
    }

    /// How many of the first reference axes span a simplex. The others run from -1 to 1.
    fn simplex_axes(self) -> usize {
        match self.linear() {
            Self::TRI3 | Self::WEDGE6 => 2,
            Self::TET4 => 3,
            _ => 0,
        }
    }

    pub(crate) fn degree(self) -> usize {
        if self == self.linear() { 1 } else { 2 }
    }

    pub(crate) fn centre(self) -> Point {
        let d = self.simplex_axes();
        std::array::from_fn(|i| if i < d { 1.0 / (d + 1) as f64 } else { 0.0 })
    }

    /// How far outside the reference cell `xi` lies; not positive for a point inside.
    pub(crate) fn excess(self, xi: &Point) -> f64 {
        let (simplex, cube) = xi[..self.dimension()].split_at(self.simplex_axes());
        let beyond = simplex.iter().map(|x| -x);
        (beyond.chain(cube.iter().map(|x| x.abs() - 1.0)))
            .fold(simplex.iter().sum::<f64>() - 1.0, f64::max)
    }

    /// The shape of a side of a plane or solid cell.
    pub(crate) fn side_shape(self, side: usize) -> Self {
        match (self.side_corners()[side].len(), self.degree()) {
            (2, 1) => Self::LINE2,
            (2, _) => Self::LINE3,
            (3, 1) => Self::TRI3,
            (3, _) => Self::TRI6,
            (_, 1) => Self::QUAD4,
            _ if self.is_serendipity() => Self::QUAD8,
            _ => Self::QUAD9,
        }
    }

    fn is_serendipity(self) -> bool {
        matches!(self, Self::QUAD8 | Self::HEX20 | Self::WEDGE15)
    }

    /// The nodes in the order that turns the cell inside out, and in their own.
    pub(crate) fn orders(self) -> &'static [Vec<usize>; 2] {
        &self.derived().orders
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
            Self::WEDGE6 => &[
                &[0, 2, 1],
                &[3, 4, 5],
                &[0, 1, 4, 3],
                &[1, 2, 5, 4],
                &[2, 0, 3, 5],
            ],
            _ => &[],
        }
    }

    fn exponents(self) -> Vec<[i32; 3]> {
        let degree = self.degree() as i32;
        let upto = |axis| if axis < self.dimension() { degree } else { 0 };
        // A serendipity shape is quadratic along one axis at a time; a wedge's triangle counts as one.
        let squares = |e: &[i32; 3]| match self.is_wedge() {
            true => usize::from(e[0] + e[1] == 2) + usize::from(e[2] == 2),
            false => e.iter().filter(|&&power| power == 2).count(),
        };
        (0..=upto(0))
            .flat_map(|i| (0..=upto(1)).map(move |j| (i, j)))
            .flat_map(|(i, j)| (0..=upto(2)).map(move |k| [i, j, k]))
            .filter(|e| e[..self.simplex_axes()].iter().sum::<i32>() <= degree)
            .filter(|e| !self.is_serendipity() || squares(e) <= 1)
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
            let side = |(side, corners): (usize, &&[usize])| {
                let shape = self.side_shape(side);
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
            let mirror = |&[r, s, t]: &Point| match self.dimension() {
                1 => self.node_at(&[-r, s, t]),
                _ => self.node_at(&[s, r, t]),
            };
            Derived {
                orders: [nodes.iter().filter_map(mirror).collect(), (0..n).collect()],
                exponents,
                // Every coefficient is a multiple of 1/8, so this removes all rounding error.
                coefficients: inverse.map(|c| (c * 8.0).round() / 8.0),
                sides: self.side_corners().iter().enumerate().map(side).collect(),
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
