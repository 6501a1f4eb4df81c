//! A run without a partner.

use glissade_coupling::{Error, Options, Role, Run};

use crate::body::Body;
use crate::case::Case;
use crate::output::Output;
use crate::session::{explain, start};

pub(crate) fn run<const D: usize>(
    case: &Case,
    body: &Body<D>,
    options: &Options,
) -> Result<(), Error> {
    let model = &case.model;
    let mut run = Run::new(options, &case.folder, Role::Solid, model.end_time())?;
    case.warnings.iter().for_each(|warning| run.warn(warning));
    let mut solver = start(model, body, run.resumed()?)?;
    let mut output = Output::open(case, run.output(), &solver)?;
    while run.is_ongoing() {
        solver.advance().map_err(explain(model, body))?;
        let time = solver.state.time;
        output.write_spectra(&mut solver)?;
        output.sample(&solver);
        output.accept(&solver, &[], time >= solver.stage().end())?;
        run.accept(time, || output.sync().map(|()| solver.save()))?;
    }
    if solver.state.time >= model.end_time() {
        // Frequency stages take no time, so some may be left.
        solver
            .leave_finished_stages()
            .map_err(explain(model, body))?;
    }
    output.write_spectra(&mut solver)?;
    output.finish(&solver, run.finish())
}
