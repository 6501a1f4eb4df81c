//! The rows of the adapters' table in `docs/coupling.md`, in its order. Each runs the real fluid and
//! the real solid on libprecice: with either first, and explicit and implicit.

mod piston;

use glissade_system_tests::{Case, has_mpi, has_precice, run};

use self::piston::{FLUID, Piston, SOLID, SPEED, WIDTH, XML};
use crate::deviation;

/// The four serial schemes; none without libprecice.
fn orders() -> impl Iterator<Item = Piston> {
    let orders = ["Fluid", "Solid"].map(|first| {
        [false, true].map(|is_implicit| Piston {
            scheme: "serial",
            is_implicit,
            first,
            dimensions: 2,
            motions: &["Displacement"],
            load: "Force",
            has_load_meshes: false,
        })
    });
    let can_run = has_precice();
    orders.into_iter().flatten().filter(move |_| can_run)
}

#[track_caller]
fn solved(piston: Piston) -> Vec<f64> {
    piston.solve(&piston.case(), "")
}

fn with_solid_step(case: &Case, step: f64) {
    case.edit(
        SOLID,
        "'dynamic'",
        &format!("'dynamic'\ntime_step = {step}"),
    );
}

/// Adds a tag to a participant, with its name for each `#`.
fn add_tag(case: &Case, participant: &str, tag: &str) {
    let place = format!("<!-- {} -->", participant.to_lowercase());
    case.edit(XML, &place, &(tag.replace('#', participant) + &place));
}

fn log(participant: &str, kind: &str) -> String {
    let folder = if participant == "Fluid" {
        "fluid-sph"
    } else {
        "solid-fe"
    };
    format!("{folder}/precice-{participant}-{kind}.log")
}

#[test]
fn each_kind_of_data_is_read_and_written() {
    for piston in orders() {
        solved(Piston {
            motions: &["DisplacementDelta"],
            load: "Stress",
            ..piston
        });
        solved(Piston {
            motions: &["Velocity"],
            load: "Pressure",
            ..piston
        });
    }
}

#[test]
fn an_interface_is_3d_or_the_section_of_a_slab() {
    for piston in orders() {
        let solid = Piston {
            dimensions: 3,
            load: "Stress",
            ..piston
        };
        solved(solid);
        let slab = piston.case();
        slab.write(
            SOLID,
            solid.case().read(SOLID).replace("[1, 1, 1]", "[1, 2, 1]"),
        );
        slab.edit(FLUID, "[coupling]", &format!("[coupling]\ndepth = {WIDTH}"));
        piston.solve(&slab, "");
    }
}

#[test]
fn a_scheme_is_parallel_or_multi() {
    for piston in orders() {
        solved(Piston {
            scheme: "parallel",
            ..piston
        });
        if piston.is_implicit {
            solved(Piston {
                scheme: "multi",
                ..piston
            });
        }
    }
}

/// A participant that kept anything of a rejected iteration would be changed by more of them.
#[test]
fn iterations_start_from_a_checkpoint() {
    for piston in orders() {
        let case = piston.case();
        let motion = piston.solve(&case, "");
        let iterations = case.summary("fluid-sph")["mean_iterations"]
            .as_f64()
            .unwrap();
        assert_eq!(iterations >= 2.0, piston.is_implicit);
        if piston.is_implicit {
            case.edit(
                XML,
                r#"min-iterations value="2""#,
                r#"min-iterations value="9""#,
            );
            assert!(deviation(&piston.solve(&case, ""), &motion) < 1e-4);
            assert!(case.summary("solid-fe")["mean_iterations"].as_f64() >= Some(9.0));
        }
    }
}

#[test]
fn both_take_several_steps_a_window() {
    for piston in orders() {
        let case = piston.case();
        with_solid_step(&case, 0.000125);
        piston.solve(&case, "");
        let [fluid, solid] = ["fluid-sph", "solid-fe"].map(|it| case.summary(it));
        assert_eq!([&solid["windows"], &solid["steps"]], [30, 120]);
        assert!(fluid["steps"].as_u64() > Some(60));
    }
}

#[test]
fn data_is_interpolated_in_time() {
    for piston in orders() {
        let plain = solved(piston);
        // The wall's path through a window is fitted to the velocity, which must then matter.
        let fitted = solved(Piston {
            motions: &["Displacement", "Velocity"],
            ..piston
        });
        let change = deviation(&fitted, &plain);
        assert!(change < 0.02, "{piston:?}: {change}");
        assert!(change > 1e-7 || piston.first == "Fluid" && !piston.is_implicit);

        // The midpoint rule reads a force that is linear in time halfway between its two samples.
        let case = piston.case();
        case.edit(XML, r#" waveform-degree="0""#, "");
        case.edit(XML, r#" substeps="false""#, "");
        add_tag(&case, "Fluid", TOTAL);
        run(&mut case.glissade("run", "--backend precice")).expect(0, &[]);
        let samples = case.column(&log("Fluid", "watchintegral-Total"), "Force0");
        let u = case.column("solid-fe/output/probes.csv", "ux");
        // Whoever is first in an explicit scheme has only the sample at the window's start.
        let is_held = piston.first == "Solid" && !piston.is_implicit;
        let read = |i: usize| match is_held {
            true => samples[i],
            false => (samples[i] + samples[i + 1]) / 2.0,
        };
        let (mass, stiffness, dt) = (5.0 * WIDTH, 1e5 * WIDTH, 0.0005_f64);
        let (borne, expected): (Vec<_>, Vec<_>) = (1..30)
            .map(|i| {
                let inertia = mass * (u[i + 1] - 2.0 * u[i] + u[i - 1]) / dt.powi(2);
                let spring = stiffness * (u[i + 1] + 2.0 * u[i] + u[i - 1]) / 4.0;
                (inertia + spring, (read(i - 1) + read(i)) / 2.0)
            })
            .unzip();
        let error = deviation(&borne, &expected);
        assert!(error < 2e-3, "{piston:?}: {error}");
    }
}

#[test]
fn the_first_participant_sets_the_window() {
    for piston in orders() {
        let case = piston.case();
        case.edit(XML, r#"value="0.0005""#, r#"method="first-participant""#);
        with_solid_step(&case, 0.000375);
        piston.solve(&case, "");
        let [fluid, solid] =
            ["fluid-sph", "solid-fe"].map(|it| case.summary(it)["windows"].as_u64());
        assert_eq!(fluid, solid);
        // The fluid's own windows are a few of its short steps.
        assert!(if piston.first == "Solid" {
            solid == Some(40)
        } else {
            solid != Some(40) && solid != Some(30)
        });
    }
}

#[test]
fn the_solid_gives_initial_data_and_the_fluid_no_load() {
    for piston in orders() {
        let case = Piston {
            motions: &["Displacement", "Velocity"],
            ..piston
        }
        .case();
        for data in ["Displacement", "Force"] {
            let exchange = format!(r#"<exchange data="{data}""#);
            case.edit(XML, &exchange, &format!(r#"{exchange} initialize="true""#));
        }
        // The face starts one row of particles further in.
        let moved = format!("{{ on = 'left' }}, {{ on = 'right', x = '0.0125 + {SPEED}*t' }}");
        case.edit(SOLID, "{ on = 'left' }", &moved);
        for side in ["Fluid", "Solid"] {
            add_tag(
                &case,
                side,
                r##"<watch-point mesh="#-Mesh" name="Face" coordinate="0;0" />"##,
            );
        }
        run(&mut case.glissade("run", "--backend precice --end-time 0.001")).expect(0, &[]);
        let at_start = |side, column| case.column(&log(side, "watchpoint-Face"), column)[0];
        assert_eq!(at_start("Fluid", "Displacement0"), 0.0125, "{piston:?}");
        assert!(
            (at_start("Fluid", "Velocity0") - SPEED).abs() < 1e-6,
            "{piston:?}"
        );
        assert_eq!(at_start("Solid", "Force0"), 0.0, "{piston:?}");
        assert_eq!(case.summary("fluid-sph")["particles"], 7 * 6);
    }
}

#[test]
fn loads_have_meshes_of_their_own_on_face_centres() {
    for piston in orders() {
        for load in ["Force", "Stress"] {
            solved(Piston {
                load,
                has_load_meshes: true,
                ..piston
            });
        }
    }
}

/// libprecice measures a mesh's area on the edges or triangles that it was given.
#[test]
fn a_mapping_gets_edges_and_triangles() {
    for piston in orders() {
        for (dimensions, area) in [(2, WIDTH), (3, WIDTH * WIDTH)] {
            let piston = Piston {
                dimensions,
                load: "Stress",
                ..piston
            };
            let case = piston.case();
            case.edit(XML, "nearest-neighbor", "nearest-projection");
            for side in ["Fluid", "Solid"] {
                add_tag(&case, side, &TOTAL.replace("\"no\"", "\"yes\""));
            }
            piston.solve(&case, "");
            for side in ["Fluid", "Solid"] {
                let found = case.column(&log(side, "watchintegral-Total"), "SurfaceArea")[1];
                assert!(
                    (found / area - 1.0).abs() < 1e-6,
                    "{side} of {piston:?}: {found}"
                );
            }
        }
    }
}

const TOTAL: &str =
    r##"<watch-integral name="Total" mesh="#-Mesh" scale-with-connectivity="no" />"##;

#[test]
fn a_force_is_for_the_depth() {
    for piston in orders() {
        let [whole, slice] = [1.0, 0.2].map(|depth| {
            let case = piston.case();
            case.edit(FLUID, "[coupling]", &format!("[coupling]\ndepth = {depth}"));
            case.edit(SOLID, "[mesh]", &format!("[mesh]\nthickness = {depth}"));
            add_tag(&case, "Fluid", TOTAL);
            piston.solve(&case, "");
            let forces = case.column(&log("Fluid", "watchintegral-Total"), "Force0");
            forces.iter().map(|force| force / depth).collect::<Vec<_>>()
        });
        assert!(deviation(&slice, &whole) < 1e-3, "{piston:?}");
    }
}

#[test]
fn the_fluid_couples_on_ranks() {
    for piston in orders().filter(|_| has_mpi()) {
        let case = piston.case();
        let motion = piston.solve(&case, "--ranks 2");
        assert_eq!(case.summary("fluid-sph")["ranks"], 2);
        assert!(deviation(&motion, &solved(piston)) < 1e-3, "{piston:?}");
    }
}

#[test]
fn what_is_not_supported_is_refused() {
    let read = r#"nearest-neighbor direction="read""#;
    for piston in orders() {
        for (file, old, new, cause) in [
            (
                XML,
                read,
                r#"nearest-neighbor-gradient direction="read""#,
                "gradient",
            ),
            (
                XML,
                read,
                r#"linear-cell-interpolation direction="read""#,
                "volume cells",
            ),
            (
                FLUID,
                "location_type",
                "is_received = true\nlocation_type",
                "received",
            ),
        ] {
            let case = piston.case();
            case.edit(file, old, new);
            run(&mut case.glissade("run", "--backend precice")).expect(2, &[cause, "help:"]);
        }
    }
}
