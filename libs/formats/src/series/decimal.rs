//! Numbers with a decimal point or a decimal comma, and with separators between their thousands.

use schemars::JsonSchema;
use serde::Deserialize;

use crate::parse_number;

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub(super) enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    pub(super) const BOTH: [Self; 2] = [Self::Point, Self::Comma];

    pub(super) fn sign(self) -> char {
        match self {
            Self::Point => '.',
            Self::Comma => ',',
        }
    }

    /// The finite number that `word` is with this decimal sign.
    pub(super) fn read(self, word: &str) -> Option<f64> {
        let (sign, digits) = match word.strip_prefix(['-', '−', '–']) {
            Some(digits) => (-1.0, digits),
            None => (1.0, word.strip_prefix('+').unwrap_or(word)),
        };
        if !digits.starts_with(|c: char| c.is_ascii_digit() || c == self.sign()) {
            return None;
        }
        let is_separator = |c| c != self.sign() && ".,'’ \u{a0}\u{202f}\u{2009}".contains(c);
        let end = digits.find(|c: char| !c.is_ascii_digit() && !is_separator(c));
        let (whole, rest) = digits.split_at(end.unwrap_or(digits.len()));
        let mut groups = whole.split(is_separator);
        let first = groups.next()?;
        let is_grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && groups.all(|group| group.len() == 3);
        if first != whole && !is_grouped || rest.contains(is_separator) {
            return None;
        }
        let plain = whole.replace(is_separator, "") + &rest.replace(',', ".").replace('−', "-");
        Some(sign * parse_number(&plain).ok()?)
    }
}

pub(super) fn is_number(word: &str) -> bool {
    Decimal::BOTH.iter().any(|sign| sign.read(word).is_some())
}
