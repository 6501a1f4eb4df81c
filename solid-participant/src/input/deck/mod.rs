//! Reads the input decks of CalculiX and Abaqus, with CalculiX's meaning and defaults.

mod amplitude;
mod assembly;
mod card;
mod departures;
mod discrete;
pub(crate) mod elements;
mod equations;
mod include;
mod keywords;
mod loading;
mod materials;
mod mesh;
mod procedure;
mod rigid;
mod sections;
mod sets;
mod steps;
mod supports;
mod systems;
mod ties;

use std::collections::HashSet;

use glissade_coupling::Adapter;
use glissade_formats::{InputError, Source};

use self::assembly::Assembly;
use self::card::{Card, Line};
use self::discrete::Property;
use self::include::Files;
use self::loading::{Loaded, Wet};
use self::materials::Materials;
use self::mesh::{DeckMesh, Reading};
use self::systems::Orientations;
use super::coupling::{self, Wetting};
use crate::case::Coupled;

use crate::interface::ShellSurface;
use crate::mesh::Mesh;
use crate::model::{Flaw, Load, Model, Stage};

/// A plane element's nodes may differ in z by this share of the mesh's size, for rounded input.
const FLAT: f64 = 1e-6;

pub(super) struct Deck {
    pub model: Model,
    pub warnings: Vec<String>,
    /// For an interface that names no surface.
    wet: Wet,
}

pub(super) fn read(source: &Source) -> Result<Deck, InputError> {
    let files = Files::read(source)?;
    let cards = Card::parse(files.lines())?;
    let assembly = Assembly::read(&cards)?;
    let mut cards = assembly.flatten(cards)?;
    cards.iter_mut().try_for_each(keywords::screen)?;
    let mut deck = read_elements(source, &cards, &assembly, Reading::Whole)?;
    let ties = ties::read(&cards, &mut deck)?;
    let (materials, orientations) = (Materials::read(&cards)?, Orientations::read(&cards)?);
    let (sections, material_names): (Vec<_>, Vec<_>) =
        sections::read(&cards, &deck, &materials, &orientations)?
            .into_iter()
            .unzip();
    let discrete = discrete::read(&cards, &deck, &orientations)?;
    let (bodies, body_lines): (_, Vec<_>) = rigid::read(&cards, &mut deck)?.into_iter().unzip();
    let mut model = Model::new(deck.mesh.clone(), sections);
    model.rigid = bodies;
    for property in discrete.iter().cloned() {
        match property {
            Property::Connector(connector) => model.connectors.push(connector),
            Property::Mass(point) => model.masses.push(point),
        }
    }
    let loaded = Loaded {
        deck: &deck,
        model: &model,
        discrete: &discrete,
    };
    let history = steps::read(&cards, loaded, materials.damping)?;
    if history.stages.is_empty() {
        return Err(source
            .error("the deck has no step")
            .remedy("add *STEP, a procedure and *END STEP"));
    }
    model.stages = history.stages;
    model.equations = equations::read(&cards, &ties, &deck, &model)?;
    rigid::complete(&mut model, &body_lines)?;
    if model.stages.iter().all(|stage| stage.dynamics().is_none()) {
        // Only in a dynamic step does CalculiX give the mass of a C3D20R more points than its stiffness.
        let solids = model
            .sections
            .iter_mut()
            .filter(|it| it.formulation.shell.is_none());
        solids.for_each(|it| it.formulation.mass = it.formulation.stiffness);
    }

    let mut warnings: Vec<String> = cards.iter().flat_map(|card| card.warnings.take()).collect();
    let active = model.active_components();
    for (stage, &line) in model.stages.iter().zip(&history.lines) {
        check_mass(&model, stage, &material_names)?;
        warnings.extend(check_loads(&model, stage, &active, line));
        let departures = departures::of(&model, stage, &deck).into_iter();
        warnings.extend(departures.map(|cause| line.error(cause).to_string()));
    }
    if let Err(flaw) = model.check() {
        let (cause, remedy) = flaw.describe(&model);
        let line = match flaw {
            Flaw::Inverted { cell, .. } | Flaw::NoAxes { cell } => deck.lines[cell],
            Flaw::Unconstrained { stage, .. } | Flaw::BeyondModes { stage, .. } => {
                history.lines[stage]
            }
        };
        return Err(line.error(cause).remedy(remedy));
    }
    // The instances of a part repeat its warnings.
    let mut seen = HashSet::new();
    warnings.retain(|warning| seen.insert(warning.clone()));
    Ok(Deck {
        model,
        warnings,
        wet: history.wet,
    })
}

fn check_mass(model: &Model, stage: &Stage, material_names: &[Line]) -> Result<(), InputError> {
    let is_massless = |cell: &usize| model.sections[*cell].material.density == 0.0;
    let weighed = stage.loads.iter().flat_map(|load| match load {
        Load::Gravity { on, .. } | Load::Spin { on, .. } => &on.cells[..],
        _ => &[],
    });
    let moved = if stage.is_static() {
        0..0
    } else {
        0..model.sections.len()
    };
    match moved
        .chain(weighed.copied())
        .find(is_massless)
        .map(|cell| material_names[cell])
    {
        None => Ok(()),
        Some(name) => Err(name
            .error(format!(
                "the material `{}` has no density, which inertia and gravity need",
                name.text
            ))
            .remedy("add *DENSITY below it")),
    }
}

/// A warning of a load that does nothing, if the step at `line` has one.
fn check_loads(model: &Model, stage: &Stage, active: &[[bool; 3]], line: Line) -> Option<String> {
    let idle = |load: &Load| match load {
        Load::Force { nodes, value }
            if (0..3).any(|i| !active[nodes[0]][i] && !value[i].is_zero()) =>
        {
            Some(("force", nodes[0], "no element takes it"))
        }
        Load::Moment { nodes, .. } if loading::is_drilling(load, model, stage.end()) => {
            Some(("moment", nodes[0], "it is about the shell's normal"))
        }
        _ => None,
    };
    stage
        .loads
        .iter()
        .find_map(idle)
        .map(|(what, node, reason)| {
            let id = model.mesh.node_ids[node];
            line.error(format!(
                "this step's {what} on node {id} does nothing: {reason}"
            ))
            .to_string()
        })
}

/// The nodes, sets and surfaces, and the shapes of the elements of every dimension.
pub(super) fn read_mesh(source: &Source) -> Result<Mesh, InputError> {
    let files = Files::read(source)?;
    let cards = Card::parse(files.lines())?;
    if let Some(card) = cards
        .iter()
        .find(|card| keywords::RESHAPING.contains(&&*card.keyword))
    {
        return Err(keywords::refusal(card).remedy("write out all nodes and elements"));
    }
    let assembly = Assembly::read(&cards)?;
    let cards = assembly.flatten(cards)?;
    Ok(read_elements(source, &cards, &assembly, Reading::Shapes)?.mesh)
}

fn read_elements<'a>(
    source: &Source,
    cards: &[Card<'a>],
    assembly: &'a Assembly,
    reading: Reading,
) -> Result<DeckMesh<'a>, InputError> {
    let deck = DeckMesh::read(cards, assembly, reading)?;
    let mesh = &deck.mesh;
    if deck.lines.is_empty() {
        return Err(source
            .error("the deck has no elements")
            .remedy("add *NODE and *ELEMENT, or *INCLUDE a mesh"));
    }
    let slack = FLAT * mesh.size();
    let level = || mesh.positions[mesh.cells[0].nodes[0]][2];
    let is_off =
        |cell| mesh.dimension() == 2 && mesh.points(cell).any(|p| (p[2] - level()).abs() > slack);
    if let Some(cell) = mesh
        .cells
        .iter()
        .position(is_off)
        .filter(|_| reading == Reading::Whole)
    {
        let error = deck.lines[cell].error(format!(
            "the plane element {} leaves the x-y plane",
            mesh.cells[cell].id
        ));
        return Err(
            error.remedy("give all nodes the same z; a decimal comma splits a coordinate in two")
        );
    }
    Ok(deck)
}

impl Deck {
    /// Whether its last step takes time, and so can be coupled.
    pub(super) fn can_couple(&self) -> bool {
        self.model
            .stages
            .last()
            .is_some_and(|stage| stage.duration > 0.0)
    }

    /// Couples the last step. The others are solved before.
    pub(super) fn couple(
        &mut self,
        adapter: Adapter,
        source: &Source,
        shells: ShellSurface,
    ) -> Result<Coupled, InputError> {
        let Wet { group, amplitudes } = &self.wet;
        if group.nodes.is_empty()
            && adapter
                .boundaries()
                .iter()
                .any(|it| it.locations.is_empty())
        {
            return Err(source
                .error("the deck does not say which surface is wet")
                .remedy("name a set as `patch` in config.yml or in `location_names`, or give it a *CLOAD of zero"));
        }
        let start = self.model.stages.last().map_or(0.0, |stage| stage.start);
        self.model.start_with_last_stage();
        let step = Some(self.model.first_stage().increments.initial);
        let coupled = coupling::couple(
            &mut self.model,
            adapter,
            &Wetting {
                default: group,
                shells,
            },
            step,
        )?;
        let amplitudes = amplitudes
            .iter()
            .map(|(&key, field)| (key, field.delayed(-start)));
        Ok(Coupled {
            amplitudes: amplitudes.collect(),
            ..coupled
        })
    }
}
