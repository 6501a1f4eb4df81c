//! Transported scalars, against exact solutions.

use std::f64::consts::PI;

use glissade_system_tests::samples::{TOML, alone, finished, last, output};
use glissade_system_tests::{Case, run};

use crate::{assert_restart_changes_no_bit, assert_within, mean_since, rows_since};

const BOX: &str = "spacing = 0.04\nend_time = 1
    domain = { min = [0, 0], max = [1, 1] }
    fluid = { density = 2, kinematic_viscosity = 0.02, sound_speed = 10 }
    probe = [{ name = 'p', at = [0.3, 0.2] }]
    [[wall]]\nname = 'sides'\nsides = ['x_min', 'x_max']
    [[wall]]\nname = 'floor'\nsides = ['y_min']
    [[wall]]\nname = 'lid'\nsides = ['y_max']\n";

fn stirred() -> Case {
    alone(&format!(
        "{BOX}velocity = [1, 0]\n[[scalar]]\nname = 'dye'\ndiffusivity = 0.005\ninitial = 'x < 0.4'"
    ))
}

#[test]
fn a_stirred_dye_is_conserved_and_stays_within_its_bounds() {
    let case = finished(stirred(), "");
    let totals = output(&case, "scalars", "total");
    assert_within(totals[0], 0.4, 1e-3);
    assert_within(*totals.last().unwrap(), totals[0], 1e-8);
    assert!(output(&case, "scalars", "min").iter().all(|&it| it >= 0.0));
    assert!(
        output(&case, "scalars", "max")
            .iter()
            .all(|&it| it < 1.0 + 1e-6)
    );
    assert!(last(&case, "scalars", "deviation") < 0.9 * (0.4_f64 * 0.6).sqrt());
    assert_restart_changes_no_bit(stirred, 0.5);
    case.write(TOML, format!("{BOX}velocity = [1, 0]"));
    run(&mut case.glissade("run", "--resume --end-time 2")).expect(2, &["scalars"]);
}

#[test]
fn diffusion_source_and_decay_are_exact() {
    let scalars = "[[scalar]]\nname = 'closed'\ndiffusivity = 0.1\ninitial = 'cos(pi * x)'
        [[scalar]]\nname = 'held'\ndiffusivity = 0.1\ninitial = 'y + sin(pi * y)'
        boundary = [{ name = 'floor', value = 0 }, { name = 'lid', value = 1 }]
        [[scalar]]\nname = 'fed'\nsource = '3 * t * x'\ndecay = 2";
    let (case, left) = (
        finished(alone(&format!("{BOX}{scalars}")), ""),
        (-0.1 * PI * PI).exp(),
    );
    let deviation = mean_since(&case, "scalars", "closed", "deviation", 0.9999);
    assert_within(deviation, left * 0.5_f64.sqrt(), 0.005);
    let probe = |name| last(&case, "probes", name);
    assert_within(probe("closed"), left * (0.3 * PI).cos(), 0.01);
    assert_within(probe("held"), 0.2 + left * (0.2 * PI).sin(), 0.01);
    assert_within(probe("fed"), 0.9 * (1.0 + (-2.0_f64).exp()) / 4.0, 1e-3);
}

#[test]
fn an_inflow_brings_its_value_at_the_speed_of_the_flow() {
    let duct = "spacing = 0.05\nend_time = 1.5
        domain = { min = [0, 0], max = [1, 0.3], periodic = ['y'] }
        fluid = { density = 1, kinematic_viscosity = 0.01, sound_speed = 10 }
        initial.velocity = [1, 0]
        inflow = [{ name = 'in', side = 'x_min', velocity = [1, 0] }]
        outflow = [{ side = 'x_max' }]
        probe = [{ name = 'p', at = [0.8, 0.1] }]
        scalar = [{ name = 'born', diffusivity = 1e-4, boundary = [{ name = 'in', value = 't' }] }]";
    let born = last(&finished(alone(duct), ""), "probes", "born");
    // A particle keeps taking the inflow's value for up to half a spacing inside.
    assert!((born - 0.7).abs() < 0.025, "{born}");
}

/// The viscosity is 4ʸ, so the stress of Couette's flow is ln 4 / (1 − 1/4).
#[test]
fn a_viscosity_follows_a_scalar() {
    let plates = "spacing = 0.05\nend_time = 1
        domain = { min = [0, 0], max = [0.3, 1], periodic = ['x'] }
        fluid = { density = 1, kinematic_viscosity = 1, sound_speed = 10 }
        wall = [{ name = 'floor', sides = ['y_min'] }, { name = 'lid', sides = ['y_max'], velocity = [1, 0] }]
        scalar = [{ name = 'c', initial = 'y', viscosity_factor = [[0, 1], [1, 4]] }]";
    let forces = rows_since(&finished(alone(plates), ""), "forces", "floor", "fx", 0.9);
    assert_within(forces[0], 0.3 * 4.0_f64.ln() / 0.75, 0.01);
}

#[test]
fn faults_of_a_scalar_are_named() {
    let check = |command: &str, keys: &str, status, phrase| {
        let case = alone(&format!("{BOX}[[scalar]]\n{keys}"));
        run(&mut case.glissade(command, "--end-time 0.02")).expect(status, &[phrase]);
    };
    for (keys, phrase) in [
        ("name = 'pressure'", "has this name already"),
        ("name = 'a,b'", "letters, digits"),
        (
            "name = 'c'\nboundary = [{ name = 'lid', value = 1 }]",
            "`diffusivity`",
        ),
        (
            "name = 'c'\nboundary = [{ name = 'flor', value = 1 }]",
            "floor",
        ),
        (
            "name = 'c'\nviscosity_factor = [[1, 1], [0, 2]]",
            "rising values",
        ),
        ("name = 'c'\nviscosity_factor = [[0, 1], [1, 0]]", "above 0"),
        (
            "name = 'c'\n[[zone]]\nbox = { min = [0, 0], max = [1, 0.5] }",
            "no zones",
        ),
    ] {
        check("check", keys, 2, phrase);
    }
    check(
        "run",
        "name = 'c'\ninitial = 'sqrt(x - 0.5)'",
        0,
        "`c` is not a number",
    );
}
