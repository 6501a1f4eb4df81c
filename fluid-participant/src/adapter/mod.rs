//! The coupling loop.

mod wetted;

use std::path::Path;

use glissade_coupling::{Adapter, Coupling, Error, Options, Step};

pub(crate) use wetted::Wetted;

use crate::failure::{Symptoms, explain};
use crate::input::Case;
use crate::physics::contact::Contact;
use crate::physics::{Band, Checkpoint, Layout, Real, Simulation};
use crate::session::{Saved, Session};

/// The fluid's steps in a window whose length it may choose.
const STEPS_IN_OWN_WINDOW: f64 = 4.0;

/// What lets a window be tried several times.
struct Trials<R: Real, const D: usize> {
    band: Band<R, D>,
    checkpoint: Checkpoint<R, D>,
    /// Whether the last window was accepted as the flow first tried it.
    was_settled: bool,
}

pub(crate) fn run<R: Real, const D: usize>(
    options: &Options,
    folder: &Path,
    case: &Case<D>,
    mut layout: Layout<D>,
    adapter: &Adapter,
    boundaries: &[Vec<usize>],
) -> Result<(), Error> {
    let mut wetted = Wetted::new(adapter, boundaries, &layout.walls, &case.model);
    let mut coupling = Coupling::new(options, folder, adapter, wetted.surfaces(&layout.walls))?;
    let mut saved: Option<Saved<D>> = coupling.run().resumed()?;
    coupling.connect(STEPS_IN_OWN_WINDOW * case.model.step_at_rest())?;
    match &mut saved {
        Some(saved) => wetted.recall(std::mem::take(&mut saved.coupling)),
        // The solid may start deformed, and then the fluid is filled in around it.
        None => {
            if let Some(walls) = wetted.initial_walls(&mut coupling, &layout.walls)? {
                layout = case.layout_around(walls)?;
            }
        }
    }
    let touches = saved.as_mut().map(|it| std::mem::take(&mut it.contact));
    let was_settled = saved.as_ref().is_some_and(|it| it.was_settled);
    let mut session = Session::<R, D>::open(case, layout, coupling.run(), saved)?;
    let flow = &session.simulation;
    // Walls come to rest at a gap that the finest particles cannot pass.
    let finest = flow.levels().last().unwrap_or(flow);
    let mut contact = Contact::new(&finest.model, &flow.walls, touches.unwrap_or_default());
    let mut trials = Trials {
        band: Band::new(&session.simulation),
        checkpoint: Checkpoint::default(),
        was_settled,
    };
    while coupling.is_ongoing() {
        let length = solve_window(
            &mut session.simulation,
            &mut coupling,
            adapter,
            &mut wetted,
            &mut contact,
            adapter.is_implicit().then_some(&mut trials),
            &mut session.recorder.warnings.symptoms,
        )?;
        session.recorder.add_contact(contact.loads(), length);
        if let Some(tips) = contact.tips() {
            (session.recorder.warnings).watch_tips(&session.simulation, tips, coupling.run());
        }
        session
            .recorder
            .record(&mut session.simulation, coupling.run())?;
        coupling.accept_in_parts(|parts| {
            let mut saved = session.save(parts, wetted.histories())?;
            (saved.contact, saved.was_settled) = (contact.history(), trials.was_settled);
            Ok(saved)
        })?;
    }
    let output = coupling.run().output().to_owned();
    let Session {
        recorder,
        simulation,
    } = session;
    coupling.finish_after(|summary| recorder.finish(&simulation, summary, &output))
}

/// Iterates on the band at the interface where that pays, and else on the whole flow. Returns the
/// window's length.
fn solve_window<R: Real, const D: usize>(
    whole: &mut Simulation<R, D>,
    coupling: &mut Coupling,
    adapter: &Adapter,
    wetted: &mut Wetted<D>,
    contact: &mut Contact<D>,
    trials: Option<&mut Trials<R, D>>,
    symptoms: &mut Symptoms,
) -> Result<f64, Error> {
    let length = match adapter.sets_window() {
        false => coupling.window_left(),
        true => coupling
            .window_left()
            .min(STEPS_IN_OWN_WINDOW * whole.stable_step()),
    };
    let end = coupling.time() + length;
    let steps = whole.steps_to(end);
    let (mut flow, mut trial_steps, mut is_band) = (&mut *whole, steps, false);
    let mut retry = None;
    if let Some(Trials {
        band,
        checkpoint,
        was_settled,
    }) = trials
    {
        // A band is much of a flow with zones, and is no gain where one trial will do.
        let is_needless = std::mem::replace(was_settled, true) && !flow.model.zones.is_empty();
        is_band = !is_needless && band.cut(flow, end, steps);
        if is_band {
            (flow, trial_steps) = band.flow();
        }
        checkpoint.take(flow, trial_steps);
        retry = Some((checkpoint, was_settled));
    }
    if wetted.guess_forces(coupling) {
        coupling.advance(length)?;
    }
    loop {
        wetted.read_motion(coupling, length)?;
        wetted.drive(flow, length);
        // The first answer of a solid that starts in motion is a jump too.
        if coupling.time() > 0.0 || coupling.iteration() > 2 {
            symptoms.velocity_jump = wetted.velocity_jump(length);
        }
        let advanced = flow.advance(end, trial_steps);
        advanced.map_err(|it| explain(it, &flow.model, &flow.walls, *symptoms))?;
        contact.try_window(&flow.walls, end, length);
        wetted.write_mean_forces(coupling, flow, contact.loads(), length);
        match coupling.advance(length)? {
            Step::Repeat => {
                if let Some((checkpoint, was_settled)) = &mut retry {
                    checkpoint.rewind(flow);
                    **was_settled = false;
                }
            }
            Step::Accepted => break,
            Step::Inside => {
                let cause = "the fluid has stepped to a window's end, but the coupling has not";
                return Err(Error::failed(cause, "this is a bug; please report it"));
            }
        }
    }
    wetted.read_final(coupling)?;
    if is_band {
        wetted.aim_at_final(length);
        wetted.drive(whole, length);
        let advanced = whole.advance(end, steps);
        advanced.map_err(|it| explain(it, &whole.model, &whole.walls, *symptoms))?;
    }
    contact.accept();
    wetted.close_window(whole, contact.loads(), length);
    Ok(length)
}
