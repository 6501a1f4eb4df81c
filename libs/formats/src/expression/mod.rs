//! Formulas in `x`, `y`, `z` and `t`.

mod jet;
mod lex;
mod parse;
mod tree;

use std::borrow::Cow;
use std::cell::Cell;
use std::fmt;
use std::ops::Range;
use std::str::FromStr;
use std::sync::Arc;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use crate::InputError;
use crate::series::Series;
pub(crate) use parse::is_reserved;
use tree::Node;

/// The name under which an [`Expression`] asks the TOML reader for its text.
pub(crate) const SERDE_NAME: &str = "$glissade::Expression";

thread_local! {
    /// The expression on its way from the TOML reader to its visitor. serde's own values cannot
    /// carry the series that it calls.
    static HANDED_OVER: Cell<Option<Expression>> = const { Cell::new(None) };
}

/// The names that a file defines.
#[derive(Clone, Debug, Default)]
pub(crate) struct Names {
    pub(crate) constants: Vec<(String, f64)>,
    pub(crate) series: Vec<Arc<Series>>,
}

/// A formula in `x`, `y`, `z` and `t`, such as `6 * y * (1 - y) * min(t, 1)`.
///
/// `docs/input.md` has the syntax. Constant parts are computed once, and evaluating allocates
/// nothing.
#[derive(Clone, Debug, PartialEq)]
pub struct Expression {
    text: String,
    root: Node,
}

/// A fault in an expression, with its byte range in the expression's text.
pub(crate) struct Fault {
    pub(crate) span: Range<usize>,
    pub(crate) error: InputError,
}

impl Expression {
    /// Parses `text`. In the text that is kept, values replace the names of constants.
    pub(crate) fn parse(text: &str, names: &Names) -> Result<Self, Fault> {
        parse::parse(text, names).map(|(root, text)| Self { text, root })
    }

    /// Gives this expression to the visitor of [`Expression::deserialize`].
    pub(crate) fn hand_to<'de, V: de::Visitor<'de>, E: de::Error>(
        self,
        visitor: V,
    ) -> Result<V::Value, E> {
        HANDED_OVER.set(Some(self));
        visitor.visit_unit()
    }

    /// The series that are read beyond their last row at the time `t`.
    pub(crate) fn ended_series(&self, t: f64) -> Vec<&Series> {
        let mut ended = Vec::new();
        self.root.find_ended(&variables(&[], t), &mut ended);
        ended
    }

    /// The value at a position and a time. Coordinates that `position` lacks are 0.
    #[inline]
    pub fn eval(&self, position: &[f64], t: f64) -> f64 {
        match self.root {
            Node::Number(value) => value,
            _ => self.root.eval(&variables(position, t)),
        }
    }

    /// The value with its exact first and second derivatives in time: of a displacement, the
    /// velocity and the acceleration. Jumps and kinks contribute nothing.
    pub fn derivative(&self, position: &[f64], t: f64) -> [f64; 3] {
        jet::eval(&self.root, &variables(position, t))
    }

    /// The value, if it is the same everywhere and always. It is then finite.
    pub fn as_constant(&self) -> Option<f64> {
        match self.root {
            Node::Number(value) => Some(value),
            _ => None,
        }
    }

    /// Whether `t` occurs.
    pub fn depends_on_time(&self) -> bool {
        self.root.uses(tree::TIME)
    }

    /// Whether `x`, `y` or `z` occurs.
    pub fn depends_on_space(&self) -> bool {
        (0..tree::TIME).any(|axis| self.root.uses(axis))
    }
}

fn variables(position: &[f64], t: f64) -> [f64; 4] {
    let coordinate = |axis: usize| position.get(axis).copied().unwrap_or(0.0);
    [coordinate(0), coordinate(1), coordinate(2), t]
}

impl From<f64> for Expression {
    fn from(value: f64) -> Self {
        Self {
            text: format!("{value:?}"),
            root: Node::Number(value),
        }
    }
}

impl Default for Expression {
    fn default() -> Self {
        0.0.into()
    }
}

impl FromStr for Expression {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        Self::parse(text, &Names::default()).map_err(|fault| fault.error)
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Serialize for Expression {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.as_constant() {
            Some(value) => serializer.serialize_f64(value),
            None => serializer.serialize_str(&self.text),
        }
    }
}

impl<'de> Deserialize<'de> for Expression {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_newtype_struct(SERDE_NAME, NumberOrText)
    }
}

struct NumberOrText;

impl<'de> de::Visitor<'de> for NumberOrText {
    type Value = Expression;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a number, or an expression in quotes")
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, inner: D) -> Result<Expression, D::Error> {
        inner.deserialize_any(self)
    }

    fn visit_unit<E: de::Error>(self) -> Result<Expression, E> {
        (HANDED_OVER.take()).ok_or_else(|| E::invalid_type(de::Unexpected::Unit, &self))
    }

    fn visit_f64<E>(self, value: f64) -> Result<Expression, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Expression, E> {
        Ok((value as f64).into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Expression, E> {
        Ok((value as f64).into())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Expression, E> {
        text.parse().map_err(E::custom)
    }
}

impl JsonSchema for Expression {
    fn schema_name() -> Cow<'static, str> {
        "Expression".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({
            "description": "A number, or a formula in x, y, z and t.",
            "type": ["number", "string"],
        })
    }
}
