//! `*BOUNDARY`

use std::collections::BTreeMap;

use glissade_formats::InputError;

use super::amplitude::{Magnitude, Timing};
use super::card::{Card, Line};
use super::mesh::DeckMesh;
use crate::model::{Model, Movement, Rotations, Stage, Support};

/// Abaqus's names for common supports, with what they hold: 3 to 5 are the rotations.
const NAMED: [(&str, &[usize]); 8] = [
    ("ENCASTRE", &[0, 1, 2, 3, 4, 5]),
    ("PINNED", &[0, 1, 2]),
    ("XSYMM", &[0, 4, 5]),
    ("YSYMM", &[1, 3, 5]),
    ("ZSYMM", &[2, 3, 4]),
    ("XASYMM", &[1, 2, 3]),
    ("YASYMM", &[0, 2, 4]),
    ("ZASYMM", &[0, 1, 5]),
];

/// The supports in force.
#[derive(Default)]
pub(super) struct Supports<'a> {
    /// By node and axis: the displacement, unless it is frozen, and the name of its reaction.
    held: BTreeMap<(usize, usize), (Option<Magnitude>, &'a str)>,
    /// Whether this step has had a card yet. Only the first may clear the supports.
    pub has_card: bool,
}

impl<'a> Supports<'a> {
    pub(super) fn read(
        &mut self,
        card: &Card<'a>,
        timing: &Timing,
        deck: &DeckMesh,
        model: &Model,
    ) -> Result<(), InputError> {
        card.allow(&["OP", "AMPLITUDE", "TIME DELAY", "FIXED", "TYPE"])?;
        card.choice("TYPE", &["DISPLACEMENT"])?;
        if card.choice("OP", &["MOD", "NEW"])? == Some("NEW") && !self.has_card {
            self.held.clear();
        }
        self.has_card = true;
        for line in &card.data {
            let [target, first, last, value] =
                line.at_most("node or set, first and last degree of freedom, value")?;
            let mut magnitude = Magnitude::default();
            (magnitude.reference, magnitude.timing) = (value.number()?, timing.clone());
            let magnitude = card.get("FIXED").is_none().then_some(magnitude);
            let name = if target.as_id().is_some() {
                "single nodes"
            } else {
                target.text
            };
            let axes = axes(first, last)?;
            for node in deck.nodes.resolve(target)? {
                if let Some(&rotation) = deck.rotation_nodes.get(&node) {
                    for &axis in &axes {
                        let (freedom, name) = match axis.checked_sub(3) {
                            None => ((node, axis), name),
                            Some(axis) => ((rotation, axis), "moments on rigid bodies"),
                        };
                        self.held.insert(freedom, (magnitude.clone(), name));
                    }
                    continue;
                }
                // Holding its rotations at zero means nothing to a solid.
                let turns = !model.directors.turning_with(node).is_empty();
                if !turns && axes[0] >= 3 && value.number()? != 0.0 {
                    let cause = format!(
                        "node {} cannot be rotated: it belongs to no shell",
                        deck.mesh.node_ids[node]
                    );
                    return Err(first.error(cause).remedy("prescribe displacements"));
                }
                for &axis in axes
                    .iter()
                    .filter(|&&axis| axis < deck.mesh.dimension() || turns)
                {
                    self.held.insert((node, axis), (magnitude.clone(), name));
                }
            }
        }
        Ok(())
    }

    /// Gives the supports to a stage, and carries them over to the next.
    pub(super) fn apply(&mut self, stage: &mut Stage, model: &Model) {
        let (mut names, mut turned) = (BTreeMap::new(), BTreeMap::new());
        for (&(node, axis), (magnitude, name)) in &mut self.held {
            let name = *names
                .entry(*name)
                .or_insert_with(|| stage.support_name(name));
            if let Some(axis) = axis.checked_sub(3) {
                let rotations = turned.entry(node).or_insert(Rotations {
                    node,
                    angles: Default::default(),
                    is_frozen: false,
                    name,
                });
                rotations.angles[axis] = Some(
                    magnitude
                        .as_ref()
                        .map(|it| it.field(stage))
                        .unwrap_or_default(),
                );
                rotations.is_frozen |= magnitude.is_none();
            } else {
                let movement = magnitude
                    .as_ref()
                    .map_or(Movement::Frozen, |it| it.movement(stage));
                stage.supports.push(Support {
                    node,
                    axis,
                    movement,
                    name,
                });
            }
            magnitude
                .iter_mut()
                .for_each(|magnitude| magnitude.carry_over(stage));
        }
        turned
            .values()
            .for_each(|rotations| model.hold_rotations(stage, rotations));
        model.hold_bulges(stage);
    }
}

fn axes(first: Line, last: Line) -> Result<Vec<usize>, InputError> {
    if let Some((_, axes)) = NAMED.iter().find(|(name, _)| *name == first.name()) {
        return Ok(axes.to_vec());
    }
    let low = first.id()?;
    let high = if last.text.is_empty() {
        low
    } else {
        last.id()?
    };
    if low == 0 || high < low || high > 6 {
        let error = first.error(format!("a solid has no degrees of freedom {low} to {high}"));
        return Err(error.remedy("1 to 3 are x, y and z, and 4 to 6 the rotations of a shell; the value goes into the fourth field"));
    }
    Ok((low as usize - 1..high as usize).collect())
}
