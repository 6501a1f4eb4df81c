//! Result files. Whenever a run ends, and however, what it has written so far opens.

mod csv;
mod file;
pub mod vtk;

pub use csv::{CsvWriter, Field};
pub(crate) use file::fill_atomic;
pub use file::{OutputError, write_atomic, write_json};

/// Whether a result at `time` was written by the time of a restart point. The slack covers a time
/// that was summed in another order.
fn is_kept(time: f64, restart: f64) -> bool {
    time <= restart + 1e-11 * restart.abs()
}
pub(crate) use vtk::cell_type;
