//! `summary.json`.

use std::path::Path;

use glissade_coupling::{Error, Summary};
use glissade_formats::output::write_json;
use serde::Serialize;

use super::Recorder;
use crate::physics::{Real, Simulation};
use crate::resolution::added_viscosity;

#[derive(Serialize)]
struct Whole {
    #[serde(flatten)]
    run: Summary,
    steps: u64,
    particles: u64,
    particle_steps: u64,
    leaked: u64,
    spacing: f64,
    added_viscosity: f64,
    stepping_seconds: f64,
    max_mach: f64,
    max_density_error: f64,
    ranks: usize,
    /// One entry for each rank, where there are several.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    by_rank: Vec<Effort>,
}

/// A rank's particles at the end, and what it has exchanged in this process's time steps.
#[derive(Serialize)]
struct Effort {
    particles: u64,
    ghosts: u64,
    messages: u64,
    bytes_sent: u64,
    collectives: u64,
    waiting_seconds: f64,
}

impl<const D: usize> Recorder<D> {
    /// Ends the output, and writes `summary.json` into `folder`.
    pub(crate) fn finish<R: Real>(
        mut self,
        simulation: &Simulation<R, D>,
        run: Summary,
        folder: &Path,
    ) -> Result<(), Error> {
        let (ledger, progress, ranks) =
            (self.settle()?, &simulation.progress, simulation.model.ranks);
        let whole = Whole {
            run,
            steps: progress.steps,
            particles: simulation.composite().count(),
            particle_steps: progress.particle_steps,
            leaked: progress.leaked,
            spacing: simulation.model.h,
            added_viscosity: added_viscosity(&simulation.model, &simulation.model.fluid),
            stepping_seconds: simulation.stepping.as_secs_f64(),
            max_mach: ledger.max_mach,
            max_density_error: ledger.max_density_error,
            ranks: ranks.count(),
            by_rank: efforts(simulation),
        };
        match ranks.is_root() {
            true => Ok(write_json(folder.join("summary.json"), &whole)?),
            false => Ok(()),
        }
    }
}

fn efforts<R: Real, const D: usize>(simulation: &Simulation<R, D>) -> Vec<Effort> {
    let (ranks, traffic) = (simulation.model.ranks, &simulation.traffic);
    if ranks.is_alone() {
        return Vec::new();
    }
    let all = ranks.gather(&[
        simulation.composite().samples().count() as f64,
        simulation.ghosts() as f64,
        traffic.messages as f64,
        traffic.bytes as f64,
        traffic.collectives as f64,
        traffic.waiting.as_secs_f64(),
    ]);
    let effort = |values: Vec<f64>| Effort {
        particles: values[0] as u64,
        ghosts: values[1] as u64,
        messages: values[2] as u64,
        bytes_sent: values[3] as u64,
        collectives: values[4] as u64,
        waiting_seconds: values[5],
    };
    all.into_iter().map(effort).collect()
}
