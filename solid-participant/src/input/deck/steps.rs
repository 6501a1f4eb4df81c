//! The steps of a deck as stages.

use glissade_formats::InputError;

use super::amplitude::{Amplitudes, Timing};
use super::card::{Card, Line};
use super::keywords::PROCEDURES;
use super::loading::{Loaded, Loading, Wet};
use super::procedure::Procedures;
use super::supports::Supports;
use super::systems;
use crate::model::{Load, Stage};

/// What a step counts as towards the limit on a deck's size, besides its supports and loads.
const STEP_COST: usize = 100;

/// The keywords that describe the model, and cannot change it once it is being solved.
#[rustfmt::skip]
const MODEL_DATA: &[&str] = &[
    "MATERIAL", "ELASTIC", "HYPERELASTIC", "DENSITY", "SOLIDSECTION", "SHELLSECTION",
    "MEMBRANESECTION", "NODE", "ELEMENT", "DAMPING", "EQUATION", "TIE", "TRANSFORM",
    "INITIALCONDITIONS", "RIGIDBODY",
];

#[derive(Default)]
pub(super) struct History<'a> {
    pub stages: Vec<Stage>,
    /// The line of each `*STEP`.
    pub lines: Vec<Line<'a>>,
    /// That of the last step.
    pub wet: Wet,
}

pub(super) fn read<'a>(
    cards: &[Card<'a>],
    loaded: Loaded,
    rayleigh: [f64; 2],
) -> Result<History<'a>, InputError> {
    let Loaded { deck, model, .. } = loaded;
    let (amplitudes, mut frames) = (Amplitudes::read(cards)?, systems::transforms(cards, deck)?);
    for (reference, &rotation) in &deck.rotation_nodes {
        frames.extend(frames.get(reference).map(|&frame| (rotation, frame)));
    }
    let (mut supports, mut loading, mut history) =
        (Supports::default(), Loading::default(), History::default());
    let mut procedures = Procedures::new(cards, rayleigh);
    let last_step = cards.iter().rposition(|card| card.keyword == "STEP");
    // The cards of the open step, and the timing of those among them that name no amplitude.
    let (mut open, mut default): (Option<usize>, _) = (None, Timing::ByProcedure);
    for (index, card) in cards.iter().enumerate() {
        let (keyword, title) = (card.keyword.as_str(), card.title());
        let is_of_step = ["BOUNDARY", "CLOAD", "DLOAD", "DSLOAD", "ENDSTEP"].contains(&keyword)
            || PROCEDURES.contains(&keyword);
        match (keyword, open) {
            ("STEP", None) => {
                card.allow(&[
                    "NLGEOM",
                    "INC",
                    "INCF",
                    "AMPLITUDE",
                    "NAME",
                    "UNSYMM",
                    "PERTURBATION",
                ])?;
                default = match card.choice("AMPLITUDE", &["RAMP", "STEP"])? {
                    Some("RAMP") => Timing::Ramp,
                    Some(_) => Timing::Jump,
                    None => Timing::ByProcedure,
                };
                (open, supports.has_card, loading.has_card) = (Some(index), false, [false; 2]);
            }
            ("STEP", Some(_)) => break,
            ("BOUNDARY", _) if open.is_some() || history.stages.is_empty() => {
                supports.read(card, &amplitudes.timing(card, &default)?, deck, model)?;
            }
            ("CLOAD" | "DLOAD" | "DSLOAD", Some(_)) => {
                loading.read(card, &amplitudes.timing(card, &default)?, loaded)?
            }
            ("CONTROLS", _) => procedures.read_controls(card)?,
            ("MODALDAMPING", _) => procedures.read_modal_damping(card)?,
            ("ENDSTEP", Some(first)) => {
                let mut stage = Stage {
                    frames: frames.clone(),
                    ..procedures.stage(&cards[first..index])?
                };
                history.wet = loading.wet(&stage, deck);
                supports.apply(&mut stage, model);
                loading.apply(&mut stage);
                deck.nodes.spend(cost(&stage), card.line)?;

                history.stages.push(stage);
                history.lines.push(cards[first].line);
                open = None;
                if let Some(line) = card.data.first() {
                    card.warn(line.error("this text after *END STEP is ignored"));
                }
            }
            (_, None) if is_of_step && last_step.is_some_and(|last| index > last) => {
                card.warn(
                    card.line
                        .error(format!("{title} does nothing after the last step")),
                );
            }
            (_, None) if is_of_step => {
                return Err(card
                    .line
                    .error(format!("{title} stands outside a step"))
                    .remedy("put it between *STEP and *END STEP"));
            }
            _ if MODEL_DATA.contains(&keyword)
                && (open.is_some() || !history.stages.is_empty()) =>
            {
                return Err(card
                    .line
                    .error(format!("{title} comes after the first step has begun"))
                    .remedy("move it before the first *STEP"));
            }
            _ => {}
        }
    }
    if let Some(first) = open {
        return Err(cards[first]
            .line
            .error("this step has no end")
            .remedy("add *END STEP"));
    }
    if let Some(stage) = history.stages.iter_mut().find(|stage| stage.duration > 0.0) {
        read_velocities(cards, loaded, stage)?;
    }
    Ok(history)
}

fn cost(stage: &Stage) -> usize {
    let members = |load: &Load| match load {
        Load::Gravity { on, .. } | Load::Spin { on, .. } => on.cells.len() + on.points.len(),
        _ => 1,
    };
    STEP_COST
        + stage.frames.len()
        + stage.supports.len()
        + stage.loads.iter().map(members).sum::<usize>()
}

/// `*INITIAL CONDITIONS`. A velocity is along x, y or z even at a node with its own axes. A
/// temperature does nothing, as it cannot change.
fn read_velocities(
    cards: &[Card],
    Loaded { deck, .. }: Loaded,
    stage: &mut Stage,
) -> Result<(), InputError> {
    for card in cards
        .iter()
        .filter(|card| card.keyword == "INITIALCONDITIONS")
    {
        card.allow(&["TYPE"])?;
        card.require("TYPE")?;
        if card.choice("TYPE", &["VELOCITY", "TEMPERATURE"])? != Some("VELOCITY") {
            continue;
        } else if stage.is_static() {
            card.warn(
                card.line
                    .error("this velocity does nothing, because the first step is static"),
            );
        }
        stage
            .initial_velocity
            .resize(deck.mesh.positions.len(), [0.0; 3]);
        for line in &card.data {
            let [target, freedom, value] =
                line.at_most("node or set, degree of freedom, velocity")?;
            let value = value.number()?;
            if value == 0.0 && freedom.id()? > deck.mesh.dimension() as u64 {
                continue;
            }
            let axis = freedom.axis(deck.mesh.dimension())?;
            for node in deck.nodes.resolve(target)? {
                stage.initial_velocity[node][axis] = value;
            }
        }
    }
    Ok(())
}
