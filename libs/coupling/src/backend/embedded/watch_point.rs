//! WatchPointLog-points: all the data at a mesh's nearest vertex, after every window.

use coupling_config::WatchPoint;

use super::fields::{Fields, Meshes};
use crate::backend::setup::Setup;
use crate::error::Error;
use crate::logs::{self, Log};
use crate::nearest::nearest;

pub(super) struct WatchPointLog {
    mesh: String,
    vertex: usize,
    position: Vec<f64>,
    log: Log,
}

impl WatchPointLog {
    pub(super) fn new(
        setup: &Setup,
        point: &WatchPoint,
        meshes: &Meshes,
        fields: &Fields,
    ) -> Result<Self, Error> {
        let (d, vertices) = (point.coordinate.len(), &meshes[&point.mesh]);
        let vertex = nearest(d, vertices, &point.coordinate)[0];
        let name = logs::file_name(setup.adapter.name(), &format!("watchpoint-{}", point.name));
        let mut log = Log::open(setup.run.folder(), &name, &setup.saved.logs)?;
        let data = fields.all.iter().filter(|field| field.mesh == point.mesh);
        let data = data.map(|field| (field.data.as_str(), field.width));
        let columns = [("Time", 1), ("Coordinate", d)].into_iter().chain(data);
        let header = columns.map(|(name, width)| match width {
            1 => format!("  {name}"),
            _ => (0..width).map(|k| format!("  {name}{k}")).collect(),
        });
        log.head(&header.collect::<String>())?;
        Ok(Self {
            mesh: point.mesh.clone(),
            vertex,
            position: vertices[vertex * d..][..d].to_vec(),
            log,
        })
    }

    pub(super) fn record(&mut self, time: f64, fields: &Fields) -> Result<(), Error> {
        let data = fields.all.iter().filter(|field| field.mesh == self.mesh);
        let data = data.flat_map(|field| &field.end[self.vertex * field.width..][..field.width]);
        let values = [&time].into_iter().chain(&self.position).chain(data);
        self.log.row(values.map(|&value| logs::real(value)))
    }
}
