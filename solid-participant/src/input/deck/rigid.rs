//! `*RIGID BODY`

use std::collections::BTreeSet;

use glissade_formats::InputError;
use nalgebra::{Matrix3, Matrix3x6, Matrix6, Vector3, Vector6};

use super::card::{Card, Line};
use super::mesh::DeckMesh;
use crate::math::{bounds, separation};
use crate::model::{Load, Model};
use crate::rigid::{Placement, RigidBody, Turning};

/// Nodes that lie on one line leave the spin about it open, and this share of stiffness makes it zero.
const REGULAR: f64 = 1e-12;

fn members(card: &Card, deck: &DeckMesh) -> Result<(String, BTreeSet<usize>), InputError> {
    match (card.get("NSET"), card.get("ELSET")) {
        (Some(set), None) => Ok((
            set.spelling(),
            deck.nodes.resolve(set)?.into_iter().collect(),
        )),
        (None, Some(set)) => {
            let nodes = |member: usize| match member.checked_sub(deck.mesh.cells.len()) {
                None => &deck.mesh.cells[member].nodes,
                Some(index) => &deck.discrete[index].nodes,
            };
            let members = deck.elements.resolve(set)?.into_iter();
            Ok((set.spelling(), members.flat_map(nodes).copied().collect()))
        }
        _ => Err(card
            .line
            .error("a rigid body needs exactly one set")
            .remedy("give NSET or ELSET")),
    }
}

/// The bodies, each with its keyword's line. Nodes that the deck leaves out are added to the mesh.
pub(super) fn read<'a>(
    cards: &[Card<'a>],
    deck: &mut DeckMesh,
) -> Result<Vec<(RigidBody, Line<'a>)>, InputError> {
    let (mut bodies, mut taken, used) = (Vec::new(), BTreeSet::new(), deck.mesh.used_nodes());
    for card in cards.iter().filter(|card| card.keyword == "RIGIDBODY") {
        card.allow(&["NSET", "ELSET", "REF NODE", "ROT NODE"])?;
        let refuse = |cause: String, remedy: &str| Err(card.line.error(cause).remedy(remedy));
        if deck.mesh.dimension() == 2 {
            return refuse(
                "plane elements cannot have a rigid body".to_owned(),
                "use one layer of solid elements, or a [[body]] in a solid.toml",
            );
        }
        let named =
            |parameter: &str| match card.get(parameter).map(|it| (it, deck.nodes.resolve(it))) {
                None => Ok(None),
                Some((field, nodes)) => match nodes?[..] {
                    [node] => Ok(Some(node)),
                    _ => Err(field
                        .error(format!("{parameter} is not one node"))
                        .remedy("give its number")),
                },
            };
        let (given, (name, mut nodes)) =
            ([named("REFNODE")?, named("ROTNODE")?], members(card, deck)?);
        nodes.retain(|node| !given.contains(&Some(*node)));
        if nodes.is_empty() {
            return refuse(
                format!("`{name}` has no nodes to move"),
                "add them to the set",
            );
        } else if let Some(node) = given[1].filter(|&node| used[node]) {
            return refuse(
                format!(
                    "the ROT NODE {} belongs to an element",
                    deck.mesh.node_ids[node]
                ),
                "give it a node of its own",
            );
        } else if let Some(&node) = nodes
            .iter()
            .chain(given.iter().flatten())
            .find(|&&node| !taken.insert(node))
        {
            return refuse(
                format!(
                    "node {} serves a rigid body already",
                    deck.mesh.node_ids[node]
                ),
                "join the two bodies into one, or leave it out",
            );
        }
        let mesh = &mut deck.mesh;
        let (low, high) = bounds(nodes.iter().map(|&node| mesh.positions[node]));
        let middle = Vector3::from(low).lerp(&high.into(), 0.5).into();
        let own = given.map(|node| node.unwrap_or_else(|| mesh.add_unnumbered_node(middle)));
        let size = Some(separation(&low, &high) / 2.0).filter(|it| (it * it).is_normal());
        // Its mass is that of its elements, so the triad only shows how it has turned.
        let placement = Placement {
            centre: mesh.positions[own[0]].into(),
            euler_tensor: Matrix3::identity(),
            size: size.unwrap_or(1.0),
        };
        let mut body = RigidBody::new(name, own, &placement, mesh);
        nodes
            .into_iter()
            .for_each(|node| body.attach(node, mesh.positions[node]));
        if let [Some(reference), None] = given {
            deck.rotation_nodes.insert(reference, body.rotation);
        }
        bodies.push((body, card.line));
    }
    Ok(bodies)
}

/// Fits the bodies to the stages and equations of the model. `lines` are those of their keywords.
pub(super) fn complete(model: &mut Model, lines: &[Line]) -> Result<(), InputError> {
    for (index, line) in lines.iter().enumerate() {
        let body = &model.rigid[index];
        let followers: BTreeSet<usize> = body.followers().map(|it| it.node).collect();
        let supported = || {
            model
                .stages
                .iter()
                .flat_map(|it| &it.supports)
                .map(|it| it.node)
        };
        let dependents = || model.equations.iter().map(|it| it.dependent.0);
        let terms = || {
            model
                .equations
                .iter()
                .flat_map(|it| &it.terms)
                .map(|it| it.0.0)
        };
        let clashes = [
            (
                supported().find(|it| followers.contains(it)),
                "has a support",
                "hold the REF NODE and the ROT NODE instead",
            ),
            (
                dependents()
                    .chain(terms())
                    .find(|it| followers.contains(it)),
                "is in an equation or a tie",
                "take it out of one of the two",
            ),
            (
                dependents().find(|it| [body.reference, body.rotation].contains(it)),
                "depends on other nodes by an equation",
                "put another node first in that equation",
            ),
        ];
        if let Some((node, fault, remedy)) =
            clashes.into_iter().find_map(|it| Some((it.0?, it.1, it.2)))
        {
            let cause = format!(
                "node {} of this rigid body {fault}",
                model.mesh.node_ids[node]
            );
            return Err(line.error(cause).remedy(remedy));
        }
        // CalculiX's ROT NODE is a rotation vector. A body that nothing holds or loads there may
        // tumble through full turns, where that is singular, and moves alike without it.
        let loaded = model
            .stages
            .iter()
            .flat_map(|it| &it.loads)
            .flat_map(|load| match load {
                Load::Force { nodes, .. } => &nodes[..],
                _ => &[],
            });
        let sprung = model.connectors.iter().flat_map(|it| &it.nodes);
        let massive = model.masses.iter().map(|it| &it.node);
        let mut acted_on = loaded
            .chain(sprung)
            .chain(massive)
            .copied()
            .chain(supported())
            .chain(terms());
        if acted_on.any(|node| node == body.rotation) {
            model.rigid[index].turning = Turning::Vector;
        }
        for stage in model
            .stages
            .iter_mut()
            .filter(|it| !it.initial_velocity.is_empty())
        {
            fit_velocity(&model.rigid[index], &mut stage.initial_velocity);
        }
    }
    Ok(())
}

/// If the nodes of a body have initial velocities, it starts with the rigid motion nearest to them.
fn fit_velocity(body: &RigidBody, velocity: &mut [[f64; 3]]) {
    if body.attached.iter().all(|it| velocity[it.node] == [0.0; 3]) {
        return;
    }
    let (mut normal, mut right, size) = (
        Matrix6::zeros(),
        Vector6::zeros(),
        body.triad[0].0.arm.norm(),
    );
    for it in &body.attached {
        let mut map = Matrix3x6::identity();
        map.fixed_columns_mut::<3>(3)
            .copy_from(&(-it.arm / size).cross_matrix());
        normal += map.tr_mul(&map);
        right += map.tr_mul(&Vector3::from(velocity[it.node]));
    }
    (3..6).for_each(|i| normal[(i, i)] += REGULAR * body.attached.len() as f64);
    let motion = normal
        .cholesky()
        .map(|it| it.solve(&right))
        .unwrap_or_default();
    velocity[body.reference] = motion.fixed_rows::<3>(0).into();
    velocity[body.rotation] = (motion.fixed_rows::<3>(3) / size).into();
}
