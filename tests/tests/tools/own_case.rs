//! The manual's guide to a case of one's own, and `glissade couple`.

use std::fs;
use std::process::Command;

use glissade_system_tests::{Case, checkout, has_precice, on_path, run};

use crate::guides::{blocks, follow};

const FLUID: &str = "fluid-sph/fluid.toml";
const SOLID: &str = "solid-fe/solid.toml";
const XML: &str = "precice-config.xml";

/// The files that the guide has in its case.
fn guide() -> Case {
    let page = fs::read_to_string(checkout().join("docs/own-case.md")).unwrap();
    let case = Case::empty();
    for (file, _, code) in blocks(&page) {
        if let Some(file) = file.and_then(|it| it.strip_prefix("case/")) {
            case.write(file, code);
        }
    }
    case
}

fn assert_converged(case: &Case, most_iterations: f64) {
    assert_summary_converged(&case.summary("fluid-sph"), most_iterations);
}

fn assert_summary_converged(summary: &serde_json::Value, most_iterations: f64) {
    assert_eq!(summary["unconverged_windows"], 0, "{summary}");
    assert_eq!(summary["leaked"], 0, "{summary}");
    let iterations = summary["mean_iterations"].as_f64().unwrap();
    assert!(iterations < most_iterations, "{summary}");
}

#[test]
fn the_guide_takes_few_lines_and_no_number_twice() {
    let case = guide();
    assert_eq!(case.list(""), ["fluid-sph", "leaflet.geo", "solid-fe"]);
    let text = case.read(FLUID) + &case.read(SOLID);
    assert!(text.lines().filter(|line| !line.is_empty()).count() <= 35);
    let numbers = |text: &str| -> Vec<f64> {
        let words = text.split(|c: char| !c.is_alphanumeric() && !".-".contains(c));
        let numbers = words.filter_map(|word| word.parse().ok());
        numbers.filter(|&it| it != 0.0 && it != 1.0).collect()
    };
    let (written, drawn) = (numbers(&text), numbers(&case.read("leaflet.geo")));
    for (index, number) in written.iter().enumerate() {
        assert!(!written[..index].contains(number) && !drawn.contains(number));
    }
}

#[test]
fn the_guides_leaflet_bends_as_a_beam_under_its_load() {
    if !on_path("gmsh") {
        return;
    }
    let case = follow("own-case.md");
    assert_summary_converged(&case.summary("case/fluid-sph"), 6.0);
    fs::remove_file(case.path(&format!("case/{XML}"))).unwrap();
    run(&mut case.participant("glissade", "", "run case")).expect(2, &["glissade couple"]);

    // The mean over the last sixth of the run, which follows the ramp.
    let late = |values: Vec<f64>| {
        let late = &values[values.len() * 5 / 6..];
        late.iter().sum::<f64>() / late.len() as f64
    };
    let tip = late(case.column(
        "case/solid-fe/precice-Solid-watchpoint-Tip.log",
        "Displacement0",
    ));
    // The channel's rows and the leaflet's take turns.
    let forces = case.column("case/fluid-sph/output/forces.csv", "fx");
    let force = late(forces.into_iter().skip(1).step_by(2).collect());
    // A cantilever in plane strain, under an even load. The real load is only nearly even.
    let stiffness = 1e6 / (1.0 - 0.45 * 0.45) * 1e-9 / 12.0;
    let beam = force * 0.012_f64.powi(3) / (8.0 * stiffness);
    assert!(
        tip > 1e-3 && (tip / beam - 1.0).abs() < 0.15,
        "{tip} {beam}"
    );
}

fn recoupled(case: Case, options: &str) -> Case {
    let own = case.read(XML);
    run(&mut case.glissade("couple", options)).expect(2, &["exists already", "--force"]);
    assert_eq!(case.read(XML), own);
    run(&mut case.glissade("couple", &format!("{options} --force"))).expect(0, &[]);
    if has_precice() && on_path("precice-config-validate") {
        let mut validate = Command::new("precice-config-validate");
        run(validate.arg(XML).current_dir(case.dir())).expect(0, &["No major issues"]);
    }
    run(&mut case.glissade("run", options)).expect(0, &[]);
    case
}

#[test]
fn a_written_configuration_converges_for_heavy_and_light_solids() {
    for (name, options, relaxes) in [
        ("perpendicular-flap", "--spacing 0.1 --end-time 0.05", false),
        ("turek-hron-fsi3", "--spacing 0.04 --end-time 0.1", true),
        ("elastic-gate", "--spacing 0.005 --end-time 0.02", true),
    ] {
        let case = recoupled(Case::tutorial(name), options);
        assert_eq!(case.read(XML).contains("aitken"), relaxes, "{name}");
        assert_converged(&case, 8.0);
    }
}

#[test]
fn several_solids_get_a_multi_scheme() {
    let (name, options) = (
        "multiple-perpendicular-flaps",
        "--spacing 0.1 --end-time 0.02",
    );
    run(&mut Case::tutorial(name).glissade("couple", "--end-time 1 --force --backend embedded"))
        .expect(2, &["need libprecice"]);
    if has_precice() {
        assert_converged(&recoupled(Case::tutorial(name), options), 8.0);
        let light = Case::tutorial(name);
        light.edit(
            "solid-upstream-fe/solid.toml",
            "density = 3000",
            "density = 10",
        );
        let light = recoupled(light, options);
        assert!(light.read(XML).contains("acceleration:constant"));
        assert_converged(&light, 15.0);
    }
}

#[test]
fn other_nodes_are_interpolated_and_names_stay_text() {
    let case = Case::tutorial("perpendicular-flap");
    case.edit(FLUID, "[40, 4, 40]", "[25, 3, 25]");
    case.edit(SOLID, "\"Solid-Mesh\"", "'a\"<&-->'");
    for (backend, mapping) in [
        ("precice", "nearest-projection"),
        ("embedded", "nearest-neighbor"),
    ] {
        let options = format!("--end-time 1 --force --backend {backend}");
        run(&mut case.glissade("couple", &options)).expect(0, &[]);
        assert!(case.read(XML).contains(&format!("<mapping:{mapping} ")));
    }
    run(&mut case.glissade("check", "--spacing 0.1 --backend embedded")).expect(0, &[]);
}
