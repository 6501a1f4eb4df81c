//! Decks that lean on CalculiX's habits, with the displacements that CalculiX 2.20 gives them.

use crate::harness::{Folder, assert_close};

const BAR: &str = "*NODE, NSET=NALL
1,0,0,0\n2,1,0,0\n3,1,1,0\n4,0,1,0\n5,0,0,1\n6,1,0,1\n7,1,1,1\n8,0,1,1\n9,2,0,0\n10,2,1,0\n11,2,0,1\n12,2,1,1
*ELEMENT, TYPE=C3D8, ELSET=EALL\n1,1,2,3,4,5,6,7,8\n2,2,9,10,3,6,11,12,7
*NSET, NSET=ROOT\n1,4,5,8\n*NSET, NSET=TIP\n9,10,11,12\n";
const SECTION: &str = "*SOLID SECTION, ELSET=EALL, MATERIAL=M\n";
const MATERIAL: &str = "*MATERIAL, NAME=M\n*ELASTIC\n1000., 0.3\n*DENSITY\n1.\n";
const STEP: &str = "*STEP\n*STATIC\n*CLOAD\nTIP,2,1.\n*END STEP\n";
const BENT: [f64; 3] = [0.030_213_7, 0.094_929_8, 0.000_492_416];

fn deck(changes: &[(&str, &str)]) -> String {
    let whole = format!("{BAR}{MATERIAL}{SECTION}*BOUNDARY\nROOT,1,3\n{STEP}");
    changes.iter().fold(whole, |deck, (old, new)| {
        assert!(deck.contains(old), "{old}");
        deck.replacen(old, new, 1)
    })
}

#[track_caller]
fn assert_moves(deck: &str, expected: [f64; 3], warning: Option<&str>) -> Folder {
    let folder = Folder::with("a.inp", deck);
    let text = folder.expect(&["a.inp", "--uncoupled"], 0, warning.as_slice());
    assert_eq!(text.contains("warning"), warning.is_some(), "{text}");
    let found = folder.displacements()[&9];
    (0..3).for_each(|i| assert_close(found[i], expected[i], 1e-5));
    folder
}

#[test]
fn what_calculix_passes_over_earns_a_warning() {
    let five =
        "*AMPLITUDE,NAME=A\n0.,0.,.1,1.,.2,1.,.3,1.,1.,3.\n*STEP\n*STATIC\n*CLOAD,AMPLITUDE=A";
    let cases = [
        ("*STEP\n*STATIC\n*CLOAD", five, Some("fourth pair")),
        ("MATERIAL=M\n", "MATERIAL=M, OFFSET=0.\n", None),
        (
            "*END STEP\n",
            "*END STEP\nleftover\n",
            Some("after *END STEP"),
        ),
        (
            "*END STEP\n",
            "*END STEP\n*CLOAD\nTIP,1,5.\n",
            Some("after the last step"),
        ),
        (
            "*STATIC",
            "*STATIC, NLGEOM",
            Some("NLGEOM of *STATIC is ignored"),
        ),
        ("*STATIC", "*STATIC DIRECT", Some("comma")),
        (
            "*STEP\n",
            "*SECTION CONTROLS, NAME=C\n1., 1.\n*STEP\n",
            Some("*SECTION CONTROLS is ignored"),
        ),
    ];
    for (old, new, warning) in cases {
        assert_moves(&deck(&[(old, new)]), BENT, warning);
    }
}

#[test]
fn dynamic_steps_take_damping_and_controls() {
    let dynamic = ("*STATIC\n", "*DYNAMIC, DIRECT\n0.01, 0.1\n");
    let controls = (
        "*CLOAD",
        "*CONTROLS,PARAMETERS=TIME INCREMENTATION\n,,,,,,,10,,\n*CLOAD",
    );
    let free = [0.014_986_9, 0.037_305_9, 0.000_686_245];
    assert_moves(&deck(&[dynamic, controls]), free, None);
    assert_moves(
        &deck(&[dynamic, ("DIRECT", "DIRECT,NLGEOM")]),
        free,
        Some("NLGEOM of *DYNAMIC is ignored"),
    );
    let damping = ("*DENSITY", "*DAMPING,ALPHA=2.,BETA=0.0025\n*DENSITY");
    assert_moves(
        &deck(&[dynamic, damping]),
        [0.013_854_6, 0.034_622_8, 0.000_671_026],
        None,
    );
}

#[test]
fn gravity_is_replaced_and_counts_once() {
    let step = |load: &str| format!("*STEP\n*STATIC\n*DLOAD\nEALL,GRAV,{load}\n*END STEP\n");
    let rounded = step("1.,0.,-0.86603,-0.5") + &step("2.,0.,-0.866025,-0.5");
    assert_moves(
        &deck(&[(STEP, &rounded)]),
        [-0.015_408_7, -0.034_537, -0.019_908_4],
        None,
    );
    let twice = format!("*ELSET,ELSET=EALL,GENERATE\n1,2\n{}", step("1.,0.,-1.,0."));
    assert_moves(
        &deck(&[(STEP, &twice)]),
        [-0.005_639_98, -0.019_955_8, 2.735_64e-5],
        None,
    );
}

#[test]
fn where_calculix_errs_there_is_a_warning() {
    use crate::plate::{CURVED, FLAT, deck};
    let swing = "*STEP\n*DYNAMIC\n*DLOAD\nEall, P, 1.\n*END STEP\n";
    let cases = [
        (
            deck(
                "S4",
                FLAT,
                &format!("*INITIAL CONDITIONS, TYPE=VELOCITY\nTip, 3, 1.\n{swing}"),
            ),
            "initial velocity",
        ),
        (deck("M3D6", FLAT, swing), "write P1"),
        (deck("S3", FLAT, swing), "too stiff"),
        (
            deck(
                "S8R",
                CURVED,
                "*BOUNDARY\nRoot, XSYMM\nTip, 2, 3\n*STEP\n*STATIC\n*END STEP\n",
            ),
            "the third is free",
        ),
    ];
    for (deck, words) in cases {
        Folder::with("a.inp", deck).expect(&["a.inp", "--uncoupled"], 0, &["warning", words]);
    }
}

#[test]
fn wedges_mix_with_bricks() {
    let wedges = "*ELEMENT, TYPE=C3D6, ELSET=EALL\n2,2,9,10,6,11,12\n3,2,10,3,6,12,7";
    assert_moves(
        &deck(&[("2,2,9,10,3,6,11,12,7", wedges)]),
        [0.025_353_9, 0.090_982_8, -6.687_58e-5],
        None,
    );
}

#[test]
fn instances_place_their_parts() {
    let assembly = |more: &str, history: &str| {
        format!(
            "*PART, NAME=BAR\n{BAR}{SECTION},\n*END PART\n*ASSEMBLY, NAME=A\n*INSTANCE, NAME=BAR-1, PART=BAR\n*END INSTANCE\n{more}\
             *NSET, NSET=HELD, INSTANCE=BAR-1\n1,4,5,8\n*END ASSEMBLY\n{MATERIAL}*BOUNDARY\nHELD, ENCASTRE\n{history}"
        )
    };
    let step = STEP.replace("TIP", "BAR-1.TIP");
    assert_moves(&assembly("", &step), BENT, None);

    let turned = "*Instance, name=Second, part=Bar\n5., 0., 0.\n5., 0., 0., 5., 0., 1., 90.\n*End Instance\n";
    let both = step.replace(
        "*END",
        "Second.9,1,-1.\nSecond.10,1,-1.\nSecond.11,1,-1.\nSecond.12,1,-1.\n*END",
    );
    let folder = assert_moves(
        &assembly(turned, &format!("Second.ROOT, PINNED\n{both}")),
        BENT,
        None,
    );
    let [x, y, _] = folder.displacements()[&109];
    assert_close(x, -BENT[1], 1e-5);
    assert_close(y, BENT[0], 1e-5);
}

#[test]
fn in_a_mesh_alone_lower_elements_only_carry_names() {
    let others =
        "*ELEMENT, TYPE=T3D2, ELSET=EDGE\n4,1,2\n*ELEMENT, TYPE=CPS4, ELSET=FACE\n3,1,4,8,5\n";
    let folder = Folder::with("m.inp", BAR.replace("C3D8", "DC3D8RH") + others);
    folder.write(
        "solid.toml",
        "mesh.file = 'm.inp'\nanalysis.type = 'static'\nsupport = [{ on = 'FACE' }]\ngravity = [{ value = [1, 0, 0] }]
         material = [{ model = 'linear', youngs_modulus = 1000, poisson_ratio = 0, density = 1 }]",
    );
    folder.expect(&[], 0, &[]);
    assert_close(folder.displacements()[&9][0], 0.002, 1e-9);
}

#[test]
fn a_modal_deck_takes_the_number_of_modes_from_the_deck_that_stores_them() {
    let (frequency, modal) = (
        "*STEP\n*FREQUENCY, STORAGE=YES\n3\n*END STEP\n",
        STEP.replace("*STATIC", "*MODAL DYNAMIC DIRECT\n0.01, 0.1"),
    );
    let expected =
        Folder::solved_deck(deck(&[(STEP, &format!("{frequency}{modal}"))])).displacements();
    let folder = Folder::with("frequency.inp", deck(&[(STEP, frequency)]));
    folder.expect(&["frequency.inp"], 0, &[]);
    assert_eq!(folder.column("frequencies", "mode"), [1.0, 2.0, 3.0]);
    folder.write("modal.inp", deck(&[(STEP, &modal)]));
    folder.expect(
        &["modal.inp", "--uncoupled"],
        0,
        &["3 of them, as in frequency.inp"],
    );
    assert_eq!(folder.displacements(), expected);
}

#[test]
fn a_mass_on_a_spring_needs_no_cells() {
    let folder = Folder::solved_deck(
        "*NODE\n1\n*ELEMENT, TYPE=SPRING1, ELSET=S\n1, 1\n*ELEMENT, TYPE=MASS, ELSET=M\n2, 1\n*SPRING, ELSET=S\n1\n8.\n*MASS, ELSET=M\n2.\n\
         *BOUNDARY\n1, 2, 3\n*STEP\n*FREQUENCY\n4\n*END STEP\n*STEP\n*STATIC\n*DLOAD\nM, GRAV, 1., 1., 0., 0.\n*END STEP\n",
    );
    assert_close(folder.last("frequencies", "eigenvalue"), 4.0, 1e-12);
    assert_close(folder.displacements()[&1][0], 0.25, 1e-12);
}
