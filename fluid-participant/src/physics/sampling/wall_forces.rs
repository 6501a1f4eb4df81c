//! The forces on the walls' meshes, as frames show them.

use glissade_geometry::Vector;

use super::View;
use crate::physics::boundaries::Wall;
use crate::physics::particles::Real;

impl<R: Real, const D: usize> View<'_, R, D> {
    /// The present force at each node of each wall's mesh. Analytic shapes and Adami walls have no
    /// nodal loads of their own, so theirs go to the nearest facet.
    pub(crate) fn nodal_forces(&self) -> Vec<Vec<Vector<D>>> {
        let zeros = |wall: &Wall<D>| vec![Vector::zeros(); wall.reference.len()];
        let mut nodal: Vec<_> = self.walls.iter().map(zeros).collect();
        let mass = self.progress.particle_mass(self.model);
        let projections = self.projections.acting();
        let on_shapes = projections
            .filter(|it| self.walls[it.wall as usize].shape.is_some())
            .map(|it| (it.wall as usize, it.closest.point, it.reaction * mass));
        let on_particles = self
            .boundary
            .wall_forces(self.particles, mass / self.model.h);
        for (wall, x, force) in on_shapes.chain(on_particles) {
            let surface = &self.walls[wall].surface;
            if let Some(closest) = surface.closest(&x, f64::INFINITY) {
                surface.distribute(&closest, &force, &mut nodal[wall]);
            }
        }
        for (wall, nodal) in self.walls.iter().zip(&mut nodal) {
            let mut sums: Vec<f64> = nodal.iter().flatten().copied().collect();
            self.model.ranks.sum(&mut sums);
            for ((force, sum), own) in nodal.iter_mut().zip(sums.chunks(D)).zip(&wall.load.nodal) {
                *force = Vector::from_column_slice(sum) + own;
            }
        }
        nodal
    }
}
