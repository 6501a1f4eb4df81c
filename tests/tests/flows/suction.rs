//! Liquid under a pressure below the atmosphere's, in a flow with a free surface.

use glissade_system_tests::samples::{TOML, alone, finished, last};

use crate::{assert_within, last_particles};

/// A plunger rises from 0.08 to 0.2 in a barrel that stands in a pool. The particles fit none of the walls.
const SYRINGE: &str = "spacing = 0.0073\nend_time = 0.6
    domain = { min = [0, 0], max = [0.4, 0.3] }
    fluid = { density = 1000, kinematic_viscosity = 1e-6, sound_speed = 20, body_force = [0, -9.81], region = 'y < 0.12' }
    initial = { fill_at = [[0.02, 0.02]], hydrostatic = true, jitter = 0.3 }
    gauge = [{ name = 'in', at = [0.2, 0] }]
    [[wall]]\nname = 'tank'\nsides = ['x_min', 'x_max', 'y_min']
    [[wall]]\nname = 'barrel'\nbox = { min = [0.13, 0.04], max = [0.15, 0.31] }
    [[wall]]\nname = 'barrel'\nbox = { min = [0.25, 0.04], max = [0.27, 0.31] }
    [[wall]]\nname = 'plunger'\nbox = { min = [0.14, 0.08], max = [0.26, 0.31] }
    displacement = [0, '0.06 * (1 - cos(pi * min(t / 0.5, 1)))']";

/// It is 0.03 wide, and ends at y = 0.26.
const NOZZLE: &str = "spacing = 0.0025\nend_time = 0.2
    domain = { min = [0.1, 0.1], max = [0.2, 0.3] }
    fluid = { density = 1000, kinematic_viscosity = 1e-6, sound_speed = 30, body_force = [0, -9.81], region = 'y > 0.27 && abs(x - 0.15) < 0.015' }
    initial = { fill_at = [[0.15, 0.2]], velocity = [0, -0.5] }
    inflow = [{ side = 'y_max', velocity = [0, -0.5] }]
    [[wall]]\nname = 'nozzle'\nbox = { min = [0.09, 0.26], max = [0.135, 0.31] }
    [[wall]]\nname = 'nozzle'\nbox = { min = [0.165, 0.26], max = [0.21, 0.31] }";

#[test]
fn a_syringe_draws_water_unless_its_plunger_is_dry() {
    let wet = finished(alone(SYRINGE), "");
    assert_within(last(&wet, "gauges", "height"), 0.2, 0.02);
    let dry = alone(SYRINGE);
    dry.edit(TOML, "y < 0.12", "y < 0.066");
    assert_within(last(&finished(dry, ""), "gauges", "height"), 0.066, 0.05);
}

#[test]
fn a_nozzle_runs_full_and_its_jet_thins() {
    let particles = last_particles(&finished(alone(NOZZLE), ""));
    let around = |y: f64| {
        particles
            .iter()
            .filter(move |it| (it.x[1] - y).abs() < 0.015)
    };
    assert_within(around(0.28).count() as f64, 144.0, 0.09);
    let squares: Vec<_> = around(0.2).map(|it| (it.x[0] - 0.15).powi(2)).collect();
    let width = (12.0 * squares.iter().sum::<f64>() / squares.len() as f64).sqrt();
    assert_within(width, 0.015 / (0.25 + 2.0 * 9.81 * 0.06_f64).sqrt(), 0.1);
}
