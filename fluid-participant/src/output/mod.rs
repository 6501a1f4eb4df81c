//! Writes results when they are due.

mod contacts;
mod frames;
mod summary;
mod tables;
mod wall_frames;
mod wall_means;
mod wall_warnings;
mod warnings;

use glissade_coupling::{Error, Run};
use glissade_formats::output::OutputError;
use glissade_geometry::Vector;
use serde::{Deserialize, Serialize};

use crate::physics::boundaries::Passage;
use crate::physics::{Readings, Real, Simulation};
use crate::plan::Plan;
use contacts::ContactImpulses;
use frames::Frames;
use tables::Tables;
use wall_frames::Drawing;
use wall_means::WallMeans;
use warnings::{Extremes, Warnings};

/// What a restart file keeps of the output.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Ledger<const D: usize> {
    last_row: f64,
    last_frame: f64,
    /// Each wall's impulse and angular impulse since the last row.
    impulses: Vec<(Vector<D>, Vector<3>)>,
    /// Each sensor's readings since the last row.
    #[serde(default)]
    readings: Vec<Readings>,
    /// What has passed each opening since the last row.
    #[serde(default)]
    passages: Vec<Passage>,
    #[serde(default)]
    wall_means: WallMeans<D>,
    #[serde(default)]
    contacts: ContactImpulses<D>,
    max_mach: f64,
    max_density_error: f64,
    leaked: u64,
}

pub(crate) struct Recorder<const D: usize> {
    plan: Plan<D>,
    ledger: Ledger<D>,
    drawing: Drawing<D>,
    frames: Frames,
    tables: Tables,
    pub warnings: Warnings<D>,
}

pub(crate) fn failed(error: OutputError) -> Error {
    Error::Failed(error.to_string())
}

impl<const D: usize> Recorder<D> {
    /// Continues the files of a resumed run, or starts them with the state at t = 0.
    pub(crate) fn open<R: Real>(
        plan: &Plan<D>,
        run: &mut Run,
        simulation: &Simulation<R, D>,
        ledger: Option<Ledger<D>>,
    ) -> Result<Self, Error> {
        let resumed_at = ledger.as_ref().map(|_| run.time());
        let ranks = simulation.model.ranks;
        let mut recorder = Self {
            plan: plan.clone(),
            warnings: Warnings::new(simulation),
            ledger: ledger.unwrap_or_default(),
            drawing: Drawing::new(&simulation.model, &simulation.walls),
            frames: Frames::open(run.output(), ranks, resumed_at).map_err(failed)?,
            tables: Tables::open(
                run.output(),
                plan,
                &simulation.model,
                &simulation.walls,
                resumed_at,
            )
            .map_err(failed)?,
        };
        recorder
            .ledger
            .impulses
            .resize(simulation.walls.len(), (Vector::zeros(), Vector::zeros()));
        recorder
            .ledger
            .readings
            .resize(simulation.readings.len(), Readings::default());
        recorder
            .ledger
            .passages
            .resize(simulation.meters.len(), Passage::default());
        if resumed_at.is_none() {
            recorder
                .write_rows(simulation, run)
                .and_then(|()| recorder.write_frame(simulation))
                .map_err(failed)?;
        }
        Ok(recorder)
    }

    /// The next time after `time` at which something is due.
    pub(crate) fn next_due(&self, time: f64) -> f64 {
        let row = (self.plan.rows_by(time) + 1.0) * self.plan.row_interval;
        let frame = (self.plan.frames_by(time) + 1.0) * self.plan.frame_interval;
        // A frame waits for a row that follows closely, so that no step has to be very short.
        if row - frame < 0.5 * self.plan.row_interval.min(self.plan.frame_interval) {
            row
        } else {
            frame
        }
    }

    /// Takes over the walls' impulses and the sensors' readings, and writes what is due. Everything is due at the run's end.
    pub(crate) fn record<R: Real>(
        &mut self,
        simulation: &mut Simulation<R, D>,
        run: &mut Run,
    ) -> Result<(), Error> {
        for (wall, (force, torque)) in simulation.walls.iter_mut().zip(&mut self.ledger.impulses) {
            *force += wall.impulse.force;
            *torque += wall.impulse.torque;
            wall.impulse.clear();
        }
        self.warnings.watch_walls(simulation, run);
        for (sum, new) in self
            .ledger
            .readings
            .iter_mut()
            .zip(&mut simulation.readings)
        {
            sum.add(std::mem::take(new));
        }
        for (sum, meter) in self.ledger.passages.iter_mut().zip(&mut simulation.meters) {
            let new = std::mem::take(&mut meter.passage);
            (sum.volume, sum.pressure) = (sum.volume + new.volume, sum.pressure + new.pressure);
        }
        let time = simulation.progress.time;
        let is_end = time >= run.end_time() * (1.0 - 1e-12);
        let rows = is_end || self.plan.rows_by(time) > self.plan.rows_by(self.ledger.last_row);
        let frame =
            is_end || self.plan.frames_by(time) > self.plan.frames_by(self.ledger.last_frame);
        if rows {
            self.write_rows(simulation, run).map_err(failed)?;
        }
        if frame {
            self.write_frame(simulation)
        } else {
            self.frames.poll()
        }
        .map_err(failed)
    }

    fn write_rows<R: Real>(
        &mut self,
        simulation: &Simulation<R, D>,
        run: &mut Run,
    ) -> Result<(), OutputError> {
        let (time, walls) = (simulation.progress.time, &simulation.walls);
        let span = time - std::mem::replace(&mut self.ledger.last_row, time);
        for (index, wall) in walls.iter().enumerate().filter(|_| span > 0.0) {
            if walls[..index]
                .iter()
                .all(|earlier| earlier.name != wall.name)
            {
                let parts = || {
                    walls
                        .iter()
                        .zip(&self.ledger.impulses)
                        .filter(|(part, _)| part.name == wall.name)
                };
                let force: Vector<D> = parts().map(|(_, impulse)| impulse.0).sum();
                let torque: Vector<3> = parts().map(|(_, impulse)| impulse.1).sum();
                self.tables
                    .load(time, &wall.name, &(force / span), &(torque / span))?;
            }
        }
        (self.ledger.contacts).write(&mut self.tables, walls, time, span)?;
        self.ledger
            .impulses
            .fill((Vector::zeros(), Vector::zeros()));
        for (opening, sum) in simulation
            .model
            .openings
            .iter()
            .zip(&mut self.ledger.passages)
        {
            let Passage { volume, pressure } = std::mem::take(sum);
            if let Some(name) = opening.name.as_ref().filter(|_| span > 0.0) {
                self.tables
                    .opening(time, name, [volume / span, pressure / span])?;
            }
        }
        let flow = simulation.composite();
        if let Some(start) = self.plan.wall_means_from {
            self.ledger.wall_means.add(&self.drawing, &flow, start);
        }
        let mut means = self
            .ledger
            .readings
            .iter_mut()
            .map(|it| std::mem::take(it).means());
        for (probe, means) in self.plan.point_probes().zip(&mut means) {
            self.tables.probe(&flow, probe, means)?;
        }
        for ((name, gauge), means) in self.plan.gauges.iter().zip(means) {
            let pressure =
                means.map_or_else(|| flow.gauge_pressure(&gauge.at), |[pressure, _]| pressure);
            self.tables
                .gauge(time, name, [flow.gauge_height(gauge), pressure])?;
        }
        self.tables.scalars(&flow)?;
        let survey = flow.survey();
        let so_far = Extremes {
            mach: &mut self.ledger.max_mach,
            density_error: &mut self.ledger.max_density_error,
            leaked: &mut self.ledger.leaked,
        };
        self.warnings.watch_flow(simulation, &survey, so_far, run);
        self.tables
            .history(&simulation.progress, flow.count(), &survey)
    }

    fn write_frame<R: Real>(&mut self, simulation: &Simulation<R, D>) -> Result<(), OutputError> {
        self.ledger.last_frame = simulation.progress.time;
        let flow = simulation.composite();
        for probe in self.plan.probes.iter().filter(|probe| probe.is_line()) {
            self.tables.probe(&flow, probe, None)?;
        }
        self.tables.each().try_for_each(|table| table.flush())?;
        let means = self.plan.wall_means_from.map(|_| &self.ledger.wall_means);
        let walls = self.drawing.grid(&flow, means);
        self.frames.write(&flow, walls)
    }

    /// Waits until all output is on the disk, as a restart point needs.
    pub(crate) fn settle(&mut self) -> Result<Ledger<D>, Error> {
        self.frames
            .wait()
            .and_then(|()| self.tables.each().try_for_each(|table| table.sync()))
            .map_err(failed)?;
        Ok(self.ledger.clone())
    }
}
