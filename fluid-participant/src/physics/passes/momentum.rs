//! The momentum pass: accelerations, concentration gradients, and the reactions of sliding walls.

use glissade_geometry::Vector;
use rayon::prelude::*;

use super::momentum_sums::{Forces, MomentumLoop};
use crate::physics::boundaries::Context;
use crate::physics::boundaries::sliding::{Projection, Projections, with_screened};
use crate::physics::model::{PressureForce, Scheme};
use crate::physics::neighbours::Neighbourhood;
use crate::physics::particles::{CLUSTER, Derived, Kind, Particles, Real, State, TASK};
use crate::physics::terms::transport_velocity::{self, SmoothedFluid};
use crate::physics::terms::{WallNeighbour, body_force, pressure_gradient, viscosity};

/// Sets each particle's acceleration, and each projection's reaction. In a flow without an interface
/// it sets the concentration gradient too.
pub(crate) fn update<R: Real, const D: usize>(
    context: &Context<D>,
    neighbours: &Neighbourhood<R, D>,
    derived: &Derived<R, D>,
    particles: &mut Particles<R, D>,
    projections: &mut Projections<D>,
) {
    let (model, (state, rates)) = (context.model, particles.split());
    let pair_loop = MomentumLoop::new(context, state, derived);
    let pass = Pass {
        context,
        neighbours,
        state,
        derived,
    };
    let results = (
        &mut rates.acceleration[..],
        &mut rates.concentration_gradient[..],
        &mut projections.clusters[..],
    );
    let clusters = results.into_par_iter().enumerate().with_min_len(TASK);
    clusters.for_each(|(cluster, (acceleration, concentration_gradient, near))| {
        let mut forces =
            pair_loop.forces(&with_screened(neighbours.pairs(cluster), near.as_deref()));
        for of_particle in near
            .iter_mut()
            .flat_map(|near| near.projections.chunk_by_mut(|a, b| a.lane == b.lane))
        {
            pass.add_walls(cluster, of_particle, &mut forces);
        }
        pass.complete(cluster, &mut forces);
        if model.has_interface() {
            forces.concentration_gradient = *concentration_gradient;
        }
        let [kind] = &state.kind[cluster].0;
        for lane in (0..CLUSTER).filter(|&lane| kind[lane] != Kind::Fluid) {
            let kept = if kind[lane] == Kind::Rim {
                acceleration.vector(lane)
            } else {
                Vector::zeros()
            };
            forces.acceleration.set_vector(lane, &kept);
            forces
                .concentration_gradient
                .set_vector(lane, &Vector::zeros());
        }
        (*acceleration, *concentration_gradient) =
            (forces.acceleration, forces.concentration_gradient);
    });
}

struct Pass<'a, R: Real, const D: usize> {
    context: &'a Context<'a, D>,
    neighbours: &'a Neighbourhood<R, D>,
    state: State<'a, R, D>,
    derived: &'a Derived<R, D>,
}

impl<R: Real, const D: usize> Pass<'_, R, D> {
    /// For the projections of one particle.
    fn add_walls(
        &self,
        cluster: usize,
        projections: &mut [Projection<D>],
        forces: &mut Forces<R, D>,
    ) {
        let (context, state, lane) = (self.context, &self.state, usize::from(projections[0].lane));
        let slot = cluster * CLUSTER + lane;
        let (model, phase) = (context.model, state.phase.or_first(slot));
        let density_ratio = model.density_ratio(phase);
        let particle = WallNeighbour {
            velocity: state.velocity.vector(slot),
            shift: state.shift.vector(slot),
            pressure: self.derived.pressure.at(slot).get() / density_ratio,
            phase,
            surface_indicator: self.derived.surface_indicator[cluster].at(lane),
            volume: state.volume.at(slot).get(),
        };
        for index in 0..projections.len() {
            let (nearer, projection) = (&projections[..index], &projections[index]);
            if !projection.acts() {
                break;
            }
            let [force, concentration_gradient] = match model.scheme {
                Scheme::Ale(_) => {
                    let [push, relief] = pressure_gradient::wall(model.h, projection, &particle);
                    [
                        viscosity::wall(context, projection, &particle) + push + relief,
                        projection.moments.gradient,
                    ]
                }
                Scheme::Paper { .. } => transport_velocity::wall(
                    context,
                    projection,
                    nearer,
                    &particle,
                    &self.smooth(projection),
                ),
            };
            forces.acceleration.add_vector(lane, &force);
            forces
                .concentration_gradient
                .add_vector(lane, &concentration_gradient);
            projections[index].reaction = force * (-density_ratio / model.h);
        }
    }

    /// Sums the fluid around a closest point, on the particle's side of a thin wall.
    fn smooth(&self, projection: &Projection<D>) -> SmoothedFluid<D> {
        let (mut sums, x) = (SmoothedFluid::zero(), &projection.closest.point);
        self.neighbours.for_each_around(
            self.context.model,
            &self.state,
            x,
            |slot, offset, weight| {
                if !projection.thin || offset.dot(&projection.plane.direction) < 0.0 {
                    sums.add(
                        weight,
                        &offset,
                        &self.state.velocity.vector(slot),
                        self.derived.pressure.at(slot).get(),
                    );
                }
            },
        );
        sums
    }

    /// Adds the terms that are no sum over pairs, and turns h a into a.
    fn complete(&self, cluster: usize, forces: &mut Forces<R, D>) {
        let (model, acceleration) = (self.context.model, &mut forces.acceleration);
        if model.pressure_force == PressureForce::Difference {
            let (pressure, volume) = (&self.derived.pressure[cluster], &self.state.volume[cluster]);
            pressure_gradient::take_differences(
                pressure,
                volume,
                &forces.concentration_gradient,
                acceleration,
            );
        }
        let scale = R::of(1.0 / model.h);
        for (values, advection) in acceleration
            .0
            .iter_mut()
            .zip(&self.derived.advection[cluster].0)
        {
            for (value, &advection) in values.iter_mut().zip(advection) {
                *value = (*value + advection) * scale;
            }
        }
        body_force::add(self.context, &self.state.position[cluster], acceleration);
    }
}
