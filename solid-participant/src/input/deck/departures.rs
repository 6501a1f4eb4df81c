//! Warnings where a deck is solved as it is meant, and CalculiX 2.20 gives something else.

use std::collections::BTreeMap;

use super::mesh::DeckMesh;
use crate::model::{Load, Model, Movement, Stage};

/// A normal is along an axis above this cosine, as in CalculiX.
const ALONG: f64 = 0.999;

/// Whether a node of a shell has two held rotations, and a normal that is along none of its axes.
fn holds_leaning_normal(model: &Model, stage: &Stage) -> bool {
    let mut counts = BTreeMap::new();
    stage
        .held_rotations
        .iter()
        .for_each(|(node, _)| *counts.entry(*node).or_insert(0) += 1);
    counts.into_iter().filter(|it| it.1 == 2).any(|(node, _)| {
        let mut directors = model.directors.turning_with(node).into_iter();
        directors.any(|(_, d)| stage.frame(node).tr_mul(&d.normalize()).amax() < ALONG)
    })
}

fn moves_along_local_axis(stage: &Stage, mesh_nodes: usize) -> bool {
    let is_local = |node: usize| node < mesh_nodes && stage.frames.contains_key(&node);
    stage
        .supports
        .iter()
        .filter(|it| is_local(it.node))
        .any(|it| match &it.movement {
            Movement::Given(field) => !field.is_zero(),
            Movement::Ramp(target) => *target != 0.0,
            Movement::Frozen => false,
        })
}

/// What differs in one step.
pub(super) fn of(model: &Model, stage: &Stage, deck: &DeckMesh) -> Vec<&'static str> {
    let (mesh, is_dynamic) = (&deck.mesh, stage.dynamics().is_some());
    let is_expanded = mesh.cells.iter().any(|cell| cell.shape.dimension() == 2);
    let is_rubber_brick = |it: &crate::model::Section| {
        it.formulation.has_mean_strain() && !it.material.law.is_linear()
    };
    let is_rotation = |node: usize| deck.rotation_nodes.values().any(|&it| it == node);
    let turns_reference = stage.supports.iter().any(|it| is_rotation(it.node))
        || (stage.loads.iter())
            .any(|it| matches!(it, Load::Force { nodes, .. } if is_rotation(nodes[0])));
    let cases = [
        (
            is_dynamic && !model.rigid.is_empty(),
            "a rigid body moves as a very stiff one does, whereas CalculiX 2.20 errs in a dynamic step where the body turns or is driven",
        ),
        (
            turns_reference,
            "the degrees of freedom 4 to 6 of a REF NODE turn its body as in Abaqus, whereas CalculiX 2.20 needs a ROT NODE",
        ),
        (
            is_expanded && !stage.initial_velocity.is_empty(),
            "shells and plane elements start with their initial velocity, whereas CalculiX 2.20 drops it",
        ),
        (
            !is_dynamic && holds_leaning_normal(model, stage),
            "where two rotations of a curved shell are held, the third is free, whereas CalculiX 2.20 may hold it too",
        ),
        (
            is_dynamic && moves_along_local_axis(stage, mesh.positions.len()),
            "a support that moves along a local axis passes on other inertia than in CalculiX, which shows if it jumps",
        ),
        (
            model.sections.iter().any(is_rubber_brick) && std::ptr::eq(stage, &model.stages[0]),
            "the hourglass stiffness of a hyperelastic element is constant, whereas CalculiX's changes with the strain",
        ),
    ];
    cases
        .into_iter()
        .filter(|case| case.0)
        .map(|case| case.1)
        .collect()
}
