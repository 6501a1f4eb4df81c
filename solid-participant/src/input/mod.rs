//! Reads a `solid.toml` or a deck into a valid case.

mod adapter_yaml;
mod coupling;
mod deck;
mod gmsh;
mod names;
mod toml;

use std::path::Path;

use glissade_coupling::{Adapter, Role, Settings};
use glissade_formats::{InputError, MESH_LIMIT, Source};

pub use self::adapter_yaml::check_adapter_config;
#[cfg(test)]
pub(crate) use self::deck::elements;
use crate::case::Case;
use crate::mesh::{Group, Mesh};
use crate::model::{Flaw, Model};

/// Steps beyond which a run would not end in any useful time.
const MAX_STEPS: f64 = 1e10;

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
}

pub(crate) fn read(path: &Path, participation: Participation) -> Result<Case, InputError> {
    if !is_deck(path) {
        return toml::read(
            &glissade_formats::toml::TomlFile::read(path)?,
            participation,
        );
    }
    let source = Source::read(path, MESH_LIMIT)?;
    let mut deck = deck::read(&source)?;
    let mut coupled = None;
    if let Participation::Coupled { name } = participation {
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
        coupled = Some(deck.couple(adapter, &source)?);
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

fn is_deck(path: &Path) -> bool {
    path.extension()
        .is_some_and(|extension| extension.eq_ignore_ascii_case("inp"))
}

/// The group of a name. Letter case matters only where it tells two groups apart.
fn find_group<'a>(mesh: &'a Mesh, name: &str) -> Option<&'a Group> {
    let mut alike = mesh
        .groups
        .iter()
        .filter(|(other, _)| other.eq_ignore_ascii_case(name));
    mesh.groups.get(name).or_else(|| {
        alike
            .next()
            .filter(|_| alike.next().is_none())
            .map(|(_, group)| group)
    })
}

/// The cause of a flaw, and its remedy.
fn describe(flaw: &Flaw, model: &Model) -> (String, &'static str) {
    let id = |cell: usize| model.mesh.cells[cell].id;
    match *flaw {
        Flaw::Inverted { cell, count } => (
            match count {
                1 => format!("element {} is inverted or flat", id(cell)),
                _ => format!(
                    "element {} is inverted or flat, and so are {} more",
                    id(cell),
                    count - 1
                ),
            },
            "check its nodes' positions and their order: the first face runs anticlockwise, seen from +z \
             in a plane element and from inside a solid one",
        ),
        Flaw::Unconstrained {
            cell, ref motion, ..
        } => (
            format!(
                "the body with element {} is unconstrained: it can {motion}",
                id(cell)
            ),
            "a static analysis needs supports against every rigid motion; add one, or use a dynamic analysis",
        ),
    }
}
