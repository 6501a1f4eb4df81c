//! The `config.yml` of preCICE's CalculiX adapter, as adapter settings.

use std::collections::BTreeMap;
use std::path::PathBuf;

use coupling_config::{Adapter, DataSettings, InterfaceSettings, LocationType, Role, Settings};
use glissade_formats::{InputError, Source};
use serde::Deserialize;

use super::names::Names;

const FILE_NAME: &str = "config.yml";
/// In bytes. Real files have a few hundred, and the YAML parser is slow on deep nesting.
const SIZE_LIMIT: u64 = 1 << 15;

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
struct File {
    participants: BTreeMap<String, Participant>,
    precice_config_file: PathBuf,
}

#[derive(Deserialize)]
struct Participant {
    interfaces: Vec<Interface>,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
struct Interface {
    #[serde(alias = "nodes-mesh-with-connectivity")]
    nodes_mesh: Option<String>,
    #[serde(alias = "mesh")]
    faces_mesh: Option<String>,
    patch: String,
    read_data: Option<Names>,
    write_data: Option<Names>,
}

impl Interface {
    /// One entry for each mesh. Of two meshes, that of the faces takes the pressure.
    fn settings(&self) -> impl Iterator<Item = InterfaceSettings> {
        let has_both = self.nodes_mesh.is_some() && self.faces_mesh.is_some();
        let prefix = if self.nodes_mesh.is_some() { 'N' } else { 'S' };
        let meshes = [
            (&self.nodes_mesh, LocationType::Nodes),
            (&self.faces_mesh, LocationType::FaceCenters),
        ];
        meshes.into_iter().filter_map(move |(mesh, location_type)| {
            let is_here = |name: &&String| {
                !has_both
                    || name.starts_with("Pressure") == (location_type == LocationType::FaceCenters)
            };
            let data = |names: &Option<Names>| {
                let names = names.iter().flat_map(|names| &names.0).filter(is_here);
                let entry = |name: &String| DataSettings {
                    name: name.clone(),
                    // The adapter's name for it is `Velocities`, or anything else that begins so.
                    solver_name: name.starts_with("Velocit").then(|| "Velocity".to_owned()),
                    ..DataSettings::default()
                };
                Some(names.map(entry).collect())
            };
            Some(InterfaceSettings {
                mesh_name: mesh.clone()?,
                location_names: vec![format!("{prefix}{}", self.patch)],
                location_type,
                read_data: data(&self.read_data),
                write_data: data(&self.write_data),
                ..InterfaceSettings::default()
            })
        })
    }
}

fn settings(source: &Source, name: Option<&str>) -> Result<Settings, InputError> {
    let file: File = serde_yaml_ng::from_str(source.text()).map_err(|error| {
        let text = error.to_string();
        let cause = text.split_once(" at line ").map_or(&*text, |(it, _)| it);
        let line = error.location().map_or(1, |place| place.line());
        source
            .error_on_line(line, cause)
            .remedy("the file must be YAML with the keys of preCICE's CalculiX adapter")
    })?;
    let names = || file.participants.keys().map(String::as_str);
    let only = names().next().filter(|_| file.participants.len() == 1);
    let name = name.or(only).unwrap_or(Role::Solid.name());
    let Some(participant) = file.participants.get(name) else {
        return Err(source
            .error(format!("there is no participant `{name}`"))
            .suggest(name, names())
            .remedy("name one with --participant"));
    };
    let has_no_mesh = |it: &Interface| it.nodes_mesh.is_none() && it.faces_mesh.is_none();
    if participant.interfaces.is_empty() || participant.interfaces.iter().any(has_no_mesh) {
        return Err(source
            .error(format!(
                "an interface of `{name}` is missing, or has no mesh"
            ))
            .remedy("give each a `nodes-mesh` or a `faces-mesh`"));
    }
    let interfaces = participant.interfaces.iter().flat_map(Interface::settings);
    Ok(Settings {
        participant_name: Some(name.to_owned()),
        precice_config_file_path: Some(file.precice_config_file.clone()),
        interfaces: interfaces.collect(),
        ..Settings::default()
    })
}

/// The coupling that a `config.yml` beside `deck` gives the participant `name`, if there is one.
pub(super) fn find(deck: &Source, name: Option<&str>) -> Result<Option<Adapter>, InputError> {
    let found = read(deck, name)?;
    (found.map(|(settings, source)| Adapter::new(Role::Solid, &settings, &source))).transpose()
}

/// The same as settings, with their file.
pub(super) fn read(
    deck: &Source,
    name: Option<&str>,
) -> Result<Option<(Settings, Source)>, InputError> {
    let path = deck.resolve(FILE_NAME);
    if !path.exists() {
        return Ok(None);
    }
    let source = Source::read(path, SIZE_LIMIT)?;
    Ok(Some((settings(&source, name)?, source)))
}

/// A warning, if there is a `config.yml` beside a deck that has other settings.
pub(super) fn passed_over(deck: &Source) -> Option<String> {
    let path = deck.resolve(FILE_NAME);
    path.exists().then(|| {
        format!(
            "{} is not read: solid.toml and precice-adapter-config.json take precedence",
            path.display()
        )
    })
}

/// Reads the text of a CalculiX adapter's `config.yml`, without the files that it names.
pub fn check_adapter_config(source: &Source) -> Result<(), InputError> {
    settings(source, None).map(drop)
}
