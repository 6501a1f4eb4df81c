//! The life of one participant's run: its folders, restart points, progress and end.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use coupling_config::{Adapter, Role};
use glissade_formats::InputError;
use glissade_formats::toml::{Record, TomlFile};
use glissade_ranks::Ranks;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::clock::has_reached;
use crate::error::Error;
use crate::options::{Backend, Options, RunOptions};
use crate::progress::ProgressMeter;
use crate::restart::{
    self, CouplingState, FolderLock, Header, Parts, Request, RestartFolder, RestartPoint, Schedule,
};
use crate::supervision::{self, Event, complain, say, short};
use crate::{exit, interrupt, values};

/// The default wall-clock seconds between restart points, and so the most work that a crash loses.
const RESTART_INTERVAL: f64 = 60.0;

/// That interval grows so that writing them takes no more than this share of a large run's time.
const RESTART_SHARE: f64 = 0.02;

/// The shared part of a participant's `summary.json`: flatten it into the participant's own.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Summary {
    /// Including the runs that this one continues.
    pub wall_seconds: f64,
    /// The simulated time that was reached.
    pub time: f64,
    /// Whether the run was stopped before its end.
    pub stopped: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub backend: Option<Backend>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub windows: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mean_iterations: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unconverged_windows: Option<u64>,
    /// The constants and series of the input.
    #[serde(flatten)]
    pub values: Record,
    pub warnings: Vec<String>,
}

/// One participant's run. A coupled participant has it inside its [`crate::Coupling`].
pub struct Run {
    options: RunOptions,
    folder: PathBuf,
    output: PathBuf,
    end_time: f64,
    store: RestartFolder,
    /// `None` without partners, and on all ranks but the root.
    schedule: Option<Schedule>,
    /// The state of the run at its last accepted step.
    header: Header,
    resumed: Option<RestartPoint>,
    resumed_parts: Vec<PathBuf>,
    stopped: bool,
    started: Instant,
    meter: ProgressMeter,
    last_restart: Instant,
    restart_interval: f64,
    _lock: Option<FolderLock>,
}

impl Run {
    /// Starts an uncoupled run in the participant's `folder`, once its input is known to be valid.
    ///
    /// Prints the run's first line. Finds the restart point for `--resume`, or else moves earlier
    /// results aside. `end_time` is the input's own, which `--end-time` replaces.
    pub fn new(options: &Options, folder: &Path, role: Role, end_time: f64) -> Result<Self, Error> {
        let name = role.name().to_owned();
        values::require_constants(&options.run.set, &values::names(options))?;
        announce(format_args!("{name}: uncoupled, no back end"));
        let store = RestartFolder::new(&folder.join("output"), &name, vec![name.clone()])?;
        Self::start(options, folder, role, store, end_time)
    }

    pub(crate) fn coupled(
        options: &Options,
        folder: &Path,
        adapter: &Adapter,
        backend: Backend,
    ) -> Result<(Self, Option<CouplingState>), Error> {
        let (name, config) = (adapter.name(), adapter.config());
        announce(format_args!("{name}: coupling back end {backend}"));
        let everyone = config.participants.iter().map(|it| it.name.clone());
        let store = RestartFolder::new(&config.source.resolve("."), name, everyone.collect())?;
        let end_time = adapter.end_time().unwrap_or(f64::INFINITY);
        let mut run = Self::start(options, folder, adapter.role(), store, end_time)?;
        if Ranks::world().is_root() {
            run.schedule = Some(Schedule::new(&run.store)?);
        }
        if !supervision::is_supervised()
            && let Err(error) = values::require_constants(&options.run.set, &values::names(options))
        {
            say(format_args!(
                "{}; a partner's input may have it",
                error.cause()
            ));
        }
        let saved = run.header.coupling.take();
        Ok((run, saved))
    }

    fn start(
        options: &Options,
        folder: &Path,
        role: Role,
        store: RestartFolder,
        end_time: f64,
    ) -> Result<Self, Error> {
        interrupt::listen();
        let (input, options) = (options.input.get(), options.run.clone());
        let folder = restart::absolute(folder)?;
        let (ranks, mut lock, mut resumed) = (Ranks::world(), None, None);
        if ranks.is_root() {
            lock = Some(FolderLock::take(&folder)?);
            resumed = prepare_folders(&options, role, &folder, &store)?;
        }
        // The root tells the other ranks which step it resumes from; -1 stands for none.
        let mut step = [resumed.as_ref().map_or(-1.0, |it| it.header.step as f64)];
        ranks.broadcast(&mut step);
        if !ranks.is_root() && step[0] >= 0.0 {
            resumed = Some(store.point(step[0] as u64)?);
        }
        let output = folder.join("output");
        let mut header = resumed
            .as_ref()
            .map(|it| it.header.clone())
            .unwrap_or_default();
        let resumed_parts = resumed
            .iter()
            .flat_map(|it| header.parts.own_paths(&it.path));
        let resumed_parts = resumed_parts.collect();
        (header.spacing, header.end_time) = (options.spacing, options.end_time);
        exit::set_time(header.time);
        let used = input.map(TomlFile::record).unwrap_or_default();
        let mut warnings = values::changes(&header.values, &used);
        (header.set, header.values) = (options.set.clone(), used);
        let mut run = Self {
            end_time: options.end_time.unwrap_or(end_time),
            restart_interval: options.restart_interval.unwrap_or(RESTART_INTERVAL),
            options,
            folder,
            output,
            store,
            schedule: None,
            header,
            resumed,
            resumed_parts,
            stopped: false,
            started: Instant::now(),
            meter: ProgressMeter::default(),
            last_restart: Instant::now(),
            _lock: lock,
        };
        warnings.extend(input.iter().flat_map(|it| it.ended_series(run.end_time)));
        warnings.into_iter().for_each(|it| run.warn(it));
        if !run.is_ongoing() && role == Role::Fluid {
            say("the run has reached its end already; a later --end-time extends it");
        }
        Ok(run)
    }

    /// The participant's `output` folder. It exists, and the path is absolute.
    pub fn output(&self) -> &Path {
        &self.output
    }

    /// The state that was saved at [`time`](Self::time), once; `None` in a fresh run. Output from
    /// later times must be dropped.
    ///
    /// States are stored with their field names, so a later version may add `#[serde(default)]`
    /// fields, but must not rename any.
    pub fn resumed<S: DeserializeOwned>(&mut self) -> Result<Option<S>, Error> {
        Ok(self.resumed.take().map(|point| point.state()).transpose()?)
    }

    /// This rank's share of the [`Parts`] that were saved with that state, once. The ranks may be more
    /// or fewer than those that wrote them.
    pub fn resumed_parts<P: DeserializeOwned>(&mut self) -> impl Iterator<Item = Result<P, Error>> {
        let paths = std::mem::take(&mut self.resumed_parts).into_iter();
        paths.map(|path| Ok(Parts::read(&path)?))
    }

    /// The time of the last accepted step or window.
    pub fn time(&self) -> f64 {
        self.header.time
    }

    /// When the run ends. Infinite if the preCICE configuration does not say.
    pub fn end_time(&self) -> f64 {
        self.end_time
    }

    /// False at the end time, and after a request to stop.
    pub fn is_ongoing(&self) -> bool {
        !self.stopped && !has_reached(self.header.time, self.end_time)
    }

    /// Prints a warning, and keeps it for the summary. The same text is kept only once.
    pub fn warn(&mut self, warning: impl Into<String>) {
        let warning = warning.into();
        if !self.header.warnings.contains(&warning) {
            complain(format_args!("warning: {warning}"));
            self.header.warnings.push(warning);
        }
    }

    /// In an uncoupled run, call after each step and its output, with the `time` reached. `state` is
    /// called only if a restart point is due; it must flush the output files.
    pub fn accept<S: Serialize>(
        &mut self,
        time: f64,
        state: impl FnOnce() -> Result<S, Error>,
    ) -> Result<(), Error> {
        self.accept_in_parts(time, |_| state())
    }

    /// As [`accept`](Self::accept), for a state that is large or spread over ranks. Of what `state`
    /// returns, the root's is kept.
    pub fn accept_in_parts<S: Serialize>(
        &mut self,
        time: f64,
        state: impl FnOnce(&mut Parts) -> Result<S, Error>,
    ) -> Result<(), Error> {
        match self.record_step(time, false, None) {
            true => self.save(None, state),
            false => Ok(()),
        }
    }

    /// Ends the run.
    pub fn finish(&self) -> Summary {
        let (time, stopped) = (self.header.time, self.stopped);
        if stopped {
            exit::mark_stopped();
        }
        if !supervision::send(&Event::Finished { time, stopped }) {
            match stopped {
                true => say(format_args!(
                    "stopped at t = {}; continue with --resume",
                    short(time)
                )),
                false => say(format_args!("finished at t = {}", short(time))),
            }
        }
        Summary {
            wall_seconds: self.wall_seconds(),
            time,
            stopped,
            values: self.header.values.clone(),
            warnings: self.header.warnings.clone(),
            ..Summary::default()
        }
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    pub(crate) fn restart_folder(&self) -> &Path {
        self.store.folder()
    }

    pub(crate) fn options(&self) -> &RunOptions {
        &self.options
    }

    fn wall_seconds(&self) -> f64 {
        self.header.wall_seconds + self.started.elapsed().as_secs_f64()
    }

    /// Call once the partners are connected.
    pub(crate) fn note_connection(&mut self) {
        if let Some(schedule) = &mut self.schedule {
            self.header.tokens = schedule.find_partners();
        }
        supervision::send(&Event::Connected);
    }

    /// Records an accepted step. True if a restart point is due.
    pub(crate) fn record_step(
        &mut self,
        time: f64,
        is_last: bool,
        iterations: Option<f64>,
    ) -> bool {
        self.header.step += 1;
        self.header.time = time;
        exit::set_time(time);
        self.meter.record(time, self.end_time, iterations);
        let is_time = self.last_restart.elapsed().as_secs_f64() >= self.restart_interval;
        let wish = Request::of_any_rank(match interrupt::stop_is_requested() {
            true => Some(Request::Stop),
            false => (is_time && Ranks::world().is_root()).then_some(Request::Save),
        });
        let due = Request::of_root(match &mut self.schedule {
            Some(schedule) => schedule.agree(self.header.step, wish),
            None => wish,
        });
        let is_last = is_last || has_reached(time, self.end_time);
        self.stopped = due == Some(Request::Stop) && !is_last;
        due.is_some() || is_last
    }

    pub(crate) fn save<S: Serialize>(
        &mut self,
        coupling: Option<CouplingState>,
        state: impl FnOnce(&mut Parts) -> Result<S, Error>,
    ) -> Result<(), Error> {
        let begun = Instant::now();
        let mut parts = Parts::new(self.store.own_path(self.header.step));
        let state = state(&mut parts)?;
        let header = Header {
            parts: parts.listing(),
            wall_seconds: self.wall_seconds(),
            coupling,
            ..self.header.clone()
        };
        if Ranks::world().is_root() {
            self.store.write(&header, &state)?;
        }
        if self.options.restart_interval.is_none() {
            let affordable = begun.elapsed().as_secs_f64() / RESTART_SHARE;
            self.restart_interval = affordable.max(RESTART_INTERVAL);
        }
        self.last_restart = Instant::now();
        Ok(())
    }
}

/// Finds the restart point to resume from, or moves earlier results aside.
fn prepare_folders(
    options: &RunOptions,
    role: Role,
    folder: &Path,
    store: &RestartFolder,
) -> Result<Option<RestartPoint>, Error> {
    let resumed = options
        .resume
        .then(|| store.newest())
        .transpose()?
        .flatten();
    if let Some(point) = &resumed {
        if role == Role::Fluid && point.header.spacing != options.spacing {
            return Err(other_spacing(point).into());
        }
        values::require_same_set(point, &options.set)?;
        say(format_args!(
            "resuming from t = {}",
            short(point.header.time)
        ));
    } else if let Some(aside) = restart::move_aside(folder, store)? {
        say(format_args!("earlier results moved to {}", aside.display()));
    }
    store.discard_after(resumed.as_ref().map_or(0, |point| point.header.step));
    for needed in [&folder.join("output"), store.folder()] {
        fs::create_dir_all(needed).map_err(Error::writing(needed))?;
    }
    Ok(resumed)
}

/// The launcher prints a first line of its own.
fn announce(line: std::fmt::Arguments) {
    if !supervision::is_supervised() {
        say(line);
    }
}

fn other_spacing(point: &RestartPoint) -> InputError {
    let remedy = match point.header.spacing {
        Some(spacing) => format!("resume with --spacing {spacing}"),
        None => "resume without --spacing".to_owned(),
    };
    InputError::new("the restart point has another particle spacing")
        .in_file(&point.path)
        .remedy(remedy + ", or start afresh without --resume")
}
