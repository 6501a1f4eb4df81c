//! One participant's folder, and how it is started.

use std::ffi::OsString;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs};

use glissade_coupling::outline::{OUTLINE_VARIABLE, Outline, OutlineRequest};
use glissade_coupling::{Description, Error, Role, RunOptions, supervision};
use glissade_formats::InputError;
use glissade_formats::toml::TomlFile;
use serde::de::DeserializeOwned;

/// One participant's folder.
pub(crate) struct Member {
    /// For another solver, it only orders the members.
    pub role: Role,
    pub folder: PathBuf,
    /// Whether Glissade's own executable runs in it.
    pub is_own: bool,
    pub ranks: usize,
    uses_script: bool,
}

pub(super) fn input_name(role: Role) -> &'static str {
    match role {
        Role::Fluid => "fluid.toml",
        Role::Solid => "solid.toml",
    }
}

fn executable_name(role: Role) -> &'static str {
    match role {
        Role::Fluid => "fluid-participant",
        Role::Solid => "solid-participant",
    }
}

/// Whether a script starts Glissade's executable for this role.
pub(super) fn starts_own(script: &str, role: Role) -> bool {
    let mut commands = script.lines().filter_map(|line| line.split('#').next());
    commands.any(|line| line.contains(executable_name(role)))
}

impl Member {
    /// A folder with its TOML file is started directly; one with a deck, by its `run.sh`.
    pub(super) fn by_default(role: Role, folder: PathBuf) -> Result<Self, InputError> {
        let has = |name| folder.join(name).exists();
        if !has(input_name(role)) && has("run.sh") {
            let member = Self::scripted(role, folder.clone())?;
            if member.is_own {
                return Ok(member);
            }
        }
        Ok(Self {
            role,
            folder,
            is_own: true,
            ranks: 1,
            uses_script: false,
        })
    }

    /// A folder that the user has named is started by its `run.sh`, if it has one.
    pub(super) fn chosen(role: Role, folder: PathBuf) -> Result<Self, InputError> {
        match !folder.join("run.sh").exists() && folder.join(input_name(role)).exists() {
            true => Self::by_default(role, folder),
            false => Self::scripted(role, folder),
        }
    }

    pub(super) fn scripted(role: Role, folder: PathBuf) -> Result<Self, InputError> {
        let path = folder.join("run.sh");
        let script = fs::read(&path).map_err(|error| {
            InputError::new(format!("cannot read the script: {error}"))
                .in_file(&path)
                .remedy("a participant's folder needs a run.sh that starts its solver")
        })?;
        let script = String::from_utf8_lossy(&script);
        if script.lines().count() > 1
            && script
                .split('\n')
                .next()
                .is_some_and(|it| it.ends_with('\r'))
        {
            let error = InputError::new("the script has Windows line ends").in_file(&path);
            return Err(error.remedy("save it with Unix line ends, which a shell needs"));
        }
        Ok(Self {
            role,
            is_own: starts_own(&script, role),
            folder,
            ranks: 1,
            uses_script: true,
        })
    }

    /// The constants of the TOML files in the folder, any of which a `run.sh` may name.
    pub(crate) fn constants(&self) -> Vec<String> {
        let paths = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let paths = paths.map(|entry| entry.path());
        let inputs = paths.filter(|path| path.extension().is_some_and(|it| it == "toml"));
        let names = inputs.filter_map(|path| TomlFile::read(path).ok()?.constant_names().ok());
        names.flatten().collect()
    }

    /// The folder's name.
    pub(crate) fn label(&self) -> String {
        let folder = self.folder.canonicalize().unwrap_or(self.folder.clone());
        folder.file_name().unwrap_or_default().display().to_string()
    }

    /// The command that starts the participant with `options`, and with one more variable.
    pub(crate) fn command(&self, options: &RunOptions, mode: Option<(&str, &str)>) -> Command {
        let mut command;
        if self.uses_script {
            let script = self.folder.join("run.sh");
            let script = std::path::absolute(&script).unwrap_or(script);
            // An archive or a copy may have lost the permission to execute.
            let may_run =
                fs::metadata(&script).is_ok_and(|it| it.permissions().mode() & 0o111 != 0);
            if may_run && fs::read(&script).is_ok_and(|text| text.starts_with(b"#!")) {
                command = Command::new(script);
            } else {
                command = Command::new("bash");
                command.arg(script);
            }
            command.current_dir(&self.folder);
        } else {
            command = Command::new(executable_name(self.role));
            command.arg(self.folder.join(input_name(self.role)));
        }
        command.env("PATH", search_path());
        command
            .env_remove("GLISSADE_CHECK")
            .env_remove(OUTLINE_VARIABLE);
        command.env_remove(supervision::SUPERVISED).envs(mode);
        for (name, value) in options.environment() {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
        crate::ranks::spread(command, self.ranks)
    }

    pub(crate) fn cannot_start(&self, error: std::io::Error) -> Error {
        let name = executable_name(self.role);
        match self.uses_script {
            _ if self.ranks > 1 => InputError::new(format!("--ranks needs `mpirun`: {error}"))
                .remedy("install the MPI library that the fluid was built with, or use --threads for the cores of one machine")
                .into(),
            true => Error::failed(
                format!(
                    "cannot start {}: {error}",
                    self.folder.join("run.sh").display()
                ),
                "its first line must name a shell, such as #!/bin/sh",
            ),
            false => Error::failed(
                format!("cannot start `{name}`: {error}"),
                format!("install `{name}` beside `glissade`, or on the PATH"),
            ),
        }
    }

    /// What Glissade's solid makes of a deck in another solver's folder, if it can read it.
    pub(crate) fn check_deck(&self, deck: &str, options: &RunOptions) -> Option<Description> {
        let mut command = Command::new(executable_name(Role::Solid));
        command
            .arg("--check")
            .arg(Path::new(".").join(deck))
            .current_dir(&self.folder);
        let backend = options
            .backend
            .map(|it| ("GLISSADE_BACKEND", it.to_string()));
        let output = command
            .env("PATH", search_path())
            .envs(backend)
            .stdin(Stdio::null())
            .output();
        serde_json::from_slice(&output.ok()?.stdout).ok()
    }

    /// Has the participant validate its input. `None` for another solver's folder.
    pub(crate) fn check(&self, options: &RunOptions) -> Result<Option<Description>, Error> {
        if !self.is_own {
            return Ok(None);
        }
        let mut report: Description = self.ask(options, ("GLISSADE_CHECK", "1"))?;
        if self.uses_script {
            report.config = report.config.take().map(|path| self.folder.join(path));
        }
        Ok(Some(report))
    }

    pub(crate) fn outline(
        &self,
        request: &OutlineRequest,
        options: &RunOptions,
    ) -> Result<Outline, Error> {
        self.ask(options, (OUTLINE_VARIABLE, &request.to_json()))
    }

    /// Starts the participant in a mode in which it prints one line of JSON.
    fn ask<T: DeserializeOwned>(
        &self,
        options: &RunOptions,
        mode: (&str, &str),
    ) -> Result<T, Error> {
        let mut command = self.command(options, Some(mode));
        // Else `mpirun` adds a page of its own to the participant's message.
        command.env("OMPI_MCA_orte_execute_quiet", "1");
        let output = command.stdin(Stdio::null()).output();
        let output = output.map_err(|error| self.cannot_start(error))?;
        let [out, err] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
        let mut reports = out.lines().rev().map(serde_json::from_str::<T>);
        if let Some(report) = reports
            .find_map(Result::ok)
            .filter(|_| output.status.success())
        {
            return Ok(report);
        }
        let text = if err.trim().is_empty() { out } else { err };
        let text = text.trim().strip_prefix("error: ").unwrap_or(text.trim());
        let folder = self.folder.display();
        Err(match output.status.code() {
            Some(2) if self.uses_script => InputError::new(format!("in {folder}: {text}")).into(),
            Some(2) => InputError::new(text).into(),
            _ => Error::Failed(format!(
                "the check of {folder} ended with {}\n{text}",
                output.status
            )),
        })
    }
}

/// The `PATH`, with this executable's folder first.
fn search_path() -> OsString {
    let inherited = env::var_os("PATH").unwrap_or_default();
    let own = env::current_exe().ok();
    let own = own.as_deref().and_then(Path::parent).map(Path::to_owned);
    env::join_paths(own.into_iter().chain(env::split_paths(&inherited))).unwrap_or(inherited)
}
