//! Flows whose viscosity the spacing cannot resolve, or that the method adds to.

use glissade_system_tests::run;
use glissade_system_tests::samples::alone;

use crate::{FLUID, assert_no_warning};

const CYLINDER: &str = "spacing = 0.02\nend_time = 0.02
    domain = { min = [0, 0], max = [1, 0.6] }
    fluid = { density = 1000, kinematic_viscosity = 2e-5, sound_speed = 30 }
    initial = { velocity = [1, 0], fill_at = [[0.05, 0.05]] }
    inflow = [{ side = 'x_min', velocity = [1, 0] }]
    outflow = [{ side = 'x_max' }]
    output = { row_interval = 0.004, frame_interval = 0.02 }
    [[wall]]\nname = 'sides'\nsides = ['y_min', 'y_max']\nslip = true
    [[wall]]\nname = 'cyl'\ncircle = { centre = [0.35, 0.305], radius = 0.06 }";

const FILM: &str = "spacing = 0.001\nend_time = 0.01
    domain = { min = [0, 0], max = [0.012, 0.03], periodic = ['x'] }
    fluid = { density = 1000, kinematic_viscosity = 1e-6, sound_speed = 6.3, body_force = [0.0005, -9.81], region = 'y < 0.02' }
    initial.hydrostatic = true
    wall = [{ name = 'bed', sides = ['y_min'] }]";

#[test]
fn a_high_cell_reynolds_number_is_a_warning_once_in_a_run_and_its_continuation() {
    let case = alone(CYLINDER);
    let phrases = [
        "cell Reynolds number is 1000 ",
        "a spacing of 2.0e-3",
        "`slip = true`",
    ];
    run(&mut case.glissade("check", "")).expect(0, &phrases);
    run(&mut case.participant("fluid-participant", "fluid-sph", "")).expect(0, &phrases);
    run(&mut case.glissade("run", "--resume --end-time 0.04")).expect(0, &[]);
    let warnings = case.summary("fluid-sph")["warnings"].to_string();
    assert_eq!(warnings.matches("cell Reynolds").count(), 1, "{warnings}");

    case.edit(FLUID, "2e-5", "1e-3");
    assert_no_warning(&run(&mut case.glissade("run", "")));
}

#[test]
fn viscosity_that_the_method_adds_is_printed() {
    let case = alone(FILM);
    let phrases = [
        "viscosity in use is 1.575e-5",
        "times the fluid's own",
        "`numerics.artificial_viscosity`",
    ];
    for command in ["check", "run"] {
        run(&mut case.glissade(command, "")).expect(0, &phrases);
    }
    let added = || {
        case.summary("fluid-sph")["added_viscosity"]
            .as_f64()
            .unwrap()
    };
    // 0.02 c h / 8 in all.
    assert!((added() / (0.02 * 6.3 * 0.001 / 8.0 - 1e-6) - 1.0).abs() < 1e-9);

    case.edit(FLUID, "1e-6", "1e-4");
    let outcome = run(&mut case.glissade("run", ""));
    assert!(!outcome.expect(0, &[]).text.contains("in use") && added() == 0.0);
}
