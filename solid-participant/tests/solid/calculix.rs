//! The same decks in CalculiX and here. `--nocapture` shows each difference.

use crate::beam::{self, TYPES};
use crate::harness::{Displacements, Folder, is_installed};

/// In a dynamic step, CalculiX 2.20 sums the mass of these over half of their integration points.
const HALF_MASS: [&str; 4] = ["CPE4", "CPE8R", "CPS4", "CPS8R"];

/// CalculiX's own tolerances leave errors of 0.2 % under a follower load.
pub(crate) const TIGHT: &str = "*CONTROLS, PARAMETERS=FIELD\n1.E-5, 1.E-4,,, 1.E-5\n";

pub(crate) const RISE: &str = "*AMPLITUDE, NAME=Rise\n0., 0., 0.1, 1., 0.3, 0.5\n";

/// What CalculiX prints for the deck in a folder.
pub(crate) fn run_ccx(folder: &Folder) -> String {
    let log =
        String::from_utf8(folder.command("ccx").arg("deck").output().unwrap().stdout).unwrap();
    assert!(
        log.contains("Job finished") && !log.contains("*ERROR"),
        "{}",
        &log[log.len().saturating_sub(800)..]
    );
    folder.read("deck.dat")
}

/// The largest difference in final displacement, as a share of the largest displacement.
fn difference(element: &str, deck: &str) -> f64 {
    // CalculiX takes a dynamic step after a static one only if the first asks for energies.
    let requests = "*NODE PRINT, NSET=Nall, GLOBAL=YES, FREQUENCY=9999\nU\n*EL FILE, FREQUENCY=9999\nENER\n*END STEP";
    let deck = deck.replace("*END STEP", requests);
    let folder = Folder::solved_deck(&deck);
    if HALF_MASS.contains(&element) && deck.contains("*DYNAMIC") {
        folder.write(
            "deck.inp",
            deck.replace("\n1200.\n", "\n2400.\n")
                .replace("\n900.\n", "\n1800.\n"),
        );
    }
    let printed = run_ccx(&folder);
    let row = |line: &str| {
        let numbers: Vec<f64> = line
            .split_whitespace()
            .map(|word| word.parse().ok())
            .collect::<Option<_>>()?;
        Some((
            *numbers.first()? as u64,
            numbers.get(1..4)?.try_into().ok()?,
        ))
    };
    let theirs: Displacements = printed
        .rsplit("displacements")
        .next()
        .unwrap()
        .lines()
        .filter_map(row)
        .collect();
    let ours = folder.displacements();
    assert!(ours.keys().eq(theirs.keys()));
    let length = |u: [f64; 3]| u.iter().map(|x| x * x).sum::<f64>().sqrt();
    let gaps = theirs
        .iter()
        .map(|(node, u)| length([0, 1, 2].map(|i| u[i] - ours[node][i])));
    gaps.max_by(f64::total_cmp).unwrap() / theirs.values().copied().map(length).fold(0.0, f64::max)
}

pub(crate) fn compare<'a>(decks: impl IntoIterator<Item = (&'a str, String)>) {
    compare_within(1e-3, decks);
}

pub(crate) fn compare_within<'a>(limit: f64, decks: impl IntoIterator<Item = (&'a str, String)>) {
    if !is_installed("ccx", "-v") {
        return;
    }
    let test = std::thread::current().name().unwrap_or_default().to_owned();
    let differences: Vec<_> = decks
        .into_iter()
        .map(|(name, deck)| (name, difference(name, &deck)))
        .collect();
    for (name, difference) in &differences {
        println!("{test} {name}: {difference:.1e}");
    }
    assert!(
        differences
            .iter()
            .all(|(_, difference)| *difference < limit)
    );
}

pub(crate) fn on(types: &[&str], steps: &str) {
    compare(
        types
            .iter()
            .map(|&element| (element, beam::deck(element, steps))),
    );
}

#[test]
fn linear_statics() {
    on(
        &TYPES,
        "*STEP\n*STATIC\n*CLOAD\nTip, 1, 20.\n1201, 2, 3.\n*DLOAD\nTop, P, 300.\nOuter, GRAV, 9.81, 1., -2., 0.\n*END STEP\n",
    );
}

#[test]
fn nonlinear_statics() {
    let loads = "*DLOAD\nTop, P, 3000.\nEnd, P, -2.E4\nEall, GRAV, 5., 0., -1., 0.\n";
    on(
        &TYPES,
        &format!("*STEP, NLGEOM\n{TIGHT}*STATIC\n0.25, 1.\n{loads}*END STEP\n"),
    );
}

#[test]
fn nonlinear_dynamics() {
    let step = format!(
        "{RISE}*STEP, NLGEOM\n*DYNAMIC, DIRECT\n0.02, 0.2\n*DLOAD, AMPLITUDE=Rise\nTop, P, 1000.\n"
    );
    on(&HALF_MASS, &format!("{step}*END STEP\n"));
    let others: Vec<_> = TYPES
        .into_iter()
        .filter(|element| !HALF_MASS.contains(element))
        .collect();
    on(
        &others,
        &format!("{step}*DLOAD\nEall, GRAV, 9.81, 0., -1., 0.\n*CLOAD\nTip, 1, 2.\n*END STEP\n"),
    );
}

#[test]
fn linear_dynamics_with_growing_increments() {
    on(
        &TYPES,
        &format!(
            "{RISE}*STEP\n*DYNAMIC\n0.004, 0.25, 1.E-6, 0.05\n*DLOAD, AMPLITUDE=Rise\nTop, P, 500.\n*END STEP\n"
        ),
    );
}

#[test]
fn increments_pause_where_energy_is_lost() {
    on(
        &["C3D8I", "CPE8"],
        "*STEP\n*DYNAMIC, ALPHA=-0.3\n0.01, 4.\n*DLOAD\nTop, P, 3000.\n*END STEP\n",
    );
}

#[test]
fn loads_are_carried_replaced_added_and_removed() {
    let steps = "*AMPLITUDE, NAME=Step\n0., 0.2, 2., 0.8\n*AMPLITUDE, NAME=Total, TIME=TOTAL TIME, SHIFTX=0.1, SHIFTY=0.2\n0., 0., 4., 1.\n\
        *NSET, NSET=Twice\nTip, 1201\n\
        *STEP, NLGEOM\n*STATIC, DIRECT\n0.5, 1.\n*CLOAD, AMPLITUDE=Step\nTwice, 1, 30.\n*CLOAD\n1241, 2, 5.\n1241, 2, 4.\n\
        *DLOAD, AMPLITUDE=Total, TIME DELAY=0.3\nTop, P, 900.\n*DLOAD\nOuter, GRAV, 3., 0., 1., 0.\n1, P1, 5.E3\n*END STEP\n\
        *STEP\n*STATIC\n0.2, 0.7\n*CLOAD\n1241, 2, -6.\n*DLOAD\nOuter, GRAV, 1., 0., 2., 0.\nOuter, GRAV, 20., 1., 0., 0.\n*END STEP\n";
    let renewed = "*STEP, NLGEOM=NO\n*STATIC\n*CLOAD, OP=NEW\n601, 2, 9.\n*CLOAD, OP=NEW\n641, 2, 5.\n*DLOAD, OP=NEW\nEnd, P, 2.E4\n*END STEP\n";
    on(&["C3D8", "CPS8"], steps);
    on(&["C3D8", "CPS8"], &format!("{steps}{renewed}"));
}

#[test]
fn supports_are_moved_frozen_and_released() {
    let steps = "*AMPLITUDE, NAME=Half\n0., 0., 2., 1.\n\
        *STEP, NLGEOM\n*STATIC\n0.25, 1.\n*BOUNDARY, AMPLITUDE=Half\nTip, 2, 2, 0.4\n*END STEP\n\
        *STEP\n*STATIC\n0.5, 1.\n*BOUNDARY, FIXED\n601, 1, 2\n*BOUNDARY\nTip, 2,, 0.1\n*END STEP\n";
    let released = "*STEP\n*DYNAMIC, DIRECT, ALPHA=-0.2\n0.01, 0.08\n*BOUNDARY, OP=NEW\nRoot, 1, 3\n*END STEP\n";
    on(&["C3D10", "C3D8I", "CPE6"], steps);
    let steps = format!("{steps}{released}");
    on(&["C3D20", "C3D8I", "CPE4R", "CPE6"], &steps);
    // With NLGEOM, C3D20R misses by 0.13 %: CalculiX starts the dynamic step from the stresses at
    // 27 points, of which it has room for 8.
    on(&["C3D20R"], &steps.replace(", NLGEOM", ""));
}

#[test]
fn dynamic_steps_follow_one_another() {
    let steps = "*AMPLITUDE, NAME=Shake\n0., 0., 0.03, 0.2, 0.06, 1., 0.1, 0.3\n\
        *STEP\n*STATIC\n*CLOAD\nTip, 2, 1.\n*END STEP\n\
        *STEP, AMPLITUDE=RAMP\n*DYNAMIC, DIRECT, ALPHA=0.\n0.01, 0.095\n*DLOAD\nTop, P, 800.\n*BOUNDARY, AMPLITUDE=Shake\nRoot, 2, 2, 0.05\n*END STEP\n\
        *STEP\n*DYNAMIC, DIRECT\n0.02, 0.1\n*CLOAD, OP=NEW\n*BOUNDARY\nRoot, 1, 1, 0.001\n*END STEP\n";
    on(&["C3D20", "C3D8I", "CPS6"], steps);
}

#[test]
fn centrifugal_force() {
    for step in ["*STEP\n".to_owned(), format!("*STEP, NLGEOM\n{TIGHT}")] {
        on(
            &["C3D20R", "CPE4"],
            &format!(
                "{step}*STATIC\n*DLOAD\nEall, CENTRIF, 100., -0.2, 0.3, 0., 0., 0., 2.\n*END STEP\n"
            ),
        );
    }
}

#[test]
fn sections_of_different_thickness() {
    let steps = "*STEP\n*STATIC\n*CLOAD\nTip, 1, 200.\n*DSLOAD\nTop, P, 100.\n*END STEP\n";
    let deck = |element| beam::deck(element, steps).replacen("0.08\n*SOLID", "\n*SOLID", 1);
    compare(["CPE4", "CPE8R", "CPS4", "CPS8"].map(|element| (element, deck(element))));
}
