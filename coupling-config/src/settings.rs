//! Adapter settings, with the keys of the preCICE community's adapter schema.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::path::{Path, PathBuf};

use glissade_source::{InputError, SETTINGS_LIMIT, Source};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// How the participant couples, with the keys of preCICE's adapter schema.
#[derive(Clone, Debug, Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Coupling")]
pub struct Settings {
    /// The participant's name in the preCICE configuration. Default: `Fluid` or `Solid`.
    pub participant_name: Option<String>,
    /// The preCICE configuration, from this file's folder. Default: `../precice-config.xml`.
    pub precice_config_file_path: Option<PathBuf>,
    /// The out-of-plane depth in metres that `Force` data of a 2D case refers to. Both participants
    /// need the same. Default: the solid's thickness; in a fluid that takes no wall from a solid, 1.
    pub depth: Option<f64>,
    /// One entry for each mesh that the participant provides. Entries with the same
    /// `location_names` are one surface. Default: every mesh that the configuration lists for it.
    #[serde(default)]
    pub interfaces: Vec<InterfaceSettings>,
}

/// One coupling mesh.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "CouplingInterface")]
pub struct InterfaceSettings {
    /// The mesh's name in the preCICE configuration.
    pub mesh_name: String,
    /// The walls (fluid) or the boundary sets (solid) that make up the mesh. Default in the fluid:
    /// the walls that come from a solid's file.
    #[serde(default)]
    pub location_names: Vec<String>,
    /// Where on the surface the mesh's vertices lie.
    #[serde(default)]
    pub location_type: LocationType,
    /// The data read from this mesh. Default: what the configuration lists.
    pub read_data: Option<Vec<DataSettings>>,
    /// The data written to this mesh. Default: what the configuration lists.
    pub write_data: Option<Vec<DataSettings>>,
    /// Must be false: the participant provides its own meshes.
    #[serde(default)]
    pub is_received: bool,
}

/// Where on a surface the vertices of a coupling mesh lie.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub enum LocationType {
    /// At the nodes.
    #[default]
    #[serde(alias = "faceNodes")]
    Nodes,
    /// At the centres of the faces. For loads only.
    FaceCenters,
}

/// One data set.
#[derive(Clone, Debug, Default, Deserialize, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "CouplingData")]
pub struct DataSettings {
    /// The data's name in the preCICE configuration. It starts with `Displacement`,
    /// `DisplacementDelta`, `Velocity`, `Force`, `Stress` or `Pressure`.
    pub name: String,
    /// One of those six words, for data whose name starts otherwise.
    pub solver_name: Option<String>,
    /// Must be `value`.
    pub operation: Option<String>,
    /// Must be false: loads are always those of the fluid on the solid.
    #[serde(default, rename = "flip-normal")]
    pub flip_normal: bool,
}

/// `precice-adapter-config.json`. The schema lets each solver add an object of its own.
#[derive(Deserialize)]
struct JsonFile {
    participant_name: String,
    precice_config_file_path: PathBuf,
    interfaces: Vec<InterfaceSettings>,
    #[serde(default)]
    glissade: OwnSettings,
    #[serde(flatten)]
    others: BTreeMap<String, Value>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
struct OwnSettings {
    depth: Option<f64>,
}

impl Settings {
    /// The settings of the participant whose main input is `input`, with the file that has them: its
    /// `[coupling]` table, or else a `precice-adapter-config.json` beside it.
    pub fn find(
        table: Option<&Self>,
        input: &Source,
    ) -> Result<Option<(Self, Source)>, InputError> {
        let path = input.resolve("precice-adapter-config.json");
        match (table, path.exists()) {
            (None, false) => Ok(None),
            (Some(table), false) => Ok(Some((table.clone(), input.clone()))),
            (None, true) => {
                let json = Source::read(path, SETTINGS_LIMIT)?;
                Ok(Some((Self::from_json(&json)?, json)))
            }
            (Some(_), true) => {
                let cause = format!("the coupling is set both here and in {}", path.display());
                Err(error_on(input, "coupling", cause).remedy("remove one of the two"))
            }
        }
    }

    /// The preCICE configuration, from the folder of these settings.
    pub fn config_path(&self) -> &Path {
        let given = self.precice_config_file_path.as_deref();
        given.unwrap_or("../precice-config.xml".as_ref())
    }

    /// Reads the text of a `precice-adapter-config.json`.
    pub fn from_json(source: &Source) -> Result<Self, InputError> {
        let file: JsonFile = serde_json::from_str(source.text()).map_err(|error| {
            let text = error.to_string();
            let cause = text.rsplit_once(" at line ").map_or(&*text, |(it, _)| it);
            source
                .error_on_line(error.line(), cause)
                .remedy("the file must be JSON that follows preCICE's adapter schema")
        })?;
        let is_stray = |(key, value): &(&String, &Value)| !value.is_object() && *key != "$schema";
        if let Some((key, _)) = file.others.iter().find(is_stray) {
            return Err(error_on(source, key, format!("unknown key `{key}`"))
                .remedy("the depth goes in an object of its own: \"glissade\": {\"depth\": 1}"));
        }
        Ok(Self {
            participant_name: Some(file.participant_name),
            precice_config_file_path: Some(file.precice_config_file_path),
            depth: file.glissade.depth,
            interfaces: file.interfaces,
        })
    }
}

/// An error that marks where the settings have `word` as a string or as a key.
///
/// The same types are read from TOML, JSON and YAML, so they carry no positions of their own.
pub(crate) fn error_on(source: &Source, word: &str, cause: impl Display) -> InputError {
    let text = source.text();
    let table = text.find("\n[coupling").or(text.find("\n[[coupling"));
    let is_yaml = source
        .path()
        .extension()
        .is_some_and(|it| it == "yml" || it == "yaml");
    let is_mention = |line: &str, at: usize| {
        let (before, after) = (&line[..at], &line[at + word.len()..]);
        let quoted = before.ends_with(['"', '\'']) && after.starts_with(['"', '\'']);
        let is_in_word = |c: char| c.is_alphanumeric() || matches!(c, '-' | '_');
        let is_bare = !before.ends_with(is_in_word) && !after.starts_with(is_in_word);
        quoted || is_yaml && is_bare || after.trim_start().starts_with('=')
    };
    let lines = text[table.unwrap_or(0)..].lines().chain(text.lines());
    let mention = lines
        .filter(|line| !line.trim_start().starts_with('#'))
        .find_map(|line| line.match_indices(word).find(|m| is_mention(line, m.0)));
    match (mention, table) {
        (Some((_, mention)), _) => source.error_in(mention, cause),
        (None, Some(at)) => source.error_at(at + 1..text.len(), cause),
        (None, None) => source.error(cause),
    }
}
