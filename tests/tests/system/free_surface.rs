//! Free surfaces and several fluids, at a coarse spacing.

use std::f64::consts::PI;

use glissade_system_tests::samples::{DAM_BREAK, alone, finished, last, output};
use glissade_system_tests::{Case, has_precice, run, upstream};

use crate::fluid::{assert_near, last_line};
use crate::restart::assert_same_results;
use crate::{TIP, deviation};

/// Water half a metre deep, at rest.
const TANK: &str = "spacing = 0.025\nend_time = 4\n\
    domain = { min = [0, 0], max = [0.5, 0.75] }\n\
    initial.hydrostatic = true\n\
    wall = [{ name = 'tank', sides = ['x_min', 'x_max', 'y_min', 'y_max'] }]\n\
    gauge = [{ name = 'middle', at = [0.25, 0] }]\n\
    [fluid]\ndensity = 1000\nkinematic_viscosity = 1e-6\nsound_speed = 30\n\
    body_force = [0, -9.81]\nregion = 'y < 0.5'\n";

const AIR: &str = "[[phase]]\ndensity = 1.2\nkinematic_viscosity = 1.5e-5\nsound_speed = 100\n\
    region = 'y > 0.5'\n";

fn largest(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, it| it.abs().max(most))
}

#[test]
fn water_stays_at_rest_under_empty_space_and_under_air() {
    for (toml, options) in [(TANK.into(), ""), (format!("{TANK}{AIR}"), "--end-time 1")] {
        let case = finished(alone(&toml), options);
        assert_near(last(&case, "gauges", "height"), 0.5, 0.005);
        assert_near(last(&case, "gauges", "pressure") / 4905.0, 1.0, 0.02);
        assert_near(last(&case, "forces", "fy") / (0.5 * 4905.0), -1.0, 0.01);
        // A hundredth of the speed of a long wave.
        assert!(30.0 * last(&case, "history", "mach") < 0.022);
    }
}

#[test]
fn a_tank_sloshes_with_the_period_of_linear_theory() {
    let options = "--spacing 0.025 --end-time 2.6";
    let case = finished(Case::tutorial("sloshing-tank"), options);
    let [time, height] = ["time", "height"].map(|it| output(&case, "gauges", it));
    let falls: Vec<_> = (1..time.len())
        .filter(|&i| time[i] > 0.3 && height[i - 1] >= height[0] && height[i] < height[0])
        .map(|i| time[i])
        .collect();
    let exact = 2.0 * PI / (9.81 * PI * (0.5 * PI).tanh()).sqrt();
    assert_near((falls[1] - falls[0]) / exact, 1.0, 0.02);
}

#[test]
fn two_layers_have_the_exact_profile() {
    let case = finished(
        Case::tutorial("two-layers"),
        "--spacing 0.03125 --end-time 3",
    );
    // The shear stress is τ − y, and the velocity is continuous.
    let tau = 13.0 / 44.0;
    let exact = |y: f64| match y < 0.5 {
        true => 10.0 * (tau * y - 0.5 * y * y),
        false => tau * (y - 1.0) - 0.5 * (y * y - 1.0),
    };
    // A probe smooths the kink at the interface, and is one-sided at the walls.
    let line = last_line(&case, ["y", "ux"]);
    for &(y, u) in line.iter().filter(|it| (it.0 % 0.5 - 0.25).abs() < 0.16) {
        assert_near(u, exact(y), 0.02 * exact(tau));
    }
}

#[test]
fn a_dam_break_wets_a_wall_without_suction_or_leak() {
    let case = finished(alone(DAM_BREAK), "");
    assert_eq!(case.summary("fluid-sph")["leaked"], 0);
    let forces = output(&case, "forces", "fx");
    let end: Vec<_> = forces.iter().skip(1).step_by(2).copied().collect();
    // Ritter's front, at 2 √(g H), is the fastest there can be.
    assert_eq!(largest(&end[..23]), 0.0);
    // Later the wave falls back, and the sound of that blow may pull on the wet wall.
    let peak = largest(&end[..120]);
    assert!(peak > 1000.0 && end[..120].iter().all(|&force| force > -0.02 * peak));
    assert_near(last(&case, "history", "mean_density"), 1000.0, 3.0);
}

#[test]
fn a_dry_lid_within_the_kernel_does_not_lift_the_water() {
    let toml = TANK.replace("0.75]", "0.525]");
    let toml = toml.replace(", 'y_max'] }", "] }, { name = 'lid', sides = ['y_max'] }");
    let case = finished(alone(&toml), "--end-time 1");
    // The top layer weighs 123 N/m.
    assert!(last(&case, "forces", "fy") > -1.0);
    assert_near(last(&case, "gauges", "height"), 0.5, 0.005);
}

/// Water's friction is far too small to matter in this time.
#[test]
fn a_floor_without_slip_gives_a_wave_no_energy() {
    let rough = DAM_BREAK.replace("0.025", "0.05");
    let smooth = rough.replace("'y_max'] }", "'y_max'], slip = true }");
    let [rough, smooth] = [rough, smooth].map(|toml| {
        let case = finished(alone(&toml), "--end-time 0.44");
        last(&case, "history", "kinetic_energy")
    });
    assert_near(rough / smooth, 1.0, 0.01);
}

#[test]
fn a_column_collapses_in_3d_as_it_does_in_2d() {
    let flat = DAM_BREAK.replace("0.025", "0.0625");
    let deep = flat
        .replace("[0, 0], max = [2, 1.5]", "[0, 0, 0], max = [2, 1.5, 0.5]")
        .replace("-9.81]", "-9.81, 0]")
        .replace("[0.3, 0]", "[0.3, 0, 0.25]")
        .replace(
            "}]",
            "}, { name = 'glass', sides = ['z_min', 'z_max'], slip = true }]",
        );
    let [flat, deep] = [flat, deep].map(|toml| finished(alone(&toml), "--end-time 0.7"));
    assert_eq!(deep.summary("fluid-sph")["leaked"], 0);
    let energy = |case: &Case, depth: f64| {
        let energies = output(case, "history", "kinetic_energy");
        Vec::from_iter(energies.iter().map(|it| it / depth))
    };
    let error = deviation(&energy(&deep, 0.5)[..40], &energy(&flat, 1.0)[..40]);
    assert!(error < 0.05, "{error}");
    assert!(last(&deep, "gauges", "height") < 0.35);
}

#[test]
fn a_free_surface_resumes_bit_for_bit_on_any_number_of_threads() {
    let air = AIR.replace("y > 0.5", "x > 0.5 || y > 1");
    for (toml, [stop, end]) in [
        (DAM_BREAK.into(), [0.48, 0.6]),
        (
            format!("{DAM_BREAK}{air}").replace("0.025", "0.05"),
            [0.12, 0.2],
        ),
    ] {
        let case = finished(alone(&toml), &format!("--end-time {stop}"));
        let case = finished(case, &format!("--resume --end-time {end} --threads 2"));
        let whole = finished(alone(&toml), &format!("--end-time {end}"));
        assert_same_results(&case, &whole, &["fluid-sph"]);
    }
}

#[test]
fn check_refuses_what_cannot_hold_a_free_surface() {
    for (old, new, phrase) in [
        (
            "[fluid]",
            "numerics.scheme = 'paper'\n[fluid]",
            "the scheme `paper` cannot hold",
        ),
        (
            "[fluid]",
            "numerics.pressure_force = 'difference'\n[fluid]",
            "cannot hold",
        ),
        (
            "'tank',",
            "'tank', method = 'adami',",
            "an Adami wall cannot hold",
        ),
        ("'y < 0.5'", "'y < -1'", "no particle of this fluid fits"),
        ("'y < 0.5'", "'sqrt(y - 0.5)'", "not a number"),
        ("body_force = [0, -9.81]", "", "no weight"),
    ] {
        run(&mut alone(&TANK.replace(old, new)).glissade("check", ""))
            .expect(2, &["fluid.toml:", phrase, "help:"]);
    }
    run(&mut alone(&TANK.replace("= 30", "= 5")).glissade("check", ""))
        .expect(0, &["warning", "speed of sound is low"]);
}

#[test]
fn water_bends_a_plate_as_theory_says() {
    let case = finished(Case::tutorial("water-on-plate"), "--spacing 0.05");
    let sag = case.column("solid-fe/output/probes.csv", "uy");
    let late = &sag[sag.len() / 2..];
    let mean = late.iter().sum::<f64>() / late.len() as f64;
    assert_near(mean / -6.85e-5, 1.0, 0.05);
}

#[test]
fn water_pushes_the_gate_open_as_in_the_experiment() {
    let options = "--spacing 0.0025 --end-time 0.04";
    let case = finished(Case::tutorial("elastic-gate"), options);
    let tip = case.column("solid-fe/output/probes.csv", "ux");
    assert_near(tip[tip.len() - 1], 0.0125, 0.15 * 0.0464);
    assert_eq!(case.summary("fluid-sph")["leaked"], 0);
}

#[test]
fn the_dam_breaks_on_precices_own_configuration() {
    let xml = upstream("precice-configs/breaking-dam-2d.xml").filter(|_| has_precice());
    let options = "--spacing 0.1 --end-time 0.5";
    let case = finished(Case::tutorial("breaking-dam-2d"), options);
    let tip = case.column(TIP, "Displacement0");
    assert!(largest(&tip[..100]) < 1e-9 && tip[250] > 0.1, "{tip:?}");
    if let Some(xml) = xml {
        case.copy(&xml, "precice-config.xml", |_| true);
        let theirs = finished(case, options).column("solid-fe/output/probes.csv", "ux");
        assert!(deviation(&theirs, &tip) < 0.05);
    }
}
