//! Builds the executables.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

use crate::checkout;
use crate::needs::LIBRARIES;

/// `GLISSADE_TEST_BIN` names a folder with executables that are built already.
static FOLDER: LazyLock<PathBuf> =
    LazyLock::new(|| env::var_os("GLISSADE_TEST_BIN").map_or_else(build, PathBuf::from));

/// Cargo builds a package's executables only for that package's own tests, and never with
/// libprecice or MPI unless asked. So the harness builds them, and links them into a folder of their own,
/// where a build with other features does not replace them.
fn build() -> PathBuf {
    let mut cargo = Command::new(checkout().join("scripts/cargo.sh"));
    cargo.env("CARGO", env!("CARGO")).current_dir(checkout());
    cargo.args(LIBRARIES.has_mpi.then_some("--mpi"));
    // With an example among the targets, the dependencies get the features that `cargo test` gave
    // them, and are not built again.
    cargo.args(["build", "--workspace", "--bins", "--example", "mock"]);
    cargo.arg("--message-format=json-render-diagnostics");
    cargo.args((!cfg!(debug_assertions)).then_some("--release"));
    // What cargo sets for a test would make some build scripts run again.
    for (name, _) in env::vars_os() {
        let is_ours =
            |name: &str| name.starts_with("CARGO_PKG_") || name.starts_with("CARGO_MANIFEST_");
        if name.to_str().is_some_and(is_ours) {
            cargo.env_remove(name);
        }
    }
    let output = cargo.output().expect("cargo starts");
    assert!(
        output.status.success(),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );

    let test = env::current_exe().unwrap();
    let folder = test.ancestors().nth(2).unwrap().join("system-tests");
    fs::create_dir_all(&folder).unwrap();
    let scratch = tempfile::tempdir_in(&folder).unwrap();
    for line in String::from_utf8_lossy(&output.stdout).lines() {
        let message: serde_json::Value = serde_json::from_str(line).unwrap_or_default();
        if let Some(built) = message["executable"].as_str().map(Path::new) {
            let (name, link) = (built.file_name().unwrap(), scratch.path().join("link"));
            let _ = fs::remove_file(&link);
            fs::hard_link(built, &link)
                .or_else(|_| fs::copy(built, &link).map(drop))
                .unwrap();
            fs::rename(&link, folder.join(name)).unwrap();
        }
    }
    folder
}

/// The path of `glissade`, `fluid-participant`, `solid-participant` or `mock`.
pub fn executable(name: &str) -> PathBuf {
    FOLDER.join(name)
}

/// Lets Open MPI and MPICH run in a container: as root, on too few cores, and without a network.
pub const MPI_SETTINGS: [(&str, &str); 8] = [
    ("UCX_TLS", "self,sysv"),
    ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
    ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ("OMPI_MCA_pml", "ob1"),
    ("OMPI_MCA_btl", "self,vader"),
    ("OMPI_MCA_btl_vader_single_copy_mechanism", "none"),
];

/// A command for one of the executables, on one thread, and free of the user's own options.
pub fn command(name: &str) -> Command {
    let mut command = Command::new(executable(name));
    for (name, _) in env::vars_os() {
        if name.to_string_lossy().starts_with("GLISSADE_") {
            command.env_remove(name);
        }
    }
    command.env("GLISSADE_THREADS", "1").envs(MPI_SETTINGS);
    // A tutorial's own partners are compiled against the same libprecice.
    command.env("PKG_CONFIG_PATH", &LIBRARIES.pkg_config_path);
    command
}
