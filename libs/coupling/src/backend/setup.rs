//! What a back end is given to connect with.

use coupling_config::{Adapter, InterfaceMesh};

use super::rendezvous::{DEFAULT_TIMEOUT, Rendezvous};
use crate::interface::DataSet;
use crate::restart::CouplingState;
use crate::run::Run;
use crate::surface::Surface;

/// A mesh that this participant provides.
pub(crate) struct MeshGeometry<'a> {
    pub mesh: &'a InterfaceMesh,
    pub vertices: Vec<f64>,
    #[cfg_attr(not(feature = "precice"), expect(dead_code))]
    pub surface: &'a Surface,
}

impl<'a> MeshGeometry<'a> {
    pub(crate) fn new(mesh: &'a InterfaceMesh, surface: &'a Surface) -> Self {
        Self {
            mesh,
            vertices: surface.vertices(mesh.location),
            surface,
        }
    }
}

/// All that a back end needs to connect.
pub(crate) struct Setup<'a> {
    pub adapter: &'a Adapter,
    pub run: &'a Run,
    pub saved: &'a CouplingState,
    pub meshes: Vec<MeshGeometry<'a>>,
    /// The data to send first, where the configuration asks for initial data.
    pub initial: Vec<&'a DataSet>,
    /// The window's length, where the configuration leaves it to this participant.
    #[cfg_attr(not(feature = "precice"), expect(dead_code))]
    pub own_step: f64,
}

impl Setup<'_> {
    pub(super) fn is_resumed(&self) -> bool {
        self.saved.clock.windows > 0
    }

    /// One for each link that this participant has.
    pub(super) fn rendezvous(&self) -> Vec<Rendezvous> {
        let timeout = self
            .run
            .options()
            .connect_timeout
            .unwrap_or(DEFAULT_TIMEOUT);
        let (name, folder) = (self.adapter.name(), self.run.folder());
        let links = self.adapter.config().links.iter();
        links
            .filter_map(|link| Rendezvous::new(link, name, folder, timeout))
            .collect()
    }
}
