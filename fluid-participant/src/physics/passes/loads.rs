//! The loads on walls.

use rayon::prelude::*;

use super::momentum_sums::MomentumLoop;
use crate::physics::boundaries::sliding::{Projections, acting};
use crate::physics::boundaries::{BoundaryParticles, Context, Wall, container};
use crate::physics::model::Model;
use crate::physics::neighbours::{Neighbourhood, Pairs};
use crate::physics::particles::{CLUSTER, Derived, Particles, Real, TASK};
use crate::physics::progress::Progress;
use crate::physics::terms::transposed_traction;
use crate::physics::zones::Share;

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
                lists: [list; 2],
                ..neighbours.pairs(it.cluster)
            })
            .total();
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
    share: Share<D>,
    walls: &mut [Wall<D>],
) {
    let mass = progress.particle_mass(model);
    let (h, time) = (model.h, progress.time);
    let is_uniform = !model.has_interface() && !model.rheology.varies();
    for wall in walls.iter_mut() {
        wall.load.clear();
        // What follows from the wall alone is added by one rank.
        if model.ranks.is_root() {
            if model.level == 0 {
                wall.add_pressure(progress.reference_pressure);
            }
            if is_uniform {
                let eta = model.fluid.density * model.fluid.viscosity;
                transposed_traction::add_everywhere(
                    wall,
                    |point, normal| eta * share.of_wall(point, normal),
                    h,
                    time,
                );
            }
        }
    }
    for cluster in 0..particles.clusters() {
        let common = share.of_all(projections.of(cluster));
        for projection in acting(projections.of(cluster)).filter(|_| common != Some(0.0)) {
            let (wall, mass) = (
                &mut walls[projection.wall as usize],
                mass * common.unwrap_or_else(|| share.of(projection)),
            );
            wall.add_force(&projection.closest, &(projection.reaction * mass));
            if !is_uniform {
                let slot = cluster * CLUSTER + usize::from(projection.lane);
                let phase = particles.phase.or_first(slot);
                let shear_rate = || projection.shear_rate(&particles.velocity.vector(slot), h);
                let eta = model.phase(phase).density
                    * model.viscosity_at(phase, shear_rate)
                    * particles.state().thickening(model, slot);
                transposed_traction::add_at(
                    wall,
                    projection,
                    eta,
                    mass / model.fluid.density,
                    h,
                    time,
                );
            }
        }
    }
    container::balance(walls, projections, |it| mass * share.of(it));
    if !boundary.wall_particles.is_empty() {
        for (wall, x, force) in boundary.wall_forces(particles, mass / model.h) {
            let wall = &mut walls[wall];
            wall.load.add_at(&(x - wall.pivot), &force);
        }
    }
}
