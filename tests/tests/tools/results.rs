//! Results in other people's programs: VTK, meshio and a browser.

use std::process::Command;
use std::{env, fs};

use glissade_formats::CellKind;
use glissade_formats::output::vtk::Grid;
use glissade_system_tests::{Case, checkout, has_mpi, on_path, run, skip};

use crate::BRIEFLY;

const NAMES: [&str; 3] = ["<script>", "=1+1", "a,\"b"];

/// A short run of FSI2 whose walls have hostile names. The last is the coupled one.
fn hostile_run() -> Case {
    let case = Case::tutorial("turek-hron-fsi2");
    for (old, new) in ["\"channel\"", "\"cylinder\"", "\"beam\""]
        .into_iter()
        .zip(NAMES)
    {
        case.edit("fluid-sph/fluid.toml", old, &format!("'{new}'"));
    }
    case.write(
        "reference.toml",
        "note = '</p><script>document.title = 1</script>'\n[[quantity]]\nname = '<b>drag'\n\
         file = 'fluid-sph/output/forces.csv'\nselect.wall = ['=1+1']\ncolumn = 'fx'\n\
         statistic = 'last'\npublished = 1e9\ntolerance = 0.1\nsource = '<img src=x>'\n",
    );
    run(&mut case.glissade("run", BRIEFLY)).expect(0, &[]);
    case
}

/// `GLISSADE_TEST_PYTHON`, or `python3`, if it has the packages of `.ci/requirements.txt`.
fn python(script: &str) -> Option<Command> {
    let program = env::var_os("GLISSADE_TEST_PYTHON");
    let has_packages = || {
        let probe = Command::new("python3")
            .args(["-c", "import jsonschema, meshio, tomli, vtkmodules"])
            .output();
        probe.is_ok_and(|output| output.status.success())
    };
    if program.is_none() && !has_packages() {
        skip("python3 lacks the packages of .ci/requirements.txt");
        return None;
    }
    let mut python = Command::new(program.unwrap_or("python3".into()));
    python.arg(checkout().join("tests/python").join(script));
    Some(python)
}

#[test]
fn vtk_and_meshio_open_every_file() {
    let Some(mut python) = python("open_results.py") else {
        return;
    };
    let case = hostile_run();
    for kind in CellKind::ALL {
        let nodes: Vec<_> = (0..kind.nodes() as u32).collect();
        let grid = Grid::new(nodes.iter().map(|&node| [node as f32; 3])).cells(kind, [&nodes]);
        let grid = grid
            .array("stress", 6, vec![f64::NAN; 6 * nodes.len()])
            .cell_scalars("part", vec![-1]);
        grid.write(case.path(&format!("{kind:?}.vtu"))).unwrap();
    }
    let many = Grid::new((0..1 << 16).map(|i| [f64::from(i), 0.0])).vertex_cells();
    many.write(case.path("many.vtu")).unwrap();
    run(python.arg(case.dir())).expect(
        0,
        &[
            "particles_000000.vtu: density id pressure spacing velocity",
            "walls_000001.vtu: force",
            "solid_000001.vtu: cauchy_stress displacement",
            "Hex27.vtu: stress",
            "many.vtu",
            r#"forces.csv: ["'=1+1", "<script>", "a,\"b"]"#,
        ],
    );
}

#[test]
fn vtk_opens_the_pieces_that_ranks_write() {
    let Some(mut python) = python("open_results.py").filter(|_| has_mpi()) else {
        return;
    };
    let case = Case::tutorial("sloshing-tank");
    case.edit("fluid-sph/fluid.toml", "\"left\"", "'=1+1'");
    run(&mut case.glissade("run", "--ranks 3 --spacing 0.05 --end-time 0.2")).expect(0, &[]);
    run(python.arg(case.dir())).expect(
        0,
        &[
            "particles_000001.pvtu: 3 pieces, 200 cells",
            r#"gauges.csv: ["'=1+1"]"#,
        ],
    );
}

#[test]
fn the_tutorials_satisfy_the_published_schemas() {
    if let Some(mut python) = python("validate_schemas.py") {
        run(python.arg(checkout())).expect(0, &["fluid.toml", "solid.toml", "reference.toml"]);
    }
}

#[test]
fn the_report_has_every_part_and_names_stay_text_in_a_browser() {
    let case = hostile_run();
    case.edit(
        "fluid-sph/output/summary.json",
        "\"warnings\": [",
        "\"warnings\": [\"<i>mind\"], \"rest\": [",
    );
    run(&mut case.glissade("report", "")).expect(0, &["report.html"]);
    let page = case.read("report.html");
    for part in [
        "data:image/png",
        "Watch-points",
        "Force in x",
        "Coupling iterations",
        "density error",
        "Warnings",
        "outside 10 %",
    ] {
        assert!(page.contains(part), "no `{part}`");
    }
    assert!(!page.contains("http:") && !page.contains("https:"));
    assert_eq!(page.matches("<script>").count(), 1);

    if !on_path("chromium") {
        return;
    }
    // The page's own script has run if the film plays and its time is marked on the charts.
    crate::report::open(&case).expect(
        0,
        &[
            ">Pause</button>",
            r#"class="now" d="M"#,
            "– Glissade</title>",
            "<span>&lt;script&gt;</span>",
            "<span>=1+1</span>",
            "<span>a,\"b</span>",
            "<td>&lt;b&gt;drag</td>",
            "&lt;img src=x&gt;",
            "&lt;i&gt;mind",
        ],
    );
}

#[test]
fn a_report_makes_the_most_of_damaged_or_absent_results() {
    let case = Case::tutorial("turek-hron-fsi2");
    run(&mut case.glissade("report", "")).expect(2, &["no results", "glissade run"]);
    run(&mut case.glissade("run", BRIEFLY)).expect(0, &[]);

    run(case
        .glissade("report", "--field vorticity --picture")
        .arg(case.path("flow.png")))
    .expect(0, &["vorticity from -"]);
    assert!(
        fs::read(case.path("flow.png"))
            .unwrap()
            .starts_with(b"\x89PNG")
    );
    run(&mut case.glissade("report", "--from 5")).expect(2, &["no frame"]);

    fs::remove_file(case.path("solid-fe/output/summary.json")).unwrap();
    case.write("fluid-sph/output/particles_000001.vtu", "<VTKFile");
    run(&mut case.glissade("report", "")).expect(0, &["warning", "particles_000001.vtu"]);
    let page = case.read("report.html");
    assert!(
        page.contains("has not finished")
            && page.contains("damaged")
            && page.contains("data:image/png")
    );
}
