//! The forces of contact between walls, apart from the fluid's.

use glissade_formats::output::OutputError;
use glissade_geometry::Vector;
use serde::{Deserialize, Serialize};

use super::Recorder;
use super::tables::Tables;
use crate::physics::boundaries::{Load, Wall};

/// Each wall's since the last row. Empty in a run that has no contact.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct ContactImpulses<const D: usize>(Vec<Vector<D>>);

impl<const D: usize> Recorder<D> {
    /// Takes the mean forces of a window of this length.
    pub(crate) fn add_contact(&mut self, loads: &[Load<D>], length: f64) {
        let impulses = &mut self.ledger.contacts.0;
        impulses.resize(loads.len(), Vector::zeros());
        for (impulse, load) in impulses.iter_mut().zip(loads) {
            *impulse += load.force * length;
        }
    }
}

impl<const D: usize> ContactImpulses<D> {
    /// Writes the means over the last `span` of time, summed over the walls of each name, and starts anew.
    pub(super) fn write(
        &mut self,
        tables: &mut Tables,
        walls: &[Wall<D>],
        time: f64,
        span: f64,
    ) -> Result<(), OutputError> {
        for (index, wall) in walls.iter().enumerate().take(self.0.len()) {
            if span > 0.0 && walls[..index].iter().all(|it| it.name != wall.name) {
                let parts = walls
                    .iter()
                    .zip(&self.0)
                    .filter(|it| it.0.name == wall.name);
                let impulse: Vector<D> = parts.map(|it| it.1).sum();
                tables.contact(time, &wall.name, &(impulse / span))?;
            }
        }
        self.0.fill(Vector::zeros());
        Ok(())
    }
}
