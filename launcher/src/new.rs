//! `glissade new`.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use glissade_coupling::Error;
use glissade_coupling::supervision::say;
use glissade_formats::InputError;

/// Each tutorial's name, with the path and the content of each of its files. Sorted.
const FILES: &[(&str, &str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/tutorials.rs"));

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The tutorial; without it, all are listed
    case: Option<String>,
    /// A new or empty folder [default: the tutorial's name]
    dir: Option<PathBuf>,
}

pub(crate) fn names() -> Vec<&'static str> {
    let mut names: Vec<_> = FILES.iter().map(|file| file.0).collect();
    names.dedup();
    names
}

pub(crate) fn new(args: Args) -> Result<(), Error> {
    let Some(case) = args.case else {
        say(format_args!(
            "usage: glissade new CASE [DIR]\ncases:\n  {}",
            names().join("\n  ")
        ));
        return Ok(());
    };
    // A shell's completion adds the slash, inside a checkout's tutorials.
    let case = case.trim_end_matches('/');
    if !names().contains(&case) {
        let error = InputError::new(format!("there is no tutorial `{case}`"));
        return Err(error.suggest(case, names()).into());
    }
    let dir = args.dir.unwrap_or_else(|| case.into());
    if dir.exists() && !fs::read_dir(&dir).is_ok_and(|mut entries| entries.next().is_none()) {
        let error = InputError::new("this exists already, and is not an empty folder");
        return Err(error.in_file(dir).remedy("name a new folder").into());
    }
    for (_, name, content) in FILES.iter().filter(|file| file.0 == case) {
        let path = dir.join(name);
        write(&path, content).map_err(Error::writing(&path))?;
    }
    let dir = shell_word(&dir);
    say(format_args!(
        "wrote {case} to {dir}; start it with\n  glissade run {dir}"
    ));
    Ok(())
}

fn write(path: &Path, content: &[u8]) -> std::io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    fs::write(path, content)?;
    if content.starts_with(b"#!") {
        // Whoever may read a script may run it.
        let mode = fs::metadata(path)?.permissions().mode();
        fs::set_permissions(path, fs::Permissions::from_mode(mode | (mode & 0o444) >> 2))?;
    }
    Ok(())
}

/// A path as it can be pasted into a shell.
pub(crate) fn shell_word(path: &Path) -> String {
    let text = path.to_string_lossy();
    match text
        .chars()
        .all(|c| c.is_alphanumeric() || "/._-".contains(c))
    {
        true => text.into_owned(),
        false => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
