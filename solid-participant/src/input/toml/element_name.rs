//! The value of the `element` key.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{Deserialize, Deserializer, Error};

use crate::mesh::Shape;

/// The names of [`Shape::ALL`], in that order.
const NAMES: &[&str] = &[
    "line2", "line3", "tri3", "tri6", "quad4", "quad8", "quad9", "tet4", "tet10", "hex8", "hex20",
    "hex27", "wedge6", "wedge15", "wedge18",
];

#[derive(Clone, Copy)]
pub(super) struct ElementName(pub Shape);

impl<'de> Deserialize<'de> for ElementName {
    fn deserialize<T: Deserializer<'de>>(deserializer: T) -> Result<Self, T::Error> {
        let name = String::deserialize(deserializer)?;
        let shapes = Shape::ALL.into_iter();
        let found = shapes.zip(NAMES).find(|(_, known)| **known == name);
        found
            .map(|(shape, _)| Self(shape))
            .ok_or_else(|| T::Error::unknown_variant(&name, NAMES))
    }
}

impl JsonSchema for ElementName {
    fn schema_name() -> Cow<'static, str> {
        "ElementName".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "string", "enum": NAMES })
    }
}
