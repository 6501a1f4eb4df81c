//! The momentum pass: accelerations, concentration gradients, and the reactions of sliding walls.

use fearless_simd::dispatch;
use glissade_geometry::Vector;
use rayon::prelude::*;

use super::momentum_sums::{Forces, MomentumLoop};
use crate::physics::boundaries::Context;
use crate::physics::boundaries::sliding::{
    Overlap, Projection, Projections, acting, with_screened,
};
use crate::physics::model::{PressureForce, Scheme};
use crate::physics::neighbours::Neighbourhood;
use crate::physics::particles::{
    Block, CLUSTER, Derived, ForceParts, Kind, Particles, Real, State, TASK, if_used, per_lane,
};
use crate::physics::terms::transport_velocity::{self, SmoothedFluid};
use crate::physics::terms::{
    WallNeighbour, body_force, consistent_pressure, disorder_damping, pressure_gradient, shifting,
    viscosity, wall_profile,
};

/// Sets each particle's acceleration, and each projection's reaction. In a flow without an interface
/// it sets the concentration gradient too. `parts` is filled unless it is empty.
pub(crate) fn update<R: Real, const D: usize>(
    context: &Context<D>,
    neighbours: &Neighbourhood<R, D>,
    derived: &Derived<R, D>,
    particles: &mut Particles<R, D>,
    projections: &mut Projections<D>,
    parts: &mut [ForceParts<R, D>],
) {
    let (model, (state, rates)) = (context.model, particles.split());
    let pair_loop = MomentumLoop::new(context, state, derived);
    let pass = Pass {
        pair_loop,
        context,
        neighbours,
        state,
        derived,
    };
    let largest_damping = disorder_damping::largest(context);
    let results = (
        &mut rates.acceleration[..],
        &mut rates.concentration_gradient[..],
        &mut projections.clusters[..],
        if_used(parts, state.kind.len()),
    );
    let clusters = results.into_par_iter().enumerate().with_min_len(TASK);
    clusters.for_each(
        |(cluster, (acceleration, concentration_gradient, near, kept))| {
            let mut forces = pass
                .pair_loop
                .forces(&with_screened(neighbours.pairs(cluster), near.as_deref()));
            let damping = largest_damping.map(|largest| {
                let own = pass.pair_loop.viscosities_of(cluster);
                disorder_damping::force(forces.friction, &own, largest, concentration_gradient)
            });
            let projections = near
                .as_mut()
                .map_or(&mut [][..], |near| &mut near.projections);
            match model.scheme {
                Scheme::Ale(_) => pass.complete_ale(cluster, projections, &mut forces),
                Scheme::Paper { .. } => pass.complete_paper(cluster, projections, &mut forces),
            }
            if let Some(kept) = kept {
                (kept.pressure, kept.friction) = (forces.pressure, forces.friction);
            }
            if let Some(damping) = damping {
                (0..CLUSTER)
                    .for_each(|lane| forces.friction.add_vector(lane, &damping.vector(lane)));
            }
            let mut new = pass.acceleration(cluster, &forces);
            if model.has_interface() {
                forces.concentration_gradient = *concentration_gradient;
            }
            let [kind] = &state.kind[cluster].0;
            for lane in (0..CLUSTER).filter(|&lane| kind[lane] != Kind::Fluid) {
                let kept = if matches!(kind[lane], Kind::Rim | Kind::Buffer(_)) {
                    acceleration.vector(lane)
                } else {
                    Vector::zeros()
                };
                new.set_vector(lane, &kept);
                forces
                    .concentration_gradient
                    .set_vector(lane, &Vector::zeros());
            }
            (*acceleration, *concentration_gradient) = (new, forces.concentration_gradient);
        },
    );
}

struct Pass<'a, R: Real, const D: usize> {
    context: &'a Context<'a, D>,
    neighbours: &'a Neighbourhood<R, D>,
    state: State<'a, R, D>,
    derived: &'a Derived<R, D>,
    pair_loop: MomentumLoop<'a, R, D>,
}

impl<R: Real, const D: usize> Pass<'_, R, D> {
    #[inline]
    fn particle(&self, cluster: usize, lane: usize) -> WallNeighbour<D> {
        let slot = cluster * CLUSTER + lane;
        WallNeighbour::new(self.context.model, &self.state, self.derived, slot)
    }

    /// What turns a force on a particle, as h a, into a projection's reaction.
    #[inline]
    fn reaction_scale(&self, particle: &WallNeighbour<D>) -> f64 {
        -self.context.model.density_ratio(particle.phase) / self.context.model.h
    }

    /// Adds the walls, and turns the symmetric pressure force into the model's own.
    fn complete_ale(
        &self,
        cluster: usize,
        projections: &mut [Projection<D>],
        forces: &mut Forces<R, D>,
    ) {
        let (context, model) = (self.context, self.context.model);
        let Block([ratio]) = self
            .pair_loop
            .density_ratio
            .of_cluster(self.state.phase, cluster);
        let ([pressure], [volume]) = (
            &self.derived.pressure[cluster].0,
            &self.state.volume[cluster].0,
        );
        let own = per_lane(|lane| pressure[lane] * volume[lane] / ratio[lane]);
        let differences = |forces: &Forces<R, D>| {
            pressure_gradient::of_differences(
                &forces.pressure,
                &own,
                &forces.concentration_gradient,
            )
        };
        let mut sum = differences(forces);
        let (is_consistent, change_over) = (
            model.has_consistent_pressure(),
            &self.derived.symmetric_share[cluster],
        );
        let symmetric_share = |lane: usize| {
            if is_consistent {
                change_over.at(lane)
            } else {
                1.0
            }
        };

        for projection in projections.iter_mut().filter(|it| it.acts()) {
            let lane = usize::from(projection.lane);
            let particle = self.particle(cluster, lane);
            let friction = viscosity::wall(context, projection, &particle);
            let push = pressure_gradient::wall(model.h, projection, &particle);
            forces.friction.add_vector(lane, &friction);
            forces.pressure.add_vector(lane, &push);
            forces
                .concentration_gradient
                .add_vector(lane, &projection.moments.gradient);
            projection.friction = friction * self.reaction_scale(&particle);
            projection.reaction =
                (friction + push * symmetric_share(lane)) * self.reaction_scale(&particle);
        }
        if model.pressure_force == PressureForce::Difference {
            forces.pressure = differences(forces);
        }
        for projection in acting(projections) {
            forces
                .concentration_gradient
                .add_vector(projection.lane.into(), &shifting::standoff(projection));
        }
        if !is_consistent {
            return;
        }

        for projection in acting(projections) {
            let lane = usize::from(projection.lane);
            sum.add_vector(
                lane,
                &consistent_pressure::wall(model.h, projection, &forces.friction.vector(lane)),
            );
        }
        let friction = forces.friction;
        let mut consistent =
            consistent_pressure::renormalise(&sum, &self.derived.renormalisation[cluster].inverse);
        let mut last_lane = CLUSTER;
        for projection in projections.iter_mut().filter(|it| it.acts()) {
            let lane = usize::from(projection.lane);
            let is_nearest = std::mem::replace(&mut last_lane, lane) != lane;
            let particle = self.particle(cluster, lane);
            let load = consistent_pressure::load(projection, &particle, &consistent.vector(lane));
            let share = 1.0 - symmetric_share(lane);
            if share < 1.0 && model.other_fluids.is_empty() {
                let force = consistent.vector(lane);
                let push = pressure_gradient::along_wall(model.h, projection, &particle, &force);
                forces.pressure.add_vector(lane, &push);
                projection.reaction += push * ((1.0 - share) * self.reaction_scale(&particle));
            }
            // A wall function has its own profile.
            let is_linear = projection.wall(context).slip || model.rheology.smagorinsky.is_some();
            let profile = match is_linear {
                true => Vector::zeros(),
                false => wall_profile::wall(
                    model.h,
                    projection,
                    &friction.vector(lane),
                    &consistent.vector(lane),
                ),
            };
            forces.friction.add_vector(lane, &(profile * share));
            let scale = share * self.reaction_scale(&particle);
            projection.friction += profile * scale;
            projection.reaction += (profile - load) * scale;
            if projection.wall(context).edges.encloses {
                // The symmetric force conserves momentum. The nearest wall stands for what the particle's own differs by.
                let push = pressure_gradient::wall(model.h, projection, &particle);
                let excess = (consistent.vector(lane) - forces.pressure.vector(lane))
                    * f64::from(is_nearest);
                projection.remainder = (load + push + excess) * scale;
            }
        }
        let [factors] = &self.derived.renormalisation[cluster].laplacian.0;
        let (position, gradient) = (
            &self.state.position[cluster],
            &mut forces.concentration_gradient,
        );
        dispatch!(model.simd, _simd => shifting::nudge(model, position, factors, gradient));
        let factors: [R; CLUSTER] = per_lane(|lane| {
            R::of(1.0) + (factors[lane] - R::of(1.0)) * R::of(1.0 - change_over.at(lane))
        });
        for component in &mut forces.friction.0 {
            (0..CLUSTER).for_each(|lane| component[lane] *= factors[lane]);
        }
        for lane in (0..CLUSTER).filter(|&lane| model.has_interface() && change_over.at(lane) > 0.0)
        {
            let blend = consistent
                .vector(lane)
                .lerp(&forces.pressure.vector(lane), change_over.at(lane));
            consistent.set_vector(lane, &blend);
        }
        forces.pressure = consistent;
    }

    /// Adds the walls.
    fn complete_paper(
        &self,
        cluster: usize,
        projections: &mut [Projection<D>],
        forces: &mut Forces<R, D>,
    ) {
        for projections in projections.chunk_by_mut(|a, b| a.lane == b.lane) {
            let lane = usize::from(projections[0].lane);
            let (particle, overlap) = (
                self.particle(cluster, lane),
                Overlap::new(projections.iter().map(|it| it.plane)),
            );
            for (index, projection) in projections
                .iter_mut()
                .take_while(|it| it.acts())
                .enumerate()
            {
                let [force, concentration_gradient] = transport_velocity::wall(
                    self.context,
                    projection,
                    &overlap.share(index),
                    &particle,
                    &self.smooth(projection),
                );
                forces.pressure.add_vector(lane, &force);
                forces
                    .concentration_gradient
                    .add_vector(lane, &concentration_gradient);
                projection.reaction = force * self.reaction_scale(&particle);
                let e = projection.plane.direction;
                projection.friction = projection.reaction - e * projection.reaction.dot(&e);
            }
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

    /// With the terms that are no sum over pairs.
    fn acceleration(&self, cluster: usize, forces: &Forces<R, D>) -> Block<R, D> {
        let (mut acceleration, scale) = (forces.total(), R::of(1.0 / self.context.model.h));
        for (values, advection) in acceleration
            .0
            .iter_mut()
            .zip(&self.derived.advection[cluster].0)
        {
            for (value, &advection) in values.iter_mut().zip(advection) {
                *value = (*value + advection) * scale;
            }
        }
        body_force::add(
            self.context,
            &self.state.position[cluster],
            &mut acceleration,
        );
        acceleration
    }
}
