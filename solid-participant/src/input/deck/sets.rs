//! The numbers and the sets of nodes or of elements.

use std::cell::Cell as Counter;
use std::collections::BTreeMap;

use glissade_formats::InputError;

use super::assembly::Assembly;
use super::card::{Card, Line};

/// The most members of all sets, supports and loads together. Sets of sets can grow exponentially.
const MAX_MEMBERS: usize = 50_000_000;

/// Numbered things, nodes or elements, and their named sets.
pub(super) struct Numbered<'a> {
    noun: &'static str,
    assembly: &'a Assembly,
    pub index: BTreeMap<u64, usize>,
    /// By canonical name: the name as it was first spelt, and the members, repeats included.
    pub sets: BTreeMap<String, (String, Vec<usize>)>,
    members: Counter<usize>,
}

impl<'a> Numbered<'a> {
    pub(super) fn new(noun: &'static str, assembly: &'a Assembly) -> Self {
        let (index, sets, members) = Default::default();
        Self {
            noun,
            assembly,
            index,
            sets,
            members,
        }
    }

    /// What the whole assembly adds to a number on this line.
    fn offset(&self, line: Line) -> u64 {
        line.scope.map_or(self.assembly.offset, |it| it.offset)
    }

    /// The number in the whole assembly, of a field such as `7` or `Bar-1.7`.
    fn as_number(&self, field: Line) -> Option<u64> {
        if let Some(id) = field.as_id() {
            return Some(id.saturating_add(self.offset(field)));
        }
        let name = field.name();
        let (prefix, id) = name.rsplit_once('.')?;
        let instance = self
            .assembly
            .instances
            .iter()
            .find(|it| it.name == prefix)?;
        Some(id.parse::<u64>().ok()?.saturating_add(instance.offset))
    }

    pub(super) fn number(&self, field: Line) -> Result<u64, InputError> {
        self.as_number(field).map_or_else(|| field.id(), Ok)
    }

    pub(super) fn one(&self, field: Line) -> Result<usize, InputError> {
        let (id, noun) = (self.number(field)?, self.noun);
        let error = || {
            field
                .error(format!("there is no {noun} {}", field.text))
                .remedy(format!("define it under *{}", noun.to_uppercase()))
        };
        self.index.get(&id).copied().ok_or_else(error)
    }

    /// The entry of a name. Where there is one instance only, its names need no prefix.
    pub(super) fn look_up<'m, T>(
        &self,
        map: &'m BTreeMap<String, T>,
        field: Line,
    ) -> Option<&'m T> {
        map.get(&field.qualified())
            .or_else(|| match &self.assembly.instances[..] {
                [only] => map.get(&format!("{}.{}", only.name, field.name())),
                _ => None,
            })
    }

    pub(super) fn has_set(&self, field: Line) -> bool {
        self.look_up(&self.sets, field).is_some()
    }

    /// What a field refers to: one thing by its number, or a set by its name.
    pub(super) fn resolve(&self, field: Line) -> Result<Vec<usize>, InputError> {
        match self.look_up(&self.sets, field) {
            _ if self.as_number(field).is_some()
                && !(self.has_set(field) && self.one(field).is_err()) =>
            {
                Ok(vec![self.one(field)?])
            }
            Some((_, members)) => self.spend(members.len(), field).map(|()| members.clone()),
            None => {
                let error = field.error(format!("there is no {} set `{}`", self.noun, field.text));
                let remedy = format!(
                    "define it with *{}SET",
                    if self.noun == "node" { "N" } else { "EL" }
                );
                Err(error
                    .suggest(field.text, self.sets.values().map(|set| &set.0))
                    .remedy(remedy))
            }
        }
    }

    /// Counts members towards their limit, which grows with the mesh.
    pub(super) fn spend(&self, count: usize, at: Line) -> Result<(), InputError> {
        let limit = (1_000_000 + 2000 * self.index.len()).min(MAX_MEMBERS);
        self.members.set(self.members.get() + count);
        if self.members.get() > limit {
            let error = at.error(format!(
                "the deck refers to {}s more than {limit} times",
                self.noun
            ));
            return Err(error
                .remedy("see that no set is added to itself again and again, or use fewer steps"));
        }
        Ok(())
    }

    pub(super) fn add_to_set(
        &mut self,
        name: Option<Line>,
        members: impl IntoIterator<Item = usize>,
    ) {
        if let Some(name) = name {
            self.sets
                .entry(name.qualified())
                .or_insert_with(|| (name.spelling(), Vec::new()))
                .1
                .extend(members);
        }
    }

    /// Reads `*NSET` or `*ELSET`.
    pub(super) fn read_set(&mut self, card: &Card) -> Result<(), InputError> {
        card.allow(&[
            &card.keyword,
            "GENERATE",
            "UNSORTED",
            "INTERNAL",
            "INSTANCE",
        ])?;
        let (name, mut members, mut absent) = (card.require(&card.keyword)?, Vec::new(), None);
        for line in &card.data {
            if card.get("GENERATE").is_some() {
                let [first, last, step] = line.at_most("first, last, increment")?;
                let (first, last, step) = (
                    self.number(first)?,
                    self.number(last)?,
                    if step.text.is_empty() { 1 } else { step.id()? },
                );
                if step == 0 || last < first {
                    return Err(line
                        .error("this range is empty")
                        .remedy("give first, last and increment, with first <= last"));
                }
                self.spend(self.index.range(first..=last).count(), *line)?;
                members.extend(
                    self.index
                        .range(first..=last)
                        .filter(|(id, _)| (*id - first) % step == 0)
                        .map(|(_, &i)| i),
                );
                continue;
            }
            for field in line.fields().filter(|field| !field.text.is_empty()) {
                match self.as_number(field) {
                    Some(id) if !self.index.contains_key(&id) => absent = absent.or(Some(field)),
                    _ if field.qualified() == name.qualified() => {}
                    _ => members.extend(self.resolve(field)?),
                }
            }
        }
        if let Some(field) = absent {
            card.warn(field.error(format!(
                "there is no {} {}, so `{}` goes without",
                self.noun, field.text, name.text
            )));
        }
        self.add_to_set(Some(name), members);
        Ok(())
    }
}
