//! Curved bodies that are made of flat facets, and move under gravity.

use std::f64::consts::PI;

use glissade_system_tests::samples::{TOML, alone, finished};
use glissade_system_tests::{Case, run};

use crate::{assert_within, mean_since, rows_since};

fn rising_cylinder(segments: u32) -> Case {
    alone(&format!(
        "spacing = 0.025\nend_time = 0.1\n\
        domain = {{ min = [0, 0], max = [1, 1] }}\n\
        fluid = {{ density = 1000, kinematic_viscosity = 1e-3, sound_speed = 50, body_force = [0, -9.81] }}\n\
        initial = {{ fill_at = [[0.05, 0.05]], hydrostatic = true }}\n\
        [[wall]]\nname = 'tank'\nsides = ['x_min', 'x_max', 'y_min', 'y_max']\nslip = true\n\
        [[wall]]\nname = 'body'\ncircle = {{ centre = [0.5, 0.4], radius = 0.1, segments = {segments} }}\n\
        slip = true\ndisplacement = [0, '1.5*t^2']\n"
    ))
}

/// A cylinder that accelerates upwards has its buoyancy less the force on its added mass.
#[test]
fn a_body_rises_freely_under_gravity_unless_its_facets_are_coarse() {
    let [faceted, smooth] = [32, 256].map(|segments| {
        let case = finished(rising_cylinder(segments), "");
        assert_eq!(case.summary("fluid-sph")["warnings"], serde_json::json!([]));
        mean_since(&case, "forces", "body", "fy", 0.0)
    });
    assert_within(smooth, 207.0, 0.08);
    assert_within(faceted, smooth, 0.05);
    let case = rising_cylinder(16);
    case.edit(TOML, "spacing = 0.025", "spacing = 0.005");
    run(&mut case.glissade("check", "")).expect(
        0,
        &[
            "`body` are several spacings wide",
            "two spacings wide or less",
        ],
    );
}

/// Half of a cylinder of radius 1 heaves near its own frequency. Its facets are 1.6 spacings wide.
#[test]
fn a_floating_body_has_the_added_mass_and_the_damping_of_its_smooth_shape() {
    const PERIOD: f64 = 2.25;
    const ROW: f64 = PERIOD / 100.0;
    let [smooth, faceted] = ["", ", segments = 32"].map(|segments| {
        let toml = format!(
            "spacing = 0.125\nend_time = {}\noutput.row_interval = {ROW}\n\
            domain = {{ min = [0, -3], max = [8, 1.5] }}\n\
            fluid = {{ density = 1, kinematic_viscosity = 1e-6, sound_speed = 50, body_force = [0, -9.81], region = 'y < 0' }}\n\
            initial = {{ hydrostatic = true, fill_at = [[3, -1]] }}\n\
            [[wall]]\nname = 'tank'\nsides = ['x_min', 'x_max', 'y_min']\nslip = true\n\
            [[wall]]\nname = 'body'\ncircle = {{ centre = [0, 0], radius = 1{segments} }}\n\
            slip = true\ndisplacement = [0, '0.1*sin(2*pi*t/{PERIOD})*min(t/2, 1)']\n",
            2.0 * PERIOD
        );
        let case = finished(alone(&toml), "");
        let lift = rows_since(&case, "forces", "body", "fy", PERIOD + 0.5 * ROW);
        let omega = 2.0 * PI / PERIOD;
        let [in_phase, ahead] = [f64::sin, f64::cos].map(|wave| {
            let phases = (0..).map(|row| wave(omega * ROW * (f64::from(row) + 0.5)));
            let mean = phases.zip(&lift).map(|(wave, lift)| wave * lift).sum::<f64>() / 100.0;
            2.0 * mean / 0.1
        });
        // The water's stiffness is ρ g for each width of the body.
        [in_phase + 9.81, -ahead]
    });
    assert_within(faceted[0], smooth[0], 0.05);
    assert_within(faceted[1], smooth[1], 0.05);
}
