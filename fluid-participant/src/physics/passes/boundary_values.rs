//! Gives boundary particles the pressure and velocity that the momentum pass is to see.

use fearless_simd::dispatch;
use glissade_geometry::Vector;
use nalgebra::{Matrix6, SMatrix, Vector6};
use rayon::prelude::*;

use crate::physics::boundaries::{BoundaryParticles, Context, FluidMeans, Outlet, WallParticle};
use crate::physics::model::{Condition, Opening};
use crate::physics::neighbours::{Neighbourhood, Pairs};
use crate::physics::parallel::{Ghosts, Halo, Payload};
use crate::physics::particles::{CLUSTER, Derived, Kind, Particles, Real, TASK};
use crate::physics::terms::extrapolation::fluid_means;

/// Keeps the slopes of a fit at zero where the particles leave them open. A full support has 0.5.
const RIDGE: f64 = 0.005;

/// What the pass reads, besides the particles.
pub(crate) struct BoundaryPass<'a, R: Real, const D: usize> {
    pub context: Context<'a, D>,
    pub neighbours: &'a Neighbourhood<R, D>,
    pub outlets: &'a [Outlet],
    /// The length of the last kick.
    pub kick: f64,
}

struct BoundaryValue<const D: usize> {
    /// p / ρ₀.
    pressure: f64,
    velocity: Vector<D>,
}

impl<R: Real, const D: usize> BoundaryPass<'_, R, D> {
    pub(crate) fn run(
        &self,
        boundary: &mut BoundaryParticles<R, D>,
        particles: &mut Particles<R, D>,
        derived: &mut Derived<R, D>,
        halo: &mut Halo,
    ) {
        let model = self.context.model;
        if model.openings.is_empty() && boundary.wall_particles.is_empty() {
            return;
        }
        boundary.clusters.par_iter_mut().with_min_len(TASK).for_each(|it| {
            let list = &boundary.neighbours[it.neighbours.clone()];
            let pairs = Pairs { list, ..self.neighbours.pairs(it.cluster) };
            it.fluid = dispatch!(model.simd, simd => fluid_means(simd, &pairs, particles, &derived.pressure));
        });
        for cluster in &boundary.clusters {
            for slot in cluster.slots() {
                let Some(value) =
                    self.value(&boundary.wall_particles, &cluster.fluid, particles, slot)
                else {
                    continue;
                };
                derived.pressure.set(slot, R::of(value.pressure));
                let modulus = model.bulk_modulus(particles.phase.or_first(slot));
                particles.set_compression(slot, value.pressure / modulus);
                particles.velocity.set_vector(slot, &value.velocity);
                particles.shift.set_vector(slot, &Vector::zeros());
            }
        }
        let payload: &mut [&mut dyn Payload] = &mut [
            &mut particles.compression,
            &mut particles.volume,
            &mut particles.velocity,
            &mut derived.pressure,
        ];
        halo.update(model.ranks, Ghosts::Boundary, payload);
    }

    /// `None` for a slot that holds no boundary particle.
    #[inline]
    fn value(
        &self,
        wall_particles: &[WallParticle<D>],
        fluid: &FluidMeans<R, D>,
        particles: &Particles<R, D>,
        slot: usize,
    ) -> Option<BoundaryValue<D>> {
        let (
            Context {
                model,
                walls,
                time,
                step,
                ..
            },
            lane,
        ) = (self.context, slot % CLUSTER);
        let (x, own) = (
            particles.position.vector(slot),
            particles.velocity.vector(slot),
        );
        let balanced = |acceleration: Vector<D>| {
            let imbalance = model.body_force.at(&x, time) - acceleration;
            fluid.balanced_pressure(
                lane,
                &imbalance,
                model.h,
                model.density_ratio(particles.phase.or_first(slot)),
            )
        };
        let (pressure, velocity) = match particles.kind.at(slot) {
            Kind::Wall => {
                let particle = &wall_particles[particles.id.at(slot) as usize];
                let wall = &walls[particle.wall];
                let place = particle.place(wall, time, step);
                (
                    balanced(place.acceleration),
                    particle.mirror(wall, &place.velocity, &fluid.mean_velocity(lane, &own)),
                )
            }
            Kind::Buffer(index) => {
                let opening = &model.openings[usize::from(index)];
                match &opening.condition {
                    Condition::Velocity(_) => (balanced(Vector::zeros()), own),
                    Condition::Pressure { pressure, .. } => {
                        let correction =
                            self.outlets[usize::from(index)].correction(model, opening, &x);
                        let entering = self.entering_velocity(opening, particles, &x, &own);
                        (
                            (pressure.at(&x, time) - self.context.reference_pressure)
                                / model.fluid.density
                                + correction,
                            // One that leaves only takes part in the fluid's acceleration. If it took the
                            // fluid's mean velocity, each would flatten the profile and make sound.
                            entering
                                .unwrap_or_else(|| own + fluid.mean_acceleration(lane) * self.kick),
                        )
                    }
                }
            }
            _ => return None,
        };
        Some(BoundaryValue { pressure, velocity })
    }

    /// Unless a buffer particle is on its way out, the fluid's velocity where its row meets the
    /// opening, by a fit that is quadratic across the opening. A row that enters then moves as one and keeps its spacing, though its back is too
    /// far from the fluid to feel it.
    fn entering_velocity(
        &self,
        opening: &Opening<D>,
        particles: &Particles<R, D>,
        x: &Vector<D>,
        own: &Vector<D>,
    ) -> Option<Vector<D>> {
        if own[opening.side.axis] * opening.side.inward() < 0.0 {
            return None;
        }
        let (model, axis) = (self.context.model, opening.side.axis);
        let mouth = opening.project(&model.domain, x);
        let (mut matrix, mut sums) = (Matrix6::zeros(), SMatrix::<f64, 6, D>::zeros());
        self.neighbours.for_each_around(
            model,
            &particles.state(),
            &mouth,
            |slot, offset, weight| {
                let [s, t] = [1, 2].map(|k| if k < D { offset[(axis + k) % D] } else { 0.0 });
                let terms = Vector6::new(1.0, s, s * s, t, s * t, t * t);
                matrix.syger(weight, &terms, &terms, 1.0);
                sums.ger(weight, &terms, &particles.velocity.vector(slot), 1.0);
            },
        );
        for term in 1..6 {
            matrix[(term, term)] += RIDGE * matrix[(0, 0)];
        }
        Some(matrix.cholesky()?.solve(&sums).row(0).transpose())
    }
}
