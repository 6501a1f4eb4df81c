//! The MPI libraries that this process has loaded.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::{fmt, fs};

/// Two MPI libraries in one process. They export the same names for different types, so the calls
/// that were compiled for one reach the other, and crash.
#[derive(Debug)]
pub struct TwoMpis(BTreeSet<PathBuf>);

impl TwoMpis {
    /// Looks at this process. Finds nothing where `/proc` is absent.
    pub fn find() -> Option<Self> {
        let maps = fs::read("/proc/self/maps").ok()?;
        Self::among(&String::from_utf8_lossy(&maps))
    }

    fn among(maps: &str) -> Option<Self> {
        let files = maps.lines().filter_map(|line| line.get(line.find('/')?..));
        let libraries = files.map(Path::new).filter(|it| maker(it).is_some());
        let libraries: BTreeSet<_> = libraries.map(Path::to_owned).collect();
        (libraries.len() > 1).then_some(Self(libraries))
    }

    pub fn remedy(&self) -> &'static str {
        "build with `scripts/install.sh --mpi`, which takes libprecice's own MPI library, or without \
         the feature `mpi`; and check LD_LIBRARY_PATH for another libprecice than that of the build"
    }
}

/// Whose library a file is. `None` for any other file, and for bindings such as `libmpi_cxx`.
fn maker(file: &Path) -> Option<&'static str> {
    let (name, version) = file.file_name()?.to_str()?.split_once(".so")?;
    match (name, version.split('.').nth(1)) {
        ("libmpi", Some("20" | "40")) => Some("Open MPI"),
        ("libmpi", Some("12")) | ("libmpich", _) => Some("MPICH or its kin"),
        ("libmpi", _) => Some("an MPI library"),
        _ => None,
    }
}

impl fmt::Display for TwoMpis {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let named = |file: &PathBuf| {
            let maker = maker(file).unwrap_or_default();
            format!("{maker} ({})", file.display())
        };
        let names = self.0.iter().map(named).collect::<Vec<_>>().join(" and ");
        write!(
            f,
            "this program has loaded two MPI libraries, which would crash it: {names}"
        )
    }
}

impl std::error::Error for TwoMpis {}

#[cfg(test)]
mod tests {
    use super::*;

    fn found(files: &[&str]) -> Option<String> {
        let line = |file| format!("7f00-7f10 r--p 00000000 fe:00 42    {file}\n");
        TwoMpis::among(&files.iter().map(line).collect::<String>()).map(|it| it.to_string())
    }

    #[test]
    fn one_library_with_its_bindings_is_no_fault() {
        let ours = "/usr/lib/libmpi.so.40.30.4";
        let others = ["/usr/lib/libmpi_cxx.so.40", "/usr/lib/libmpifort.so.12"];
        assert_eq!(found(&[ours, others[0], "[heap]", ours, others[1]]), None);
    }

    #[test]
    fn two_libraries_are_named() {
        let text = found(&["/usr/lib/libmpi.so.40.30.4", "/my env/libmpi.so.12.5.2"]).unwrap();
        let names = "MPICH or its kin (/my env/libmpi.so.12.5.2) and Open MPI (/usr/lib/";
        assert!(text.contains(names), "{text}");
    }
}
