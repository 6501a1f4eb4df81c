//! Power-law and yield-stress fluids, and very viscous ones, between plates.

use std::f64::consts::PI;

use glissade_system_tests::samples::{TOML, alone, finished, last, output};
use glissade_system_tests::{Case, run};

use crate::{assert_restart_changes_no_bit, assert_within, last_particles};

/// With a body force of 1, the shear stress over the density is |y|.
fn channel(end_time: f64, fluid: &str) -> Case {
    alone(&format!(
        "spacing = 0.025\nend_time = {end_time}\n\
        domain = {{ min = [0, -0.5], max = [0.15, 0.5], periodic = ['x'] }}\n\
        wall = [{{ name = 'plates', sides = ['y_min', 'y_max'] }}]\n\
        [fluid]\ndensity = 3\nsound_speed = 5\nbody_force = [1, 0]\n{fluid}\n"
    ))
}

const THINNING: &str =
    "kinematic_viscosity = 20\npower_law = { consistency = 0.9, power_index = 0.5 }";
const BINGHAM: &str =
    "kinematic_viscosity = 200\nherschel_bulkley = { consistency = 0.6, yield_stress = 0.6 }";

/// The largest error, over the speed in the middle.
#[track_caller]
fn assert_profile(case: &Case, exact: impl Fn(f64) -> f64, tolerance: f64) {
    let particles = last_particles(case);
    let errors = (particles.iter()).map(|it| (it.u[0] - exact(it.x[1].abs())).hypot(it.u[1]));
    let error = errors.max_by(f64::total_cmp).unwrap() / exact(0.0);
    println!("error of the profile: {error}");
    assert!(error < tolerance, "{error}");
}

/// The steady profile, for stresses over the density.
fn plastic(yield_stress: f64, consistency: f64, n: f64) -> impl Fn(f64) -> f64 {
    let integral = move |y: f64| (y - yield_stress).max(0.0).powf(1.0 + 1.0 / n) * n / (n + 1.0);
    move |y| (integral(0.5) - integral(y)) / consistency.powf(1.0 / n)
}

#[test]
fn a_power_law_has_the_exact_profile_in_each_phase() {
    let upper = "[[phase]]\ndensity = 3\nregion = 'y > 0'";
    let case = channel(6.0, &format!("{THINNING}\n{upper}\n{THINNING}"));
    assert_profile(&finished(case, ""), plastic(0.0, 0.3, 0.5), 0.01);
    let thickening =
        "kinematic_viscosity = 1\npower_law = { consistency = 0.9, power_index = 1.5 }";
    let case = finished(channel(6.0, thickening), "");
    assert_profile(&case, plastic(0.0, 0.3, 1.5), 0.01);
}

#[test]
fn a_bingham_fluid_has_the_exact_plug() {
    let case = finished(channel(6.0, BINGHAM), "");
    assert_profile(&case, plastic(0.2, 0.2, 1.0), 0.02);
    assert_within(last(&case, "forces", "fx"), 3.0 * 0.15, 0.005);
    assert_restart_changes_no_bit(|| channel(1.0, BINGHAM), 0.5);
}

#[test]
fn a_creeping_flow_starts_up_exactly_and_then_takes_the_steps_of_sound() {
    let creeping = |end_time| {
        let case = channel(end_time, "kinematic_viscosity = 100");
        case.edit(TOML, "[1, 0]", "[400, 0]");
        finished(case, "")
    };
    let speed = |y: f64, t: f64| {
        let mode = |k: f64| (k * (y + 0.5)).sin() * (-100.0 * k * k * t).exp() * 16.0 / k.powi(3);
        0.5 - 2.0 * y * y - [1.0, 3.0, 5.0].map(|n| mode(n * PI)).iter().sum::<f64>()
    };
    assert_profile(&creeping(0.002), |y| speed(y, 0.002), 0.01);
    let case = creeping(4.0);
    assert_profile(&case, |y| speed(y, 4.0), 0.002);
    // Explicit steps would number two million.
    let steps = case.summary("fluid-sph")["steps"].as_u64().unwrap();
    assert!(steps < 1500, "{steps}");
    // The plates have had all the momentum that the fluid has not kept.
    let (times, forces) = (
        output(&case, "forces", "time"),
        output(&case, "forces", "fx"),
    );
    let rest = (times.windows(2).zip(&forces[1..])).map(|(t, f)| f * (t[1] - t[0]));
    let impulse = times[0] * forces[0] + rest.sum::<f64>();
    assert_within(impulse, 0.45 * (400.0 * 4.0 - 1.0 / 3.0), 1e-3);
}

/// Without resolved eddies, (C h γ)² is the shear stress over the density, and the first layer obeys the
/// law of the wall.
#[test]
fn a_smagorinsky_fluid_has_its_mixing_length_and_the_law_of_the_wall() {
    let case = channel(
        15.0,
        "kinematic_viscosity = 1e-5\n[smagorinsky]\nconstant = 0.5",
    );
    case.edit(TOML, "sound_speed = 5", "sound_speed = 100");
    case.edit(TOML, "0.15,", "0.5,");
    case.edit(
        TOML,
        "[fluid]",
        "initial.velocity = ['23.5 - 16 * abs(y)^1.5', 0]\n[fluid]",
    );
    let case = finished(case, "--spacing 0.0833333");
    let particles = last_particles(&case);
    let in_row = |row: f64| {
        let y = (row + 0.5) / 12.0;
        let nearest = particles
            .iter()
            .min_by(|a, b| (a.x[1] - y).abs().total_cmp(&(b.x[1] - y).abs()));
        (y, nearest.unwrap().u[0])
    };
    let friction = (last(&case, "forces", "fx") / 3.0).sqrt();
    let slope = 16.0 * friction / 0.5_f64.sqrt();
    let [(inner, fast), (outer, slow), (_, first)] = [1.0, 3.0, 5.0].map(in_row);
    assert_within(
        fast - slow,
        slope * (outer.powf(1.5) - inner.powf(1.5)),
        0.05,
    );
    assert_within(
        first,
        friction * ((friction / 24.0 / 1e-5).ln() / 0.41 + 5.2),
        0.03,
    );
}

#[test]
fn laws_that_cannot_be_held_are_refused() {
    let zone = "[[zone]]\nbox = { min = [0, 0], max = [1, 1] }";
    for (fluid, phrase) in [
        (THINNING.replace("0.5", "2.5"), "at most 2"),
        (BINGHAM.replace("200", "0.1"), "cuts this law off"),
        (
            format!("{BINGHAM}\npower_law = {{ consistency = 1, power_index = 1 }}"),
            "another law",
        ),
        (
            format!("{BINGHAM}\n[numerics]\nviscosity = 'implicit'\n{zone}"),
            "no zones",
        ),
        (
            format!("kinematic_viscosity = 1\n[smagorinsky]\n{zone}"),
            "no zones",
        ),
        (
            "kinematic_viscosity = 0\n[smagorinsky]".into(),
            "own viscosity",
        ),
    ] {
        run(&mut channel(1.0, &fluid).glissade("check", "")).expect(2, &["fluid.toml:1", phrase]);
    }
}
