//! The loads on walls.

use rayon::prelude::*;

use super::momentum_sums::MomentumLoop;
use crate::physics::boundaries::sliding::Projections;
use crate::physics::boundaries::{BoundaryParticles, Context, Wall};
use crate::physics::model::Model;
use crate::physics::neighbours::{Neighbourhood, Pairs};
use crate::physics::particles::{Derived, Particles, Real, TASK};
use crate::physics::progress::Progress;
use crate::physics::terms::viscosity;

/// Sets the force of the fluid on each particle of the Adami walls.
pub(crate) fn on_wall_particles<R: Real, const D: usize>(
    context: &Context<D>,
    neighbours: &Neighbourhood<R, D>,
    particles: &Particles<R, D>,
    derived: &Derived<R, D>,
    boundary: &mut BoundaryParticles<R, D>,
) {
    if boundary.wall_particles.is_empty() {
        return;
    }
    let pair_loop = MomentumLoop::new(context, particles.state(), derived);
    let clusters = boundary.clusters.par_iter_mut().with_min_len(TASK);
    clusters.filter(|it| it.has_wall).for_each(|it| {
        let list = &boundary.neighbours[it.neighbours.clone()];
        it.force = pair_loop
            .forces(&Pairs {
                list,
                ..neighbours.pairs(it.cluster)
            })
            .acceleration;
    });
}

/// Sets each wall's load. The sums run in the order of the clusters, so that they do not depend on
/// the threads.
pub(crate) fn sum<R: Real, const D: usize>(
    model: &Model<D>,
    progress: &Progress,
    particles: &Particles<R, D>,
    projections: &Projections<D>,
    boundary: &BoundaryParticles<R, D>,
    walls: &mut [Wall<D>],
) {
    let mass = progress.particle_mass(model);
    for wall in walls.iter_mut() {
        wall.load.clear();
        // That traction is known for a wall that one fluid wets all over. One rank adds it.
        if !model.has_interface() && model.ranks.is_root() {
            viscosity::add_transposed_traction(
                wall,
                model.fluid.density * model.fluid.viscosity,
                progress.time,
            );
        }
    }
    for projection in projections.acting() {
        walls[projection.wall as usize]
            .add_force(&projection.closest, &(projection.reaction * mass));
    }
    if !boundary.wall_particles.is_empty() {
        for (wall, x, force) in boundary.wall_forces(particles, mass / model.h) {
            let wall = &mut walls[wall];
            wall.load.add_at(&(x - wall.pivot), &force);
        }
    }
}
