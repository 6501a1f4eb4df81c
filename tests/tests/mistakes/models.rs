//! Depth and gravity, which the fluid and the solid each set for themselves.

use glissade_system_tests::{Case, backends, has_precice, run};

use crate::meshes::post_with_a_tall_wall;
use crate::{FLUID, SOLID, assert_no_warning, assert_refused, by_hand, case, probe};

/// The flap, with a line more in the fluid's `[coupling]` and in the solid's `[mesh]`.
fn flap(depth: &str, thickness: &str) -> Case {
    let case = case("flap");
    case.edit(FLUID, "[coupling]", &format!("[coupling]\n{depth}"));
    case.edit(SOLID, "[mesh]", &format!("[mesh]\n{thickness}"));
    case
}

#[test]
fn a_depth_and_a_thickness_that_differ_are_refused() {
    let phrases = [
        "precice-config.xml:5:",
        "5 times too large",
        "`depth = 0.2`",
    ];
    assert_refused(&flap("", "thickness = 0.2"), &phrases);
    assert_refused(&flap("depth = 0.2", ""), &["5 times too small"]);
}

#[test]
fn a_depth_and_a_thickness_that_agree_give_the_right_deflection() {
    let [thin, unit] = [0.2, 1.0].map(|size| {
        let case = flap(&format!("depth = {size}"), &format!("thickness = {size}"));
        assert_no_warning(&run(&mut case.glissade("run", "--backend embedded")));
        let late = &probe(&case, "ux")[201..];
        late.iter().sum::<f64>() / late.len() as f64
    });
    assert!(
        unit > 5e-4 && (thin / unit - 1.0).abs() < 0.01,
        "{thin} and {unit}"
    );
}

#[test]
fn gravity_in_one_participant_is_a_warning_until_the_other_says_zero() {
    let (floating, sinking) = (case("cylinder"), case("post"));
    floating.edit(SOLID, "[[gravity]]\nvalue = [0, -9.81]\n", "");
    sinking.edit(
        SOLID,
        "[analysis]",
        "[[gravity]]\nvalue = [0, -9.81]\n[analysis]",
    );
    for (case, phrase) in [(&floating, "no weight"), (&sinking, "no buoyancy")] {
        let phrases = ["warning", "gravity is (0, -9.81)", phrase];
        run(&mut case.glissade("check", "")).expect(0, &phrases);
        for backend in backends() {
            for outcome in by_hand(case, &format!("--backend {backend} --end-time 0.01")) {
                outcome.expect(0, &phrases);
            }
        }
    }
    floating.edit(
        SOLID,
        "[analysis]",
        "[[gravity]]\nvalue = [0, 0]\n[analysis]",
    );
    sinking.edit(FLUID, "[initial]", "body_force = [0, 0]\n[initial]");
    for case in [floating, sinking] {
        let outcome = run(&mut case.glissade("check", ""));
        assert!(!outcome.expect(0, &[]).text.contains("gravity"));
    }
}

/// The post as one brick, half as thick as the fluid is deep.
const DECK: &str = "*NODE, NSET=Nall
1, -0.1, 0, 0\n2, 0.1, 0, 0\n3, 0.1, 1, 0\n4, -0.1, 1, 0
5, -0.1, 0, 0.5\n6, 0.1, 0, 0.5\n7, 0.1, 1, 0.5\n8, -0.1, 1, 0.5
*ELEMENT, TYPE=C3D8, ELSET=Eall\n1, 1, 2, 3, 4, 5, 6, 7, 8
*NSET, NSET=Nroot\n1, 2, 5, 6
*MATERIAL, NAME=M\n*ELASTIC\n2e5, 0.3\n*DENSITY\n100.\n*SOLID SECTION, ELSET=Eall, MATERIAL=M
*STEP\n*DYNAMIC, DIRECT\n0.01, 0.4\n*BOUNDARY\nNroot, 1, 3\nNall, 3\n*CLOAD\nNall, 1, 0.\n*END STEP\n";

#[test]
fn the_launcher_reads_the_deck_of_calculix() {
    if has_precice() {
        let case = post_with_a_tall_wall();
        case.write("solid-calculix/post.inp", DECK);
        case.write(
            "solid-calculix/run.sh",
            "ccx_preCICE -i post -precice-participant Solid\n",
        );
        let check = || run(&mut case.glissade("check", "--solid solid-calculix"));
        check().expect(
            0,
            &["post.inp", "which is 0.1 from `S`", "2 times too large"],
        );
        case.edit("solid-calculix/post.inp", "*ELASTIC", "*USER MATERIAL");
        check().expect(0, &["another solver, not checked"]);
    }
}
