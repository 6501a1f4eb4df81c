//! Each fault ends the run with its cause, and leaves no process behind.

use std::process::Command;

use glissade_formats::output::vtk::{Frame, frames};
use glissade_system_tests::{
    Case, MPI_SETTINGS, backends, executable, has_precice, is_alive, run, start, wait_until,
};

use crate::mock::{MOCK, Mock, WATCH_POINT, run_both, solve, start_both};
use crate::{flap, rows, under_way};

#[track_caller]
fn assert_output_opens(case: &Case) {
    for series in [
        "fluid-sph/output/particles.pvd",
        "solid-fe/output/solid.pvd",
    ] {
        let listed = frames(case.path(series)).unwrap();
        assert!(!listed.is_empty());
        for (_, path) in listed {
            Frame::read(path).unwrap();
        }
    }
    case.column("fluid-sph/output/forces.csv", "fx");
    case.column("solid-fe/output/probes.csv", "ux");
}

#[test]
fn a_participant_that_dies_ends_the_run() {
    for (backend, victim) in backends()
        .iter()
        .flat_map(|it| [(it, "fluid"), (it, "solid")])
    {
        let case = flap();
        let running = under_way(&case, &format!("--backend {backend}"));
        let children = running.children();
        running.signal_child(victim, "KILL");
        let outcome = running.wait();
        outcome.expect(
            1,
            &[
                &format!("error: {victim}-"),
                "killed by signal 9",
                "--resume",
            ],
        );
        assert!(children.len() == 3 && !children.iter().any(|child| is_alive(child.0)));
        assert_output_opens(&case);
    }
}

#[test]
fn no_participant_outlives_the_launcher() {
    let case = flap();
    let running = under_way(&case, "");
    let children = running.children();
    running.signal("KILL");
    assert_eq!(children.len(), 3);
    wait_until("all have ended", || {
        !children.iter().any(|child| is_alive(child.0))
    });
    assert_output_opens(&case);
}

#[test]
fn a_participant_on_its_own_notices_that_its_partner_has_died() {
    for backend in backends() {
        let case = MOCK.case();
        let [mut fluid, solid] = start_both(&case, backend, "--end-time 1e6");
        fluid.await_state("five windows are done", || rows(&case, WATCH_POINT) > 5);
        solid.signal("KILL");
        fluid
            .wait()
            .expect(1, &["after t = ", "the connection to `Solid` is lost"]);
    }
}

#[test]
fn a_partner_that_never_starts_is_not_awaited_for_ever() {
    for backend in backends() {
        for (folder, partner) in [("fluid", "`Solid`"), ("solid", "`Fluid`")] {
            let case = MOCK.case();
            let options = format!("--backend {backend} --connect-timeout 0.2");
            let outcome = run(&mut case.participant("mock", folder, &options));
            outcome.expect(1, &[partner, "has not started", "--connect-timeout"]);
            assert!(case.list("precice-run").is_empty());
        }
    }
}

#[test]
fn a_script_that_starts_no_solver_ends_the_run() {
    let scripts = [
        ("no-such-solver", "did not find a program"),
        ("echo out of licences", "out of licences"),
    ];
    for (script, phrase) in scripts.into_iter().filter(|_| has_precice()) {
        let case = flap();
        case.write(
            "solid-other/run.sh",
            format!("sleep 1000 >/dev/null 2>&1 &\necho $! >child\n{script}\n"),
        );
        let outcome = run(&mut case.glissade("run", "--solid solid-other"));
        outcome.expect(1, &["solid-other", "before it connected", phrase]);
        let child = case.read("solid-other/child").trim().parse().unwrap();
        wait_until("the script's child has ended", || !is_alive(child));
    }
}

/// Leaves in `precice-run` the address of a participant that was killed while it waited.
fn leave_stale_address(case: &Case, mut listener: Command) {
    let mut listener = start(&mut listener);
    let entries = || case.list("precice-run/Solid-Fluid").into_iter();
    let is_address = |name: String| {
        let files = case.list(&format!("precice-run/Solid-Fluid/{name}"));
        name == "embedded" || files.iter().any(|file| !file.ends_with('~'))
    };
    listener.await_state("it publishes its address", || entries().any(is_address));
}

#[test]
fn a_stale_precice_run_folder_is_cleared() {
    for backend in backends() {
        let options = format!("--backend {backend}");
        let case = MOCK.case();
        let mut listener = case.participant("mock", "solid", &options);
        listener.env("TMPDIR", case.dir());
        leave_stale_address(&case, listener);
        let outcomes = run_both(&case, backend, "");
        assert!(
            outcomes.iter().all(|it| it.status == Some(0)),
            "{outcomes:#?}"
        );
        assert!(
            outcomes
                .iter()
                .any(|it| it.text.contains("removed the stale"))
        );

        let case = flap();
        let mut listener = case.participant("solid-participant", "solid-fe", &options);
        listener.env("TMPDIR", case.dir());
        leave_stale_address(&case, listener);
        let outcome = run(&mut case.glissade("run", &format!("{options} --end-time 0.02")));
        outcome.expect(0, &["removed the stale", "precice-run"]);
    }
}

/// A limit on the size of files fails a write as a full disk or a quota does.
#[test]
fn a_full_disk_ends_the_run_and_it_can_be_resumed() {
    let case = flap();
    run(&mut case.glissade("run", "--end-time 0.05")).expect(0, &[]);
    let mut limited = Command::new("sh");
    limited.args([
        "-c",
        r#"ulimit -f 40 && exec "$0" run "$1" --resume --end-time 1 --threads 1"#,
    ]);
    // They keep MPI's shared memory out of files, which the limit would strike first.
    limited.envs(MPI_SETTINGS);
    let outcome = run(limited.arg(executable("glissade")).arg(case.dir()));
    outcome.expect(
        1,
        &["after t = ", "cannot write", "the disk is full", "--resume"],
    );
    assert_output_opens(&case);
    run(&mut case.glissade("run", "--resume --end-time 0.12"))
        .expect(0, &["resuming from t = 0.05"]);
}

#[test]
fn the_solid_outlives_a_wild_iterate_but_not_a_wild_window() {
    let solid = "analysis.type = 'dynamic'\nsupport = [{ on = 'right' }]
        mesh = { element = 'quad4', block = { min = [0, 0], max = [0.2, 1], cells = [1, 7] } }
        material = [{ model = 'st-venant-kirchhoff', youngs_modulus = 100, poisson_ratio = 0, density = 10 }]
        probe = [{ name = 'top', position = [0, 1] }]
        [[coupling.interfaces]]\nmesh_name = 'Solid-Mesh'\nlocation_names = ['left']";
    let after = |fluid| {
        let case = Mock { fluid, ..MOCK }.case();
        case.write("solid/solid.toml", solid);
        let options = "--backend embedded --end-time 0.03";
        let fluid = start(&mut case.participant("mock", "fluid", options));
        let outcome = run(&mut case.participant("solid-participant", "solid", options));
        fluid.wait();
        (case, outcome)
    };
    let [tame, wild] = ["", "wild_iterates = 1"].map(|fluid| {
        let (case, outcome) = after(fluid);
        outcome.expect(0, &[]);
        case.column("solid/output/probes.csv", "ux")[3]
    });
    assert!(
        tame > 0.0 && (wild / tame - 1.0).abs() < 1e-5,
        "{wild} for {tame}"
    );
    after("wild_iterates = 99")
        .1
        .expect(1, &["after t = 0:", "however small the step"]);
}

#[test]
fn a_nan_is_reported_with_its_time_and_place() {
    for backend in backends() {
        let case = Mock {
            solid: "fails_at = 0.095",
            ..MOCK
        }
        .case();
        let [fluid, solid] = run_both(&case, backend, "");
        solid.expect(
            1,
            &[
                "after t = 0.1:",
                "`Displacement` is NaN at [0.0, 0.0]",
                "help:",
            ],
        );
        fluid.expect(1, &["is lost"]);
        assert_eq!(case.column("solid/output/wall.csv", "u").len(), 10);
    }
}

#[test]
fn a_diverging_case_ends_with_the_cause_and_not_its_echo() {
    for backend in backends() {
        // A flap far lighter than the fluid that it moves makes plain iteration diverge.
        let case = flap();
        case.edit("solid-fe/solid.toml", "density = 3000", "density = 0.01");
        case.edit("solid-fe/solid.toml", "4e6", "40");
        let outcome = run(&mut case.glissade("run", &format!("--backend {backend}")));
        outcome.expect(1, &["after t = ", "help:"]);
        assert!(!outcome.text.contains("is lost"), "{}", outcome.text);
        assert_output_opens(&case);
    }
}

#[test]
fn windows_that_do_not_converge_are_counted_or_end_a_strict_run() {
    for backend in backends() {
        let case = MOCK.case();
        case.edit(
            "precice-config.xml",
            r#"iterations value="40""#,
            r#"iterations value="2""#,
        );
        let [fluid, _] = run_both(&case, backend, "");
        fluid.expect(
            0,
            &["t = 0.01 is the first", "50 of 50 windows did not converge"],
        );
        assert_eq!(case.summary("solid")["unconverged_windows"], 50);

        case.edit(
            "precice-config.xml",
            r#"limit="1e-8""#,
            r#"limit="1e-8" strict="true""#,
        );
        let [_, solid] = run_both(&case, backend, "");
        solid.expect(1, &["strict", "did not converge", "help:"]);
    }
}

#[test]
fn a_flow_beyond_the_methods_range_is_reported() {
    let case = flap();
    case.edit(
        "fluid-sph/fluid.toml",
        "sound_speed = 200",
        "sound_speed = 25",
    );
    let outcome = run(&mut case.glissade("run", "--end-time 0.1"));
    outcome.expect(
        0,
        &[
            "warning: the Mach number",
            "warning: the density is off",
            "`sound_speed`",
        ],
    );
    assert!(
        case.summary("fluid-sph")["warnings"]
            .to_string()
            .contains("Mach")
    );
}

#[test]
fn particles_that_leak_are_counted() {
    let case = Case::empty();
    let lift = r#"
        spacing = 0.1
        end_time = 0.6
        domain = { min = [0, 0], max = [1, 1], periodic = ["x"] }
        fluid = { density = 1, kinematic_viscosity = 0.01, sound_speed = 20 }
        wall = [{ name = "lift", sides = ["y_min", "y_max"], displacement = [0, "2 * t^2"] }]"#;
    case.write("fluid-sph/fluid.toml", lift);
    run(&mut case.glissade("run", "")).expect(0, &["left the domain"]);
    assert!(case.summary("fluid-sph")["leaked"].as_u64().unwrap() > 0);
}

#[test]
fn a_second_run_does_not_disturb_the_first() {
    let case = MOCK.case();
    solve(&case, "embedded", "");
    let _first = glissade_coupling::FolderLock::take(&case.path("fluid")).unwrap();
    run(&mut case.participant("mock", "fluid", "")).expect(1, &["another run is using"]);
    assert!(!case.path("fluid/output-1").exists());
}
