//! Starts a participant on several ranks, under `mpirun`.

use std::env;
use std::ffi::OsStr;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::process::Command;

/// What Open MPI 4 and 5 are told, unless the user's environment says otherwise. The ranks have
/// threads, and share the cores with the solid: so none is bound to a core, there may be more than
/// cores, and one that waits gives way.
const SETTINGS: [(&str, &str); 5] = [
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("OMPI_MCA_mpi_yield_when_idle", "1"),
    ("PRTE_MCA_hwloc_default_binding_policy", "none"),
    ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
];

/// Open MPI passes only the variables in this list to other machines.
const FORWARDED: &str = "OMPI_MCA_mca_base_env_list";

#[derive(clap::Args, Clone, Copy)]
#[command(about = None, long_about = None)]
pub(crate) struct RankOption {
    /// MPI ranks for the fluid, which is then started under `mpirun`
    #[arg(long, value_name = "N", default_value = "1")]
    pub ranks: NonZeroUsize,
}

/// The `mpirun` beside the `mpicc` that the build was given, for no other can start its ranks. Where
/// the build was given none, or has moved to another machine, it is the one on the `PATH`.
fn starter() -> PathBuf {
    let beside = option_env!("MPICC").map(Path::new).and_then(|mpicc| {
        let suffix = mpicc.file_name()?.to_str()?.strip_prefix("mpicc")?;
        Some(mpicc.with_file_name(format!("mpirun{suffix}")))
    });
    let found = beside.filter(|path| path.is_absolute() && path.is_file());
    found.unwrap_or("mpirun".into())
}

/// `command` on this many ranks. Its input and output are not carried over.
pub(crate) fn spread(command: Command, ranks: usize) -> Command {
    if ranks == 1 {
        return command;
    }
    let mut mpirun = Command::new(starter());
    mpirun.args(["-n", &ranks.to_string()]);
    mpirun.arg(command.get_program()).args(command.get_args());
    if let Some(folder) = command.get_current_dir() {
        mpirun.current_dir(folder);
    }
    let mut forwarded = Vec::from_iter(env::var_os(FORWARDED));
    for (name, value) in command.get_envs() {
        match value {
            Some(value) => mpirun.env(name, value),
            None => mpirun.env_remove(name),
        };
        forwarded.extend(value.map(|_| name.to_owned()));
    }
    forwarded.extend(env::var_os("LD_LIBRARY_PATH").map(|_| "LD_LIBRARY_PATH".into()));
    mpirun.env(FORWARDED, forwarded.join(OsStr::new(";")));
    mpirun.envs(
        SETTINGS
            .into_iter()
            .filter(|(name, _)| env::var_os(name).is_none()),
    );
    mpirun
}
