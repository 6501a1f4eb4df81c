//! The coupling loop.

use glissade_coupling::{Coupling, Error, Options, Step};

use crate::body::Body;
use crate::case::{Case, Coupled};
use crate::math::{Vector, zeros};

use crate::model::Procedure;
use crate::output::Output;
use crate::session::{explain, start};
use crate::solver::State;

impl Coupled {
    fn read<const D: usize>(
        &self,
        coupling: &mut Coupling,
        after: f64,
        buffer: &mut Vec<f64>,
        forces: &mut [Vector<D>],
    ) -> Result<(), Error> {
        forces.fill(Vector::zeros());
        for (i, interface) in self.interfaces.iter().enumerate() {
            buffer.resize(interface.surface.nodes.len(), 0.0);
            coupling.read_forces(i, after, buffer)?;
            interface.spread(buffer, forces);
        }
        Ok(())
    }

    fn write<const D: usize>(
        &self,
        coupling: &mut Coupling,
        buffer: &mut Vec<f64>,
        state: &State<D>,
    ) {
        for (i, interface) in self.interfaces.iter().enumerate() {
            coupling.write_displacement(i, interface.collect(&state.displacement, buffer));
            coupling.write_velocity(i, interface.collect(&state.velocity, buffer));
        }
    }
}

pub(crate) fn run<const D: usize>(
    case: &Case,
    coupled: &Coupled,
    body: &Body<D>,
    options: &Options,
) -> Result<(), Error> {
    let model = &case.model;
    let mut coupling = Coupling::new(options, &case.folder, &coupled.adapter, coupled.surfaces())?;
    case.warnings
        .iter()
        .for_each(|warning| coupling.run().warn(warning));
    let mut solver = start(model, body, coupling.run().resumed()?)?;
    let mut output = Output::open(case, coupling.run().output(), &solver)?;
    output.write_spectra(&mut solver)?;
    let (mut forces, mut buffer) = (zeros::<D>(body.nodes()), Vec::new());
    let (mut checkpoint, mut failure) = (solver.state.clone(), None);
    // The scheme balances the forces at this share of a step.
    let load_time = match solver.stage().procedure {
        Procedure::Dynamic(dynamics) => 1.0 - dynamics.scheme.alpha_f,
        Procedure::Modal { .. } => 0.5,
        _ => 1.0,
    };

    coupled.write(&mut coupling, &mut buffer, &solver.state);
    coupling.connect(solver.stage().increments.initial)?;
    while coupling.is_ongoing() {
        let left = coupling.window_left();
        let dt = left / (left / coupled.step - 1e-6).ceil().max(1.0);
        let after = if coupled.force_is_mean {
            left
        } else {
            load_time * dt
        };
        coupled.read(&mut coupling, after, &mut buffer, &mut forces)?;
        for (&(node, axis), amplitude) in coupled.amplitudes.iter().filter(|it| it.0.1 < D) {
            forces[node][axis] *= amplitude.at(&[0.0; 3], coupling.time() + load_time * dt);
        }
        // An iterate's forces may be far from the window's. If they find no balance, the solid stays where
        // the window began, and that is an error only if the window ends so.
        if failure.is_none()
            && let Err(cause) = solver.step(coupling.time() + dt, dt, &forces)
        {
            let error = explain(model, body)(cause);
            if !coupled.adapter.is_implicit() {
                return Err(error);
            }
            failure = Some(error);
            solver.state.copy_from(&checkpoint);
        }
        coupled.write(&mut coupling, &mut buffer, &solver.state);
        match coupling.advance(dt)? {
            Step::Inside => output.sample(&solver),
            Step::Repeat => {
                failure = None;
                solver.state.copy_from(&checkpoint);
                output.discard_samples();
            }
            Step::Accepted => {
                failure.take().map_or(Ok(()), Err)?;
                solver.state.time = coupling.time();
                checkpoint.copy_from(&solver.state);
                output.sample(&solver);
                let is_last = coupling.window_left() == 0.0
                    || coupling.time() + dt / 2.0 > coupling.run().end_time();
                output.accept(&solver, &forces, is_last)?;
                coupling.accept(|| output.sync().map(|()| solver.save()))?;
            }
        }
    }
    output.finish(&solver, coupling.finish())
}
