//! The shared libraries of the executables.

use std::process::Command;

use glissade_system_tests::{executable, has_mpi, has_precice, on_path, run};

/// The libraries that an executable itself names, and not through another library.
fn needed(name: &str) -> String {
    let listing = run(Command::new("readelf").arg("-d").arg(executable(name)));
    let lines = listing.expect(0, &["libc.so"]).text.lines();
    lines.filter(|line| line.contains("NEEDED")).collect()
}

/// One build makes all three, so cargo gives each the feature `mpi` of the crates that they share.
#[test]
fn only_the_fluid_links_mpi() {
    if has_mpi() && on_path("readelf") {
        assert!(needed("fluid-participant").contains("libmpi"));
        for name in ["solid-participant", "glissade"] {
            assert!(!needed(name).contains("libmpi"), "{}", needed(name));
        }
    }
}

#[test]
fn the_executables_find_libprecice_by_themselves() {
    if has_precice() {
        for name in ["glissade", "fluid-participant", "solid-participant"] {
            let mut participant = Command::new(executable(name));
            run(participant.arg("--version").env_clear()).expect(0, &[name]);
        }
    }
}
