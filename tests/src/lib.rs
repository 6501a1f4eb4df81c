//! The harness of the system tests, which start the real executables on copies of cases.

mod case;
mod executables;
mod needs;
mod process;
pub mod samples;

pub use case::{Case, checkout};
pub use executables::{MPI_SETTINGS, command, executable};
pub use needs::{
    backends, excuse, has_mpi, has_precice, mpirun, on_path, skip, unpackaged_on_path, upstream,
};
pub use process::{Outcome, Running, children_of, is_alive, run, send, start, wait_until};
