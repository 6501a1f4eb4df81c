//! Other configurations and other solvers.

use std::fs;

use glissade_system_tests::samples::{TOML, finished, output};
use glissade_system_tests::{
    Case, backends, checkout, has_precice, on_path, run, unpackaged_on_path, upstream,
};

use crate::{TIP, deviation, flap};

#[track_caller]
fn tip(case: &Case, options: &str) -> Vec<f64> {
    run(&mut case.glissade("run", &format!("--end-time 0.3 {options}"))).expect(0, &[]);
    case.column(TIP, "Displacement0")
}

/// The flap with preCICE's own configuration, if that and libprecice are here.
fn upstream_flap() -> Option<Case> {
    let xml = upstream("precice-configs/perpendicular-flap.xml").filter(|_| has_precice())?;
    let case = flap();
    case.copy(&xml, "precice-config.xml", |_| true);
    Some(case)
}

#[test]
fn other_data_and_more_steps_give_the_same_flap() {
    let (xml, plain) = ("precice-config.xml", tip(&flap(), "--backend embedded"));
    let (stress, delta, substeps) = (flap(), flap(), flap());
    stress.edit(xml, "\"Force\"", "\"Stress\"");
    stress.edit(xml, "conservative", "consistent");
    delta.edit(xml, "\"Displacement\"", "\"DisplacementDelta\"");
    substeps.edit(
        "solid-fe/solid.toml",
        "\"dynamic\"",
        "\"dynamic\"\ntime_step = 0.0025",
    );
    for (case, column) in [
        (stress, "Displacement0"),
        (delta, "DisplacementDelta0"),
        (substeps, "Displacement0"),
    ] {
        run(&mut case.glissade("run", "--end-time 0.3 --backend embedded")).expect(0, &[]);
        let mut u = case.column(TIP, column);
        if column.contains("Delta") {
            (1..u.len()).for_each(|i| u[i] += u[i - 1]);
        }
        let error = deviation(&u, &plain);
        assert!(error < 0.01, "{column}: {error}");
    }
}

/// A static flap passes all of its load on to its support.
#[test]
fn the_support_bears_the_total_force_that_the_fluid_writes() {
    if !has_precice() {
        return;
    }
    let (case, solid) = (flap(), "solid-fe/solid.toml");
    case.edit(solid, "\"dynamic\"", "\"static\"");
    case.edit(solid, "4e6", "4e12");
    case.edit(solid, "interval = 0.1", "interval = 0.01");
    let total = r#"<watch-integral name="Total" mesh="Fluid-Mesh" scale-with-connectivity="no" />"#;
    case.edit(
        "precice-config.xml",
        "<receive-mesh",
        &format!("{total}<receive-mesh"),
    );
    run(&mut case.glissade("run", "--end-time 0.05")).expect(0, &[]);
    for (written, borne) in [("Force0", "fx"), ("Force1", "fy")] {
        let written = case.column("fluid-sph/precice-Fluid-watchintegral-Total.log", written);
        let borne = case.column("solid-fe/output/reactions.csv", borne);
        let applied: Vec<_> = borne.iter().map(|reaction| -reaction).collect();
        assert!(deviation(&applied, &written) < 1e-7);
    }
}

#[test]
fn the_settings_may_be_a_json_file_and_the_folder_a_script() {
    let case = flap();
    let toml = case.read("solid-fe/solid.toml");
    case.write(
        "solid-json/flap.toml",
        &toml[..toml.find("[coupling]").unwrap()],
    );
    case.write("solid-json/run.sh", "exec solid-participant flap.toml\n");
    case.write(
        "solid-json/precice-adapter-config.json",
        r#"{"participant_name": "Solid", "precice_config_file_path": "../precice-config.xml",
            "interfaces": [{"mesh_name": "Solid-Mesh", "location_names": ["left", "top", "right"],
                "read_data": [{"name": "Force"}], "write_data": [{"name": "Displacement"}]}]}"#,
    );
    run(&mut case.glissade("run", "--end-time 0.3 --solid solid-json")).expect(0, &[]);
    let u = case.column(&TIP.replace("-fe", "-json"), "Displacement0");
    assert_eq!(u, tip(&case, ""));
}

/// A script hides Glissade's solid from the launcher, and the run's options from the solid.
#[test]
fn a_run_with_another_solver_ends_where_it_is_told_to() {
    for (end, options) in [("0.1", ""), ("5", "--end-time 0.1")]
        .into_iter()
        .filter(|_| has_precice())
    {
        let case = flap();
        case.edit(
            "precice-config.xml",
            "max-time value=\"5\"",
            &format!("max-time value=\"{end}\""),
        );
        case.write(
            "solid-fe/run.sh",
            "unset GLISSADE_END_TIME\nside=solid\nexec $side-participant\n",
        );
        let outcome = run(&mut case.glissade("run", &format!("--solid solid-fe {options}")));
        outcome.expect(0, &["finished at t = 0.1"]);
        assert_eq!(case.column(TIP, "Time").len(), 11);
        for options in ["--resume", "--end-time 6"] {
            run(&mut case.glissade("run", &format!("--solid solid-fe {options}")))
                .expect(2, &["this solver"]);
        }
    }
}

#[test]
fn the_flap_runs_on_precices_own_configuration() {
    if let Some(case) = upstream_flap() {
        // There the force is interpolated, and so lags by half a window.
        let error = deviation(&tip(&case, ""), &tip(&flap(), ""));
        assert!(error < 0.04, "{error}");
    }
}

#[test]
fn calculix_and_our_solid_agree_on_the_same_deck() {
    let deck = upstream("calculix-flap").filter(|_| unpackaged_on_path("ccx_preCICE"));
    let (Some(case), Some(deck)) = (upstream_flap(), deck) else {
        return;
    };
    let settings = "participants:\n  Solid:\n    interfaces:\n    - nodes-mesh: Solid-Mesh\n      \
        patch: surface\n      read-data: [Force]\n      write-data: [Displacement]\n\
        precice-config-file: ../precice-config.xml\n";
    let [theirs, ours] = [
        (
            "solid-calculix",
            "exec ccx_preCICE -i flap -precice-participant Solid\n",
        ),
        ("solid-deck", "exec solid-participant flap.inp\n"),
    ]
    .map(|(folder, script)| {
        case.copy(&deck, folder, |_| true);
        case.write(&format!("{folder}/config.yml"), settings);
        case.write(&format!("{folder}/run.sh"), script);
        run(&mut case.glissade("run", &format!("--end-time 0.1 --solid {folder}"))).expect(0, &[]);
        case.column(&TIP.replace("solid-fe", folder), "Displacement0")
    });
    assert!(deviation(&ours[..11], &theirs[..11]) < 0.02);
}

/// The flap of the tutorial as a beam on its axis, which meets the fluid as `surface` says.
fn beam_flap(surface: &str) -> Case {
    let (case, solid) = (flap(), "solid-fe/solid.toml");
    case.edit(solid, "element = \"quad8\"\n", "");
    case.edit(
        solid,
        "min = [-0.05, 0], max = [0.05, 1], cells = [2, 20] }",
        &format!("min = [0, 0], max = [0, 1], cells = [1, 20] }}\n[[shell]]\nthickness = 0.1\n[interface]\nshell = '{surface}'"),
    );
    case.edit(solid, "[\"left\", \"top\", \"right\"]", "['right']");
    case
}

#[test]
fn a_beam_bends_as_the_solid_flap_does() {
    let probe =
        |case: Case| finished(case, "--end-time 0.4").column("solid-fe/output/probes.csv", "ux");
    let solid = probe(flap());
    let error = deviation(&probe(beam_flap("closed")), &solid);
    assert!(error < 0.03, "{error}");
}

/// Water at rest stands higher on one side of a beam than on the other, or on one side alone.
#[test]
fn a_sheet_bears_the_fluid_on_one_side_or_on_both() {
    let sag = |region: &str| {
        let case = Case::tutorial("water-on-plate");
        case.edit(
            "precice-config.xml",
            "size value=\"0.001\"",
            "size value=\"0.002\"",
        );
        case.write(TOML, format!(
            "spacing = 0.025\ndomain = {{ min = [-0.25, 0], max = [0.25, 0.625] }}\n\
             fluid = {{ density = 1000, kinematic_viscosity = 0.01, sound_speed = 30, body_force = [0, -9.81], region = '{region}' }}\n\
             initial = {{ hydrostatic = true, fill_at = [[-0.1, 0.1], [0.1, 0.1]] }}\n\
             coupling.interfaces = [{{ mesh_name = 'Fluid-Mesh', location_names = ['sheet'] }}]\n\
             [[wall]]\nname = 'tank'\nsides = ['x_min', 'x_max', 'y_min']\n\
             [[wall]]\nname = 'sheet'\ntwo_sided = true\npolyline = {{ points = [[0, 0], [0, 0.625]], divisions = [20] }}\n"
        ));
        case.write(
            "solid-fe/solid.toml",
            "mesh.block = { min = [0, 0], max = [0, 0.625], cells = [1, 10] }\nshell = [{ thickness = 0.01 }]\n\
             material = [{ model = 'linear', youngs_modulus = 1.2e11, poisson_ratio = 0, density = 8000 }]\n\
             support = [{ on = 'bottom' }]\ngravity = [{ value = [0, -9.81] }]\ncoupling = {}\n\
             analysis = { type = 'dynamic', mass_damping = 200 }\nprobe = [{ name = 'tip', position = [0, 0.625] }]\n",
        );
        *finished(case, "--end-time 0.3")
            .column("solid-fe/output/probes.csv", "ux")
            .last()
            .unwrap()
    };
    // The tip of a cantilever of stiffness 1e4 under water of some depth.
    let theory =
        |depth: f64| 9810.0 * depth.powi(4) * (depth / 30.0 + (0.625 - depth) / 24.0) / 1e4;
    for (region, expected) in [
        ("x < 0 && y < 0.5", theory(0.5)),
        ("y < 0.35 || (x < 0 && y < 0.5)", theory(0.5) - theory(0.35)),
    ] {
        let found = sag(region);
        assert!(
            (found / expected - 1.0).abs() < 0.05,
            "{region}: {found} for {expected}"
        );
    }
}

#[test]
fn the_fluid_starts_around_a_preloaded_flap() {
    for backend in backends() {
        let case = flap();
        case.edit(
            "solid-fe/solid.toml",
            "[analysis]",
            "[preload]\n[[pressure]]\non = 'left'\nvalue = 600\n[analysis]",
        );
        case.edit(
            "precice-config.xml",
            "from=\"Solid\" to=\"Fluid\"",
            "from=\"Solid\" to=\"Fluid\" initialize=\"true\"",
        );
        case.edit(TOML, "velocity = [10, 0]", "velocity = [0, 0]");
        let case = finished(case, &format!("--end-time 0.05 --backend {backend}"));
        let tip = case.column("solid-fe/output/probes.csv", "ux");
        assert!(
            tip[0] > 0.2 && tip.iter().all(|it| (it / tip[0] - 1.0).abs() < 1e-3),
            "{tip:?}"
        );
        // A flap that jumped there in the first window would meet a force of thousands.
        assert!(
            output(&case, "forces", "fx")
                .iter()
                .all(|it| it.abs() < 1.0)
        );
        assert_eq!(case.summary("fluid-sph")["leaked"], 0);
    }
}

#[test]
fn two_flaps_run_in_three_processes_and_resume() {
    if !has_precice() {
        return;
    }
    let upstream = upstream("precice-configs/multiple-perpendicular-flaps.xml");
    for xml in [None].into_iter().chain(upstream.map(Some)) {
        let case = Case::tutorial("multiple-perpendicular-flaps");
        xml.inspect(|xml| case.copy(xml, "precice-config.xml", |_| true));
        run(&mut case.glissade("run", "--spacing 0.1 --end-time 0.05")).expect(0, &[]);
        run(&mut case.glissade("run", "--resume --end-time 0.1"))
            .expect(0, &["resuming from t = 0.05"]);
        for side in ["Upstream", "Downstream"] {
            let log = format!(
                "solid-{}-fe/precice-Solid-{side}-watchpoint-Flap-Tip.log",
                side.to_lowercase()
            );
            let u = case.column(&log, &format!("Displacement-{side}0"));
            assert!(u.len() == 11 && u[10] > u[5] && u[5] > 0.0, "{u:?}");
        }
    }
}

#[test]
fn what_a_participant_cannot_serve_is_refused_at_once() {
    for backend in backends() {
        for (old, new, cause) in [
            (
                "nearest-neighbor",
                "linear-cell-interpolation",
                "connectivity of volume cells",
            ),
            (
                "\"Force\"",
                "\"Temperature\"",
                "cannot supply `Temperature`",
            ),
            (
                "data:vector name=\"Force\"",
                "data:scalar name=\"Force\"",
                "must be a vector",
            ),
        ] {
            let case = flap();
            case.edit("precice-config.xml", "conservative", "consistent");
            case.edit("precice-config.xml", old, new);
            let outcome = run(&mut case.glissade("run", &format!("--backend {backend}")));
            outcome.expect(2, &["precice-config.xml:", cause, "help:"]);
        }
    }
}

#[test]
fn libprecice_accepts_every_tutorials_configuration() {
    if on_path("precice-config-validate") {
        let tutorials = fs::read_dir(checkout().join("tutorials"))
            .unwrap()
            .flatten();
        let files = tutorials.map(|it| it.path().join("precice-config.xml"));
        for xml in files.filter(|xml| xml.exists()) {
            let scratch = Case::empty();
            let mut validate = std::process::Command::new("precice-config-validate");
            run(validate.arg(xml).current_dir(scratch.dir())).expect(0, &["No major issues"]);
        }
    }
}
