//! Participants that could never find each other.

use glissade_system_tests::{Case, backends, has_precice, run};

use crate::{XML, assert_refused, case, start_fluid, start_solid};

fn post_without_exchange_directory() -> Case {
    let case = case("post");
    case.edit(XML, r#" exchange-directory="..""#, "");
    case
}

const SEPARATE: [&str; 3] = [
    "precice-config.xml:22:",
    "different folders",
    r#"exchange-directory="..""#,
];

#[test]
fn different_exchange_folders_are_refused() {
    assert_refused(&post_without_exchange_directory(), &SEPARATE);
}

#[test]
fn a_participant_that_waits_already_learns_of_the_conflict_too() {
    for backend in backends() {
        for (starts, name) in [
            ([start_fluid, start_solid], "Fluid"),
            ([start_solid, start_fluid], "Solid"),
        ] {
            let (case, options) = (
                post_without_exchange_directory(),
                format!("--backend {backend}"),
            );
            let mut first = starts[0](&case, &options);
            first.await_state("it has started", || {
                case.path(&format!("restart/{name}.description")).exists()
            });
            starts[1](&case, &options).wait().expect(2, &SEPARATE);
            first.wait().expect(2, &SEPARATE);
        }
    }
}

#[test]
fn an_exchange_folder_that_another_solver_cannot_share_is_named() {
    let case = post_without_exchange_directory();
    let alone = start_fluid(&case, "--connect-timeout 3.5").wait();
    alone.expect(
        1,
        &[
            SEPARATE[0],
            "`Solid` is found only if it works in",
            SEPARATE[2],
        ],
    );
    if has_precice() {
        case.write("solid-other/run.sh", "exec their-solver\n");
        run(&mut case.glissade("run", "--solid solid-other")).expect(2, &SEPARATE);
    }
}

#[test]
fn different_back_ends_are_refused() {
    if has_precice() {
        let case = case("post");
        for running in [
            start_fluid(&case, "--backend precice"),
            start_solid(&case, "--backend embedded"),
        ] {
            running.wait().expect(2, &["the same --backend"]);
        }
    }
}
