//! The build script of each package whose executables couple. They remember where libprecice is, and
//! so need no `LD_LIBRARY_PATH`, with which a conda environment would break other programs.

pub(crate) fn main() {
    println!("cargo::rerun-if-env-changed=DEP_GLISSADE_COUPLING_LIBDIR");
    if let Ok(folder) = std::env::var("DEP_GLISSADE_COUPLING_LIBDIR") {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{folder}");
    }
}
