//! What is to be solved, as the readers of settings and decks hand it over.

mod cautions;
mod checks;
mod directors;
mod load;
mod rotation;
mod stage;

use std::sync::Arc;

pub(crate) use self::checks::Flaw;
pub(crate) use self::directors::{Directors, ShellNode};
pub(crate) use self::load::{Load, Mass, PointMass};
pub(crate) use self::rotation::Rotations;
pub(crate) use self::stage::{
    Dynamics, Increments, ModalDamping, Movement, Procedure, Scheme, Stage, Support,
};
use crate::element::{Connector, Formulation, Geometry, Resistance};
pub(crate) use crate::field::Field;
use crate::material::Material;
use crate::mesh::Mesh;
use crate::rigid::{Kinematics, RigidBody, Turning};

/// What one cell is made of, and how it is integrated.
#[derive(Clone)]
pub(crate) struct Section {
    pub formulation: Formulation,
    pub material: Arc<Material>,
}

/// A node, and an axis of its frame.
pub(crate) type Freedom = (usize, usize);

/// A component of displacement that is a weighted sum of others, none of which is dependent itself.
#[derive(Clone, Debug)]
pub(crate) struct Equation {
    pub dependent: Freedom,
    pub terms: Vec<(Freedom, f64)>,
}

#[derive(Clone)]
pub(crate) struct Model {
    pub mesh: Mesh,
    /// One for each cell.
    pub sections: Vec<Section>,
    pub directors: Directors,
    pub connectors: Vec<Connector>,
    pub masses: Vec<PointMass>,
    pub equations: Vec<Equation>,
    /// No equation or support is on a node that follows one of these.
    pub rigid: Vec<RigidBody>,
    /// At least one. Each starts where the one before ends.
    pub stages: Vec<Stage>,
    /// How many stages are solved before the run's clock starts. They lie before time zero.
    pub preliminary: usize,
}

impl Model {
    /// A model of cells alone, with no stages yet.
    pub(crate) fn new(mesh: Mesh, sections: Vec<Section>) -> Self {
        Self {
            directors: Directors::new(&mesh, &sections),
            mesh,
            sections,
            connectors: Vec::new(),
            masses: Vec::new(),
            equations: Vec::new(),
            rigid: Vec::new(),
            stages: Vec::new(),
            preliminary: 0,
        }
    }

    /// The nodes of the mesh, and those that shells add.
    pub(crate) fn nodes(&self) -> usize {
        self.mesh.positions.len() + self.directors.nodes.len()
    }

    /// The stage that the run's clock starts with.
    pub(crate) fn first_stage(&self) -> &Stage {
        &self.stages[self.preliminary]
    }

    /// Makes all stages but the last preliminary.
    pub(crate) fn start_with_last_stage(&mut self) {
        self.preliminary = self.stages.len() - 1;
        let by = -self.first_stage().start;
        if by != 0.0 {
            self.stages.iter_mut().for_each(|stage| stage.delay(by));
        }
    }

    /// For each node of the mesh, the components that something acts on.
    pub(crate) fn active_components(&self) -> Vec<[bool; 3]> {
        let mut active: Vec<_> = self
            .mesh
            .used_nodes()
            .into_iter()
            .map(|used| [used; 3])
            .collect();
        let is_turned = |node| {
            self.stages
                .iter()
                .any(|stage| stage.frames.contains_key(&node))
        };
        let mut mark = |(node, axis): Freedom| match is_turned(node) {
            true => active[node] = [true; 3],
            false => active[node][axis] = true,
        };
        for connector in &self.connectors {
            for (a, &node) in connector.nodes.iter().enumerate() {
                (0..3)
                    .filter(|&axis| connector.acts_along(a, axis))
                    .for_each(|axis| mark((node, axis)));
            }
        }
        self.masses
            .iter()
            .for_each(|it| (0..3).for_each(|axis| mark((it.node, axis))));
        for body in &self.rigid {
            let followers = body.followers().map(|it| it.node);
            for node in followers
                .chain([body.reference])
                .filter(|&it| it < self.mesh.positions.len())
            {
                (0..3).for_each(|axis| mark((node, axis)));
            }
            let angles = if matches!(body.turning, Turning::About { .. }) {
                1
            } else {
                3
            };
            (0..angles).for_each(|axis| mark((body.rotation, axis)));
        }
        for equation in &self.equations {
            mark(equation.dependent);
            equation.terms.iter().for_each(|term| mark(term.0));
        }
        active
    }

    pub(crate) fn kinematics(&self, stage: &Stage) -> Kinematics<'_> {
        Kinematics {
            bodies: &self.rigid,
            nonlinear: stage.nonlinear,
        }
    }

    /// The rigid body whose rotation a node stands for.
    pub(crate) fn turned_by(&self, node: usize) -> Option<&RigidBody> {
        self.rigid.iter().find(|body| body.rotation == node)
    }

    pub(crate) fn has_dashpots(&self) -> bool {
        self.connectors
            .iter()
            .any(|it| matches!(it.resistance, Resistance::Dashpot(_)))
    }

    /// Whether all forces are linear in small displacements.
    pub(crate) fn has_linear_laws(&self) -> bool {
        let is_linear = |it: &Section| it.material.law.is_linear();
        let is_curved = |it: &Connector| {
            matches!(
                it.resistance,
                Resistance::Curve(_) | Resistance::Tether { pushes: false, .. }
            )
        };
        self.sections.iter().all(is_linear) && !self.connectors.iter().any(is_curved)
    }

    /// The number of displacement components to solve for.
    pub(crate) fn components(&self) -> usize {
        let layered = self.sections.iter().any(|s| s.formulation.layer.is_some());
        if layered { 3 } else { self.mesh.dimension() }
    }

    pub(crate) fn geometry(&self, cell: usize) -> Geometry<'_> {
        let formulation = &self.sections[cell].formulation;
        Geometry {
            mesh: &self.mesh,
            cell: &self.mesh.cells[cell],
            formulation,
            directors: self.directors.of_cell(cell),
        }
    }

    pub(crate) fn end_time(&self) -> f64 {
        self.stages.last().map_or(0.0, Stage::end)
    }

    /// Drops what lies after `time`, or prolongs the last stage until then.
    pub(crate) fn end_at(&mut self, time: f64) {
        let kept = self
            .stages
            .iter()
            .filter(|stage| stage.start < time)
            .count()
            .max(self.preliminary + 1);
        self.stages.truncate(kept);
        if !matches!(self.stages[kept - 1].procedure, Procedure::Frequency { .. }) {
            self.stages[kept - 1].stop = Some(time);
        }
    }
}
