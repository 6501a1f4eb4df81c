//! Local axes at nodes, and linear equations between their components.
//!
//! All fields stay in global axes, with every node in them. Only the linear system has local
//! components as its unknowns, and lacks those that an equation gives.

use std::collections::BTreeMap;

use nalgebra::Matrix3;

use crate::math::{Matrix, Vector, corner, narrow, zeros};
use crate::model::{Model, Stage};

/// One component of one node, along a global axis or a local one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Component<const D: usize> {
    pub node: usize,
    pub axis: usize,
    local: Option<Vector<D>>,
}

impl<const D: usize> Component<D> {
    pub(crate) fn new(stage: &Stage, node: usize, axis: usize) -> Self {
        let local = (stage.frames.get(&node)).map(|frame| narrow(&frame.column(axis).into()));
        Self { node, axis, local }
    }

    pub(crate) fn direction(&self) -> Vector<D> {
        self.local
            .unwrap_or_else(|| Vector::from_fn(|i, _| f64::from(u8::from(i == self.axis))))
    }

    #[inline]
    pub(crate) fn of(&self, field: &[Vector<D>]) -> f64 {
        let value = &field[self.node];
        self.local
            .map_or(value[self.axis], |local| local.dot(value))
    }

    #[inline]
    pub(crate) fn set(&self, field: &mut [Vector<D>], value: f64) {
        match self.local {
            None => field[self.node][self.axis] = value,
            Some(_) => self.add(field, value - self.of(field)),
        }
    }

    #[inline]
    pub(crate) fn add(&self, field: &mut [Vector<D>], value: f64) {
        match self.local {
            None => field[self.node][self.axis] += value,
            Some(local) => field[self.node] += local * value,
        }
    }
}

/// A node's displacement as a sum over nodes, each a matrix times that node's unknowns.
pub(crate) type Expansion<const D: usize> = Vec<(usize, Matrix<D>)>;

#[derive(Clone, Default, PartialEq)]
pub(crate) struct Constraints<const D: usize> {
    /// Each dependent component, with the independent ones that it is a weighted sum of.
    equations: Vec<(Component<D>, Vec<(Component<D>, f64)>)>,
    /// Of the nodes whose displacement is not simply their unknowns.
    pub expansions: BTreeMap<usize, Expansion<D>>,
}

impl<const D: usize> Constraints<D> {
    pub(crate) fn new(model: &Model, stage: &Stage) -> Self {
        let frame = |node: usize| corner::<D>(&stage.frame(node));
        let own = |node: usize| vec![(node, frame(node))];
        let mut expansions: BTreeMap<_, _> =
            stage.frames.keys().map(|&node| (node, own(node))).collect();
        let mut equations = Vec::new();
        for equation in &model.equations {
            let component = |(node, axis)| Component::new(stage, node, axis);
            let dependent = component(equation.dependent);
            let terms: Vec<_> = equation
                .terms
                .iter()
                .map(|&(it, weight)| (component(it), weight))
                .collect();
            let expansion = expansions
                .entry(dependent.node)
                .or_insert_with(|| own(dependent.node));
            expansion[0].1.column_mut(dependent.axis).fill(0.0);
            for (Component { node, axis, .. }, weight) in &terms {
                let place = expansion
                    .iter()
                    .position(|it| it.0 == *node)
                    .unwrap_or_else(|| {
                        expansion.push((*node, Matrix::zeros()));
                        expansion.len() - 1
                    });
                expansion[place]
                    .1
                    .column_mut(*axis)
                    .axpy(*weight, &dependent.direction(), 1.0);
            }
            equations.push((dependent, terms));
        }
        expansions.extend(Self::of_rigid_bodies(model, stage, &zeros(model.nodes())));
        Self {
            equations,
            expansions,
        }
    }

    /// The expansions of the nodes that follow rigid bodies, which change with the displacement.
    pub(crate) fn of_rigid_bodies(
        model: &Model,
        stage: &Stage,
        displacement: &[Vector<D>],
    ) -> impl Iterator<Item = (usize, Expansion<D>)> {
        let local = |(node, map): (usize, Matrix3<f64>)| (node, corner(&(map * stage.frame(node))));
        let expansions = model.kinematics(stage).expansions(displacement).into_iter();
        expansions.map(move |(node, terms)| (node, terms.into_iter().map(local).collect()))
    }

    pub(crate) fn dependents(&self) -> impl Iterator<Item = &Component<D>> {
        self.equations.iter().map(|equation| &equation.0)
    }

    /// Gives the dependent components of a displacement or a velocity their values.
    pub(crate) fn enforce(&self, field: &mut [Vector<D>]) {
        for (dependent, terms) in &self.equations {
            let value = terms.iter().map(|(it, weight)| it.of(field) * weight).sum();
            dependent.set(field, value);
        }
    }

    /// Passes the forces on dependent components on to those that they depend on.
    pub(crate) fn transmit(&self, forces: &mut [Vector<D>]) {
        for (dependent, terms) in &self.equations {
            let force = dependent.of(forces);
            dependent.set(forces, 0.0);
            terms
                .iter()
                .for_each(|(it, weight)| it.add(forces, force * weight));
        }
    }
}
