//! Which folders of a case the launcher starts.

use std::fs;

use glissade_system_tests::{Case, has_precice, run};

use crate::flap;

fn rename(case: &Case, old: &str, new: &str) {
    fs::rename(case.path(old), case.path(new)).unwrap();
}

#[test]
fn glissades_own_folders_may_have_any_name() {
    let case = flap();
    rename(&case, "fluid-sph", "water");
    rename(&case, "solid-fe", "beam");
    run(&mut case.glissade("run", "--end-time 0.02")).expect(0, &["water + beam", "t = 0.02"]);
    run(&mut case.glissade("report", "")).expect(0, &["report.html"]);

    case.copy(&case.path("beam/solid.toml"), "stiff/solid.toml", |_| true);
    let choice = [
        "several folders can run the participant `Solid`: beam, stiff",
        "--participant",
    ];
    run(&mut case.glissade("check", "")).expect(2, &choice);
    run(&mut case.glissade("check", "--participant stiff")).expect(0, &["water + stiff"]);

    let alone = Case::tutorial("taylor-green");
    rename(&alone, "fluid-sph", "vortex");
    run(&mut alone.glissade("check", "")).expect(0, &["no back end: vortex"]);
    alone.copy(&alone.path("vortex"), "twin", |_| true);
    run(&mut alone.glissade("check", "")).expect(2, &["twin, vortex are not coupled"]);
}

#[test]
fn a_fluid_that_is_not_coupled_gets_no_partner() {
    let case = Case::tutorial("taylor-green");
    let flap = flap();
    for name in ["precice-config.xml", "solid-nutils"] {
        case.copy(&flap.path(name), name, |_| true);
    }
    run(&mut case.glissade("check", "")).expect(0, &["no back end: fluid-sph,"]);
}

/// The solids are scripts that `glissade check` does not start.
#[test]
fn other_solvers_are_found_by_name_or_by_their_number() {
    if !has_precice() {
        return;
    }
    let check = |folders: &[&str], options: &str| {
        let case = Case::tutorial("multiple-perpendicular-flaps");
        for side in ["up", "down"] {
            fs::remove_dir_all(case.path(&format!("solid-{side}stream-fe"))).unwrap();
        }
        for folder in folders {
            case.write(&format!("{folder}/run.sh"), "exit 1\n");
        }
        run(&mut case.glissade("check", &format!("--spacing 0.1 {options}")))
    };
    let (up, down) = ("solid-upstream-a", "solid-downstream-a");
    let both = format!("fluid-sph + {up} + {down},");
    check(&[up, down, "plots"], "").expect(0, &[&both]);
    check(&["one", "two"], "").expect(0, &["fluid-sph + one + two,"]);
    check(&[up, "two"], "").expect(0, &[&format!("fluid-sph + {up} + two,")]);

    let rivals = [up, down, "solid-upstream-b"];
    check(&rivals, "").expect(2, &["`Solid-Upstream`: solid-upstream-a, solid-upstream-b"]);
    for option in ["--participant", "--solid"] {
        check(&rivals, &format!("{option} {up}")).expect(0, &[&both]);
    }
    let three = ["one", "three", "two"];
    check(&three, "").expect(
        2,
        &["which of the folders", "one, three, two", "--participant"],
    );
    check(&three, "--participant two --participant one").expect(0, &["fluid-sph + two + one,"]);
    check(&[up], "").expect(2, &["need a folder each, but the case has 1"]);
}
