//! How running participants learn of each other: by `NAME.description` in the restart folder.
//!
//! A file may be left from an earlier run, whose participant is now another solver. So its writer
//! locks it for as long as it runs. A file counts if it is locked, or has appeared since the start.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::SystemTime;

use coupling_config::{Adapter, PreciceConfig};

use super::description::Description;
use super::finding::{Severity, figure};
use super::{meshes, settings};
use crate::check::InterfacePoints;
use crate::error::Error;

/// How the line starts that says what could not be compared with another solver.
pub const NOT_CHECKED: &str = "not checked";

/// One participant's own description, and its view of the others'.
pub(crate) struct Partners {
    config: PreciceConfig,
    own: Description,
    others: Vec<Partner>,
    lock: File,
}

struct Partner {
    name: String,
    path: PathBuf,
    /// The file that an earlier run has left, if any.
    stale: Option<Version>,
    description: OnceLock<Description>,
}

/// Tells a file from the one that replaces it.
#[derive(PartialEq)]
struct Version {
    inode: u64,
    modified: SystemTime,
}

impl Version {
    fn of(file: &File) -> Option<Self> {
        let metadata = file.metadata().ok()?;
        Some(Self {
            inode: metadata.ino(),
            modified: metadata.modified().ok()?,
        })
    }
}

impl Partner {
    fn new(name: &str, path: PathBuf) -> Self {
        let is_locked =
            |file: &File| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock));
        let unlocked = File::open(&path).ok().filter(|file| !is_locked(file));
        Self {
            name: name.to_owned(),
            stale: unlocked.as_ref().and_then(Version::of),
            path,
            description: OnceLock::new(),
        }
    }

    /// `None` if it has not started yet, or is another solver.
    fn description(&self) -> Option<&Description> {
        if self.description.get().is_none() {
            let file = File::open(&self.path)
                .ok()
                .filter(|it| Version::of(it) != self.stale)?;
            let _ = self
                .description
                .set(serde_json::from_reader(BufReader::new(file)).ok()?);
        }
        self.description.get()
    }
}

/// What is found once the participants are connected.
pub(crate) struct Verdict {
    pub warnings: Vec<String>,
    /// A line for each partner that is another solver.
    pub not_checked: Vec<String>,
}

impl Partners {
    /// Writes the participant's `own` description into `folder`.
    pub(crate) fn introduce(
        adapter: &Adapter,
        own: Description,
        folder: &Path,
    ) -> Result<Self, Error> {
        let path = |name: &str| folder.join(format!("{name}.description"));
        let config = adapter.config().clone();
        let others = config
            .participants
            .iter()
            .filter(|it| it.name != adapter.name());
        // They are looked at first, because one that finds a conflict with this one ends at once.
        let others = others
            .map(|it| Partner::new(&it.name, path(&it.name)))
            .collect();
        let path = path(adapter.name());
        let lock = publish(&own, &path).map_err(Error::writing(&path))?;
        Ok(Self {
            config,
            own,
            others,
            lock,
        })
    }

    /// When the description was written, by the clock of the case's file system.
    #[cfg_attr(not(feature = "precice"), expect(dead_code))]
    pub(crate) fn started(&self) -> Option<SystemTime> {
        Some(Version::of(&self.lock)?.modified)
    }

    fn known(&self) -> Vec<&Description> {
        let others = self.others.iter().filter_map(Partner::description);
        others.chain([&self.own]).collect()
    }

    /// Fails if the partners that have started so far cannot run with this participant.
    pub(crate) fn refuse_conflicts(&self) -> Result<(), Error> {
        let mut findings = settings::compare(&self.config, &self.known()).into_iter();
        let conflict = findings.find(|it| it.severity == Severity::Conflict);
        conflict.map_or(Ok(()), |it| Err(it.error.into()))
    }

    /// To be called once connected. `vertices` gives those of another solver's mesh, if it can.
    pub(crate) fn verdict(
        &self,
        vertices: impl Fn(&str) -> Option<Vec<f64>>,
    ) -> Result<Verdict, Error> {
        self.refuse_conflicts()?;
        let is_linked = |name: &str| {
            let mut links = self.config.links.iter();
            links.any(|it| it.joins(name) && it.joins(self.own.name()))
        };
        let strangers = self
            .others
            .iter()
            .filter(|it| it.description().is_none() && is_linked(&it.name));
        let (mut read, mut not_checked) = (Vec::new(), Vec::new());
        for stranger in strangers.filter_map(|it| self.config.participant(&it.name)) {
            let mut unread = Vec::new();
            for mesh in stranger
                .provides
                .iter()
                .filter_map(|it| self.config.mesh(it))
            {
                match vertices(&mesh.name) {
                    Some(points) => read.push(InterfacePoints {
                        mesh: mesh.name.clone(),
                        dimensions: mesh.dimensions,
                        points,
                        ..InterfacePoints::default()
                    }),
                    None => unread.push(mesh.name.as_str()),
                }
            }
            not_checked.push(self.not_checked(&stranger.name, &unread));
        }
        let known = self.known();
        let mut findings = settings::compare(&self.config, &known);
        findings.extend(meshes::compare(&self.config, &known, &read));
        let warnings = findings.iter().map(|it| it.error.to_string()).collect();
        Ok(Verdict {
            warnings,
            not_checked,
        })
    }

    fn not_checked(&self, partner: &str, unread: &[&str]) -> String {
        let mut open = vec!["the same gravity".to_owned()];
        if let Some(terms) = &self.own.coupling
            && let (Some(force), Some(declared)) = (terms.force_data.first(), terms.declaration)
            && self.own.interfaces.iter().any(|it| it.dimensions == 2)
        {
            open.push(format!(
                "`{force}` for a depth of {}",
                figure(declared.depth)
            ));
        }
        open.extend(
            unread
                .iter()
                .map(|mesh| format!("`{mesh}` on the same surface")),
        );
        let received = self.config.received_meshes(self.own.name());
        let help = match received.iter().any(|it| unread.contains(&it.name.as_str())) {
            true => {
                "\n  help: on one rank, a mesh is checked if its <receive-mesh> has api-access=\"true\", or this participant has an <export:vtk>"
            }
            false => "",
        };
        format!(
            "{NOT_CHECKED}: that `{partner}`, which is another solver, has {}{help}",
            open.join(", and ")
        )
    }
}

/// The file is whole and locked before it has its name.
fn publish(description: &Description, path: &Path) -> io::Result<File> {
    let draft = path.with_extension("description~");
    let mut file = File::create(&draft)?;
    // Without locks, only the participant that starts first gets to compare.
    let _ = file.try_lock();
    file.write_all(&serde_json::to_vec(description)?)?;
    fs::rename(draft, path)?;
    Ok(file)
}
