//! Decks as people write and save them, and their faults.

use crate::beam;
use crate::harness::{Folder, assert_close};

const CUBE: &str = "\
*HEADING
A cube in tension
*NODE, NSET=All
1, 0., 0., 0.
2, 1., 0., 0.
3, 1., 1., 0.
4, 0., 1., 0.
5, 0., 0., 1.
6, 1., 0., 1.
7, 1., 1., 1.
8, 0., 1., 1.
*ELEMENT, TYPE=C3D8, ELSET=Cube
1, 1, 2, 3, 4, 5, 6, 7, 8
*NSET, NSET=Base, GENERATE
1, 4
*MATERIAL, NAME=Steel
*ELASTIC
2000., 0.25
*SOLID SECTION, ELSET=Cube, MATERIAL=Steel
*BOUNDARY
Base, 3
1, 1, 2
2, 2
*STEP
*STATIC
*DLOAD
Cube, P2, -20.
*END STEP
";

const RUN: [&str; 2] = ["deck.inp", "--uncoupled"];

fn changed(old: &str, new: &str) -> String {
    assert!(CUBE.contains(old), "{old}");
    CUBE.replacen(old, new, 1)
}

#[track_caller]
fn assert_stretched(folder: &Folder) {
    let [x, _, z] = folder.displacements()[&7];
    assert_close(z, 0.01, 1e-12);
    assert_close(x, -0.0025, 1e-12);
}

#[test]
fn spelling_does_not_matter() {
    let material = "*MATERIAL, NAME=Steel\n*ELASTIC\n2000., 0.25\n";
    let requests =
        "*NODE PRINT, NSET=All\nU\n*EL FILE\nS, E\n*RESTART, WRITE\n*OUTPUT, FIELD\n*END STEP";
    let decks = [
        CUBE.to_lowercase(),
        CUBE.replace(", ", ",\t")
            .replace('\n', " ,\n\n** a comment\n  "),
        CUBE.replace('.', ".0").replace("0.025", ".25"),
        changed("2000., 0.25", "2.D3, 2.5-1"),
        changed("2000., 0.25", "+2000, 25.E-02, 293."),
        changed("1, 0., 0., 0.", "1").replace("5, 0., 0., 1.", "5,,,1"),
        changed("4, 5, 6", "4,\n5, 6"),
        changed(
            "*SOLID SECTION, ELSET=Cube,",
            "* Solid Section , el set = \"cube\",\n",
        ),
        changed(material, "").replace("*BOUNDARY", &format!("{material}*BOUNDARY")),
        changed("Base, 3", "Base, ZSYMM").replace("1, 1, 2\n", "1, 1, 6\n"),
        changed("*END STEP", requests),
        changed("Cube, P2, -20.", "1, P2, -5.\nCube, P2, -15."),
        changed("*STEP\n", "*SURFACE, NAME=Lid\nCube, S2\n*STEP\n").replace("Cube, P2", "Lid, P"),
    ];
    decks
        .iter()
        .for_each(|deck| assert_stretched(&Folder::solved_deck(deck)));
}

#[test]
fn encoding_and_line_endings_do_not_matter() {
    let commented = changed("A cube", "** Maße in mm\nA cube");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{commented}")
            .encode_utf16()
            .flat_map(bytes)
            .collect()
    };
    let files: [Vec<u8>; 6] = [
        format!("\u{feff}{commented}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        commented.chars().map(|c| c as u8).collect(),
        CUBE.replace('\n', "\r\n").into(),
        CUBE.trim_end().replace('\n', "\r").into(),
    ];
    files
        .iter()
        .for_each(|file| assert_stretched(&Folder::solved_deck(file)));
}

#[test]
fn includes_may_nest_and_may_have_any_name() {
    let (head, rest) = CUBE.split_once("5, 0., 0., 1.\n").unwrap();
    let folder = Folder::with(
        "deck.inp",
        format!("{head}*include, input=\"Teil é/Mehr Knoten.msh\"\n{rest}"),
    );
    folder.write("Teil é/Mehr Knoten.msh", "*INCLUDE, INPUT=last.inp");
    folder.write("Teil é/last.inp", "5, 0., 0., 1.");
    folder.expect(&RUN, 0, &[]);
    assert_stretched(&folder);
    folder.write("Teil é/last.inp", "** moved\n5, 0., O., 1.");
    folder.expect(&RUN, 2, &["last.inp:2", "`O.` is not a number"]);
}

#[test]
fn a_fault_is_named_with_its_line() {
    let doubling = "*NSET, NSET=A\nAll\n".to_owned()
        + &"*NSET, NSET=B\nA, A\n*NSET, NSET=A\nB, B\n".repeat(30)
        + "*MATERIAL";
    let faults: &[(&str, &str, &[&str])] = &[
        (
            "1, 1, 2, 3, 4, 5, 6, 7, 8",
            "17, 5, 6, 7, 8, 1, 2, 3, 4",
            &["deck.inp:13", "element 17 is inverted"],
        ),
        ("7, 8\n", "7\n", &["deck.inp:13", "8 nodes"]),
        ("7, 8\n", "7, 9\n", &["deck.inp:13", "no node 9"]),
        ("C3D8,", "B31,", &["deck.inp:12", "B31 is not supported"]),
        (
            "Base, 3",
            "Bsae, 3",
            &["deck.inp:21", "no node set `Bsae`", "`Base`"],
        ),
        (
            "ELSET=Cube, M",
            "ELSET=Block, M",
            &["deck.inp:19", "no element set `Block`"],
        ),
        (
            "MATERIAL=Steel",
            "MATERIAL=Wood",
            &["deck.inp:19", "no material `Wood`"],
        ),
        (
            "*SOLID",
            "**",
            &["deck.inp:13", "element 1 has no material"],
        ),
        (
            "*ELASTIC\n2000., 0.25\n",
            "",
            &["deck.inp:16", "`Steel` has no stiffness"],
        ),
        (
            "*STATIC",
            "*DYNAMIC",
            &["deck.inp:16", "`Steel` has no density"],
        ),
        (
            "2, 2\n",
            "",
            &[
                "deck.inp:23",
                "element 1 is unconstrained",
                "rotate about z",
            ],
        ),
        ("Base, 3\n", "", &["unconstrained", "move along z"]),
        (
            "*SOLID",
            "*PLASTIC\n1., 0.\n*SOLID",
            &["deck.inp:19", "*PLASTIC is not supported"],
        ),
        (
            "*STATIC",
            "*BUCKLE",
            &["deck.inp:25", "*BUCKLE is not supported"],
        ),
        (
            "*BOUNDARY",
            "*BOUNDRY",
            &["deck.inp:20", "did you mean *BOUNDARY"],
        ),
        (
            "*ELASTIC",
            "*ELASTIC, TYPE=ORTHO",
            &["deck.inp:17", "needs 9 constants"],
        ),
        (
            "*STEP",
            "*STEP, PERTURBATION",
            &["deck.inp:24", "PERTURBATION"],
        ),
        (
            "*DLOAD",
            "*DLOAD, AMPLITUDE=Rise",
            &["deck.inp:26", "no amplitude `Rise`"],
        ),
        ("P2,", "P2NU,", &["deck.inp:27", "P2NU"]),
        ("0.25", "0,25", &["deck.inp:18", "decimal comma"]),
        ("-20.", "-20,5", &["deck.inp:27", "decimal comma"]),
        ("2000., 0.25", "2000 25", &["deck.inp:18", "commas"]),
        ("*END STEP\n", "", &["deck.inp:24", "no end"]),
        (
            "*STEP",
            "*INCLUDE, INPUT=absent.inp\n*STEP",
            &["deck.inp:24", "absent.inp"],
        ),
        (
            "*STEP",
            "*INCLUDE, INPUT=deck.inp\n*STEP",
            &["deck.inp:24", "includes itself"],
        ),
        ("*MATERIAL", &doubling, &["more than"]),
    ];
    for (old, new, words) in faults {
        let folder = Folder::with("deck.inp", changed(old, new));
        folder.expect(&RUN, 2, words);
        assert!(!folder.path("output").exists());
    }
    Folder::with("deck.inp", CUBE).expect(&RUN[..1], 2, &["--uncoupled"]);
}

#[test]
fn a_hinge_is_found() {
    let deck = "*NODE\n1,0,0\n2,1,0\n3,1,1\n4,0,1\n5,2,1\n6,2,2\n7,1,2\n*ELEMENT,TYPE=CPE4,ELSET=E\n1,1,2,3,4\n2,3,5,6,7\n\
                *MATERIAL,NAME=M\n*ELASTIC\n1.,0.3\n*SOLID SECTION,ELSET=E,MATERIAL=M\n*BOUNDARY\n1,1,2\n2,1,2\n\
                *STEP\n*STATIC\n*CLOAD\n6,1,1.\n*END STEP\n";
    Folder::with("deck.inp", deck).expect(
        &RUN,
        1,
        &["nothing resists the motion of node", "hinge"],
    );
}

#[test]
fn settings_can_use_a_whole_deck_or_its_mesh() {
    let deck = beam::deck("C3D20", "*STEP\n*STATIC\n*DLOAD\nTop, P, 300.\n*END STEP\n");
    let folder = Folder::solved_deck(&deck);
    let expected = folder.displacements()[&1201][1];
    let probe = "probe = [{ name = 'tip', position = [1, 0.02, 0] }]\n";
    let own = "mesh.file = 'deck.inp'\nanalysis.type = 'static'\nsupport = [{ on = 'root' }]\npressure = [{ on = 'Top', value = 300 }]\n\
               material = [{ model = 'linear', youngs_modulus = 2e7, poisson_ratio = 0.3 },\n\
               { on = 'Outer', model = 'linear', youngs_modulus = 8e6, poisson_ratio = 0.4 }]";
    for settings in ["deck = 'deck.inp'", own] {
        folder.write("solid.toml", format!("{probe}{settings}"));
        folder.expect(&[], 0, &[]);
        assert_close(folder.last("probes", "uy"), expected, 1e-8);
    }
}
