//! A resumed run is the run that would have been.

use std::fs;
use std::time::{Duration, Instant};

use glissade_system_tests::{Case, backends, checkout, has_precice, run, start};

use crate::mock::{AITKEN, MOCK, Mock, WATCH_POINT, run_both, solve, start_both};
use crate::{TIP, deviation, flap, rows, under_way};

/// Every result of a case, byte for byte. Summaries hold wall-clock times.
#[track_caller]
pub(crate) fn assert_same_results(case: &Case, reference: &Case, folders: &[&str]) {
    for folder in folders
        .iter()
        .flat_map(|it| [it.to_string(), format!("{it}/output")])
    {
        let results = |case: &Case| {
            let is_result = |name: &String| {
                let kinds = [".csv", ".pvd", ".vtu", ".log"];
                kinds.iter().any(|kind| name.ends_with(kind)) && name != "glissade.log"
            };
            case.list(&folder)
                .into_iter()
                .filter(is_result)
                .collect::<Vec<_>>()
        };
        assert_eq!(results(case), results(reference));
        assert!(!folder.ends_with("output") || !results(case).is_empty());
        for name in results(case) {
            let bytes = |case: &Case| fs::read(case.path(&folder).join(&name)).unwrap();
            assert!(bytes(case) == bytes(reference), "{folder}/{name} differs");
        }
    }
}

const BOTH: [&str; 2] = ["fluid-sph", "solid-fe"];

/// Kills the launcher, the fluid or the solid at seeded random moments, spread over `windows`.
fn kill_and_resume(case: &Case, options: &str, kills: usize, windows: usize) {
    let mut seed = 0x9e37_79b9_7f4a_7c15_u64;
    let mut random = |below: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % below
    };
    let mut options = format!("{options} --restart-interval {}", windows as f64 * 1e-4);
    for kill in 0..kills {
        let stretch = windows * 9 / 10 / kills;
        let target = 1 + kill * stretch + random(stretch);
        let mut running = start(&mut case.glissade("run", &options));
        if kill % 5 == 4 {
            // Some kills fall into the start, while files are being cut back.
            let until = Instant::now() + Duration::from_millis(random(40) as u64);
            running.await_state("it starts", || Instant::now() > until);
        } else {
            let begun = rows(case, TIP);
            running.await_state("it gets on", || rows(case, TIP) > target.max(begun));
        }
        match kill % 3 {
            0 => running.signal_child("fluid", "KILL"),
            1 => running.signal_child("solid", "KILL"),
            _ => {}
        }
        if kill % 3 == 2 || kill % 5 == 4 {
            running.signal("KILL");
        }
        assert_ne!(running.wait().status, Some(0), "kill {kill} came too late");
        if kill == 0 {
            options += " --resume";
        }
    }
    run(&mut case.glissade("run", &options)).expect(0, &["resuming from"]);
}

#[test]
fn a_run_that_is_killed_again_and_again_ends_bit_identical() {
    let (killed, whole) = (flap(), flap());
    let options = "--backend embedded --end-time 2";
    run(&mut whole.glissade("run", options)).expect(0, &[]);
    kill_and_resume(&killed, options, 6, 150);
    assert_same_results(&killed, &whole, &BOTH);
}

/// The amplitude and the frequency of FSI2's tip in the last two seconds, and the largest steps
/// that its velocity and the force on it ever take.
fn fsi2_figures(case: &Case) -> [f64; 4] {
    let [time, y, force] = ["Time", "Displacement1", "Force1"].map(|it| case.column(TIP, it));
    let late = time.partition_point(|&t| t < time[time.len() - 1] - 2.0);
    let largest = |values: Vec<f64>| values.into_iter().fold(0.0, f64::max);
    let swing = largest(y[late..].to_vec()) + largest(y[late..].iter().map(|y| -y).collect());
    let rises: Vec<_> = (late..y.len())
        .filter(|&i| y[i - 1] < 0.0 && y[i] >= 0.0)
        .collect();
    [
        swing / 2.0,
        (rises.len() - 1) as f64 / (time[rises[rises.len() - 1]] - time[rises[0]]),
        largest(
            y.windows(3)
                .map(|y| (y[0] - 2.0 * y[1] + y[2]).abs())
                .collect(),
        ),
        largest(force.windows(2).map(|f| (f[1] - f[0]).abs()).collect()),
    ]
}

#[test]
#[ignore = "takes several minutes"]
fn fsi2_survives_twenty_kills() {
    for backend in backends() {
        let [killed, whole] = ["turek-hron-fsi2"; 2].map(Case::unrefined);
        let options = format!("--backend {backend} --spacing 0.01 --end-time 12");
        run(&mut whole.glissade("run", &options)).expect(0, &[]);
        kill_and_resume(&killed, &options, 20, rows(&whole, TIP));
        assert_eq!(killed.column(TIP, "Time"), whole.column(TIP, "Time"));
        let error = deviation(
            &killed.column(TIP, "Displacement1"),
            &whole.column(TIP, "Displacement1"),
        );
        let [figures, expected] = [&killed, &whole].map(fsi2_figures);
        println!("{backend}: tip off by {error:e}; {figures:?} against {expected:?}");
        for (i, limit) in [0.02, 0.02, 0.5, 0.5].into_iter().enumerate() {
            assert!((figures[i] / expected[i] - 1.0).abs() < limit);
        }
        if *backend == "embedded" {
            assert_same_results(&killed, &whole, &BOTH);
        }
    }
}

#[test]
fn an_interrupt_stops_at_a_restart_point() {
    for (backend, signal) in backends().iter().zip(["INT", "TERM"]) {
        let case = flap();
        let running = under_way(&case, &format!("--backend {backend} --spacing 0.125"));
        running.signal(signal);
        running
            .wait()
            .expect(1, &["stopped on request", "--resume"]);
        let stop = case.summary("solid-fe")["time"].as_f64().unwrap();
        assert_eq!(case.summary("fluid-sph")["time"], stop);

        // The spacing is remembered.
        let end = format!("--backend {backend} --end-time {:.2}", stop + 0.15);
        let resumed = format!("resuming from t = {}\n", (stop * 100.0).round() / 100.0);
        run(&mut case.glissade("run", &format!("{end} --resume"))).expect(0, &[&resumed]);
        let whole = flap();
        run(&mut whole.glissade("run", &format!("{end} --spacing 0.125"))).expect(0, &[]);
        for (file, column) in [
            (TIP, "Time"),
            (TIP, "Displacement0"),
            (TIP, "Force0"),
            ("solid-fe/precice-Solid-iterations.log", "TotalIterations"),
            ("solid-fe/output/probes.csv", "ux"),
        ] {
            let error = deviation(&case.column(file, column), &whole.column(file, column));
            assert!(error < 1e-6, "{column} on {backend}: {error}");
        }
    }
}

#[test]
fn a_signal_to_either_participant_stops_both_at_the_same_window() {
    for backend in backends() {
        for (first, signalled) in [("Fluid", 0), ("Fluid", 1), ("Solid", 0)] {
            let case = Mock { first, ..MOCK }.case();
            let mut pair = start_both(&case, backend, "--end-time 1e6");
            pair[0].await_state("five windows are done", || rows(&case, WATCH_POINT) > 5);
            pair[signalled].signal("TERM");
            for running in pair {
                running.wait().expect(1, &["stopped at t = "]);
            }
            let stop = case.summary("solid")["time"].as_f64().unwrap();
            assert_eq!(case.summary("fluid")["time"], stop);
            let u = solve(
                &case,
                backend,
                &format!("--resume --end-time {}", stop + 0.1),
            );
            assert_eq!(u.len(), (stop * 100.0).round() as usize + 10);
            assert_eq!(rows(&case, WATCH_POINT), u.len() + 1);
        }
    }
}

#[test]
fn every_kind_of_coupling_state_is_restored() {
    for backend in backends() {
        let parallel = Mock {
            scheme: "parallel-implicit",
            ..MOCK
        };
        let mocks = [
            Mock {
                iteration: AITKEN,
                ..MOCK
            },
            Mock {
                motion: "DisplacementDelta",
                load: "Stress",
                ..MOCK
            },
            Mock {
                motion: "Velocity",
                first: "Solid",
                ..MOCK
            },
            Mock {
                scheme: "serial-explicit",
                ..MOCK
            },
        ];
        for mock in mocks
            .into_iter()
            .chain((*backend == "precice").then_some(parallel))
        {
            let (parts, whole) = (mock.case(), mock.case());
            solve(&parts, backend, "--end-time 0.21");
            let error = deviation(
                &solve(&parts, backend, "--resume"),
                &solve(&whole, backend, ""),
            );
            assert!(error < 1e-6, "{mock:?} on {backend}: {error}");
            assert_eq!(
                parts.column(WATCH_POINT, "Time"),
                whole.column(WATCH_POINT, "Time")
            );
            if *backend == "embedded" {
                assert_same_results(&parts, &whole, &["fluid", "solid"]);
            }
        }
    }
}

#[test]
fn a_run_may_continue_on_the_other_back_end() {
    if has_precice() {
        let case = MOCK.case();
        solve(&case, "embedded", "--end-time 0.1");
        solve(&case, "precice", "--resume --end-time 0.3");
        let u = solve(&case, "embedded", "--resume");
        assert!(deviation(&u, &solve(&MOCK.case(), "embedded", "")) < 1e-9);
    }
}

#[test]
fn a_truncated_restart_file_falls_back_to_the_one_before() {
    let (case, whole) = (flap(), flap());
    for options in ["--end-time 0.1", "--end-time 0.2 --resume"] {
        run(&mut case.glissade("run", &format!("--backend embedded {options}"))).expect(0, &[]);
    }
    let newest = "restart/Solid-0000000020.restart";
    case.write(newest, &fs::read(case.path(newest)).unwrap()[..1000]);
    let outcome = run(&mut case.glissade("run", "--backend embedded --end-time 0.3 --resume"));
    outcome.expect(
        0,
        &["warning", newest, "truncated", "resuming from t = 0.1"],
    );
    run(&mut whole.glissade("run", "--backend embedded --end-time 0.3")).expect(0, &[]);
    assert_same_results(&case, &whole, &BOTH);
}

#[test]
fn restart_files_of_different_runs_are_not_mixed() {
    let (case, other) = (MOCK.case(), MOCK.case());
    solve(&case, "embedded", "--end-time 0.1");
    solve(&other, "embedded", "--end-time 0.1");
    let file = "restart/Solid-0000000010.restart";
    fs::copy(other.path(file), case.path(file)).unwrap();
    for outcome in run_both(&case, "embedded", "--resume") {
        outcome.expect(0, &["no complete restart point", "moved to"]);
    }
}

#[test]
fn a_changed_case_is_not_resumed() {
    let case = flap();
    run(&mut case.glissade("run", "--end-time 0.02")).expect(0, &[]);
    let outcome = run(&mut case.glissade("run", "--resume --end-time 0.04 --spacing 0.05"));
    outcome.expect(2, &["another particle spacing"]);
    case.edit("solid-fe/solid.toml", "[2, 20]", "[2, 10]");
    run(&mut case.glissade("run", "--resume --end-time 0.04"))
        .expect(2, &["differ from the restart"]);
    assert_eq!(case.column(TIP, "Time"), [0.0, 0.01, 0.02]);
}

#[test]
fn a_trial_run_is_resumed_to_the_cases_own_end() {
    let case = flap();
    case.edit(
        "precice-config.xml",
        "max-time value=\"5\"",
        "max-time value=\"0.04\"",
    );
    run(&mut case.glissade("run", "--end-time 0.02")).expect(0, &[]);
    run(&mut case.glissade("run", "--resume")).expect(0, &["finished at t = 0.04"]);
    let forces = case.read("fluid-sph/output/forces.csv");
    run(&mut case.glissade("run", "--resume")).expect(0, &["reached its end already"]);
    assert_eq!(
        (rows(&case, TIP), case.read("fluid-sph/output/forces.csv")),
        (5, forces)
    );
}

#[test]
fn an_uncoupled_run_resumes_too() {
    for (name, folder) in [
        ("taylor-green", "fluid-sph"),
        ("turek-hron-csm3", "solid-fe"),
    ] {
        let (case, whole) = (Case::tutorial(name), Case::tutorial(name));
        let mut running = start(&mut case.glissade(
            "run",
            "--spacing 0.05 --end-time 1e4 --restart-interval 0.01",
        ));
        let has_point = || {
            case.list(&format!("{folder}/output/restart"))
                .iter()
                .any(|it| it.ends_with(".restart"))
        };
        running.await_state("it has a restart point", has_point);
        running.signal("TERM");
        running.wait().expect(1, &["stopped on request"]);
        let end = format!(
            "--end-time {:.1}",
            case.summary(folder)["time"].as_f64().unwrap() + 0.2
        );
        run(&mut case.glissade("run", &format!("--resume {end}"))).expect(0, &["resuming from"]);
        run(&mut whole.glissade("run", &format!("--spacing 0.05 {end}"))).expect(0, &[]);
        let file = if folder == "solid-fe" {
            "displacements.csv"
        } else {
            "history.csv"
        };
        let last = |case: &Case| {
            case.read(&format!("{folder}/output/{file}"))
                .lines()
                .last()
                .map(String::from)
        };
        assert_eq!(last(&case), last(&whole));
    }
}

/// The stored files must never be written again: they stand for users' week-long runs.
#[test]
fn restart_files_of_format_version_1_still_resume() {
    let [stored, whole] = [(); 2].map(|()| Case::empty());
    let folder = checkout().join("tests/data/restart-v1");
    stored.copy(&folder, "", |_| true);
    whole.copy(&folder, "", |name| name != "restart");
    run(&mut stored.glissade("run", "--resume --end-time 0.4"))
        .expect(0, &["resuming from t = 0.3"]);
    // Up to the stored time, it has the pressure force that was then the default.
    let (toml, symmetric) = (
        "fluid-sph/fluid.toml",
        "[numerics]\npressure_force = 'symmetric'\n[output]",
    );
    whole.edit(toml, "[output]", symmetric);
    run(&mut whole.glissade("run", "--end-time 0.3")).expect(0, &[]);
    whole.edit(toml, symmetric, "[output]");
    run(&mut whole.glissade("run", "--resume --end-time 0.4")).expect(0, &[]);
    let (resumed, all) = (
        stored.column(TIP, "Displacement0"),
        whole.column(TIP, "Displacement0"),
    );
    // Loose, so that the methods may improve. Without the stored state it would be off by 90 %.
    assert!(deviation(&resumed[resumed.len() - 10..], &all[31..]) < 0.05);
}

#[test]
fn logs_keep_their_columns_when_the_scheme_changes() {
    let log = "solid/precice-Solid-convergence.log";
    for backend in backends() {
        let case = MOCK.case();
        solve(&case, backend, "--end-time 0.1");
        let before = case.column(log, "TimeWindow").len();
        let xml = case.read("precice-config.xml");
        let changed = xml.replace("<relative-convergence", "<absolute-convergence");
        case.write("precice-config.xml", changed);
        let [_, solid] = run_both(&case, backend, "--resume --end-time 0.2");
        solid.expect(0, &["lacks ResAbs(Solid-Mesh:Displacement)"]);

        let gone = case.column(log, "ResRel(Solid-Mesh:Displacement)");
        assert!(!gone[before - 1].is_nan() && gone[before..].iter().all(|it| it.is_nan()));
        let kept = case.column(log, "ResAbs(Solid-Mesh:Force)");
        assert!(kept.len() > before && kept.iter().all(|it| it.is_finite()));
    }
}
