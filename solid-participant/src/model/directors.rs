//! The directors of all shells, and the nodes that hold them.
//!
//! Cells that meet smoothly at a node share one director there, along their mean normal. At a fold,
//! each side has its own, and joints keep the angles between them.

use std::collections::BTreeMap;

use nalgebra::Vector3;

use super::Section;
use crate::element::{Director, Joint, Shell, Theory};
use crate::mesh::{Mesh, Rule};

/// Normals meet smoothly within 20 degrees, as in CalculiX. This is the cosine.
const SMOOTH: f64 = 0.939_693;
/// A fold is this many times as stiff as the shell is in shear, and at least the square of it times
/// as stiff as it is in bending. More would slow Newton's method, and change results by under 0.1 %.
const FOLD_STIFFNESS: f64 = 30.0;

/// A node that the shells add after those of the mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ShellNode {
    /// Holds the change of this undeformed director.
    Director(Vector3<f64>),
    /// Holds the bulge of a solid shell, which a knot does not allow.
    Bulge { is_locked: bool },
    /// Holds a director that one cell has to itself.
    Hinged,
}

#[derive(Clone, Default)]
pub(crate) struct Directors {
    /// Empty for a solid cell, and altogether for a mesh of such.
    of_cell: Vec<Vec<Director>>,
    pub nodes: Vec<ShellNode>,
    /// The number of the first of `nodes`.
    first: usize,
    /// Those of `nodes` at each node of the mesh.
    at_node: BTreeMap<usize, Vec<usize>>,
    pub joints: Vec<Joint>,
}

/// One node of one thin cell.
#[derive(Clone, Copy)]
struct Corner {
    cell: usize,
    local: usize,
    normal: Vector3<f64>,
    shell: Shell,
    has_bulge: bool,
    /// The shear modulus times its share of the cell's volume.
    stiffness: f64,
    /// The square of the cell's thickness over its size.
    stockiness: f64,
    small_strain: bool,
}

fn corners(mesh: &Mesh, sections: &[Section]) -> BTreeMap<usize, Vec<Corner>> {
    let mut all = BTreeMap::<usize, Vec<Corner>>::new();
    for (index, (cell, section)) in mesh.cells.iter().zip(sections).enumerate() {
        let Some(shell) = section.formulation.shell else {
            continue;
        };
        let area: f64 = (Rule::Two.on(cell.shape).iter())
            .map(|sample| sample.weight * mesh.jacobian(cell, &sample.derivatives).determinant())
            .sum();
        let volume = area * shell.thickness * section.formulation.thickness;
        let stiffness = section.material.shear_modulus() * volume / cell.nodes.len() as f64;
        let size = area.powf(1.0 / cell.shape.dimension() as f64);
        for (local, (&node, xi)) in cell.nodes.iter().zip(cell.shape.nodes()).enumerate() {
            let normal_at = |xi: &[f64; 3]| {
                Vector3::from(mesh.jacobian(cell, &cell.shape.derivatives(xi)).column(2))
            };
            // A collapsed cell has no normal at its collapsed corner.
            let normal = Some(normal_at(xi)).filter(|normal| normal.sum().is_finite());
            all.entry(node).or_default().push(Corner {
                cell: index,
                local,
                normal: normal.unwrap_or_else(|| normal_at(&cell.shape.centre())),
                shell,
                has_bulge: shell.is_solid()
                    && cell.shape.degree() == 2
                    && local < cell.shape.linear().nodes().len(),
                stiffness,
                stockiness: (shell.thickness / size).powi(2),
                small_strain: section.material.small_strain,
            });
        }
    }
    all
}

impl Directors {
    pub(crate) fn new(mesh: &Mesh, sections: &[Section]) -> Self {
        let mut directors = Self {
            first: mesh.positions.len(),
            ..Self::default()
        };
        let all = corners(mesh, sections);
        if !all.is_empty() {
            let count = |cell| {
                if mesh.is_thin(cell) {
                    cell.nodes.len()
                } else {
                    0
                }
            };
            let blank = |cell| vec![Director::default(); count(cell)];
            directors.of_cell = mesh.cells.iter().map(blank).collect();
        }
        for (node, mut corners) in all {
            corners.sort_by_key(|corner| mesh.cells[corner.cell].id);
            corners.retain(|corner| !directors.set_apart(node, corner));
            directors.share(node, corners);
        }
        directors
    }

    fn add(&mut self, node: usize, role: ShellNode) -> usize {
        let number = self.first + self.nodes.len();
        self.nodes.push(role);
        self.at_node.entry(node).or_default().push(number);
        number
    }

    /// Gives a corner that shares no director its own, if any. False for the others.
    fn set_apart(&mut self, node: usize, corner: &Corner) -> bool {
        let own = match corner.shell.theory {
            Theory::Membrane => None,
            Theory::Solid { hinged: true, .. } => Some(self.add(node, ShellNode::Hinged)),
            _ => return false,
        };
        self.of_cell[corner.cell][corner.local] = Director {
            vector: corner.normal * corner.shell.thickness / 2.0,
            node: own,
            scale: 1.0,
            ..Director::default()
        };
        true
    }

    fn share(&mut self, node: usize, mut rest: Vec<Corner>) {
        let Some(&first) = rest.first() else { return };
        let is_unlike = |it: &Corner| {
            (it.shell.thickness, it.shell.offset) != (first.shell.thickness, first.shell.offset)
                || it.normal.dot(&first.normal) <= SMOOTH
        };
        let is_knot = rest.iter().any(is_unlike);
        let has_bulge = rest.iter().any(|corner| corner.has_bulge);
        let bulge = has_bulge.then(|| self.add(node, ShellNode::Bulge { is_locked: is_knot }));
        let fold =
            |it: &Corner| it.stiffness * FOLD_STIFFNESS * (FOLD_STIFFNESS * it.stockiness).max(1.0);
        let fold_stiffness = rest.iter().map(fold).sum();
        let mut earlier: Vec<(usize, Vector3<f64>)> = Vec::new();
        while let Some(&seed) = rest.first() {
            let cosine = |it: &Corner| it.normal.dot(&seed.normal);
            let mut group = vec![rest.remove(0)];
            group.extend(rest.extract_if(.., |it| cosine(it).abs() > SMOOTH));
            let sum: Vector3<f64> = group.iter().map(|it| it.normal * cosine(it).signum()).sum();
            let vector = sum.normalize() * seed.shell.thickness / 2.0;
            let number = self.add(node, ShellNode::Director(vector));
            for corner in &group {
                let scale = cosine(corner).signum() * corner.shell.thickness / seed.shell.thickness;
                // CalculiX moves a node with the middle of its fibre, except at a knot.
                let is_on_node = is_knot || !corner.shell.is_solid();
                self.of_cell[corner.cell][corner.local] = Director {
                    vector: vector * scale,
                    node: Some(number),
                    scale,
                    shift: if is_on_node {
                        -2.0 * corner.shell.offset
                    } else {
                        0.0
                    },
                    bulge: bulge.filter(|_| corner.has_bulge),
                };
            }
            let mut joints = Vec::new();
            if seed.shell.theory == Theory::Mindlin {
                joints.push(Joint::length(
                    number,
                    vector,
                    group.iter().map(|it| it.stiffness).sum(),
                ));
            }
            for &(other, direction) in &earlier {
                joints.extend(Joint::fold(
                    [other, number],
                    [direction, vector],
                    fold_stiffness,
                ));
            }
            let joints = joints.into_iter();
            self.joints
                .extend(joints.map(|it| it.with_small_strain(seed.small_strain)));
            earlier.push((number, vector));
        }
    }

    pub(crate) fn of_cell(&self, cell: usize) -> &[Director] {
        self.of_cell.get(cell).map_or(&[], Vec::as_slice)
    }

    /// The nodes that the shells add at a node of the mesh.
    pub(crate) fn at(&self, node: usize) -> impl Iterator<Item = (usize, ShellNode)> {
        let numbers = self.at_node.get(&node).into_iter().flatten();
        numbers.map(|&number| (number, self.nodes[number - self.first]))
    }

    /// The directors that turn with a node of the mesh: each one's node and undeformed vector.
    pub(crate) fn turning_with(&self, node: usize) -> Vec<(usize, Vector3<f64>)> {
        let director = |(number, role)| match role {
            ShellNode::Director(vector) => Some((number, vector)),
            _ => None,
        };
        self.at(node).filter_map(director).collect()
    }
}
