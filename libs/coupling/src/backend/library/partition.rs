//! Each rank's part of a coupling mesh, and how the ranks find each other in libprecice.

use std::ops::Range;

use glissade_ranks::Ranks;
use precice::VertexID;

use crate::backend::setup::Setup;

/// The vertices of one mesh that this rank gives to libprecice.
pub(super) struct LocalVertices {
    pub ids: Vec<VertexID>,
    /// The index of the first of them in the whole mesh, and the number of vertices there.
    first: usize,
    total: usize,
}

impl LocalVertices {
    /// A face cannot span ranks, so a mesh whose faces are needed stays whole, on the root.
    pub(super) fn new(total: usize, needs_faces: bool) -> Self {
        let ranks = Ranks::world();
        let own = match needs_faces {
            true if ranks.is_root() => 0..total,
            true => 0..0,
            false => ranks.share_of(total),
        };
        Self {
            ids: vec![0; own.len()],
            first: own.start,
            total,
        }
    }

    /// Its part of `len` values that belong to the whole mesh.
    pub(super) fn range(&self, len: usize) -> Range<usize> {
        let width = len / self.total;
        width * self.first..width * (self.first + self.ids.len())
    }
}

/// Without MPI of its own, libprecice joins the ranks through an address file, and refuses to start
/// if a killed run has left one.
pub(super) fn remove_stale_rank_address(setup: &Setup) {
    let (name, ranks) = (setup.adapter.name(), Ranks::world());
    if ranks.is_alone() || !ranks.is_root() {
        return;
    }
    let attribute = |tag: &'_ coupling_config::Tag, key: &str| {
        let found = tag.attributes.iter().find(|(name, _)| name == key);
        found.map(|(_, value)| value.clone())
    };
    let tags = setup.adapter.config().root.children.iter();
    let own = tags
        .filter(|tag| tag.name == "participant" && attribute(tag, "name").as_deref() == Some(name));
    let mut settings = own
        .flat_map(|tag| &tag.children)
        .filter(|tag| tag.name.starts_with("intra-comm:"));
    let link = coupling_config::Link {
        connector: format!("{name}Primary"),
        acceptor: format!("{name}Secondary"),
        exchange_directory: settings
            .find_map(|tag| attribute(tag, "exchange-directory"))
            .unwrap_or_default()
            .into(),
    };
    let _ = std::fs::remove_dir_all(link.address_folder(setup.run.folder()));
}
