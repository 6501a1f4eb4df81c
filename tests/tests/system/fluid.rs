//! The fluid's tutorials at a coarse spacing, and its checks of geometry.

use std::f64::consts::PI;

use glissade_system_tests::samples::{TOML, finished, last, output};
use glissade_system_tests::{Case, run};

/// Two columns of the line probe, in the last frame.
pub(crate) fn last_line(case: &Case, columns: [&str; 2]) -> Vec<(f64, f64)> {
    let times = output(case, "lines", "time");
    let first = times.partition_point(|time| time < times.last().unwrap());
    let [a, b] = columns.map(|column| output(case, "lines", column).split_off(first));
    a.into_iter().zip(b).collect()
}

#[track_caller]
pub(crate) fn assert_near(value: f64, exact: f64, tolerance: f64) {
    assert!((value - exact).abs() < tolerance, "{value} for {exact}");
}

#[test]
fn the_taylor_green_vortex_decays_at_the_exact_rate() {
    let case = finished(Case::tutorial("taylor-green"), "--spacing 0.025");
    let energy = output(&case, "history", "kinetic_energy");
    assert_near(
        (energy[25] / energy[100]).ln() / 1.5 / (0.16 * PI * PI),
        1.0,
        0.03,
    );
}

#[test]
fn the_pressure_between_plates_is_hydrostatic() {
    let case = finished(Case::tutorial("hydrostatic-plates"), "");
    // A Shepard mean is one-sided within its reach of a wall.
    for &(y, pressure) in &last_line(&case, ["y", "pressure"])[2..39] {
        assert_near(pressure, 0.1 * y, 0.01 * 0.02);
    }
    assert_near(last(&case, "forces", "fy"), 0.001, 2e-5);
}

#[test]
fn couette_flow_has_the_exact_velocity_and_torque() {
    let case = finished(Case::tutorial("taylor-couette"), "--end-time 1");
    for &(r, speed) in &last_line(&case, ["x", "uy"])[3..18] {
        assert_near(speed, 8.0 / 3.0 * (r - 1.0 / r), 0.02);
    }
    let torques = output(&case, "torques", "tz");
    assert_near(torques[torques.len() - 2] / (32.0 * PI / 3.0), 1.0, 0.02);
    assert_near(torques[torques.len() - 1] / (32.0 * PI / 3.0), -1.0, 0.02);
}

#[test]
fn a_deforming_box_leaks_through_adami_walls_and_not_through_sliding_ones() {
    let case = finished(Case::tutorial("deforming-box"), "--end-time 4");
    assert_near(last(&case, "history", "mean_density"), 1.0, 0.01);
    assert_eq!(case.summary("fluid-sph")["leaked"], 0);
    case.edit(TOML, "= \"sliding\"", "= \"adami\"");
    assert!(last(&finished(case, "--end-time 4"), "history", "leaked") > 0.0);
}

/// The pipe, periodic and driven by a body force, with facets taken out or turned over.
fn damaged_pipe(damage: impl Fn(usize, &mut Vec<&str>)) -> Case {
    let case = Case::tutorial("pipe-flow");
    let stl = case.read("fluid-sph/pipe.stl");
    let lines: Vec<_> = stl.lines().collect();
    let mut damaged = vec![lines[0]];
    for (index, facet) in lines[1..lines.len() - 1].chunks(7).enumerate() {
        let mut facet = facet.to_vec();
        damage(index, &mut facet);
        damaged.extend(facet);
    }
    case.write(
        "fluid-sph/pipe.stl",
        damaged.join("\n") + "\nendsolid pipe\n",
    );
    case.write(
        TOML,
        "spacing = 0.0625\nend_time = 1.5\n\
         domain = { min = [0.8, -0.5, -0.5], max = [1.2, 0.5, 0.5], periodic = ['x'] }\n\
         fluid = { density = 1, kinematic_viscosity = 0.2, sound_speed = 10, body_force = [3.2, 0, 0] }\n\
         initial.fill_at = [[1, 0, 0]]\n\
         wall = [{ name = 'pipe', mesh.file = 'pipe.stl' }]\n\
         probe = [{ name = 'axis', at = [1, 0, 0] }]\n",
    );
    case
}

#[test]
fn an_stl_pipe_with_facets_turned_over_gives_poiseuille_flow() {
    let case = damaged_pipe(|index, facet| {
        if index % 5 == 0 {
            facet.swap(2, 3);
        }
    });
    let case = finished(case, "");
    // The probe's kernel lowers the peak of 1 by 4 h².
    assert_near(
        last(&case, "probes", "ux"),
        1.0 - 4.0 * 0.0625 * 0.0625,
        0.02,
    );
    assert_eq!(case.summary("fluid-sph")["leaked"], 0);
}

#[test]
fn an_stl_pipe_with_a_slit_is_refused_with_the_place() {
    let case = damaged_pipe(|index, facet| {
        if (20..28).contains(&index) {
            facet.clear();
        }
    });
    run(&mut case.glissade("run", "")).expect(2, &["fluid.toml:", "help:"]);
}

#[test]
fn a_domain_that_cannot_be_filled_is_refused_with_the_remedy() {
    let faults = [
        ("[[1, 0.2]]", "[[5, 0.2]]", "no particle fits"),
        ("[[1, 0.2]]", "[[0.2, 0.2]]", "does not reach this side"),
        ("[\"y_min\", \"y_max\"]", "[\"y_min\"]", "the side y_max"),
        (
            "[\"y_min\", \"y_max\"]",
            "[\"y_min\", \"x_max\"]",
            "an opening already",
        ),
        (
            "circle = { centre = [0.2, 0.2], radius = 0.05 }",
            "polyline.points = [[0.2, 0.1], [0.2, 0.3]]",
            "two_sided = true",
        ),
        (
            "centre = [0.2, 0.2]",
            "centre = [0.2, 0.2, 0]",
            "the case is 2D",
        ),
        ("\"1.5 *", "\"sqrt(y - 0.1) *", "not a finite number"),
    ];
    for (old, new, phrase) in faults {
        let case = Case::unrefined("flow-around-cylinder");
        case.edit(TOML, old, new);
        run(&mut case.glissade("run", "--spacing 0.01")).expect(2, &["fluid.toml:", phrase]);
    }
}

/// The example in the manual, against the smallest velocity on the vertical centre line that
/// Ghia, Ghia and Shin (1982) give for Re = 100.
#[test]
fn the_manuals_lid_driven_cavity_has_the_published_vortex() {
    let manual =
        std::fs::read_to_string(glissade_system_tests::checkout().join("docs/fluid.md")).unwrap();
    let case = Case::empty();
    case.write(
        TOML,
        manual
            .split("```toml\n")
            .nth(1)
            .unwrap()
            .split("```")
            .next()
            .unwrap(),
    );
    // The lid's corners make sound, so one frame scatters by 0.005 about the mean.
    let case = finished(case, "--spacing 0.0166667");
    let [time, y, u] = ["time", "y", "ux"].map(|column| output(&case, "lines", column));
    let rows = (0..time.len()).filter(|&row| time[row] > 8.0 && (y[row] - 0.45).abs() < 0.005);
    let late: Vec<_> = rows.map(|row| u[row]).collect();
    assert_near(late.iter().sum::<f64>() / late.len() as f64, -0.2109, 0.01);
}
