//! The ways in which a configuration lets a participant see its partners' meshes.

use std::path::PathBuf;

use crate::config::PreciceConfig;
use crate::xml::Tag;

/// A `<receive-mesh>`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ReceivedMesh {
    pub name: String,
    /// Whether libprecice hands out its vertices.
    pub has_api_access: bool,
    /// The files to which libprecice exports it at the start of a run on one rank, from the
    /// participant's folder.
    pub exports: Vec<PathBuf>,
}

impl PreciceConfig {
    /// The meshes that `participant` receives.
    pub fn received_meshes(&self, participant: &str) -> Vec<ReceivedMesh> {
        let mut all = self.root.all("participant");
        let Some(own) = all.find(|tag| tag.get("name") == Some(participant)) else {
            return Vec::new();
        };
        let received = |tag: &Tag| {
            let name = tag.get("name").unwrap_or_default();
            let file = |export: &Tag| {
                let folder = PathBuf::from(export.get("directory").unwrap_or_default());
                folder.join(format!("{name}-{participant}.init.{}", export.variant()))
            };
            ReceivedMesh {
                name: name.to_owned(),
                has_api_access: tag.flag("api-access") || tag.flag("direct-access"),
                exports: own.all("export:").map(file).collect(),
            }
        };
        own.all("receive-mesh").map(received).collect()
    }
}
