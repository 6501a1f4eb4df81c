//! Walls that land on others, or close on them.

use glissade_system_tests::samples::{TOML, deviation, finished, flap, output};
use glissade_system_tests::{Case, checkout, has_mpi, run};

use crate::TIP;

const SOLID: &str = "solid-fe/solid.toml";
const PROBES: &str = "solid-fe/output/probes.csv";
const CONTACTS: &str = "fluid-sph/output/contacts.csv";

fn case(name: &str) -> Case {
    let (case, cases) = (Case::empty(), checkout().join("tests/tests/mistakes/cases"));
    case.copy(&cases.join(name), "", |_| true);
    case
}

/// Runs a case in which no wall may cross, no particle leak, and no pressure be out of the method's range.
#[track_caller]
fn tight(case: Case, options: &str) -> Case {
    let case = finished(case, options);
    let summary = case.summary("fluid-sph");
    let warnings = summary["warnings"].to_string();
    assert!(summary["leaked"] == 0, "{summary}");
    assert!(
        !warnings.contains("has crossed") && !warnings.contains("density"),
        "{warnings}"
    );
    case
}

/// The mean of the last `count` values.
fn late(values: &[f64], count: usize) -> f64 {
    values[values.len() - count..].iter().sum::<f64>() / count as f64
}

/// A cylinder of twice the water's density, which starts 0.02 above the floor.
fn cylinder(options: &str) -> Case {
    let case = case("cylinder");
    case.edit(TOML, "[0.15, 0.15]", "[0.15, 0.06]");
    case.edit(TOML, "y < 0.25", "y < 0.15");
    case.edit(SOLID, "[0.15, 0.15]", "[0.15, 0.06]");
    tight(case, &format!("--spacing 0.01 {options}"))
}

#[test]
fn a_cylinder_comes_to_rest_on_the_floor_and_resumes_there_bit_for_bit() {
    let case = cylinder("--end-time 0.4 --backend embedded");
    let fall = case.column(PROBES, "uy");
    assert!(fall.iter().all(|&it| it > -0.02));
    assert!(late(&fall, 50) < -0.015, "{}", late(&fall, 50));
    // The rows of the tank and of the cylinder take turns.
    let [contact, fluid] = ["contacts", "forces"].map(|file| output(&case, file, "fy"));
    assert!(contact.chunks(2).all(|it| it[0] == -it[1]));
    assert!(contact[..100].iter().all(|&it| it == 0.0));
    let borne: Vec<_> = (contact.iter().zip(fluid).map(|(a, b)| a + b))
        .skip(1)
        .step_by(2)
        .collect();
    let weight = 2000.0 * 9.81 * std::f64::consts::PI * 0.04 * 0.04;
    assert!(
        (late(&borne, 100) / weight - 1.0).abs() < 0.1,
        "{}",
        late(&borne, 100)
    );

    let broken = cylinder("--end-time 0.3 --backend embedded");
    let options = "--resume --spacing 0.01 --end-time 0.4 --backend embedded";
    run(&mut broken.glissade("run", options)).expect(0, &["resuming"]);
    assert_eq!(broken.read(PROBES), case.read(PROBES));
    assert_eq!(broken.read(CONTACTS), case.read(CONTACTS));
}

#[test]
fn two_ranks_land_the_cylinder_as_one_does() {
    if has_mpi() {
        let [one, two] = [1, 2].map(|ranks| cylinder(&format!("--end-time 0.17 --ranks {ranks}")));
        let error = deviation(&two.column(PROBES, "uy"), &one.column(PROBES, "uy"));
        assert!(error < 0.01, "{error}");
        let [one, two] =
            [one, two].map(|it| output(&it, "contacts", "fy").iter().step_by(2).sum::<f64>());
        assert!((two / one - 1.0).abs() < 0.1, "{two} for {one}");
    }
}

#[test]
fn a_sphere_comes_to_rest_on_the_floor() {
    let case = Case::tutorial("settling-sphere");
    case.edit(TOML, "min = [0, 0, 0]", "min = [0.032, 0.032, 0.114]");
    case.edit(
        TOML,
        "max = [0.1, 0.1, 0.16]",
        "max = [0.068, 0.068, 0.144]",
    );
    case.edit(TOML, "[[0.01, 0.01, 0.01]]", "[[0.035, 0.035, 0.12]]");
    let case = tight(case, "--spacing 0.003 --end-time 0.55 --backend embedded");
    let gap = 0.006 + late(&case.column(PROBES, "uz"), 1);
    assert!(gap > 0.0 && gap < 0.0015, "{gap}");
    let speed = late(&case.column("solid-fe/output/bodies.csv", "vz"), 5);
    assert!(speed.abs() < 0.001, "{speed}");
}

#[test]
fn two_tips_meet_on_the_centre_line() {
    let case = case("leaflets");
    case.edit(TOML, "t/0.2", "t/0.02");
    let case = tight(case, "--spacing 0.001 --end-time 0.08 --backend embedded");
    let warnings = case.summary("fluid-sph")["warnings"].to_string();
    assert!(
        warnings.contains("two sharp tips of `leaflet`"),
        "{warnings}"
    );
    let rise = case.column(PROBES, "uy").into_iter().fold(0.0, f64::max);
    assert!(rise > 0.0011 && rise < 0.0014, "{rise}");
}

#[test]
fn a_check_valve_seals_and_opens_again() {
    let case = Case::tutorial("check-valve");
    let toml = case.read(TOML);
    let cycles = toml.lines().find(|it| it.starts_with("pressure")).unwrap();
    case.edit(
        TOML,
        cycles,
        "pressure = '400 * min(max(t - 0.16, 0) / 0.01, 1) - 200 * min(t / 0.05, 1)'",
    );
    let case = tight(case, "--spacing 0.001 --end-time 0.22 --backend embedded");
    assert_eq!(case.summary("fluid-sph")["unconverged_windows"], 0);
    let [times, flows] = ["time", "flow_rate"].map(|it| output(&case, "openings", it));
    let inlet = |from: f64, to: f64| {
        let rows = times.iter().zip(&flows).step_by(2);
        let flows: Vec<_> = (rows.filter(|it| (from..to).contains(it.0)).map(|it| *it.1)).collect();
        late(&flows, flows.len())
    };
    let (closed, open) = (inlet(0.11, 0.16), inlet(0.21, 0.22));
    assert!(
        open > 1e-3 && closed.abs() < 0.01 * open,
        "{closed} and {open}"
    );
}

#[test]
fn contact_changes_no_bit_of_a_flap_that_stands_on_a_floor() {
    let without = flap();
    without.edit(TOML, "name = \"flap\"", "name = \"flap\"\ncontact = false");
    let [with, without] =
        [flap(), without].map(|it| finished(it, "--end-time 0.3 --backend embedded"));
    assert_eq!(with.read(TIP), without.read(TIP));
    assert!(output(&with, "contacts", "fx").iter().all(|&it| it == 0.0));
}
