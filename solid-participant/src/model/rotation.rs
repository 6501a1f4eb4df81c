//! Prescribed rotations of a shell's nodes, as supports of its directors.

use std::sync::Arc;

use nalgebra::{Matrix3, Rotation3, Vector3};

use super::directors::ShellNode;
use super::{Field, Model, Movement, Stage, Support};
use crate::material::triad;

/// An axis is along the normal above this cosine, as in CalculiX. A shell does not feel a rotation
/// about its normal.
const ALONG_NORMAL: f64 = 0.999;
/// An axis lies in the surface below this cosine. It allows for the 20 degrees by which the normal
/// of a faceted mesh may lean out of a plane of symmetry.
const IN_SURFACE: f64 = 0.35;

/// The rotations of one node, in radians, of which those that are given are held.
pub(crate) struct Rotations {
    pub node: usize,
    pub angles: [Option<Field>; 3],
    /// Holds them where the stage finds them instead.
    pub is_frozen: bool,
    /// As [`Support::name`].
    pub name: usize,
}

/// The directions across the unit `normal` in which some held axes stop a director.
fn stopped(normal: &Vector3<f64>, held: &[Vector3<f64>], is_fold: bool) -> Vec<Vector3<f64>> {
    match held {
        [] => Vec::new(),
        // At a fold, the other side's director is what turns about an axis that leans.
        [axis] if axis.dot(normal).abs() > if is_fold { IN_SURFACE } else { ALONG_NORMAL } => {
            Vec::new()
        }
        [axis] => vec![axis.cross(normal).normalize()],
        [a, b] if a.cross(b).dot(normal).abs() < IN_SURFACE => vec![a.cross(b)],
        [a, b] if a.cross(b).dot(normal).abs() < ALONG_NORMAL => {
            vec![normal.cross(&a.cross(b)).cross(normal).normalize()]
        }
        _ => {
            let first = normal.cross(&Vector3::ith(normal.iamin(), 1.0)).normalize();
            vec![first, normal.cross(&first)]
        }
    }
}

impl Model {
    /// The angles are about the axes of the node's frame in `stage`.
    pub(crate) fn hold_rotations(&self, stage: &mut Stage, rotations: &Rotations) {
        let Rotations { node, angles, .. } = rotations;
        let (axes, is_plane) = (stage.frame(*node), self.mesh.dimension() == 2);
        let held: Vec<Vector3<f64>> = (0..3)
            .filter(|&i| angles[i].is_some() && (i == 2 || !is_plane))
            .map(|i| axes.column(i).into())
            .collect();
        let turns = angles.iter().flatten().any(|angle| !angle.is_zero());
        let (directors, nonlinear) = (self.directors.turning_with(*node), stage.nonlinear);
        for &(number, vector) in &directors {
            let across = stopped(&vector.normalize(), &held, directors.len() > 1);
            let Some(&first) = across.first() else {
                continue;
            };
            // The director lies along the last axis of a plane frame, and of one in space.
            let frame = match (is_plane, triad(first, vector)) {
                (true, frame) => frame,
                (false, frame) => {
                    let second = across.get(1).copied().unwrap_or(-frame.column(2));
                    Matrix3::from_columns(&[first, second, frame.column(1).into()])
                }
            };
            stage.frames.insert(number, frame);
            // Beyond a right angle, only its third component tells where a director points.
            let along = (turns && nonlinear).then_some(self.mesh.dimension() - 1);
            for axis in (0..across.len()).chain(along) {
                let (angles, direction): (_, Vector3<f64>) =
                    (angles.clone(), frame.column(axis).into());
                let position = self.mesh.positions[*node];
                let component = move |time: f64| {
                    let angle =
                        |i: usize, _| angles[i].as_ref().map_or(0.0, |it| it.at(&position, time));
                    let turn = axes * Vector3::from_fn(angle);
                    direction.dot(&match nonlinear {
                        true => Rotation3::new(turn) * vector - vector,
                        false => turn.cross(&vector),
                    })
                };
                let movement = match (rotations.is_frozen, turns) {
                    (true, _) => Movement::Frozen,
                    (false, true) => Movement::Given(Field::Uniform(Arc::new(component))),
                    (false, false) => Movement::Given(Field::default()),
                };
                stage.supports.push(Support {
                    node: number,
                    axis,
                    movement,
                    name: rotations.name,
                });
            }
        }
        stage.held_rotations.extend(
            held.iter()
                .filter(|_| !directors.is_empty())
                .map(|&axis| (*node, axis)),
        );
    }

    /// Follows CalculiX's solid shells: a support holds the middle of its fibre too, and a held
    /// rotation in a dynamic step makes the fibre straight.
    pub(crate) fn hold_bulges(&self, stage: &mut Stage) {
        let mut held: Vec<(usize, usize)> =
            stage.supports.iter().map(|s| (s.node, s.axis)).collect();
        if stage.dynamics().is_some() {
            held.extend(
                stage
                    .held_rotations
                    .iter()
                    .flat_map(|it| [0, 1, 2].map(|axis| (it.0, axis))),
            );
        }
        for (node, axis) in held {
            for (number, role) in self.directors.at(node) {
                if let ShellNode::Bulge { .. } = role {
                    stage
                        .frames
                        .extend(stage.frames.get(&node).map(|&frame| (number, frame)));
                    let movement = Movement::Given(Field::default());
                    stage.supports.push(Support {
                        node: number,
                        axis,
                        movement,
                        name: 0,
                    });
                }
            }
        }
    }
}
