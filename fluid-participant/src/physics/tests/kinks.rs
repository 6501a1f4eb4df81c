//! Random convex and concave kinks.

use std::f64::consts::TAU;

use super::*;

/// A closed surface about the middle of a box of 16 spacings, with its nodes at random distances.
fn crumpled<const D: usize>(seed: u64) -> Surface<D> {
    let (mut random, centre) = (random(seed), Vector::repeat(0.8));
    let mut surface = if D == 2 {
        let nodes = (0..7).map(|k| {
            unit(0) * (TAU * k as f64 / 7.0).cos() + unit(1) * (TAU * k as f64 / 7.0).sin()
        });
        Surface::new(
            nodes.collect(),
            (0..7)
                .map(|k| std::array::from_fn(|a| (k + a as u32) % 7))
                .collect(),
        )
    } else {
        Surface::cuboid(
            &Aabb {
                min: Vector::repeat(-1.0),
                max: Vector::repeat(1.0),
            },
            [2; D],
        )
    };
    for node in surface.nodes_mut() {
        *node = centre + node.normalize() * (0.58 + if D == 2 { 0.2 } else { 0.15 } * random());
    }
    surface.refit();
    surface
}

/// With no body force, rest is exact. So the fluid is also put under its own weight.
fn rests<const D: usize>(seed: u64, scheme: Scheme, gravity: f64, limit: f64) {
    let mut model = model([16; D], [false; D], scheme);
    model.body_force = Profile::constant(unit(1) * -gravity);
    let pressure = Profile::new(move |x: &Vector<D>, _| 2.0 * gravity * (0.8 - x[1]));
    let filling = Filling {
        pressure,
        ..seeded(&[[0.8; D]])
    };
    let mut flow = start::<f32, D>(
        model,
        vec![Wall::from_mesh("crumpled", crumpled(seed))],
        &filling,
    );
    run(&mut flow, 1.0);
    let speed = largest(
        flow.view()
            .samples()
            .map(|(_, sample)| sample.velocity.norm()),
    );
    assert!(speed < limit, "seed {seed}, {D}D: speed {speed}");
    assert_eq!(flow.progress.leaked, 0);
    let (weight, borne) = (
        flow.view().survey().mass * gravity,
        -flow.walls[0].impulse.force[1],
    );
    assert!(
        (borne - weight).abs() < 0.01 * flow.view().survey().mass,
        "seed {seed}, {D}D: {borne} of {weight}"
    );
}

#[test]
fn a_fluid_at_rest_stays_at_rest() {
    (0..12).for_each(|seed| rests::<2>(seed, Scheme::ALE, 0.0, 1e-9));
    (0..3).for_each(|seed| rests::<3>(seed, Scheme::ALE, 0.0, 1e-9));
}

/// Free fall would reach a speed of 1. The pressure gradient is exact on any particles, so what
/// remains is the fluid's compressibility.
#[test]
fn a_fluid_at_rest_under_gravity_stays_at_rest() {
    (0..12).for_each(|seed| rests::<2>(seed, Scheme::ALE, 1.0, 0.005));
    (0..3).for_each(|seed| rests::<3>(seed, Scheme::ALE, 1.0, 0.005));
}

/// Each facet is split at a random point inside it.
fn refined<const D: usize>(surface: &Surface<D>, seed: u64) -> Surface<D> {
    let (mut random, mut nodes, mut facets) = (random(seed), surface.nodes().to_vec(), Vec::new());
    for (index, facet) in surface.facets().iter().enumerate() {
        let weights: [f64; D] = std::array::from_fn(|_| 1.2 + random());
        nodes.push(
            surface
                .facet(index as u32)
                .at(&weights.map(|w| w / weights.iter().sum::<f64>())),
        );
        facets.extend((0..D).map(|left_out| {
            std::array::from_fn(|a| {
                if a == left_out {
                    nodes.len() as u32 - 1
                } else {
                    facet[a]
                }
            })
        }));
    }
    Surface::new(nodes, facets)
}

fn refinement_changes_nothing<const D: usize>(seed: u64, scheme: Scheme) {
    let coarse = crumpled::<D>(seed);
    let fine = refined(&refined(&coarse, seed), seed + 1);
    let filling = Filling {
        velocity: Profile::new(|x: &Vector<D>, _| unit(0) * (x[1] - 0.8)),
        ..seeded(&[[0.8; D]])
    };
    let mut first = start::<f64, D>(
        model([16; D], [false; D], scheme),
        vec![Wall::from_mesh("coarse", coarse)],
        &filling,
    );
    let layout = Layout::new(
        first.model.clone(),
        vec![Wall::from_mesh("fine", fine)],
        &filling,
    )
    .unwrap();
    assert_eq!(layout.fluid.len() as u64, first.progress.particles);
    let mut second = Simulation::<f64, D>::new(layout);
    second.particles.clear();
    first
        .particles
        .slots()
        .for_each(|slot| _ = second.particles.push(&first.particles.get(slot)));
    second.progress = first.progress;
    for flow in [&mut first, &mut second] {
        flow.evaluate();
        run(flow, 0.05);
    }
    let difference = largest(
        first
            .view()
            .samples()
            .zip(second.view().samples())
            .map(|(a, b)| (a.1.velocity - b.1.velocity).norm()),
    );
    assert!(
        difference < 1e-9,
        "seed {seed}, {D}D, {scheme:?}: {difference}"
    );
    assert!((first.walls[0].impulse.force - second.walls[0].impulse.force).norm() < 1e-9);
}

#[test]
fn refining_flat_walls_changes_nothing() {
    for scheme in [Scheme::ALE, PAPER] {
        (0..6).for_each(|seed| refinement_changes_nothing::<2>(seed, scheme));
        refinement_changes_nothing::<3>(0, scheme);
    }
}

#[test]
fn a_right_angled_corner_has_the_density_of_the_bulk() {
    fn spread<const D: usize>() -> f64 {
        let flow = start::<f64, D>(
            model([8; D], [false; D], PAPER),
            vec![cuboid([0.0; D], [0.8; D], 1)],
            &Filling::default(),
        );
        flow.view().survey().density_error
    }
    // The kernel's sum over a square lattice is itself off by 6e-5.
    let spreads = [spread::<2>(), spread::<3>()];
    assert!(largest(spreads) < 6e-5, "{spreads:?}");
}

#[test]
fn a_slight_concave_kink_is_counted_once() {
    let nodes = [[-1.0, 0.001], [0.55, 0.0], [2.0, 0.001]].map(Vector::from);
    let model = model([12, 8], [true, false], PAPER);
    let mut walls = plates(&model, 1);
    walls[0] = Wall::from_mesh("kinked", Surface::new(nodes.into(), vec![[0, 1], [1, 2]]));
    assert!(
        start::<f64, 2>(model, walls, &Filling::default())
            .view()
            .survey()
            .density_error
            < 2e-3
    );
}

/// A load that jumps here leaves the coupling's iterations without a fixed point. The valleys are
/// shallow, obtuse and right-angled.
#[test]
fn the_load_is_continuous_where_two_walls_are_equally_near() {
    for rise in [0.1, 0.5, 1.0] {
        let load = |drift: f64| {
            let nodes = [[-0.4, rise], [0.6, 0.0], [1.6, rise]].map(Vector::from);
            let model = model([12, 8], [true, false], Scheme::ALE);
            let mut walls = plates(&model, 1);
            walls[0] = Wall::from_mesh("valley", Surface::new(nodes.into(), vec![[0, 1], [1, 2]]));
            let mut flow = start::<f64, 2>(model, walls, &seeded(&[[0.6, 0.5]]));
            let mut particle = (flow.particles).get(flow.particles.fluid_slots().next().unwrap());
            (particle.position, particle.velocity) = ([0.6, 0.07].into(), unit(0) * drift);
            (particle.acceleration, particle.concentration_gradient) =
                (Vector::zeros(), Vector::zeros());
            particle.compression.x = 0.01;
            flow.particles.clear();
            flow.particles.push(&particle);
            flow.neighbours.is_stale = true;
            run(&mut flow, 1e-3);
            flow.walls[0].load.force
        };
        let (left, right) = (load(-1e-9), load(1e-9));
        assert!(
            (left - right).norm() < 1e-6 * left.norm(),
            "{rise}: {left} and {right}"
        );
    }
}
