//! What uncoupled and coupled runs share: the flow, its output and its restart state.

use glissade_coupling::supervision::say;
use glissade_coupling::{Error, Parts, Run};
use glissade_formats::InputError;
use serde::{Deserialize, Serialize};

use crate::failure::explain;
use crate::history::SurfaceHistory;
use crate::input::Case;
use crate::output::{Ledger, Recorder};
use crate::physics::contact::ContactHistory;
use crate::physics::zone::Zone;
use crate::physics::{Layout, Packed, Real, Simulation, Snapshot};
use crate::resolution::{facet_warnings, viscosity_notes};

/// The most particles in one restart file. No rank then reads much more than its share.
const PART: usize = 1 << 18;

/// The fluid's part of a restart file. Names must stay as they are; new fields need a default.
#[derive(Serialize, Deserialize)]
pub(crate) struct Saved<const D: usize> {
    /// Without its particles, where those are in parts.
    flow: Snapshot<D>,
    output: Ledger<D>,
    /// For each coupled surface.
    pub coupling: Vec<SurfaceHistory<D>>,
    #[serde(default)]
    pub contact: ContactHistory<D>,
    /// Whether the last window needed only one trial.
    #[serde(default)]
    pub was_settled: bool,
    /// The smoothing length and the zones, to notice an input that has changed.
    h: f64,
    #[serde(default)]
    zones: Vec<Zone<D>>,
}

pub(crate) struct Session<R: Real, const D: usize> {
    pub simulation: Simulation<R, D>,
    pub recorder: Recorder<D>,
}

impl<R: Real, const D: usize> Session<R, D> {
    pub(crate) fn open(
        case: &Case<D>,
        layout: Layout<D>,
        run: &mut Run,
        saved: Option<Saved<D>>,
    ) -> Result<Self, Error> {
        let mut simulation = Simulation::new(layout);
        let changed = || {
            InputError::new(
                "the restart point has another spacing, or other walls, openings, scalars, fluids or zones",
            )
            .in_file(case.file.source().path())
            .remedy("undo the change, or start afresh without --resume")
        };
        match &saved {
            None => simulation.start(&case.filling),
            Some(saved)
                if saved.h == case.model.h
                    && saved.zones == case.model.zones
                    && simulation.fits(&saved.flow) =>
            {
                simulation.restore_share(&saved.flow)
            }
            Some(_) => return Err(changed().into()),
        }
        for part in run.resumed_parts::<Packed<D>>() {
            let part = Some(part?).filter(|part| simulation.knows(part));
            simulation.adopt(&part.ok_or_else(changed)?);
        }
        case.warnings.iter().for_each(|warning| run.warn(warning));
        facet_warnings(&simulation.model, &simulation.walls)
            .iter()
            .for_each(|warning| run.warn(warning));
        viscosity_notes(&simulation.model).into_iter().for_each(say);
        let recorder = Recorder::open(
            &case.plan,
            run,
            &simulation,
            saved.map(|saved| saved.output),
        )?;
        Ok(Self {
            simulation,
            recorder,
        })
    }

    pub(crate) fn save(
        &mut self,
        parts: &mut Parts,
        coupling: Vec<SurfaceHistory<D>>,
    ) -> Result<Saved<D>, Error> {
        let (output, mut flow) = (self.recorder.settle()?, Snapshot::default());
        let simulation = &self.simulation;
        let particles: u64 = simulation.levels().map(|it| it.progress.particles).sum();
        if simulation.model.ranks.is_alone() && particles <= PART as u64 {
            simulation.save(&mut flow);
        } else {
            simulation.save_all_but_particles(&mut flow);
            simulation
                .packed(PART)
                .try_for_each(|part| parts.write(&part))?;
        }
        Ok(Saved {
            flow,
            output,
            coupling,
            contact: ContactHistory::default(),
            was_settled: false,
            h: self.simulation.model.h,
            zones: self.simulation.model.zones.clone(),
        })
    }
}

/// Runs a case that has no partner.
pub(crate) fn run_alone<R: Real, const D: usize>(
    case: &Case<D>,
    layout: Layout<D>,
    mut run: Run,
) -> Result<(), Error> {
    let saved = run.resumed()?;
    let mut session = Session::<R, D>::open(case, layout, &mut run, saved)?;
    while run.is_ongoing() {
        let time = session.simulation.progress.time;
        let due = session.recorder.next_due(time);
        let end = if due > run.end_time() - 1e-3 * (due - time) {
            run.end_time()
        } else {
            due
        };
        let (flow, symptoms) = (&mut session.simulation, session.recorder.warnings.symptoms);
        let reached = flow.advance_towards(end);
        let end = reached.map_err(|it| explain(it, &flow.model, &flow.walls, symptoms))?;
        session.recorder.record(&mut session.simulation, &mut run)?;
        run.accept_in_parts(end, |parts| session.save(parts, Vec::new()))?;
    }
    session
        .recorder
        .finish(&session.simulation, run.finish(), run.output())
}
