//! Reads a `solid.toml` or a deck into a valid case.

mod adapter_yaml;
mod body_cells;
mod coupling;
mod deck;
mod gmsh;
mod names;
mod toml;

use std::path::Path;

use glissade_coupling::outline::OutlineRequest;
use glissade_coupling::{Adapter, Options, Role, Settings};
use glissade_formats::toml::TomlFile;
use glissade_formats::{InputError, MESH_LIMIT, Source};

pub use self::adapter_yaml::check_adapter_config;
#[cfg(test)]
pub(crate) use self::deck::elements;
use crate::case::Case;
use crate::interface::ShellSurface;

/// The JSON Schema of `solid.toml`.
pub(crate) fn schema() -> String {
    glissade_formats::toml::schema::<toml::SolidFile>()
}

/// Whether, and as whom, an input is to be coupled.
#[derive(Clone, Copy)]
pub(crate) enum Participation<'a> {
    Alone,
    /// As the input says. The name chooses among the participants of a `config.yml`.
    Coupled {
        name: Option<&'a str>,
    },
    /// As far as its surfaces, without a preCICE configuration.
    Outline(&'a OutlineRequest),
}

pub(crate) fn read(
    path: &Path,
    participation: Participation,
    options: &Options,
) -> Result<Case, InputError> {
    match is_deck(path) {
        true => parse(Source::read(path, MESH_LIMIT)?, participation),
        false => toml::read(&options.input(TomlFile::read(path)?), participation),
    }
}

/// The name of the source tells a deck from settings.
pub(crate) fn parse(source: Source, participation: Participation) -> Result<Case, InputError> {
    if !is_deck(source.path()) {
        return toml::read(&source.into(), participation);
    }
    let mut deck = deck::read(&source)?;
    let mut coupled = None;
    if let Participation::Coupled { name } = participation
        && deck.can_couple()
    {
        let adapter = if let Some(adapter) = Adapter::find(Role::Solid, None, &source)? {
            deck.warnings.extend(adapter_yaml::passed_over(&source));
            adapter
        } else if let Some(adapter) = adapter_yaml::find(&source, name)? {
            adapter
        } else {
            let settings = Settings {
                participant_name: name.map(str::to_owned),
                ..Settings::default()
            };
            Adapter::new(Role::Solid, &settings, &source).map_err(|error| {
                error.remedy("a deck is coupled unless --uncoupled is given; its settings go into config.yml or precice-adapter-config.json")
            })?
        };
        require_name(&adapter, name)?;
        coupled = Some(deck.couple(adapter, &source, ShellSurface::default())?);
    } else if let Participation::Outline(request) = participation
        && deck.can_couple()
    {
        let found = match Settings::find(None, &source)? {
            None if request.group.is_none() => adapter_yaml::read(&source, None)?,
            found => found,
        };
        let adapter = request.adapter(found, &source)?;
        coupled = Some(deck.couple(adapter, &source, ShellSurface::default())?);
    }
    Ok(Case::new(deck.model, &source, coupled, deck.warnings))
}

/// Refuses settings that are for another participant than the command line names.
fn require_name(adapter: &Adapter, name: Option<&str>) -> Result<(), InputError> {
    match name.filter(|&name| name != adapter.name()) {
        None => Ok(()),
        Some(name) => {
            let cause = format!("these settings are for `{}`, not `{name}`", adapter.name());
            Err(adapter
                .error_on(adapter.name(), cause)
                .remedy("leave out --participant, or change `participant_name`"))
        }
    }
}

/// Reads and checks a deck without solving it.
pub fn check_deck(source: &Source) -> Result<(), InputError> {
    deck::read(source).map(drop)
}

pub(crate) fn is_deck(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("inp"))
}
