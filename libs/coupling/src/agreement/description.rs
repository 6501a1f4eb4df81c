//! What one participant tells the launcher and its partners about itself.

use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};

use coupling_config::{Adapter, DataKind, Declaration, Role};
use serde::{Deserialize, Serialize};

use crate::check::{self, CheckReport};
use crate::error::Error;

/// A [`CheckReport`], with what else must agree between coupled participants. In JSON it is the
/// report with more keys, so each can be read as the other.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Description {
    #[serde(flatten)]
    report: CheckReport,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) coupling: Option<Terms>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    notes: Vec<String>,
}

/// The terms on which a participant couples.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Terms {
    pub is_fluid: bool,
    pub declaration: Option<Declaration>,
    /// The names of its `Force` data, which alone depends on the depth.
    pub force_data: Vec<String>,
    /// The folder of the configuration, and the `precice-run` of each of its links, as this
    /// participant's machine sees them.
    pub case_folder: PathBuf,
    pub run_folders: Vec<PathBuf>,
}

/// JSON holds only UTF-8.
fn as_text(path: &Path) -> PathBuf {
    path.to_string_lossy().into_owned().into()
}

impl Description {
    /// Of a participant that works in `folder`, and has an `adapter` if it is coupled.
    pub fn new(report: CheckReport, adapter: Option<&Adapter>, folder: &Path) -> Self {
        let terms = |adapter: &Adapter| {
            let config = adapter.config();
            let case = Path::new(".").join(config.source.resolve("."));
            let meshes = adapter.boundaries().iter().flat_map(|it| &it.meshes);
            let data = meshes.flat_map(|mesh| mesh.reads.iter().chain(&mesh.writes));
            let forces = data.filter(|it| it.kind == DataKind::Force);
            let run_folders = config
                .links
                .iter()
                .map(|link| as_text(&link.run_folder(folder)));
            Terms {
                is_fluid: adapter.role() == Role::Fluid,
                declaration: adapter.declaration(),
                force_data: forces.map(|it| it.name.clone()).collect(),
                case_folder: as_text(&case.canonicalize().unwrap_or(case)),
                run_folders: run_folders.collect(),
            }
        };
        Self {
            report,
            coupling: adapter.map(terms),
            notes: Vec::new(),
        }
    }

    /// Adds lines that a check should show, and that are no warnings.
    #[must_use]
    pub fn with_notes(self, notes: Vec<String>) -> Self {
        Self { notes, ..self }
    }

    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Prints it as one line of JSON, which is the output of `--check`.
    pub fn print(&self) -> Result<(), Error> {
        check::print_json(self)
    }

    /// Where it looks for the address of the configuration's link with this `index`.
    pub fn run_folder(&self, index: usize) -> Option<&Path> {
        Some(self.coupling.as_ref()?.run_folders.get(index)?)
    }

    pub(super) fn name(&self) -> &str {
        self.participant.as_deref().unwrap_or_default()
    }

    pub(super) fn is_fluid(&self) -> bool {
        self.coupling.as_ref().is_some_and(|it| it.is_fluid)
    }
}

impl Deref for Description {
    type Target = CheckReport;

    fn deref(&self) -> &CheckReport {
        &self.report
    }
}

impl DerefMut for Description {
    fn deref_mut(&mut self) -> &mut CheckReport {
        &mut self.report
    }
}
