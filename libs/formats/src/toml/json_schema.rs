//! The JSON Schema of a TOML file.

use std::collections::BTreeMap;

use schemars::generate::SchemaSettings;
use schemars::transform::{RecursiveTransform, Transform};
use schemars::{JsonSchema, Schema};
use serde_json::Value;

use crate::series;

/// The JSON Schema of a file that parses into `T`. It is draft 7, which TOML editors understand.
pub fn schema<T: JsonSchema>() -> String {
    let generator = || SchemaSettings::draft07().into_generator();
    let mut schema = generator().into_root_schema_for::<T>();
    if schema.pointer("/properties/constants").is_some() {
        let mut generator = generator();
        let mut series = generator.subschema_for::<BTreeMap<String, series::Keys>>();
        let description = "Functions from CSV files, by their names.";
        series.insert("description".to_owned(), description.into());
        schema = generator.into_root_schema_for::<T>();
        if let Some(Value::Object(keys)) = schema.get_mut("properties") {
            let place = keys.keys().position(|key| key == "constants");
            let place = place.map_or(0, |constants| constants + 1);
            keys.shift_insert(place, "series".to_owned(), series.into());
        }
        RecursiveTransform(admit_expression).transform(&mut schema);
    }
    format!("{:#}\n", schema.as_value())
}

/// Lets a number be text too.
fn admit_expression(schema: &mut Schema) {
    let Some(kind) = schema.get_mut("type") else {
        return;
    };
    let mut kinds = kind.as_array().cloned().unwrap_or(vec![kind.clone()]);
    if kinds.iter().any(|it| it == "number" || it == "integer") && !kinds.contains(&"string".into())
    {
        kinds.push("string".into());
        *kind = kinds.into();
    }
}
