//! Boundary particles: those of Adami walls, and those in the buffer zones behind openings.

use std::ops::Range;

use glissade_geometry::Vector;

use super::{Context, WallParticle};
use crate::physics::model::Condition;
use crate::physics::neighbours::Lists;
use crate::physics::particles::{Block, CLUSTER, Kind, Particles, Real};

pub(crate) struct BoundaryParticles<R: Real, const D: usize> {
    /// By id.
    pub wall_particles: Vec<WallParticle<D>>,
    pub clusters: Vec<BoundaryCluster<R, D>>,
    /// The fluid neighbours of each cluster in turn.
    pub neighbours: Vec<u32>,
}

/// A cluster that holds boundary particles.
pub(crate) struct BoundaryCluster<R: Real, const D: usize> {
    pub cluster: usize,
    pub has_wall: bool,
    /// Its part of `BoundaryParticles::neighbours`.
    pub neighbours: Range<usize>,
    pub fluid: FluidMeans<R, D>,
    /// For the buffer particles of an outflow that move with the fluid at the mouth of their row.
    pub row_velocities: [Option<Vector<D>>; CLUSTER],
    /// h times the force of the fluid over the particle's mass.
    pub force: Block<R, D>,
}

/// Sums over a boundary particle's fluid neighbours, each weighted by hᴰ W.
#[derive(Clone, Default)]
pub(crate) struct FluidMeans<R: Real, const D: usize> {
    pub weight: Block<R, 1>,
    pub pressure: Block<R, 1>,
    pub velocity: Block<R, D>,
    pub acceleration: Block<R, D>,
    /// Of ρⱼ / ρ₀ (xᵢ − xⱼ) / h.
    pub offset: Block<R, D>,
}

impl<R: Real, const D: usize> BoundaryCluster<R, D> {
    pub(crate) fn slots(&self) -> Range<usize> {
        self.cluster * CLUSTER..(self.cluster + 1) * CLUSTER
    }
}

impl<R: Real, const D: usize> BoundaryParticles<R, D> {
    pub(crate) fn new(wall_particles: Vec<WallParticle<D>>) -> Self {
        Self {
            wall_particles,
            clusters: Vec::new(),
            neighbours: Vec::new(),
        }
    }

    /// After the neighbour lists are built.
    pub(crate) fn find(&mut self, particles: &Particles<R, D>, lists: &Lists) {
        self.clusters.clear();
        self.neighbours.clear();
        for (cluster, kinds) in particles.kind.iter().enumerate() {
            if kinds.lanes(|kind| matches!(kind, Kind::Wall | Kind::Buffer(_))) != 0 {
                let first = self.neighbours.len();
                let is_fluid = |&j: &u32| particles.kind.at(j as usize).is_fluid();
                self.neighbours.extend(lists.of(cluster).filter(is_fluid));
                self.clusters.push(BoundaryCluster {
                    cluster,
                    has_wall: kinds.0[0].contains(&Kind::Wall),
                    neighbours: first..self.neighbours.len(),
                    fluid: FluidMeans::default(),
                    row_velocities: [None; CLUSTER],
                    force: Block::default(),
                });
            }
        }
    }

    /// Sets the velocity and the shift that take each boundary particle to where the step ends.
    /// Buffer particles move along their opening's axis only, so that their rows stay full.
    pub(crate) fn steer(&self, context: &Context<D>, particles: &mut Particles<R, D>) {
        let (model, t, dt) = (context.model, context.time, context.step);
        for slot in self.clusters.iter().flat_map(BoundaryCluster::slots) {
            let x = particles.position.vector(slot);
            let (velocity, transport) = match particles.kind.at(slot) {
                Kind::Wall => {
                    let particle = &self.wall_particles[particles.id.at(slot) as usize];
                    let place = particle.place(&context.walls[particle.wall], t, dt);
                    (
                        place.velocity,
                        model.domain.shortest(place.position - x) / dt,
                    )
                }
                Kind::Buffer(opening) => {
                    let opening = &model.openings[usize::from(opening)];
                    let velocity = match &opening.condition {
                        Condition::Velocity(given) => {
                            given.at(&opening.aperture.project(&x), (t - 0.5 * dt).max(0.0))
                        }
                        Condition::Pressure { .. } => particles.velocity.vector(slot),
                    };
                    let inward = opening.aperture.inward;
                    (velocity, inward * velocity.dot(&inward))
                }
                _ => continue,
            };
            particles.velocity.set_vector(slot, &velocity);
            particles.shift.set_vector(slot, &(transport - velocity));
        }
    }

    /// The wall, position and force of each particle of the Adami walls. `scale` is the mass of a
    /// particle over h.
    pub(crate) fn wall_forces(
        &self,
        particles: &Particles<R, D>,
        scale: f64,
    ) -> impl Iterator<Item = (usize, Vector<D>, Vector<D>)> {
        self.clusters.iter().flat_map(move |cluster| {
            let slots = cluster
                .slots()
                .filter(|&slot| particles.kind.at(slot) == Kind::Wall);
            slots.map(move |slot| {
                let wall = self.wall_particles[particles.id.at(slot) as usize].wall;
                (
                    wall,
                    particles.position.vector(slot),
                    cluster.force.vector(slot % CLUSTER) * scale,
                )
            })
        })
    }
}
