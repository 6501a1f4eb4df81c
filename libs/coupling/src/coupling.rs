//! The participant interface of a coupled run.

use std::path::Path;

use coupling_config::{Adapter, Role};
use glissade_formats::InputError;
use glissade_ranks::Ranks;
use serde::Serialize;

use crate::agreement::{Description, Partners};
use crate::backend::{self, MeshGeometry, Setup};
use crate::check::CheckReport;
use crate::clock::TOLERANCE;
use crate::connection::{Connection, Step, Unconnected};
use crate::error::Error;
use crate::interface::{self, Interface, ReadTime};
use crate::options::{Backend, Options};
use crate::restart::{CouplingState, Parts};
use crate::run::{Run, Summary};
use crate::supervision::{say, short};
use crate::surface::Surface;
use crate::zero_residual::{Outlook, ZeroResidualGuard};
use crate::{exit, interrupt, logs};

/// A participant's side of a coupled run.
///
/// Surfaces are numbered as [`Adapter::boundaries`] are. Nodal values have the layout of
/// [`Surface::nodes`]. Forces are those of the fluid on the solid; in 2D, per unit depth. A time
/// `after` counts from [`time`](Self::time), up to [`window_left`](Self::window_left).
pub struct Coupling {
    run: Run,
    adapter: Adapter,
    backend: Backend,
    /// `None` on all ranks but the root.
    partners: Option<Partners>,
    interfaces: Vec<Interface>,
    connection: Box<dyn Connection>,
    guard: Option<ZeroResidualGuard>,
    saved: CouplingState,
    /// From the window's start to the participant's time, and from there to the window's end.
    elapsed: f64,
    left: f64,
    iteration: u64,
}

impl CheckReport {
    /// The coupling's part of a report. It makes the same checks as [`Coupling::new`].
    pub fn coupled(
        options: &Options,
        adapter: &Adapter,
        surfaces: &[Surface],
    ) -> Result<Self, Error> {
        let backend = backend::select(&options.run, adapter)?;
        interface::check(adapter, surfaces)?;
        Ok(Self {
            config: Some(adapter.config().source.path().to_owned()),
            end_time: options.run.end_time.or(adapter.end_time()),
            warnings: adapter.warnings(),
            ..Self::of(adapter, backend, surfaces)
        })
    }
}

impl Coupling {
    /// Prepares a run in the participant's `folder`, as [`Run::new`] does, without waiting for the
    /// partners yet.
    pub fn new(
        options: &Options,
        folder: &Path,
        adapter: &Adapter,
        surfaces: Vec<Surface>,
    ) -> Result<Self, Error> {
        let backend = backend::select(&options.run, adapter)?;
        interface::check(adapter, &surfaces)?;
        let (mut run, saved) = Run::coupled(options, folder, adapter, backend)?;
        adapter.warnings().into_iter().for_each(|it| run.warn(it));
        let introduce = || {
            let report = CheckReport::of(adapter, backend, &surfaces);
            let own = Description::new(report, Some(adapter), run.folder());
            Partners::introduce(adapter, own, run.restart_folder())
        };
        let partners = Ranks::world().is_root().then(introduce).transpose()?;
        let pairs = adapter.boundaries().iter().zip(surfaces);
        let interfaces = pairs.map(|(boundary, it)| Interface::new(adapter, boundary, it));
        let mut interfaces: Vec<_> = interfaces.collect();
        if let Some(saved) = &saved {
            let mut pairs = interfaces.iter_mut().zip(&saved.interfaces);
            if !pairs.all(|(it, old)| it.restore(old)) || interfaces.len() != saved.interfaces.len()
            {
                let cause = "the coupling meshes or their data differ from the restart point's";
                let remedy = "undo the change to the case, or start afresh without --resume";
                return Err(InputError::new(cause).remedy(remedy).into());
            }
        }
        Ok(Self {
            run,
            adapter: adapter.clone(),
            backend,
            partners,
            interfaces,
            connection: Box::new(Unconnected),
            guard: None,
            saved: saved.unwrap_or_default(),
            elapsed: 0.0,
            left: 0.0,
            iteration: 1,
        })
    }

    /// The output folder, the state to resume from, and warnings.
    pub fn run(&mut self) -> &mut Run {
        &mut self.run
    }

    /// Waits for the partners. What has been written by now is the initial data, where the
    /// configuration asks for any. `own_step` is the window's length where the configuration leaves
    /// that to this participant. With libprecice, the participant's folder becomes the working one.
    ///
    /// It refuses partners that cannot give a right result, and warns of other [disagreements](crate::agreement).
    pub fn connect(&mut self, own_step: f64) -> Result<(), Error> {
        if !self.run.is_ongoing() {
            return Ok(());
        }
        if self.saved.clock.windows == 0 {
            self.interfaces
                .iter_mut()
                .try_for_each(Interface::fill_written_data)?;
        }
        let mut meshes = Vec::new();
        for (boundary, it) in self.adapter.boundaries().iter().zip(&self.interfaces) {
            let geometry = |mesh| MeshGeometry::new(mesh, &it.surface);
            meshes.extend(boundary.meshes.iter().map(geometry));
        }
        let setup = Setup {
            adapter: &self.adapter,
            run: &self.run,
            partners: self.partners.as_ref(),
            saved: &self.saved,
            meshes,
            initial: self.interfaces.iter().flat_map(|it| &it.writes).collect(),
            own_step,
        };
        setup.partners.map_or(Ok(()), Partners::refuse_conflicts)?;
        self.connection = interrupt::interruptible(|| backend::connect(self.backend, &setup))?;
        self.compare_with_partners()?;
        self.run.note_connection();
        if self.backend == Backend::Precice {
            let is_resumed = self.saved.clock.windows > 0;
            self.guard = ZeroResidualGuard::new(&self.adapter, &self.interfaces, is_resumed);
        }
        for interface in &mut self.interfaces {
            interface.next_window(&mut *self.connection, 0.0)?;
        }
        self.left = self.connection.window_left()?;
        Ok(())
    }

    fn compare_with_partners(&mut self) -> Result<(), Error> {
        if let Some(partners) = &self.partners {
            let verdict = partners.verdict(|mesh| self.connection.received_vertices(mesh))?;
            verdict
                .warnings
                .into_iter()
                .for_each(|it| self.run.warn(it));
            verdict.not_checked.into_iter().for_each(say);
        }
        Ok(())
    }

    /// False at the end time, and after a request to stop.
    pub fn is_ongoing(&self) -> bool {
        self.run.is_ongoing() && self.left > 0.0
    }

    /// The participant's simulated time. It continues across a restart.
    pub fn time(&self) -> f64 {
        self.saved.clock.time() + self.elapsed
    }

    /// The time from [`time`](Self::time) to the end of the window.
    pub fn window_left(&self) -> f64 {
        self.left
    }

    /// Which iteration of the window this is, from 1.
    pub fn iteration(&self) -> u64 {
        self.iteration
    }

    fn read_time(&self, after: f64) -> ReadTime {
        let is_end = after >= self.left * (1.0 - TOLERANCE);
        let after = if is_end { self.left } else { after.max(0.0) };
        ReadTime {
            elapsed: self.elapsed,
            after,
            left: self.left - after,
        }
    }

    /// The fluid's view of the total displacement, from whichever kind of motion is exchanged.
    /// Just after [`Step::Accepted`], `after = 0` gives the solid's final value.
    pub fn read_displacement(
        &mut self,
        surface: usize,
        after: f64,
        displacement: &mut [f64],
    ) -> Result<(), Error> {
        let at = self.read_time(after);
        let interface = &mut self.interfaces[surface];
        interface.read_displacement(&mut *self.connection, at)?;
        displacement.copy_from_slice(&interface.displacement);
        Ok(())
    }

    /// Reads `Velocity` data. False, with `velocity` untouched, if the configuration has none.
    pub fn read_velocity(
        &mut self,
        surface: usize,
        after: f64,
        velocity: &mut [f64],
    ) -> Result<bool, Error> {
        let after = self.read_time(after).after;
        let values = self.interfaces[surface].read_velocity(&mut *self.connection, after)?;
        Ok(values
            .map(|values| velocity.copy_from_slice(values))
            .is_some())
    }

    /// The solid's view of the nodal forces. Stresses act on the surface as it was last written.
    pub fn read_forces(
        &mut self,
        surface: usize,
        after: f64,
        forces: &mut [f64],
    ) -> Result<(), Error> {
        let after = self.read_time(after).after;
        let interface = &mut self.interfaces[surface];
        interface.read_forces(&mut *self.connection, after)?;
        forces.copy_from_slice(&interface.forces);
        Ok(())
    }

    /// The solid's total displacement at the end of the coming [`advance`](Self::advance).
    pub fn write_displacement(&mut self, surface: usize, displacement: &[f64]) {
        self.interfaces[surface]
            .displacement
            .copy_from_slice(displacement);
    }

    /// The solid's velocity at the end of the coming [`advance`](Self::advance).
    pub fn write_velocity(&mut self, surface: usize, velocity: &[f64]) {
        self.interfaces[surface].velocity.copy_from_slice(velocity);
    }

    /// The fluid's nodal forces for the coming [`advance`](Self::advance).
    pub fn write_forces(&mut self, surface: usize, forces: &[f64]) {
        self.interfaces[surface].forces.copy_from_slice(forces);
    }

    /// Steps by `dt`. A step that ends within rounding of the window's end ends the window.
    pub fn advance(&mut self, dt: f64) -> Result<Step, Error> {
        let at = self.read_time(dt);
        for interface in &mut self.interfaces {
            if self.adapter.role() == Role::Fluid && interface.writes_per_area() {
                interface.read_displacement(&mut *self.connection, at)?;
            }
            interface.fill_written_data()?;
        }
        let step = self.exchange(at.after)?;
        self.elapsed += at.after;
        match step {
            Step::Inside => {}
            Step::Repeat => (self.elapsed, self.iteration) = (0.0, self.iteration + 1),
            Step::Accepted => self.next_window()?,
        }
        self.left = self.connection.window_left()?;
        if step == Step::Repeat && self.iteration == 2 {
            self.guard_acceleration()?;
        }
        Ok(step)
    }

    fn guard_acceleration(&mut self) -> Result<(), Error> {
        let Some(guard) = &self.guard else {
            return Ok(());
        };
        if !guard.is_met(&mut self.interfaces, &mut *self.connection)? {
            return Ok(());
        }
        match guard.outlook(&self.adapter, self.time()) {
            Outlook::Doubtful(warning) => self.run.warn(warning.to_string()),
            Outlook::Fatal(error) => {
                // The partner can come to the same conclusion only once it has the next data.
                if self.connection.partner_awaits_next_window() {
                    let _ = self.exchange(self.left);
                }
                return Err(error.into());
            }
        }
        self.guard = None;
        Ok(())
    }

    fn exchange(&mut self, dt: f64) -> Result<Step, Error> {
        for set in self.interfaces.iter().flat_map(|it| &it.writes) {
            (self.connection).write(&set.mesh, &set.data, &set.values)?;
        }
        self.connection.advance(dt, dt == self.left)
    }

    fn next_window(&mut self) -> Result<(), Error> {
        // Substeps add up to the configured size only to rounding.
        let is_length = |size: &f64| (size - self.elapsed).abs() < TOLERANCE * size;
        let length = self.adapter.window_size().filter(is_length);
        let length = length.unwrap_or(self.elapsed);
        for interface in &mut self.interfaces {
            interface.next_window(&mut *self.connection, length)?;
        }
        if let Some(guard) = &mut self.guard {
            guard.next_window(&self.interfaces);
        }
        self.saved.clock.tick(length);
        self.saved.iterations += self.iteration;
        // Equal limits ask for a fixed number of iterations.
        let is_limit = |scheme: &coupling_config::Scheme| {
            scheme.max_iterations == Some(self.iteration)
                && scheme.min_iterations < self.iteration
                && !scheme.measures.is_empty()
        };
        if self.adapter.schemes().any(is_limit) {
            self.saved.unconverged_windows += 1;
            if self.saved.unconverged_windows == 1 && self.adapter.role() == Role::Fluid {
                let (time, limit) = (short(self.saved.clock.time()), self.iteration);
                self.run.warn(format!(
                    "the window that ends at t = {time} is the first to reach the limit of {limit} \
                     iterations; use a smaller <time-window-size>, or an acceleration"
                ));
            }
        }
        (self.elapsed, self.iteration) = (0.0, 1);
        Ok(())
    }

    fn mean_iterations(&self) -> f64 {
        self.saved.iterations as f64 / self.saved.clock.windows.max(1) as f64
    }

    /// Call once after each [`Step::Accepted`], when the window's output is written. `state` is
    /// called only if a restart point is due; it must flush the output files.
    pub fn accept<S: Serialize>(
        &mut self,
        state: impl FnOnce() -> Result<S, Error>,
    ) -> Result<(), Error> {
        self.accept_in_parts(|_| state())
    }

    /// As [`accept`](Self::accept), for a state that is large or spread over ranks. Of what `state`
    /// returns, the root's is kept.
    pub fn accept_in_parts<S: Serialize>(
        &mut self,
        state: impl FnOnce(&mut Parts) -> Result<S, Error>,
    ) -> Result<(), Error> {
        let is_last = self.left == 0.0;
        if !self
            .run
            .record_step(self.time(), is_last, Some(self.mean_iterations()))
        {
            return Ok(());
        }
        let saved = CouplingState {
            relaxation: self.connection.relaxation(),
            interfaces: self.interfaces.iter().map(Interface::save).collect(),
            logs: logs::lengths(self.run.folder(), self.adapter.participant()),
            ..self.saved.clone()
        };
        self.run.save(Some(saved), state)
    }

    /// Ends the coupling. The summary belongs in the participant's `summary.json`.
    pub fn finish(mut self) -> Summary {
        let summary = self.summarise();
        self.disconnect();
        summary
    }

    /// As [`finish`](Self::finish), for a participant on several ranks. `write` is the last thing
    /// that they can do together, since the process may end here.
    pub fn finish_after(
        mut self,
        write: impl FnOnce(Summary) -> Result<(), Error>,
    ) -> Result<(), Error> {
        write(self.summarise())?;
        Ranks::world().meet();
        self.disconnect();
        Ok(())
    }

    fn disconnect(&mut self) {
        if self.connection.partner_awaits_next_window() {
            // The partner then stops too, so this exchange is expected to fail.
            let _ = self.exchange(self.left);
            // Other ranks may wait within libprecice for one that has seen it fail.
            if !Ranks::world().is_alone() {
                Ranks::world().abort(exit::was_stopped().into());
            }
        }
        self.connection.close();
    }

    fn summarise(&mut self) -> Summary {
        let (windows, unconverged) = (self.saved.clock.windows, self.saved.unconverged_windows);
        if unconverged > 0 && self.adapter.role() == Role::Fluid {
            let count = format!("{unconverged} of {windows} windows");
            self.run
                .warn(format!("{count} did not converge before <max-iterations>"));
        }
        Summary {
            backend: Some(self.backend),
            windows: Some(windows),
            mean_iterations: Some(self.mean_iterations()),
            unconverged_windows: Some(unconverged),
            ..self.run.finish()
        }
    }
}
