//! Steps a model through its stages.

mod controller;
mod eigen;
mod failure;
mod modal;
mod newton;
mod residual;
mod saved;
mod start;
mod state;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

use self::controller::StepController;
#[cfg(test)]
pub(crate) use self::eigen::noise;
pub(crate) use self::failure::Failure;
pub(crate) use self::modal::Spectrum;
use self::modal::Superposition;
use self::newton::{Linearisation, Newton};
use self::residual::Residual;
pub(crate) use self::saved::Saved;
pub(crate) use self::state::State;
use crate::body::Body;
use crate::element::Motion;
use crate::math::{Vector, add_scaled, distance, dot, widen, zeros};
use crate::model::{Dynamics, Model, Procedure, Stage};
use crate::rigid::Pose;

/// How often a step that fails may be halved.
const MAX_HALVINGS: u32 = 10;
/// A step with no more factorisations than this is easy. CalculiX's limit is four iterations.
const EASY_FACTORISATIONS: u64 = 4;
/// A change in the supports' motion is spread over the body above this share of the step's
/// displacement. Below, it costs Newton's method less than the spreading does.
const WORTH_SPREADING: f64 = 1e-3;
/// A dynamic step is halved if a rigid body turns by more than this, in radians. The angle that it
/// gets is then 0.5 % too small.
const MAX_TURN: f64 = 0.25;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Energies {
    pub strain: f64,
    pub kinetic: f64,
    pub work: f64,
}

/// What solving a model's first stage takes, roughly.
pub(crate) struct Estimate {
    pub unknowns: usize,
    pub bytes: usize,
    pub seconds_per_step: f64,
}

impl Estimate {
    pub(crate) fn new<const D: usize>(model: &Model, body: &Body<D>) -> Result<Self, Failure> {
        let system = Newton::new(&Residual::new(
            model,
            body,
            model.first_stage(),
            &zeros(body.nodes()),
        ))?
        .system;
        let ((factorising, solving), (assembling, evaluating)) = (system.costs(), body.costs());
        let gradients: usize = body
            .elements
            .iter()
            .map(|e| e.points() * e.nodes().len())
            .sum();
        Ok(Self {
            unknowns: system.matrix.size(),
            bytes: system.bytes()
                + 8 * D * (gradients + 50 * body.nodes())
                + 20 * body.graph.edges(),
            seconds_per_step: 1e-9
                * (4.0 * (solving + evaluating) + (factorising + assembling) / 4.0),
        })
    }
}

pub(crate) struct Solver<'a, const D: usize> {
    pub state: State<D>,
    stage: usize,
    controller: StepController,
    residual: Residual<'a, D>,
    newton: Newton<D>,
    /// The state and the step size that `residual` holds a solution for.
    solved: Option<(u64, f64)>,
    serials: u64,
    spare: [Vec<Vector<D>>; 2],
    superposition: Option<Superposition<D>>,
    /// What frequency stages have found, until the caller takes it.
    pub spectra: Vec<Spectrum<D>>,
}

impl<'a, const D: usize> Solver<'a, D> {
    /// A solver at time zero, with the preliminary stages behind it.
    pub(crate) fn new(model: &'a Model, body: &'a Body<D>) -> Result<Self, Failure> {
        let mut solver = Self::in_stage(model, body, 0, State::at_rest(body))?;
        solver.state.time = model.stages[0].start;
        solver.begin_stage()?;
        solver.open_accounts();
        if model.preliminary > 0 {
            while solver.stage < model.preliminary {
                match solver.is_stage_over() {
                    true => solver.next_stage()?,
                    false => solver.advance()?,
                }
            }
            (solver.state.time, solver.state.steps) = (0.0, 0);
            solver.open_accounts();
        }
        Ok(solver)
    }

    fn in_stage(
        model: &'a Model,
        body: &'a Body<D>,
        stage: usize,
        state: State<D>,
    ) -> Result<Self, Failure> {
        let residual = Residual::new(model, body, &model.stages[stage], &state.displacement);
        Ok(Self {
            stage,
            controller: StepController::new(residual.stage, Energies::default()),
            newton: Newton::new(&residual)?,
            residual,
            solved: None,
            superposition: None,
            spectra: Vec::new(),
            serials: state.serial,
            state,
            spare: [zeros(body.nodes()), zeros(body.nodes())],
        })
    }

    pub(crate) fn model(&self) -> &'a Model {
        self.residual.model
    }

    pub(crate) fn body(&self) -> &'a Body<D> {
        self.residual.body
    }

    pub(crate) fn stage(&self) -> &'a Stage {
        self.residual.stage
    }

    pub(crate) fn unknowns(&self) -> usize {
        self.newton.system.matrix.size()
    }

    /// Newton iterations and factorisations so far.
    pub(crate) fn effort(&self) -> (u64, u64) {
        (self.newton.iterations, self.newton.factorisations)
    }

    fn is_stage_over(&self) -> bool {
        self.state.time >= self.stage().end()
    }

    /// Goes on to the next stage for as long as the present one is over and is not the last.
    pub(crate) fn leave_finished_stages(&mut self) -> Result<(), Failure> {
        while self.is_stage_over() && self.stage + 1 < self.model().stages.len() {
            self.next_stage()?;
        }
        Ok(())
    }

    /// Takes the next step that the model itself asks for.
    pub(crate) fn advance(&mut self) -> Result<(), Failure> {
        self.advance_under(&zeros(self.body().nodes()))
    }

    /// The same, with a further mean force on each node.
    pub(crate) fn advance_under(&mut self, interface: &[Vector<D>]) -> Result<(), Failure> {
        self.leave_finished_stages()?;
        let (stage, start, before) = (self.stage(), self.state.time, self.newton.factorisations);
        let (time, dt) = self.controller.next(stage, start);
        let cuts = self.state.cuts;
        self.step(time, dt, interface)?;
        if stage.increments.largest > stage.increments.initial {
            let was_easy = self.state.cuts == cuts
                && self.newton.factorisations - before <= EASY_FACTORISATIONS;
            self.controller.adapt(
                stage,
                start,
                was_easy,
                stage.dynamics().map(|_| self.controller_energies()),
            );
        }
        Ok(())
    }

    fn next_stage(&mut self) -> Result<(), Failure> {
        self.stage += 1;
        let (model, body) = (self.model(), self.body());
        let next = Residual::new(
            model,
            body,
            &model.stages[self.stage],
            &self.state.displacement,
        );
        let previous = std::mem::replace(&mut self.residual, next);
        if previous.held != self.residual.held || previous.constraints != self.residual.constraints
        {
            let effort = self.effort();
            self.newton.system.release();
            self.newton = Newton::new(&self.residual)?;
            (self.newton.iterations, self.newton.factorisations) = effort;
        }
        // A linear stage can go on with the factor of another.
        self.newton.is_factorised &= previous.is_linear && self.residual.is_linear;
        self.begin_stage()
    }

    /// Steps by `dt` to `time`, under the mean force `interface`. A step that fails is taken in
    /// halves. A step that is repeated from the same state starts from its last solution.
    pub(crate) fn step(
        &mut self,
        time: f64,
        dt: f64,
        interface: &[Vector<D>],
    ) -> Result<(), Failure> {
        match &self.stage().procedure {
            Procedure::Modal { damping, .. } => self.step_modes(time, dt, interface, damping)?,
            _ => self.step_or_halve(time, dt, interface, 0)?,
        }
        self.state.steps += 1;
        Ok(())
    }

    fn step_or_halve(
        &mut self,
        time: f64,
        dt: f64,
        interface: &[Vector<D>],
        depth: u32,
    ) -> Result<(), Failure> {
        let Err(failure) = self.attempt(time, dt, interface) else {
            return Ok(());
        };
        let is_hopeless = match failure {
            Failure::Undefined { .. } => true,
            Failure::Singular { .. } => {
                self.stage().dynamics().is_none() && self.state.last_steps[0] == 0.0 && depth > 0
            }
            _ => self.residual.is_linear,
        };
        if is_hopeless || depth == MAX_HALVINGS {
            return Err(failure);
        }
        self.newton.is_factorised = false;
        self.state.cuts += 1;
        self.step_or_halve(time - dt / 2.0, dt / 2.0, interface, depth + 1)?;
        self.step_or_halve(time, dt / 2.0, interface, depth + 1)
    }

    fn attempt(&mut self, time: f64, dt: f64, interface: &[Vector<D>]) -> Result<(), Failure> {
        let step = Some((self.state.serial, dt));
        self.residual.set_interface(&self.state, interface);
        if self.solved.take() == step {
            self.residual.sum();
        } else {
            self.residual.pose(&self.state, time, dt);
            self.predict()?;
        }
        self.newton.solve(&mut self.residual)?;
        let Residual {
            rigid,
            start,
            guess,
            stage,
            ..
        } = &self.residual;
        if let Some((angle, node)) = rigid.largest_turn(start, guess)
            && angle > MAX_TURN
            && stage.nonlinear
            && stage.dynamics().is_some()
        {
            return Err(Failure::Diverged { node });
        }
        self.solved = step;
        self.residual
            .conclude(&self.newton.correction, interface, &mut self.state);
        self.serials += 1;
        self.state.serial = self.serials;
        Ok(())
    }

    /// Makes the first guess for a step. If the supports move otherwise than they did, the tangent
    /// spreads the difference over the body, which would else crush the elements next to them.
    fn predict(&mut self) -> Result<(), Failure> {
        let Self {
            state,
            residual,
            newton,
            spare: [target, slope],
            ..
        } = self;
        let dt = residual.time - state.time;
        state.predict(dt, residual.stage.dynamics().is_some(), &mut residual.guess);
        target.copy_from_slice(&residual.guess);
        residual.prescribe(residual.time, target)?;
        let spreads = residual.stage.nonlinear
            && distance(target, &residual.guess) > WORTH_SPREADING * residual.travel();
        if !spreads {
            residual.guess.copy_from_slice(target);
        }
        residual.evaluate();
        if let Some(node) = residual.undefined_load() {
            return Err(Failure::Undefined { node });
        } else if let Some(cell) = residual
            .inverted
            .filter(|_| !dot(&residual.values, &residual.values).is_finite())
        {
            return Err(Failure::Inverted { cell });
        }
        newton.prepare(residual)?;
        if spreads {
            const SMALL: f64 = 1e-6;
            slope.fill(Vector::zeros());
            add_scaled(slope, -1.0 / SMALL, &residual.values);
            residual
                .guess
                .iter_mut()
                .zip(&*target)
                .for_each(|(u, target)| *u += (target - *u) * SMALL);
            residual.evaluate();
            add_scaled(slope, 1.0 / SMALL, &residual.values);
            newton.system.solve(slope, &mut residual.guess);
            add_scaled(&mut residual.guess, 1.0, target);
            residual.evaluate();
        }
        Ok(())
    }

    pub(crate) fn motion(&self) -> Motion<'_, D> {
        self.residual.motion_in(&self.state)
    }

    pub(crate) fn pose(&self, body: usize) -> Pose {
        Pose::of(
            &self.model().rigid,
            body,
            [&self.state.displacement, &self.state.velocity],
        )
    }

    pub(crate) fn energies(&self) -> Energies {
        let mut momentum = zeros(self.body().nodes());
        self.body().apply_mass(&self.state.velocity, &mut momentum);
        Energies {
            strain: self.body().strain_energy(&self.motion()),
            kinetic: dot(&momentum, &self.state.velocity) / 2.0,
            work: self.state.work,
        }
    }

    /// With the kinetic energy as CalculiX sums it: of the nodes alone, at the stiffness's points.
    fn controller_energies(&self) -> Energies {
        let (model, mut kinetic) = (self.model(), 0.0);
        for (index, section) in model.sections.iter().enumerate() {
            let geometry = model.geometry(index);
            for site in geometry.sites(section.formulation.stiffness) {
                let nodes = geometry.cell.nodes.iter().zip(&site.sample.values);
                let velocity: Vector<D> =
                    nodes.map(|(&node, &n)| self.state.velocity[node] * n).sum();
                kinetic += section.material.density * site.volume * velocity.norm_squared() / 2.0;
            }
        }
        kinetic += model
            .masses
            .iter()
            .map(|it| it.mass * self.state.velocity[it.node].norm_squared() / 2.0)
            .sum::<f64>();
        Energies {
            kinetic,
            ..self.energies()
        }
    }

    /// The force of the supports on each node, and its sum under each of the stage's names. That on
    /// the rotation of a rigid body is a moment.
    pub(crate) fn reactions(&self, interface: &[Vector<D>]) -> (Vec<Vector<D>>, Vec<Vector<3>>) {
        let ([_, net], mut excess) = (
            self.residual.forces_in(&self.state, true),
            zeros(self.body().nodes()),
        );
        self.body()
            .apply_mass(&self.state.acceleration, &mut excess);
        let dynamics = self.stage().dynamics();
        if let Some(Dynamics { scheme, .. }) = dynamics.filter(|_| !self.model().rigid.is_empty()) {
            // The scheme's acceleration is that of an earlier time. With the present arms, its
            // centripetal part would have a moment.
            let (mut then, lag) = (
                self.state.displacement.clone(),
                scheme.alpha_f - scheme.alpha_m,
            );
            add_scaled(
                &mut then,
                -lag * self.state.last_steps[0],
                &self.state.velocity,
            );
            self.residual.transmit(&then, &mut excess);
        }
        add_scaled(&mut excess, -1.0, &net);
        add_scaled(&mut excess, -1.0, interface);
        self.residual
            .transmit(&self.state.displacement, &mut excess);
        let mut nodal = zeros(self.model().mesh.positions.len());
        let mut sums = zeros(self.stage().support_names.len());
        for held in &self.residual.supports {
            // What holds a director is a moment, and no force.
            if held.support.node < nodal.len() {
                let force = held.component.of(&excess);
                held.component.add(&mut nodal, force);
                let direction = widen(&held.component.direction()).into();
                let body = self.model().turned_by(held.support.node);
                sums[held.support.name] +=
                    body.map_or(direction, |it| it.axis_of(&direction)) * force;
            }
        }
        (nodal, sums)
    }
}
