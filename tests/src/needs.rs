//! What a test may need of its machine, and what happens where that is absent.

use std::env;
use std::io::Write;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

use crate::checkout;

/// What `scripts/libraries.sh` finds, and so what the executables are built with.
pub(crate) struct Libraries {
    has_precice: bool,
    pub(crate) pkg_config_path: String,
    mpirun: PathBuf,
    pub(crate) has_mpi: bool,
}

/// The `mpi` crate's build script needs the compiler wrapper, and libclang with its headers.
const PROBE: &str = r#"
root=$PWD
. scripts/libraries.sh
mpicc=$(command -v "${MPICC:-mpicc}")
mpirun=$(echo "$mpicc" | sed 's|mpicc\([^/]*\)$|mpirun\1|')
printf '%s\n' "$precice" "${PKG_CONFIG_PATH-}" "$mpirun"
[ -x "$mpirun" ] && /sbin/ldconfig -p | grep -q 'libclang[-0-9]*.so' &&
    find /usr/lib*/clang/*/include/ -name stddef.h | grep -q .
"#;

pub(crate) static LIBRARIES: LazyLock<Libraries> = LazyLock::new(|| {
    let mut shell = Command::new("sh");
    let found = shell.args(["-c", PROBE]).current_dir(checkout()).output();
    let found = found.expect("sh starts");
    let text = String::from_utf8_lossy(&found.stdout);
    let [version, pkg_config_path, mpirun] = text.lines().collect::<Vec<_>>()[..] else {
        panic!("{text}{}", String::from_utf8_lossy(&found.stderr));
    };
    Libraries {
        has_precice: !version.is_empty(),
        pkg_config_path: pkg_config_path.to_owned(),
        mpirun: mpirun.into(),
        has_mpi: cfg!(feature = "mpi") || found.status.success(),
    }
});

/// Says that a test, or part of it, lacks something that can be installed. Where
/// `GLISSADE_TEST_NO_SKIPS` is set, as in `.ci/run`, the test fails instead.
#[track_caller]
pub fn skip(reason: &str) {
    let is_allowed = env::var_os("GLISSADE_TEST_NO_SKIPS").is_none();
    assert!(is_allowed, "no test may be skipped, but {reason}");
    excuse(reason);
}

/// Says that a test, or part of it, lacks something that no package provides. It writes past the
/// harness's capture.
pub fn excuse(reason: &str) {
    let test = std::thread::current();
    let line = format!("SKIPPED {}: {reason}\n", test.name().unwrap_or("a test"));
    let _ = std::io::stderr().write_all(line.as_bytes());
}

/// Whether the executables have libprecice. If not, the test is reported as skipped.
pub fn has_precice() -> bool {
    if !LIBRARIES.has_precice {
        skip("pkg-config finds no libprecice 3.2 to 3.4, so nothing runs on it");
    }
    LIBRARIES.has_precice
}

/// Whether the fluid has MPI. If not, the test is reported as skipped.
pub fn has_mpi() -> bool {
    if !LIBRARIES.has_mpi {
        skip("MPI or libclang is not installed, so nothing runs on several ranks");
    }
    LIBRARIES.has_mpi
}

/// The `mpirun` of the fluid's MPI library.
pub fn mpirun() -> PathBuf {
    LIBRARIES.mpirun.clone()
}

/// The back ends that can be tested here. A test that compares them needs [`has_precice`] instead.
pub fn backends() -> &'static [&'static str] {
    if has_precice() {
        &["embedded", "precice"]
    } else {
        &["embedded"]
    }
}

/// Whether a program is on the `PATH`. If not, the test is reported as skipped.
pub fn on_path(program: &str) -> bool {
    is_on_path(program, skip)
}

/// The same for a program that has to be compiled by hand, which no test run insists on.
pub fn unpackaged_on_path(program: &str) -> bool {
    is_on_path(program, excuse)
}

fn is_on_path(program: &str, otherwise: fn(&str)) -> bool {
    let path = env::var_os("PATH").unwrap_or_default();
    let is_there = env::split_paths(&path).any(|folder| folder.join(program).is_file());
    if !is_there {
        otherwise(&format!("`{program}` is not on the PATH"));
    }
    is_there
}

/// A file or folder from preCICE's tutorials, under `GLISSADE_UPSTREAM` or `../shared/upstream`.
/// If it is absent, the test is reported as skipped.
pub fn upstream(name: &str) -> Option<PathBuf> {
    let folder = env::var_os("GLISSADE_UPSTREAM").map(PathBuf::from);
    let path = folder
        .unwrap_or(checkout().join("../shared/upstream"))
        .join(name);
    if !path.exists() {
        excuse(&format!("{} is absent", path.display()));
    }
    path.exists().then_some(path)
}
