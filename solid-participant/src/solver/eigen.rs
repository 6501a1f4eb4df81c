//! The lowest modes of `K x = lambda M x`, by the block Lanczos method on `(K + shift M)^-1 M`, with
//! every vector orthogonalised against all earlier ones.

use nalgebra::DMatrix;

use crate::math::{Vector, add_scaled, dot, zeros};

/// A block finds up to as many equal frequencies as it has vectors. Two free bodies have twelve.
const LARGEST_BLOCK: usize = 12;
/// The residual of a mode, relative to its eigenvalue, whose own error is about the square of this.
const TOLERANCE: f64 = 1e-8;
/// What is left of a vector after orthogonalisation is rounding error below this share.
const DEPENDENT: f64 = 1e-12;
/// The basis may grow to this many vectors for each mode, and for each vector of a block.
const MOST_VECTORS: usize = 12;

pub(super) type Shape<const D: usize> = Vec<Vector<D>>;

/// The matrices, as what they do to a field.
pub(super) trait Pencil<const D: usize> {
    fn nodes(&self) -> usize;
    fn mass_times(&self, field: &[Vector<D>]) -> Shape<D>;
    /// `(K + shift M)^-1 forces`
    fn solve(&mut self, forces: &[Vector<D>]) -> Shape<D>;
}

/// A number from -1 to 1 that looks random, and is the same for the same seed.
pub(crate) fn noise(seed: usize) -> f64 {
    let mixed = (seed as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    let mixed = (mixed ^ (mixed >> 31)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    (mixed >> 11) as f64 / (1u64 << 52) as f64 - 1.0
}

/// Vectors that are orthonormal in the mass, each with its product with the mass, and with the
/// operator applied to it.
#[derive(Default)]
struct Basis<const D: usize> {
    vectors: Vec<Shape<D>>,
    momenta: Vec<Shape<D>>,
    images: Vec<Shape<D>>,
    /// The lower triangle of the operator in this basis.
    projected: Vec<Vec<f64>>,
}

impl<const D: usize> Basis<D> {
    fn extend(&mut self, pencil: &mut impl Pencil<D>, mut vector: Shape<D>) {
        let before = dot(&vector, &pencil.mass_times(&vector));
        for _ in 0..2 {
            for (other, momentum) in self.vectors.iter().zip(&self.momenta) {
                let overlap = dot(&vector, momentum);
                add_scaled(&mut vector, -overlap, other);
            }
        }
        let mut momentum = pencil.mass_times(&vector);
        let square = dot(&vector, &momentum);
        if square > DEPENDENT * DEPENDENT * before {
            vector
                .iter_mut()
                .chain(&mut momentum)
                .for_each(|it| *it /= square.sqrt());
            let image = pencil.solve(&momentum);
            self.vectors.push(vector);
            self.momenta.push(momentum);
            self.projected
                .push(self.momenta.iter().map(|it| dot(it, &image)).collect());
            self.images.push(image);
        }
    }
}

fn combine<const D: usize>(fields: &[Shape<D>], weights: &[f64]) -> Shape<D> {
    let mut sum = zeros(fields[0].len());
    (fields.iter().zip(weights)).for_each(|(field, &weight)| add_scaled(&mut sum, weight, field));
    sum
}

/// Up to `count` values of `lambda + shift`, each with its mode of unit modal mass. They are fewer if
/// the body has no more. `None` if they do not converge.
pub(super) fn lowest<const D: usize>(
    pencil: &mut impl Pencil<D>,
    count: usize,
) -> Option<Vec<(f64, Shape<D>)>> {
    let (nodes, width, mut basis) = (pencil.nodes(), count.min(LARGEST_BLOCK), Basis::default());
    for k in 0..width {
        let entry = |n: usize| Vector::from_fn(|i, _| noise((k * nodes + n) * D + i));
        let forces = pencil.mass_times(&(0..nodes).map(entry).collect::<Vec<_>>());
        let start = pencil.solve(&forces);
        basis.extend(pencil, start);
    }
    let mut block = 0..basis.vectors.len();
    while basis.vectors.len() < MOST_VECTORS * (count + LARGEST_BLOCK) {
        for k in block.clone() {
            basis.extend(pencil, basis.images[k].clone());
        }
        block = block.end..basis.vectors.len();
        let size = basis.vectors.len();
        if size == 0 {
            return Some(Vec::new());
        } else if size < count && !block.is_empty() {
            continue;
        }
        let eigen = DMatrix::from_fn(size, size, |i, j| basis.projected[i.max(j)][i.min(j)])
            .symmetric_eigen();
        let mut order: Vec<usize> = (0..size).collect();
        order.sort_by(|&a, &b| {
            eigen.eigenvalues[b]
                .abs()
                .total_cmp(&eigen.eigenvalues[a].abs())
        });
        // A rigid motion dwarfs the other values, and its rounding error is in all of them.
        let rounding = DEPENDENT * eigen.eigenvalues.amax();
        order.retain(|&k| eigen.eigenvalues[k].abs() > rounding);
        order.truncate(count);
        let mode = |&k: &usize| {
            let (value, weights) = (eigen.eigenvalues[k], eigen.eigenvectors.column(k));
            // The image is free of any part without mass, which the vectors may have gathered.
            let mut shape = combine(&basis.images, weights.as_slice());
            let mut miss = combine(&basis.vectors, (weights * -value).as_slice());
            add_scaled(&mut miss, 1.0, &shape);
            let error = dot(&miss, &pencil.mass_times(&miss)).abs().sqrt();
            let scale = dot(&shape, &pencil.mass_times(&shape)).sqrt();
            shape.iter_mut().for_each(|it| *it /= scale);
            (block.is_empty() || error < TOLERANCE * value.abs() + rounding)
                .then_some((value.recip(), shape))
        };
        if let Some(mut modes) = order.iter().rev().map(mode).collect::<Option<Vec<_>>>() {
            modes.sort_by(|a, b| a.0.total_cmp(&b.0));
            return Some(modes);
        }
    }
    None
}
