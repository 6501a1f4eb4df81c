//! The libprecice back end.

mod configuration;
mod exports;
mod last_window;
mod log_forwarding;
mod partition;
mod watchdog;

use std::collections::BTreeMap;
use std::env;
use std::mem::ManuallyDrop;

use coupling_config::{LocationType, ReceivedMesh};
use glissade_formats::InputError;
use glissade_ranks::Ranks;
use precice::Participant;

use self::last_window::LastWindow;
use self::log_forwarding::LogForwarding;
use self::partition::LocalVertices;
use crate::backend::rendezvous::Rendezvous;
use crate::backend::setup::{MeshGeometry, Setup};
use crate::connection::{Connection, Step, connection_lost};
use crate::error::Error;

/// Data that is constant over the window is read at this share of the time asked for. Any value
/// between 0 and 1 gives the same sample.
const JUST_BEFORE: f64 = 0.999;

pub(super) struct Library {
    /// Its destructor talks to the partners, which after a fault may block or throw.
    participant: ManuallyDrop<Participant>,
    vertices: BTreeMap<String, LocalVertices>,
    /// Data with `waveform-degree="0"`.
    constant_data: Vec<String>,
    /// The vertices of those of the partners' meshes that can be seen, by name.
    received: BTreeMap<String, Vec<f64>>,
    logs: LogForwarding,
    /// Their names, for messages.
    partners: String,
    /// The window's length, where this participant chooses it.
    own_window: Option<f64>,
    is_serial_first: bool,
    /// The length of the present window.
    window: f64,
    last_window: Option<LastWindow>,
    has_failed: bool,
}

impl Library {
    pub(super) fn connect(setup: &Setup) -> Result<Self, Error> {
        let (adapter, folder) = (setup.adapter, setup.run.folder());
        let xml = adapter.config().source.path();
        let (path, last_window) = configuration::file(setup)?;
        // libprecice writes its logs to the working folder, and finds its partners from there.
        env::set_current_dir(folder).map_err(Error::writing(folder))?;
        let mut old_logs = log_forwarding::set_aside(setup)?;
        let ranks = Ranks::world();
        partition::remove_stale_rank_address(setup);
        ranks.meet();
        let refused = |error: precice::Error| {
            let text = error.what().trim();
            let remedy = match text.contains("compiled with MPI") {
                true => {
                    "install a libprecice that was built with MPI; or use IQN-ILS and sockets, which need none"
                }
                false => "`precice-config-validate` checks a configuration without running it",
            };
            let error = InputError::new(format!("libprecice says: {text}"));
            error.in_file(xml).remedy(remedy)
        };
        let participant = Participant::new(
            adapter.name(),
            &path.to_string_lossy(),
            ranks.rank() as i32,
            ranks.count() as i32,
        );
        if participant.is_ok() {
            ranks.meet();
        }
        old_logs.restore_opened()?;
        let rendezvous = Rendezvous::all(setup);
        let partners: Vec<_> = rendezvous
            .iter()
            .map(|it| format!("`{}`", it.partner))
            .collect();
        let leads =
            |it: &coupling_config::Scheme| it.is_serial() && it.participants[0] == adapter.name();
        let constant = adapter.config().data.iter().filter(|data| data.degree == 0);
        let mut this = Self {
            participant: ManuallyDrop::new(participant.map_err(refused)?),
            vertices: BTreeMap::new(),
            constant_data: constant.map(|data| data.name.clone()).collect(),
            received: BTreeMap::new(),
            logs: LogForwarding::default(),
            partners: partners.join(" or "),
            own_window: adapter.sets_window().then_some(setup.own_step),
            is_serial_first: adapter.schemes().any(leads),
            window: 0.0,
            last_window,
            has_failed: false,
        };
        for geometry in &setup.meshes {
            this.define_mesh(geometry, setup)?;
        }
        if this.participant.requires_initial_data().map_err(refused)? {
            for set in &setup.initial {
                this.write(&set.mesh, &set.data, &set.values)?;
            }
        }
        let mut initialize = || this.participant.initialize();
        let initialized = match ranks.is_root() {
            true => watchdog::guard(rendezvous, &adapter.config().links, initialize)?,
            false => initialize(),
        };
        initialized.map_err(|error| this.explain(error))?;
        ranks.meet();
        if ranks.is_alone() {
            this.received = this.visible_meshes(setup);
        }
        this.logs = old_logs.start_forwarding(setup)?;
        this.next_iteration().map_err(|error| this.explain(error))?;
        Ok(this)
    }

    fn define_mesh(&mut self, geometry: &MeshGeometry, setup: &Setup) -> Result<(), Error> {
        let (name, surface) = (geometry.mesh.name.as_str(), geometry.surface);
        let needs_faces = self.participant.requires_mesh_connectivity_for(name);
        let needs_faces = needs_faces.map_err(|error| self.explain(error))?;
        let mut local =
            LocalVertices::new(geometry.vertices.len() / surface.dimensions, needs_faces);
        let own = &geometry.vertices[local.range(geometry.vertices.len())];
        let given = self
            .participant
            .set_mesh_vertices(name, own, &mut local.ids);
        given.map_err(|error| self.explain(error))?;
        if needs_faces && Ranks::world().is_root() {
            let ids = &local.ids;
            if geometry.mesh.location != LocationType::Nodes || surface.faces.is_empty() {
                let cause =
                    format!("the configuration needs connectivity on `{name}`, which has none");
                let error = setup.adapter.error_on(name, cause);
                return Err(error
                    .remedy("put the mesh on the nodes of whole faces")
                    .into());
            }
            // The crate's calls for many triangles or quadrilaterals at once set edges instead.
            // Quadrilaterals are split here, because libprecice refuses a warped one.
            let api = &mut *self.participant;
            let defined = surface.faces.iter().try_for_each(|face| match face[..] {
                [a, b] => api.set_mesh_edge(name, ids[a], ids[b]),
                _ => (face[1..].windows(2)).try_for_each(|it| {
                    api.set_mesh_triangle(name, ids[face[0]], ids[it[0]], ids[it[1]])
                }),
            });
            defined.map_err(|error| self.explain(error))?;
        }
        self.vertices.insert(name.to_owned(), local);
        Ok(())
    }

    /// On several ranks, each would see only a part of a mesh.
    fn visible_meshes(&self, setup: &Setup) -> BTreeMap<String, Vec<f64>> {
        let (config, folder) = (setup.adapter.config(), setup.run.folder());
        let vertices = |mesh: &ReceivedMesh| {
            let dimensions = config.mesh(&mesh.name)?.dimensions;
            if !mesh.has_api_access {
                let (since, mut files) = (setup.partners?.started()?, mesh.exports.iter());
                return files.find_map(|it| exports::vertices(&folder.join(it), since, dimensions));
            }
            let count = self.participant.get_mesh_vertex_size(&mesh.name).ok()? as usize;
            let (mut ids, mut points) = (vec![0; count], vec![0.0; count * dimensions]);
            let read = (self.participant).get_mesh_vertex_ids_and_coordinates(
                &mesh.name,
                &mut ids,
                &mut points,
            );
            read.ok().map(|()| points)
        };
        let meshes = config.received_meshes(setup.adapter.name()).into_iter();
        meshes
            .filter_map(|mesh| vertices(&mesh).map(|points| (mesh.name, points)))
            .collect()
    }

    fn explain(&self, error: precice::Error) -> Error {
        let text = error.what().trim();
        if text.contains("using sockets) failed") || text.contains("exited with an error") {
            return connection_lost(&self.partners, "it has ended");
        }
        let remedy = match text.contains("Hashes differ") {
            true => {
                "give all participants the same --end-time and --resume; only Glissade's own can \
                     resume, or run past the configuration's end"
            }
            false if text.contains("network interface") => {
                "give `network` an interface that every machine has; `ip address` lists them"
            }
            false => "if the run diverged, use a smaller <time-window-size> or stronger relaxation",
        };
        Error::failed(format!("libprecice says: {text}"), remedy)
    }

    /// libprecice's time over real time.
    fn stretch(&self) -> f64 {
        self.last_window.as_ref().map_or(1.0, LastWindow::stretch)
    }

    /// A time within the window, as libprecice counts it. Rounding cannot take it past the end.
    fn stretched(&self, time: f64) -> Result<f64, Error> {
        if self.stretch() == 1.0 {
            return Ok(time);
        }
        let left = self.participant.get_max_time_step_size();
        let left = left.map_err(|error| self.explain(error))?;
        Ok(left * (time / (left / self.stretch())).min(1.0))
    }

    /// libprecice insists on being asked about checkpoints. The adapters always keep one.
    fn next_iteration(&mut self) -> Result<(), precice::Error> {
        if self.participant.is_coupling_ongoing()? {
            self.participant.requires_writing_checkpoint()?;
            self.window = self.participant.get_max_time_step_size()?;
        }
        Ok(())
    }

    fn step(&mut self, dt: f64) -> Result<Step, precice::Error> {
        self.participant.advance(dt)?;
        let step = if self.participant.requires_reading_checkpoint()? {
            Step::Repeat
        } else if self.participant.is_time_window_complete()? {
            Step::Accepted
        } else {
            self.participant.requires_writing_checkpoint()?;
            return Ok(Step::Inside);
        };
        self.next_iteration().map(|()| step)
    }
}

impl Connection for Library {
    fn window_left(&self) -> Result<f64, Error> {
        let left = self.participant.get_max_time_step_size();
        let left = left.map_err(|error| self.explain(error))? / self.stretch();
        Ok(self.own_window.map_or(left, |own| own.min(left)))
    }

    fn read(
        &mut self,
        mesh: &str,
        data: &str,
        after: f64,
        values: &mut [f64],
    ) -> Result<(), Error> {
        // From t = 64 on, rounding can put the window's end past its last sample by more than
        // libprecice tolerates. Interpolation clamps the time; the search for a sample does not.
        let after = self.stretched(after)?;
        let is_constant = self.constant_data.iter().any(|name| name == data);
        let after = if is_constant {
            after * JUST_BEFORE
        } else {
            after
        };
        let local = &self.vertices[mesh];
        let own = local.range(values.len());
        values.fill(0.0);
        let read = (self.participant).read_data(mesh, data, &local.ids, after, &mut values[own]);
        read.map_err(|error| self.explain(error))?;
        Ranks::world().sum(values);
        Ok(())
    }

    fn write(&mut self, mesh: &str, data: &str, values: &[f64]) -> Result<(), Error> {
        let local = &self.vertices[mesh];
        let own = &values[local.range(values.len())];
        let written = self.participant.write_data(mesh, data, &local.ids, own);
        written.map_err(|error| self.explain(error))
    }

    fn advance(&mut self, dt: f64, is_last: bool) -> Result<Step, Error> {
        let dt = self.stretched(dt)?;
        // Substeps that are multiples of the window's unit in the last place add up to it exactly. Otherwise
        // libprecice, which compares times to 1e-14, loses samples in a long run.
        let ulp = self.window.next_up() - self.window;
        let is_whole = is_last || self.own_window.is_some();
        let dt = if is_whole {
            dt
        } else {
            (dt / ulp).round() * ulp
        };
        let step = self.step(dt);
        self.has_failed = step.is_err();
        let step = step.map_err(|error| self.explain(error))?;
        if step == Step::Accepted {
            self.logs.forward()?;
            self.last_window
                .iter_mut()
                .try_for_each(LastWindow::accept)?;
        }
        Ok(step)
    }

    fn received_vertices(&self, mesh: &str) -> Option<Vec<f64>> {
        self.received.get(mesh).cloned()
    }

    fn partner_awaits_next_window(&self) -> bool {
        self.is_serial_first && self.participant.is_coupling_ongoing().unwrap_or(false)
    }

    fn close(&mut self) {
        if !self.has_failed {
            let _ = self.participant.finalize();
        }
    }
}
