//! Users' cases that must be right with the default numerics.

use std::f64::consts::PI;

use glissade_system_tests::samples::{TOML, alone, deviation, finished, last, output};
use glissade_system_tests::{Case, run};

use crate::{assert_within, mean_since, rows_since};

/// Poiseuille flow of blood, 20 particles across. The initial pressure is left to its default.
fn blood(sound_speed: f64, level: f64, end_time: f64) -> Case {
    let profile = "['0.3*4*y*(0.004 - y)/0.004^2', 0]";
    let toml = format!(
        "spacing = 0.0002\nend_time = {end_time}\n\
        domain = {{ min = [0, 0], max = [0.016, 0.004] }}\n\
        fluid = {{ density = 1060, kinematic_viscosity = 3.3e-6, sound_speed = {sound_speed} }}\n\
        initial.velocity = {profile}\n\
        wall = [{{ name = 'floor', sides = ['y_min'] }}, {{ name = 'roof', sides = ['y_max'] }}]\n\
        inflow = [{{ side = 'x_min', velocity = {profile} }}]\n\
        outflow = [{{ side = 'x_max', pressure = {level} }}]\n\
        probe = [{{ name = 'a', at = [0.004, 0.002] }}, {{ name = 'b', at = [0.012, 0.002] }}, \
            {{ name = 'wall', at = [0.008, 0] }}]\n"
    );
    finished(alone(&toml), "")
}

#[test]
fn the_level_of_the_pressure_changes_only_the_load_on_a_wall_that_is_wet_on_one_side() {
    let [zero, high] = [0.0, 13_000.0].map(|level| blood(3.0, level, 0.15));
    assert_within(
        mean_since(&high, "forces", "floor", "fx", 0.08),
        0.0168,
        0.01,
    );
    assert_within(mean_since(&high, "probes", "b", "ux", 0.08), 0.3, 0.003);
    assert_within(
        mean_since(&high, "probes", "b", "pressure", 0.08) - 13_000.0,
        2.1,
        0.03,
    );
    for (file, column) in [("forces", "fx"), ("probes", "ux")] {
        assert!(deviation(&output(&high, file, column), &output(&zero, file, column)) < 1e-9);
    }
    assert_within(
        last(&high, "forces", "fy") - last(&zero, "forces", "fy"),
        13_000.0 * 0.016,
        1e-6,
    );
    assert!(mean_since(&zero, "probes", "wall", "ux", 0.0).abs() < 1e-9);
}

#[test]
fn a_steady_flow_has_a_steady_pressure_at_any_speed_of_sound() {
    for (sound_speed, end_time) in [(3.0, 0.15), (35.0, 0.04)] {
        let case = blood(sound_speed, 0.0, end_time);
        let [a, b] =
            ["a", "b"].map(|probe| rows_since(&case, "probes", probe, "pressure", 0.6 * end_time));
        let drops = || a.iter().zip(&b).map(|(a, b)| a - b);
        assert_within(drops().sum::<f64>() / a.len() as f64, 4.2, 0.01);
        // A row is the mean of four steps. The scatter is a quarter of a percent of ρU².
        let variance = drops().map(|it| (it - 4.2).powi(2)).sum::<f64>() / a.len() as f64;
        assert!(variance.sqrt() < 0.25, "{sound_speed}: {variance}");
    }
}

/// A beam that sticks out of a cylinder, in a closed box: the two make one body.
#[test]
fn a_level_exerts_no_force_on_a_body_of_two_walls_that_overlap() {
    let toml = "spacing = 0.05\nend_time = 0.01\n\
        domain = { min = [0, 0], max = [2, 1] }\n\
        fluid = { density = 1, kinematic_viscosity = 0.01, sound_speed = 10 }\n\
        initial = { pressure = 1e5, fill_at = [[0.1, 0.1]] }\n\
        wall = [\n\
            { name = 'box', sides = ['x_min', 'x_max', 'y_min', 'y_max'] },\n\
            { name = 'cylinder', circle = { centre = [0.5, 0.5], radius = 0.25 } },\n\
            { name = 'beam', box = { min = [0.6, 0.47], max = [1.4, 0.58] } },\n\
        ]\n";
    let case = finished(alone(toml), "");
    let force = |wall, column| mean_since(&case, "forces", wall, column, 0.0);
    assert_within(force("beam", "fx"), -1e5 * 0.11, 1e-5);
    for column in ["fx", "fy"] {
        let net = force("beam", column) + force("cylinder", column);
        assert!(net.abs() < 1e-4 * 1e5 * 0.5, "{column}: {net}");
    }
}

#[test]
fn a_vortex_at_re_1000_decays_alike_at_any_level_and_in_a_stream() {
    for (level, stream) in [(0.0, 0.0), (3.0, 0.0), (0.0, 1.0)] {
        let toml = format!(
            "spacing = 0.0125\nend_time = 1\n\
            domain = {{ min = [0, 0], max = [1, 1], periodic = ['x', 'y'] }}\n\
            fluid = {{ density = 1, kinematic_viscosity = 1e-3, sound_speed = 10 }}\n\
            initial.velocity = ['{stream} - cos(2*pi*x)*sin(2*pi*y)', 'sin(2*pi*x)*cos(2*pi*y)']\n\
            initial.pressure = '{level} - (cos(4*pi*x) + cos(4*pi*y))/4'\n\
            output = {{ frame_interval = 1, row_interval = 0.05 }}\n"
        );
        let case = finished(alone(&toml), "");
        let mass = last(&case, "history", "mass");
        let energy = output(&case, "history", "kinetic_energy");
        let [first, last] = [0, 20].map(|row| energy[row] - 0.5 * mass * stream * stream);
        assert_within((first / last).ln(), 0.016 * PI * PI, 0.02);
    }
}

#[test]
fn a_second_phase_leaves_the_torque_on_a_turning_wall_right() {
    let toml = "spacing = 0.0667\nend_time = 1\n\
        domain = { min = [-2.1, -2.1], max = [2.1, 2.1] }\n\
        fluid = { density = 1, kinematic_viscosity = 1, sound_speed = 10 }\n\
        phase = [{ density = 1, kinematic_viscosity = 1, region = 'x > 0' }]\n\
        initial.fill_at = [[1.5, 0]]\n\
        wall = [\n\
            { name = 'inner', circle = { centre = [0, 0], radius = 1 }, velocity = ['-y', 'x'] },\n\
            { name = 'outer', circle = { centre = [0, 0], radius = 2 } },\n\
        ]\n";
    let case = finished(alone(toml), "");
    for (wall, sign) in [("inner", -1.0), ("outer", 1.0)] {
        assert_within(
            mean_since(&case, "torques", wall, "tz", 0.8),
            sign * 16.0 * PI / 3.0,
            0.015,
        );
    }
}

#[test]
fn a_body_with_corners_or_curves_has_its_buoyancy() {
    for (body, area) in [
        (
            "circle = { centre = [1.01, 1.02], radius = 0.5 }",
            0.25 * PI,
        ),
        (
            "box = { min = [0.51, 0.72], max = [1.49, 1.31] }",
            0.98 * 0.59,
        ),
        ("box = { min = [0.5, 0.9], max = [1.5, 1] }", 0.1),
    ] {
        let toml = format!(
            "spacing = 0.05\nend_time = 1\n\
            domain = {{ min = [0, 0], max = [2, 2] }}\n\
            fluid = {{ density = 1, kinematic_viscosity = 0.02, sound_speed = 20, body_force = [0, -1] }}\n\
            initial = {{ pressure = '1 - y', fill_at = [[0.1, 0.1]] }}\n\
            wall = [{{ name = 'box', sides = ['x_min', 'x_max', 'y_min', 'y_max'] }}, {{ name = 'body', {body} }}]\n"
        );
        assert_within(
            mean_since(&finished(alone(&toml), ""), "forces", "body", "fy", 0.5),
            area,
            0.012,
        );
    }
}

#[test]
fn a_shape_that_would_turn_is_refused_and_one_that_translates_is_not() {
    let case = alone(
        "spacing = 0.05\nend_time = 0.05\n\
        domain = { min = [-0.2, 0], max = [1, 0.6] }\n\
        fluid = { density = 1000, kinematic_viscosity = 1e-3, sound_speed = 25, body_force = [0, -9.81], region = 'y < 0.4' }\n\
        initial.fill_at = [[0.5, 0.1]]\n\
        [[wall]]\nname = 'flume'\nsides = ['y_min', 'x_max']\n\
        [[wall]]\nname = 'flap'\nplane = { point = [0, 0], normal = [1, 0] }\n\
        displacement = ['0.15*y*sin(2*pi*t/1.3)*min(t, 1)', 0]\n",
    );
    run(&mut case.glissade("run", "")).expect(2, &["fluid.toml:12", "turn or deform", "polyline"]);
    case.edit(TOML, "0.15*y", "0.15*(1 + x)");
    finished(case, "");
}
