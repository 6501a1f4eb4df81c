//! Natural modes, and motion as a sum of them.

use nalgebra::{Matrix4, Vector4};

use super::eigen::{self, Pencil, Shape};
use super::newton::Newton;
use super::residual::Weights;
use super::{Failure, Solver};
use crate::body::Body;
use crate::element::Motion;
use crate::math::{Vector, add_scaled, dot, zeros};
use crate::model::{ModalDamping, Procedure};

/// The shift that makes a free body's stiffness regular, as a share of the trace of the stiffness
/// over that of the mass. It lies well above rounding error, and below most bodies' first mode.
const SHIFT: f64 = 1e-9;

/// Modes of unit modal mass, from the lowest up.
pub(crate) struct Spectrum<const D: usize> {
    /// The stage that found them.
    pub stage: usize,
    /// The squares of the angular frequencies.
    pub eigenvalues: Vec<f64>,
    pub shapes: Vec<Shape<D>>,
}

/// What a modal stage moves by.
pub(super) struct Superposition<const D: usize> {
    spectrum: Spectrum<D>,
    /// The mass times each mode.
    momenta: Vec<Shape<D>>,
    /// The displacement that the modes are about, and the elastic force there.
    pub base: Shape<D>,
    base_force: Shape<D>,
}

struct Factorised<'a, const D: usize>(&'a Body<D>, &'a mut Newton<D>);

impl<const D: usize> Pencil<D> for Factorised<'_, D> {
    fn nodes(&self) -> usize {
        self.0.nodes()
    }

    fn mass_times(&self, field: &[Vector<D>]) -> Shape<D> {
        let mut product = zeros(field.len());
        self.0.apply_mass(field, &mut product);
        product
    }

    fn solve(&mut self, forces: &[Vector<D>]) -> Shape<D> {
        let mut solution = zeros(forces.len());
        self.1.system.solve(forces, &mut solution);
        solution
    }
}

impl<const D: usize> Solver<'_, D> {
    /// What the modes of a stage that begins now are about: the body as it is if the stage is
    /// nonlinear, and else the undeformed one.
    pub(super) fn modal_base(&self) -> Shape<D> {
        match self.stage().nonlinear {
            true => self.state.displacement.clone(),
            false => zeros(self.body().nodes()),
        }
    }

    pub(super) fn find_modes(
        &mut self,
        count: usize,
        base: &[Vector<D>],
    ) -> Result<Spectrum<D>, Failure> {
        let (body, is_held) = (self.body(), self.model().is_held(self.stage()));
        let Self {
            residual, newton, ..
        } = self;
        newton.tangent.displacement.copy_from_slice(base);
        newton.tangent.history.fill(0.0);
        (newton.tangent.time, newton.tangent.weights) = (residual.stage.start, Weights::STATIC);
        if !residual.rigid.bodies.is_empty() {
            let (mut net, mut elastic) = (
                residual.applied_at(residual.stage.start, base),
                zeros(base.len()),
            );
            let motion = Motion {
                history: &newton.tangent.history,
                ..Motion::at(base, residual.stage.nonlinear)
            };
            body.forces(&motion, &mut Vec::new(), &mut elastic);
            add_scaled(&mut net, -1.0, &elastic);
            newton.tangent.dyads = residual.transmit(base, &mut net);
        }
        if !is_held || newton.factorise(residual).is_err() {
            residual.assemble(&newton.tangent, &mut newton.system.matrix);
            newton.tangent.weights.mass = SHIFT * newton.system.matrix.trace() / body.mass_trace();
            newton.factorise(residual)?;
        }
        newton.is_factorised = false;
        let shift = newton.tangent.weights.mass;
        let modes = eigen::lowest(&mut Factorised(body, newton), count).ok_or(Failure::NoModes)?;
        let (eigenvalues, shapes) = modes
            .into_iter()
            .map(|(value, shape)| (value - shift, shape))
            .unzip();
        Ok(Spectrum {
            stage: self.stage,
            eigenvalues,
            shapes,
        })
    }

    /// Prepares a modal stage about the displacement `base`.
    pub(super) fn superpose_about(&mut self, base: Shape<D>) -> Result<(), Failure> {
        let Procedure::Modal { modes, .. } = self.stage().procedure else {
            return Ok(());
        };
        let (spectrum, body) = (self.find_modes(modes, &base)?, self.body());
        let pencil = Factorised(body, &mut self.newton);
        let momenta = spectrum
            .shapes
            .iter()
            .map(|shape| pencil.mass_times(shape))
            .collect();
        let mut base_force = zeros(body.nodes());
        if self.stage().nonlinear {
            let motion = Motion {
                displacement: &base,
                ..self.motion()
            };
            body.forces(&motion, &mut Vec::new(), &mut base_force);
        }
        self.superposition = Some(Superposition {
            spectrum,
            momenta,
            base,
            base_force,
        });
        Ok(())
    }

    /// Steps each mode exactly, for loads that are linear in time and a constant `interface` force.
    pub(super) fn step_modes(
        &mut self,
        time: f64,
        dt: f64,
        interface: &[Vector<D>],
        damping: &ModalDamping,
    ) -> Result<(), Failure> {
        let (Some(modes), state) = (&self.superposition, &mut self.state) else {
            return Err(Failure::NoModes);
        };
        let loads = [state.time, time].map(|at| self.residual.applied_at(at, &modes.base));
        if let Some(node) = loads[1].iter().position(|force| !force.sum().is_finite()) {
            return Err(Failure::Undefined { node });
        }
        let (mut start, mut velocity) = (modes.base.clone(), zeros(modes.base.len()));
        std::mem::swap(&mut start, &mut state.displacement);
        std::mem::swap(&mut velocity, &mut state.velocity);
        state.acceleration.fill(Vector::zeros());
        let Spectrum {
            eigenvalues,
            shapes,
            ..
        } = &modes.spectrum;
        for (k, (&lambda, shape)) in eigenvalues.iter().zip(shapes).enumerate() {
            let steady = dot(shape, interface) - dot(shape, &modes.base_force);
            let [before, after] = [0, 1].map(|i| dot(shape, &loads[i]) + steady);
            let (momentum, c) = (&modes.momenta[k], damping.coefficient(k, lambda));
            let q = dot(momentum, &start) - dot(momentum, &modes.base);
            // The oscillator and its load as one linear system, in units of the step.
            let initial = Vector4::new(
                q,
                dot(momentum, &velocity) * dt,
                before * dt * dt,
                (after - before) * dt * dt,
            );
            let mut system = Matrix4::from_fn(|i, j| f64::from(u8::from(j == i + 1)));
            (system[(1, 0)], system[(1, 1)]) = (-lambda * dt * dt, -c * dt);
            let end = system.exp() * initial;
            let (q, rate) = (end[0], end[1] / dt);
            add_scaled(&mut state.displacement, q, shape);
            add_scaled(&mut state.velocity, rate, shape);
            add_scaled(
                &mut state.acceleration,
                after - c * rate - lambda * q,
                shape,
            );
        }
        add_scaled(&mut start, -1.0, &state.displacement);
        state.work -=
            dot(&start, interface) + (dot(&start, &loads[0]) + dot(&start, &loads[1])) / 2.0;
        state.applied_force.copy_from_slice(&loads[1]);
        state.time = time;
        Ok(())
    }
}
