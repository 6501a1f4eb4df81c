//! What a process can tell of how it was started.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::{env, fmt, fs};

use crate::Ranks;

/// The variables in which Open MPI, MPICH and its kin, and Slurm give the rank and the count.
const VARIABLES: [(&str, &str); 3] = [
    ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
    ("PMI_RANK", "PMI_SIZE"),
    ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
];

/// `None` unless this process is one of several.
pub(crate) fn place() -> Option<Ranks> {
    let number = |name| env::var(name).ok()?.parse().ok();
    let ranks = VARIABLES.into_iter().find_map(|(rank, count)| {
        Some(Ranks {
            rank: number(rank)?,
            count: number(count)?,
        })
    });
    ranks.filter(|ranks| ranks.count > 1)
}

/// The same for processes that may use the same cores of one machine.
pub(crate) fn cores_key() -> [f64; 1] {
    let read = |path| fs::read_to_string(path).unwrap_or_default();
    let status = read("/proc/self/status");
    let mask = status.lines().find(|line| line.starts_with("Cpus_allowed"));
    let mut hasher = DefaultHasher::new();
    (read("/proc/sys/kernel/random/boot_id"), mask).hash(&mut hasher);
    [(hasher.finish() >> 12) as f64]
}

/// Several processes were started that cannot reach each other.
#[derive(Debug)]
pub struct NoMpi {
    pub(crate) place: Ranks,
}

impl NoMpi {
    /// Whether this process is the one that should say so.
    pub fn is_root(&self) -> bool {
        self.place.is_root()
    }

    pub fn remedy(&self) -> &'static str {
        match cfg!(feature = "mpi") {
            true => {
                "start it with the `mpirun` of the MPI library that it was built with, or with `srun --mpi=pmix`"
            }
            false => {
                "install an MPI library and build with `--features mpi`, or use --threads for the cores of one machine"
            }
        }
    }
}

impl fmt::Display for NoMpi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let why = match cfg!(feature = "mpi") {
            true => "its MPI library does not join them",
            false => "it was built without MPI",
        };
        let count = self.place.count;
        write!(f, "the program was started on {count} ranks, but {why}")
    }
}

impl std::error::Error for NoMpi {}
