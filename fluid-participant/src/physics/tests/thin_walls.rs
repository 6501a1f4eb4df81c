//! Plates that are thinner than the spacing.

use super::*;

/// A slot with a plate across it at x = 0.6, and a higher pressure and a swirl on its left.
fn divided<const D: usize>(scheme: Scheme, plate: Wall<D>, stirring: f64) -> Simulation<f32, D> {
    let left = |x: &Vector<D>| f64::from(x[0] < 0.6);
    let velocity = move |x: &Vector<D>, _| {
        (unit(0) * (0.4 - x[1]) + unit(1) * (x[0] - 0.3)) * (stirring * left(x))
    };
    let filling = Filling {
        velocity: Profile::new(velocity),
        pressure: Profile::new(move |x, _| 0.5 * left(x)),
        ..seeded(&[
            [0.3; D],
            std::array::from_fn(|a| if a == 0 { 0.9 } else { 0.3 }),
        ])
    };
    let cells = std::array::from_fn(|a| if a == 0 { 12 } else { 8 });
    let model = model(cells, std::array::from_fn(|a| a > 0), scheme);
    let mut walls = plates(&model, 0);
    walls.push(plate);
    start(model, walls, &filling)
}

fn fifth_of_a_spacing<const D: usize>() -> Wall<D> {
    cuboid(
        std::array::from_fn(|a| if a == 0 { 0.59 } else { -0.3 }),
        std::array::from_fn(|a| if a == 0 { 0.61 } else { 1.1 }),
        3,
    )
}

fn sheet() -> Wall<2> {
    let surface = Surface::new(vec![[0.6, 0.0].into(), [0.6, 0.8].into()], vec![[0, 1]]);
    Wall {
        two_sided: true,
        ..Wall::from_mesh("sheet", surface)
    }
}

fn left_ids<const D: usize>(flow: &Simulation<f32, D>) -> Vec<u64> {
    let mut ids: Vec<_> = flow
        .view()
        .samples()
        .filter(|(_, sample)| sample.position[0] < 0.6)
        .map(|(id, _)| id)
        .collect();
    ids.sort_unstable();
    ids
}

fn holds_pressure<const D: usize>(plate: Wall<D>) {
    let mut flow = divided(Scheme::ALE, plate, 0.0);
    let before = left_ids(&flow);
    run(&mut flow, 2.0);
    assert_eq!((left_ids(&flow), flow.progress.leaked), (before, 0));
    let error = largest(
        flow.view()
            .samples()
            .map(|(_, sample)| sample.pressure - if sample.position[0] < 0.6 { 0.5 } else { 0.0 }),
    );
    assert!(error < 0.005, "{D}D: {error}");
    let (force, exact) = (
        flow.walls[2].load.force[0],
        0.5 * 0.8_f64.powi(D as i32 - 1),
    );
    assert!(
        (force / exact - 1.0).abs() < 0.02,
        "{D}D: {force} for {exact}"
    );
}

#[test]
fn a_thin_plate_holds_a_pressure_difference() {
    holds_pressure::<2>(fifth_of_a_spacing());
    holds_pressure::<3>(fifth_of_a_spacing());
    holds_pressure(sheet());
}

#[test]
fn fluid_does_not_feel_a_swirl_behind_a_thin_plate() {
    for plate in [fifth_of_a_spacing(), sheet()] {
        let mut flow = divided(Scheme::ALE, plate, 3.0);
        let before = left_ids(&flow);
        run(&mut flow, 0.5);
        assert_eq!(left_ids(&flow), before);
        let speeds = |left: bool| {
            largest(
                flow.view()
                    .samples()
                    .filter(|(_, s)| (s.position.x < 0.6) == left)
                    .map(|(_, s)| s.velocity.norm()),
            )
        };
        assert!(
            speeds(true) > 0.1 && speeds(false) < 1e-6,
            "{} and {}",
            speeds(true),
            speeds(false)
        );
        assert!(
            flow.view()
                .probe(&[0.62, 0.4].into())
                .unwrap()
                .velocity
                .norm()
                < 1e-6
        );
    }
}

#[test]
fn particles_that_are_shot_at_a_sheet_do_not_pass_it() {
    for scheme in [Scheme::ALE, PAPER] {
        let mut flow = divided(scheme, sheet(), 0.0);
        let before = left_ids(&flow);
        for slot in flow.particles.slots().step_by(7).collect::<Vec<_>>() {
            let x = flow.particles.position.vector(slot).x;
            flow.particles
                .velocity
                .set_vector(slot, &(unit(0) * 9.0 * (0.6 - x).signum()));
        }
        flow.progress.speed = 9.0;
        run(&mut flow, 0.3);
        assert_eq!((left_ids(&flow), flow.progress.leaked), (before, 0));
    }
}
