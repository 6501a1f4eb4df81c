//! Short runs whose results are on record, so that no change of the physics goes unnoticed.
//!
//! The record is what the code gave, not what is right. After a change that is meant to alter
//! results, run these tests with `GLISSADE_TEST_UPDATE=1` and review the difference.

use std::collections::BTreeMap;
use std::{env, fs};

use glissade_system_tests::samples::{alone, finished, output};
use glissade_system_tests::{Case, checkout, has_mpi};

/// The cases run in double precision. This leaves room for another processor's rounding.
const TOLERANCE: f64 = 1e-7;

/// A column below this is zero by symmetry, and holds only rounding.
const NIL: f64 = 1e-5;

const COLUMNS: [(&str, &str); 8] = [
    ("history", "particles"),
    ("history", "kinetic_energy"),
    ("history", "mean_density"),
    ("forces", "fx"),
    ("forces", "fy"),
    ("torques", "tz"),
    ("probes", "ux"),
    ("probes", "pressure"),
];

type Record = BTreeMap<String, Vec<f64>>;

fn record_of(case: &Case) -> Record {
    let column = |(file, column)| (format!("{file}.{column}"), output(case, file, column));
    COLUMNS.map(column).into()
}

#[track_caller]
fn assert_repeats(name: &str, options: &str) {
    let path = checkout().join("tests/data/recorded").join(name);
    let toml = fs::read_to_string(path.with_extension("toml")).unwrap();
    let ours = record_of(&finished(alone(&toml), options));
    let path = path.with_extension("json");
    if env::var_os("GLISSADE_TEST_UPDATE").is_some() {
        if options.is_empty() {
            let lines = ours.iter().map(|(name, it)| format!("  {name:?}: {it:?}"));
            let text = format!("{{\n{}\n}}\n", lines.collect::<Vec<_>>().join(",\n"));
            fs::write(path, text).unwrap();
        }
        return;
    }
    let recorded: Record = serde_json::from_slice(&fs::read(path).unwrap()).unwrap();
    for (column, values) in &ours {
        let expected = &recorded[column];
        let scale = expected
            .iter()
            .fold(0.0, |most: f64, it| most.max(it.abs()));
        let agree = |(a, b): (&f64, &f64)| (a - b).abs() <= TOLERANCE * scale.max(NIL);
        assert!(
            values.len() == expected.len() && values.iter().zip(expected).all(agree),
            "{name}, {column}: {values:?} for {expected:?}"
        );
    }
}

#[test]
fn both_schemes_repeat_in_2d() {
    assert_repeats("openings-2d", "");
    assert_repeats("paper-2d", "");
}

#[test]
fn both_schemes_repeat_in_3d() {
    assert_repeats("cavity-3d", "");
    assert_repeats("paper-3d", "");
}

#[test]
fn adami_walls_repeat() {
    assert_repeats("adami-2d", "");
}

#[test]
fn free_surfaces_and_two_fluids_repeat() {
    assert_repeats("surface-2d", "");
    assert_repeats("two-fluids-3d", "");
}

#[test]
fn two_ranks_repeat() {
    if has_mpi() {
        assert_repeats("openings-2d", "--ranks 2");
        assert_repeats("two-fluids-3d", "--ranks 2");
    }
}
