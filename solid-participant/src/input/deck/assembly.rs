//! Abaqus's parts and instances, as the cards of one flat deck.
//!
//! Each instance gets a copy of its part's cards. Its names begin with its own and a point. The first
//! instance keeps its numbers, and each further one's are raised by a round number.

use glissade_formats::InputError;
use nalgebra::{Isometry3, Point3, Translation3, Unit, UnitQuaternion};

use super::card::{Card, Instance, Line};

/// The most lines that all instances may have together.
const MAX_LINES: usize = 20_000_000;

#[derive(Default)]
pub(super) struct Assembly {
    pub instances: Vec<Instance>,
    /// What is added to the numbers of nodes and elements outside any instance.
    pub offset: u64,
}

fn placement(card: &Card) -> Result<Isometry3<f64>, InputError> {
    let mut placement = Isometry3::identity();
    if let Some(extra) = card.data.get(2) {
        return Err(extra
            .error("an instance has two lines at most")
            .remedy("give a translation, and then a rotation"));
    }
    if let Some(line) = card.data.first() {
        placement *= Translation3::from(line.numbers::<3>("x, y, z of the translation")?);
    }
    if let Some(line) = card.data.get(1) {
        let [x, y, z, u, v, w, degrees] = line.numbers("two points of the axis, angle")?;
        let (from, to) = (Point3::new(x, y, z), Point3::new(u, v, w));
        let axis = Unit::try_new(to - from, 0.0).ok_or_else(|| {
            line.error("the axis has no length")
                .remedy("give two different points")
        })?;
        let rotation = UnitQuaternion::from_axis_angle(&axis, degrees.to_radians());
        placement = Isometry3::rotation_wrt_point(rotation, from) * placement;
    }
    Ok(placement)
}

/// For each card, the `*PART` or `*INSTANCE` that it stands in.
fn owners<'c, 'a>(
    cards: &'c [Card<'a>],
) -> impl Iterator<Item = (&'c Card<'a>, Option<&'c Card<'a>>)> {
    cards.iter().scan(None, |owner, card| {
        match &*card.keyword {
            "PART" | "INSTANCE" => *owner = Some(card),
            "ENDPART" | "ENDINSTANCE" | "ASSEMBLY" | "ENDASSEMBLY" | "STEP" => *owner = None,
            _ => {}
        }
        Some((card, *owner))
    })
}

impl Assembly {
    pub(super) fn read(cards: &[Card]) -> Result<Self, InputError> {
        let is_numbered = |card: &Card| card.keyword == "NODE" || card.keyword == "ELEMENT";
        let stride = || {
            let lines = cards
                .iter()
                .filter(|card| is_numbered(card))
                .flat_map(|card| &card.data);
            let largest = lines.filter_map(|line| line.fields().next()?.as_id()).max();
            10u64.saturating_pow(largest.unwrap_or(1).max(1).ilog10() + 1)
        };
        let (mut instances, mut step) = (Vec::<Instance>::new(), None);
        for card in cards.iter().filter(|card| card.keyword == "INSTANCE") {
            card.allow(&["NAME", "PART"])?;
            let name = card.require("NAME")?;
            if instances.iter().any(|other| other.name == name.name()) {
                return Err(name
                    .error(format!("the instance `{}` is defined twice", name.text))
                    .remedy("rename one"));
            }
            instances.push(Instance {
                name: name.name(),
                spelling: name.text.replace('"', ""),
                offset: step
                    .get_or_insert_with(stride)
                    .saturating_mul(instances.len() as u64),
                placement: placement(card)?,
            });
        }
        let is_apart = instances.len() > 1
            || owners(cards).any(|(card, owner)| is_numbered(card) && owner.is_none());
        let offset = step
            .filter(|_| is_apart)
            .map_or(0, |step| step.saturating_mul(instances.len() as u64));
        Ok(Self { instances, offset })
    }

    fn instance(&self, name: Line) -> Result<&Instance, InputError> {
        self.instances
            .iter()
            .find(|it| it.name == name.name())
            .ok_or_else(|| {
                let error = name.error(format!("there is no instance `{}`", name.text));
                error
                    .suggest(name.text, self.instances.iter().map(|it| &it.spelling))
                    .remedy("define it with *INSTANCE")
            })
    }

    /// Without any instance, the parts count as they stand, as they do in CalculiX.
    pub(super) fn flatten<'a>(&'a self, cards: Vec<Card<'a>>) -> Result<Vec<Card<'a>>, InputError> {
        let is_bracket = |card: &Card| {
            ["PART", "INSTANCE", "ASSEMBLY"].contains(&card.keyword.trim_start_matches("END"))
        };
        if self.instances.is_empty() {
            return Ok(cards.into_iter().filter(|card| !is_bracket(card)).collect());
        }
        let part_name =
            |owner: Option<&Card<'a>>| owner.filter(|it| it.keyword == "PART")?.get("NAME");
        let (mut flat, mut lines) = (Vec::new(), 0);
        for (card, owner) in owners(&cards) {
            let first = flat.len();
            match owner {
                _ if card.keyword == "INSTANCE" => {
                    let (instance, part) =
                        (self.instance(card.require("NAME")?)?, card.require("PART")?);
                    let is_inside = |it: &(_, _)| {
                        part_name(it.1).is_some_and(|name| name.name() == part.name())
                    };
                    flat.extend(
                        owners(&cards)
                            .filter(is_inside)
                            .map(|(card, _)| card.within(instance)),
                    );
                    if flat.len() == first {
                        let parts = cards.iter().filter_map(|card| part_name(Some(card)));
                        let error = part.error(format!("there is no part `{}`", part.text));
                        return Err(error
                            .suggest(part.text, parts.map(|name| name.text))
                            .remedy("define it with *PART"));
                    }
                }
                Some(owner) if owner.keyword == "PART" => {}
                Some(owner) => flat.push(card.within(self.instance(owner.require("NAME")?)?)),
                None => {
                    let mut card = card.clone();
                    if let Some(name) = card.get("INSTANCE") {
                        let scope = Some(self.instance(name)?);
                        card.data.iter_mut().for_each(|line| line.scope = scope);
                    }
                    flat.push(card);
                }
            }
            lines += flat[first..]
                .iter()
                .map(|card| 1 + card.data.len())
                .sum::<usize>();
            if lines > MAX_LINES {
                let cause = format!("the instances have more than {MAX_LINES} lines together");
                return Err(card
                    .line
                    .error(cause)
                    .remedy("use fewer instances, or a coarser mesh"));
            }
        }
        flat.retain(|card| !is_bracket(card));
        Ok(flat)
    }
}
