//! Rigid bodies in a fluid.

use glissade_system_tests::samples::{TOML, deviation, finished};
use glissade_system_tests::{Case, backends, has_mpi, run};

const BODIES: &str = "solid-fe/output/bodies.csv";
const SPACING: f64 = 0.025;

fn floated(case: Case, options: &str) -> Case {
    let case = finished(case, &format!("--spacing {SPACING} {options}"));
    let summary = case.summary("fluid-sph");
    assert!(
        summary["leaked"] == 0 && summary["unconverged_windows"] == 0,
        "{summary}"
    );
    case
}

fn floating_box() -> Case {
    Case::tutorial("floating-box")
}

#[test]
fn a_wide_box_rights_itself_and_floats_at_its_draft() {
    let case = floating_box();
    // Dampers bring it to rest sooner, and have no force there.
    case.edit(
        "solid-fe/solid.toml",
        "turn =",
        "damping = { y = 300, rz = 4 }\nturn =",
    );
    let case = floated(case, "--end-time 2 --backend embedded");
    let [height, heel] = ["y", "rz"].map(|column| {
        let late = case.column(BODIES, column).split_off(600);
        late.iter().sum::<f64>() / late.len() as f64
    });
    assert!((height - 0.386).abs() < SPACING / 4.0, "{height}");
    assert!((heel + 0.2).abs() < 0.04, "{heel}");
}

#[test]
fn a_narrow_box_capsizes() {
    let case = floated(
        floating_box(),
        "--end-time 0.8 --set width=0.16 --backend embedded",
    );
    let heel = case.column(BODIES, "rz").pop().unwrap();
    assert!(heel > 0.7, "{heel}");
}

/// Its buoyancy less its weight moves its own mass, and the added mass of its volume of water.
#[test]
fn a_cylinder_of_a_tenth_of_the_density_rises_on_every_back_end() {
    for backend in backends() {
        let case = floating_box();
        let solid = case.read("solid-fe/solid.toml");
        let shape = solid
            .lines()
            .find(|line| line.starts_with("box ="))
            .unwrap();
        case.edit(
            "solid-fe/solid.toml",
            shape,
            "circle = { centre = [0.5, 0.4], radius = 0.1, segments = 32 }",
        );
        case.edit(
            "solid-fe/solid.toml",
            "[0, -9.81]",
            "[0, '9.81 * 900 / 100']",
        );
        case.edit(TOML, "[1, 0.7]", "[1, 1]");
        case.edit(
            TOML,
            "25\nbody_force = [0, -9.81]\nregion = \"y < 0.4\"",
            "50",
        );
        case.edit(TOML, "hydrostatic = true\n", "");
        case.edit(TOML, "\"y_min\"]", "\"y_min\", \"y_max\"]");
        case.edit(TOML, "[[gauge]]\nname = \"side\"\nat = [0.15, 0]", "");
        let case = floated(
            case,
            &format!("--end-time 0.1 --set density=100 --backend {backend}"),
        );
        assert_eq!(case.summary("fluid-sph")["backend"], *backend);
        let rise = case.column(BODIES, "y").pop().unwrap() - 0.4;
        let theory = 9.81 * 900.0 / 1100.0 * 0.1 * 0.1 / 2.0;
        assert!((rise / theory - 1.0).abs() < 0.1, "{rise} for {theory}");
    }
}

#[test]
fn a_box_of_a_tenth_of_the_density_rises_out_of_the_water_on_every_back_end() {
    for backend in backends() {
        let case = floated(
            floating_box(),
            &format!("--end-time 0.3 --set density=100 --backend {backend}"),
        );
        assert!(case.column(BODIES, "y").pop().unwrap() > 0.456);
    }
}

#[test]
fn a_floating_box_resumes_bit_for_bit() {
    let unbroken = floated(floating_box(), "--end-time 0.2 --backend embedded");
    let broken = floated(floating_box(), "--end-time 0.1 --backend embedded");
    run(&mut broken.glissade("run", "--resume --end-time 0.2 --backend embedded"))
        .expect(0, &["resuming"]);
    assert_eq!(broken.read(BODIES), unbroken.read(BODIES));
}

#[test]
fn two_ranks_float_the_box_as_one_does() {
    if has_mpi() {
        let [one, two] =
            [1, 2].map(|ranks| floated(floating_box(), &format!("--end-time 0.1 --ranks {ranks}")));
        let error = deviation(&two.column(BODIES, "vy"), &one.column(BODIES, "vy"));
        assert!(error < 0.01, "{error}");
    }
}

#[test]
fn the_sphere_sets_off_as_in_the_experiment() {
    let case = Case::tutorial("settling-sphere");
    // So early, it hardly feels the walls.
    case.edit(TOML, "min = [0, 0, 0]", "min = [0.02, 0.02, 0.1]");
    case.edit(TOML, "max = [0.1, 0.1, 0.16]", "max = [0.08, 0.08, 0.16]");
    case.edit(TOML, "[[0.01, 0.01, 0.01]]", "[[0.03, 0.03, 0.11]]");
    let case = finished(case, "--spacing 0.003 --end-time 0.11 --backend embedded");
    let speed = -case.column(BODIES, "vz").pop().unwrap();
    assert!((speed / 0.058 - 1.0).abs() < 0.1, "{speed}");
}
