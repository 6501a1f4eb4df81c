//! The loads on walls, which every rank adds to.

use glissade_ranks::Ranks;

use crate::physics::boundaries::{Load, Wall};

impl<const D: usize> Load<D> {
    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        let totals = self.force.iter_mut().chain(self.torque.iter_mut());
        totals.chain(self.nodal.iter_mut().flatten())
    }
}

fn loads<const D: usize>(walls: &mut [Wall<D>]) -> impl Iterator<Item = &mut Load<D>> {
    walls
        .iter_mut()
        .flat_map(|wall| [&mut wall.load, &mut wall.impulse])
}

/// Before a run of steps: the root alone keeps the loads so far, so that they count once.
pub(crate) fn split_loads<const D: usize>(ranks: Ranks, walls: &mut [Wall<D>]) {
    if !ranks.is_root() {
        loads(walls).for_each(Load::clear);
    }
}

/// After it: every rank gets the sums.
pub(crate) fn join_loads<const D: usize>(ranks: Ranks, walls: &mut [Wall<D>]) {
    if ranks.is_alone() || walls.is_empty() {
        return;
    }
    let mut sums: Vec<_> = loads(walls).flat_map(Load::numbers).map(|it| *it).collect();
    ranks.sum(&mut sums);
    let numbers = loads(walls).flat_map(Load::numbers);
    numbers.zip(sums).for_each(|(number, sum)| *number = sum);
}
