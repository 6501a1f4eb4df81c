//! Attribute values, spelt as libprecice allows.

use std::fmt::Display;

use glissade_source::{InputError, Source, parse_number};

use crate::Tag;

/// A tag, with the file that its errors point into.
#[derive(Clone, Copy)]
pub(super) struct At<'a>(pub &'a Source, pub &'a Tag);

impl<'a> At<'a> {
    pub(super) fn all(self, name: &'a str) -> impl Iterator<Item = At<'a>> {
        self.1.all(name).map(move |tag| At(self.0, tag))
    }

    /// Reads every child called `name`.
    pub(super) fn each<T>(
        self,
        name: &'a str,
        read: impl FnMut(At<'a>) -> Result<T, InputError>,
    ) -> Result<Vec<T>, InputError> {
        self.all(name).map(read).collect()
    }

    /// Reads the child called `name`, if there is one.
    pub(super) fn child<T>(
        self,
        name: &'a str,
        read: impl FnOnce(At<'a>) -> Result<T, InputError>,
    ) -> Result<Option<T>, InputError> {
        self.all(name).next().map(read).transpose()
    }

    pub(super) fn error(self, cause: impl Display) -> InputError {
        self.0.error_at(self.1.span.clone(), cause)
    }

    /// An error that marks one attribute, which may stand on a later line than the tag's name.
    pub(super) fn error_in(self, attribute: &str, cause: impl Display) -> InputError {
        let text = self.0.text().get(self.1.span.clone()).unwrap_or_default();
        let is_key = |&(at, _): &(usize, &str)| {
            text[..at].ends_with(char::is_whitespace)
                && text[at + attribute.len()..].trim_start().starts_with('=')
        };
        match text.match_indices(attribute).find(is_key) {
            Some((_, key)) => self.0.error_in(key, cause),
            None => self.error(cause),
        }
    }

    pub(super) fn text(self, attribute: &str) -> Result<&'a str, InputError> {
        self.1.get(attribute).ok_or_else(|| {
            self.error(format!("<{}> has no `{attribute}`", self.1.name))
                .remedy(format!("add {attribute}=\"...\", or correct its spelling"))
        })
    }

    /// A value that must be one of `known`, the names of some `kind` of thing.
    pub(super) fn name<'k>(
        self,
        attribute: &str,
        kind: &str,
        known: impl Iterator<Item = &'k str> + Clone,
    ) -> Result<String, InputError> {
        let name = self.text(attribute)?;
        if known.clone().any(|other| other == name) {
            return Ok(name.to_owned());
        }
        let error = self.error_in(attribute, format!("there is no {kind} `{name}`"));
        Err(error.suggest(name, known))
    }

    pub(super) fn choice<T: Copy>(
        self,
        attribute: &str,
        choices: &[(&str, T)],
    ) -> Result<T, InputError> {
        let word = self.text(attribute)?;
        let found = choices.iter().find(|(name, _)| *name == word);
        found.map(|&(_, value)| value).ok_or_else(|| {
            self.error_in(attribute, format!("`{word}` is not a valid {attribute}"))
                .suggest(word, choices.iter().map(|(name, _)| name))
        })
    }

    pub(super) fn flag(self, attribute: &str) -> bool {
        self.1.flag(attribute)
    }

    fn decimal(self, attribute: &str, word: &str) -> Result<f64, InputError> {
        parse_number(word).map_err(|cause| {
            self.error_in(attribute, cause)
                .remedy("write a number such as 0.01 or 1e-2")
        })
    }

    /// A number, or a fraction such as `1/3`.
    pub(super) fn number(self, attribute: &str) -> Result<f64, InputError> {
        let text = self.text(attribute)?;
        match text.split_once('/') {
            Some((a, b)) => Ok(self.decimal(attribute, a)? / self.decimal(attribute, b)?),
            None => self.decimal(attribute, text),
        }
    }

    pub(super) fn positive(self, attribute: &str) -> Result<f64, InputError> {
        let value = self.number(attribute)?;
        if value > 0.0 {
            return Ok(value);
        }
        let error = self.error_in(attribute, format!("<{}> has {value}", self.1.name));
        Err(error.remedy("give a number above zero"))
    }

    /// A whole number. `None` for a negative one, which is libprecice's "no limit".
    pub(super) fn count(self, attribute: &str) -> Result<Option<u64>, InputError> {
        let value = self.number(attribute)?;
        if value.fract() != 0.0 {
            let error = self.error_in(attribute, format!("{value} is not a whole number"));
            return Err(error.remedy("round it"));
        }
        Ok((value >= 0.0).then_some(value as u64))
    }

    /// Numbers between semicolons.
    pub(super) fn vector(self, attribute: &str) -> Result<Vec<f64>, InputError> {
        let words = self.text(attribute)?.split(';');
        let words = words.filter(|word| !word.trim().is_empty());
        words.map(|word| self.decimal(attribute, word)).collect()
    }
}
