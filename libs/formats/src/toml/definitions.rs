//! The `[constants]` and `[series]` of a file, and what a run records of them.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::de::{Context, Entry, Value, in_file_order};
use super::error::Error;
use crate::expression::{self, Expression, Names};
use crate::series::{self, SERIES_LIMIT, Series, SeriesRecord};
use crate::{InputError, Source};

const MAX_CONSTANTS: usize = 1000;
const MAX_SERIES: usize = 100;

/// `NAME=VALUE`: another value for a constant. It may be an expression of the constants above it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Assignment {
    pub name: String,
    pub value: String,
}

impl FromStr for Assignment {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once('=').map(|(a, b)| (a.trim(), b.trim())) {
            Some((name, value)) if !name.is_empty() && !value.is_empty() => Ok(Self {
                name: name.to_owned(),
                value: value.to_owned(),
            }),
            _ => Err("write NAME=VALUE, such as speed=1.5".to_owned()),
        }
    }
}

impl fmt::Display for Assignment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}={}", self.name, self.value)
    }
}

/// The values that a file's names stood for.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Record {
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub constants: BTreeMap<String, f64>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub series: BTreeMap<String, SeriesRecord>,
}

impl Record {
    pub(super) fn of(names: &Names) -> Self {
        let series = names.series.iter();
        Self {
            constants: names.constants.iter().cloned().collect(),
            series: (series.map(|it| (it.name.clone(), it.record.clone()))).collect(),
        }
    }
}

pub(super) fn entries<'a>(root: &'a Value<'a>, table: &str) -> Vec<Entry<'a>> {
    let table = root.get_ref().get(table);
    let table = table.and_then(|value| value.get_ref().as_table());
    table.map(in_file_order).unwrap_or_default()
}

/// Each constant may use those above it, and the keys of a series may use them all.
pub(super) fn read(
    root: &Value<'_>,
    source: &Source,
    assignments: &[Assignment],
) -> Result<Names, Error> {
    let mut names = Names::default();
    for (key, value) in entries(root, "constants") {
        let name = key.get_ref();
        admit(name, "constant", &names).map_err(|error| error.at(key.span()))?;
        let formula = match assignments.iter().rfind(|it| it.name == *name) {
            None => Context::new(source, &names).read(value)?,
            Some(given) => Expression::parse(&given.value, &names).map_err(|fault| {
                let error = InputError::new(format!("--set {given}: {}", fault.error.cause()));
                let remedies = fault.error.remedies().iter();
                Error::from(remedies.fold(error, InputError::remedy)).at(key.span())
            })?,
        };
        let number = formula.as_constant().ok_or_else(|| {
            let remedy = "leave x, y, z and t out of constants";
            Error::new(format!("`{name}` is not constant"), remedy).at(value.span())
        })?;
        names.constants.push((name.to_string(), number));
    }
    if let Some(value) = root.get_ref().get("series")
        && !value.get_ref().is_table()
    {
        let remedy = "write [series.NAME], with single brackets, for each";
        return Err(Error::new("a series needs a name", remedy).at(value.span()));
    }
    for (key, value) in entries(root, "series") {
        let name = key.get_ref();
        admit(name, "series", &names).map_err(|error| error.at(key.span()))?;
        if !value.get_ref().is_table() {
            let remedy = "write [series.NAME], and below it file = \"data.csv\"";
            return Err(Error::new("a series is a table of its own", remedy).at(value.span()));
        }
        let keys: series::Keys = Context::new(source, &names).read(value)?;
        let series = Source::read(source.resolve(&*keys.file), SERIES_LIMIT)
            .and_then(|data| Series::new(name, &keys, &data))
            .map_err(|error| Error::from(error).at(keys.file.span().unwrap_or(key.span())))?;
        names.series.push(Arc::new(series));
    }
    Ok(names)
}

fn admit(name: &str, kind: &str, names: &Names) -> Result<(), Error> {
    if expression::is_reserved(name) {
        let remedy = "use letters, digits and `_`, and not x, y, z, t, pi or a function's name";
        Err(Error::new(format!("`{name}` cannot name a {kind}"), remedy))
    } else if names.constants.iter().any(|it| it.0 == name) {
        let cause = format!("`{name}` is a constant already");
        Err(Error::new(cause, "rename one of them"))
    } else if kind == "constant" && names.constants.len() == MAX_CONSTANTS {
        let cause = format!("there are more than {MAX_CONSTANTS} constants");
        Err(Error::new(cause, "use fewer"))
    } else if names.series.len() == MAX_SERIES {
        let cause = format!("there are more than {MAX_SERIES} series");
        Err(Error::new(cause, "use fewer"))
    } else {
        Ok(())
    }
}
