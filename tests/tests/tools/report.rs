//! The report of each kind of case, in a browser.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::process::Command;

use glissade_formats::output::vtk::{Grid, Series};
use glissade_system_tests::{Case, Outcome, on_path, run};

use crate::BRIEFLY;

/// The case's report as chromium has it after its scripts have run.
pub(crate) fn open(case: &Case) -> Outcome {
    let mut browser = Command::new("chromium");
    browser.args(
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
         --disable-component-update --disable-sync --window-size=1280,900 \
         --virtual-time-budget=500 --dump-dom"
            .split_whitespace(),
    );
    browser.arg("--host-resolver-rules=MAP * ~NOTFOUND");
    let is_root = fs::metadata(case.dir()).unwrap().uid() == 0;
    browser.args(is_root.then_some("--no-sandbox"));
    browser.arg(format!(
        "--user-data-dir={}",
        case.path("profile").display()
    ));
    run(browser.arg(case.path("report.html")))
}

/// Runs a tutorial, works its report's controls with `browser.js`, and expects these phrases.
fn assert_report(tutorial: &str, options: &str, phrases: &[&str]) {
    if !on_path("chromium") {
        return;
    }
    let case = Case::tutorial(tutorial);
    run(&mut case.glissade("run", options)).expect(0, &[]);
    run(&mut case.glissade("report", "--width 640")).expect(0, &[]);
    let script = format!("<script>{}</script></body>", include_str!("browser.js"));
    case.edit("report.html", "</body>", &script);
    let page = open(&case);
    page.expect(0, &["has frames: yes"]).expect(0, phrases);
    assert!(!page.text.contains(": NO"), "{}", page.text);
}

#[test]
fn a_plane_case_shows_its_solid_and_all_its_tables() {
    let phrases = [
        "fluid by pressure: yes",
        "solid by stress: yes",
        "Torque about z",
        "Flow rate into the fluid",
        "Reactions of the supports",
        "<span>strain</span>",
    ];
    assert_report("turek-hron-fsi2", BRIEFLY, &phrases);
}

#[test]
fn a_3d_case_is_turned_and_cut() {
    let phrases = ["drags: yes", "closes: yes", "solid by stress: yes"];
    let options = "--spacing 0.002 --end-time 0.0001";
    assert_report("elastic-tube-3d", options, &phrases);
}

#[test]
fn a_free_surface_shows_its_gauges() {
    let options = "--spacing 0.05 --end-time 0.1";
    assert_report("sloshing-tank", options, &["<h2>Gauges</h2>", "Height"]);
}

#[test]
fn a_rigid_body_shows_its_motion() {
    let phrases = ["<h2>Rigid bodies</h2>", "Rotation about z"];
    assert_report("floating-box", "--end-time 0.02", &phrases);
}

#[test]
fn runs_are_laid_over_each_other_and_a_large_density_error_is_flagged() {
    let (case, other) = (Case::tutorial("two-layers"), Case::tutorial("two-layers"));
    let report = |options: &str| run(&mut case.glissade("report", options));
    let with_other = || run(case.glissade("report", "--compare").arg(other.dir()));
    let briefly = |case: &Case, spacing: f64| {
        let options = format!("--spacing {spacing} --end-time 0.02");
        run(&mut case.glissade("run", &options)).expect(0, &[]);
    };
    briefly(&case, 0.04);
    briefly(&case, 0.025);
    report("--compare output-2").expect(2, &["there is no run", "output-1"]);
    with_other().expect(2, &["no results to compare with"]);
    briefly(&other, 0.04);
    with_other().expect(0, &[]);
    assert!(
        case.read("report.html")
            .contains(r#"<polyline class="c1 r1"#)
    );

    report("--compare output-1/").expect(0, &[]);
    let page = case.read("report.html");
    assert!(page.contains("Velocity in x along") && page.contains("t = 0.02, output-1"));
    assert!(page.contains("<td>0.025</td>") && !page.contains(r#"class="flag""#));

    // A run that has failed leaves only its history. Contact is one more table.
    fs::remove_file(case.path("fluid-sph/output/summary.json")).unwrap();
    let history = "time,density_error\n0,0.01\n1,0.125\n";
    case.write("fluid-sph/output/history.csv", history);
    let contacts = "time,wall,fx,fy,fz\n1,lid,0,3,0\n";
    case.write("fluid-sph/output/contacts.csv", contacts);
    report("").expect(0, &[]);
    let page = case.read("report.html");
    assert!(page.contains("12.5 %, beyond the method") && page.contains(r#"<path class="limit""#));
    assert!(page.contains("Contact between walls") && page.contains("<span>lid</span>"));
}

#[test]
fn particles_are_drawn_at_their_own_size_and_by_any_array() {
    let case = Case::tutorial("taylor-green");
    fs::create_dir(case.path("fluid-sph/output")).unwrap();
    let picture = |sizes: [f32; 3], field: &str| {
        let grid = Grid::new([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0]]).vertex_cells();
        let grid = grid.scalars("spacing", sizes).scalars("salt", [0, 1, 0]);
        let mut series = Series::create(case.path("fluid-sph/output"), "particles").unwrap();
        series.write(0.0, grid).unwrap();
        let mut report = case.glissade("report", &format!("--field {field} --picture"));
        run(report.arg(case.path("it.png"))).expect(0, &[&format!("{field} from 0")]);
        fs::read(case.path("it.png")).unwrap()
    };
    // The largest size frames the picture, so only the second particle differs.
    assert_ne!(
        picture([0.4, 0.4, 0.4], "salt"),
        picture([0.4, 0.1, 0.4], "salt")
    );
    run(&mut case.glissade("report", "--field slt")).expect(2, &["did you mean `salt`"]);
}
