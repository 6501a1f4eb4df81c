//! Inflows in a flow with a free surface: above it, under it, and passed by it.

use glissade_system_tests::Case;
use glissade_system_tests::samples::{alone, finished, last, output};

use crate::{assert_within, mean_since};

fn tank(depth: f64, rest: &str) -> Case {
    finished(
        alone(&format!(
            "spacing = 0.0125\nend_time = 1.5\n\
        domain = {{ min = [0, 0], max = [0.3, 0.4] }}\n\
        fluid = {{ density = 1000, kinematic_viscosity = 1e-4, sound_speed = 25, body_force = [0, -9.81], region = 'y < {depth}' }}\n\
        initial.hydrostatic = true\n\
        gauge = [{{ name = 'middle', at = [0.15, 0] }}]\n\
        output = {{ frame_interval = 1.5, row_interval = 0.05 }}\n{rest}\n"
        )),
        "",
    )
}

fn assert_gains(case: &Case, volume: f64) {
    assert_within(
        last(case, "history", "volume") - output(case, "history", "volume")[0],
        volume,
        0.03,
    );
    assert_eq!(case.summary("fluid-sph")["leaked"], 0);
}

const WALLS: &str = "wall = [{ name = 'tank', sides = ['x_min', 'x_max', 'y_min'] }]";

#[test]
fn a_jet_may_start_dry() {
    for inflow in [
        "side = 'y_max', velocity = [0, 'if(abs(x - 0.15) < 0.025, -0.4, 0)']",
        "disc = { centre = [0.12, 0.3], normal = [1, -2], radius = 0.025 }, flow_rate = 0.02",
    ] {
        assert_gains(
            &tank(0.05, &format!("{WALLS}\ninflow = [{{ {inflow} }}]")),
            0.03,
        );
    }
}

#[test]
fn a_side_holds_the_level_that_rises_above_its_inflow() {
    // The first says where the inflow ends. For the second, the depth at the start does.
    for speed in ["if(y < 0.1, 0.2, 0)", "0.2"] {
        let rest = format!(
            "wall = [{{ name = 'tank', sides = ['x_max', 'y_min'] }}]\ninflow = [{{ side = 'x_min', velocity = ['{speed}*min(2*t, 1)', 0] }}]"
        );
        let case = tank(0.1, &rest);
        assert_gains(&case, 0.025);
        assert!(case.summary("fluid-sph")["max_mach"].as_f64().unwrap() < 0.04);
    }
}

/// A sharp hole would contract the jet. This one has a duct behind it, which runs full.
#[test]
fn a_tank_drains_through_a_hole_in_its_floor() {
    let case = tank(
        0.3,
        &format!(
            "{WALLS}\noutflow = [{{ name = 'hole', disc = {{ centre = [0.15, 0], normal = [0, 1], radius = 0.0375 }} }}]"
        ),
    );
    let drained = -1.5 * mean_since(&case, "openings", "hole", "flow_rate", 0.0);
    assert!(drained > 0.07, "{drained}");
    assert_gains(&case, -drained);
}
