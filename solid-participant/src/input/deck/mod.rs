//! Reads the input decks of CalculiX and Abaqus, with CalculiX's meaning and defaults.

mod amplitude;
mod card;
pub(crate) mod elements;
mod include;
mod loading;
mod mesh;
mod sections;
mod steps;
mod supports;

use glissade_coupling::Adapter;
use glissade_formats::{InputError, Source, closest};

use self::card::{Card, canonical};
use self::include::Files;
use self::mesh::DeckMesh;
use super::{coupling, describe};
use crate::case::{Coupled, WetAmplitudes};
use crate::mesh::{Group, Mesh};
use crate::model::{Flaw, Load, Model};

const READ: [&str; 19] = [
    "*INCLUDE",
    "*NODE",
    "*ELEMENT",
    "*NSET",
    "*ELSET",
    "*SURFACE",
    "*MATERIAL",
    "*ELASTIC",
    "*DENSITY",
    "*SOLID SECTION",
    "*AMPLITUDE",
    "*BOUNDARY",
    "*CLOAD",
    "*DLOAD",
    "*DSLOAD",
    "*STEP",
    "*STATIC",
    "*DYNAMIC",
    "*END STEP",
];

/// Titles and output requests, and thermal properties, which do nothing without temperatures.
const WITHOUT_EFFECT: [&str; 24] = [
    "*HEADING",
    "*PREPRINT",
    "*OUTPUT",
    "*NODE PRINT",
    "*NODE FILE",
    "*NODE OUTPUT",
    "*EL PRINT",
    "*EL FILE",
    "*ELEMENT OUTPUT",
    "*SECTION PRINT",
    "*CONTACT PRINT",
    "*CONTACT FILE",
    "*CONTACT OUTPUT",
    "*ENERGY PRINT",
    "*ENERGY FILE",
    "*ENERGY OUTPUT",
    "*TIME POINTS",
    "*MONITOR",
    "*PRINT",
    "*FILE FORMAT",
    "*CONDUCTIVITY",
    "*SPECIFIC HEAT",
    "*EXPANSION",
    "*PHYSICAL CONSTANTS",
];

pub(super) struct Deck {
    pub model: Model,
    pub warnings: Vec<String>,
    /// The wet surface of an interface that names none.
    placeholders: Group,
    wet_amplitudes: WetAmplitudes,
}

pub(super) fn read(source: &Source) -> Result<Deck, InputError> {
    let files = Files::read(source)?;
    let cards = Card::parse(files.lines())?;
    cards.iter().try_for_each(check_keyword)?;
    let mut warnings = Vec::new();
    let deck = read_elements(source, &cards, &mut warnings)?;
    let (sections, material_names): (Vec<_>, Vec<_>) =
        sections::read(&cards, &deck)?.into_iter().unzip();
    let history = steps::read(&cards, &deck)?;
    if history.stages.is_empty() {
        return Err(source
            .error("the deck has no step")
            .remedy("add *STEP, a procedure and *END STEP"));
    }

    let DeckMesh { mesh, lines, .. } = deck;
    let used = mesh.used_nodes();
    let massless = |cell: &usize| sections[*cell].material.density == 0.0;
    for (stage, line) in history.stages.iter().zip(&history.lines) {
        let mut lacking = stage
            .dynamics
            .and_then(|_| (0..sections.len()).find(massless));
        let mut loose = None;
        for load in &stage.loads {
            match load {
                Load::Gravity { cells, .. } | Load::Spin { cells, .. } => {
                    lacking = lacking.or(cells.iter().copied().find(massless))
                }
                Load::Force { nodes, .. } if !used[nodes[0]] => loose = loose.or(Some(nodes[0])),
                _ => {}
            }
        }
        if let Some(id) = loose.map(|node| mesh.node_ids[node]) {
            let warning = line.error(format!(
                "this step's force on node {id} does nothing: the node belongs to no element"
            ));
            warnings.push(warning.to_string());
        }
        if let Some(name) = lacking.map(|cell| material_names[cell]) {
            let error = name.error(format!(
                "the material `{}` has no density, which inertia and gravity need",
                name.text
            ));
            return Err(error.remedy("add *DENSITY below it"));
        }
    }

    let model = Model {
        mesh,
        sections,
        stages: history.stages,
        initial_velocity: Default::default(),
    };
    if let Err(flaw) = model.check() {
        let (cause, remedy) = describe(&flaw, &model);
        let line = match flaw {
            Flaw::Inverted { cell, .. } => lines[cell],
            Flaw::Unconstrained { stage, .. } => history.lines[stage],
        };
        return Err(line.error(cause).remedy(remedy));
    }
    Ok(Deck {
        model,
        warnings,
        placeholders: history.placeholders,
        wet_amplitudes: history.wet_amplitudes,
    })
}

/// The nodes, elements, sets and surfaces alone.
pub(super) fn read_mesh(source: &Source) -> Result<Mesh, InputError> {
    let files = Files::read(source)?;
    let cards = Card::parse(files.lines())?;
    // These would move or add nodes and elements.
    let reshaping = [
        "PART", "INSTANCE", "SYSTEM", "NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY",
    ];
    cards
        .iter()
        .filter(|card| reshaping.contains(&&*card.keyword))
        .try_for_each(check_keyword)?;
    Ok(read_elements(source, &cards, &mut Vec::new())?.mesh)
}

fn read_elements<'a>(
    source: &Source,
    cards: &[Card<'a>],
    warnings: &mut Vec<String>,
) -> Result<DeckMesh<'a>, InputError> {
    let deck = DeckMesh::read(cards, warnings)?;
    if deck.mesh.cells.is_empty() {
        return Err(source
            .error("the deck has no elements")
            .remedy("add *NODE and *ELEMENT, or *INCLUDE a mesh"));
    }
    let level = deck.mesh.positions[deck.mesh.cells[0].nodes[0]][2];
    let slack = 1e-6 * deck.mesh.size();
    let is_off = |cell| {
        deck.mesh.dimension() == 2 && deck.mesh.points(cell).any(|p| (p[2] - level).abs() > slack)
    };
    if let Some(cell) = deck.mesh.cells.iter().position(is_off) {
        let error = deck.lines[cell].error(format!(
            "the plane element {} leaves the x-y plane",
            deck.mesh.cells[cell].id
        ));
        return Err(
            error.remedy("give all nodes the same z; a decimal comma splits a coordinate in two")
        );
    }
    Ok(deck)
}

fn check_keyword(card: &Card) -> Result<(), InputError> {
    let known = || READ.into_iter().chain(WITHOUT_EFFECT);
    let is_harmless = match card.keyword.as_str() {
        "RESTART" => card.get("READ").is_none(),
        // These only set CalculiX's tolerances.
        "CONTROLS" => card
            .get("PARAMETERS")
            .is_some_and(|kind| ["FIELD", "LINESEARCH"].contains(&&*kind.name())),
        keyword => known().any(|name| canonical(name)[1..] == *keyword),
    };
    if is_harmless {
        // Data that no card reads would be lost, as when a keyword line is commented out.
        let takes_none = ["MATERIAL", "ENDSTEP"].contains(&&*card.keyword);
        return match card.data.first().filter(|_| takes_none) {
            Some(line) => Err(line
                .error(format!("{} takes no data", card.title()))
                .remedy("add the keyword that this line belongs to")),
            None => Ok(()),
        };
    }
    let (title, names) = (card.title(), known().collect::<Vec<_>>());
    let error = card.line.error(format!(
        "the keyword {title} is not supported, and to skip it could change the result"
    ));
    Err(match (card.keyword.as_str(), closest(&title.to_uppercase(), &names)) {
        ("DAMPING" | "HYPERELASTIC" | "INITIALCONDITIONS", _) => error.remedy(
            "a solid.toml has Rayleigh damping, a neo-Hookean material and an initial velocity, and can use this deck's mesh",
        ),
        ("PART" | "ASSEMBLY" | "INSTANCE", _) => error.remedy("write the deck without parts and assemblies"),
        (keyword, Some(near)) if keyword != "PLASTIC" => error.remedy(format!("did you mean {near}?")),
        _ => error.remedy(format!("remove it if it is not needed; the keywords that are read are {}", READ.join(", "))),
    })
}

impl Deck {
    pub(super) fn couple(
        &mut self,
        adapter: Adapter,
        source: &Source,
    ) -> Result<Coupled, InputError> {
        let [stage] = &self.model.stages[..] else {
            let error = source.error(format!(
                "a coupled deck must have one step, but this has {}",
                self.model.stages.len()
            ));
            return Err(
                error.remedy("join them, with amplitudes for the loads; or run with --uncoupled")
            );
        };
        if self.placeholders.nodes.is_empty()
            && adapter
                .boundaries()
                .iter()
                .any(|boundary| boundary.locations.is_empty())
        {
            return Err(source
                .error("the deck does not say which surface is wet")
                .remedy("name a set in `location_names` of precice-adapter-config.json, or give it a *CLOAD of zero"));
        }
        let step = stage.increments.initial;
        let coupled = coupling::couple(&mut self.model, adapter, &self.placeholders, Some(step))?;
        Ok(Coupled {
            amplitudes: std::mem::take(&mut self.wet_amplitudes),
            ..coupled
        })
    }
}
