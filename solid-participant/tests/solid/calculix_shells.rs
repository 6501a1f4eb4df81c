//! The same decks of shells and membranes in CalculiX and here.

use crate::calculix::{TIGHT, compare_within};
use crate::plate::{self, CURVED, FLAT, FOLDED, MEMBRANES, SHELLS, Surface};

const CLAMPED: &str = "*BOUNDARY\nRoot, 1, 6\n";

fn on(types: &[&str], surface: Surface, rest: &str) {
    compare_within(
        1e-2,
        types.iter().map(|&it| (it, plate::deck(it, surface, rest))),
    );
}

#[test]
fn linear_statics() {
    let step = format!(
        "{CLAMPED}*STEP\n*STATIC\n*CLOAD\n1601, 3, 0.5\nTip, 2, 1.\n*DLOAD\nOuter, P, 20.\nEall, GRAV, 3., 0., 1., -1.\n*END STEP\n"
    );
    on(&SHELLS, FLAT, &step);
    on(&SHELLS, CURVED, &step);
}

#[test]
fn large_rotations_under_pressure() {
    let step = format!(
        "{CLAMPED}*STEP, NLGEOM\n{TIGHT}*STATIC\n0.1, 1.\n*DLOAD\nEall, P, 60.\n*END STEP\n"
    );
    on(&["S3", "S4", "S6", "S8", "S8R"], FLAT, &step);
}

#[test]
fn damped_nonlinear_dynamics() {
    let step = "*DAMPING, ALPHA=1., BETA=0.002\n*BOUNDARY\nRoot, 1, 6\n*STEP, NLGEOM\n*DYNAMIC, DIRECT\n0.01, 0.08\n*DLOAD\nEall, P, 300.\n*END STEP\n";
    on(&SHELLS, CURVED, step);
}

#[test]
fn moments_rotations_and_edge_loads() {
    let types = ["S4", "S6", "S8R"];
    on(
        &types,
        FLAT,
        &format!("{CLAMPED}*STEP\n*STATIC\n*CLOAD\nTip, 5, 0.1\n1601, 4, 0.2\n*END STEP\n"),
    );
    on(
        &types,
        FLAT,
        "*BOUNDARY\nRoot, 1, 3\nNear, 2\nNear, 4\nTip, 3\n*STEP\n*STATIC\n*BOUNDARY\nRoot, 5, 5, 0.02\n*END STEP\n",
    );
    on(
        &types,
        FLAT,
        &format!("{CLAMPED}*STEP\n*STATIC\n*DLOAD\nOuter, EDNOR1, 50.\n*END STEP\n"),
    );
}

#[test]
fn folds_steps_in_thickness_and_offsets() {
    let step =
        format!("{CLAMPED}*STEP\n*STATIC\n*CLOAD\n1601, 3, 2.\n*DLOAD\nEall, P, 20.\n*END STEP\n");
    on(&["S4", "S6", "S8R"], FOLDED, &step);
    on(
        &["S4", "S8R"],
        FLAT,
        &format!("*SHELL SECTION, ELSET=Inner, MATERIAL=M\n0.02\n{step}"),
    );
    on(
        &["S4", "S8R"],
        CURVED,
        &format!("*SHELL SECTION, ELSET=Eall, MATERIAL=M, OFFSET=0.5\n0.02\n{step}"),
    );
}

#[test]
fn layers_of_other_materials() {
    let step = format!("{CLAMPED}*STEP\n*STATIC\n*CLOAD\n1601, 3, 1.\n*END STEP\n");
    let wood = "*MATERIAL, NAME=W\n*ELASTIC, TYPE=ENGINEERING CONSTANTS\n4.E8, 1.E8, 1.E8, 0.3, 0.3, 0.4, 5.E7, 4.E7\n3.E7\n\
                *ORIENTATION, NAME=O\n1., 0.5, 0.2, 0., 1., 0.\n*SHELL SECTION, ELSET=Eall, MATERIAL=W, ORIENTATION=O\n0.01\n";
    on(&["S4", "S6", "S8R"], CURVED, &format!("{wood}{step}"));
    let rubber = "*MATERIAL, NAME=R\n*HYPERELASTIC, NEO HOOKE\n3.E7, 5.E-9\n*SHELL SECTION, ELSET=Eall, MATERIAL=R\n0.01\n";
    on(&["S4", "S8R"], CURVED, &format!("{rubber}{step}"));
}

#[test]
fn membranes() {
    // CalculiX's M3D6 and M3D8R are singular.
    let regular = || {
        MEMBRANES
            .into_iter()
            .filter(|it| !["M3D6", "M3D8R"].contains(it))
    };
    let thin = |it, rest| {
        (
            it,
            plate::deck(it, FLAT, rest).replace("M\n0.01\n", "M\n0.001\n"),
        )
    };
    let pull = "*BOUNDARY\nRoot, 1, 2\nNall, 3\n*STEP\n*STATIC\n*CLOAD\nTip, 1, 20.\n1601, 2, 5.\n*END STEP\n";
    compare_within(1e-2, regular().map(|it| thin(it, pull)));
    let drum = "*BOUNDARY\nRoot, 1, 3\nTip, 1, 3\nNear, 1, 3\nFar, 1, 3\n*STEP, NLGEOM\n*DYNAMIC, DIRECT\n0.001, 0.01\n*DLOAD\nEall, P1, 2000.\nOuter, P2, 500.\n*END STEP\n";
    compare_within(1e-2, ["M3D4", "M3D4R", "M3D8"].map(|it| thin(it, drum)));
}
