//! What a step does: its procedure, its time and its increments.

use glissade_formats::{InputError, MESH_LIMIT, Source};

use super::card::{Card, Line};
use super::include::Files;
use super::keywords::PROCEDURES;
use crate::model::{Dynamics, Increments, ModalDamping, Procedure, Scheme, Stage};

/// CalculiX's default for `*DYNAMIC, ALPHA`.
const ALPHA: f64 = -0.05;
/// How many modes a modal step uses if nothing says. Twice what preCICE's tutorial takes.
const DEFAULT_MODES: usize = 20;

/// What one step leaves to the next.
pub(super) struct Procedures {
    nonlinear: bool,
    /// Rayleigh's factors, from `*DAMPING`.
    rayleigh: [f64; 2],
    modal_damping: Option<ModalDamping>,
    growth: f64,
    /// The number of modes of the last `*FREQUENCY`, and whether they were about a loaded state.
    modes: Option<(usize, bool)>,
    time: f64,
}

impl Procedures {
    pub(super) fn new(cards: &[Card], rayleigh: [f64; 2]) -> Self {
        Self {
            // CalculiX turns NLGEOM on for such a material.
            nonlinear: cards.iter().any(|card| card.keyword == "HYPERELASTIC"),
            rayleigh,
            modal_damping: None,
            growth: Increments::GROWTH,
            modes: None,
            time: 0.0,
        }
    }

    /// Of all the limits and tolerances, only the growth of the increments changes a result here.
    pub(super) fn read_controls(&mut self, card: &Card) -> Result<(), InputError> {
        let is_time = card
            .get("PARAMETERS")
            .is_some_and(|it| it.name() == "TIMEINCREMENTATION");
        let growth = card
            .data
            .get(1)
            .filter(|_| is_time)
            .and_then(|line| line.fields().nth(6));
        if card.get("RESET").is_some() {
            self.growth = Increments::GROWTH;
        } else if let Some(field) = growth.filter(|field| !field.text.is_empty()) {
            self.growth = field.number()?;
            if self.growth < 1.0 {
                return Err(field
                    .error("increments would shrink without end")
                    .remedy("give a factor of 1 or more"));
            }
        }
        Ok(())
    }

    pub(super) fn read_modal_damping(&mut self, card: &Card) -> Result<(), InputError> {
        card.allow(&["RAYLEIGH", "MODAL"])?;
        card.choice("MODAL", &["DIRECT"])?;
        let mut damping = ModalDamping::default();
        if card.get("RAYLEIGH").is_some() {
            let [_, _, mass, stiffness] = card
                .first_line()?
                .at_most("two unused fields, alpha, beta")?;
            (damping.mass, damping.stiffness) = (
                mass.not_negative("the damping")?,
                stiffness.not_negative("the damping")?,
            );
        }
        for line in card.data.iter().filter(|_| card.get("RAYLEIGH").is_none()) {
            let [first, last, ratio] =
                line.at_most("lowest mode, highest mode, share of critical damping")?;
            let low = first.axis(Stage::MAX_MODES)?;
            let high = if last.text.is_empty() {
                0
            } else {
                last.id()?.min(Stage::MAX_MODES as u64) as usize
            }
            .max(low + 1);
            damping.ratios.resize(damping.ratios.len().max(high), 0.0);
            damping.ratios[low..high].fill(ratio.not_negative("the damping")?);
        }
        self.modal_damping = Some(damping);
        Ok(())
    }

    /// A stage without supports or loads, from the cards of a step.
    pub(super) fn stage(&mut self, cards: &[Card]) -> Result<Stage, InputError> {
        let (step, card) = (&cards[0], only_procedure(cards)?);
        if let Some(choice) = step.choice("NLGEOM", &["", "YES", "NO"])? {
            self.nonlinear = choice != "NO";
        }
        let perturbation = step.get("PERTURBATION");
        if card.keyword == "FREQUENCY" {
            card.allow(&["SOLVER", "STORAGE", "GLOBAL"])?;
            let (modes, band) = frequency(card)?;
            self.modes = Some((modes, perturbation.is_some()));
            let stage = Stage::new(self.time, 0.0, Procedure::Frequency { modes, band });
            return Ok(Stage {
                nonlinear: perturbation.is_some(),
                ..stage
            });
        } else if let Some(field) = perturbation.filter(|_| card.keyword != "MODALDYNAMIC") {
            return Err(field
                .error(format!(
                    "PERTURBATION is not supported with {}",
                    card.title()
                ))
                .remedy("use it with *FREQUENCY"));
        }

        let ([mass_damping, stiffness_damping], mut nonlinear) = (self.rayleigh, self.nonlinear);
        card.allow(
            &["DIRECT", "SOLVER", "ALPHA"][..if card.keyword == "DYNAMIC" { 3 } else { 2 }],
        )?;
        let procedure = match card.keyword.as_str() {
            "STATIC" => Procedure::Static,
            "DYNAMIC" => {
                let alpha = card
                    .get("ALPHA")
                    .map_or(Ok(ALPHA), |alpha| alpha.number())?;
                let scheme = Scheme::hht(alpha.clamp(-1.0 / 3.0, 0.0));
                Procedure::Dynamic(Dynamics {
                    scheme,
                    mass_damping,
                    stiffness_damping,
                    as_calculix: true,
                })
            }
            _ => {
                let modes;
                (modes, nonlinear) = *self
                    .modes
                    .get_or_insert_with(|| (stored_modes(card), false));
                let rayleigh = ModalDamping {
                    mass: mass_damping,
                    stiffness: stiffness_damping,
                    ratios: Vec::new(),
                };
                Procedure::Modal {
                    modes,
                    damping: self.modal_damping.clone().unwrap_or(rayleigh),
                }
            }
        };
        let (duration, increments) = timing(card)?;
        let mut stage = Stage {
            nonlinear,
            ..Stage::new(self.time, duration, procedure)
        };
        if nonlinear || !stage.is_static() {
            stage.increments = Increments {
                growth: self.growth,
                ..increments
            };
        }
        let Increments {
            initial,
            largest,
            growth,
        } = stage.increments;
        let is_adaptive = stage.dynamics().is_some() && largest > initial;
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
        self.time += duration;
        if self.time / initial > 100.0 * Stage::MAX_STEPS
            || duration / if growth > 1.0 { largest } else { initial } > Stage::MAX_STEPS
        {
            return Err(card
                .line
                .error("the increment is too small for the time that it must cover")
                .remedy("use a larger one"));
        }
        Ok(stage)
    }
}

fn only_procedure<'c, 'a>(cards: &'c [Card<'a>]) -> Result<&'c Card<'a>, InputError> {
    let mut procedures = cards
        .iter()
        .filter(|card| PROCEDURES.contains(&&*card.keyword));
    match (procedures.next(), procedures.next()) {
        (Some(card), None) => Ok(card),
        (None, _) => Err(cards[0]
            .line
            .error("this step has no procedure")
            .remedy("add *STATIC, *DYNAMIC, *FREQUENCY or *MODAL DYNAMIC")),
        (_, Some(second)) => Err(second
            .line
            .error("this step has a procedure already")
            .remedy("begin a new *STEP")),
    }
}

/// The number of modes, and the frequencies that are reported.
fn frequency(card: &Card) -> Result<(usize, [f64; 2]), InputError> {
    let line = card.first_line()?;
    let [count, low, high, ..] =
        line.at_most::<6>("number of modes, lowest and highest frequency")?;
    if !(1..=Stage::MAX_MODES as u64).contains(&count.id()?) {
        return Err(count
            .error("this many modes cannot be found")
            .remedy(format!("ask for 1 to {}", Stage::MAX_MODES)));
    }
    let high = Some(high.number()?).filter(|&high| high > 0.0);
    Ok((
        count.id()? as usize,
        [low.number()?, high.unwrap_or(f64::INFINITY)],
    ))
}

/// CalculiX would take the modes from an earlier run of another deck. They are found anew here, and
/// that deck, if it is the only one beside this, tells how many.
fn stored_modes(modal: &Card) -> usize {
    let stored = |path: std::path::PathBuf| {
        let source = Source::read(&path, MESH_LIMIT).ok()?;
        let files = Files::read(&source).ok()?;
        let stores = |card: &&Card| {
            card.keyword == "FREQUENCY" && card.get("STORAGE").is_some_and(|it| it.name() == "YES")
        };
        let (count, _) = frequency(Card::parse(files.lines()).ok()?.iter().rfind(stores)?).ok()?;
        Some((count, path.file_name()?.to_string_lossy().into_owned()))
    };
    let entries = std::fs::read_dir(modal.line.source.resolve("."))
        .into_iter()
        .flatten()
        .flatten();
    let decks = entries.map(|entry| entry.path()).filter(|path| {
        path.is_file()
            && path
                .extension()
                .is_some_and(|it| it.eq_ignore_ascii_case("inp"))
    });
    let (count, origin) = match &decks.filter_map(stored).collect::<Vec<_>>()[..] {
        [(count, name)] => (*count, format!("as in {name}")),
        _ => (DEFAULT_MODES, "by default".to_owned()),
    };
    let cause = format!(
        "no .eig file is read: this deck's own lowest modes are used, {count} of them, {origin}"
    );
    modal.warn(
        modal
            .line
            .error(cause)
            .remedy("put a *FREQUENCY step before this one to choose their number"),
    );
    count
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
        // Modes are integrated exactly, so there is nothing to adapt to.
        _ if card.keyword == "MODALDYNAMIC" => (period, Increments::fixed(initial)),
        Some("" | "YES") => (period, Increments::fixed(initial)),
        _ => (
            period,
            Increments {
                initial: initial.min(largest),
                largest,
                growth: Increments::GROWTH,
            },
        ),
    })
}
