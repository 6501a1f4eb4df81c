//! TOML files, read into types with errors that point at a line.
//!
//! Unknown keys and arrays of the wrong length are always refused. serde's `tag`, `untagged` and
//! `flatten` buffer their input, which loses those checks, positions and constants: use externally
//! tagged enums.

mod de;
mod definitions;
mod error;
mod json_schema;
mod syntax;
mod values;

use std::collections::BTreeSet;
use std::fmt::Display;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, OnceLock};

use ::toml::de::{DeTable, DeValue};
use serde::de::DeserializeOwned;

pub use crate::series::SeriesRecord;
use crate::{Expression, InputError, SETTINGS_LIMIT, Source};
pub use definitions::{Assignment, Record};
pub use json_schema::schema;
pub use values::{Constants, NonNegative, Positive, Spanned};

/// A TOML file. Keep it after [`parse`](Self::parse), to report faults that are found later.
#[derive(Clone, Debug)]
pub struct TomlFile {
    source: Source,
    assignments: Vec<Assignment>,
    /// Set by the first parse, of this file or of a clone.
    used: Arc<OnceLock<Used>>,
}

#[derive(Debug)]
struct Used {
    record: Record,
    in_time: Vec<Expression>,
}

impl From<Source> for TomlFile {
    fn from(source: Source) -> Self {
        Self {
            source,
            assignments: Vec::new(),
            used: Arc::default(),
        }
    }
}

impl TomlFile {
    /// Reads the file's text.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, InputError> {
        Source::read(path, SETTINGS_LIMIT).map(Self::from)
    }

    /// Text that is in memory already. `path` names it in errors.
    pub fn new(path: impl AsRef<Path>, text: impl Into<String>) -> Self {
        Source::new(path, text).into()
    }

    /// The file with other values for its constants. Names that it lacks are passed over.
    #[must_use]
    pub fn with(self, assignments: &[Assignment]) -> Self {
        Self {
            assignments: assignments.to_vec(),
            ..self.source.into()
        }
    }

    /// The file's text and path.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// Parses the file into `T`.
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, InputError> {
        let root = self.root()?;
        let locate = |error: error::Error| error.locate(&self.source);
        let names = definitions::read(&root, &self.source, &self.assignments).map_err(locate)?;
        let context = de::Context::new(&self.source, &names);
        let value = context.read(&root).map_err(locate)?;
        self.used.get_or_init(|| Used {
            record: Record::of(&names),
            in_time: context.in_time.take(),
        });
        Ok(value)
    }

    /// Parses one key or table of the root, and passes over the others. `None` if it is absent.
    pub fn parse_key<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>, InputError> {
        let root = self.root()?;
        let read = |value| {
            let names = definitions::read(&root, &self.source, &self.assignments)?;
            de::Context::new(&self.source, &names).read(value)
        };
        let value = root.get_ref().get(key).map(read).transpose();
        value.map_err(|error| error.locate(&self.source))
    }

    /// The names in `[constants]`.
    pub fn constant_names(&self) -> Result<Vec<String>, InputError> {
        let root = self.root()?;
        let entries = definitions::entries(&root, "constants").into_iter();
        Ok(entries.map(|(key, _)| key.get_ref().to_string()).collect())
    }

    /// The values with which [`parse`](Self::parse) has read the file.
    pub fn record(&self) -> Record {
        let used = self.used.get();
        used.map(|it| it.record.clone()).unwrap_or_default()
    }

    /// A warning for each series that the parsed expressions read beyond its last row at `time`.
    pub fn ended_series(&self, time: f64) -> Vec<String> {
        let expressions = self.used.get().into_iter().flat_map(|it| &it.in_time);
        let ended = expressions.flat_map(|it| it.ended_series(time));
        let warnings = ended.map(|series| {
            let (name, last) = (&series.name, series.record.times[1]);
            format!(
                "the series `{name}` ends at {last}, before the run does, and its last value then holds\n  \
                 help: give it `repeat = true`, or write {name}(min(t, {last})) if that is meant"
            )
        });
        BTreeSet::from_iter(warnings).into_iter().collect()
    }

    fn root(&self) -> Result<de::Value<'_>, InputError> {
        match DeTable::parse(self.source.text()) {
            Ok(table) => Ok(de::Value::new(0..0, DeValue::Table(table.into_inner()))),
            Err(error) => Err(syntax::explain(&self.source, &error)),
        }
    }

    /// An error that marks a value. A default value has no place, so only the file is named.
    pub fn error<T>(&self, at: &Spanned<T>, cause: impl Display) -> InputError {
        self.place(at.span(), InputError::new(cause))
    }

    /// An error that marks the value at a dotted path, such as `wall.2.name`. Indices count from 0.
    /// If the value is absent, the nearest table above it is marked.
    pub fn error_at_key(&self, path: &str, cause: impl Display) -> InputError {
        let Ok(root) = self.root() else {
            return self.source.error(cause);
        };
        let mut value = &root;
        for key in path.split('.') {
            let by_index = || value.get_ref().get(key.parse::<usize>().ok()?);
            match value.get_ref().get(key).or_else(by_index) {
                Some(inner) => value = inner,
                None => break,
            }
        }
        let span = Some(value.span()).filter(|span| !span.is_empty());
        self.place(span, InputError::new(cause))
    }

    /// Reads a file that this one mentions. An error with no line of its own, such as a missing
    /// file, is reported at the mention.
    pub fn load<T>(
        &self,
        path: &Spanned<impl AsRef<Path>>,
        read: impl FnOnce(&Path) -> Result<T, InputError>,
    ) -> Result<T, InputError> {
        read(&self.source.resolve(&**path)).map_err(|error| self.place(path.span(), error))
    }

    /// Gives an error that has no line the place of a value, from [`Spanned::span`].
    pub fn place(&self, span: Option<Range<usize>>, error: InputError) -> InputError {
        match span {
            Some(span) => self.source.place(span, error),
            None => error.in_file(self.source.path()),
        }
    }
}
