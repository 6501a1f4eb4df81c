//! The consistent tangent of an element.

use super::{ClosedForm, MAX_NODES};
use crate::element::{Motion, add_lower, pair};
use crate::math::{Matrix, Vector};

impl<const D: usize> ClosedForm<D> {
    pub(super) fn write_stiffness(&self, motion: &Motion<D>, blocks: &mut [Matrix<D>]) {
        let (material, n) = (self.material(motion), self.nodes.len());
        blocks.fill(Matrix::zeros());
        let mut mapped = [Vector::<D>::zeros(); MAX_NODES];
        self.strains(motion, |point, h, theta| {
            let (tangent, volume) = (material.tangent(h, theta), self.volumes[point]);
            let lambda = if self.projection.is_none() {
                tangent.lambda
            } else {
                0.0
            };
            let gradients = self.gradients(point);
            for (m, g) in mapped.iter_mut().zip(gradients) {
                *m = tangent.t * g;
            }
            for a in 0..n {
                let g_a = gradients[a] * volume;
                let right = tangent.right * g_a;
                let (bulk, swap) = (
                    mapped[a] * (lambda * volume),
                    mapped[a] * (tangent.swap * volume),
                );
                let row = &mut blocks[pair(a, 0)..=pair(a, a)];
                for ((block, g_b), m_b) in row.iter_mut().zip(gradients).zip(&mapped) {
                    let (diagonal, overlap) = (right.dot(g_b), g_a.dot(g_b));
                    for k in 0..D {
                        for i in 0..D {
                            block[(i, k)] += tangent.left[(i, k)] * overlap
                                + bulk[i] * m_b[k]
                                + m_b[i] * swap[k]
                                + if i == k { diagonal } else { 0.0 };
                        }
                    }
                }
            }
        });

        for function in self.projection.functions() {
            mapped.fill(Vector::zeros());
            for (point, value) in function.iter().enumerate() {
                let h = self.gradient_of(motion.displacement, point);
                let t = material.dilatation_gradient(&h) * (value * self.volumes[point]);
                mapped
                    .iter_mut()
                    .zip(self.gradients(point))
                    .for_each(|(m, g)| *m += t * g);
            }
            add_lower(blocks, n, |a, b| {
                mapped[a] * mapped[b].transpose() * material.lambda
            });
        }
        self.hourglass.add_stiffness(n, blocks);
    }
}
