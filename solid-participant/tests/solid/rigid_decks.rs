//! `*RIGID BODY`, against CalculiX where it has the same.

use crate::calculix::{compare, compare_within};
use crate::harness::{Folder, assert_close};
use crate::{beam, plate};

const NODES: &str = "*NODE, NSET=Nall\n9001, 1.1, 0.05, 0.03\n9002, 0., 0., 0.\n";

/// CalculiX converges slowly on a rigid body, and would cut its steps.
const PATIENT: &str = "*CONTROLS, PARAMETERS=FIELD\n1.E-4, 1.E-4,,, 1.E-4\n*CONTROLS, PARAMETERS=TIME INCREMENTATION\n40, 40, 40, 60, 50\n";

fn rigid(set: &str) -> String {
    format!("{NODES}*RIGID BODY, {set}, REF NODE=9001, ROT NODE=9002\n")
}

/// The dynamic cases move little, because CalculiX errs in them once the body turns.
#[test]
fn rigid_parts_move_as_in_calculix() {
    let loads = "*CLOAD\n9001, 2, 40.\n9001, 3, 8.\n9002, 1, 12.\n9002, 2, 3.\n*DLOAD\nEall, GRAV, 5., 0., 0., 1.\n*END STEP\n";
    let statics = format!("*STEP, NLGEOM\n{PATIENT}*STATIC\n0.25, 1.\n");
    let turned = format!(
        "{statics}*BOUNDARY\n9002, 1, 1, 0.8\n*END STEP\n{statics}*BOUNDARY\n9002, 3, 3, 0.5\n*END STEP\n"
    );
    let dynamics = format!("*STEP, NLGEOM\n{PATIENT}*DYNAMIC, DIRECT\n0.01, 0.2\n");
    let thrown = format!(
        "*INITIAL CONDITIONS, TYPE=VELOCITY\nNall, 2, 1.E-4\n9002, 2, 0.\nRoot, 2, 0.\n{dynamics}*END STEP\n"
    );
    let cases = [
        ("linear", "NSET=Tip", format!("*STEP\n*STATIC\n{loads}")),
        ("nonlinear", "NSET=Tip", format!("{statics}{loads}")),
        ("turned", "NSET=Tip", turned),
        (
            "dynamic",
            "ELSET=Outer",
            format!("{dynamics}*CLOAD\n9001, 2, 0.004\n9002, 1, 0.001\n*END STEP\n"),
        ),
        ("thrown", "ELSET=Outer", thrown),
    ];
    compare(cases.map(|(name, set, steps)| (name, beam::deck("C3D8I", &(rigid(set) + &steps)))));
    let steps = rigid("NSET=Tip")
        + "*BOUNDARY\nRoot, 1, 6\n*STEP\n*STATIC\n*CLOAD\n9001, 3, 0.1\n9002, 1, 0.1\n*END STEP\n";
    compare_within(1e-2, [("shell", plate::deck("S8R", plate::CURVED, &steps))]);
}

#[test]
fn a_rigid_part_swings_far_as_a_very_stiff_one_does() {
    let step = "*STEP, NLGEOM\n*DYNAMIC, DIRECT\n0.001, 0.15\n*DLOAD\nEall, GRAV, 100., 0., 1., 0.7\n*END STEP\n";
    let folder = Folder::with(
        "a.inp",
        beam::deck("C3D8", &format!("*RIGID BODY, ELSET=Outer\n{step}")),
    );
    folder.expect(&["a.inp", "--uncoupled"], 0, &["as a very stiff one"]);
    let stiff = Folder::solved_deck(beam::deck("C3D8", step).replace("8.0E6", "8.0E11"));
    let [found, expected] = [folder, stiff].map(|it| it.displacements()[&1201]);
    assert!(expected[2] > 0.2, "{expected:?}");
    (0..3).for_each(|i| assert_close(found[i], expected[i], 1e-3));
}

#[test]
fn a_reference_node_alone_takes_moments_as_in_abaqus() {
    let solved = |body: &str, loads: &str| {
        let folder = Folder::with(
            "a.inp",
            beam::deck("C3D8", &format!("{body}*STEP\n*STATIC\n{loads}*END STEP\n")),
        );
        let text = folder.expect(&["a.inp", "--uncoupled"], 0, &[]);
        (
            folder.displacements()[&9001][1],
            text.contains("needs a ROT NODE"),
        )
    };
    let body = rigid("NSET=Tip");
    let (expected, warns) = solved(&body, "*CLOAD\n9002, 3, 1.\n*BOUNDARY\n9002, 1, 1, 0.1\n");
    assert!(!warns);
    let (found, warns) = solved(
        &body.replace(", ROT NODE=9002", ""),
        "*CLOAD\n9001, 6, 1.\n*BOUNDARY\n9001, 4, 4, 0.1\n",
    );
    assert!(warns);
    assert_close(found, expected, 1e-9);
}

#[test]
fn a_faulty_rigid_body_is_named() {
    let body = rigid("NSET=Tip");
    let cases = [
        ("C3D8", rigid("NSET=Root"), "has a support"),
        (
            "C3D8",
            body.clone() + "*RIGID BODY, ELSET=Outer\n",
            "serves a rigid body already",
        ),
        (
            "C3D8",
            body.replace("ROT NODE=9002", "ROT NODE=1"),
            "belongs to an element",
        ),
        (
            "C3D8",
            body.replace("REF NODE=9001", "REF NODE=Root"),
            "not one node",
        ),
        ("C3D8", body.replace("NSET=Tip,", ""), "exactly one set"),
        (
            "C3D8",
            body.clone() + "*EQUATION\n2\n1201, 1, 1., 201, 1, 1.\n",
            "in an equation",
        ),
        ("CPE4", body.clone(), "plane elements"),
    ];
    for (element, body, words) in cases {
        let deck = beam::deck(element, &(body + "*STEP\n*STATIC\n*END STEP\n"));
        Folder::with("a.inp", deck).expect(
            &["a.inp", "--uncoupled"],
            2,
            &["a.inp:", words, "help:"],
        );
    }
}
