//! Time series and `--set`, through whole runs.

use std::f64::consts::TAU;

use glissade_system_tests::{Case, run};

const FLUID: &str = "fluid-sph/fluid.toml";

const CHANNEL: &str = "spacing = 'H / 10'\nend_time = 0.5\n\
    constants = { H = 0.004, gain = 1 }\n\
    series.u = { file = 'pulse.csv', scale = 'gain / 100' }\n\
    domain = { min = [0, 0], max = ['2 * H', 'H'] }\n\
    fluid = { density = 1060, kinematic_viscosity = 3.3e-6, sound_speed = 3 }\n\
    initial.velocity = ['u(0)', 0]\n\
    wall = [{ name = 'walls', sides = ['y_min', 'y_max'], slip = true }]\n\
    inflow = [{ side = 'x_min', velocity = ['u(t)', 0] }]\n\
    outflow = [{ side = 'x_max' }]\n\
    probe = [{ name = 'a', at = ['H', 'H / 2'] }]\n";

fn pulse(time: f64) -> f64 {
    0.2 + 0.1 * (TAU * time).sin()
}

fn channel() -> Case {
    let times = (0..200).map(|row| f64::from(row) / 199.0);
    let rows = times.map(|t| format!("{t:.5};{:.3}\r\n", 100.0 * pulse(t)).replace('.', ","));
    let case = Case::empty();
    let heading = "Messung 3;\r\nZeit [s];u [cm/s]\r\n";
    case.write(
        "fluid-sph/pulse.csv",
        heading.to_owned() + &String::from_iter(rows),
    );
    case.write(FLUID, CHANNEL);
    case
}

#[test]
fn a_measured_inflow_drives_the_flow_and_is_recorded() {
    let case = channel();
    run(&mut case.glissade("run", "--set gain=1/2")).expect(0, &[]);
    let [time, u] = ["time", "ux"].map(|it| case.column("fluid-sph/output/probes.csv", it));
    assert!(time.len() > 100);
    for (time, u) in time.iter().zip(u) {
        assert!((u / (0.5 * pulse(*time)) - 1.0).abs() < 0.03, "{time} {u}");
    }
    let summary = case.summary("fluid-sph");
    assert_eq!(summary["constants"]["gain"], 0.5);
    assert_eq!(summary["series"]["u"]["rows"], 200);
    run(&mut case.glissade("run", "--resume --end-time 1.01"))
        .expect(0, &["the series `u` ends at 1"]);
}

#[test]
fn a_resumed_run_keeps_its_values_or_says_what_changed() {
    let case = channel();
    run(&mut case.glissade("run", "--set gian=2")).expect(2, &["did you mean `gain`?"]);
    run(&mut case.glissade("run", "--set gain=0.5 --end-time 0.01")).expect(0, &[]);
    run(&mut case.glissade("run", "--resume --end-time 0.02")).expect(0, &[]);
    assert_eq!(case.summary("fluid-sph")["constants"]["gain"], 0.5);
    let by_hand = |options| run(&mut case.participant("fluid-participant", "fluid-sph", options));
    by_hand("--resume").expect(2, &["--set gain=0.5"]);
    by_hand("--set g=1").expect(2, &["no constant `g`"]);
    by_hand("--resume --end-time 0.03 --set gain=0.6").expect(0, &["gain = 0.6, after 0.5"]);
}

#[test]
fn a_constant_of_the_solid_moves_the_fluids_wall_too() {
    let (case, solid) = (Case::tutorial("breaking-dam-2d"), "solid-fe/solid.toml");
    case.edit(solid, "max = [0.05, 1]", "max = [0.05, 'height']");
    // The fluid takes its depth from the solid as well, or the run would be refused.
    case.edit(solid, "[mesh]", "[mesh]\nthickness = 0.2");
    case.write(solid, case.read(solid) + "\n[constants]\nheight = 1\n");
    let options = "--spacing 0.1 --end-time 0.004 --set height=1.5";
    let outcome = run(&mut case.glissade("run", options));
    assert!(!outcome.text.contains("coincide"), "{}", outcome.text);
    outcome.expect(0, &[]);
    assert_eq!(case.summary("solid-fe")["constants"]["height"], 1.5);
}
