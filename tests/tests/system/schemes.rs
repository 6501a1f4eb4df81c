//! Every scheme and kind of data, against an exact solution.

use glissade_system_tests::{backends, has_precice};

use crate::deviation;
use crate::mock::{AITKEN, MOCK, Mock, WATCH_POINT, exact, run_both, solve};

/// The midpoint rule's own error at this window size is 0.2 %.
const SECOND_ORDER: f64 = 3e-3;

/// An explicit scheme lags by a window, which is 6 % of a radian of the load.
const FIRST_ORDER: f64 = 0.08;

#[track_caller]
fn error(mock: Mock, backend: &str) -> f64 {
    let case = mock.case();
    let u = solve(&case, backend, "");
    assert_eq!(u.len(), 50);
    deviation(&u, &exact(&case))
}

#[test]
fn serial_schemes_work_in_either_order_and_alike_on_both_back_ends() {
    for (scheme, limit) in [
        ("serial-implicit", SECOND_ORDER),
        ("serial-explicit", FIRST_ORDER),
    ] {
        for first in ["Fluid", "Solid"] {
            let mock = Mock {
                scheme,
                first,
                ..MOCK
            };
            let errors: Vec<_> = backends().iter().map(|it| error(mock, it)).collect();
            assert!(errors.iter().all(|&it| it < limit), "{mock:?}: {errors:?}");
            if has_precice() {
                assert!(
                    (errors[0] - errors[1]).abs() < 1e-10,
                    "{mock:?}: {errors:?}"
                );
            }
        }
    }
}

#[test]
fn parallel_schemes_work_in_either_order() {
    let schemes = [
        ("parallel-implicit", SECOND_ORDER),
        ("parallel-explicit", FIRST_ORDER),
    ];
    for (scheme, limit) in schemes.into_iter().filter(|_| has_precice()) {
        for first in ["Fluid", "Solid"] {
            let error = error(
                Mock {
                    scheme,
                    first,
                    ..MOCK
                },
                "precice",
            );
            assert!(error < limit, "{scheme}, {first} first: {error}");
        }
    }
}

#[test]
fn the_embedded_logs_equal_those_of_libprecice() {
    let constant = r#"<acceleration:constant><relaxation value="0.7" /></acceleration:constant>"#;
    let fixed = r#"<min-iterations value="9" />"#;
    for iteration in [constant, AITKEN, fixed]
        .into_iter()
        .filter(|_| has_precice())
    {
        let cases = ["embedded", "precice"].map(|backend| {
            let case = Mock { iteration, ..MOCK }.case();
            solve(&case, backend, "");
            case
        });
        for log in [WATCH_POINT, "fluid/precice-Fluid-iterations.log"] {
            assert_eq!(cases[0].read(log), cases[1].read(log), "{iteration}");
        }
        // Before 3.4, libprecice adds three quasi-Newton columns for any acceleration.
        let [ours, theirs] =
            (cases.each_ref()).map(|it| it.read("solid/precice-Solid-iterations.log"));
        let theirs = theirs.replace("  QNColumns  DeletedQNColumns  DroppedQNColumns", "");
        assert_eq!(
            ours,
            theirs.replace(&"       0".repeat(3), ""),
            "{iteration}"
        );
        // Later residuals are rounding errors.
        let [ours, theirs] = cases.map(|case| case.read("solid/precice-Solid-convergence.log"));
        assert!(
            ours.lines().take(3).eq(theirs.lines().take(3)),
            "{ours:.300}\n{theirs:.300}"
        );
    }
}

#[test]
fn every_kind_of_data_gives_the_same_motion() {
    for backend in backends() {
        let plain = solve(&MOCK.case(), backend, "");
        for (motion, load) in [
            ("DisplacementDelta", "Force"),
            ("Velocity-Top", "Force"),
            ("Displacement-Top", "Stress"),
            ("Displacement", "Pressure"),
        ] {
            let case = Mock {
                motion,
                load,
                ..MOCK
            }
            .case();
            let error = deviation(&solve(&case, backend, ""), &plain);
            assert!(error < 1e-6, "{motion}, {load} on {backend}: {error}");
            let drift = deviation(&case.column("fluid/output/wall.csv", "u"), &plain);
            assert!(drift < 1e-6, "{motion}, {load} on {backend}: {drift}");
        }
    }
}

#[test]
fn the_solid_applies_the_force_that_the_fluid_writes() {
    let faces = "[[coupling.interfaces]]\nmesh_name = 'Fluid-Mesh-Centers'\nlocation_type = 'faceCenters'\n\
                 [[coupling.interfaces]]\nmesh_name = 'Fluid-Mesh'\n";
    for (backend, load) in backends()
        .iter()
        .flat_map(|it| [(it, "Force"), (it, "Stress")])
    {
        let case = Mock { load, ..MOCK }.case();
        let xml = "precice-config.xml";
        let centres = format!(
            r#"<mesh name="Fluid-Mesh-Centers" dimensions="2"><use-data name="{load}" /></mesh>"#
        );
        case.edit(
            xml,
            r#"<mesh name="Solid"#,
            &format!(r#"{centres}<mesh name="Solid"#),
        );
        case.edit(
            xml,
            "<receive-mesh",
            r#"<provide-mesh name="Fluid-Mesh-Centers" /><receive-mesh"#,
        );
        case.edit(
            xml,
            &format!(r#"{load}" mesh="Fluid-Mesh"#),
            &format!(r#"{load}" mesh="Fluid-Mesh-Centers"#),
        );
        case.edit(xml, r#"from="Fluid-Mesh"#, r#"from="Fluid-Mesh-Centers"#);
        case.edit(
            "fluid/mock.toml",
            "[coupling]\n",
            &format!("[coupling]\ndepth = 0.2\n{faces}"),
        );
        case.edit(
            "solid/mock.toml",
            "[coupling]\n",
            "[coupling]\ndepth = 0.2\n",
        );
        solve(&case, backend, "");
        let [written, applied] =
            ["fluid", "solid"].map(|it| case.column(&format!("{it}/output/wall.csv"), "force"));
        assert!(deviation(&applied, &written) < 1e-14, "{load} on {backend}");
    }
}

#[test]
fn force_data_is_for_the_depth() {
    let case = MOCK.case();
    case.edit(
        "fluid/mock.toml",
        "[coupling]\n",
        "[coupling]\ndepth = 0.25\n",
    );
    solve(&case, "embedded", "");
    let [written, applied] =
        ["fluid", "solid"].map(|it| case.column(&format!("{it}/output/wall.csv"), "force"));
    let quarter: Vec<_> = written.iter().map(|force| force / 4.0).collect();
    assert!(deviation(&applied, &quarter) < 1e-14);
}

#[test]
fn a_solid_may_take_several_steps_a_window() {
    for backend in backends() {
        for motion in ["Displacement", "DisplacementDelta"] {
            let error = error(
                Mock {
                    motion,
                    solid: "substeps = 3",
                    ..MOCK
                },
                backend,
            );
            assert!(error < SECOND_ORDER, "{motion} on {backend}: {error}");
        }
    }
}

#[test]
fn libprecice_gets_connectivity_where_a_mapping_needs_it() {
    if has_precice() {
        let case = Mock {
            mapping: "nearest-projection",
            ..MOCK
        }
        .case();
        assert!(deviation(&solve(&case, "precice", ""), &exact(&case)) < SECOND_ORDER);
        // Projection shares a uniform load out as its shape functions do; nearest neighbours would
        // give the top node 3/14 or 1/14 of it.
        let top = case.column(WATCH_POINT, "Force0")[50];
        let share = top / case.column("solid/output/wall.csv", "force")[49];
        assert!((share - (0.5 + 3.0 / 7.0) / 7.0).abs() < 1e-6, "{share}");
    }
}

#[test]
fn the_first_participant_may_choose_the_window() {
    for first in ["Fluid", "Solid"].into_iter().filter(|_| has_precice()) {
        let case = Mock { first, ..MOCK }.case();
        case.edit(
            "precice-config.xml",
            r#"size value="0.01""#,
            r#"size method="first-participant""#,
        );
        let u = solve(&case, "precice", "");
        assert!(u.len() == 50 && deviation(&u, &exact(&case)) < SECOND_ORDER);
    }
}

#[test]
fn the_end_time_can_be_earlier_or_later_than_the_configuration_says() {
    for backend in backends() {
        for (end, rows) in [(0.2, 20), (0.605, 61)] {
            let case = MOCK.case();
            let xml = case.read("precice-config.xml");
            let u = solve(&case, backend, &format!("--end-time {end}"));
            assert!(u.len() == rows && deviation(&u, &exact(&case)) < SECOND_ORDER);
            assert_eq!(case.column(WATCH_POINT, "Time").last(), Some(&end));
            assert_eq!(case.read("precice-config.xml"), xml);
        }
    }
}

/// libprecice alone would file the short window's first force under the whole window's end.
#[test]
fn a_short_last_window_is_the_same_on_both_back_ends() {
    for scheme in ["serial-implicit", "serial-explicit"]
        .into_iter()
        .filter(|_| has_precice())
    {
        for (first, solid) in [("Fluid", ""), ("Fluid", "substeps = 3"), ("Solid", "")] {
            let mock = Mock {
                scheme,
                first,
                solid,
                ..MOCK
            };
            let [ours, theirs] = ["embedded", "precice"].map(|backend| {
                let case = mock.case();
                solve(&case, backend, "--end-time 0.51");
                let u = solve(&case, backend, "--resume --end-time 0.537");
                assert_eq!(case.column(WATCH_POINT, "Time")[52..], [0.52, 0.53, 0.537]);
                u
            });
            assert!(deviation(&theirs, &ours) < 1e-9, "{mock:?}");
        }
    }
}

/// By hand, libprecice gets the user's own file, since the partner may be another solver.
#[test]
fn a_configuration_that_cuts_its_last_window_short_gets_a_warning() {
    if has_precice() {
        let case = MOCK.case();
        case.edit(
            "precice-config.xml",
            "time value=\"0.5\"",
            "time value=\"0.025\"",
        );
        for outcome in run_both(&case, "precice", "") {
            let remedy = r#"<max-time-windows value="3" />"#;
            assert!(outcome.text.contains(remedy), "{}", outcome.text);
        }
    }
}

/// libprecice compares times to 1e-14, which from t = 64 on is less than their last bit.
#[test]
fn libprecice_runs_far_past_t_64_with_substeps() {
    if has_precice() {
        let case = Mock {
            solid: "substeps = 7",
            iteration: AITKEN,
            ..MOCK
        }
        .case();
        case.edit(
            "precice-config.xml",
            r#"size value="0.01""#,
            r#"size value="0.3""#,
        );
        case.edit(
            "precice-config.xml",
            r#"value="0.5" />
    <participants"#,
            r#"value="300" /><participants"#,
        );
        assert_eq!(solve(&case, "precice", "").len(), 1000);
    }
}

#[test]
fn the_embedded_back_end_names_what_it_lacks() {
    for (mock, tag) in [
        (
            Mock {
                scheme: "parallel-implicit",
                ..MOCK
            },
            "<coupling-scheme:parallel-implicit>",
        ),
        (
            Mock {
                mapping: "nearest-projection",
                ..MOCK
            },
            "<mapping:nearest-projection>",
        ),
        (
            Mock {
                iteration: "<acceleration:IQN-ILS />",
                ..MOCK
            },
            "<acceleration:IQN-ILS>",
        ),
    ] {
        let case = mock.case();
        for outcome in run_both(&case, "embedded", "") {
            outcome.expect(2, &["precice-config.xml:", tag, "libprecice is needed"]);
        }
        assert_eq!(case.list("fluid"), ["mock.toml"]);
    }
}
