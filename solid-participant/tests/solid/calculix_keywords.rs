//! Materials, constraints, discrete elements and modes, in CalculiX and here.

use crate::beam;
use crate::calculix::{RISE, TIGHT, compare, on, run_ccx};
use crate::harness::{Folder, is_installed};
use crate::plate;

const BEND: &str =
    "*STEP\n*STATIC\n*CLOAD\nTip, 1, 20.\n1201, 2, 3.\n*DLOAD\nTop, P, 300.\n*END STEP\n";
const SWING: &str = "*STEP\n*DYNAMIC, DIRECT\n0.01, 0.1\n*DLOAD\nTop, P, 500.\n*END STEP\n";

/// The beam with its outer half of another material.
fn with_material(types: &[&str], name: &str, cards: &str, steps: &str) {
    on(
        types,
        &format!(
            "*MATERIAL, NAME={name}\n{cards}\n*SOLID SECTION, ELSET=Outer, MATERIAL={name}, ORIENTATION=O\n0.08\n{steps}"
        ),
    );
}

const TURNED: &str = "*ORIENTATION, NAME=O\n1., 0.6, 0., -0.3, 1., 0.";

#[test]
fn hyperelastic_laws() {
    let stretch = format!(
        "*STEP, NLGEOM\n{TIGHT}*STATIC\n0.25, 1.\n*BOUNDARY\nTip, 1, 1, 0.2\nTip, 2, 2, 0.1\n*END STEP\n"
    );
    let laws = [
        "NEO HOOKE\n1.E6, 1.E-7",
        "MOONEY-RIVLIN\n8.E5, 3.E5, 0.",
        "YEOH\n1.E6, -1.E5, 2.E5, 1.E-7, 1.E-8, 1.E-9",
        "OGDEN, N=3\n1.5E6, 1.7, 2.E5, 5., 3.E5, -2., 1.E-7, 1.E-8\n1.E-9",
        "POLYNOMIAL, N=2\n8.E5, 3.E5, 1.E5, 2.E5, 5.E4, 1.E-7, 1.E-8",
        "REDUCED POLYNOMIAL, N=2\n1.E6, 2.E5, 1.E-7, 1.E-8",
    ];
    for (law, element) in laws
        .into_iter()
        .zip(["C3D20", "C3D15", "C3D10", "C3D8", "CPE8", "CPS6"])
    {
        with_material(
            &[element],
            "R",
            &format!("*HYPERELASTIC, {law}\n{TURNED}"),
            &stretch,
        );
    }
    let fibres =
        "*USER MATERIAL, CONSTANTS=10\n1.E6, 1.E-7, 0.8, 0.6, 2.E6, 3., 0.8, -0.5\n1.E6, 5.";
    with_material(
        &["C3D8"],
        "ELASTIC_FIBER1",
        &format!("{fibres}\n{TURNED}"),
        &stretch,
    );
}

#[test]
fn anisotropic_laws() {
    let constants = "*ELASTIC, TYPE=ENGINEERING CONSTANTS\n3.E7, 1.E7, 6.E6, 0.3, 0.2, 0.25, 4.E6, 3.E6\n2.E6, 20.";
    with_material(
        &["C3D20", "C3D8R", "CPE4", "CPS8"],
        "W",
        &format!("{constants}\n{TURNED}"),
        BEND,
    );
    let ortho = "*ELASTIC, TYPE=ORTHO\n3.E7, 4.E6, 1.E7, 3.E6, 2.E6, 8.E6, 4.E6, 3.E6\n2.E6";
    let around = "*ORIENTATION, NAME=O, SYSTEM=CYLINDRICAL\n0.5, -0.3, 0., 0.7, -0.2, 1.";
    with_material(
        &["C3D8I"],
        "W",
        &format!("{ortho}\n{around}"),
        &BEND.replace("*STEP", "*STEP, NLGEOM"),
    );
    let general = "*ELASTIC, TYPE=ANISO\n3.E7, 4.E6, 1.E7, 3.E6, 2.E6, 8.E6, 1.E6, 5.E5\n2.E5, 4.E6, 9.E5, 1.E5, 3.E5, 4.E5, 3.E6, 6.E5\n7.E5, 1.E5, 2.E5, 3.E5, 2.E6";
    with_material(
        &["C3D10"],
        "W",
        &format!("{general}\n{TURNED}\n2, 30."),
        BEND,
    );
}

#[test]
fn damping_initial_velocity_and_controls() {
    let damping = "*DAMPING, ALPHA=3., BETA=0.004\n";
    let types = ["C3D8I", "C3D20R", "CPE6"];
    let nonlinear = SWING.replace("*STEP", "*STEP, NLGEOM");
    on(&types, &format!("{damping}{SWING}"));
    on(
        &types[..2],
        &format!(
            "{damping}*INITIAL CONDITIONS, TYPE=VELOCITY\nTip, 2, 0.3\n1201, 1, 0.05\n{nonlinear}"
        ),
    );
    on(
        &types,
        &format!(
            "{damping}{RISE}{SWING}{}",
            SWING.replace(
                "*DLOAD",
                "*BOUNDARY, AMPLITUDE=Rise\nRoot, 2, 2, 0.02\n*DLOAD"
            )
        ),
    );
    let controls = "*CONTROLS, PARAMETERS=TIME INCREMENTATION\n,,,,,,,10\n,,,,,, 1.2\n";
    on(
        &["C3D8"],
        &format!(
            "*STEP\n{controls}*DYNAMIC\n0.004, 0.25, 1.E-6, 0.05\n*DLOAD\nTop, P, 500.\n*END STEP\n"
        ),
    );
}

#[test]
fn sets_that_repeat_an_element() {
    let twice = "*ELSET, ELSET=Twice\nOuter, 1, 2, 1\n*STEP\n*STATIC\n*DLOAD\nTwice, GRAV, 5., 0., 1., 0.\nTwice, P1, 300.\n*END STEP\n";
    on(&["C3D8"], twice);
    let spin = |point: &str| {
        format!("*STEP\n*STATIC\n*DLOAD\nEall, CENTRIF, 50., {point}, 0., 0., 1.\n*END STEP\n")
    };
    on(&["C3D8"], &(spin("0., 0., 1.") + &spin("0., 0., 0.")));
}

#[test]
fn local_axes_and_equations() {
    let axes = "*TRANSFORM, NSET=Tip\n1., 1., 0., -1., 2., 0.\n*NSET, NSET=Mid\n601, 641\n*TRANSFORM, NSET=Mid, TYPE=C\n0., 0., 0., 0., 0., 1.\n";
    let loads =
        "*BOUNDARY\n1241, 1, 1, 0.01\n601, 1\n*CLOAD\nTip, 2, 30.\nMid, 2, 100.\n*END STEP\n";
    on(
        &["C3D8I", "CPE8"],
        &format!("{axes}*STEP, NLGEOM\n*STATIC\n{loads}"),
    );
    let equations =
        "*EQUATION\n2\n1201, 2, 1., 801, 2, 2.\n3\n801, 2, 1., 401, 1, -3., 441, 2, 0.5\n";
    on(&["C3D8I", "CPE8"], &format!("{equations}{BEND}"));
    on(
        &["C3D8I"],
        &format!(
            "{axes}{equations}*INITIAL CONDITIONS, TYPE=VELOCITY\n641, 2, 0.2\n{}",
            SWING.replace("*END STEP\n", &loads.replace("0.01", "0."))
        ),
    );
}

#[test]
fn springs_dashpots_and_masses() {
    let parts = "*NODE, NSET=Nall\n5000, 1.2, -0.3, 0.\n5001, 1.1, 0.3, 0.1\n\
        *ELEMENT, TYPE=SPRINGA, ELSET=A\n900, 1201, 5000\n*ELEMENT, TYPE=SPRING1, ELSET=B\n901, 801\n\
        *ELEMENT, TYPE=SPRING2, ELSET=C\n902, 1241, 5001\n*ELEMENT, TYPE=DASHPOTA, ELSET=D\n903, 1241, 5000\n\
        *ELEMENT, TYPE=MASS, ELSET=E\n904, 5001\n905, 1201\n*ORIENTATION, NAME=O\n1., 1., 0., -1., 1., 0.\n\
        *SPRING, ELSET=A\n\n3000.\n*SPRING, ELSET=B, ORIENTATION=O\n1\n2000.\n*SPRING, ELSET=C\n2, 1\n500.\n\
        *DASHPOT, ELSET=D\n\n40.\n*MASS, ELSET=E\n0.7\n*BOUNDARY\n5000, 1, 3\n5001, 2, 3\n";
    let nonlinear = |step: &str| step.replace("*STEP\n", &format!("*STEP, NLGEOM\n{TIGHT}"));
    on(&["C3D8I"], &format!("{parts}{BEND}"));
    on(&["C3D8I"], &format!("{parts}{}", nonlinear(SWING)));
    let curve = parts.replace(
        "A\n\n3000.",
        "A, NONLINEAR\n\n-50., -0.1\n-30., -0.005\n0., 0.\n900., 0.1",
    );
    on(&["C3D8I"], &format!("{curve}{}", nonlinear(BEND)));
}

#[test]
fn a_tie_joins_meshes_that_do_not_match() {
    let corners = [[0, 0], [1, 0], [1, 1], [0, 1]];
    let node = |a: usize| {
        let ([i, j], k) = (corners[a % 4], a / 4);
        format!(
            "{}, {}, {}, {}\n",
            5001 + a,
            1.0002 + 0.2 * f64::from(i),
            0.03 + 0.06 * f64::from(j),
            0.01 + 0.05 * k as f64
        )
    };
    let block = format!(
        "*NODE, NSET=Nall\n{}*ELEMENT, TYPE=C3D8, ELSET=Block\n900, 5001, 5002, 5003, 5004, 5005, 5006, 5007, 5008\n\
         *SOLID SECTION, ELSET=Block, MATERIAL=Stiff\n*SURFACE, NAME=Back\n900, S6\n*TIE, NAME=T, POSITION TOLERANCE=0.01\nBack, End\n",
        (0..8).map(node).collect::<String>()
    );
    on(
        &["C3D8I", "C3D10", "C3D20R"],
        &format!("{block}*STEP\n*STATIC\n*CLOAD\n5003, 2, 3.\n5006, 3, 1.\n*END STEP\n"),
    );
    on(&["C3D8I"], &format!("{block}{SWING}"));
}

const MODES: &str = "*STEP\n*FREQUENCY, STORAGE=YES\n8\n*END STEP\n";

#[test]
fn natural_frequencies() {
    if !is_installed("ccx", "-v") {
        return;
    }
    let stressed = format!(
        "*STEP, NLGEOM\n*STATIC\n*CLOAD\nTip, 1, 100.\n*END STEP\n{}",
        MODES.replacen("*STEP", "*STEP, PERTURBATION", 1)
    );
    let mut decks: Vec<_> = ["C3D20R", "C3D8I", "C3D15", "CPS4"]
        .map(|it| (it, beam::deck(it, MODES)))
        .into();
    decks.push(("preloaded", beam::deck("C3D8I", &stressed)));
    decks.push((
        "free",
        beam::deck("C3D10", MODES).replace("*BOUNDARY\nRoot, 1, 3\n", ""),
    ));
    decks.extend(["S4", "S8R"].map(|it| {
        (
            it,
            plate::deck(
                it,
                plate::CURVED,
                &format!("*BOUNDARY\nRoot, 1, 6\n{MODES}"),
            ),
        )
    }));
    let mut worst = Vec::new();
    for (name, deck) in decks {
        let folder = Folder::solved_deck(&deck);
        let (ours, printed) = (folder.column("frequencies", "eigenvalue"), run_ccx(&folder));
        let rows = printed.split("P A R T I C").next().unwrap().lines();
        let theirs: Vec<f64> = rows
            .filter_map(|row| row.split_whitespace().nth(1)?.parse().ok())
            .collect();
        assert_eq!((ours.len(), theirs.len()), (8, 8), "{name}");
        // Those of a rigid motion are rounding error.
        let error = |(a, b): (&f64, &f64)| (a - b).abs() / (2.0 * b.max(1e-4 * theirs[7]));
        worst.push((
            name,
            ours.iter().zip(&theirs).map(error).fold(0.0, f64::max),
        ));
    }
    worst
        .iter()
        .for_each(|(name, error)| println!("natural_frequencies {name}: {error:.1e}"));
    assert!(worst.iter().all(|it| it.1 < 1e-3), "{worst:?}");
}

#[test]
fn modal_dynamics() {
    let loads = "*DLOAD, AMPLITUDE=Rise\nTop, P, 500.\n*CLOAD\nTip, 1, 20.\n*END STEP\n";
    let step =
        |damping: &str| format!("{RISE}{MODES}*STEP\n*MODAL DYNAMIC\n0.02, 0.2\n{damping}{loads}");
    let dampings = [
        "",
        "*MODAL DAMPING, RAYLEIGH\n,, 2., 0.003\n",
        "*MODAL DAMPING\n1, 2, 0.2\n3, 8, 0.05\n",
    ];
    compare(dampings.map(|damping| ("C3D8I", beam::deck("C3D8I", &step(damping)))));
}
