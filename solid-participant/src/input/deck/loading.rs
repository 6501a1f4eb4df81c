//! `*CLOAD` and `*DLOAD`

use std::collections::BTreeMap;

use glissade_formats::InputError;
use nalgebra::Vector3;

use super::amplitude::{Magnitude, Timing};
use super::card::{Card, Line};
use super::mesh::DeckMesh;
use crate::case::WetAmplitudes;
use crate::math::Point;
use crate::mesh::{Face, Group};
use crate::model::{Field, Load, Stage};

/// What a later definition must share with a load to replace it. Points and directions are in
/// their bits.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    Force {
        node: usize,
        axis: usize,
    },
    Pressure(Face),
    Gravity {
        set: String,
        direction: [u64; 3],
    },
    Spin {
        set: String,
        origin: [u64; 3],
        axis: [u64; 3],
    },
}

#[derive(Default)]
struct Entry {
    magnitude: Magnitude,
    cells: Vec<usize>,
    /// A second definition within a step adds to the first; one in a later step replaces it.
    is_of_this_step: bool,
}

/// The loads in force.
#[derive(Default)]
pub(super) struct Loading {
    entries: BTreeMap<Target, Entry>,
    /// Whether this step has had a card of concentrated and of distributed loads yet.
    pub has_card: [bool; 2],
}

impl Loading {
    pub(super) fn read(
        &mut self,
        card: &Card,
        timing: &Timing,
        deck: &DeckMesh,
    ) -> Result<(), InputError> {
        card.allow(&["OP", "AMPLITUDE", "TIME DELAY"])?;
        let is_distributed = card.keyword != "CLOAD";
        let is_first = !std::mem::replace(&mut self.has_card[usize::from(is_distributed)], true);
        if card.choice("OP", &["MOD", "NEW"])? == Some("NEW") && is_first {
            let of_this_kind = |(target, _): &(&Target, _)| {
                matches!(target, Target::Force { .. }) != is_distributed
            };
            self.entries
                .iter_mut()
                .filter(of_this_kind)
                .for_each(|(_, entry)| entry.magnitude.reference = 0.0);
        }
        for &line in &card.data {
            let (targets, cells, value) = if is_distributed {
                distributed(line, deck)?
            } else {
                concentrated(line, deck)?
            };
            for target in targets {
                let entry = self.entries.entry(target).or_default();
                if !std::mem::replace(&mut entry.is_of_this_step, true) {
                    (entry.magnitude.reference, entry.magnitude.timing) = (0.0, timing.clone());
                } else if entry.magnitude.timing != *timing {
                    let error =
                        line.error("this step has loaded the same place with another amplitude");
                    return Err(error.remedy("join the two into one load with one amplitude"));
                }
                entry.magnitude.reference += value;
                entry.cells.clone_from(&cells);
            }
        }
        Ok(())
    }

    /// Where this step's loads are zero: that is how CalculiX's adapter marks a wet surface.
    pub(super) fn placeholders(&self, deck: &DeckMesh) -> Group {
        let mut group = Group::default();
        for (target, _) in self
            .entries
            .iter()
            .filter(|(_, entry)| entry.magnitude.reference == 0.0)
        {
            match *target {
                Target::Force { node, .. } => group.nodes.push(node),
                Target::Pressure(face) => group.faces.push(face),
                _ => {}
            }
        }
        group.tidy();
        if group.nodes.is_empty() {
            deck.mesh.group_of(group.faces, Vec::new())
        } else {
            Group {
                faces: Vec::new(),
                ..group
            }
        }
    }

    /// The amplitudes of this step's loads of zero. CalculiX's adapter writes the fluid's load in
    /// place of the zero, so the amplitude scales it.
    pub(super) fn wet_amplitudes(&self, stage: &Stage, deck: &DeckMesh) -> WetAmplitudes {
        let mut amplitudes = WetAmplitudes::new();
        // Forces come first among the targets, and win over a pressure on the same node.
        for (target, entry) in self.entries.iter().rev() {
            let magnitude = &entry.magnitude;
            let Some(factor) = magnitude.factor(stage) else {
                continue;
            };
            match *target {
                _ if magnitude.reference != 0.0 => {}
                Target::Force { node, axis } => drop(amplitudes.insert((node, axis), factor)),
                Target::Pressure(face) => {
                    for node in deck.mesh.face_nodes(face) {
                        amplitudes.extend((0..3).map(|axis| ((node, axis), factor.clone())));
                    }
                }
                _ => {}
            }
        }
        amplitudes
    }

    /// Gives the loads to a stage, and carries them over to the next.
    pub(super) fn apply(&mut self, stage: &mut Stage) {
        for (target, entry) in &mut self.entries {
            let (field, cells) = (entry.magnitude.field(stage), entry.cells.clone());
            entry.magnitude.carry_over(stage);
            entry.is_of_this_step = false;
            let point = |bits: &[u64; 3]| bits.map(f64::from_bits);
            stage.loads.push(match target {
                _ if field.is_zero() => continue,
                &Target::Force { node, axis } => Load::Force {
                    nodes: vec![node],
                    value: std::array::from_fn(|i| {
                        if i == axis {
                            field.clone()
                        } else {
                            Field::default()
                        }
                    }),
                },
                &Target::Pressure(face) => Load::Pressure {
                    faces: vec![face],
                    value: field,
                },
                Target::Gravity { direction, .. } => Load::Gravity {
                    cells,
                    value: point(direction).map(|share| field.scaled(share)),
                },
                Target::Spin { origin, axis, .. } => Load::Spin {
                    cells,
                    origin: point(origin),
                    axis: point(axis),
                    rate_squared: field,
                },
            });
        }
    }
}

/// The targets of a line, the elements of a load on their mass, and the magnitude.
type Definition = (Vec<Target>, Vec<usize>, f64);

fn concentrated(line: Line, deck: &DeckMesh) -> Result<Definition, InputError> {
    let [target, freedom, value] = line.at_most("node or set, degree of freedom, force")?;
    let (nodes, number, value) = (deck.nodes.resolve(target)?, freedom.id()?, value.number()?);
    let dimension = deck.mesh.dimension();
    let targets = match number as usize {
        axis @ 1.. if axis <= dimension => nodes
            .into_iter()
            .map(|node| Target::Force {
                node,
                axis: axis - 1,
            })
            .collect(),
        1..=6 if value == 0.0 => Vec::new(),
        _ => {
            let error = freedom.error(format!(
                "the nodes of this deck have no degree of freedom {number}"
            ));
            return Err(error.remedy(format!(
                "forces act along 1 to {dimension}; give a moment as a pair of forces"
            )));
        }
    };
    Ok((targets, Vec::new(), value))
}

fn distributed(line: Line, deck: &DeckMesh) -> Result<Definition, InputError> {
    let label = line.fields().nth(1).unwrap_or(line);
    let numbers = |fields: [Line; 3]| {
        Ok::<_, InputError>([
            fields[0].number()?,
            fields[1].number()?,
            fields[2].number()?,
        ])
    };
    // Single precision makes two spellings of one direction the same.
    let direction = |fields: [Line; 3]| {
        let unit = Vector3::from(numbers(fields)?)
            .try_normalize(0.0)
            .filter(|unit| unit.sum().is_finite());
        let unit = unit.ok_or_else(|| {
            line.error("the direction is zero")
                .remedy("give its x, y and z")
        })?;
        Ok::<_, InputError>(bits(unit.map(|x| f64::from(x as f32)).normalize().into()))
    };
    match label.name().as_str() {
        "GRAV" => {
            let [set, _, value, x, y, z] =
                line.at_most("element set, GRAV, magnitude, direction x, y, z")?;
            let target = Target::Gravity {
                set: set.name(),
                direction: direction([x, y, z])?,
            };
            Ok((vec![target], elements(set, deck)?, value.number()?))
        }
        "CENTRIF" => {
            let [set, _, value, x, y, z, u, v, w] =
                line.at_most("element set, CENTRIF, rate squared, point, direction")?;
            let target = Target::Spin {
                set: set.name(),
                origin: bits(numbers([x, y, z])?),
                axis: direction([u, v, w])?,
            };
            Ok((vec![target], elements(set, deck)?, value.number()?))
        }
        "P" | "P1" | "P2" | "P3" | "P4" | "P5" | "P6" => {
            let [target, _, value] = line.at_most("element, set or surface, label, pressure")?;
            let faces = match deck.surfaces.get(&target.name()) {
                Some(faces) if label.name() == "P" || !deck.elements.has_set(target) => {
                    deck.elements.spend(faces.len(), target)?;
                    faces.clone()
                }
                None if label.name() == "P" => {
                    let error =
                        target.error(format!("there is no surface of faces `{}`", target.text));
                    return Err(error
                        .suggest(&target.name(), deck.surfaces.keys())
                        .remedy("for elements, name the face: P1 to P6"));
                }
                _ => deck.faces(target, label, 'P')?,
            };
            Ok((
                faces.into_iter().map(Target::Pressure).collect(),
                Vec::new(),
                value.number()?,
            ))
        }
        _ => Err(label
            .error(format!("the load label `{}` is not supported", label.text))
            .remedy("the labels are P, P1 to P6, GRAV and CENTRIF")),
    }
}

/// The elements of a load on their mass. Abaqus takes no name for all of them.
fn elements(set: Line, deck: &DeckMesh) -> Result<Vec<usize>, InputError> {
    if set.text.is_empty() {
        deck.elements.spend(deck.mesh.cells.len(), set)?;
        return Ok((0..deck.mesh.cells.len()).collect());
    }
    deck.elements.resolve(set)
}

fn bits(point: Point) -> [u64; 3] {
    point.map(|x| (x + 0.0).to_bits())
}
