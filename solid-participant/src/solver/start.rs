//! The state in which a stage begins.

use super::controller::StepController;
use super::newton::Newton;
use super::residual::{Held, Residual, Weights};
use super::{Failure, Solver, State};
use crate::body::Body;
use crate::math::{Vector, add_scaled, zeros};
use crate::model::{Dynamics, Procedure, Section};

impl<const D: usize> Solver<'_, D> {
    fn set_initial_velocity(&mut self) -> Result<(), Failure> {
        for (node, velocity) in self.stage().initial_velocity.iter().enumerate() {
            let locked = self.body().locked[node];
            self.state.velocity[node] =
                Vector::from_fn(|i, _| if locked[i] { 0.0 } else { velocity[i] });
            if !self.state.velocity[node].sum().is_finite() {
                return Err(Failure::Undefined { node });
            }
        }
        Ok(())
    }

    /// Counts the energy that the body starts with as work done on it.
    pub(super) fn open_accounts(&mut self) {
        let energies = self.energies();
        self.state.work = energies.strain + energies.kinetic;
        self.controller = StepController::new(self.stage(), self.energies());
    }

    pub(super) fn begin_stage(&mut self) -> Result<(), Failure> {
        self.set_initial_velocity()?;
        let earlier = self.superposition.take();
        let (stage, state) = (self.residual.stage, &mut self.state);
        state.acceleration.fill(Vector::zeros());
        state.net_force.fill(Vector::zeros());
        state.trend[1].fill(Vector::zeros());
        state.last_steps = [0.0; 2];
        match stage.procedure {
            Procedure::Static => state.velocity.fill(Vector::zeros()),
            Procedure::Dynamic(dynamics) => self.set_in_motion(&dynamics)?,
            Procedure::Frequency { modes, .. } => {
                let spectrum = self.find_modes(modes, &self.modal_base())?;
                self.spectra.push(spectrum);
            }
            Procedure::Modal { .. } => {
                self.superpose_about(earlier.map_or_else(|| self.modal_base(), |it| it.base))?;
            }
        }
        self.state.trend[0].copy_from_slice(&self.state.velocity);
        self.controller = StepController::new(stage, self.energies());
        Ok(())
    }

    fn set_in_motion(&mut self, dynamics: &Dynamics) -> Result<(), Failure> {
        let Self {
            state,
            residual,
            newton,
            ..
        } = self;
        let differs = |s: &Section| s.formulation.at_calculix_start() != s.formulation;
        if !dynamics.as_calculix || !residual.model.sections.iter().any(differs) {
            return accelerate(state, residual, newton, dynamics);
        }
        let mut model = residual.model.clone();
        model
            .sections
            .iter_mut()
            .for_each(|s| s.formulation = s.formulation.at_calculix_start());
        let body = Body::new(&model);
        let mut residual = Residual::new(&model, &body, residual.stage, &state.displacement);
        let outcome = accelerate(state, &mut residual, newton, dynamics);
        newton.is_factorised = false;
        outcome
    }
}

/// Finds the acceleration from the forces at the start. As in CalculiX, the mass gains the
/// stiffness of a tenth of a step, which tames sudden loads and makes any mass matrix regular.
fn accelerate<const D: usize>(
    state: &mut State<D>,
    residual: &mut Residual<D>,
    newton: &mut Newton<D>,
    dynamics: &Dynamics,
) -> Result<(), Failure> {
    let (body, short_step) = (residual.body, residual.stage.increments.initial / 10.0);
    // CalculiX starts a step without its damping forces.
    let before_jump = dynamics
        .as_calculix
        .then(|| residual.forces_in(state, false));
    residual.prescribe(state.time, &mut state.displacement)?;
    let (mut soon, instant) = (state.displacement.clone(), 1e-4 * short_step);
    residual.prescribe(state.time + instant, &mut soon)?;
    for Held { component, .. } in &residual.supports {
        let change = component.of(&soon) - component.of(&state.displacement);
        component.set(&mut state.velocity, change / instant);
    }
    residual.constraints.enforce(&mut state.velocity);

    [state.applied_force, state.net_force] = residual.forces_in(state, !dynamics.as_calculix);
    if let Some(node) = state
        .applied_force
        .iter()
        .position(|force| !force.sum().is_finite())
    {
        return Err(Failure::Undefined { node });
    }
    let net_force = before_jump
        .as_ref()
        .map_or(&state.net_force, |[_, net]| net);
    if net_force.iter().any(|force| *force != Vector::<D>::zeros()) {
        let scheme = dynamics.scheme;
        let mass = (scheme.beta * short_step * short_step * (1.0 - scheme.alpha_f)).recip();
        newton
            .tangent
            .displacement
            .copy_from_slice(&state.displacement);
        (newton.tangent.time, newton.tangent.weights) = (
            state.time,
            Weights {
                mass,
                ..Weights::STATIC
            },
        );
        newton.tangent.history.copy_from_slice(&state.history);
        newton.factorise(residual)?;
        newton.factorisations += 1;
        newton.system.solve(net_force, &mut newton.correction);
        add_scaled(&mut state.acceleration, mass, &newton.correction);
    }

    let mut inertia = zeros(body.nodes());
    body.apply_mass(&state.acceleration, &mut inertia);
    residual.constraints.transmit(&mut inertia);
    residual.constraints.transmit(&mut state.net_force);
    for Held { component, .. } in &residual.supports {
        let reaction = component.of(&inertia) - component.of(&state.net_force);
        component.add(&mut state.applied_force, reaction);
        component.set(&mut state.net_force, component.of(&inertia));
    }
    Ok(())
}
