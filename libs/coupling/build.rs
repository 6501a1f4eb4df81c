//! Finds the folder of libprecice, for `rpath.rs`.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "precice")]
    {
        let mut query = pkg_config::Config::new();
        query.cargo_metadata(false).print_system_libs(false);
        // Where it is absent, the `precice` crate says so.
        let found = query.probe("libprecice").ok();
        if let Some(folder) = found.as_ref().and_then(|it| it.link_paths.first()) {
            println!("cargo::metadata=libdir={}", folder.display());
            println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
        }
    }
}
