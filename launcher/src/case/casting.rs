//! Which folder of a case runs which participant of its configuration.
//!
//! Nothing here reports a faulty file. The participant that reads it does that, with its line.

use std::fs;
use std::path::{Path, PathBuf};

use coupling_config::{PreciceConfig, Settings};
use glissade_coupling::Role;
use glissade_formats::toml::TomlFile;
use glissade_formats::{InputError, Source};

use super::member::{input_name, starts_own};
use super::{Member, ROLES, Selection, folders};

/// In bytes. No settings are this long.
const LARGEST_INPUT: u64 = 1 << 26;

/// What a folder's files tell of it.
struct Candidate {
    folder: PathBuf,
    /// Which of Glissade's executables runs in it.
    own_role: Option<Role>,
    settings: Option<Settings>,
    is_uncoupled: bool,
}

impl Candidate {
    fn new(folder: &Path) -> Self {
        let script = fs::read(folder.join("run.sh")).unwrap_or_default();
        let script = String::from_utf8_lossy(&script);
        let read = |name| Source::read(folder.join(name), LARGEST_INPUT).ok();
        let mut roles = ROLES.into_iter();
        let by_input = roles
            .clone()
            .find(|&it| folder.join(input_name(it)).is_file());
        let coupling = |role| {
            TomlFile::from(read(input_name(role))?)
                .parse_key("coupling")
                .ok()
        };
        let input: Option<Option<Settings>> = by_input.and_then(coupling);
        let json = read("precice-adapter-config.json");
        Self {
            folder: folder.to_owned(),
            own_role: by_input.or(roles.find(|&role| starts_own(&script, role))),
            is_uncoupled: json.is_none() && input.as_ref().is_some_and(Option::is_none),
            settings: input.flatten().or_else(|| Settings::from_json(&json?).ok()),
        }
    }

    fn name(&self) -> String {
        let name = self.folder.file_name().unwrap_or_default();
        name.display().to_string()
    }

    /// Its participant: the one that its settings name, or the one that it is named after, as
    /// `controller-fmi` is after `Controller`, or else the default one of its role.
    fn plays<'a>(&self, role: Option<Role>, names: &[&'a str]) -> Option<&'a str> {
        let known = |name: &str| names.iter().copied().find(|it| *it == name);
        let by_role = role.and_then(|role| match role {
            Role::Fluid => known("Fluid"),
            Role::Solid => known("Solid"),
        });
        if let Some(settings) = &self.settings {
            return settings.participant_name.as_deref().map_or(by_role, known);
        }
        let folder = self.name().to_lowercase();
        let is_namesake = |name: &&str| {
            let rest = folder.strip_prefix(&name.to_lowercase());
            rest.is_some_and(|rest| !rest.starts_with(char::is_alphanumeric))
        };
        let namesakes = names.iter().copied().filter(is_namesake);
        namesakes.max_by_key(|name| name.len()).or(by_role)
    }

    fn role(&self) -> Role {
        let by_name = match self.name().to_lowercase().starts_with("fluid") {
            true => Role::Fluid,
            false => Role::Solid,
        };
        self.own_role.unwrap_or(by_name)
    }

    fn member(&self) -> Result<Member, InputError> {
        match self.own_role {
            Some(role) => Member::by_default(role, self.folder.clone()),
            None => Member::scripted(self.role(), self.folder.clone()),
        }
    }
}

pub(super) fn role_of(folder: &Path) -> Role {
    Candidate::new(folder).role()
}

/// The folders of the case that a run needs besides `members`.
pub(super) fn further_members(
    selection: &Selection,
    members: &[Member],
) -> Result<Vec<Member>, InputError> {
    let dir = &selection.dir;
    let taken: Vec<_> = members
        .iter()
        .map(|it| Candidate::new(&it.folder))
        .collect();
    let is_taken = |folder: &Path| {
        let folder = folder.canonicalize().ok();
        taken
            .iter()
            .any(|it| it.folder.canonicalize().ok() == folder)
    };
    let spare: Vec<_> = (folders(dir).into_iter().map(|name| dir.join(name)))
        .filter(|folder| !is_taken(folder))
        .map(|folder| Candidate::new(&folder))
        .filter(|it| it.own_role.is_some() || it.folder.join("run.sh").is_file())
        .collect();

    let named = taken.iter().chain(&spare).find_map(|it| {
        let path = it.settings.as_ref()?.precice_config_file_path.as_ref()?;
        Some(it.folder.join(path))
    });
    let config = PreciceConfig::read(named.unwrap_or(dir.join("precice-config.xml")));
    let mut further = Vec::new();
    if let (Ok(config), false) = (&config, taken.iter().any(|it| it.is_uncoupled)) {
        let names: Vec<_> = config.participants.iter().map(|it| &*it.name).collect();
        let is_of_any_kind = |member: &Member| {
            !member.is_own
                && selection
                    .participant
                    .iter()
                    .any(|it| member.folder.ends_with(it))
        };
        let roles = members
            .iter()
            .map(|it| (!is_of_any_kind(it)).then_some(it.role));
        let played: Vec<_> = (taken.iter().zip(roles))
            .map(|(it, role)| it.plays(role, &names))
            .collect();
        further = cast(dir, &names, &played, &spare)?;
    }
    if members.is_empty() && further.is_empty() {
        further = spare.iter().filter(|it| it.own_role.is_some()).collect();
        if further.len() > 1 && further.iter().any(|it| it.is_uncoupled) {
            let cause = format!("the folders {} are not coupled", listed(&further));
            let error = InputError::new(cause).in_file(dir);
            return Err(error.remedy("run one of them: a participant's folder is a case too"));
        }
    }
    further.into_iter().map(Candidate::member).collect()
}

/// Chooses among `spare` for the participants that the members, who play `played`, leave open.
fn cast<'a>(
    dir: &Path,
    names: &[&str],
    played: &[Option<&str>],
    spare: &'a [Candidate],
) -> Result<Vec<&'a Candidate>, InputError> {
    let vacancies = names.len().saturating_sub(played.len());
    if vacancies == 0 {
        return Ok(Vec::new());
    }
    let playing = |name: Option<&str>| -> Vec<&Candidate> {
        let coupled = spare.iter().filter(|it| !it.is_uncoupled);
        coupled
            .filter(|it| it.plays(it.own_role, names) == name)
            .collect()
    };
    let undecided = |cause: String| {
        let error = InputError::new(cause).in_file(dir);
        error.remedy("name the folders to start, each with --participant")
    };
    let open = names.iter().filter(|&&name| !played.contains(&Some(name)));
    let mut chosen = Vec::new();
    for &name in open.clone() {
        let mut able = playing(Some(name));
        if able.iter().any(|it| it.own_role.is_some()) {
            able.retain(|it| it.own_role.is_some());
        }
        if able.len() > 1 {
            let able = listed(&able);
            return Err(undecided(format!(
                "several folders can run the participant `{name}`: {able}"
            )));
        }
        chosen.extend(able);
    }
    if chosen.len() < vacancies {
        chosen.extend(playing(None));
    }
    if chosen.len() > vacancies {
        let open: Vec<_> = open.map(|name| format!("`{name}`")).collect();
        let (open, chosen) = (open.join(", "), listed(&chosen));
        return Err(undecided(format!(
            "nothing tells which of the folders {chosen} to start for {open}"
        )));
    }
    Ok(chosen)
}

fn listed(folders: &[&Candidate]) -> String {
    let names: Vec<_> = folders.iter().map(|it| it.name()).collect();
    names.join(", ")
}
