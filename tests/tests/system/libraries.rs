//! The shared libraries of the executables.

use std::process::Command;

use glissade_system_tests::{Case, checkout, executable, has_mpi, has_precice, on_path, run};

use crate::flap;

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

/// Empty libraries stand in for the two, so that the test needs neither.
#[test]
fn two_mpi_libraries_are_refused_by_name() {
    if !has_precice() {
        return;
    }
    let (case, folder) = (flap(), Case::empty());
    let names = ["libmpi.so.40.99", "libmpich.so.12.99"];
    for name in names {
        let mut compiler = Command::new("cc");
        compiler.args(["-shared", "-x", "c", "/dev/null", "-o", name]);
        run(compiler.current_dir(folder.dir())).expect(0, &[]);
    }
    // `LD_PRELOAD` cannot hold a path with a space.
    let inherited = std::env::var_os("LD_LIBRARY_PATH").unwrap_or_default();
    let folders = [folder.dir().to_owned()].into_iter();
    let folders = std::env::join_paths(folders.chain(std::env::split_paths(&inherited))).unwrap();
    let with_both = |subcommand, options| {
        let mut glissade = case.glissade(subcommand, options);
        run(glissade
            .env("LD_PRELOAD", names.join(":"))
            .env("LD_LIBRARY_PATH", &folders))
    };
    for subcommand in ["check", "run"] {
        let phrases = [
            "two MPI libraries",
            "Open MPI (/",
            "MPICH or its kin (/",
            "help:",
        ];
        with_both(subcommand, "--end-time 0.01").expect(2, &phrases);
    }
    // Nothing then calls either.
    with_both("run", "--end-time 0.01 --backend embedded").expect(0, &[]);
}

/// The words are those with which the `precice` crate asks.
#[test]
fn libprecice_3_2_to_3_4_is_taken_and_no_other() {
    if !on_path("pkg-config") {
        return;
    }
    for (version, status) in [
        ("3.1.2", 1),
        ("3.2.0", 0),
        ("3.3.1", 0),
        ("3.4.1", 0),
        ("3.5.0", 1),
    ] {
        let prefix = Case::empty();
        let description = format!("Name: preCICE\nDescription: none\nVersion: {version}\n");
        prefix.write("lib/pkgconfig/libprecice.pc", description);
        let mut ask = Command::new(checkout().join("scripts/pkg-config.sh"));
        ask.args([
            "--exists",
            "libprecice",
            "libprecice >= 3.4",
            "libprecice < 3.5",
        ]);
        ask.env("CONDA_PREFIX", prefix.dir())
            .env_remove("PKG_CONFIG_PATH");
        run(&mut ask).expect(status, &[]);
    }
}
