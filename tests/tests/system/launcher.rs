//! `glissade run` on good and bad input.

use glissade_system_tests::samples::{DAM_BREAK, alone};
use glissade_system_tests::{Case, backends, has_precice, run};

use crate::{TIP, deviation, flap};

#[test]
fn a_run_names_its_back_end_first_and_ends_with_the_published_values() {
    for backend in backends() {
        let case = flap();
        let inputs = [
            "precice-config.xml",
            "fluid-sph/fluid.toml",
            "solid-fe/solid.toml",
        ];
        let before = inputs.map(|name| case.read(name));
        let options = format!("--backend {backend} --end-time 1.4 --spacing 0.125");
        let outcome = run(&mut case.glissade("run", &options));
        outcome.expect(
            0,
            &[
                "finished at t = 1.4",
                "0.199 m",
                "run too short",
                "Source: ",
            ],
        );
        let first = outcome.text.lines().next().unwrap();
        assert!(first.contains(&format!("back end {backend}")), "{first}");

        let peak = case
            .column(TIP, "Displacement0")
            .into_iter()
            .fold(0.0, f64::max);
        let row = outcome
            .text
            .lines()
            .find(|line| line.contains("first peak"))
            .unwrap();
        let printed: f64 = row.split_whitespace().nth(4).unwrap().parse().unwrap();
        assert!((printed - peak).abs() < 1e-4, "{row}");
        for folder in ["fluid-sph", "solid-fe"] {
            let summary = case.summary(folder);
            assert_eq!(summary["backend"], *backend);
            assert!(summary["mean_iterations"].as_f64().unwrap() >= 2.0);
        }
        assert!(case.summary("fluid-sph")["particles"].as_u64().unwrap() < 2000);
        assert_eq!(inputs.map(|name| case.read(name)), before);
    }
}

#[test]
fn fsi2_is_the_same_on_both_back_ends() {
    if has_precice() {
        let [embedded, precice] = ["embedded", "precice"].map(|backend| {
            let case = Case::tutorial("turek-hron-fsi2");
            let options = format!("--backend {backend} --end-time 0.51 --spacing 0.04");
            run(&mut case.glissade("run", &options)).expect(0, &[]);
            for folder in ["fluid-sph", "solid-fe"] {
                assert_eq!(case.summary(folder)["backend"], backend);
            }
            [
                case.column(TIP, "Displacement0"),
                case.column(TIP, "Displacement1"),
            ]
            .concat()
        });
        assert!(deviation(&embedded, &precice) < 0.01);
    }
}

#[test]
fn bad_input_is_refused_before_anything_runs() {
    let (fluid, solid, xml) = (
        "fluid-sph/fluid.toml",
        "solid-fe/solid.toml",
        "precice-config.xml",
    );
    for (file, old, new, phrase) in [
        (
            fluid,
            "sound_speed",
            "sound_sped",
            "did you mean `sound_speed`?",
        ),
        (
            solid,
            "poisson_ratio",
            "poison_ratio",
            "did you mean `poisson_ratio`?",
        ),
        (
            solid,
            "../precice-config.xml",
            "../precice-conf.xml",
            "does not exist",
        ),
        (
            solid,
            "\"Solid-Mesh\"",
            "\"Solid-Mush\"",
            "did you mean `Solid-Mesh`?",
        ),
        (fluid, "[\"flap\"]", "[\"flop\"]", "did you mean `flap`?"),
        (xml, "value=\"0.01\"", "value=\"0,01\"", "decimal comma"),
        (xml, "dimensions=\"2\"", "dimensions=\"3\"", "3 dimensions"),
    ] {
        let case = flap();
        case.edit(file, old, new);
        let line = case
            .read(file)
            .lines()
            .position(|line| line.contains(new))
            .unwrap()
            + 1;
        let before = ["", "fluid-sph", "solid-fe"].map(|folder| case.list(folder));
        let name = file.rsplit('/').next().unwrap();
        run(&mut case.glissade("run", ""))
            .expect(2, &[&format!("{name}:{line}:"), phrase, "help:"]);
        assert_eq!(
            ["", "fluid-sph", "solid-fe"].map(|folder| case.list(folder)),
            before
        );
    }
}

#[test]
fn bad_options_are_refused() {
    let case = flap();
    for (options, phrase) in [
        ("--ranks 0", "--ranks"),
        ("--end-time -1", "above zero"),
        ("--spacing 0,1", "decimal comma"),
        ("--solid solid-nutil", "did you mean `solid-nutils`?"),
        ("--solid solid-nutils --backend embedded", "libprecice"),
        (
            "--solid solid-fe --solid solid-fe",
            "the participant `Solid` too",
        ),
        ("--resume", "no earlier run"),
    ] {
        run(&mut case.glissade("run", options)).expect(2, &[phrase]);
    }
    run(&mut Case::empty().glissade("run", "")).expect(2, &["holds no participant"]);
    for solid in ["solid-fe", "solid-nutils"] {
        std::fs::remove_dir_all(case.path(solid)).unwrap();
    }
    run(&mut case.glissade("run", "")).expect(2, &["runs the participant `Solid`"]);
}

#[test]
fn a_fresh_run_moves_earlier_results_aside() {
    let case = flap();
    run(&mut case.glissade("run", "--end-time 0.05")).expect(0, &[]);
    let (forces, tip) = (case.read("fluid-sph/output/forces.csv"), case.read(TIP));
    run(&mut case.glissade("run", "--end-time 0.02")).expect(0, &["moved to", "output-1"]);
    assert_eq!(case.read("fluid-sph/output-1/forces.csv"), forces);
    assert_eq!(case.read(&TIP.replace('/', "/output-1/")), tip);
    assert_eq!(
        case.list("solid-fe/output-1/restart"),
        ["Solid-0000000005.restart"]
    );
    assert_eq!(case.column(TIP, "Time"), [0.0, 0.01, 0.02]);
}

#[test]
fn a_case_may_have_one_participant() {
    for (name, options, folder) in [
        (
            "taylor-green",
            "--spacing 0.05 --end-time 0.05",
            "fluid-sph",
        ),
        (
            "turek-hron-csm3",
            "--spacing 0.05 --end-time 0.05",
            "solid-fe",
        ),
    ] {
        let case = Case::tutorial(name);
        run(&mut case.glissade("run", options)).expect(0, &["no back end", "finished at t = 0.05"]);
        assert!(case.summary(folder)["steps"].as_u64().unwrap() > 0);
    }
}

#[test]
fn a_strict_run_fails_unless_it_meets_each_published_value() {
    let case = alone(DAM_BREAK);
    let strict = || run(&mut case.glissade("run", "--end-time 0.02 --strict"));
    strict().expect(0, &["--strict has nothing to judge"]);
    let quantity = |name: &str, keys: &str| {
        format!(
            "[[quantity]]\nname = '{name}'\nfile = 'fluid-sph/output/history.csv'\n\
             column = 'particles'\nstatistic = 'mean'\nsource = 'a count'\n{keys}\n"
        )
    };
    let sound = quantity("met", "published = 801\ntolerance = 0.01")
        + &quantity("shown only", "published = 1");
    case.write("reference.toml", &sound);
    assert!(!strict().expect(0, &["within"]).text.contains("--strict"));
    for (keys, verdict) in [
        (
            "published = 900\ntolerance = 0.1",
            "odd: -11.1 %, outside 10 %",
        ),
        (
            "published = 802\nabsolute_tolerance = 1",
            "odd: -2, outside 1",
        ),
        (
            "published = 800\ntolerance = 0.1\nfrom = 1",
            "odd: run too short",
        ),
    ] {
        case.write("reference.toml", sound.clone() + &quantity("odd", keys));
        strict().expect(1, &["misses 1 of 2 published values", verdict]);
    }
    run(&mut case.glissade("run", "--end-time 0.02")).expect(0, &["run too short"]);
}
