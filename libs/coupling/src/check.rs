//! What a participant prints for `--check`.

use coupling_config::Adapter;
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::options::Backend;
use crate::supervision;
use crate::surface::Surface;

/// A participant's findings and estimates for valid input. Invalid input is an [`Error`] instead.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct CheckReport {
    /// The name in the preCICE configuration; `None` for an uncoupled participant.
    pub participant: Option<String>,
    /// The preCICE configuration that it reads.
    pub config: Option<std::path::PathBuf>,
    pub backend: Option<Backend>,
    pub end_time: Option<f64>,
    pub warnings: Vec<String>,
    pub particles: Option<u64>,
    /// The solid's degrees of freedom.
    pub unknowns: Option<u64>,
    pub memory_bytes: Option<u64>,
    /// The wall-clock time of this participant's own work.
    pub seconds: Option<f64>,
    pub interfaces: Vec<InterfacePoints>,
}

/// The undeformed vertices of one coupling mesh.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct InterfacePoints {
    pub mesh: String,
    pub dimensions: usize,
    /// `dimensions` coordinates for each vertex.
    pub points: Vec<f64>,
    /// The longest edge of a face: how far a point of the surface can be from a vertex.
    pub longest_edge: f64,
    /// The surface that the mesh lies on.
    pub surface: Surface,
}

impl CheckReport {
    /// The part of a report that partners compare.
    pub(crate) fn of(adapter: &Adapter, backend: Backend, surfaces: &[Surface]) -> Self {
        let mut interfaces = Vec::new();
        for (boundary, surface) in adapter.boundaries().iter().zip(surfaces) {
            interfaces.extend(boundary.meshes.iter().map(|mesh| InterfacePoints {
                mesh: mesh.name.clone(),
                dimensions: adapter.dimensions(),
                points: surface.vertices(mesh.location),
                longest_edge: surface.longest_edge(),
                surface: surface.clone(),
            }));
        }
        Self {
            participant: Some(adapter.name().to_owned()),
            backend: Some(backend),
            interfaces,
            ..Self::default()
        }
    }

    /// Prints the report as one line of JSON.
    pub fn print(&self) -> Result<(), Error> {
        print_json(self)
    }
}

pub(crate) fn print_json(report: &impl Serialize) -> Result<(), Error> {
    let json = serde_json::to_string(report);
    supervision::say(json.map_err(|error| Error::failed(error, "use a path that is UTF-8"))?);
    Ok(())
}
