//! Warns of walls that pass through each other, or leave the domain.

use glissade_coupling::Run;
use glissade_geometry::{CrossingSearch, Vector};

use crate::physics::boundaries::{Motion, Wall};
use crate::physics::model::{Domain, Model};
use crate::text::show;

pub(super) struct WallWarnings<const D: usize> {
    crossings: CrossingSearch<D>,
    domain: Domain<D>,
    spacing: f64,
    /// For each wall, the nodes that started in the domain and can move. Empty once it has left.
    inner_nodes: Vec<Vec<usize>>,
    /// The pairs of names that have been reported. Several walls may have one name.
    crossed: Vec<[String; 2]>,
}

/// The nodes at t = 0, also in a resumed run.
fn start_of<const D: usize>(wall: &Wall<D>, model: &Model<D>) -> Vec<Vector<D>> {
    if !matches!(wall.motion, Motion::Prescribed(_)) {
        return wall.reference.clone();
    }
    let mut wall = wall.clone();
    wall.move_to(0.0, model.step_at_rest());
    wall.surface.nodes().to_vec()
}

/// How far `x` is outside the domain, along the axes that are not periodic.
fn overshoot<const D: usize>(domain: &Domain<D>, x: &Vector<D>) -> f64 {
    domain.bounds.distance_squared(&domain.wrap(*x)).sqrt()
}

impl<const D: usize> WallWarnings<D> {
    /// `None` if no wall moves.
    pub(super) fn new(model: &Model<D>, walls: &[Wall<D>]) -> Option<Self> {
        if !walls.iter().any(Wall::moves) {
            return None;
        }
        let (domain, spacing) = (model.domain, model.h);
        let periods = Vector::from_fn(|axis, _| {
            if domain.periodic[axis] {
                domain.bounds.size()[axis]
            } else {
                0.0
            }
        });
        let mut crossings = CrossingSearch::new(spacing, periods);
        let mut inner_nodes = Vec::new();
        for wall in walls {
            let start = start_of(wall, model);
            crossings.add(&wall.surface, &start, wall.moves());
            let is_inner =
                |&node: &usize| wall.moves() && overshoot(&domain, &start[node]) < 0.5 * spacing;
            inner_nodes.push((0..start.len()).filter(is_inner).collect());
        }
        Some(Self {
            crossings,
            domain,
            spacing,
            inner_nodes,
            crossed: Vec::new(),
        })
    }

    /// True if any walls have crossed by now.
    pub(super) fn watch(&mut self, walls: &[Wall<D>], time: f64, run: &mut Run) -> bool {
        for crossing in self.crossings.update(|index| walls[index].surface.nodes()) {
            let [a, b] = crossing.surfaces.map(|index| &walls[index].name);
            let names = [a.min(b).clone(), a.max(b).clone()];
            if overshoot(&self.domain, &crossing.place) > self.spacing
                || self.crossed.contains(&names)
            {
                continue;
            }
            let other = if a == b {
                "itself".to_owned()
            } else {
                format!("the wall `{b}`")
            };
            let pair = crossing.surfaces.map(|index| &walls[index]);
            let remedy = if !pair.iter().any(|it| it.is_coupled()) {
                "contact cannot stop a prescribed motion, so end the run earlier or keep the walls apart"
            } else if pair.iter().all(|it| it.collides) {
                "contact could not stop it. If the solid is free to give way, use a shorter <time-window-size> \
                 or a higher `sound_speed`"
            } else {
                "remove `contact = false`, or keep the walls apart"
            };
            run.warn(format!(
                "the wall `{a}` has crossed {other} at {}, by t = {time:.6}, and the results are wrong from \
                 here on; {remedy}",
                show(&self.domain.wrap(crossing.place))
            ));
            self.crossed.push(names);
        }
        for (wall, inner) in walls.iter().zip(&mut self.inner_nodes) {
            let mut nodes = inner.iter().map(|&node| wall.surface.nodes()[node]);
            let is_outside = |x: &Vector<D>| overshoot(&self.domain, x) > self.spacing;
            // A shape may be endless. Its nodes only draw it, and some leave as it slides along itself.
            if wall.shape.is_some() && !nodes.clone().all(|x| is_outside(&x)) {
                continue;
            }
            if let Some(x) = nodes.find(is_outside) {
                run.warn(format!(
                    "the wall `{}` has left the domain at {}, by t = {time:.6}; no fluid follows it there: make \
                     the domain hold all its motion",
                    wall.name,
                    show(&x)
                ));
                inner.clear();
            }
        }
        !self.crossed.is_empty()
    }
}
