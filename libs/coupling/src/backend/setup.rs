//! What a back end is given to connect with.

use coupling_config::{Adapter, InterfaceMesh};

use crate::agreement::Partners;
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
    /// `None` on all ranks but the root.
    pub partners: Option<&'a Partners>,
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
}
