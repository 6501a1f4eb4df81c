//! Loads that do not depend on the motion.

use std::collections::BTreeMap;

use crate::math::{Point, Vector};
use crate::model::Field;

/// An integration point of a load.
pub(super) struct LoadPoint {
    pub position: Point,
    /// The area or the mass that it stands for.
    pub weight: f64,
    /// The nodes that interpolate its motion, with their shape functions.
    pub shares: Vec<(usize, f64)>,
}

/// A vector field, and the share of it at each of some points that each node takes.
pub(super) struct DeadLoad {
    value: [Field; 3],
    points: Vec<(Point, Vec<(usize, f64)>)>,
}

impl DeadLoad {
    pub(super) fn new(value: &[Field; 3], points: impl Iterator<Item = LoadPoint>) -> Self {
        let points = points.map(|point| {
            let weighted = |&(node, share): &(usize, f64)| (node, share * point.weight);
            (
                point.position,
                point.shares.iter().map(weighted).collect::<Vec<_>>(),
            )
        });
        let points = if value.iter().all(Field::is_uniform) {
            let mut totals = BTreeMap::new();
            for (node, share) in points.flat_map(|(_, shares)| shares) {
                *totals.entry(node).or_insert(0.0) += share;
            }
            vec![([0.0; 3], totals.into_iter().collect())]
        } else {
            points.collect()
        };
        Self {
            value: value.clone(),
            points,
        }
    }

    pub(super) fn add<const D: usize>(&self, time: f64, forces: &mut [Vector<D>]) {
        for (position, shares) in &self.points {
            let value = Vector::<D>::from_fn(|axis, _| self.value[axis].at(position, time));
            for &(node, share) in shares {
                forces[node] += value * share;
            }
        }
    }
}
