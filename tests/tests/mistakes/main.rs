//! Ordinary mistakes between participants. Each gives the right value, or a message with the cause.

mod advice;
mod connection;
mod meshes;
mod models;
mod schemes;
mod viscosity;
mod walls;

use glissade_system_tests::{Case, Outcome, Running, backends, checkout, run, start};

const XML: &str = "precice-config.xml";
const FLUID: &str = "fluid-sph/fluid.toml";
const SOLID: &str = "solid-fe/solid.toml";

/// A copy of one of the folders in `cases`. `flap` and `post` have no mistake.
fn case(name: &str) -> Case {
    let case = Case::empty();
    case.copy(
        &checkout().join("tests/tests/mistakes/cases").join(name),
        "",
        |_| true,
    );
    case
}

fn start_fluid(case: &Case, options: &str) -> Running {
    start(&mut case.participant("fluid-participant", "fluid-sph", options))
}

fn start_solid(case: &Case, options: &str) -> Running {
    start(&mut case.participant("solid-participant", "solid-fe", options))
}

/// The fluid and the solid, started without the launcher.
fn by_hand(case: &Case, options: &str) -> [Outcome; 2] {
    [start_fluid(case, options), start_solid(case, options)].map(Running::wait)
}

/// The solid's probe, at each step.
fn probe(case: &Case, column: &str) -> Vec<f64> {
    case.column("solid-fe/output/probes.csv", column)
}

#[track_caller]
fn assert_no_warning(outcome: &Outcome) {
    outcome.expect(0, &[]);
    assert!(!outcome.text.contains("warning"), "{}", outcome.text);
}

/// The check, the launcher and each participant by itself all refuse the case.
#[track_caller]
fn assert_refused(case: &Case, phrases: &[&str]) {
    run(&mut case.glissade("check", "")).expect(2, phrases);
    for backend in backends() {
        let options = format!("--backend {backend}");
        run(&mut case.glissade("run", &options)).expect(2, phrases);
        for outcome in by_hand(case, &options) {
            outcome.expect(2, phrases);
        }
    }
}
