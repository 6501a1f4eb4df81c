//! A case's folder, and the participants in it.

mod casting;
mod member;

use std::fs;
use std::path::{Path, PathBuf};

use glissade_coupling::{Role, require_constants};
use glissade_formats::InputError;
use glissade_formats::toml::Assignment;

pub(crate) use self::member::Member;
use self::member::input_name;

const ROLES: [Role; 2] = [Role::Fluid, Role::Solid];

/// Which case, and which of its participant folders.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(about = None, long_about = None)]
pub(crate) struct Selection {
    /// The case's folder
    pub dir: PathBuf,
    /// Another fluid folder of the case; its run.sh is started
    #[arg(long, value_name = "FOLDER")]
    pub fluid: Vec<PathBuf>,
    /// Another solid folder of the case; its run.sh is started. Repeat it for several solids
    #[arg(long, value_name = "FOLDER")]
    pub solid: Vec<PathBuf>,
    /// The folder of a participant of any kind, such as a controller. Repeat it for several
    #[arg(long, value_name = "FOLDER")]
    pub participant: Vec<PathBuf>,
}

pub(crate) struct Case {
    pub dir: PathBuf,
    /// Fluids first.
    pub members: Vec<Member>,
}

/// The names of the folders in `dir`, sorted.
fn folders(dir: &Path) -> Vec<String> {
    let entries = fs::read_dir(dir).into_iter().flatten().flatten();
    let folders = entries.filter(|entry| entry.path().is_dir());
    let names = folders.filter_map(|entry| entry.file_name().into_string().ok());
    let mut names: Vec<_> = names.collect();
    names.sort();
    names
}

/// A folder that an option names, from the case's folder or from the working one.
fn locate(dir: &Path, name: &Path) -> Result<PathBuf, InputError> {
    let mut places = [dir.join(name), name.to_owned()].into_iter();
    places.find(|folder| folder.is_dir()).ok_or_else(|| {
        let error = InputError::new("there is no such folder").in_file(dir.join(name));
        error.suggest(&name.to_string_lossy(), folders(dir))
    })
}

/// `fluid-sph` or `solid-fe`, or else every `fluid-NAME-sph` or `solid-NAME-fe`.
fn usual_folders(dir: &Path, role: Role) -> Vec<PathBuf> {
    let (prefix, method) = match role {
        Role::Fluid => ("fluid", "-sph"),
        Role::Solid => ("solid", "-fe"),
    };
    let usual = dir.join(format!("{prefix}{method}"));
    if usual.is_dir() {
        return vec![usual];
    }
    let is_usual =
        |name: &String| name.starts_with(&format!("{prefix}-")) && name.ends_with(method);
    let names = folders(dir).into_iter().filter(is_usual);
    names.map(|name| dir.join(name)).collect()
}

impl Case {
    /// Finds the participants: the selected folders, the usual ones, and one for each further
    /// participant of the configuration. A participant's own folder is a case too.
    pub(crate) fn find(selection: &Selection) -> Result<Self, InputError> {
        let mut members = Self::named_members(selection)?;
        members.extend(casting::further_members(selection, &members)?);
        Self::of(selection, members)
    }

    /// The same for reading results, which needs no choice between other solvers' folders.
    pub(crate) fn find_results(selection: &Selection) -> Result<Self, InputError> {
        Self::find(selection).or_else(|_| Self::of(selection, Self::named_members(selection)?))
    }

    fn named_members(selection: &Selection) -> Result<Vec<Member>, InputError> {
        let dir = &selection.dir;
        if !dir.is_dir() {
            let error = InputError::new("there is no such folder").in_file(dir);
            return Err(error.remedy("give a case's folder; `glissade new` writes one"));
        }
        let mut members = Vec::new();
        for (role, chosen) in ROLES.into_iter().zip([&selection.fluid, &selection.solid]) {
            for name in chosen {
                members.push(Member::chosen(role, locate(dir, name)?)?);
            }
            // A folder of any kind may take the place of a usual one.
            if chosen.is_empty() && selection.participant.is_empty() {
                for folder in usual_folders(dir, role) {
                    members.push(Member::by_default(role, folder)?);
                }
            }
        }
        for name in &selection.participant {
            let folder = locate(dir, name)?;
            members.push(Member::chosen(casting::role_of(&folder), folder)?);
        }
        let own_role = ROLES
            .into_iter()
            .find(|&it| dir.join(input_name(it)).is_file());
        if let Some(role) = own_role.filter(|_| members.is_empty()) {
            members.push(Member::by_default(role, dir.clone())?);
        }
        Ok(members)
    }

    fn of(selection: &Selection, mut members: Vec<Member>) -> Result<Self, InputError> {
        let dir = &selection.dir;
        if members.is_empty() {
            return Err(InputError::new("this folder holds no participant")
                .in_file(dir)
                .remedy("a case has fluid-sph/fluid.toml, solid-fe/solid.toml or both")
                .remedy("--fluid, --solid and --participant name other folders"));
        }
        members.sort_by_key(|member| member.role != Role::Fluid);
        let dir = dir.clone();
        Ok(Self { dir, members })
    }

    /// Refuses a `--set` of a name that no participant has.
    pub(crate) fn require_constants(&self, set: &[Assignment]) -> Result<(), InputError> {
        let mut constants: Vec<_> = self.members.iter().flat_map(Member::constants).collect();
        constants.sort();
        constants.dedup();
        require_constants(set, &constants)
    }

    /// Has Glissade's fluid run on this many ranks.
    pub(crate) fn on_ranks(mut self, ranks: usize) -> Result<Self, InputError> {
        let mut members = self.members.iter_mut();
        match members.find(|it| it.is_own && it.role == Role::Fluid) {
            Some(fluid) => fluid.ranks = ranks,
            None if ranks == 1 => {}
            None => {
                let error =
                    InputError::new("--ranks is for Glissade's fluid, which this run lacks");
                return Err(error.in_file(&self.dir).remedy(
                    "use --threads for the solid; another solver starts its own ranks in its run.sh",
                ));
            }
        }
        Ok(self)
    }
}
