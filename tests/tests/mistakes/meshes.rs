//! Walls that do not match the solid.

use glissade_system_tests::{Case, backends, has_precice, run};

use crate::{FLUID, SOLID, XML, assert_no_warning, by_hand, case};

pub(crate) fn post_with_a_tall_wall() -> Case {
    let case = case("post");
    case.edit(FLUID, "[-0.1, 1], [0.1, 1]", "[-0.1, 1.1], [0.1, 1.1]");
    case
}

/// The check, the launcher and each participant by itself warn once, and the summary keeps it.
#[track_caller]
fn assert_warned(case: &Case, check_status: i32, phrase: &str) {
    run(&mut case.glissade("check", "")).expect(check_status, &["precice-config.xml:", phrase]);
    for backend in backends() {
        let options = format!("--backend {backend} --end-time 0.01");
        let launched = run(&mut case.glissade("run", &options));
        for outcome in by_hand(case, &options).iter().chain([&launched]) {
            let count = outcome.expect(0, &["warning"]).text.matches(phrase).count();
            assert_eq!(count, 1, "{}", outcome.text);
        }
        assert!(
            case.summary("fluid-sph")["warnings"]
                .to_string()
                .contains(phrase)
        );
    }
}

#[test]
fn a_wall_without_divisions_is_too_coarse() {
    let case = case("flap");
    case.edit(FLUID, ", divisions = [20, 2, 20]", "");
    assert_warned(&case, 0, "the wall is too coarse");
}

#[test]
fn a_wall_that_misses_the_solid_is_found() {
    assert_warned(&post_with_a_tall_wall(), 2, "which is 0.1 from `S`");
}

#[test]
fn matching_meshes_get_no_message() {
    for backend in backends() {
        for outcome in by_hand(
            &case("post"),
            &format!("--backend {backend} --end-time 0.01"),
        ) {
            assert_no_warning(&outcome);
            assert!(!outcome.text.contains("not checked"), "{}", outcome.text);
        }
    }
}

/// What the fluid prints beside a solid that it takes for another solver, because that reads a copy
/// of the configuration in another folder. `receive` replaces the end of the `<receive-mesh>`.
fn beside_another_solver(case: &Case, receive: &str) -> String {
    case.edit(
        XML,
        r#"from="Solid" />"#,
        &format!(r#"from="Solid" {receive}"#),
    );
    case.edit(XML, r#"max-time value="0.4""#, r#"max-time value="0.01""#);
    case.write("elsewhere/copy.xml", case.read(XML));
    case.edit(
        SOLID,
        "[coupling]",
        "[coupling]\nprecice_config_file_path = '../elsewhere/copy.xml'",
    );
    let [fluid, solid] = by_hand(case, "--backend precice");
    solid.expect(0, &["not checked"]);
    fluid.expect(0, &["not checked", "gravity", "`Force` for a depth of 1"]);
    fluid.text
}

#[test]
fn another_solvers_mesh_is_compared_where_libprecice_shows_it() {
    if !has_precice() {
        return;
    }
    let exports =
        ["vtk", "vtu", "vtp", "csv"].map(|it| format!(r#"/><export:{it} directory="out" />"#));
    for receive in exports
        .iter()
        .map(String::as_str)
        .chain([r#"api-access="true" />"#])
    {
        let text = beside_another_solver(&post_with_a_tall_wall(), receive);
        assert!(
            text.contains("which is 0.1 from `F`") && !text.contains("`S` on the same"),
            "{text}"
        );
    }
    let text = beside_another_solver(&case("post"), &exports[0]);
    assert!(!text.contains("warning"), "{text}");
    let text = beside_another_solver(&post_with_a_tall_wall(), "/>");
    assert!(
        text.contains("`S` on the same surface") && text.contains("api-access"),
        "{text}"
    );
}
