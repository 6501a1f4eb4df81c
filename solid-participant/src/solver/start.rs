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
        if !self.stage().initial_velocity.is_empty() {
            (self.residual.rigid).spread(&self.state.displacement, &mut self.state.velocity);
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
    let found = state.displacement.clone();
    residual.prescribe(state.time, &mut state.displacement)?;
    residual.rigid.place(&found, &mut state.displacement);
    let (mut soon, instant) = (state.displacement.clone(), 1e-4 * short_step);
    residual.prescribe(state.time + instant, &mut soon)?;
    for Held { component, .. } in &residual.supports {
        let change = component.of(&soon) - component.of(&state.displacement);
        component.set(&mut state.velocity, change / instant);
    }
    residual.constraints.enforce(&mut state.velocity);
    residual
        .rigid
        .spread(&state.displacement, &mut state.velocity);

    [state.applied_force, state.net_force] = residual.forces_in(state, !dynamics.as_calculix);
    if let Some(node) = state
        .applied_force
        .iter()
        .position(|force| !force.sum().is_finite())
    {
        return Err(Failure::Undefined { node });
    }
    let mut net_force = before_jump.map_or_else(|| state.net_force.clone(), |[_, net]| net);
    let mut inertia = zeros(body.nodes());
    if !residual.rigid.bodies.is_empty() {
        state.acceleration = centripetal(state, residual, short_step);
        body.apply_mass(&state.acceleration, &mut inertia);
        add_scaled(&mut net_force, -1.0, &inertia);
    }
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
        newton.tangent.dyads.clear();
        newton.factorise(residual)?;
        newton.factorisations += 1;
        newton.system.solve(&net_force, &mut newton.correction);
        add_scaled(&mut state.acceleration, mass, &newton.correction);
    }

    body.apply_mass(&state.acceleration, &mut inertia);
    residual.transmit(&state.displacement, &mut inertia);
    residual.constraints.transmit(&mut state.net_force);
    net_force.copy_from_slice(&state.net_force);
    residual.transmit(&state.displacement, &mut net_force);
    for Held { component, .. } in &residual.supports {
        let (needed, passed_on) = (
            component.of(&inertia),
            component.of(&net_force) - component.of(&state.net_force),
        );
        component.add(&mut state.applied_force, needed - component.of(&net_force));
        component.set(&mut state.net_force, needed - passed_on);
    }
    Ok(())
}

/// The acceleration that the followers of rigid bodies have while the unknowns have none, from their
/// places a short time before and after.
fn centripetal<const D: usize>(
    state: &State<D>,
    residual: &Residual<D>,
    time: f64,
) -> Vec<Vector<D>> {
    let mut acceleration = zeros(state.velocity.len());
    for time in [time, -time] {
        let mut moved = state.displacement.clone();
        add_scaled(&mut moved, time, &state.velocity);
        let straight = moved.clone();
        residual.rigid.place(&state.displacement, &mut moved);
        add_scaled(&mut moved, -1.0, &straight);
        add_scaled(&mut acceleration, time.powi(-2), &moved);
    }
    acceleration
}
