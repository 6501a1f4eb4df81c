//! One coupled surface: between a participant's nodal values and the data that is exchanged.

use std::collections::BTreeMap;

use coupling_config::{Adapter, Boundary, DataKind, LocationType, Role};
use glissade_formats::InputError;

use crate::connection::Connection;
use crate::error::Error;
use crate::restart::InterfaceState;
use crate::surface::{Load, Surface};

/// Refuses surfaces that cannot carry the adapter's data.
pub(crate) fn check(adapter: &Adapter, surfaces: &[Surface]) -> Result<(), InputError> {
    assert_eq!(surfaces.len(), adapter.boundaries().len());
    for (boundary, surface) in adapter.boundaries().iter().zip(surfaces) {
        adapter.require_dimensions(surface.dimensions)?;
        for mesh in &boundary.meshes {
            let needs_faces = mesh.location == LocationType::FaceCenters
                || (mesh.reads.iter().chain(&mesh.writes))
                    .any(|data| matches!(data.kind, DataKind::Stress | DataKind::Pressure));
            let lacks = match (surface.nodes.is_empty(), surface.faces.is_empty()) {
                (true, _) => "has no nodes",
                (_, true) if needs_faces => "has no faces, which its data needs",
                _ => continue,
            };
            return Err(adapter
                .error_on(&mesh.name, format!("`{}` {lacks}", mesh.name))
                .remedy("its `location_names` must name the wet surface"));
        }
    }
    Ok(())
}

/// One data set on one mesh.
pub(crate) struct DataSet {
    pub mesh: String,
    pub data: String,
    kind: DataKind,
    location: LocationType,
    pub values: Vec<f64>,
}

/// A time within the window at which data is read. The three parts add up to the window's length.
#[derive(Clone, Copy, Default)]
pub(crate) struct ReadTime {
    /// From the window's start to the participant's time.
    pub elapsed: f64,
    /// From there to the time of reading.
    pub after: f64,
    /// From there to the window's end.
    pub left: f64,
}

pub(crate) struct Interface {
    pub surface: Surface,
    role: Role,
    depth: f64,
    reads: Vec<DataSet>,
    pub writes: Vec<DataSet>,
    /// At the start of the window.
    start: InterfaceState,
    /// The participant's latest nodal values.
    pub displacement: Vec<f64>,
    pub velocity: Vec<f64>,
    pub forces: Vec<f64>,
}

impl Interface {
    pub(crate) fn new(adapter: &Adapter, boundary: &Boundary, surface: Surface) -> Self {
        let (mut reads, mut writes) = (Vec::new(), Vec::new());
        for mesh in &boundary.meshes {
            let data_set = |data: &coupling_config::Data| {
                let width = if data.kind.is_vector() {
                    surface.dimensions
                } else {
                    1
                };
                DataSet {
                    mesh: mesh.name.clone(),
                    data: data.name.clone(),
                    kind: data.kind,
                    location: mesh.location,
                    values: vec![0.0; width * surface.vertex_count(mesh.location)],
                }
            };
            reads.extend(mesh.reads.iter().map(data_set));
            writes.extend(mesh.writes.iter().map(data_set));
        }
        let zeros = vec![0.0; surface.nodes.len()];
        Self {
            surface,
            role: adapter.role(),
            depth: adapter.depth(),
            reads,
            writes,
            start: InterfaceState {
                displacement: zeros.clone(),
                velocity: zeros.clone(),
                written: BTreeMap::new(),
            },
            displacement: zeros.clone(),
            velocity: zeros.clone(),
            forces: zeros,
        }
    }

    pub(crate) fn save(&self) -> InterfaceState {
        let written = self.writes.iter().map(|c| (c.key(), c.values.clone()));
        InterfaceState {
            written: written.collect(),
            ..self.start.clone()
        }
    }

    /// False if `saved` belongs to another surface or to other data.
    pub(crate) fn restore(&mut self, saved: &InterfaceState) -> bool {
        for set in &mut self.writes {
            match saved.written.get(&set.key()) {
                Some(values) if values.len() == set.values.len() => {
                    set.values.clone_from(values);
                }
                _ => return false,
            }
        }
        self.start = saved.clone();
        self.displacement.clone_from(&saved.displacement);
        saved.displacement.len() == self.surface.nodes.len()
    }

    /// Reads the first data set of a `kind`, and gives its index in `reads`. `None` if there is none.
    fn read_kind(
        &mut self,
        connection: &mut dyn Connection,
        kind: DataKind,
        after: f64,
    ) -> Result<Option<usize>, Error> {
        let found = self.reads.iter().position(|set| set.kind == kind);
        if let Some(i) = found {
            self.reads[i].read(connection, after, &self.surface)?;
        }
        Ok(found)
    }

    /// Updates [`Self::displacement`] from whichever kind of motion is read.
    pub(crate) fn read_displacement(
        &mut self,
        connection: &mut dyn Connection,
        at: ReadTime,
    ) -> Result<(), Error> {
        let since_start = at.elapsed + at.after;
        self.displacement.copy_from_slice(&self.start.displacement);
        if since_start == 0.0 {
            return Ok(());
        }
        if let Some(i) = self.read_kind(connection, DataKind::Displacement, at.after)? {
            self.displacement.copy_from_slice(&self.reads[i].values);
        } else if let Some(i) =
            self.read_kind(connection, DataKind::DisplacementDelta, at.after + at.left)?
        {
            // preCICE would interpolate from the previous window's increment, not from zero.
            let fraction = since_start / (since_start + at.left);
            add_scaled(&mut self.displacement, fraction, &self.reads[i].values);
        } else if let Some(i) = self.read_kind(connection, DataKind::Velocity, at.after)? {
            add_scaled(
                &mut self.displacement,
                since_start / 2.0,
                &self.start.velocity,
            );
            add_scaled(
                &mut self.displacement,
                since_start / 2.0,
                &self.reads[i].values,
            );
        }
        Ok(())
    }

    pub(crate) fn read_velocity(
        &mut self,
        connection: &mut dyn Connection,
        after: f64,
    ) -> Result<Option<&[f64]>, Error> {
        let found = self.read_kind(connection, DataKind::Velocity, after)?;
        Ok(found.map(|i| self.reads[i].values.as_slice()))
    }

    /// Updates [`Self::forces`] with the sum of all loads that are read.
    pub(crate) fn read_forces(
        &mut self,
        connection: &mut dyn Connection,
        after: f64,
    ) -> Result<(), Error> {
        self.forces.fill(0.0);
        for set in &mut self.reads {
            set.read(connection, after, &self.surface)?;
            let load = set.load(self.depth, &self.displacement);
            (self.surface).add_forces_from_load(load, &set.values, &mut self.forces);
        }
        Ok(())
    }

    /// At a window's start: whether any data that is read differs at its end.
    pub(crate) fn read_data_changes(
        &mut self,
        connection: &mut dyn Connection,
    ) -> Result<bool, Error> {
        let length = connection.window_left()?;
        for set in &mut self.reads {
            set.read(connection, 0.0, &self.surface)?;
            let at_start = set.values.clone();
            set.read(connection, length, &self.surface)?;
            if set.values != at_start {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the written data depends on where the wall is.
    pub(crate) fn writes_per_area(&self) -> bool {
        let is_per_area = |c: &DataSet| matches!(c.kind, DataKind::Stress | DataKind::Pressure);
        self.writes.iter().any(is_per_area)
    }

    /// Fills the written data sets from the participant's nodal values.
    pub(crate) fn fill_written_data(&mut self) -> Result<(), Error> {
        for set in &mut self.writes {
            match set.kind {
                DataKind::Displacement => set.values.copy_from_slice(&self.displacement),
                DataKind::DisplacementDelta => {
                    set.values.copy_from_slice(&self.displacement);
                    add_scaled(&mut set.values, -1.0, &self.start.displacement);
                }
                DataKind::Velocity => set.values.copy_from_slice(&self.velocity),
                DataKind::Force | DataKind::Stress | DataKind::Pressure => {
                    let load = set.load(self.depth, &self.displacement);
                    (self.surface).load_from_forces(load, &self.forces, &mut set.values);
                }
            }
            set.check_finite("computed", &self.surface)?;
        }
        Ok(())
    }

    /// Moves on to the next window after one of `length`, which is zero at the start of a run. The
    /// fluid takes over the solid's final values, which differ a little from the last that it read.
    pub(crate) fn next_window(
        &mut self,
        connection: &mut dyn Connection,
        length: f64,
    ) -> Result<(), Error> {
        if self.role == Role::Fluid {
            let velocity = self.read_kind(connection, DataKind::Velocity, 0.0)?;
            self.displacement.copy_from_slice(&self.start.displacement);
            if let Some(i) = self.read_kind(connection, DataKind::Displacement, 0.0)? {
                self.displacement.copy_from_slice(&self.reads[i].values);
            } else if let Some(i) = self.read_kind(connection, DataKind::DisplacementDelta, 0.0)? {
                let weight = if length > 0.0 { 1.0 } else { 0.0 };
                add_scaled(&mut self.displacement, weight, &self.reads[i].values);
            } else if let Some(i) = velocity {
                add_scaled(&mut self.displacement, length / 2.0, &self.start.velocity);
                add_scaled(&mut self.displacement, length / 2.0, &self.reads[i].values);
            }
            if let Some(i) = velocity {
                self.start.velocity.copy_from_slice(&self.reads[i].values);
            }
        } else if length == 0.0 {
            return Ok(());
        }
        self.start.displacement.copy_from_slice(&self.displacement);
        Ok(())
    }
}

fn add_scaled(sum: &mut [f64], weight: f64, values: &[f64]) {
    let pairs = sum.iter_mut().zip(values);
    pairs.for_each(|(sum, value)| *sum += weight * value);
}

impl DataSet {
    fn key(&self) -> String {
        format!("{}/{}", self.mesh, self.data)
    }

    fn load<'a>(&self, depth: f64, displacement: &'a [f64]) -> Load<'a> {
        Load {
            kind: self.kind,
            location: self.location,
            depth,
            displacement,
        }
    }

    fn read(
        &mut self,
        connection: &mut dyn Connection,
        after: f64,
        on: &Surface,
    ) -> Result<(), Error> {
        connection.read(&self.mesh, &self.data, after, &mut self.values)?;
        self.check_finite("received", on)
    }

    fn check_finite(&self, origin: &str, surface: &Surface) -> Result<(), Error> {
        let Some(i) = self.values.iter().position(|value| !value.is_finite()) else {
            return Ok(());
        };
        let d = surface.dimensions;
        let vertex = if self.kind.is_vector() { i / d } else { i };
        let place = &surface.vertices(self.location)[vertex * d..][..d];
        let (data, mesh, value) = (&self.data, &self.mesh, self.values[i]);
        Err(Error::failed(
            format!("the run diverged: the {origin} `{data}` is {value} at {place:?} on `{mesh}`"),
            "use a smaller <time-window-size>, or an implicit scheme with stronger relaxation",
        ))
    }
}
