//! Generates `docs/schema/` and `docs/keys.md` from the executables' own types.

use std::collections::HashMap;
use std::{env, fs};

use glissade_system_tests::{checkout, command, run};
use serde_json::{Map, Value};

const INTRODUCTION: &str = "\
# Keys

Every key of the TOML files. [Input](input.md) has the syntax, and the JSON Schemas for editors. An
*expression* is a number, or a formula in `x`, `y`, `z` and `t` in quotes. A *number* or an
*integer* may be a formula of the constants in quotes. **Bold** keys are required.

This page is generated from the types that read the files. Change their doc comments, and run
`GLISSADE_TEST_UPDATE=1 cargo test --workspace --test tools keys`.
";

#[test]
fn the_schemas_and_the_key_reference_are_current() {
    let mut page = INTRODUCTION.to_owned();
    let mut files = Vec::new();
    for (name, executable, argument) in [
        ("fluid", "fluid-participant", "--schema"),
        ("solid", "solid-participant", "--schema"),
        ("reference", "glissade", "reference-schema"),
    ] {
        let text = run(command(executable).arg(argument))
            .expect(0, &[])
            .text
            .trim_end()
            .to_owned()
            + "\n";
        let root: Value = serde_json::from_str(&text).unwrap();
        page += &format!("\n## {name}.toml\n");
        Writer {
            root: &root,
            page: &mut page,
            seen: HashMap::new(),
        }
        .table(&root, "");
        files.push((format!("docs/schema/{name}.schema.json"), text));
    }
    files.push(("docs/keys.md".to_owned(), page));
    for (name, content) in files {
        let path = checkout().join(&name);
        if env::var_os("GLISSADE_TEST_UPDATE").is_some() {
            glissade_formats::output::write_atomic(&path, &content).unwrap();
        }
        let is_current = fs::read_to_string(path).is_ok_and(|text| text == content);
        assert!(
            is_current,
            "{name} is stale: run this test with GLISSADE_TEST_UPDATE=1"
        );
    }
}

struct Writer<'a> {
    root: &'a Value,
    page: &'a mut String,
    /// Where each kind of table was described first.
    seen: HashMap<*const Value, String>,
}

fn alternatives(schema: &Value) -> Vec<&Value> {
    let lists = ["allOf", "anyOf", "oneOf"]
        .into_iter()
        .filter_map(|key| schema[key].as_array());
    lists.flatten().filter(|it| it["type"] != "null").collect()
}

fn description(schema: &Value) -> Option<String> {
    Some(
        schema["description"]
            .as_str()?
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" "),
    )
}

/// A table's keys. A choice between tables of one key each counts as a table.
fn keys(schema: &Value) -> Vec<(&String, &Value, Option<String>)> {
    fn own(schema: &Value) -> impl Iterator<Item = (&String, &Value)> {
        schema["properties"]
            .as_object()
            .into_iter()
            .flat_map(Map::iter)
    }
    let chosen = alternatives(schema)
        .into_iter()
        .flat_map(|it| own(it).map(|(key, value)| (key, value, description(it))));
    own(schema)
        .map(|(key, value)| (key, value, description(value)))
        .chain(chosen)
        .collect()
}

impl<'a> Writer<'a> {
    /// Looks through references and optional values.
    fn resolve(&self, schema: &'a Value) -> &'a Value {
        let referred = schema["$ref"]
            .as_str()
            .and_then(|path| self.root.pointer(&path[1..]));
        match (referred, &alternatives(schema)[..]) {
            (Some(inner), _) | (None, &[inner]) => self.resolve(inner),
            _ => schema,
        }
    }

    fn kind(&self, schema: &'a Value) -> String {
        let schema = self.resolve(schema);
        if self.root.pointer("/definitions/Expression") == Some(schema) {
            return "expression".to_owned();
        }
        let types: Vec<_> = match &schema["type"] {
            Value::Array(all) => all
                .iter()
                .filter_map(Value::as_str)
                .filter(|it| *it != "null")
                .collect(),
            one => one.as_str().into_iter().collect(),
        };
        let words = schema["enum"]
            .as_array()
            .into_iter()
            .flatten()
            .chain(schema.get("const"));
        let words: Vec<_> = words.map(|word| format!("`{word}`")).collect();
        let bound = [("exclusiveMinimum", ">"), ("minimum", "≥")]
            .into_iter()
            .find_map(|(key, sign)| Some(format!(" {sign} {}", schema.get(key)?)));
        match types[..] {
            _ if !words.is_empty() => words.join(", "),
            [] => {
                let mut kinds: Vec<_> = alternatives(schema)
                    .into_iter()
                    .map(|it| self.kind(it))
                    .collect();
                kinds.dedup();
                kinds.join(", ")
            }
            ["array"] => match &schema["maxItems"] {
                Value::Null => format!("[{}, …]", self.kind(&schema["items"])),
                count => format!("[{count} × {}]", self.kind(&schema["items"])),
            },
            ["object"] if schema["additionalProperties"].is_object() => {
                format!("table of {}", self.kind(&schema["additionalProperties"]))
            }
            ["object"] => "table".to_owned(),
            [number @ ("number" | "integer"), "string"] => {
                number.to_owned() + &bound.unwrap_or_default()
            }
            ["string"] => "text".to_owned(),
            ["string", "array"] => "text, [text, …]".to_owned(),
            ["boolean"] => "`true`, `false`".to_owned(),
            _ => types.join(", ") + &bound.unwrap_or_default(),
        }
    }

    /// Describes a table, and then the tables in it.
    fn table(&mut self, schema: &'a Value, path: &str) {
        if let Some(first) = self.seen.get(&(schema as *const _)) {
            *self.page += &format!("\nThe keys are those of `{first}`.\n");
            return;
        }
        self.seen.insert(schema, path.to_owned());
        self.page
            .extend(description(schema).map(|text| format!("\n{text}\n")));
        *self.page += "\n| Key | Value | Meaning |\n|---|---|---|\n";
        let mut inner = Vec::new();
        for (key, value, text) in keys(schema) {
            let whole = self.resolve(value);
            let named = whole
                .get("additionalProperties")
                .filter(|it| it.is_object());
            let item = (whole.get("items").or(named)).map_or(whole, |items| self.resolve(items));
            let described = named.map_or(item, |_| whole);
            let mut text = text.or_else(|| description(described)).unwrap_or_default();
            for choice in alternatives(item)
                .into_iter()
                .filter(|it| it["const"].is_string())
            {
                text.extend(
                    description(choice)
                        .map(|meaning| format!("<br>`{}`: {meaning}", choice["const"])),
                );
            }
            let is_required = schema["required"]
                .as_array()
                .is_some_and(|all| all.iter().any(|it| it == key));
            let stars = if is_required { "**" } else { "" };
            let (kind, text) = (
                self.kind(value),
                text.trim_start_matches("<br>").replace('|', "\\|"),
            );
            *self.page += &format!("| {stars}`{key}`{stars} | {kind} | {text} |\n");
            if !keys(item).is_empty() {
                let name = named.map_or("", |_| ".NAME");
                inner.push((
                    format!("{path}.{key}{name}"),
                    item,
                    whole.get("items").is_some(),
                ));
            }
        }
        for (path, schema, repeats) in inner {
            let (path, brackets) = (path.trim_start_matches('.'), 1 + usize::from(repeats));
            *self.page += &format!(
                "\n### `{}{path}{}`\n",
                "[".repeat(brackets),
                "]".repeat(brackets)
            );
            self.table(schema, path);
        }
    }
}
