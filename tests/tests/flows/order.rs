//! Orders of convergence, with the default numerics, from exact solutions at two spacings.

use std::f64::consts::PI;

use glissade_system_tests::Case;
use glissade_system_tests::samples::{alone, finished, output};

use crate::last_particles;

/// `error` gets the case, run at `spacing` and at half of it.
#[track_caller]
fn assert_second_order(toml: &str, spacing: f64, error: impl Fn(&Case) -> f64) {
    let at = |spacing: f64| finished(alone(&format!("spacing = {spacing}\n{toml}")), "");
    let [coarse, fine] = [spacing, 0.5 * spacing].map(|spacing| error(&at(spacing)).abs());
    let order = (coarse / fine).log2();
    println!("errors {coarse:.3e} and {fine:.3e}: order {order:.2}");
    assert!(order > 1.8, "errors {coarse} and {fine}");
}

/// The root mean square of the particles' errors, over that of the exact velocity.
fn velocity_error(case: &Case, exact: impl Fn([f64; 3]) -> [f64; 3]) -> f64 {
    let (mut errors, mut sizes) = (0.0, 0.0);
    for particle in last_particles(case) {
        for (value, exact) in particle.u.iter().zip(exact(particle.x)) {
            errors += (value - exact).powi(2);
            sizes += exact * exact;
        }
    }
    (errors / sizes).sqrt()
}

#[test]
fn in_the_bulk() {
    let toml = "end_time = 0.5\n\
        domain = { min = [0, 0], max = [1, 1], periodic = ['x', 'y'] }\n\
        fluid = { density = 1, kinematic_viscosity = 0.05, sound_speed = 20 }\n\
        initial.velocity = ['-cos(2*pi*x)*sin(2*pi*y)', 'sin(2*pi*x)*cos(2*pi*y)']\n\
        initial.pressure = '-(cos(4*pi*x) + cos(4*pi*y))/4'\n";
    assert_second_order(toml, 0.0625, |case| {
        let energy = output(case, "history", "kinetic_energy");
        (energy[0] / energy[energy.len() - 1]).ln() / (0.4 * PI * PI) - 1.0
    });
}

/// The profile sin² πy between plates, which may also move across the flow by `lift`.
fn driven_channel(lift: &str) -> String {
    format!(
        "end_time = 2\n\
        domain = {{ min = [0, -0.25], max = [0.375, 1.25], periodic = ['x'] }}\n\
        fluid = {{ density = 1, kinematic_viscosity = 0.4, sound_speed = 10, \
            body_force = ['-0.8*pi^2*cos(2*pi*(y - ({lift})))', 0] }}\n\
        initial = {{ fill_at = [[0.1, 0.5]], velocity = ['sin(pi*y)^2', 0] }}\n\
        wall = [\n\
            {{ name = 'floor', plane = {{ point = [0, 0], normal = [0, 1] }}, displacement = [0, '{lift}'] }},\n\
            {{ name = 'roof', plane = {{ point = [0, 1], normal = [0, 1] }}, displacement = [0, '{lift}'] }},\n\
        ]\n"
    )
}

#[test]
fn at_flat_walls() {
    assert_second_order(&driven_channel("0"), 0.0625, |case| {
        velocity_error(case, |[_, y, _]| [(PI * y).sin().powi(2), 0.0, 0.0])
    });
}

#[test]
fn at_moving_walls() {
    assert_second_order(&driven_channel("0.05*(1 - cos(pi*t/4))"), 0.0625, |case| {
        velocity_error(case, |[_, y, _]| {
            [(PI * (y - 0.05)).sin().powi(2), 0.0125 * PI, 0.0]
        })
    });
}

#[test]
fn at_curved_walls() {
    let toml = "end_time = 1.2\n\
        domain = { min = [-2.2, -2.2], max = [2.2, 2.2] }\n\
        fluid = { density = 1, kinematic_viscosity = 1, sound_speed = 20 }\n\
        initial.fill_at = [[1.5, 0]]\n\
        wall = [\n\
            { name = 'inner', circle = { centre = [0, 0], radius = 1 }, velocity = ['-y', 'x'] },\n\
            { name = 'outer', circle = { centre = [0, 0], radius = 2 } },\n\
        ]\n";
    assert_second_order(toml, 0.2, |case| {
        velocity_error(case, |[x, y, _]| {
            let rate = (4.0 / (x * x + y * y) - 1.0) / 3.0;
            [-y * rate, x * rate, 0.0]
        })
    });
}

/// The same profile, which a pressure drop drives in part.
#[test]
fn at_openings() {
    let toml = "end_time = 1.5\n\
        domain = { min = [0, 0], max = [1, 1] }\n\
        fluid = { density = 1, kinematic_viscosity = 0.2, sound_speed = 15, body_force = ['-0.2*pi^2*cos(2*pi*y) - 0.1', 0] }\n\
        initial = { velocity = ['0.5*sin(pi*y)^2', 0], pressure = '100.1 - 0.1*x' }\n\
        wall = [{ name = 'plates', sides = ['y_min', 'y_max'] }]\n\
        outflow = [{ side = 'x_min', pressure = 100.1 }, { side = 'x_max', pressure = 100 }]\n";
    assert_second_order(toml, 0.05, |case| {
        velocity_error(case, |[_, y, _]| [0.5 * (PI * y).sin().powi(2), 0.0, 0.0])
    });
}
