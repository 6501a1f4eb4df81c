//! `glissade check`.

use glissade_system_tests::{Case, Outcome, run};

const FLUID: &str = "fluid-sph/fluid.toml";

fn check_after(file: &str, old: &str, new: &str) -> Outcome {
    let case = Case::unrefined("turek-hron-fsi2");
    case.edit(file, old, new);
    run(&mut case.glissade("check", "--spacing 0.01"))
}

#[test]
fn a_sound_case_gets_estimates_and_stays_untouched() {
    let case = Case::tutorial("turek-hron-fsi2");
    let files = || ["", "fluid-sph", "solid-fe"].map(|folder| case.list(folder));
    let before = files();
    run(&mut case.glissade("check", ""))
        .expect(0, &["particles", "unknowns", "of memory", "ready to run"]);
    assert_eq!(files(), before);
}

#[test]
fn a_name_that_differs_between_files_is_found() {
    check_after(FLUID, "\"Fluid-Mesh\"", "\"Fluid-mesh\"")
        .expect(2, &["fluid.toml:", "did you mean `Fluid-Mesh`?"]);
}

#[test]
fn interfaces_that_do_not_coincide_are_found_with_place_and_distance() {
    let drawn_to = |tip: f64| {
        let points =
            format!("[[0.24898979, 0.19], [{tip}, 0.19], [{tip}, 0.21], [0.24898979, 0.21]]");
        let wall = format!("polyline = {{ points = {points}, divisions = [70, 4, 70] }}");
        check_after(FLUID, "mesh.file = \"../solid-fe/solid.toml\"", &wall)
    };
    let phrases = [
        "precice-config.xml:",
        "do not coincide",
        "vertex at (0.65, ",
        "0.05 from `Solid-Mesh`",
    ];
    drawn_to(0.65).expect(2, &phrases);
    drawn_to(0.602).expect(0, &["warning", "0.002 from `Solid-Mesh`"]);
}

#[test]
fn a_low_sound_speed_is_found() {
    check_after(FLUID, "sound_speed = ", "sound_speed = 2 # ")
        .expect(0, &["warning", "speed of sound is low"]);
}

#[test]
fn a_gap_narrower_than_the_kernel_is_found() {
    let post =
        "[[wall]]\nname = 'post'\ncircle = { centre = [1.5, 0.06], radius = 0.05 }\n[output]";
    check_after(FLUID, "[output]", post)
        .expect(0, &["warning", "the gap at", "less than the kernel"]);
}
