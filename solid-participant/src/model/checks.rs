//! Faults of a model that are known before it is solved.

use std::collections::BTreeMap;

use glissade_geometry::basis;
use nalgebra::{Matrix6, Vector3, Vector6};

use super::{Equation, Field, Model, Movement, Procedure, Stage};
use crate::element::Line;
use crate::math::{AXES, bounds, separation};
use crate::rigid::Turning;

#[derive(Debug, PartialEq)]
pub(crate) enum Flaw {
    Inverted {
        cell: usize,
        count: usize,
    },
    /// The material's axes are not finite in this cell.
    NoAxes {
        cell: usize,
    },
    /// Modes cannot follow a support that moves, or a material that relaxes or contracts.
    BeyondModes {
        stage: usize,
        what: &'static str,
    },
    /// In a static stage, nothing stops a rigid `motion` of the body that `cell` is part of.
    Unconstrained {
        stage: usize,
        cell: usize,
        motion: String,
    },
}

impl Flaw {
    /// The cause and the remedy.
    pub(crate) fn describe(&self, model: &Model) -> (String, &'static str) {
        let id = |cell: usize| model.mesh.cells[cell].id;
        match *self {
            Self::Inverted { cell, count } => (
                match count {
                    1 => format!("element {} is inverted or flat", id(cell)),
                    _ => format!(
                        "element {} is inverted or flat, and so are {} more",
                        id(cell),
                        count - 1
                    ),
                },
                "check its nodes' positions and their order: the first face runs anticlockwise, seen from +z \
             in a plane element and from inside a solid one",
            ),
            Self::BeyondModes { what, .. } => (
                format!("a modal analysis cannot have {what}"),
                "remove it, or use a dynamic analysis",
            ),
            Self::NoAxes { cell } => (
                format!("the material's axes are undefined in element {}", id(cell)),
                "give two directions that are nowhere zero or parallel",
            ),
            Self::Unconstrained {
                cell, ref motion, ..
            } => (
                format!(
                    "the body with element {} is unconstrained: it can {motion}",
                    id(cell)
                ),
                "a static analysis needs supports against every rigid motion; add one, or use a dynamic analysis",
            ),
        }
    }
}

/// The smallest eigenvalue of the Gram matrix, per restraint, below which it is rounding error.
const SINGULAR: f64 = 1e-14;

/// Something that resists a motion.
enum Restraint {
    /// The sum of some nodes' displacements along these vectors.
    Displacement(Vec<(usize, Vector3<f64>)>),
    Rotation(Vector3<f64>),
}

impl Model {
    pub(crate) fn check(&self) -> Result<(), Flaw> {
        let mut inverted = (0..self.mesh.cells.len()).filter(|&c| self.geometry(c).is_inverted());
        if let Some(cell) = inverted.next() {
            return Err(Flaw::Inverted {
                cell,
                count: 1 + inverted.count(),
            });
        }
        let lacks_axes = |&cell: &usize| {
            let (geometry, material) = (self.geometry(cell), &self.sections[cell].material);
            let is_undefined = |site| !material.axes.at(&geometry.position(site)).sum().is_finite();
            material.closed_form().is_none()
                && geometry
                    .sites(geometry.formulation.stiffness)
                    .iter()
                    .any(is_undefined)
        };
        if let Some(cell) = (0..self.mesh.cells.len()).find(lacks_axes) {
            return Err(Flaw::NoAxes { cell });
        }
        for (stage, what) in self
            .stages
            .iter()
            .map(|stage| self.beyond_modes(stage))
            .enumerate()
        {
            what.map_or(Ok(()), |what| Err(Flaw::BeyondModes { stage, what }))?;
        }
        let bodies = self.bodies();
        for (index, stage) in self
            .stages
            .iter()
            .enumerate()
            .filter(|(_, s)| s.is_static())
        {
            if let Some((cell, motion)) = self.free_motion(stage, &bodies) {
                return Err(Flaw::Unconstrained {
                    stage: index,
                    cell,
                    motion,
                });
            }
        }
        Ok(())
    }

    /// What a modal stage has that its modes cannot describe.
    fn beyond_modes(&self, stage: &Stage) -> Option<&'static str> {
        let moves = |support: &super::Support| match &support.movement {
            // Modes about a loaded state keep its displacement.
            Movement::Given(Field::Constant(value)) | Movement::Ramp(value) => {
                *value != 0.0 && !stage.nonlinear
            }
            Movement::Given(_) => true,
            Movement::Frozen => false,
        };
        let materials = || self.sections.iter().map(|section| &section.material);
        match stage.procedure {
            Procedure::Modal { .. } if stage.supports.iter().any(moves) => {
                Some("a support that is displaced")
            }
            Procedure::Modal { .. } if self.has_dashpots() => Some("a dashpot"),
            Procedure::Modal { .. } if materials().any(|it| it.history_len() > 0) => {
                Some("a viscoelastic material")
            }
            Procedure::Modal { .. } if materials().any(|it| it.active.is_some()) => {
                Some("an active stress")
            }
            _ => None,
        }
    }

    /// Whether the supports of a stage stop every rigid motion.
    pub(crate) fn is_held(&self, stage: &Stage) -> bool {
        self.free_motion(stage, &self.bodies()).is_none()
    }

    /// For each node, one node that stands for all those connected to it.
    fn bodies(&self) -> Vec<usize> {
        fn root(parent: &mut [usize], mut node: usize) -> usize {
            while parent[node] != node {
                parent[node] = parent[parent[node]];
                node = parent[node];
            }
            node
        }
        let mut parent: Vec<usize> = (0..self.mesh.positions.len()).collect();
        let mut join = |a: usize, b: usize| {
            let (a, b) = (root(&mut parent, a), root(&mut parent, b));
            parent[a] = b;
        };
        let cells = self.mesh.cells.iter().map(|cell| &cell.nodes);
        for nodes in cells.chain(self.connectors.iter().map(|it| &it.nodes)) {
            nodes.iter().for_each(|&node| join(node, nodes[0]));
        }
        for Equation { dependent, terms } in &self.equations {
            terms
                .iter()
                .for_each(|((node, _), _)| join(*node, dependent.0));
        }
        for body in &self.rigid {
            let nodes = body.followers().map(|it| it.node).chain([body.rotation]);
            (nodes.filter(|&node| node < self.mesh.positions.len()))
                .for_each(|node| join(node, body.reference));
        }
        (0..parent.len())
            .map(|node| root(&mut parent, node))
            .collect()
    }

    /// The supports, springs and equations, by the body that they belong to.
    fn restraints(&self, stage: &Stage, bodies: &[usize]) -> BTreeMap<usize, Vec<Restraint>> {
        let along = |(node, axis): (usize, usize), weight: f64| {
            (node, stage.frame(node).column(axis) * weight)
        };
        let is_on_mesh =
            |s: &&super::Support| s.node < bodies.len() && s.axis < self.mesh.dimension();
        let supports = stage
            .supports
            .iter()
            .filter(is_on_mesh)
            .map(|s| vec![along((s.node, s.axis), 1.0)]);
        let springs = self
            .connectors
            .iter()
            .filter_map(|connector| match &connector.line {
                Line::Fixed(vectors) => Some(
                    connector
                        .nodes
                        .iter()
                        .copied()
                        .zip(vectors.clone())
                        .collect(),
                ),
                Line::Axial(_) => None,
            });
        let equations = self.equations.iter().map(|equation| {
            let terms = equation.terms.iter().map(|&(it, weight)| along(it, weight));
            terms.chain([along(equation.dependent, -1.0)]).collect()
        });
        let mut all = BTreeMap::<usize, Vec<_>>::new();
        for terms in supports.chain(springs).chain(equations) {
            let (node, direction) = terms[0];
            all.entry(bodies[node])
                .or_default()
                .push(match self.turned_by(node) {
                    Some(body) => Restraint::Rotation(body.axis_of(&direction)),
                    None => Restraint::Displacement(terms),
                });
        }
        for body in self.rigid.iter().filter(|_| self.mesh.dimension() == 3) {
            if let Turning::About {
                axis,
                carrier: None,
            } = body.turning
            {
                let across = basis(&axis.arm)
                    .into_iter()
                    .skip(1)
                    .map(Restraint::Rotation);
                all.entry(bodies[body.reference])
                    .or_default()
                    .extend(across);
            }
        }
        for &(node, axis) in &stage.held_rotations {
            all.entry(bodies[node])
                .or_default()
                .push(Restraint::Rotation(axis));
        }
        all
    }

    /// Restraints stop every rigid motion if the Gram matrix of the six, taken over the restraints,
    /// is regular.
    fn free_motion(&self, stage: &Stage, bodies: &[usize]) -> Option<(usize, String)> {
        let (mesh, mut restraints) = (&self.mesh, self.restraints(stage, bodies));
        let mut seen = vec![false; bodies.len()];
        (0..mesh.cells.len()).find_map(|cell| {
            let body = bodies[mesh.cells[cell].nodes[0]];
            if std::mem::replace(&mut seen[body], true) {
                return None;
            }
            let restraints = restraints.remove(&body).unwrap_or_default();
            let terms = restraints.iter().flat_map(|it| match it {
                Restraint::Displacement(terms) => &terms[..],
                Restraint::Rotation(_) => &[],
            });
            let (low, high) = bounds(terms.map(|term| mesh.positions[term.0]));
            let reach = separation(&low, &high).max(f64::MIN_POSITIVE);
            let row = |force: Vector3<f64>, moment: Vector3<f64>| {
                Vector6::from_iterator(force.iter().chain(&moment).copied())
            };
            let term = |&(node, direction): &(usize, Vector3<f64>)| {
                let arm = (Vector3::from(mesh.positions[node]) - Vector3::from(low)) / reach;
                row(direction, arm.cross(&direction))
            };
            let mut gram = Matrix6::zeros();
            for restraint in &restraints {
                let row = match restraint {
                    Restraint::Displacement(terms) => terms.iter().map(term).sum(),
                    Restraint::Rotation(axis) => row(Vector3::zeros(), *axis),
                };
                gram += row * row.transpose();
            }
            let (count, limit) = (restraints.len() as f64, SINGULAR * restraints.len() as f64);
            if let Some(axis) = (0..mesh.dimension()).find(|&i| gram[(i, i)] <= limit) {
                return Some((cell, format!("move along {}", AXES[axis])));
            } else if !gram.sum().is_finite() {
                return None;
            }
            if mesh.dimension() == 2 {
                (2..5).for_each(|i| gram[(i, i)] = count);
            }
            let eigen = gram.symmetric_eigen();
            let (weakest, value) = eigen.eigenvalues.argmin();
            (value < limit).then(|| {
                let motion = eigen.eigenvectors.column(weakest);
                let (verb, first) = if motion.rows(3, 3).norm() > 1e-6 {
                    ("rotate about", 3)
                } else {
                    ("move along", 0)
                };
                let axis = motion.rows(first, 3).normalize();
                let name = match axis.iamax() {
                    i if axis[i].abs() > 0.9999 => AXES[i].to_owned(),
                    _ => format!(
                        "the direction ({:.2}, {:.2}, {:.2})",
                        axis[0], axis[1], axis[2]
                    ),
                };
                (cell, format!("{verb} {name}"))
            })
        })
    }
}
