//! A case in a temporary folder.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use glissade_formats::csv::Table;
use tempfile::TempDir;

use crate::command;

/// The root of the repository.
pub fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// The folder is removed when this is dropped. Its name has a space and an accent, as users' do.
pub struct Case(TempDir);

impl Case {
    pub fn empty() -> Self {
        Self(
            tempfile::Builder::new()
                .prefix("glissade é ")
                .tempdir()
                .unwrap(),
        )
    }

    /// A copy of a tutorial, without any results that lie in it.
    pub fn tutorial(name: &str) -> Self {
        let case = Self::empty();
        case.copy(&checkout().join("tutorials").join(name), "", |name| {
            let results = [
                "output",
                "restart",
                "precice-run",
                "precice-profiling",
                ".venv",
                ".build",
            ];
            !(name.ends_with(".log") || results.iter().any(|it| name.starts_with(it)))
        });
        case
    }

    /// A tutorial without its zones, so that `--spacing` holds everywhere.
    pub fn unrefined(name: &str) -> Self {
        let (case, file) = (Self::tutorial(name), "fluid-sph/fluid.toml");
        let text = case.read(file);
        let tables = text.split("\n\n").filter(|it| !it.contains("[[zone]]"));
        case.write(file, tables.collect::<Vec<_>>().join("\n\n"));
        case
    }

    /// Copies into the case a file, or what passes `filter` in a folder.
    pub fn copy(&self, from: &Path, to: &str, filter: fn(&str) -> bool) {
        if !from.is_dir() {
            let permissions = fs::metadata(from).unwrap().permissions();
            self.write(to, fs::read(from).unwrap());
            if !permissions.readonly() {
                fs::set_permissions(self.path(to), permissions).unwrap();
            }
            return;
        }
        for entry in fs::read_dir(from).unwrap().flatten() {
            let name = entry.file_name().into_string().unwrap();
            if filter(&name) {
                let to = Path::new(to).join(name);
                self.copy(&entry.path(), to.to_str().unwrap(), filter);
            }
        }
    }

    pub fn dir(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.dir().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        match fs::read_to_string(self.path(name)) {
            Ok(text) => text,
            Err(error) => panic!("{name}: {error}"),
        }
    }

    /// Replaces text that must be there.
    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        let text = self.read(name);
        assert!(text.contains(old), "{name} has no `{old}`");
        self.write(name, text.replace(old, new));
    }

    /// The sorted names in a folder; none if it is absent.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder))
            .into_iter()
            .flatten()
            .flatten();
        let mut names: Vec<_> = entries
            .map(|it| it.file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// `glissade SUBCOMMAND DIR`, with options that are separated by spaces.
    pub fn glissade(&self, subcommand: &str, options: &str) -> Command {
        let mut glissade = command("glissade");
        glissade
            .arg(subcommand)
            .arg(self.dir())
            .args(options.split_whitespace());
        glissade
    }

    /// An executable started by hand in one of the case's folders.
    pub fn participant(&self, executable: &str, folder: &str, options: &str) -> Command {
        let mut participant = command(executable);
        participant
            .current_dir(self.path(folder))
            .args(options.split_whitespace());
        participant
    }

    /// A column of a CSV file, or of one of preCICE's logs.
    #[track_caller]
    pub fn column(&self, file: &str, column: &str) -> Vec<f64> {
        if file.ends_with(".csv") {
            return Table::read(self.path(file))
                .unwrap()
                .numbers(column)
                .unwrap();
        }
        let text = self.read(file);
        let mut rows = text.lines().map(str::split_whitespace);
        let index = rows
            .next()
            .unwrap()
            .position(|name| name == column)
            .unwrap();
        rows.map(|mut row| row.nth(index).unwrap().parse().unwrap())
            .collect()
    }

    /// The `summary.json` of a participant's folder.
    #[track_caller]
    pub fn summary(&self, folder: &str) -> serde_json::Value {
        serde_json::from_str(&self.read(&format!("{folder}/output/summary.json"))).unwrap()
    }
}
