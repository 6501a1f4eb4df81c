//! Contact between a coupled wall and any wall, itself included.
//!
//! The fluid sees every wall, whoever moves it. So it finds the forces that keep them apart, and any
//! solid gets those with the fluid's load. They follow from where the walls begin and end a coupling
//! window. No particle takes part, so every rank finds the same.

mod law;
mod obstacle;
mod pair;
mod scene;
mod search;
#[cfg(test)]
mod tests;
mod tips;

use glissade_geometry::Vector;
use serde::{Deserialize, Serialize};

use super::boundaries::{Load, Motion, Wall};
use super::model::Model;
use law::Law;
use pair::{Pair, Window};
use scene::{RANGE, Scene};

/// A search looks this much farther than the window needs, in h, so that it serves several.
const SKIN: f64 = 1.0;

/// No wall moves farther in a window, in h, unless its iterations diverge.
const LONGEST_TRAVEL: f64 = 4.0;

/// What contact remembers at the end of a window. Restart files hold it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct ContactHistory<const D: usize> {
    /// The nodes of each wall; none for one that is fixed.
    nodes: Vec<Vec<Vector<D>>>,
    /// The same at the last search, and how far they may travel from there until the next.
    searched: Vec<Vec<Vector<D>>>,
    allowance: f64,
    pairs: Vec<Pair<D>>,
}

pub(crate) struct Contact<const D: usize> {
    scene: Scene<D>,
    law: Law,
    history: ContactHistory<D>,
    /// The pairs at the end of the last trial.
    trial: Vec<Pair<D>>,
    /// The mean force on each wall in that trial, and on the nodes of the coupled ones.
    loads: Vec<Load<D>>,
}

impl<const D: usize> Contact<D> {
    /// For walls that stand where the next window begins. A `history` of other walls is left out.
    pub(crate) fn new(model: &Model<D>, walls: &[Wall<D>], history: ContactHistory<D>) -> Self {
        let moving = |wall: &Wall<D>| match wall.moves() {
            true => wall.surface.nodes().to_vec(),
            false => Vec::new(),
        };
        let nodes: Vec<_> = walls.iter().map(moving).collect();
        let has = |wall: usize, facet: u32| {
            (walls.get(wall))
                .is_some_and(|it| it.collides && (facet as usize) < it.surface.facets().len())
        };
        let fits = history
            .nodes
            .iter()
            .map(Vec::len)
            .eq(nodes.iter().map(Vec::len))
            && (history.pairs.iter())
                .all(|it| has(it.wall, it.facet) && has(it.point.wall, it.point.facet));
        let load =
            |wall: &Wall<D>| Load::zero(wall.reference.len() * usize::from(wall.is_coupled()));
        let fresh = ContactHistory {
            nodes,
            ..ContactHistory::default()
        };
        Self {
            scene: Scene::new(model, walls),
            law: Law::new(model),
            history: if fits { history } else { fresh },
            trial: Vec::new(),
            loads: walls.iter().map(load).collect(),
        }
    }

    pub(crate) fn history(&self) -> ContactHistory<D> {
        self.history.clone()
    }

    /// The mean force of contact on each wall in the last trial.
    pub(crate) fn loads(&self) -> &[Load<D>] {
        &self.loads
    }

    /// Two walls whose tips hold each other after the last accepted window, and the place.
    pub(crate) fn tips(&self) -> Option<([usize; 2], Vector<D>)> {
        let pair = self.history.pairs.iter().find(|it| it.tips.is_some())?;
        let place = self.scene.domain.wrap(pair.point.place(&self.scene).point);
        Some(([pair.point.wall, pair.wall], place))
    }

    /// Finds the forces in a window that ends at the time `end`, by which the coupled `walls` have come to
    /// the end of their paths.
    pub(crate) fn try_window(&mut self, walls: &[Wall<D>], end: f64, length: f64) {
        for (copy, wall) in self
            .scene
            .obstacles
            .iter_mut()
            .map(|it| &mut it.wall)
            .zip(walls)
        {
            let Motion::Coupled(path) = &wall.motion else {
                copy.move_to(end, length);
                continue;
            };
            for (node, x) in copy.surface.nodes_mut().iter_mut().enumerate() {
                *x = wall.reference[node] + path.displacement(node, end);
            }
        }
        if self.history.searched.is_empty()
            || self.travel(&self.history.searched) > self.history.allowance
        {
            self.search();
        }
        let window = Window {
            earlier: &self.history.nodes,
            end,
            length,
        };
        self.loads.iter_mut().for_each(Load::clear);
        self.trial.clear();
        let advanced =
            |pair: &Pair<D>| pair.advanced(&self.scene, &self.law, &window, &mut self.loads);
        self.trial
            .extend(self.history.pairs.iter().filter_map(advanced));
    }

    /// The last trial becomes the start of the next window.
    pub(crate) fn accept(&mut self) {
        std::mem::swap(&mut self.history.pairs, &mut self.trial);
        for (nodes, obstacle) in self.history.nodes.iter_mut().zip(&self.scene.obstacles) {
            if obstacle.wall.moves() {
                nodes.copy_from_slice(obstacle.wall.surface.nodes());
            }
        }
    }

    /// The farthest that a node has come from `earlier`.
    fn travel(&self, earlier: &[Vec<Vector<D>>]) -> f64 {
        let walls = self.scene.obstacles.iter().zip(earlier);
        let nodes = walls.flat_map(|(it, earlier)| it.wall.surface.nodes().iter().zip(earlier));
        let squares = nodes.map(|(now, before)| (now - before).norm_squared());
        squares.fold(0.0, f64::max).sqrt()
    }

    /// Searches where the window begins, since there each point is known to be on its own side.
    fn search(&mut self) {
        let h = self.scene.h;
        let allowance = self.travel(&self.history.nodes).min(LONGEST_TRAVEL * h) + 0.5 * SKIN * h;
        self.swap_nodes();
        let moving = self.scene.obstacles.iter_mut().filter(|it| it.wall.moves());
        moving.for_each(|it| it.wall.surface.refit());
        let pairs = search::pairs(
            &self.scene,
            &self.history.pairs,
            RANGE * h + 2.0 * allowance,
        );
        self.swap_nodes();
        self.history.searched.clone_from(&self.history.nodes);
        (self.history.pairs, self.history.allowance) = (pairs, allowance);
    }

    /// Takes the walls from the window's end to its start, or back.
    fn swap_nodes(&mut self) {
        for (nodes, obstacle) in self.history.nodes.iter_mut().zip(&mut self.scene.obstacles) {
            if obstacle.wall.moves() {
                nodes.swap_with_slice(obstacle.wall.surface.nodes_mut());
            }
        }
    }
}
