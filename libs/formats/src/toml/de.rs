//! A serde deserializer over the `toml` crate's parsed tree.
//!
//! That crate's own passes over surplus array elements, so it would read `[0,5, 1,5]` as the point
//! (0, 5). This one is strict, and gives expressions the file's names.

use std::cell::RefCell;
use std::marker::PhantomData;

use serde::de::value::{MapAccessDeserializer, SeqDeserializer, StrDeserializer};
use serde::de::{
    DeserializeOwned, DeserializeSeed, Deserializer, Error as _, IntoDeserializer, MapAccess,
    SeqAccess, Unexpected, Visitor,
};
use toml::de::{DeString, DeTable, DeValue};

use super::error::Error;
use super::syntax::decimal_commas;
use super::values::SPANNED_NAME;
use crate::Source;
use crate::expression::{self, Expression, Names};

pub(super) type Value<'a> = toml::Spanned<DeValue<'a>>;
pub(super) type Entry<'a> = (&'a toml::Spanned<DeString<'a>>, &'a Value<'a>);

/// What the values of one file are read with.
pub(super) struct Context<'a> {
    text: &'a str,
    names: &'a Names,
    /// The expressions in time that have been read.
    pub(super) in_time: RefCell<Vec<Expression>>,
}

impl<'a> Context<'a> {
    pub(super) fn new(source: &'a Source, names: &'a Names) -> Self {
        Self {
            text: source.text(),
            names,
            in_time: RefCell::default(),
        }
    }

    pub(super) fn read<T: DeserializeOwned>(&self, value: &Value<'_>) -> Result<T, Error> {
        let node = Node {
            value,
            context: self,
        };
        node.seed(PhantomData)
    }
}

pub(super) fn in_file_order<'a>(table: &'a DeTable<'a>) -> Vec<Entry<'a>> {
    let mut entries: Vec<_> = table.iter().collect();
    entries.sort_by_key(|(key, _)| key.span().start);
    entries
}

#[derive(Clone, Copy)]
struct Node<'a> {
    value: &'a Value<'a>,
    context: &'a Context<'a>,
}

impl<'a> Node<'a> {
    fn child(self, value: &'a Value<'a>) -> Self {
        Self { value, ..self }
    }

    /// Deserializes this value, and blames it for any error that has no place yet.
    fn seed<'de, S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Error> {
        seed.deserialize(self)
            .map_err(|error| error.at(self.value.span()))
    }

    fn entries(self, table: &'a DeTable<'a>) -> Entries<'a> {
        Entries {
            rest: in_file_order(table).into_iter(),
            current: self,
        }
    }

    /// The value as the file spells it.
    fn spelling(self) -> &'a str {
        self.context.text.get(self.value.span()).unwrap_or("")
    }

    fn expression(self, text: &str) -> Result<Expression, Error> {
        Expression::parse(text, self.context.names).map_err(|fault| {
            let error = Error::from(fault.error);
            // Offsets into the string are offsets into the file, unless it has escapes.
            match self.spelling().find(text) {
                Some(quotes) => {
                    let start = self.value.span().start + quotes;
                    error.at(start + fault.span.start..start + fault.span.end)
                }
                None => error,
            }
        })
    }

    /// Refuses `[0,5, 1,5]`: commas with and without a space, which hints at decimal commas.
    fn refuse_decimal_commas(self, wrong_length: bool) -> Result<(), Error> {
        let text = self.spelling();
        let flat = text.rfind('[') == Some(0) && !text.contains(['"', '\'', '{', '#']);
        let spaced = text.contains(", ");
        match decimal_commas(text).next() {
            Some(word) if flat && (spaced || wrong_length) => {
                let start = self.value.span().start;
                let (span, word) = (start + word.start..start + word.end, &text[word]);
                let right = word.replace(',', ".");
                let remedy =
                    format!("write `{right}`, or put a space after every separating comma");
                Err(Error::new(format!("`{word}` seems to have a decimal comma"), remedy).at(span))
            }
            _ => Ok(()),
        }
    }

    /// The value of a number that is given as an expression of the constants.
    fn computed(self, text: &str) -> Result<f64, Error> {
        self.expression(text)?.as_constant().ok_or_else(|| {
            let remedy = "leave out x, y, z and t: it may use only constants";
            Error::new("this key takes one number, which cannot vary", remedy)
        })
    }

    fn whole_number<'de, V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        /// Allows for the rounding in a quotient such as 0.3 / 0.1.
        const ROUNDING: f64 = 1e-12;
        let (number, slack) = match self.value.get_ref() {
            DeValue::String(text) => (Some(self.computed(text)?), ROUNDING),
            DeValue::Float(x) => (x.as_str().parse().ok(), 0.0),
            _ => (None, 0.0),
        };
        match number {
            Some(x) if (x - x.round()).abs() <= slack * x.abs() && x.abs() < 9e15 => {
                visitor.visit_i64(x.round() as i64)
            }
            Some(x) if self.value.get_ref().is_str() => Err(Error::new(
                format!("this comes to {x}, which is not a whole number"),
                "put it in round(), ceil() or floor()",
            )),
            _ => self.deserialize_any(visitor),
        }
    }
}

macro_rules! whole_numbers {
    ($($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
            self.whole_number(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Node<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        let out_of_range = || {
            let cause = format!("`{}` is not a finite number in range", self.spelling());
            Error::new(cause, "write an ordinary number, such as 2.5e9")
        };
        match self.value.get_ref() {
            DeValue::String(text) => visitor.visit_str(text),
            DeValue::Boolean(value) => visitor.visit_bool(*value),
            DeValue::Integer(n) => match i64::from_str_radix(n.as_str(), n.radix()) {
                Ok(n) => visitor.visit_i64(n),
                Err(_) => Err(out_of_range()),
            },
            DeValue::Float(x) => match x.as_str().parse::<f64>() {
                Ok(x) if x.is_finite() => visitor.visit_f64(x),
                _ => Err(out_of_range()),
            },
            DeValue::Datetime(_) => Err(Error::invalid_type(Unexpected::Other("a date"), &visitor)),
            DeValue::Array(items) => {
                self.refuse_decimal_commas(false)?;
                let mut rest = Items(items.iter().map(|item| self.child(item)));
                let value = visitor.visit_seq(&mut rest)?;
                match rest.0.len() {
                    0 => Ok(value),
                    surplus => Err(wrong_length(items.len(), items.len() - surplus)),
                }
            }
            DeValue::Table(table) => visitor.visit_map(self.entries(table)),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        visitor.visit_some(self)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, len: usize, visitor: V) -> Result<V::Value, Error> {
        match self.value.get_ref() {
            DeValue::Array(items) if items.len() != len => {
                self.refuse_decimal_commas(items.len() > len)?;
                Err(wrong_length(items.len(), len))
            }
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value, Error> {
        match (name, self.value.get_ref()) {
            (expression::SERDE_NAME, DeValue::String(text)) => {
                let expression = self.expression(text)?;
                if expression.depends_on_time() {
                    self.context.in_time.borrow_mut().push(expression.clone());
                }
                expression.hand_to(visitor)
            }
            (SPANNED_NAME, _) => visitor.visit_seq(SpanThenValue(self, false)),
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        match self.value.get_ref() {
            DeValue::Table(table) => {
                let mut entries = in_file_order(table);
                // The series have been read, with the constants.
                if fields.contains(&"constants") {
                    entries.retain(|(key, _)| key.get_ref() != "series");
                }
                let mut keys = entries.iter().map(|entry| entry.0);
                match keys.find(|key| !fields.contains(&key.get_ref().as_ref())) {
                    Some(key) => Err(Error::unknown_field(key.get_ref(), fields).at(key.span())),
                    None => visitor.visit_map(Entries {
                        rest: entries.into_iter(),
                        current: self,
                    }),
                }
            }
            DeValue::Array(_) => Err(Error::invalid_type(Unexpected::Seq, &visitor)),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Error> {
        let choices = || variants.join("`, `");
        match self.value.get_ref() {
            DeValue::String(word) => visitor.visit_enum(StrDeserializer::new(word)),
            DeValue::Table(table) if table.len() == 1 => {
                visitor.visit_enum(MapAccessDeserializer::new(self.entries(table)))
            }
            DeValue::Table(table) => Err(Error::new(
                format!("this table has {} keys, but takes one", table.len()),
                format!("give exactly one of `{}`", choices()),
            )),
            _ => Err(Error::new(
                "this is not a choice here",
                format!("choose from `{}`", choices()),
            )),
        }
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        match self.value.get_ref() {
            DeValue::String(text) => visitor.visit_f64(self.computed(text)?),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_f32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Error> {
        self.deserialize_f64(visitor)
    }

    whole_numbers! {
        deserialize_u8 deserialize_u16 deserialize_u32 deserialize_u64
        deserialize_i8 deserialize_i16 deserialize_i32 deserialize_i64
    }

    serde::forward_to_deserialize_any! {
        bool char str string bytes byte_buf unit unit_struct seq tuple_struct map
        identifier ignored_any
    }
}

fn wrong_length(found: usize, wanted: usize) -> Error {
    Error::new(
        format!("the array has {found} value(s)"),
        format!("give {wanted}"),
    )
}

struct Items<I>(I);

impl<'a, 'de, I: Iterator<Item = Node<'a>>> SeqAccess<'de> for Items<I> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        self.0.next().map(|node| node.seed(seed)).transpose()
    }
}

struct Entries<'a> {
    rest: std::vec::IntoIter<Entry<'a>>,
    current: Node<'a>,
}

impl<'de> MapAccess<'de> for Entries<'_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        let Some((key, value)) = self.rest.next() else {
            return Ok(None);
        };
        self.current.value = value;
        let key = Value::new(key.span(), DeValue::String(key.get_ref().clone()));
        let node = Node {
            value: &key,
            context: self.current.context,
        };
        node.seed(seed).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Error> {
        self.current.seed(seed)
    }
}

/// Hands a [`Spanned`](super::Spanned) its byte range, and then its value.
struct SpanThenValue<'a>(Node<'a>, bool);

impl<'de> SeqAccess<'de> for SpanThenValue<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Error> {
        if std::mem::replace(&mut self.1, true) {
            return self.0.seed(seed).map(Some);
        }
        let span = self.0.value.span();
        let ends = SeqDeserializer::new([span.start, span.end].into_iter());
        seed.deserialize(ends.into_deserializer()).map(Some)
    }
}
