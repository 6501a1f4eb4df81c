//! The steps of a deck as stages.

use glissade_formats::InputError;

use super::amplitude::{Amplitudes, Timing};
use super::card::{Card, Line};
use super::loading::Loading;
use super::mesh::DeckMesh;
use super::supports::Supports;
use crate::case::WetAmplitudes;
use crate::input::MAX_STEPS;
use crate::mesh::Group;
use crate::model::{Dynamics, Increments, Load, Scheme, Stage};

/// CalculiX's default for `*DYNAMIC, ALPHA`.
const ALPHA: f64 = -0.05;

pub(super) struct History<'a> {
    pub stages: Vec<Stage>,
    /// The line of each `*STEP`.
    pub lines: Vec<Line<'a>>,
    /// Where the first step has loads of zero.
    pub placeholders: Group,
    pub wet_amplitudes: WetAmplitudes,
}

pub(super) fn read<'a>(cards: &[Card<'a>], deck: &DeckMesh) -> Result<History<'a>, InputError> {
    let amplitudes = Amplitudes::read(cards)?;
    let (mut supports, mut loading) = (Supports::default(), Loading::default());
    let mut history = History {
        stages: Vec::new(),
        lines: Vec::new(),
        placeholders: Group::default(),
        wet_amplitudes: WetAmplitudes::new(),
    };
    // The cards of the open step, and the timing of those among them that name no amplitude.
    let (mut open, mut default): (Option<usize>, _) = (None, Timing::ByProcedure);
    for (index, card) in cards.iter().enumerate() {
        match (card.keyword.as_str(), open) {
            ("STEP", None) => {
                card.allow(&["NLGEOM", "INC", "INCF", "AMPLITUDE", "NAME", "UNSYMM"])?;
                default = match card.choice("AMPLITUDE", &["RAMP", "STEP"])? {
                    Some("RAMP") => Timing::Ramp,
                    Some(_) => Timing::Jump,
                    None => Timing::ByProcedure,
                };
                (open, supports.has_card, loading.has_card) = (Some(index), false, [false; 2]);
            }
            ("STEP", Some(_)) => break,
            ("BOUNDARY", _) if open.is_some() || history.stages.is_empty() => {
                supports.read(card, &amplitudes.timing(card, &default)?, deck)?;
            }
            ("CLOAD" | "DLOAD" | "DSLOAD", Some(_)) => {
                loading.read(card, &amplitudes.timing(card, &default)?, deck)?
            }
            ("ENDSTEP", Some(first)) => {
                let mut stage = procedure(&cards[first..index], history.stages.last())?;
                if history.stages.is_empty() {
                    history.placeholders = loading.placeholders(deck);
                    history.wet_amplitudes = loading.wet_amplitudes(&stage, deck);
                }
                supports.apply(&mut stage);
                loading.apply(&mut stage);
                let cells = |load: &Load| {
                    if let Load::Gravity { cells, .. } | Load::Spin { cells, .. } = load {
                        cells.len()
                    } else {
                        1
                    }
                };
                deck.nodes.spend(
                    100 + stage.supports.len() + stage.loads.iter().map(cells).sum::<usize>(),
                    card.line,
                )?;
                history.stages.push(stage);
                history.lines.push(cards[first].line);
                open = None;
            }
            (
                "BOUNDARY" | "CLOAD" | "DLOAD" | "DSLOAD" | "STATIC" | "DYNAMIC" | "ENDSTEP",
                None,
            ) => {
                return Err(card
                    .line
                    .error(format!("{} stands outside a step", card.title()))
                    .remedy("put it between *STEP and *END STEP"));
            }
            ("MATERIAL" | "ELASTIC" | "DENSITY" | "SOLIDSECTION" | "NODE" | "ELEMENT", _)
                if open.is_some() || !history.stages.is_empty() =>
            {
                return Err(card
                    .line
                    .error(format!(
                        "{} comes after the first step has begun",
                        card.title()
                    ))
                    .remedy("move it before the first *STEP"));
            }
            _ => {}
        }
    }
    match open {
        Some(first) => Err(cards[first]
            .line
            .error("this step has no end")
            .remedy("add *END STEP")),
        None => Ok(history),
    }
}

/// A stage without supports or loads, from the cards of a step.
fn procedure(cards: &[Card], previous: Option<&Stage>) -> Result<Stage, InputError> {
    let mut procedures = cards
        .iter()
        .filter(|card| card.keyword == "STATIC" || card.keyword == "DYNAMIC");
    let card = match (procedures.next(), procedures.next()) {
        (Some(card), None) => card,
        (None, _) => {
            return Err(cards[0]
                .line
                .error("this step has no procedure")
                .remedy("add *STATIC or *DYNAMIC"));
        }
        (_, Some(second)) => {
            return Err(second
                .line
                .error("this step has a procedure already")
                .remedy("begin a new *STEP"));
        }
    };
    let nonlinear = match cards[0].choice("NLGEOM", &["", "YES", "NO"])? {
        Some(choice) => choice != "NO",
        None => previous.is_some_and(|stage| stage.nonlinear),
    };
    let dynamics = if card.keyword == "DYNAMIC" {
        card.allow(&["DIRECT", "SOLVER", "ALPHA"])?;
        let alpha = card
            .get("ALPHA")
            .map_or(Ok(ALPHA), |alpha| alpha.number())?
            .clamp(-1.0 / 3.0, 0.0);
        Some(Dynamics {
            scheme: Scheme::hht(alpha),
            mass_damping: 0.0,
            stiffness_damping: 0.0,
            as_calculix: true,
        })
    } else {
        card.allow(&["DIRECT", "SOLVER"])?;
        None
    };

    let (duration, mut increments) = timing(card)?;
    if dynamics.is_none() && !nonlinear {
        increments = Increments::fixed(duration);
    }
    let is_adaptive = dynamics.is_some() && increments.largest > increments.initial;
    if let Some(points) = cards
        .iter()
        .find_map(|card| card.get("TIMEPOINTS"))
        .filter(|_| is_adaptive)
    {
        let error = points.error(
            "TIME POINTS would change the increments of this dynamic step, and so its result",
        );
        return Err(error.remedy("remove the parameter, or add DIRECT to *DYNAMIC"));
    }
    let start = previous.map_or(0.0, Stage::end);
    if (start + duration) / increments.initial > 100.0 * MAX_STEPS
        || duration / increments.largest > MAX_STEPS
    {
        return Err(card
            .line
            .error("the increment is too small for the time that it must cover")
            .remedy("use a larger one"));
    }
    Ok(Stage {
        start,
        duration,
        stop: None,
        dynamics,
        nonlinear,
        increments,
        tolerance: Stage::TOLERANCE,
        supports: Vec::new(),
        support_names: Vec::new(),
        loads: Vec::new(),
    })
}

/// The period and the increments of a procedure.
fn timing(card: &Card) -> Result<(f64, Increments), InputError> {
    let Some(line) =
        card.only_line("keep: initial increment, period, smallest and largest increment")?
    else {
        return Ok((1.0, Increments::fixed(1.0)));
    };
    let fields: [Line; 5] =
        line.at_most("initial increment, period, smallest and largest increment")?;
    if fields[0].text == "0" && !fields[2].text.is_empty() {
        fields[0].refuse_decimal_comma(&fields[1])?;
    }
    let or = |field: Line, default: f64| match field.number()? {
        ..0.0 => Err(field
            .error("this time is negative")
            .remedy("give a positive one")),
        0.0 => Ok(default),
        value => Ok(value),
    };
    let period = or(fields[1], 1.0)?;
    let (initial, largest) = (or(fields[0], period)?, or(fields[3], period)?.min(period));
    or(fields[2], 0.0)?;
    if initial > period {
        return Err(fields[0]
            .error("the increment is longer than the step")
            .remedy("give the increment first, and then the period"));
    }
    Ok(match card.choice("DIRECT", &["", "YES", "NO"])? {
        Some("" | "YES") => (period, Increments::fixed(initial)),
        _ => (
            period,
            Increments {
                initial: initial.min(largest),
                largest,
            },
        ),
    })
}
