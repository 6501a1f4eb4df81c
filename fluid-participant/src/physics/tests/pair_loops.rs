//! Every SIMD path, in both precisions, against the plain reference.

use fearless_simd::Level;
use nalgebra::SMatrix;

use super::*;
use crate::physics::boundaries::Context;
use crate::physics::particles::CLUSTER;
use crate::physics::passes::density_sums::{DensityLoop, DensitySums};
use crate::physics::passes::momentum_sums::MomentumLoop;
use crate::physics::terms::plain::{PlainPair, PlainParticle};
use crate::physics::terms::{
    density_diffusion, density_summation, pressure_gradient, shifting, transport_velocity,
    variable_viscosity, velocity_gradient, viscosity,
};

fn levels() -> Vec<Level> {
    let mut levels = vec![Level::baseline(), Level::new()];
    #[cfg(target_arch = "x86_64")]
    levels.extend(Level::new().as_avx2().map(Level::Avx2));
    levels
}

/// Zero where the flow keeps none.
fn stored_gradient<R: Real, const D: usize>(
    flow: &Simulation<R, D>,
    slot: usize,
) -> SMatrix<f64, D, D> {
    let columns = flow.derived.velocity_gradient.get(slot / CLUSTER);
    SMatrix::from_fn(|a, b| columns.map_or(0.0, |it| it[b].vector(slot % CLUSTER)[a] / H))
}

fn shear_rate<const D: usize>(gradient: &SMatrix<f64, D, D>) -> f64 {
    (gradient + gradient.transpose()).norm() / 2.0_f64.sqrt()
}

fn plain<R: Real, const D: usize>(flow: &Simulation<R, D>, slot: usize) -> PlainParticle<D> {
    let (particle, model) = (flow.particles.get(slot), &flow.model);
    let (fluid, theta) = (model.phase(particle.phase), particle.compression.x);
    PlainParticle {
        phase: particle.phase,
        x: particle.position,
        u: particle.velocity,
        shift: particle.shift,
        theta,
        rest_density: fluid.density,
        volume: flow.progress.volume * H.powi(D as i32) / (1.0 + theta),
        p: model.fluid.density * flow.derived.pressure.at(slot).get(),
        viscosity: fluid.density
            * model.viscosity_at(particle.phase, || shear_rate(&stored_gradient(flow, slot))),
    }
}

/// The errors of the second loop, in units in which the sums are of order one.
fn momentum_errors<R: Real, const D: usize>(
    flow: &Simulation<R, D>,
    slot: usize,
    pairs: &[PlainPair<D>],
) -> Vec<f64> {
    let context = Context::new(&flow.model, &flow.walls, &flow.progress);
    let forces = MomentumLoop::new(&context, flow.particles.state(), &flow.derived)
        .forces(&flow.neighbours.pairs(slot / CLUSTER));
    let of_pair = |pair| match flow.model.scheme {
        Scheme::Ale(_) => [
            pressure_gradient::plain(pair)
                + viscosity::plain(pair)
                + variable_viscosity::plain(pair, &stored_gradient(flow, slot)),
            shifting::plain(pair),
        ],
        Scheme::Paper { .. } => transport_velocity::plain(pair),
    };
    let [acceleration, gradient] = [0, 1].map(|part| {
        pairs
            .iter()
            .map(|pair| of_pair(pair)[part] * H)
            .sum::<Vector<D>>()
    });
    vec![
        (forces.total().vector(slot % CLUSTER) - acceleration).norm()
            / flow.model.fluid.stiffness(),
        (forces.concentration_gradient.vector(slot % CLUSTER) - gradient).norm(),
    ]
}

/// The same for the first loop.
fn density_errors<R: Real, const D: usize>(
    flow: &Simulation<R, D>,
    slot: usize,
    pairs: &[PlainPair<D>],
) -> Vec<f64> {
    let (model, lane, own) = (&flow.model, slot % CLUSTER, pairs[0].i);
    if model.scheme == PAPER {
        return vec![own.density() / pairs.iter().map(density_summation::plain).sum::<f64>() - 1.0];
    }
    let context = Context::new(model, &flow.walls, &flow.progress);
    let (pair_loop, listed) = (
        DensityLoop::new(&context, flow.particles.state()),
        flow.neighbours.pairs(slot / CLUSTER),
    );
    let (mut sums, mut errors, mut hydrostatic) =
        (DensitySums::zero(), Vec::new(), Vector::zeros());
    if model.has_interface() {
        hydrostatic = Vector::from_fn(|a, _| 0.01 * (a + 1) as f64);
        let support = pair_loop.at_interface(&listed, &hydrostatic, &mut sums);
        let gradient: Vector<D> = pairs.iter().map(shifting::plain).sum();
        let trace: f64 = pairs
            .iter()
            .map(|pair| -pair.r.dot(&shifting::plain(pair)))
            .sum();
        errors.push((support.concentration_gradient.vector(lane) - gradient * H).norm());
        errors.push(support.trace.0[0][lane].get() - trace);
    } else {
        pair_loop.in_bulk(&listed, &mut sums);
    }
    let sound = model.phase(own.phase).sound_speed / model.fluid.sound_speed;
    let hydrostatic = hydrostatic / (H * sound * sound);
    let laplacian: f64 = pairs
        .iter()
        .map(|pair| density_diffusion::plain(pair, &hydrostatic))
        .sum();
    errors.push(sums.laplacian.0[0][lane].get() - sound * laplacian * H * H / 2.0);
    let [g, m] = [0, 1].map(|part| {
        pairs
            .iter()
            .map(|pair| velocity_gradient::plain(pair)[part])
            .sum::<SMatrix<f64, D, D>>()
    });
    for b in 0..D {
        errors.push((sums.gradient.velocity[b].vector(lane) - g.column(b) * H).norm());
        errors.push((sums.gradient.moment[b].vector(lane) - m.column(b)).norm());
    }
    errors
}

fn compare<R: Real, const D: usize>(cells: [u32; D], tolerance: f64) {
    for (level, loops) in levels()
        .into_iter()
        .flat_map(|level| Loops::ALL.map(|loops| (level, loops)))
    {
        let flow = loops.shaken::<R, D>(cells, level);
        let all: Vec<_> = flow
            .particles
            .slots()
            .map(|slot| plain(&flow, slot))
            .collect();
        for (slot, &i) in flow.particles.slots().zip(&all) {
            let near = all
                .iter()
                .filter(|j| flow.model.domain.shortest(i.x - j.x).norm() < 3.0 * H);
            let pairs: Vec<_> = near.map(|&j| PlainPair::new(&flow.model, i, j)).collect();
            let errors = [
                momentum_errors(&flow, slot, &pairs),
                density_errors(&flow, slot, &pairs),
            ]
            .concat();
            assert!(
                largest(errors.clone()) < tolerance,
                "{level:?}, {loops:?}: {errors:?}"
            );
        }
    }
}

#[test]
fn double_precision_matches_the_reference_in_2d() {
    compare::<f64, 2>([17, 6], 1e-10);
}

#[test]
fn double_precision_matches_the_reference_in_3d() {
    compare::<f64, 3>([6, 9, 7], 1e-10);
}

#[test]
fn mixed_precision_matches_the_reference_in_2d() {
    compare::<f32, 2>([13, 22], 1e-5);
}

#[test]
fn mixed_precision_matches_the_reference_in_3d() {
    compare::<f32, 3>([8, 6, 9], 1e-5);
}

#[test]
fn lists_hold_every_pair_while_the_flow_shears() {
    let filling = Filling {
        velocity: Profile::new(|x: &Vector<2>, _| {
            unit(0) * 3.0 * (x.y * std::f64::consts::PI).sin()
        }),
        ..Filling::default()
    };
    let mut flow = start::<f32, 2>(
        model([20, 20], [true; 2], Scheme::ALE),
        Vec::new(),
        &filling,
    );
    for steps in 1..14 {
        flow.advance(
            flow.progress.time + steps as f64 * flow.stable_step(),
            steps,
        )
        .unwrap();
        let particles = &flow.particles;
        for (i, j) in particles
            .slots()
            .flat_map(|i| particles.slots().map(move |j| (i, j)))
        {
            let distance = flow
                .model
                .domain
                .shortest(particles.position.vector(i) - particles.position.vector(j))
                .norm();
            assert!(
                distance > (flow.neighbours.kernel.support() - 1e-5) * H
                    || flow
                        .neighbours
                        .pairs(i / CLUSTER)
                        .of_lane(i % CLUSTER)
                        .contains(&(j as u32))
            );
        }
    }
}

#[test]
fn mixed_precision_follows_double_precision_far_from_the_origin() {
    fn velocities<R: Real>() -> Vec<(u64, Vector<2>)> {
        let (mut model, _) = channel([40, 12], Scheme::ALE);
        model.domain.bounds = Aabb {
            min: model.domain.bounds.min.add_scalar(1e4),
            max: model.domain.bounds.max.add_scalar(1e4),
        };
        for opening in &mut model.openings {
            opening.aperture.centre.add_scalar_mut(1e4);
        }
        let walls = plates(&model, 1);
        let mut flow = start::<R, 2>(
            model,
            walls,
            &Filling {
                velocity: Profile::constant(unit(0)),
                ..Filling::default()
            },
        );
        run(&mut flow, 0.5);
        // Ids of particles that enter depend on the order in memory.
        let mut velocities: Vec<_> = flow
            .view()
            .samples()
            .filter(|(id, _)| *id < 480)
            .map(|(id, sample)| (id, sample.velocity))
            .collect();
        velocities.sort_by_key(|&(id, _)| id);
        velocities
    }
    let (mixed, double) = (velocities::<f32>(), velocities::<f64>());
    assert_eq!(mixed.len(), double.len());
    let difference = largest(mixed.iter().zip(&double).map(|(a, b)| (a.1 - b.1).norm()));
    assert!(difference < 1e-4, "{difference}");
}
