//! `*CLOAD` and `*DLOAD`

use std::collections::BTreeMap;

use glissade_formats::InputError;
use nalgebra::Vector3;

use super::amplitude::{Magnitude, Timing};
use super::card::{Card, Line};
use super::discrete::Property;
use super::mesh::DeckMesh;
use crate::case::WetAmplitudes;
use crate::math::Point;
use crate::mesh::{Face, Group};
use crate::model::{Load, Mass, Model, Stage};

/// To CalculiX, two directions are the same if their cosine is this near to 1, and two points if
/// they are this near to each other.
const SAME: f64 = 1e-10;
/// A moment is about a shell's normal above this cosine.
const DRILLING: f64 = 0.999;

/// What a later definition must share with a load to replace it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Target {
    /// The axes 3 to 5 are those of a moment.
    Force {
        node: usize,
        axis: usize,
    },
    Pressure(Face),
    /// Its place among the body loads.
    Body(usize),
}

/// Gravity along `direction`, or a rotation about it.
struct BodyLoad {
    set: String,
    on: Mass,
    direction: Vector3<f64>,
    /// A point on the axis of a rotation.
    origin: Option<Vector3<f64>>,
}

impl BodyLoad {
    fn is_replaced_by(&self, other: &Self) -> bool {
        let is_along = |unit: Vector3<f64>| (unit.dot(&self.direction) - 1.0).abs() <= SAME;
        let is_same_axis = match (self.origin, other.origin) {
            (Some(old), Some(new)) => (old - new).try_normalize(SAME).is_none_or(is_along),
            (old, new) => old == new,
        };
        self.set == other.set && is_along(other.direction) && is_same_axis
    }
}

#[derive(Default)]
struct Entry {
    magnitude: Magnitude,
    /// A second definition within a step adds to the first; one in a later step replaces it.
    is_of_this_step: bool,
    /// Whether the deck gives it as zero, which is how CalculiX's adapter marks a wet surface.
    is_placeholder: bool,
}

/// What loads are put on.
#[derive(Clone, Copy)]
pub(super) struct Loaded<'a> {
    pub deck: &'a DeckMesh<'a>,
    pub model: &'a Model,
    pub discrete: &'a [Property],
}

/// Where the partner's load goes, and what scales it.
#[derive(Default)]
pub(super) struct Wet {
    pub group: Group,
    pub amplitudes: WetAmplitudes,
}

/// The loads in force.
#[derive(Default)]
pub(super) struct Loading {
    entries: BTreeMap<Target, Entry>,
    bodies: Vec<BodyLoad>,
    /// Whether this step has had a card of concentrated and of distributed loads yet.
    pub has_card: [bool; 2],
}

impl Loading {
    pub(super) fn read(
        &mut self,
        card: &Card,
        timing: &Timing,
        loaded: Loaded,
    ) -> Result<(), InputError> {
        card.allow(&["OP", "AMPLITUDE", "TIME DELAY"])?;
        let is_distributed = card.keyword != "CLOAD";
        let is_first = !std::mem::replace(&mut self.has_card[usize::from(is_distributed)], true);
        if card.choice("OP", &["MOD", "NEW"])? == Some("NEW") && is_first {
            for (target, entry) in &mut self.entries {
                if matches!(target, Target::Force { .. }) != is_distributed {
                    (entry.magnitude.reference, entry.is_placeholder) = (0.0, false);
                }
            }
        }
        for &line in &card.data {
            let parts = match is_distributed {
                true => self.distributed(card, line, loaded)?,
                false => concentrated(line, loaded)?,
            };
            for (target, value) in parts {
                let entry = self.entries.entry(target).or_default();
                if !std::mem::replace(&mut entry.is_of_this_step, true) {
                    (entry.magnitude.reference, entry.magnitude.timing) = (0.0, timing.clone());
                } else if entry.magnitude.timing != *timing {
                    let error =
                        line.error("this step has loaded the same place with another amplitude");
                    return Err(error.remedy("join the two into one load with one amplitude"));
                }
                entry.magnitude.reference += value;
                entry.is_placeholder = entry.magnitude.reference == 0.0;
            }
        }
        Ok(())
    }

    /// The targets of a line of `*DLOAD`, each with its magnitude.
    fn distributed(
        &mut self,
        card: &Card,
        line: Line,
        loaded: Loaded,
    ) -> Result<Vec<(Target, f64)>, InputError> {
        let label = line.fields().nth(1).unwrap_or(line);
        let vector = |[x, y, z]: [Line; 3]| {
            Ok::<_, InputError>(Vector3::new(x.number()?, y.number()?, z.number()?))
        };
        let (set, value, origin, direction) = match label.name().as_str() {
            "GRAV" => {
                let [set, _, value, x, y, z] =
                    line.at_most("element set, GRAV, magnitude, direction x, y, z")?;
                (set, value, None, vector([x, y, z])?)
            }
            "CENTRIF" => {
                let [set, _, value, x, y, z, u, v, w] =
                    line.at_most("element set, CENTRIF, rate squared, point, direction")?;
                (set, value, Some(vector([x, y, z])?), vector([u, v, w])?)
            }
            "P" | "P1" | "P2" | "P3" | "P4" | "P5" | "P6" | "EDNOR1" | "EDNOR2" | "EDNOR3"
            | "EDNOR4" => {
                return pressure(card, line, label, loaded);
            }
            _ => {
                return Err(label
                    .error(format!("the load label `{}` is not supported", label.text))
                    .remedy("the labels are P, P1 to P6, EDNOR1 to EDNOR4, GRAV and CENTRIF"));
            }
        };
        let direction = (direction
            .try_normalize(0.0)
            .filter(|unit| unit.sum().is_finite()))
        .ok_or_else(|| {
            line.error("the direction is zero")
                .remedy("give its x, y and z")
        })?;
        let load = BodyLoad {
            set: set.name(),
            on: mass_of(set, loaded)?,
            direction,
            origin,
        };
        loaded.deck.elements.spend(self.bodies.len(), line)?;
        let place = self.bodies.iter().position(|old| old.is_replaced_by(&load));
        match place {
            Some(place) => self.bodies[place] = load,
            None => self.bodies.push(load),
        }
        Ok(vec![(
            Target::Body(place.unwrap_or(self.bodies.len() - 1)),
            value.number()?,
        )])
    }

    /// The loads of zero: those of this step, or else those that it inherits. CalculiX's adapter
    /// writes the fluid's load in their place, so their amplitudes scale it.
    pub(super) fn wet(&self, stage: &Stage, deck: &DeckMesh) -> Wet {
        let all = || {
            self.entries
                .iter()
                .filter(|(_, entry)| entry.is_placeholder)
        };
        let has_own = all().any(|(_, entry)| entry.is_of_this_step);
        let mut wet = Wet::default();
        // Forces come first among the targets, and their amplitude wins over that of a pressure.
        for (target, entry) in all().rev() {
            let is_marked = entry.is_of_this_step || !has_own;
            let components: Vec<(usize, usize)> = match *target {
                Target::Force { node, axis } => {
                    let is_numbered = node < deck.mesh.node_ids.len();
                    wet.group
                        .nodes
                        .extend((is_marked && is_numbered).then_some(node));
                    vec![(node, axis)]
                }
                Target::Pressure(face) => {
                    wet.group.faces.extend(is_marked.then_some(face));
                    deck.mesh
                        .face_nodes(face)
                        .flat_map(|node| [0, 1, 2].map(|axis| (node, axis)))
                        .collect()
                }
                Target::Body(_) => continue,
            };
            if let Some(factor) = entry.magnitude.factor(stage) {
                wet.amplitudes
                    .extend(components.into_iter().map(|it| (it, factor.clone())));
            }
        }
        let faces = std::mem::take(&mut wet.group.faces);
        if wet.group.nodes.is_empty() {
            wet.group = deck.mesh.group_of(faces, Vec::new());
        }
        wet.group.tidy();
        wet
    }

    /// Gives the loads to a stage, and carries them over to the next.
    pub(super) fn apply(&mut self, stage: &mut Stage) {
        for (target, entry) in &mut self.entries {
            let field = entry.magnitude.field(stage);
            entry.magnitude.carry_over(stage);
            entry.is_of_this_step = false;
            let along = |direction: Point| {
                direction.map(|share| {
                    if share == 0.0 {
                        Default::default()
                    } else {
                        field.scaled(share)
                    }
                })
            };
            let load = match *target {
                _ if field.is_zero() => continue,
                Target::Force { node, axis } => {
                    let (nodes, value) =
                        (vec![node], along(stage.frame(node).column(axis % 3).into()));
                    if axis < 3 {
                        Load::Force { nodes, value }
                    } else {
                        Load::Moment { nodes, value }
                    }
                }
                Target::Pressure(face) => Load::Pressure {
                    faces: vec![face],
                    value: field,
                },
                Target::Body(place) => {
                    let BodyLoad {
                        on,
                        direction,
                        origin,
                        ..
                    } = &self.bodies[place];
                    let (on, axis) = (on.clone(), (*direction).into());
                    match *origin {
                        None => Load::Gravity {
                            on,
                            value: along(axis),
                        },
                        Some(origin) => Load::Spin {
                            on,
                            origin: origin.into(),
                            axis,
                            rate_squared: field,
                        },
                    }
                }
            };
            stage.loads.push(load);
        }
    }
}

/// Whether a load is a moment about the normal of a smooth shell, which does nothing.
pub(super) fn is_drilling(load: &Load, model: &Model, time: f64) -> bool {
    let Load::Moment { nodes, value } = load else {
        return false;
    };
    let moment = Vector3::from_fn(|i, _| value[i].at(&[0.0; 3], time));
    matches!(model.directors.turning_with(nodes[0])[..], [(_, d)] if d.dot(&moment).abs() > DRILLING * d.norm() * moment.norm())
}

fn concentrated(
    line: Line,
    Loaded { deck, model, .. }: Loaded,
) -> Result<Vec<(Target, f64)>, InputError> {
    let [target, freedom, value] = line.at_most("node or set, degree of freedom, force")?;
    let (number, value, dimension) = (freedom.id()?, value.number()?, deck.mesh.dimension() as u64);
    let mut parts = Vec::new();
    for node in deck.nodes.resolve(target)? {
        if let (Some(&node), 4..=6) = (deck.rotation_nodes.get(&node), number) {
            let axis = number as usize - 4;
            parts.push((Target::Force { node, axis }, value));
            continue;
        }
        let last = if model.directors.turning_with(node).is_empty() {
            dimension
        } else {
            6
        };
        if (1..=last).contains(&number) {
            parts.push((
                Target::Force {
                    node,
                    axis: number as usize - 1,
                },
                value,
            ));
        } else if value != 0.0 || !(1..=6).contains(&number) {
            let error = freedom.error(format!(
                "node {} has no degree of freedom {number}",
                deck.mesh.node_ids[node]
            ));
            return Err(error.remedy(format!("forces act along 1 to {dimension}; except on a shell, give a moment as a pair of forces")));
        }
    }
    Ok(parts)
}

fn pressure(
    card: &Card,
    line: Line,
    label: Line,
    Loaded { deck, model, .. }: Loaded,
) -> Result<Vec<(Target, f64)>, InputError> {
    let [target, _, value] = line.at_most("element, set or surface, label, pressure")?;
    let (value, is_plain) = (value.number()?, label.name() == "P");
    let faces = match deck.surface(target) {
        Ok(surface)
            if !surface.faces.is_empty() && (is_plain || !deck.elements.has_set(target)) =>
        {
            deck.elements.spend(surface.faces.len(), target)?;
            surface.faces.clone()
        }
        Err(error) if is_plain && deck.elements.resolve(target).is_err() => return Err(error),
        _ => {
            let faces = deck.faces(target, label)?;
            if is_plain && value != 0.0 && faces.iter().any(|face| deck.is_membrane(face.cell)) {
                let warning = label.error("this pressure acts along the membrane's normal, whereas CalculiX 2.20 drops it");
                card.warn(warning.remedy("write P1"));
            }
            faces
        }
    };
    // A load on an edge is per length.
    let is_per_length = label.name().starts_with("EDNOR");
    let part = |face: Face| {
        let shell = model.sections[face.cell]
            .formulation
            .shell
            .filter(|_| is_per_length);
        (
            Target::Pressure(face),
            value / shell.map_or(1.0, |it| it.thickness),
        )
    };
    Ok(faces.into_iter().map(part).collect())
}

/// The mass of a set, in which no element counts twice. Abaqus takes no name for all of them.
fn mass_of(set: Line, Loaded { deck, discrete, .. }: Loaded) -> Result<Mass, InputError> {
    let mut members = if set.text.is_empty() {
        deck.elements.spend(deck.lines.len(), set)?;
        (0..deck.lines.len()).collect()
    } else {
        deck.elements.resolve(set)?
    };
    members.sort_unstable();
    members.dedup();
    let others = members.split_off(members.partition_point(|&it| it < deck.mesh.cells.len()));
    let point = |member: usize| match discrete[member - deck.mesh.cells.len()] {
        Property::Mass(point) => Some(point),
        Property::Connector(_) => None,
    };
    Ok(Mass {
        cells: members,
        points: others.into_iter().filter_map(point).collect(),
    })
}
