//! The sections that give elements their material and thickness.

use std::sync::Arc;

use glissade_formats::InputError;

use super::card::{Card, Line};
use super::materials::{Materials, Properties};
use super::mesh::DeckMesh;
use super::systems::Orientations;
use crate::element::{Formulation, Shell};
use crate::material::Material;
use crate::model::Section;

/// The number that a section's one line of data begins with, if it is given.
fn thickness(card: &Card) -> Result<Option<f64>, InputError> {
    let Some(line) = card.only_line("keep the thickness alone")? else {
        return Ok(None);
    };
    // Abaqus follows a shell's thickness by its number of integration points.
    let [field, points] = line.at_most("thickness")?;
    if card.keyword == "SOLIDSECTION" {
        line.at_most::<1>("thickness")?;
    }
    field.refuse_decimal_comma(&points)?;
    match field.number()? {
        _ if field.text.is_empty() => Ok(None),
        ..=0.0 => Err(field
            .error("the thickness is not positive")
            .remedy("give it in the deck's units")),
        value => Ok(Some(value)),
    }
}

fn offset(card: &Card) -> Result<f64, InputError> {
    match card.get("OFFSET") {
        Some(value) if value.name() == "SPOS" => Ok(0.5),
        Some(value) if value.name() == "SNEG" => Ok(-0.5),
        value => value.map_or(Ok(0.0), |value| value.number()),
    }
}

/// The formulation that a section card makes of an element's own.
fn formulation(card: &Card, own: Formulation, is_plane: bool) -> Result<Formulation, InputError> {
    let is_solid_card = card.keyword == "SOLIDSECTION";
    match own.shell {
        None if !is_solid_card => {
            let error = card
                .line
                .error(format!("{} is for shells and membranes", card.title()));
            Err(error.remedy("give solid and plane elements a *SOLID SECTION"))
        }
        None if is_plane => Ok(Formulation {
            thickness: thickness(card)?.unwrap_or(1.0),
            ..own
        }),
        None => Ok(own),
        Some(shell) => {
            let thickness = thickness(card)?.ok_or_else(|| {
                let error = card
                    .line
                    .error("the section gives its shells or membranes no thickness");
                error.remedy(
                    "use *SHELL SECTION or *MEMBRANE SECTION, with the thickness on the next line",
                )
            })?;
            Ok(Formulation {
                shell: Some(Shell {
                    thickness,
                    offset: offset(card)?,
                    ..shell
                }),
                ..own
            })
        }
    }
}

/// The section of each cell, and the name of its material where that is defined.
pub(super) fn read<'a>(
    cards: &[Card<'a>],
    deck: &DeckMesh<'a>,
    materials: &Materials<'a>,
    orientations: &Orientations,
) -> Result<Vec<(Section, Line<'a>)>, InputError> {
    let mut sections = vec![None; deck.mesh.cells.len()];
    let is_section = |card: &&Card| {
        ["SOLIDSECTION", "SHELLSECTION", "MEMBRANESECTION"].contains(&&*card.keyword)
    };
    for card in cards.iter().filter(is_section) {
        card.allow(&["ELSET", "MATERIAL", "ORIENTATION", "OFFSET"])?;
        let wanted = card.require("MATERIAL")?;
        let Some(Properties {
            name,
            material,
            density,
            ..
        }) = materials.named.get(&wanted.name())
        else {
            let error = wanted.error(format!("there is no material `{}`", wanted.text));
            return Err(error
                .suggest(wanted.text, materials.named.values().map(|m| m.name.text))
                .remedy("define it with *MATERIAL"));
        };
        let Some(material) = material.clone() else {
            return Err(name
                .error(format!("the material `{}` has no stiffness", name.text))
                .remedy("add *ELASTIC or *HYPERELASTIC below it"));
        };
        let material = Arc::new(Material {
            density: *density,
            axes: orientations.of(card)?,
            ..material
        });
        for cell in deck.cells(card.require("ELSET")?)? {
            let formulation =
                formulation(card, deck.formulations[cell], deck.mesh.dimension() == 2)?;
            sections[cell] = Some((
                Section {
                    formulation,
                    material: material.clone(),
                },
                *name,
            ));
        }
    }
    let missing = |cell: usize| {
        let error = deck.lines[cell].error(format!(
            "element {} has no material",
            deck.mesh.cells[cell].id
        ));
        error.remedy(
            "add a *SOLID SECTION, *SHELL SECTION or *MEMBRANE SECTION for a set that holds it",
        )
    };
    (sections.into_iter().enumerate())
        .map(|(cell, section)| section.ok_or_else(|| missing(cell)))
        .collect()
}
