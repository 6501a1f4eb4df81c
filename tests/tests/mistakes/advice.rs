//! A higher speed of sound is advised only where a low one is the cause.

use glissade_system_tests::samples::alone;
use glissade_system_tests::{Case, backends, run};

use crate::{SOLID, XML, case};

/// A channel with this speed of sound and inflow, and `more` lines.
fn channel(sound_speed: f64, inflow: &str, more: &str) -> Case {
    alone(&format!(
        "spacing = 0.1\nend_time = 1\ndomain = {{ min = [0, 0], max = [2, 1] }}
        fluid = {{ density = 1, kinematic_viscosity = 0.01, sound_speed = {sound_speed} }}
        inflow = [{{ side = 'x_min', velocity = ['{inflow}', 0] }}]
        {more}
        [[wall]]\nname = 'duct'\nsides = ['y_min', 'y_max']"
    ))
}

const OUTFLOW: &str = "outflow = [{ side = 'x_max' }]";

#[track_caller]
fn assert_other_cause(case: &Case, options: &str, status: i32, phrase: &str) {
    let outcome = run(&mut case.glissade("run", options));
    assert!(
        !outcome
            .expect(status, &[phrase])
            .text
            .contains("`sound_speed`"),
        "{}",
        outcome.text
    );
}

#[test]
fn a_flow_that_is_driven_too_fast_needs_a_higher_speed_of_sound() {
    for inflow in ["30 * t", "if(t < 0.1, 0, 50)"] {
        let outcome = run(&mut channel(10.0, inflow, OUTFLOW).glissade("run", ""));
        let (_, error) = outcome
            .expect(1, &["diverged"])
            .text
            .split_once("diverged")
            .unwrap();
        assert!(error.contains("raise `sound_speed`"), "{}", outcome.text);
    }
}

#[test]
fn an_expression_that_breaks_is_named() {
    assert_other_cause(
        &channel(20.0, "sqrt(0.2 - t)", OUTFLOW),
        "",
        1,
        "opening at x_min is not a number",
    );
    let case = channel(20.0, "0", OUTFLOW);
    case.edit(
        crate::FLUID,
        "density = 1",
        "body_force = ['sqrt(0.2 - t)', 0], density = 1",
    );
    assert_other_cause(&case, "", 1, "`body_force` is not a number");
}

#[test]
fn a_step_that_is_too_long_is_named() {
    let case = channel(20.0, "1", &format!("{OUTFLOW}\nnumerics.courant = 3"));
    assert_other_cause(
        &case,
        "--end-time 0.1",
        0,
        "lower `numerics.courant` to its default",
    );
}

#[test]
fn an_inflow_without_an_outflow_is_named() {
    let case = channel(20.0, "t", "");
    case.edit(crate::FLUID, "'y_max'", "'y_max', 'x_max'");
    assert_other_cause(&case, "", 0, "give it an [[outflow]]");
}

#[test]
fn an_unstable_coupling_is_named() {
    for backend in backends() {
        let case = case("post");
        case.edit(SOLID, "density = 100", "density = 0.5");
        case.edit(SOLID, "2e5", "2e3");
        case.edit(XML, "<max-iterations value=\"30\" />", "");
        case.edit(
            XML,
            r#"<relative-convergence-measure limit="1e-4" data="Displacement" mesh="S" />"#,
            "",
        );
        case.edit(XML, "implicit", "explicit");
        assert_other_cause(
            &case,
            &format!("--backend {backend}"),
            1,
            "the coupling is unstable",
        );
    }
}
