//! What a coupled and an uncoupled run share.

use glissade_coupling::Error;
use glissade_formats::InputError;

use crate::body::Body;
use crate::model::Model;
use crate::solver::{Failure, Saved, Solver};

/// A solver at the start of the model, or at a restart point.
pub(crate) fn start<'a, const D: usize>(
    model: &'a Model,
    body: &'a Body<D>,
    saved: Option<Saved>,
) -> Result<Solver<'a, D>, Error> {
    match saved {
        Some(saved) => Solver::restore(model, body, saved),
        None => Solver::new(model, body),
    }
    .map_err(explain(model, body))
}

/// For `map_err`: a failure of the solver in the user's terms.
pub(crate) fn explain<const D: usize>(model: &Model, body: &Body<D>) -> impl Fn(Failure) -> Error {
    move |failure| match (failure, failure.explain(model, body)) {
        (Failure::OtherModel, (cause, remedy)) => InputError::new(cause).remedy(remedy).into(),
        (_, (cause, remedy)) => Error::failed(cause, remedy),
    }
}
