//! Where one run's tables, logs and summaries are.

use std::fs;
use std::path::{Path, PathBuf};

use glissade_coupling::Role;
use glissade_formats::{InputError, SETTINGS_LIMIT, Source};
use serde_json::Value;

use crate::case::{Case, Member, Selection};

/// One run of a case.
pub(super) struct Results {
    /// What legends call it.
    pub name: String,
    pub parts: Vec<Part>,
}

/// What one participant has left.
pub(super) struct Part {
    pub role: Role,
    pub label: String,
    /// Absent for another solver, whose files we do not know.
    pub output: Option<PathBuf>,
    /// The folder with preCICE's logs.
    pub logs: PathBuf,
    /// Absent until the participant has ended in order.
    pub summary: Option<Value>,
}

/// The files in a folder whose names have this start and end, sorted, each with the middle of its name.
pub(super) fn files(folder: &Path, start: &str, end: &str) -> Vec<(String, PathBuf)> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let named = entries.filter_map(|entry| {
        let name = entry.file_name().into_string().ok()?;
        let middle = name.strip_prefix(start)?.strip_suffix(end)?;
        Some((middle.to_owned(), entry.path()))
    });
    let mut named: Vec<_> = named.collect();
    named.sort();
    named
}

impl Part {
    fn read(member: &Member, output: PathBuf, logs: PathBuf, faults: &mut Vec<InputError>) -> Self {
        let output = member.is_own.then_some(output);
        let path = output.as_ref().map(|folder| folder.join("summary.json"));
        let parse =
            |file: Source| serde_json::from_str(file.text()).map_err(|error| file.error(error));
        let summary = path.filter(|path| path.exists()).and_then(|path| {
            let summary = Source::read(path, SETTINGS_LIMIT).and_then(parse);
            summary.map_err(|fault| faults.push(fault)).ok()
        });
        Self {
            role: member.role,
            label: member.label(),
            output,
            logs,
            summary,
        }
    }
}

impl Results {
    /// The latest run of a case.
    pub(super) fn of(case: &Case, name: String, faults: &mut Vec<InputError>) -> Self {
        let parts = case.members.iter().map(|member| {
            let folder = member.folder.clone();
            Part::read(member, folder.join("output"), folder, faults)
        });
        let parts = parts.collect();
        Self { name, parts }
    }

    /// The run that `--compare` names: one that `case` has set aside, or another case's.
    pub(super) fn named(
        path: &Path,
        case: &Case,
        faults: &mut Vec<InputError>,
    ) -> Result<Self, InputError> {
        let name = path.components().as_path().display().to_string();
        let folders = case.members.iter().map(|member| &member.folder);
        let earlier = folders.flat_map(|folder| files(folder, "output-", ""));
        let mut earlier: Vec<_> = earlier.map(|it| format!("output-{}", it.0)).collect();
        earlier.sort();
        earlier.dedup();

        let results = if earlier.contains(&name) {
            let parts = case.members.iter().map(|member| {
                let aside = member.folder.join(&name);
                Part::read(member, aside.clone(), aside, faults)
            });
            let parts = parts.collect();
            Self { name, parts }
        } else if path.is_dir() {
            let selection = Selection {
                dir: path.to_owned(),
                ..Selection::default()
            };
            Self::of(&Case::find_results(&selection)?, name, faults)
        } else {
            let error = InputError::new(format!("there is no run `{name}` to compare with"));
            return Err(error
                .remedy("give another case's folder, or an earlier run of this case")
                .suggest(&name, earlier));
        };
        if results.is_empty() {
            let error = InputError::new("there are no results to compare with").in_file(path);
            return Err(error.remedy("run that case first, with `glissade run`"));
        }
        Ok(results)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.parts.iter().all(|part| {
            part.summary.is_none()
                && files(&part.logs, "precice-", ".log").is_empty()
                && part.tables().is_empty()
        })
    }

    pub(super) fn summaries(&self) -> impl Iterator<Item = &Value> {
        self.parts.iter().filter_map(|part| part.summary.as_ref())
    }

    /// The largest value of a key in any participant's summary.
    pub(super) fn number(&self, key: &str) -> Option<f64> {
        let values = self.summaries().filter_map(|it| it[key].as_f64());
        values.reduce(f64::max)
    }

    /// Why the run is not whole, if it is not.
    pub(super) fn shortfall(&self) -> Option<&'static str> {
        let is_open = |part: &Part| part.output.is_some() && part.summary.is_none();
        if self.parts.iter().any(is_open) {
            Some("The run has not finished: it is still going, or it failed.")
        } else {
            let is_stopped = self.summaries().any(|it| it["stopped"] == true);
            is_stopped.then_some("The run was stopped before its end.")
        }
    }
}

impl Part {
    /// The CSV files, each with its name less the ending.
    pub(super) fn tables(&self) -> Vec<(String, PathBuf)> {
        let folders = self.output.iter();
        folders.flat_map(|it| files(it, "", ".csv")).collect()
    }
}
