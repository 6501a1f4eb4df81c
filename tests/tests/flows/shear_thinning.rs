//! A Carreau-Yasuda fluid between plates.

use glissade_system_tests::run;
use glissade_system_tests::samples::{TOML, alone, finished};

use crate::last_particles;

/// The viscosity falls to a fifth from the middle to the walls.
const CHANNEL: &str = "spacing = 0.025\nend_time = 6\n\
    domain = { min = [0, -0.5], max = [0.15, 0.5], periodic = ['x'] }\n\
    wall = [{ name = 'plates', sides = ['y_min', 'y_max'] }]\n\
    [fluid]\ndensity = 3\nkinematic_viscosity = 0.5\nsound_speed = 10\nbody_force = [1, 0]\n\
    carreau_yasuda = { infinite_shear_viscosity = 0.05, relaxation_time = 3, power_index = 0.25, transition = 1.5 }\n";

/// The shear stress over the density is |y|. That gives the shear rate, which is integrated from the wall.
fn exact_speed(y: f64) -> f64 {
    let stress = |rate: f64| rate * (0.05 + 0.45 * (1.0 + (3.0 * rate).powf(1.5)).powf(-0.5));
    let rate = |y: f64| {
        let halve = |(low, high): (f64, f64), _| match 0.5 * (low + high) {
            middle if stress(middle) < y => (middle, high),
            middle => (low, middle),
        };
        (0..50).fold((0.0, 100.0), halve).0
    };
    let step = (0.5 - y.abs()) / 200.0;
    (0..200)
        .map(|k| rate(y.abs() + (f64::from(k) + 0.5) * step) * step)
        .sum()
}

#[test]
fn channel_flow_has_the_exact_profile() {
    let particles = last_particles(&finished(alone(CHANNEL), ""));
    let errors = particles
        .iter()
        .map(|it| (it.u[0] - exact_speed(it.x[1])).abs());
    let error = errors.max_by(f64::total_cmp).unwrap() / exact_speed(0.0);
    println!("error of the profile: {error}");
    assert!(error < 0.01, "{error}");
}

#[test]
fn a_law_that_cannot_be_held_is_refused() {
    for (old, new, phrase) in [
        ("= 0.05,", "= 0.6,", "above the viscosity at rest"),
        ("= 0.25,", "= 1.2,", "thicken"),
        ("'y_max']", "'y_max'], method = 'adami'", "Newtonian"),
    ] {
        let case = alone(CHANNEL);
        case.edit(TOML, old, new);
        run(&mut case.glissade("run", "")).expect(2, &["fluid.toml:10", phrase]);
    }
}
