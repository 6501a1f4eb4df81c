//! Local refinement.

use std::f64::consts::PI;

use glissade_system_tests::samples::{DAM_BREAK, TOML, alone, deviation, finished, last, output};
use glissade_system_tests::{Case, run};

use crate::{assert_within, last_frame, last_particles, mean_since, rows_since};

fn array(case: &Case, name: &str) -> Vec<f64> {
    last_frame(case, "particles_")
        .array(name)
        .unwrap()
        .1
        .to_vec()
}

/// Of the particles in the last frame, which are of all levels.
fn volume(case: &Case, dimensions: i32) -> f64 {
    array(case, "spacing")
        .iter()
        .map(|it| it.powi(dimensions))
        .sum()
}

#[test]
fn a_uniform_flow_passes_ten_times_through_two_levels_unchanged() {
    let toml = "spacing = 0.05\nend_time = 10\n\
        domain = { min = [0, 0], max = [1, 1], periodic = ['x', 'y'] }\n\
        fluid = { density = 1, kinematic_viscosity = 1e-3, sound_speed = 5 }\n\
        initial = { velocity = [1, 0.37], jitter = 0.2 }\n\
        zone = [{ box = { min = [0.02, 0.4], max = [0.2, 0.6] }, level = 2 }]\n";
    let case = finished(alone(toml), "");
    for it in last_particles(&case) {
        assert!((it.u[0] - 1.0).hypot(it.u[1] - 0.37) < 1e-3, "{:?}", it.u);
    }
    let mass = output(&case, "history", "mass");
    assert_eq!(mass[0], last(&case, "history", "mass"));
    // One coarse particle on either side of a rim is 0.25 %.
    assert_within(volume(&case, 2), 1.0, 0.01);
    let finest = array(&case, "spacing").into_iter().filter(|&it| it < 0.02);
    assert_within(finest.count() as f64 * 0.0125 * 0.0125, 0.18 * 0.2, 0.04);
}

#[test]
fn a_zone_in_3d_carries_a_shear_wave() {
    let toml = "spacing = 0.0833\nend_time = 0.3\n\
        domain = { min = [0, 0, 0], max = [1, 1, 1], periodic = ['x', 'y', 'z'] }\n\
        fluid = { density = 1, kinematic_viscosity = 0.02, sound_speed = 10 }\n\
        initial.velocity = [1, 0.3, '0.2*sin(2*pi*x)']\n\
        zone = [{ box = { min = [0.3, 0.3, 0.3], max = [0.7, 0.7, 0.7] } }]\n";
    let case = finished(alone(toml), "");
    let amplitude = 0.2 * (-4.0 * PI * PI * 0.02 * 0.3).exp();
    for it in last_particles(&case) {
        let exact = amplitude * (2.0 * PI * (it.x[0] - 0.3)).sin();
        assert!((it.u[2] - exact).abs() < 0.04 * amplitude, "{:?}", it.u);
    }
    assert_within(volume(&case, 3), 1.0, 0.02);
}

#[test]
fn a_zone_does_not_add_to_the_error_in_the_decay_of_a_vortex() {
    let error = |zone: &str| {
        let case = Case::tutorial("taylor-green");
        case.edit(TOML, "[output]", &format!("{zone}\n[output]"));
        let case = finished(case, "--spacing 0.05 --end-time 1");
        let exact = 0.25 * (-16.0 * PI * PI * 0.01).exp();
        (last(&case, "history", "kinetic_energy") / exact - 1.0).abs()
    };
    let [coarse, zoned] = [
        "",
        "[[zone]]\nbox = { min = [0.31, 0.22], max = [0.78, 0.69] }",
    ]
    .map(error);
    assert!(zoned < coarse, "{zoned} for {coarse}");
}

#[test]
fn a_rim_lets_sound_pass_both_ways() {
    for (start, end) in [(2, 3.5), (0, 2.0)] {
        let toml = format!(
            "spacing = 0.025\nend_time = 0.1\n\
            domain = {{ min = [0, 0], max = [4, 0.15], periodic = ['x', 'y'] }}\n\
            fluid = {{ density = 1, kinematic_viscosity = 1e-4, sound_speed = 10 }}\n\
            initial = {{ velocity = ['0.01*exp(-100*(x - 1.5)^2)', 0], pressure = '0.1*exp(-100*(x - 1.5)^2)' }}\n\
            zone = [{{ box = {{ min = [{start}, 0], max = [{end}, 1] }} }}]\n"
        );
        let case = finished(alone(&toml), "");
        let waves = |sign: f64| {
            let states = array(&case, "pressure")
                .into_iter()
                .zip(last_particles(&case));
            states
                .map(|(p, it)| (0.5 * (p + sign * 10.0 * it.u[0])).abs())
                .fold(0.0, f64::max)
        };
        let (passed, reflected) = (waves(1.0), waves(-1.0));
        assert!(
            passed > 0.05 && reflected < 0.02 * passed,
            "{reflected} of {passed}"
        );
    }
}

#[test]
fn walls_and_openings_may_cross_a_rim() {
    for corners in [
        "min = [-1, -1], max = [1.6, 2]",
        "min = [1.2, 0], max = [4, 0.45]",
    ] {
        let toml = format!(
            "spacing = 0.0625\nend_time = 2\ndomain = {{ min = [0, 0], max = [3, 1] }}\n\
            fluid = {{ density = 1, kinematic_viscosity = 0.05, sound_speed = 10 }}\n\
            initial = {{ velocity = ['4*y*(1 - y)', 0], pressure = '0.4*(3 - x)' }}\n\
            wall = [{{ name = 'floor', sides = ['y_min'] }}, {{ name = 'roof', sides = ['y_max'] }}]\n\
            inflow = [{{ side = 'x_min', velocity = ['4*y*(1 - y)', 0] }}]\n\
            outflow = [{{ side = 'x_max' }}]\n\
            probe = [{{ name = 'a', at = [0.8, 0.25] }}, {{ name = 'b', at = [2.2, 0.25] }}]\n\
            zone = [{{ box = {{ {corners} }} }}]\n"
        );
        let case = finished(alone(&toml), "");
        let mean = |file, name, column| mean_since(&case, file, name, column, 1.0);
        assert_within(mean("forces", "floor", "fx"), 0.6, 0.015);
        assert_within(mean("forces", "floor", "fy"), -1.8, 0.03);
        assert_within(
            mean("probes", "a", "pressure") - mean("probes", "b", "pressure"),
            0.56,
            0.02,
        );
        for probe in ["a", "b"] {
            assert_within(mean("probes", probe, "ux"), 0.75, 0.01);
        }
        assert_eq!(case.summary("fluid-sph")["leaked"], 0);
    }
}

/// A disc that is towed through a closed box.
fn towed(zone: &str) -> Case {
    alone(&format!(
        "spacing = 0.05\nend_time = 1\ndomain = {{ min = [0, 0], max = [2, 1] }}\n\
        fluid = {{ density = 1, kinematic_viscosity = 0.02, sound_speed = 10 }}\n\
        initial.fill_at = [[0.1, 0.1]]\n\
        output = {{ row_interval = 0.05, frame_interval = 0.5 }}\n\
        wall = [{{ name = 'box', sides = ['x_min', 'x_max', 'y_min', 'y_max'] }}, \
            {{ name = 'disc', circle = {{ centre = [0.7, 0.5], radius = 0.12 }}, displacement = ['0.3*(1 - cos(pi*t))', 0] }}]\n{zone}"
    ))
}

const AROUND_DISC: &str = "zone = [{ walls = ['disc'], distance = 0.2 }]";

#[test]
fn a_zone_follows_its_wall_and_gives_it_the_finer_load() {
    let [coarse, zoned] = ["", AROUND_DISC].map(|zone| finished(towed(zone), ""));
    let fine = finished(towed(""), "--spacing 0.025");
    for (it, spacing) in last_particles(&zoned).iter().zip(array(&zoned, "spacing")) {
        let distance = (it.x[0] - 1.3).hypot(it.x[1] - 0.5) - 0.12;
        assert!((distance - 0.2).abs() < 0.02 || (spacing < 0.04) == (distance < 0.2));
    }
    let drag = |case| rows_since(case, "forces", "disc", "fx", 0.0);
    let [coarse, zoned] = [&coarse, &zoned].map(|it| deviation(&drag(it), &drag(&fine)));
    assert!(zoned < 0.5 * coarse, "{zoned} for {coarse}");
}

#[test]
fn threads_and_a_restart_change_no_bit() {
    let whole = finished(towed(AROUND_DISC), "--threads 1");
    let half = finished(towed(AROUND_DISC), "--threads 3 --end-time 0.5");
    let resumed = finished(half, "--threads 2 --resume");
    let forces = |case: &Case| case.read("fluid-sph/output/forces.csv");
    assert_eq!(forces(&resumed), forces(&whole));
    assert_eq!(array(&resumed, "pressure"), array(&whole, "pressure"));
    resumed.edit(TOML, "distance = 0.2", "distance = 0.3");
    run(&mut resumed.glissade("run", "--resume --end-time 2")).expect(2, &["fluids or zones"]);
}

#[test]
fn a_wave_runs_through_a_zone_that_starts_dry() {
    let zone = "[[zone]]\nbox = { min = [0.9, 0], max = [1.5, 0.5] }\n";
    let [plain, zoned] =
        ["", zone].map(|it| finished(alone(&format!("{DAM_BREAK}{it}")), "--end-time 0.64"));
    assert!(array(&zoned, "spacing").iter().any(|&it| it < 0.02));
    assert_within(volume(&zoned, 2), 0.5, 0.01);
    // At t = 0.44 the wave is about to reach the end of the tank.
    let energy = |case| output(case, "history", "kinetic_energy")[44];
    assert_within(energy(&zoned), energy(&plain), 0.02);
    let impact = |case| mean_since(case, "forces", "end", "fx", 0.0);
    assert_within(impact(&zoned), impact(&plain), 0.1);
    assert_eq!(zoned.summary("fluid-sph")["leaked"], 0);
}

#[test]
fn a_mistaken_zone_is_explained() {
    for (entry, status, phrase) in [
        (
            "walls = ['disk'], distance = 0.2",
            2,
            "did you mean `disc`?",
        ),
        (
            "walls = ['disc']",
            2,
            "either `box`, or `walls` and `distance`",
        ),
        (
            "walls = ['disc'], distance = 0.2, level = 0",
            2,
            "the domain itself",
        ),
        (
            "walls = ['disc'], distance = 0.2, level = 4000000000",
            2,
            "too fine",
        ),
        (
            "walls = ['disc'], distance = 2, level = 10",
            2,
            "has room for",
        ),
        (
            "box = { min = [3, 0], max = [4, 1] }",
            2,
            "outside the domain",
        ),
        (
            "box = { min = [1, 1], max = [0, 0] }",
            2,
            "this box is empty",
        ),
        (
            "box = { min = [0, 0, 0], max = [1, 1, 1] }",
            2,
            "the case is 2D",
        ),
        (
            "walls = ['disc'], distance = 0.05",
            0,
            "thinner than 5 of its spacings",
        ),
        (
            "box = { min = [0, 0], max = [1, 1] } }, { box = { min = [0.2, 0.2], max = [0.5, 0.5] }",
            0,
            "a higher `level`",
        ),
        (
            "walls = ['disc'], distance = 0.2 }]\nnumerics.scheme = 'paper' #",
            2,
            "the default `scheme`",
        ),
    ] {
        let case = towed(&format!("zone = [{{ {entry} }}]"));
        run(&mut case.glissade("check", "")).expect(status, &["fluid.toml:", phrase]);
    }
}

#[test]
fn a_rim_may_not_cross_a_gap_that_only_the_zone_resolves() {
    let toml = "spacing = 0.1\nend_time = 1\ndomain = { min = [0, 0], max = [3, 1] }\n\
        fluid = { density = 1, kinematic_viscosity = 0.1, sound_speed = 10 }\n\
        initial.fill_at = [[0.5, 0.5]]\n\
        wall = [{ name = 'flask', polyline.points = \
            [[0, 0], [1, 0], [1, 0.46], [3, 0.46], [3, 0.54], [1, 0.54], [1, 1], [0, 1], [0, 0]] }]\n\
        zone = [{ box = { min = [0.5, 0], max = [2, 1] } }]\n";
    run(&mut alone(toml).glissade("check", ""))
        .expect(2, &["fluid.toml:7", "coarser particles miss"]);
}
