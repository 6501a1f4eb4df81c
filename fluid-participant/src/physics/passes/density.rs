//! The density pass: continuity or summation, then the equation of state.

use fearless_simd::{dispatch, prelude::*};
use glissade_geometry::Vector;
use rayon::prelude::*;

use super::density_sums::{DensityLoop, DensitySums};
use crate::physics::boundaries::Context;
use crate::physics::boundaries::sliding::{Projection, Projections, acting, gaps, with_screened};
use crate::physics::model::{Ale, Scheme};
use crate::physics::neighbours::{Neighbourhood, Pairs, Register};
use crate::physics::parallel::{Ghosts, Halo, Payload, Sweep};
use crate::physics::particles::{
    Block, CLUSTER, Columns, Derived, Indicator, Kind, Particles, Real, Renormalisation, State,
    TASK, if_used, per_lane, volume_of,
};
use crate::physics::terms::velocity_gradient::{strain_squared, trace_of_square};
use crate::physics::terms::{
    consistent_pressure, continuity, density_diffusion, density_summation, equation_of_state,
    free_surface, shifting, sound_damping, suction, surface_tension, variable_viscosity,
};

/// What the pass reads, besides the particles.
pub(crate) struct DensityPass<'a, const D: usize> {
    pub context: Context<'a, D>,
    pub projections: &'a Projections<D>,
    /// For each cluster, how near it is to the rim of a zone. Empty without zones or an interface.
    pub near_rim: &'a [Indicator],
    /// With 0, the pass only sets the pressure.
    pub dt: f64,
    /// The drift correction's change of θ.
    pub correction: f64,
}

impl<const D: usize> DensityPass<'_, D> {
    /// Brings θ and V to the end of the step, sets all of `derived`, prunes the neighbour lists and
    /// updates the ghosts. In a flow with an interface it sets the concentration gradient too.
    pub(crate) fn run<R: Real>(
        &self,
        neighbours: &mut Neighbourhood<R, D>,
        particles: &mut Particles<R, D>,
        derived: &mut Derived<R, D>,
        halo: &mut Halo,
    ) {
        fn payload<R: Real, const D: usize>(it: &mut Derived<R, D>) -> [&mut dyn Payload; 4] {
            [
                &mut it.next_compression,
                &mut it.next_volume,
                &mut it.pressure,
                &mut it.viscosity,
            ]
        }
        let ranks = self.context.model.ranks;
        if ranks.is_alone() {
            self.sweep(None, neighbours, particles, derived);
        } else {
            halo.update_motion(
                ranks,
                neighbours,
                particles,
                |sweeps, neighbours, particles| {
                    self.sweep(Some((Sweep::Early, sweeps)), neighbours, particles, derived);
                },
            );
            self.sweep(
                Some((Sweep::Border, halo.sweeps())),
                neighbours,
                particles,
                derived,
            );
            halo.pack(Ghosts::All, &payload(derived));
            halo.exchange(ranks, |sweeps| {
                self.sweep(Some((Sweep::Late, sweeps)), neighbours, particles, derived)
            });
            halo.unpack(Ghosts::All, &mut payload(derived));
        }
        std::mem::swap(&mut particles.compression, &mut derived.next_compression);
        std::mem::swap(&mut particles.volume, &mut derived.next_volume);
    }

    /// Treats all clusters, or those that a list assigns to one sweep.
    fn sweep<R: Real>(
        &self,
        only: Option<(Sweep, &[Sweep])>,
        neighbours: &mut Neighbourhood<R, D>,
        particles: &mut Particles<R, D>,
        derived: &mut Derived<R, D>,
    ) {
        let (model, (state, rates)) = (self.context.model, particles.split());
        let step = Step {
            pass: self,
            state,
            pair_loop: DensityLoop::new(&self.context, state),
            step_at_rest: model.step_at_rest() / model.h,
            capillary_share: model.capillary_share(),
        };
        let moduli = equation_of_state::bulk_moduli::<R, D>(model);
        let is_due = |cluster: usize| only.is_none_or(|(sweep, sweeps)| sweeps[cluster] == sweep);
        let clusters = (
            neighbours.par_pruned(model.simd, is_due),
            &mut derived.next_compression[..],
            &mut derived.next_volume[..],
            &mut derived.pressure[..],
            &mut derived.advection[..],
            &mut derived.surface_indicator[..],
            &mut rates.concentration_gradient[..],
            if_used(&mut derived.viscosity, state.kind.len()),
            if_used(&mut derived.velocity_gradient, state.kind.len()),
            if_used(&mut derived.renormalisation, state.kind.len()),
            &mut derived.symmetric_share[..],
        );
        clusters.into_par_iter().with_min_len(TASK).for_each(
            |(
                pairs,
                theta,
                volume,
                pressure,
                advection,
                surface_indicator,
                concentration_gradient,
                viscosity,
                velocity_gradient,
                renormalisation,
                symmetric_share,
            )| {
                let Some(pairs) = pairs else { return };
                let cluster = pairs.cluster;
                let pairs = with_screened(pairs, self.projections.clusters[cluster].as_deref());
                let ([old], [kind]) = (&state.compression[cluster].0, &state.kind[cluster].0);
                let mut new = match kind.contains(&Kind::Fluid) {
                    false => Densities {
                        theta: *old,
                        damped: *old,
                    },
                    true => step.densities(
                        &pairs,
                        &mut Results {
                            advection,
                            surface_indicator,
                            concentration_gradient,
                            viscosity,
                            velocity_gradient,
                            renormalisation,
                            symmetric_share,
                        },
                    ),
                };
                for lane in (0..CLUSTER).filter(|&lane| kind[lane] != Kind::Fluid) {
                    (new.theta[lane], new.damped[lane]) = (old[lane], old[lane]);
                }
                let Block([moduli]) = moduli.of_cluster(state.phase, cluster);
                theta.0[0] = new.theta;
                volume.0[0] = per_lane(|lane| volume_of(new.theta[lane]));
                pressure.0[0] = per_lane(|lane| new.damped[lane] * moduli[lane]);
            },
        );
    }
}

/// The pass as one cluster sees it.
struct Step<'a, R, const D: usize> {
    pass: &'a DensityPass<'a, D>,
    state: State<'a, R, D>,
    pair_loop: DensityLoop<'a, R, D>,
    /// Over h.
    step_at_rest: f64,
    capillary_share: f64,
}

/// What the pass writes for one cluster, besides the densities.
struct Results<'a, R, const D: usize> {
    advection: &'a mut Block<R, D>,
    surface_indicator: &'a mut Indicator,
    concentration_gradient: &'a mut Block<R, D>,
    symmetric_share: &'a mut Indicator,
    renormalisation: Option<&'a mut Renormalisation<R, D>>,
    viscosity: Option<&'a mut Block<R, 1>>,
    velocity_gradient: Option<&'a mut Columns<R, D>>,
}

struct Densities<R> {
    theta: [R; CLUSTER],
    /// The θ that the pressure follows, which has the bulk viscosity's part.
    damped: [R; CLUSTER],
}

/// What the velocity gradient does to one cluster.
#[derive(Default)]
struct Deformation<R: Real> {
    /// h dθ/dt.
    rate: Block<R, 1>,
    /// The square of h times the strain rate.
    strain: Block<R, 1>,
}

impl<R: Real, const D: usize> Step<'_, R, D> {
    fn densities(&self, pairs: &Pairs<R, D>, results: &mut Results<R, D>) -> Densities<R> {
        let Context { model, volume, .. } = self.pass.context;
        let projections = self.pass.projections.of(pairs.cluster);
        let theta = match model.scheme {
            Scheme::Ale(ale) => {
                return self.integrate(&ale, pairs, projections, results);
            }
            Scheme::Paper { .. } => {
                let sums = dispatch!(model.simd, simd => density_summation::of_particles(simd, pairs, volume));
                density_summation::with_walls(sums, projections).map(|sum| sum - R::of(1.0))
            }
        };
        *results.advection = Block::default();
        Densities {
            theta,
            damped: theta,
        }
    }

    /// One step of the continuity equation.
    fn integrate(
        &self,
        ale: &Ale,
        pairs: &Pairs<R, D>,
        projections: &[Projection<D>],
        results: &mut Results<R, D>,
    ) -> Densities<R> {
        let (context, state, cluster) = (&self.pass.context, &self.state, pairs.cluster);
        let (model, dt) = (context.model, self.pass.dt);
        let b = model
            .body_force
            .at(&state.position[cluster].vector(0), context.time);
        let mut hydrostatic = density_diffusion::hydrostatic_gradient(model, &b);
        let (mut sums, mut deficiency) = (DensitySums::zero(), [0.0; CLUSTER]);
        let (mut at_interface, mut sucked) = ([0.0; CLUSTER], [0.0; CLUSTER]);
        let Block([old]) = &state.compression[cluster];
        let Block([sound]) = self.pair_loop.sound_ratio.of_cluster(state.phase, cluster);
        let speed_of_sound = |lane: usize| model.fluid.sound_speed * sound[lane].get();
        let head = |lane: usize| b.norm() * model.h / speed_of_sound(lane).powi(2);
        let capillary = model.capillary_compression();
        if model.has_interface() {
            // These sums take the hydrostatic part out by themselves.
            let mut support = self.pair_loop.at_interface(pairs, &hydrostatic, &mut sums);
            hydrostatic = Vector::zeros();
            support.add_walls(projections);
            if model.has_surface {
                deficiency = support.deficiency();
                for lane in (0..CLUSTER).filter(|&lane| old[lane] < R::of(0.0)) {
                    sucked[lane] = suction::share(old[lane].get() + capillary, head(lane));
                    if !suction::is_at_lip(projections, lane) {
                        deficiency[lane] = suction::exposure(deficiency[lane], sucked[lane]);
                    }
                }
                support.spare_surface(&sums.gradient, projections, &deficiency);
                *results.surface_indicator =
                    Indicator::new(deficiency.map(free_surface::indicator));
            }
            at_interface = per_lane(|lane| {
                let between =
                    consistent_pressure::BETWEEN_FLUIDS.at(support.contrast.0[0][lane].get().abs());
                free_surface::indicator(deficiency[lane]).max(between)
            });
            *results.concentration_gradient = support.concentration_gradient;
        } else {
            self.pair_loop.in_bulk(pairs, &mut sums);
        }
        for projection in acting(projections) {
            let lane = usize::from(projection.lane);
            let (velocity, indicator) = (
                state.velocity[cluster].vector(lane),
                free_surface::indicator(deficiency[lane]),
            );
            let fluid = model.phase(state.phase.or_first(cluster * CLUSTER + lane));
            sums.gradient
                .add_wall(context, projection, &velocity, fluid.viscosity, indicator);
            if !model.has_interface() {
                sums.laplacian.0[0][lane] += R::of(density_diffusion::wall(model, projection));
            }
        }
        let openness = gaps::openness(projections);
        if let Some(openness) = &openness {
            for entries in sums.gradient.velocity.iter_mut().flat_map(|it| &mut it.0) {
                (0..CLUSTER).for_each(|lane| entries[lane] *= R::of(openness[lane]));
            }
        }
        let Deformation {
            rate: Block([rate]),
            strain,
        } = dispatch!(model.simd, simd => self.deform(simd, cluster, ale, &sums, &hydrostatic, results));

        if let Some(viscosity) = &mut results.viscosity {
            **viscosity = variable_viscosity::of_cluster(model, state, cluster, &strain);
        }
        let step = dt / model.h;
        let mut theta: [R; CLUSTER] =
            per_lane(|lane| old[lane] + (rate[lane] * R::of(step) + R::of(self.pass.correction)));
        if let Some(openness) = openness {
            for lane in (0..CLUSTER).filter(|&lane| openness[lane] < 1.0) {
                let courant = model.fluid.sound_speed * step;
                theta[lane] = R::of(gaps::relieve(theta[lane].get(), openness[lane], courant));
                // The walls crowd it, and no pressure would help.
                deficiency[lane] = deficiency[lane].max(deficiency[lane] * openness[lane]);
            }
        }
        for lane in (0..CLUSTER).filter(|_| model.has_surface) {
            theta[lane] = R::of(free_surface::relax_density(
                theta[lane].get(),
                deficiency[lane],
                [head(lane), capillary],
                speed_of_sound(lane) * dt / model.h,
            ));
        }
        if model.has_interface() {
            let near_rim = self.pass.near_rim.get(cluster);
            let least = shifting::least_share(model);
            let shares = per_lane(|lane| {
                let near = near_rim.map_or(0.0, |near| near.at(lane));
                (near.max(sucked[lane]).max(least) * (1.0 - at_interface[lane]))
                    .max(self.capillary_share * surface_tension::least_shift(at_interface[lane]))
            });
            let strain = shifting::at_least(&strain, shares, self.step_at_rest);
            let shifted = shifting::share_by_strain(&strain, self.step_at_rest);
            *results.symmetric_share = Indicator::new(per_lane(|lane| {
                at_interface[lane].max(1.0 - shifted[lane].get())
            }));
            if dt > 0.0 {
                shifting::follow_strain(results.concentration_gradient, &strain, step);
            }
        }
        let lead = R::of(if dt > 0.0 {
            sound_damping::lead(model, ale)
        } else {
            0.0
        });
        let mut damped: [R; CLUSTER] =
            per_lane(|lane| theta[lane] + rate[lane] * lead / sound[lane]);
        for lane in (0..CLUSTER).filter(|_| model.has_surface) {
            damped[lane] = free_surface::borne(
                damped[lane],
                free_surface::indicator(deficiency[lane]),
                capillary,
            );
        }
        Densities { theta, damped }
    }

    /// The terms that follow from the velocity gradient. Writes the advection, and the gradient.
    #[inline(always)]
    fn deform<S: Simd>(
        &self,
        simd: S,
        cluster: usize,
        ale: &Ale,
        sums: &DensitySums<R, D>,
        hydrostatic: &Vector<D>,
        results: &mut Results<R, D>,
    ) -> Deformation<R> {
        let model = self.pass.context.model;
        let (step, diffusion) = (
            self.pass.dt / model.h,
            R::of(density_diffusion::coefficient(model, ale)),
        );
        let has_walls = !self.pass.projections.of(cluster).is_empty();
        let sounds = self
            .pair_loop
            .sound_ratio
            .of_cluster(self.state.phase, cluster);
        let mut deformation = Deformation::default();
        for at in Register::all::<R>(simd, cluster) {
            let [inverse, of_velocity] =
                sums.gradient.inverses(at, has_walls, model.has_interface());
            let gradient = sums.gradient.renormalised(at, &of_velocity);
            if let Some(kept) = &mut results.renormalisation {
                at.store_columns(&mut kept.inverse, &inverse);
                at.store(&mut kept.laplacian, [sums.gradient.laplacian_factor(at)]);
            }
            let ([theta], [laplacian]) = (at.own(self.state.compression), at.load(&sums.laplacian));
            let concentration_gradient = at.load(results.concentration_gradient);
            let laplacian = density_diffusion::without_hydrostatic::<R, S, D>(
                laplacian,
                &concentration_gradient,
                hydrostatic,
            );
            let source = trace_of_square::<R, S, D>(at, &gradient);
            let laplacian = density_diffusion::with_source::<R, S, D>(
                model,
                laplacian,
                source,
                at.load(&sounds)[0],
            );
            let rate = laplacian.mul_add(
                diffusion,
                continuity::rate::<R, S, D>(at, theta, &gradient, step),
            );
            if let Some(columns) = &mut results.velocity_gradient {
                at.store_columns(columns, &gradient);
            }
            at.store(&mut deformation.rate, [rate]);
            at.store(
                &mut deformation.strain,
                [strain_squared::<R, S, D>(at, &gradient)],
            );
            at.store(
                results.advection,
                shifting::advection::<R, S, D>(at, &at.own(self.state.shift), &gradient),
            );
        }
        deformation
    }
}
