//! Gives boundary particles the pressure and velocity that the momentum pass is to see.

use fearless_simd::dispatch;
use glissade_geometry::Vector;
use nalgebra::{Matrix6, SMatrix, Vector6};
use rayon::prelude::*;

use crate::physics::boundaries::{
    BoundaryCluster, BoundaryParticles, Context, Outlet, WallParticle,
};
use crate::physics::model::Condition;
use crate::physics::neighbours::{Neighbourhood, Pairs};
use crate::physics::parallel::{Ghosts, Halo, Payload};
use crate::physics::particles::{CLUSTER, Derived, Kind, Particles, Real, TASK};
use crate::physics::terms::backflow;
use crate::physics::terms::extrapolation::fluid_means;

/// Keeps the slopes of a fit at zero where the particles leave them open. A full support has 0.5.
const RIDGE: f64 = 0.005;

/// A particle that leaves feels the fluid's acceleration down to this depth, in layers. Beyond it, one
/// would go on when the flow stops, and leave a gap in the rows that enter when it turns.
const FELT: f64 = 2.0;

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
    /// For the next kick. Without it a buffer would lag a step behind the fluid, and compress it.
    acceleration: Vector<D>,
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
            let pairs = Pairs { lists: [list; 2], ..self.neighbours.pairs(it.cluster) };
            it.fluid = dispatch!(model.simd, simd => fluid_means(simd, &pairs, particles, &derived.pressure));
            it.row_velocities = std::array::from_fn(|lane| self.row_velocity(particles, it.cluster * CLUSTER + lane));
        });
        for cluster in &boundary.clusters {
            for slot in cluster.slots() {
                let Some(value) = self.value(&boundary.wall_particles, cluster, particles, slot)
                else {
                    continue;
                };
                derived.pressure.set(slot, R::of(value.pressure));
                let modulus = model.bulk_modulus(particles.phase.or_first(slot));
                particles.set_compression(slot, value.pressure / modulus);
                particles.velocity.set_vector(slot, &value.velocity);
                particles.acceleration.set_vector(slot, &value.acceleration);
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
        cluster: &BoundaryCluster<R, D>,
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
        let fluid = &cluster.fluid;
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
        let mut acceleration = Vector::zeros();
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
                let outlet = &self.outlets[usize::from(index)];
                match outlet.pressure(opening, &x, time) {
                    // Above a surface, the balance would give a suction that draws the fluid up.
                    None if model.has_surface => (
                        balanced(Vector::zeros()).max(fluid.mean_pressure(lane).min(0.0)),
                        own,
                    ),
                    None => (balanced(Vector::zeros()), own),
                    Some(pressure) => {
                        // One that leaves only takes part in the fluid's acceleration. If it took the
                        // fluid's mean velocity, each would flatten the profile and make sound.
                        let mean = fluid.mean_acceleration(lane);
                        let velocity = cluster.row_velocities[lane].unwrap_or_else(|| {
                            own + (mean - particles.acceleration.vector(slot)) * self.kick
                        });
                        let (phase, inward) =
                            (particles.phase.or_first(slot), &opening.aperture.inward);
                        acceleration = inward * mean.dot(inward);
                        let (drop, velocity) =
                            backflow::restrain(model, phase, velocity, inward, outlet.outflow);
                        let given =
                            (pressure - self.context.reference_pressure) / model.fluid.density;
                        (given + outlet.correction(opening, &x) + drop, velocity)
                    }
                }
            }
            _ => return None,
        };
        Some(BoundaryValue {
            pressure,
            velocity,
            acceleration,
        })
    }

    /// The fluid's velocity where a buffer particle's row meets the opening, by a fit that is quadratic
    /// across it. A row then moves as one and keeps its spacing, though its back is too far from the
    /// fluid to feel it. `None` for a particle that has only just left, and for any but an outflow's.
    fn row_velocity(&self, particles: &Particles<R, D>, slot: usize) -> Option<Vector<D>> {
        let Kind::Buffer(index) = particles.kind.at(slot) else {
            return None;
        };
        let opening = &self.context.model.openings[usize::from(index)];
        let (x, own) = (
            &particles.position.vector(slot),
            particles.velocity.vector(slot),
        );
        // Where a surface passes the mouth, the fit could turn such a particle back.
        let is_deep =
            !self.context.model.has_surface && opening.aperture.depth(x) < -FELT * opening.layer;
        if matches!(opening.condition, Condition::Velocity(_))
            || (own.dot(&opening.aperture.inward) < 0.0 && !is_deep)
        {
            return None;
        }
        let (model, aperture) = (self.context.model, &opening.aperture);
        let mouth = aperture.project(x);
        let (mut matrix, mut sums) = (Matrix6::zeros(), SMatrix::<f64, 6, D>::zeros());
        self.neighbours.for_each_around(
            model,
            &particles.state(),
            &mouth,
            |slot, offset, weight| {
                let [s, t] = aperture.across(&offset).into();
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
