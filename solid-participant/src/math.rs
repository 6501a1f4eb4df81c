//! Small tensors, and fields of one vector per node.

use nalgebra::{SMatrix, SVector};

pub(crate) type Vector<const D: usize> = SVector<f64, D>;
pub(crate) type Matrix<const D: usize> = SMatrix<f64, D, D>;

/// A position in space. Plane models leave z at zero.
pub(crate) type Point = [f64; 3];

pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];

#[inline(always)]
pub(crate) fn determinant<const D: usize>(m: &Matrix<D>) -> f64 {
    if D == 2 {
        m[(0, 0)] * m[(1, 1)] - m[(0, 1)] * m[(1, 0)]
    } else {
        m[(0, 0)] * (m[(1, 1)] * m[(2, 2)] - m[(1, 2)] * m[(2, 1)])
            - m[(0, 1)] * (m[(1, 0)] * m[(2, 2)] - m[(1, 2)] * m[(2, 0)])
            + m[(0, 2)] * (m[(1, 0)] * m[(2, 1)] - m[(1, 1)] * m[(2, 0)])
    }
}

/// The inverse, or NaN throughout for a singular matrix.
pub(crate) fn inverse<const D: usize>(m: &Matrix<D>) -> Matrix<D> {
    m.try_inverse().unwrap_or_else(|| Matrix::repeat(f64::NAN))
}

/// The first `D` coordinates of a point.
pub(crate) fn narrow<const D: usize>(point: &Point) -> Vector<D> {
    Vector::from_fn(|i, _| point[i])
}

/// The first `D` rows and columns of a tensor.
pub(crate) fn corner<const D: usize>(tensor: &Matrix<3>) -> Matrix<D> {
    Matrix::from_fn(|i, j| tensor[(i, j)])
}

/// A vector padded with zeros to three components.
pub(crate) fn widen<const D: usize>(vector: &Vector<D>) -> Point {
    std::array::from_fn(|i| if i < D { vector[i] } else { 0.0 })
}

pub(crate) fn zeros<const D: usize>(nodes: usize) -> Vec<Vector<D>> {
    vec![Vector::zeros(); nodes]
}

pub(crate) fn dot<const D: usize>(a: &[Vector<D>], b: &[Vector<D>]) -> f64 {
    let products = a.iter().zip(b).map(|(a, b)| a.component_mul(b));
    products.fold(Vector::<D>::zeros(), |sum, p| sum + p).sum()
}

/// The Euclidean norm over all nodes. NaN in any component gives NaN.
pub(crate) fn norm<const D: usize>(a: &[Vector<D>]) -> f64 {
    dot(a, a).sqrt()
}

/// The Euclidean norm of `a - b`.
pub(crate) fn distance<const D: usize>(a: &[Vector<D>], b: &[Vector<D>]) -> f64 {
    let squares = a
        .iter()
        .zip(b)
        .map(|(a, b)| (a - b).component_mul(&(a - b)));
    squares
        .fold(Vector::<D>::zeros(), |sum, p| sum + p)
        .sum()
        .sqrt()
}

/// `y += factor x`
pub(crate) fn add_scaled<const D: usize>(y: &mut [Vector<D>], factor: f64, x: &[Vector<D>]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y += x * factor;
    }
}

/// The lowest and highest coordinates of some points.
pub(crate) fn bounds(points: impl IntoIterator<Item = Point>) -> (Point, Point) {
    let empty = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
    points.into_iter().fold(empty, |(low, high), p| {
        (
            std::array::from_fn(|i| low[i].min(p[i])),
            std::array::from_fn(|i| high[i].max(p[i])),
        )
    })
}

/// The distance between two points.
pub(crate) fn separation(a: &Point, b: &Point) -> f64 {
    (narrow::<3>(a) - narrow::<3>(b)).norm()
}
