//! `*SPRING`, `*DASHPOT` and `*MASS`: the properties of elements that are no cells.

use glissade_formats::InputError;
use nalgebra::Vector3;

use super::card::{Card, Line};
use super::elements::Discrete;
use super::mesh::DeckMesh;
use super::systems::Orientations;
use crate::element::{self, Connector, Resistance};
use crate::model::PointMass;

#[derive(Clone)]
pub(super) enum Property {
    Connector(Connector),
    Mass(PointMass),
}

fn resistance(card: &Card, lines: &[Line]) -> Result<Resistance, InputError> {
    let is_spring = card.keyword == "SPRING";
    match (lines, card.get("NONLINEAR")) {
        ([], _) => Err(card
            .line
            .error(format!("{} has no constant", card.title()))
            .remedy("add a line with it")),
        (_, Some(_)) if is_spring => {
            let mut points: Vec<[f64; 2]> = Vec::new();
            for line in lines {
                let [force, elongation, _] = line.numbers("force, elongation, temperature")?;
                if points.last().is_some_and(|last| last[0] >= elongation) {
                    return Err(line
                        .error("the elongation does not rise here")
                        .remedy("give force and elongation, at one temperature"));
                }
                points.push([elongation, force]);
            }
            Ok(Resistance::Curve(points))
        }
        ([line], None) => {
            let [constant, next, _] = line.at_most("constant, frequency, temperature")?;
            constant.refuse_decimal_comma(&next)?;
            Ok(match is_spring {
                true => Resistance::Spring(constant.number()?),
                false => Resistance::Dashpot(constant.not_negative("the damping")?),
            })
        }
        ([.., last], _) => Err(last
            .error(format!("{} takes one constant only", card.title()))
            .remedy("keep one line of it")),
    }
}

fn connector(
    card: &Card,
    element: &Discrete,
    deck: &DeckMesh,
    orientations: &Orientations,
) -> Result<Connector, InputError> {
    let (first, nodes) = (card.first_line()?, element.nodes.clone());
    let position = |a: usize| deck.mesh.positions[nodes[a]];
    let (line, skipped) = if element.kind.is_axial {
        let span = Vector3::from(position(1)) - Vector3::from(position(0));
        if span.norm() == 0.0 {
            let error = card
                .line
                .error(format!("an element of {} has no length", card.title()));
            return Err(error.remedy("move its nodes apart, or use the type that ends in 2"));
        }
        (
            element::Line::Axial(span),
            usize::from(first.fields().next().is_none()),
        )
    } else {
        let (axes, freedoms) = (
            orientations.of(card)?,
            first.at_most::<2>("degree of freedom of each node")?,
        );
        let vector = |a: usize| {
            let direction = axes
                .at(&position(a))
                .column(freedoms[a].axis(deck.mesh.dimension())?)
                .into_owned();
            Ok(if a == 0 { direction } else { -direction })
        };
        (
            element::Line::Fixed(
                (0..nodes.len())
                    .map(vector)
                    .collect::<Result<_, InputError>>()?,
            ),
            1,
        )
    };
    Ok(Connector {
        line,
        resistance: resistance(card, &card.data[skipped..])?,
        nodes,
    })
}

/// The property of each of the deck's discrete elements.
pub(super) fn read(
    cards: &[Card],
    deck: &DeckMesh,
    orientations: &Orientations,
) -> Result<Vec<Property>, InputError> {
    let (first, mut properties) = (deck.mesh.cells.len(), vec![None; deck.discrete.len()]);
    for card in cards
        .iter()
        .filter(|card| ["SPRING", "DASHPOT", "MASS"].contains(&&*card.keyword))
    {
        card.allow(&["ELSET", "NONLINEAR", "ORIENTATION"])?;
        let set = card.require("ELSET")?;
        for member in deck.elements.resolve(set)? {
            let fits = |&index: &usize| deck.discrete[index].kind.keyword == card.keyword;
            let Some(index) = member.checked_sub(first).filter(fits) else {
                let error = set.error(format!(
                    "`{}` holds an element that {} is not for",
                    set.text,
                    card.title()
                ));
                return Err(error.remedy("give each type of element a set of its own"));
            };
            deck.elements.spend(card.data.len(), set)?;
            let element = &deck.discrete[index];
            properties[index] = Some(if card.keyword == "MASS" {
                let [mass] = card.first_line()?.at_most("mass")?;
                Property::Mass(PointMass {
                    node: element.nodes[0],
                    mass: mass.not_negative("the mass")?,
                })
            } else {
                Property::Connector(connector(card, element, deck, orientations)?)
            });
        }
    }
    let missing = |index: usize| {
        let remedy = format!(
            "add a *{} for a set that holds it",
            deck.discrete[index].kind.keyword
        );
        deck.lines[first + index]
            .error("this element has no properties")
            .remedy(remedy)
    };
    (properties.into_iter().enumerate())
        .map(|(index, it)| it.ok_or_else(|| missing(index)))
        .collect()
}
