//! How a load or a prescribed displacement varies in time, within a step and from step to step.

use std::collections::BTreeMap;
use std::sync::Arc;

use glissade_formats::InputError;

use super::card::Card;
use crate::model::{Field, Movement, Stage};

/// CalculiX reads four pairs of time and value from a line.
const FIELDS_PER_LINE: usize = 8;

/// A broken line through `(time, value)`, level beyond its ends.
#[derive(PartialEq)]
pub(super) struct Amplitude {
    name: String,
    points: Vec<(f64, f64)>,
    /// Whether time counts from the start of the first step, and not from that of each.
    is_total: bool,
}

impl Amplitude {
    fn read(card: &Card) -> Result<Self, InputError> {
        card.allow(&["NAME", "TIME", "SHIFTX", "SHIFTY", "DEFINITION", "VALUE"])?;
        card.choice("DEFINITION", &["TABULAR"])?;
        card.choice("VALUE", &["RELATIVE"])?;
        let shift = |name| card.get(name).map_or(Ok(0.0), |value| value.number());
        let (shift_time, shift_value, mut points) =
            (shift("SHIFTX")?, shift("SHIFTY")?, Vec::<(f64, f64)>::new());
        for line in &card.data {
            let mut fields: Vec<_> = line.fields().collect();
            if let Some(extra) = fields.get(FIELDS_PER_LINE) {
                let warning = extra
                    .error("what follows the fourth pair on this line is ignored, as in CalculiX");
                card.warn(warning.remedy("break the line after four pairs"));
                fields.truncate(FIELDS_PER_LINE);
            }
            for pair in fields.chunks(2) {
                let [time, value] = pair else {
                    let error = pair[0].error("this time has no value");
                    return Err(error.remedy(
                        "give pairs of time and value; a decimal comma splits a number in two",
                    ));
                };
                let point = (time.number()? + shift_time, value.number()? + shift_value);
                if points.last().is_some_and(|last| point.0 < last.0) {
                    return Err(time
                        .error("time runs backwards here")
                        .remedy("give pairs of time and value, in the order of time"));
                }
                points.push(point);
            }
        }
        if points.is_empty() {
            return Err(card
                .line
                .error("the amplitude has no data")
                .remedy("add pairs of time and value"));
        }
        let is_total = card.choice("TIME", &["STEP TIME", "TOTAL TIME"])? == Some("TOTAL TIME");
        Ok(Self {
            name: card.require("NAME")?.text.to_owned(),
            points,
            is_total,
        })
    }

    fn at(&self, time: f64) -> f64 {
        let next = self.points.partition_point(|point| point.0 <= time);
        match (
            next.checked_sub(1).map(|i| self.points[i]),
            self.points.get(next),
        ) {
            (Some((t0, a0)), Some((t1, a1))) => a0 + (a1 - a0) * (time - t0) / (t1 - t0),
            (Some((_, last)), None) => last,
            (None, _) => self.points[0].1,
        }
    }
}

#[derive(Clone, Default, PartialEq)]
pub(super) enum Timing {
    /// A ramp in a static step, and a jump in a dynamic one.
    #[default]
    ByProcedure,
    Ramp,
    Jump,
    Scaled {
        amplitude: Arc<Amplitude>,
        delay: f64,
    },
}

pub(super) struct Amplitudes(BTreeMap<String, Arc<Amplitude>>);

impl Amplitudes {
    pub(super) fn read(cards: &[Card]) -> Result<Self, InputError> {
        let mut all = BTreeMap::new();
        for card in cards.iter().filter(|card| card.keyword == "AMPLITUDE") {
            let name = card.require("NAME")?;
            if all
                .insert(name.name(), Arc::new(Amplitude::read(card)?))
                .is_some()
            {
                return Err(name
                    .error(format!("the amplitude `{}` is defined twice", name.text))
                    .remedy("rename or remove one"));
            }
        }
        Ok(Self(all))
    }

    /// The timing that a card of loads or supports asks for.
    pub(super) fn timing(&self, card: &Card, default: &Timing) -> Result<Timing, InputError> {
        match (card.get("AMPLITUDE"), card.get("TIMEDELAY")) {
            (None, None) => Ok(default.clone()),
            (None, Some(delay)) => Err(delay
                .error("TIME DELAY has no amplitude to delay")
                .remedy("add AMPLITUDE=...")),
            (Some(name), delay) => {
                let amplitude = self.0.get(&name.name()).cloned().ok_or_else(|| {
                    let error = name.error(format!("there is no amplitude `{}`", name.text));
                    error
                        .suggest(name.text, self.0.values().map(|known| &known.name))
                        .remedy("define it with *AMPLITUDE")
                })?;
                Ok(Timing::Scaled {
                    amplitude,
                    delay: delay.map_or(Ok(0.0), |delay| delay.number())?,
                })
            }
        }
    }
}

/// The magnitude of one load or prescribed displacement.
#[derive(Clone, Default)]
pub(super) struct Magnitude {
    pub reference: f64,
    pub timing: Timing,
    /// At the end of the step before.
    previous: f64,
}

impl Magnitude {
    fn is_ramp(&self, stage: &Stage) -> bool {
        self.timing == Timing::Ramp || (self.timing == Timing::ByProcedure && stage.is_static())
    }

    pub(super) fn field(&self, stage: &Stage) -> Field {
        let (reference, previous, start, duration) =
            (self.reference, self.previous, stage.start, stage.duration);
        match self.timing.clone() {
            Timing::Scaled { amplitude, delay } if reference != 0.0 => {
                let origin = delay + if amplitude.is_total { 0.0 } else { start };
                Field::Uniform(Arc::new(move |time| {
                    reference * amplitude.at(time - origin)
                }))
            }
            _ if self.is_ramp(stage) && reference != previous => {
                Field::Uniform(Arc::new(move |time| {
                    previous + (reference - previous) * ((time - start) / duration).min(1.0)
                }))
            }
            _ => Field::Constant(reference),
        }
    }

    /// What the step multiplies a load with, if the deck asks for an amplitude or a ramp.
    pub(super) fn factor(&self, stage: &Stage) -> Option<Field> {
        let unit = Self {
            reference: 1.0,
            timing: self.timing.clone(),
            previous: 0.0,
        };
        matches!(self.timing, Timing::Scaled { .. } | Timing::Ramp).then(|| unit.field(stage))
    }

    pub(super) fn movement(&self, stage: &Stage) -> Movement {
        if self.is_ramp(stage) {
            Movement::Ramp(self.reference)
        } else {
            Movement::Given(self.field(stage))
        }
    }

    /// Keeps the value that `stage` ends with, unless an amplitude in total time goes on.
    pub(super) fn carry_over(&mut self, stage: &Stage) {
        self.previous = self.field(stage).at(&[0.0; 3], stage.end());
        if !matches!(&self.timing, Timing::Scaled { amplitude, .. } if amplitude.is_total) {
            (self.reference, self.timing) = (self.previous, Timing::ByProcedure);
        }
    }
}
