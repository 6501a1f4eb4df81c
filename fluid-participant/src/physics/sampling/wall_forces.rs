//! The forces on the walls' meshes, as frames show them.

use glissade_geometry::{Surface, Vector};

use super::View;
use crate::physics::particles::Real;

impl<R: Real, const D: usize> View<'_, R, D> {
    /// The present force at each node of the mesh that draws a wall once it is `moved`. Analytic shapes
    /// and Adami walls have no nodal loads of their own, so theirs go to the nearest facet.
    pub(crate) fn nodal_forces(
        &self,
        index: usize,
        mesh: &Surface<D>,
        moved: &Vector<D>,
    ) -> Vec<Vector<D>> {
        let (wall, mass) = (&self.walls[index], self.progress.particle_mass(self.model));
        let mut nodal = vec![Vector::zeros(); mesh.nodes().len()];
        let on_shape = self
            .projections
            .acting()
            .filter(|it| wall.shape.is_some() && it.wall as usize == index);
        let on_shape =
            on_shape.map(|it| (it.closest.point, it.reaction * (mass * self.share.of(it))));
        let on_particles = self
            .boundary
            .wall_forces(self.particles, mass / self.model.h);
        let on_particles = on_particles
            .filter(|it| it.0 == index)
            .map(|(_, x, force)| (x, force));
        for (x, force) in on_shape.chain(on_particles) {
            if let Some(closest) = mesh.closest(&(x - moved), f64::INFINITY) {
                mesh.distribute(&closest, &force, &mut nodal);
            }
        }
        let mut sums: Vec<f64> = nodal.iter().flatten().copied().collect();
        self.model.ranks.sum(&mut sums);
        for (force, sum) in nodal.iter_mut().zip(sums.chunks(D)) {
            *force = Vector::from_column_slice(sum);
        }
        // A finer mesh of a shape begins with the wall's own nodes.
        nodal
            .iter_mut()
            .zip(&wall.load.nodal)
            .for_each(|(force, own)| *force += own);
        nodal
    }
}
