//! The solver's part of a restart file. Its field names are a file format: add, but never rename.

use serde::{Deserialize, Serialize};

use super::controller::StepController;
use super::residual::Weights;
use super::{Failure, Solver, State};
use crate::body::Body;
use crate::math::Vector;
use crate::model::{Model, Procedure};

#[derive(Serialize, Deserialize)]
pub(crate) struct Saved {
    time: f64,
    stage: usize,
    steps: u64,
    cuts: u64,
    work: f64,
    last_steps: [f64; 2],
    /// Those of [`State::fields`], each with the components of one node after the other.
    fields: Vec<Vec<f64>>,
    /// Where the stage found each of its supports.
    found: Vec<f64>,
    pace: StepController,
    tangent: Option<Tangent>,
    debt: u64,
    iterations: u64,
    factorisations: u64,
    #[serde(default)]
    history: Vec<f64>,
    /// The displacement that the modes of a modal stage are about.
    #[serde(default)]
    modal_base: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
struct Tangent {
    displacement: Vec<f64>,
    time: f64,
    mass: f64,
    stiffness: f64,
    #[serde(default)]
    dashpot: f64,
    #[serde(default)]
    relaxation: f64,
    #[serde(default)]
    history: Vec<f64>,
    #[serde(default)]
    dyads: Vec<[[f64; 3]; 3]>,
}

fn flatten<const D: usize>(field: &[Vector<D>]) -> Vec<f64> {
    field.iter().flatten().copied().collect()
}

fn unflatten<const D: usize>(numbers: &[f64], field: &mut [Vector<D>]) -> Result<(), Failure> {
    if numbers.len() != D * field.len() {
        return Err(Failure::OtherModel);
    }
    field
        .iter_mut()
        .flatten()
        .zip(numbers)
        .for_each(|(component, &number)| *component = number);
    Ok(())
}

impl<'a, const D: usize> Solver<'a, D> {
    pub(crate) fn save(&self) -> Saved {
        let (state, newton) = (&self.state, &self.newton);
        let Weights {
            mass,
            stiffness,
            dashpot,
            relaxation,
        } = newton.tangent.weights;
        let tangent = newton.is_factorised.then(|| Tangent {
            displacement: flatten(&newton.tangent.displacement),
            time: newton.tangent.time,
            mass,
            stiffness,
            dashpot,
            relaxation,
            history: newton.tangent.history.clone(),
            dyads: newton.tangent.dyads.iter().map(|&it| it.into()).collect(),
        });
        Saved {
            time: state.time,
            stage: self.stage,
            steps: state.steps,
            cuts: state.cuts,
            work: state.work,
            last_steps: state.last_steps,
            fields: state.fields().iter().map(|field| flatten(field)).collect(),
            found: self
                .residual
                .supports
                .iter()
                .map(|held| held.found)
                .collect(),
            pace: self.controller.clone(),
            tangent,
            debt: newton.debt,
            iterations: newton.iterations,
            factorisations: newton.factorisations,
            history: state.history.clone(),
            modal_base: self
                .superposition
                .as_ref()
                .map_or_else(Vec::new, |it| flatten(&it.base)),
        }
    }

    /// A solver that goes on exactly as the saved one would have.
    pub(crate) fn restore(
        model: &'a Model,
        body: &'a Body<D>,
        saved: Saved,
    ) -> Result<Self, Failure> {
        let mut state = State::at_rest(body);
        if saved.stage >= model.stages.len()
            || saved.fields.len() < state.fields().len()
            || saved.history.len() != state.history.len()
        {
            return Err(Failure::OtherModel);
        }
        for (field, numbers) in state.fields_mut().into_iter().zip(&saved.fields) {
            unflatten(numbers, field)?;
        }
        (state.time, state.steps, state.cuts) = (saved.time, saved.steps, saved.cuts);
        (state.work, state.last_steps, state.history) =
            (saved.work, saved.last_steps, saved.history);

        let mut solver = Self::in_stage(model, body, saved.stage, state)?;
        if let Procedure::Modal { .. } = solver.stage().procedure {
            let mut base = solver.modal_base();
            unflatten(&saved.modal_base, &mut base)?;
            solver.superpose_about(base)?;
        }
        let Self {
            residual, newton, ..
        } = &mut solver;
        if residual.supports.len() != saved.found.len() {
            return Err(Failure::OtherModel);
        }
        residual
            .supports
            .iter_mut()
            .zip(saved.found)
            .for_each(|(support, found)| support.found = found);
        if let Some(Tangent {
            displacement,
            time,
            mass,
            stiffness,
            dashpot,
            relaxation,
            history,
            dyads,
        }) = saved.tangent
        {
            if history.len() != body.history_len {
                return Err(Failure::OtherModel);
            }
            newton.tangent.history = history;
            newton.tangent.dyads = dyads.into_iter().map(Into::into).collect();
            unflatten(&displacement, &mut newton.tangent.displacement)?;
            (newton.tangent.time, newton.tangent.weights) = (
                time,
                Weights {
                    mass,
                    stiffness,
                    dashpot,
                    relaxation,
                },
            );
            newton.factorise(residual)?;
        }
        (newton.debt, newton.iterations, newton.factorisations) =
            (saved.debt, saved.iterations, saved.factorisations);
        solver.controller = saved.pace;
        Ok(solver)
    }
}
