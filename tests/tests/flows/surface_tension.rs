//! Drops in another fluid, and in empty space. Slip walls are their planes of symmetry.

use std::f64::consts::PI;

use glissade_system_tests::samples::{TOML, alone, finished, output};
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

/// The same drop with a free surface, and viscous enough to settle as soon.
fn bare_drop(end_time: f64, floor: &str) -> Case {
    let case = drop(end_time, floor);
    case.edit(TOML, "phase = [", "# [");
    case.edit(
        TOML,
        "0.15, sound_speed = 10,",
        "0.3, sound_speed = 15, region = 'x^2 + y^2 < 0.49',",
    );
    case.edit(TOML, "[1.56, 1.17]", "[1.82, 1.43]");
    case
}

/// The area above the floor, on both sides of the axis, and the height of its centre.
fn shape(case: &Case) -> (f64, f64) {
    let frame = last_frame(case, "particles_");
    let phases = frame.array("phase").map(|it| it.1);
    let heights: Vec<_> = (frame.points.iter().enumerate())
        .filter(|it| phases.is_none_or(|phases| phases[it.0] == 0.0))
        .map(|it| it.1[1])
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

#[test]
fn a_bare_drop_has_the_pressure_of_laplace() {
    let case = finished(bare_drop(2.0, ""), "");
    let radius = (2.0 * shape(&case).0 / PI).sqrt();
    assert_within(
        mean_since(&case, "probes", "in", "pressure", 1.0),
        1.0 / radius,
        0.02,
    );
    assert_restart_changes_no_bit(|| bare_drop(0.25, "contact_angle = 60"), 0.125);
}

/// A drop of 15 spacings in radius, stretched by 5 %. Near its middle the flow turns twice in a period.
#[test]
fn a_bare_drop_swings_with_the_period_of_rayleigh() {
    let case = finished(
        alone(
            "spacing = 0.047\nend_time = 2.5\noutput.row_interval = 0.005
            domain = { min = [-1, -1], max = [1, 1] }
            probe = [{ name = 'in', at = [0.2, 0] }]
            [fluid]\ndensity = 1\nkinematic_viscosity = 0.01\nsound_speed = 15\nsurface_tension = 1
            region = '(x / 1.05)^2 + (y * 1.05)^2 < 0.49'",
        ),
        "",
    );
    let [times, speeds] = ["time", "ux"].map(|it| output(&case, "probes", it));
    let area = output(&case, "history", "volume")[0];
    let period = 2.0 * PI * ((area / PI).powf(1.5) / 6.0).sqrt();
    // The root of the straight line that fits the speeds around this many periods.
    let turn = |near: f64| {
        let rows = times.iter().zip(&speeds);
        let rows: Vec<_> = rows
            .filter(|it| (it.0 / period - near).abs() < 0.12)
            .collect();
        let mean = |of: &dyn Fn(f64, f64) -> f64| {
            rows.iter().map(|it| of(*it.0, *it.1)).sum::<f64>() / rows.len() as f64
        };
        let middle = mean(&|t, _| t);
        let slope = mean(&|t, u| (t - middle) * u) / mean(&|t, _| (t - middle).powi(2));
        middle - mean(&|_, u| u) / slope
    };
    assert_within(turn(1.5) - turn(0.5), period, 0.05);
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
    for (angle, is_bare) in [(45.0, false), (135.0, false), (45.0, true), (135.0, true)] {
        let floor = format!("contact_angle = {angle}");
        let case = if is_bare {
            bare_drop(6.0, &floor)
        } else {
            drop(5.0, &floor)
        };
        let (area, height) = shape(&finished(case, ""));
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
            "both between fluids and at a free surface",
        ),
        ("contact_angle = 60", zone, "zones"),
    ] {
        let case = drop(1.0, "contact_angle = 60");
        case.edit(TOML, old, new);
        run(&mut case.glissade("check", "")).expect(2, &["fluid.toml:", phrase]);
    }
}
