//! Stiff springs on directors: they keep the length of one, or the angle between two at a fold.

use nalgebra::{Matrix2, Vector3};

use super::{Element, Motion, add_lower, add_rayleigh};
use crate::math::{Matrix, Vector, narrow};

/// The energy `stiffness e^2 / 2`, where `e` is the change of `sum form_ab n_a . n_b / 2`, and `n_a`
/// is a director over its undeformed length.
#[derive(Clone, Debug)]
pub(crate) struct Joint {
    nodes: Vec<usize>,
    directors: Vec<Vector3<f64>>,
    form: Matrix2<f64>,
    stiffness: f64,
    small_strain: bool,
}

impl Joint {
    /// Resists a change of length. `director` is the undeformed one of `node`.
    pub(crate) fn length(node: usize, director: Vector3<f64>, stiffness: f64) -> Self {
        Self {
            nodes: vec![node],
            directors: vec![director],
            form: Matrix2::identity(),
            stiffness,
            small_strain: false,
        }
    }

    /// Together these let two directors turn and stretch as one, like CalculiX's knots.
    pub(crate) fn fold(
        nodes: [usize; 2],
        directors: [Vector3<f64>; 2],
        stiffness: f64,
    ) -> [Self; 2] {
        let cosine = directors[0].normalize().dot(&directors[1].normalize());
        let angle = Matrix2::new(-cosine, 1.0, 1.0, -cosine) / (1.0 - cosine * cosine).sqrt();
        [angle, Matrix2::new(1.0, 0.0, 0.0, -1.0)].map(|form| Self {
            nodes: nodes.into(),
            directors: directors.into(),
            form,
            stiffness,
            small_strain: false,
        })
    }

    /// The same joint for a shell whose displacements are taken as small, or not.
    pub(crate) fn with_small_strain(self, small_strain: bool) -> Self {
        Self {
            small_strain,
            ..self
        }
    }

    fn share<const D: usize>(&self, motion: &Motion<D>) -> f64 {
        f64::from(u8::from(motion.nonlinear && !self.small_strain))
    }

    /// The second derivative of `e`.
    fn curvature(&self, a: usize, b: usize) -> f64 {
        self.form[(a, b)] / (self.directors[a].norm() * self.directors[b].norm())
    }

    /// `e` and its first derivatives.
    fn strain<const D: usize>(&self, motion: &Motion<D>) -> (f64, [Vector<D>; 2]) {
        let (share, mut strain, mut slopes) = (self.share(motion), 0.0, [Vector::zeros(); 2]);
        for (a, &row) in self.nodes.iter().enumerate() {
            for (b, &column) in self.nodes.iter().enumerate() {
                let undeformed = narrow::<D>(&self.directors[b].into()) * self.curvature(a, b);
                let change = motion.displacement[column] * (share * self.curvature(a, b));
                strain += motion.displacement[row].dot(&(undeformed + change / 2.0));
                slopes[a] += undeformed + change;
            }
        }
        (strain, slopes)
    }
}

impl<const D: usize> Element<D> for Joint {
    fn nodes(&self) -> &[usize] {
        &self.nodes
    }

    fn energy(&self, motion: &Motion<D>) -> f64 {
        self.stiffness * self.strain(motion).0.powi(2) / 2.0
    }

    fn forces(&self, motion: &Motion<D>, forces: &mut [Vector<D>]) -> bool {
        let (strain, slopes) = self.strain(motion);
        for (force, slope) in forces.iter_mut().zip(slopes) {
            *force = slope * (self.stiffness * strain);
        }
        add_rayleigh(self, motion, forces);
        true
    }

    fn stiffness(&self, motion: &Motion<D>, blocks: &mut [Matrix<D>]) {
        let ((strain, slopes), share) = (self.strain(motion), self.share(motion));
        blocks.fill(Matrix::zeros());
        add_lower(blocks, self.nodes.len(), |a, b| {
            let geometric = Matrix::from_diagonal_element(share * strain * self.curvature(a, b));
            (slopes[a] * slopes[b].transpose() + geometric) * self.stiffness
        });
    }
}
