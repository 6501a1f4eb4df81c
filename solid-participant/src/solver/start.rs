//! The state in which a stage begins.

use super::controller::StepController;
use super::newton::Newton;
use super::residual::{Residual, Weights};
use super::{Failure, Solver, State};
use crate::body::Body;
use crate::math::{Vector, add_scaled, zeros};
use crate::model::{Dynamics, Section, Support};

impl<const D: usize> Solver<'_, D> {
    pub(super) fn set_initial_velocity(&mut self) -> Result<(), Failure> {
        let model = self.residual.model;
        for (node, position) in model.mesh.positions.iter().enumerate() {
            let locked = self.residual.body.locked[node];
            let component = |i: usize| {
                if locked[i] {
                    0.0
                } else {
                    model.initial_velocity[i].at(position, 0.0)
                }
            };
            self.state.velocity[node] = Vector::from_fn(|i, _| component(i));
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
        let (stage, state) = (self.residual.stage, &mut self.state);
        state.acceleration.fill(Vector::zeros());
        state.net_force.fill(Vector::zeros());
        state.trend[1].fill(Vector::zeros());
        state.last_steps = [0.0; 2];
        match stage.dynamics {
            Some(dynamics) => self.set_in_motion(&dynamics)?,
            None => state.velocity.fill(Vector::zeros()),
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
    let before_jump = dynamics.as_calculix.then(|| residual.forces_in(state));
    residual.prescribe(state.time, &mut state.displacement)?;
    let (mut soon, instant) = (state.displacement.clone(), 1e-4 * short_step);
    residual.prescribe(state.time + instant, &mut soon)?;
    for &(&Support { node, axis, .. }, _) in &residual.supports {
        state.velocity[node][axis] = (soon[node][axis] - state.displacement[node][axis]) / instant;
    }

    [state.applied_force, state.net_force] = residual.forces_in(state);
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
                stiffness: 1.0,
            },
        );
        newton.factorise(residual)?;
        newton.factorisations += 1;
        newton.system.solve(net_force, &mut newton.correction);
        add_scaled(&mut state.acceleration, mass, &newton.correction);
    }

    let mut inertia = zeros(body.nodes());
    body.apply_mass(&state.acceleration, &mut inertia);
    for &(&Support { node, axis, .. }, _) in &residual.supports {
        state.applied_force[node][axis] += inertia[node][axis] - state.net_force[node][axis];
        state.net_force[node][axis] = inertia[node][axis];
    }
    Ok(())
}
