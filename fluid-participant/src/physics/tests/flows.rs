//! Flows with exact solutions.

use super::*;
use crate::physics::boundaries::{Method, Motion};

/// Driven by a body force between plates 1.2 apart.
#[test]
fn poiseuille_flow_is_parabolic_on_both_kinds_of_wall() {
    for (scheme, method) in [Scheme::ALE, PAPER]
        .into_iter()
        .flat_map(|s| [(s, Method::Sliding), (s, Method::Adami)])
    {
        let mut model = model([6, 12], [true, false], scheme);
        (model.fluid.viscosity, model.body_force) = (0.2, Profile::constant(unit(0)));
        let walls = plates(&model, 1)
            .into_iter()
            .map(|wall| Wall { method, ..wall })
            .collect();
        let mut flow = start::<f32, 2>(model, walls, &Filling::default());
        run(&mut flow, 6.0);
        let exact = |y: f64| y * (1.2 - y) / 0.4;
        let error = largest(
            flow.view()
                .samples()
                .map(|(_, s)| s.velocity.x - exact(s.position.y)),
        ) / exact(0.6);
        assert!(error < 0.02, "{scheme:?}, {method:?}: {error}");
    }
}

#[test]
fn a_slip_wall_does_not_slow_the_flow() {
    for (scheme, method) in [Scheme::ALE, PAPER]
        .into_iter()
        .flat_map(|s| [(s, Method::Sliding), (s, Method::Adami)])
    {
        let model = model([8, 8], [true, false], scheme);
        let walls = plates(&model, 1)
            .into_iter()
            .map(|wall| Wall {
                method,
                slip: true,
                ..wall
            })
            .collect();
        let mut flow = start::<f32, 2>(
            model,
            walls,
            &Filling {
                velocity: Profile::constant(unit(0)),
                ..Filling::default()
            },
        );
        run(&mut flow, 1.0);
        let error = largest(
            flow.view()
                .samples()
                .map(|(_, sample)| sample.velocity.x - 1.0),
        );
        assert!(error < 5e-3, "{scheme:?}, {method:?}: {error}");
    }
}

#[test]
fn an_accelerating_box_feels_the_inertia_of_its_fluid() {
    for method in [Method::Sliding, Method::Adami] {
        let motion = Motion::Prescribed(Profile::new(|_, t| unit(0) * (0.25 * t * t)));
        let wall = Wall {
            motion,
            method,
            ..cuboid([0.1, 0.1], [0.9, 0.9], 1)
        };
        let pressure = Profile::new(|x: &Vector<2>, _| 0.5 - x.x);
        let mut flow = start::<f32, 2>(
            model([14, 10], [false; 2], Scheme::ALE),
            vec![wall],
            &Filling {
                pressure,
                ..seeded(&[[0.5, 0.5]])
            },
        );
        run(&mut flow, 1.0);
        assert!(
            largest(
                flow.view()
                    .samples()
                    .map(|(_, sample)| (sample.velocity - unit(0) * 0.5).norm())
            ) < 5e-3
        );
        assert!(
            (flow.walls[0].load.force.x / (-0.5 * flow.view().survey().mass) - 1.0).abs() < 0.01,
            "{method:?}"
        );
    }
}

#[test]
fn a_pressure_difference_drives_poiseuille_flow_either_way() {
    for sign in [1.0, -1.0] {
        let (mut model, walls) = channel([48, 12], Scheme::ALE);
        model.fluid.viscosity = 0.2;
        for (opening, pressure) in model.openings.iter_mut().zip([2.4 * sign, -2.4 * sign]) {
            opening.condition = Condition::Pressure {
                pressure: Profile::constant(pressure),
                absorbing: false,
            };
        }
        let mut flow = start::<f32, 2>(model, walls, &Filling::default());
        run(&mut flow, 8.0);
        let speed = flow.view().probe(&[2.4, 0.6].into()).unwrap().velocity.x;
        assert!((speed / (0.45 * sign) - 1.0).abs() < 0.07, "{speed}");
        assert!(
            flow.progress.particles.abs_diff(576) < 12 && flow.progress.leaked == 0,
            "{:?}",
            flow.progress
        );
    }
}

#[test]
fn an_absorbing_outflow_lets_a_pulse_leave() {
    let remains = [false, true].map(|absorbing| {
        let (mut model, walls) = channel([150, 6], Scheme::ALE);
        model.openings[0].condition = Condition::Velocity(Profile::constant(Vector::zeros()));
        model.openings[1].condition = Condition::Pressure {
            pressure: Profile::constant(0.0),
            absorbing,
        };
        let wave = |x: &Vector<2>| 0.01 * (-(x.x - 7.0).powi(2) / 4.0).exp();
        let filling = Filling {
            velocity: Profile::new(move |x, _| unit(0) * wave(x)),
            pressure: Profile::new(move |x, _| 20.0 * wave(x)),
            ..Filling::default()
        };
        let mut flow = start::<f32, 2>(
            model,
            walls
                .into_iter()
                .map(|wall| Wall { slip: true, ..wall })
                .collect(),
            &filling,
        );
        run(&mut flow, 1.5);
        largest(
            flow.view()
                .samples()
                .map(|(_, sample)| sample.velocity.x / 0.01),
        )
    });
    assert!(remains[0] > 0.7 && remains[1] < 0.15, "{remains:?}");
}

#[test]
fn a_velocity_that_is_not_a_number_ends_the_run() {
    let (mut model, walls) = channel([20, 8], Scheme::ALE);
    model.openings[0].condition =
        Condition::Velocity(Profile::new(|_, t| unit(0) * (0.1 - t).sqrt()));
    let fault = start::<f32, 2>(model, walls, &Filling::default())
        .advance(0.2, 40)
        .unwrap_err();
    assert!(
        (0.1..0.12).contains(&fault.time) && fault.position.x < 0.3,
        "{fault:?}"
    );
}

#[test]
fn a_sliver_of_a_step_does_not_disturb_the_flow() {
    let energy = |sliver: bool| {
        let swirl =
            |x: &Vector<2>, _| Vector::from([x.y, x.x].map(|it| (it * std::f64::consts::PI).sin()));
        let filling = Filling {
            velocity: Profile::new(swirl),
            ..Filling::default()
        };
        let mut flow = start::<f32, 2>(
            model([20, 20], [true; 2], Scheme::ALE),
            Vec::new(),
            &filling,
        );
        run(&mut flow, 0.3);
        if sliver {
            run(&mut flow, 1e-10);
        }
        run(&mut flow, 0.1);
        flow.view().survey().kinetic_energy
    };
    let change = energy(true) / energy(false) - 1.0;
    assert!(change.abs() < 1e-3, "{change}");
}
