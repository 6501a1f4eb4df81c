//! An uncoupled run that is continued.

use std::fs;

use crate::beam;
use crate::harness::Folder;

#[test]
fn a_resumed_deck_ends_bit_for_bit_as_an_unbroken_one() {
    let steps = "*STEP, NLGEOM\n*STATIC, DIRECT\n0.25, 1.\n*BOUNDARY\nTip, 2, 2, 0.2\n*END STEP\n\
                 *STEP\n*DYNAMIC, DIRECT\n0.015625, 0.5\n*BOUNDARY, OP=NEW\nRoot, 1, 3\n*END STEP\n";
    let deck = beam::deck("C3D8I", steps);
    let (unbroken, broken) = (Folder::solved_deck(&deck), Folder::with("deck.inp", &deck));
    broken.expect(&["deck.inp", "--uncoupled", "--end-time", "0.5"], 0, &[]);
    for end in ["1", "1.25", "1.5"] {
        broken.expect(
            &["deck.inp", "--uncoupled", "--resume", "--end-time", end],
            0,
            &["resuming"],
        );
    }
    for table in ["displacements", "energies", "reactions"].map(|name| format!("output/{name}.csv"))
    {
        assert_eq!(broken.read(&table), unbroken.read(&table), "{table}");
    }
    assert_eq!(
        broken.read("output/solid.pvd"),
        unbroken.read("output/solid.pvd")
    );

    fs::write(broken.path("deck.inp"), beam::deck("C3D8", steps)).unwrap();
    broken.expect(
        &["deck.inp", "--uncoupled", "--resume"],
        2,
        &["differ from the restart point"],
    );
}

#[test]
fn a_preloaded_shell_that_creeps_and_contracts_resumes_bit_for_bit() {
    let case = "mesh.block = { min = [0, 0], max = [1, 0.4], cells = [3, 1] }\nshell = [{ thickness = 0.05 }]
        support = [{ on = 'left' }]\ngravity = [{ value = [0, 0, -1] }]\npreload.pressure = [{ on = 'front', value = 0.1 }]
        analysis = { type = 'dynamic', end_time = 0.5, time_step = 0.03125, stiffness_damping = 0.01 }\noutput.interval = 0.125
        [[material]]\nmodel = 'mooney-rivlin'\nc10 = 1e3\nc01 = 100\ndensity = 1\nprony = [{ shear = 0.3, time = 0.1 }]
        first_axis = [1, 0, 0]\nsecond_axis = [0, 1, 0]\nactive_stress = '100 * t * y'";
    let (unbroken, broken) = (Folder::solved(case), Folder::with("solid.toml", case));
    broken.expect(&["--end-time", "0.25"], 0, &[]);
    broken.expect(&["--resume"], 0, &["resuming"]);
    for table in ["displacements", "energies", "reactions"].map(|name| format!("output/{name}.csv"))
    {
        assert_eq!(broken.read(&table), unbroken.read(&table), "{table}");
    }
}
