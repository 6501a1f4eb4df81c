//! With the symmetric pressure force, pair and wall forces are equal and opposite, on random particles.

use super::*;
use crate::physics::boundaries::Method;

/// The sum of all forces, over the sum of their sizes.
fn imbalance<R: Real, const D: usize>(flow: &Simulation<R, D>) -> f64 {
    let on_fluid = || {
        flow.particles.fluid_slots().map(|slot| {
            let ratio = flow
                .model
                .density_ratio(flow.particles.phase.or_first(slot));
            let advection = flow.derived.advection.vector(slot) / flow.model.h;
            (flow.particles.acceleration.vector(slot) - advection)
                * ratio
                * flow.progress.particle_mass(&flow.model)
        })
    };
    let on_walls: Vector<D> = flow.walls.iter().map(|wall| wall.load.force).sum();
    (on_fluid().sum::<Vector<D>>() + on_walls).norm()
        / on_fluid().map(|force| force.norm()).sum::<f64>()
}

fn pairs_balance<const D: usize>(cells: [u32; D]) {
    // ∇uᵀ ∇η is no sum of pair forces.
    for loops in Loops::ALL
        .into_iter()
        .filter(|&it| it != Loops::ShearThinning)
    {
        let flow = loops.shaken::<f64, D>(cells, fearless_simd::Level::new());
        assert!(imbalance(&flow) < 1e-13, "{loops:?}: {}", imbalance(&flow));
    }
}

#[test]
fn pair_forces_conserve_momentum() {
    pairs_balance([14, 9]);
    pairs_balance([6, 7, 8]);
}

/// In a box, around a spinning ball and a plate that is thinner than the spacing.
fn walls_balance<const D: usize>(method: Method) {
    for scheme in [Scheme::ALE, PAPER] {
        let mut model = model([12; D], [false; D], scheme);
        model.pressure_force = PressureForce::Symmetric;
        let mut ball = Wall::from_shape(
            "ball",
            Shape::Ball {
                centre: Vector::repeat(0.8),
                radius: 0.2,
            },
            &model.domain.bounds,
        );
        ball.surface_velocity = Some(Profile::new(|x: &Vector<D>, _| {
            unit(0) * (0.8 - x[1]) + unit(1) * (x[0] - 0.8)
        }));
        let plate = cuboid(
            [0.29; D],
            std::array::from_fn(|a| if a == 0 { 0.31 } else { 0.9 }),
            2,
        );
        let walls = vec![
            Wall {
                method,
                ..cuboid([0.0; D], [1.2; D], 3)
            },
            ball,
            plate,
        ];
        let mut flow = start::<f64, D>(model, walls, &seeded(&[[0.1; D]]));
        shake(&mut flow, 0.15, 3);
        assert!(
            flow.projections
                .clusters
                .iter()
                .flatten()
                .any(|near| !near.screened.is_empty())
        );
        assert!(flow.walls.iter().all(|wall| wall.load.force.norm() > 0.0));
        assert!(imbalance(&flow) < 1e-12, "{scheme:?}: {}", imbalance(&flow));
        for (index, wall) in flow.walls.iter().enumerate() {
            let nodal = flow
                .view()
                .nodal_forces(index, &wall.surface, &Vector::zeros());
            assert!(
                (nodal.iter().sum::<Vector<D>>() - wall.load.force).norm()
                    < 1e-10 * wall.load.force.norm()
            );
        }
    }
}

#[test]
fn sliding_walls_conserve_momentum() {
    walls_balance::<2>(Method::Sliding);
    walls_balance::<3>(Method::Sliding);
}

#[test]
fn adami_walls_conserve_momentum() {
    walls_balance::<2>(Method::Adami);
    walls_balance::<3>(Method::Adami);
}

#[test]
fn walls_conserve_the_momentum_of_two_fluids_under_a_surface() {
    let mut model = model([12, 12], [false; 2], Scheme::ALE);
    model.pressure_force = PressureForce::Symmetric;
    model.other_fluids.push(Fluid {
        density: 0.7,
        ..model.fluid
    });
    let region = |inside: fn(&Vector<2>) -> bool| Profile::new(move |x, _| f64::from(inside(x)));
    let filling = Filling {
        regions: vec![region(|x| x.y < 0.8), region(|x| x.y < 0.5 && x.x < 0.6)],
        ..Filling::default()
    };
    let mut flow = start::<f64, 2>(model, vec![cuboid([0.0; 2], [1.2; 2], 3)], &filling);
    shake(&mut flow, 0.15, 3);
    assert!(flow.walls[0].load.force.norm() > 0.0);
    assert!(imbalance(&flow) < 1e-12, "{}", imbalance(&flow));
}

#[test]
fn the_walls_impulse_is_the_momentum_that_the_fluid_loses() {
    let filling = Filling {
        velocity: Profile::constant([1.0, 0.5].into()),
        ..Filling::default()
    };
    let model = model([12, 10], [true, false], PAPER);
    let walls = plates(&model, 1);
    let mut flow = start::<f64, 2>(model, walls, &filling);
    let momentum = |flow: &Simulation<f64, 2>| {
        flow.view()
            .samples()
            .map(|(_, sample)| sample.velocity * flow.progress.particle_mass(&flow.model))
            .sum::<Vector<2>>()
    };
    let before = momentum(&flow);
    run(&mut flow, 0.3);
    let impulse: Vector<2> = flow.walls.iter().map(|wall| wall.impulse.force).sum();
    assert!(impulse.norm() > 0.1 * before.norm());
    assert!((momentum(&flow) + impulse - before).norm() < 1e-12 * before.norm());
}
