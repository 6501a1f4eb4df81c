//! The start of a coupling window, to which a flow returns for each iteration.
//!
//! The particles and the walls are in the same places each time. So the sort, the neighbour lists and
//! the projections are kept, unless an iteration has had to build them again.

use super::{Simulation, Snapshot};
use crate::physics::boundaries::sliding::Projections;
use crate::physics::particles::{Particles, Real};

#[derive(Default)]
pub(crate) struct Checkpoint<R: Real, const D: usize> {
    snapshot: Snapshot<D>,
    /// The steps of the window.
    steps: u64,
    /// As they were sorted, with their ghosts.
    particles: Particles<R, D>,
    projections: Projections<D>,
    /// How often the flow had built its lists by then. `None` with zones, whose order is not kept.
    builds: Option<u64>,
}

impl<R: Real, const D: usize> Checkpoint<R, D> {
    /// Before a window of so many steps.
    pub(crate) fn take(&mut self, flow: &mut Simulation<R, D>, steps: u64) {
        flow.prepare(steps);
        flow.save(&mut self.snapshot);
        self.steps = steps;
        self.keep_order(flow);
    }

    pub(crate) fn rewind(&mut self, flow: &mut Simulation<R, D>) {
        if self.builds != Some(flow.neighbours.builds) {
            flow.restore(&self.snapshot);
            flow.prepare(self.steps);
            return self.keep_order(flow);
        }
        flow.restore_all_but_particles(&self.snapshot);
        flow.particles.copy_from(&self.particles);
        flow.projections.copy_from(&self.projections);
        flow.neighbours.rewind();
    }

    fn keep_order(&mut self, flow: &Simulation<R, D>) {
        self.builds = flow.finer.is_none().then_some(flow.neighbours.builds);
        if self.builds.is_some() {
            self.particles.copy_from(&flow.particles);
            self.projections.copy_from(&flow.projections);
        }
    }
}
