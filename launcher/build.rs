//! Lists the tutorials' files, so that `glissade new` carries them and needs no checkout.

#[path = "../libs/coupling/rpath.rs"]
mod rpath;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// Only inputs are taken, because running a tutorial leaves results among them.
const INPUTS: [&str; 17] = [
    "cpp", "csv", "geo", "inp", "json", "md", "msh", "nam", "png", "py", "sh", "stl", "toml",
    "txt", "xml", "yaml", "yml",
];
const RESULT_FOLDERS: [&str; 5] = [".", "output", "restart", "precice-", "__pycache__"];

fn collect(folder: &Path, files: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if !path.is_dir() {
            let extension = path.extension().unwrap_or_default();
            if INPUTS.iter().any(|input| extension == *input) && !name.starts_with('.') {
                files.push(path);
            }
        } else if !RESULT_FOLDERS.iter().any(|result| name.starts_with(result)) {
            collect(&path, files)?;
        }
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    rpath::main();
    let root = Path::new(&env::var("CARGO_MANIFEST_DIR")?).with_file_name("tutorials");
    let mut files = Vec::new();
    collect(&root, &mut files)?;
    files.sort();
    let mut list = String::new();
    for path in files {
        // Watching the folders would rebuild this crate after every run of a tutorial. So a new
        // file is seen only when a listed one changes, or after `touch launcher/build.rs`.
        println!("cargo::rerun-if-changed={}", path.display());
        if let Some((case, name)) = path.strip_prefix(&root)?.to_string_lossy().split_once('/') {
            writeln!(list, "({case:?}, {name:?}, include_bytes!({path:?})),")?;
        }
    }
    let out = Path::new(&env::var("OUT_DIR")?).join("tutorials.rs");
    Ok(fs::write(out, format!("&[\n{list}]"))?)
}
