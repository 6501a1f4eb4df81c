//! A connection that the root holds on behalf of all ranks.

use glissade_ranks::Ranks;

use crate::connection::{Connection, Step};
use crate::error::Error;

/// A step is broadcast as its index in this list.
const STEPS: [Step; 3] = [Step::Inside, Step::Repeat, Step::Accepted];

/// An error on the root ends all ranks, so only results are passed on.
pub(super) struct ThroughRoot<C>(Option<C>);

impl<C: Connection> ThroughRoot<C> {
    pub(super) fn new(connect: impl FnOnce() -> Result<C, Error>) -> Result<Self, Error> {
        let connection = Ranks::world().is_root().then(connect).transpose()?;
        Ranks::world().meet();
        Ok(Self(connection))
    }
}

/// The root's value, on every rank.
fn of_root(value: Option<f64>) -> f64 {
    let mut values = [value.unwrap_or_default()];
    Ranks::world().broadcast(&mut values);
    values[0]
}

impl<C: Connection> Connection for ThroughRoot<C> {
    fn window_left(&self) -> Result<f64, Error> {
        Ok(of_root(self.0.as_ref().map(C::window_left).transpose()?))
    }

    fn read(
        &mut self,
        mesh: &str,
        data: &str,
        after: f64,
        values: &mut [f64],
    ) -> Result<(), Error> {
        if let Some(connection) = &mut self.0 {
            connection.read(mesh, data, after, values)?;
        }
        Ranks::world().broadcast(values);
        Ok(())
    }

    fn write(&mut self, mesh: &str, data: &str, values: &[f64]) -> Result<(), Error> {
        self.0
            .as_mut()
            .map_or(Ok(()), |connection| connection.write(mesh, data, values))
    }

    fn advance(&mut self, dt: f64, is_last: bool) -> Result<Step, Error> {
        let step = self
            .0
            .as_mut()
            .map(|connection| connection.advance(dt, is_last));
        let step = step.transpose()?;
        let index = STEPS.iter().position(|&it| Some(it) == step);
        Ok(STEPS[of_root(index.map(|index| index as f64)) as usize])
    }

    fn relaxation(&self) -> Option<f64> {
        self.0.as_ref()?.relaxation()
    }

    fn close(&mut self) {
        self.0.iter_mut().for_each(C::close);
    }
}
