//! Other configurations and other solvers.

use std::fs;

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
