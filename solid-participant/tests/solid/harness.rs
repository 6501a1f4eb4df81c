//! A folder to run the solid in, and its results.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub(crate) type Displacements = BTreeMap<u64, [f64; 3]>;

pub(crate) struct Folder(tempfile::TempDir);

impl Folder {
    pub(crate) fn with(name: &str, content: impl AsRef<[u8]>) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write(name, content);
        folder
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub(crate) fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command
            .current_dir(self.0.path())
            .env("GLISSADE_THREADS", "1")
            .env("OMP_NUM_THREADS", "1");
        command
    }

    pub(crate) fn solid(&self) -> Command {
        self.command(env!("CARGO_BIN_EXE_solid-participant"))
    }

    /// Runs the solid, and expects an exit status and some words in what it prints.
    #[track_caller]
    pub(crate) fn expect(&self, arguments: &[&str], status: i32, words: &[&str]) -> String {
        let output = self.solid().args(arguments).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert_eq!(
            output.status.code(),
            Some(status),
            "expected {words:?}:\n{text}"
        );
        for word in words {
            assert!(text.contains(word), "no `{word}` in:\n{text}");
        }
        text
    }

    #[track_caller]
    pub(crate) fn solved(settings: &str) -> Self {
        let folder = Self::with("solid.toml", settings);
        folder.expect(&[], 0, &[]);
        folder
    }

    #[track_caller]
    pub(crate) fn solved_deck(deck: impl AsRef<[u8]>) -> Self {
        let folder = Self::with("deck.inp", deck);
        folder.expect(&["deck.inp", "--uncoupled"], 0, &[]);
        folder
    }

    /// A column of numbers from a table in `output`.
    pub(crate) fn column(&self, table: &str, name: &str) -> Vec<f64> {
        let text = self.read(&format!("output/{table}.csv"));
        let index = text
            .lines()
            .next()
            .unwrap()
            .split(',')
            .position(|title| title == name)
            .unwrap();
        text.lines()
            .skip(1)
            .map(|row| row.split(',').nth(index).unwrap().parse().unwrap())
            .collect()
    }

    pub(crate) fn last(&self, table: &str, name: &str) -> f64 {
        *self.column(table, name).last().unwrap()
    }

    pub(crate) fn summary(&self, key: &str) -> f64 {
        let summary: serde_json::Value =
            serde_json::from_str(&self.read("output/summary.json")).unwrap();
        summary[key].as_f64().unwrap()
    }

    pub(crate) fn displacements(&self) -> Displacements {
        let [nodes, x, y, z] =
            ["node", "ux", "uy", "uz"].map(|name| self.column("displacements", name));
        (0..nodes.len())
            .map(|i| (nodes[i] as u64, [x[i], y[i], z[i]]))
            .collect()
    }
}

/// Whether a program can be started. If not, says that the test is skipped.
pub(crate) fn is_installed(program: &str, argument: &str) -> bool {
    let found = Command::new(program)
        .arg(argument)
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .is_ok();
    if !found {
        let may_skip = std::env::var_os("GLISSADE_TEST_NO_SKIPS").is_none();
        assert!(may_skip, "{program} is not installed");
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        // Unlike `eprintln!`, this is not captured by the test harness.
        let _ = writeln!(
            std::io::stderr(),
            "SKIPPED {test}: {program} is not installed"
        );
    }
    found
}

#[track_caller]
pub(crate) fn assert_close(found: f64, expected: f64, share: f64) {
    assert!(
        (found - expected).abs() < share * expected.abs(),
        "{found} is not within {share} of {expected}"
    );
}
