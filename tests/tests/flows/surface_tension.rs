//! Drops in another fluid. Slip walls are their planes of symmetry.

use std::f64::consts::PI;

use glissade_system_tests::samples::{TOML, alone, finished};
use glissade_system_tests::{Case, run};

use crate::{assert_restart_changes_no_bit, assert_within, last_frame, mean_since};

const H: f64 = 0.065;

/// A quarter of a drop, in the corner of the floor and the axis.
fn drop(end_time: f64, floor: &str) -> Case {
    alone(&format!(
        "spacing = {H}\nend_time = {end_time}
        domain = {{ min = [0, 0], max = [1.56, 1.17] }}
        fluid = {{ density = 1, kinematic_viscosity = 0.15, sound_speed = 10, surface_tension = 1 }}
        phase = [{{ density = 1, kinematic_viscosity = 0.15, region = 'x^2 + y^2 > 0.49' }}]
        probe = [{{ name = 'in', at = [0.2, 0.2] }}, {{ name = 'out', at = [1.2, 0.8] }}]
        [[wall]]\nname = 'box'\nsides = ['x_min', 'x_max', 'y_max']\nslip = true
        [[wall]]\nname = 'floor'\nsides = ['y_min']\nslip = true\n{floor}"
    ))
}

/// The area above the floor, on both sides of the axis, and the height of its centre.
fn shape(case: &Case) -> (f64, f64) {
    let frame = last_frame(case, "particles_");
    let particles = frame.points.iter().zip(frame.array("phase").unwrap().1);
    let heights: Vec<_> = particles
        .filter(|it| *it.1 == 0.0)
        .map(|it| it.0[1])
        .collect();
    let count = heights.len() as f64;
    (2.0 * count * H * H, heights.iter().sum::<f64>() / count)
}

fn pressures(case: &Case) -> [f64; 2] {
    ["in", "out"].map(|it| mean_since(case, "probes", it, "pressure", 1.0))
}

#[test]
fn a_free_drop_has_the_pressure_of_laplace() {
    let case = drop(2.0, "");
    case.edit(
        TOML,
        "[{ density = 1,",
        "[{ density = 0.1, sound_speed = 10,",
    );
    case.edit(
        TOML,
        "[0, 0], max = [1.56, 1.17]",
        "[-0.975, -0.975], max = [0.975, 0.975]",
    );
    case.edit(TOML, "[1.2, 0.8]", "[0.8, 0.8]");
    let case = finished(case, "");
    let ([inside, outside], radius) = (pressures(&case), (0.5 * shape(&case).0 / PI).sqrt());
    assert_within(inside - outside, 1.0 / radius, 0.02);
}

/// The drop's own pressure pushes on the floor with about σ, which is 1.
#[test]
fn a_contact_line_pulls_as_hard_as_its_drop_pushes() {
    let case = finished(drop(2.0, ""), "");
    let lift = mean_since(&case, "forces", "floor", "fy", 1.0) + 1.56 * pressures(&case)[1];
    println!("{lift}");
    assert!(lift.abs() < 0.1, "{lift}");
    assert_restart_changes_no_bit(|| drop(0.25, "contact_angle = 60"), 0.125);
}

#[test]
fn a_drop_settles_at_its_contact_angle() {
    let height_over_size = |degrees: f64| {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let area = degrees.to_radians() - sin * cos;
        (2.0 / 3.0 * sin.powi(3) / area - cos) / area.sqrt()
    };
    for angle in [45.0, 135.0] {
        let (area, height) = shape(&finished(
            drop(5.0, &format!("contact_angle = {angle}")),
            "",
        ));
        let error = |it: &f64| (height_over_size(*it) - height / area.sqrt()).abs();
        let found = (10..175)
            .map(f64::from)
            .min_by(|a, b| error(a).total_cmp(&error(b)));
        println!("{found:?} for {angle}");
        assert!((found.unwrap() - angle).abs() < 5.0, "{found:?}");
    }
}

#[test]
fn a_tension_that_cannot_be_held_is_refused() {
    let zone = "contact_angle = 60\n[[zone]]\nbox = { min = [0, 0], max = [1, 1] }";
    for (old, new, phrase) in [
        (", surface_tension = 1", "", "no effect without"),
        ("= 60", "= 180", "in degrees"),
        ("phase = [", "# [", "exactly two fluids"),
        (
            "tension = 1",
            "tension = 1, region = 'y < 0.3'",
            "not at a free surface",
        ),
        ("contact_angle = 60", zone, "zones"),
    ] {
        let case = drop(1.0, "contact_angle = 60");
        case.edit(TOML, old, new);
        run(&mut case.glissade("check", "")).expect(2, &["fluid.toml:", phrase]);
    }
}
