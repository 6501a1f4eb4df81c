//! All that the fluid and the solid share as participants: options, coupling, restarts and faults.
//!
//! A participant deals in the nodes of a [`Surface`]: their total displacement and the force on
//! each. [`Coupling`] turns these into whatever data the preCICE configuration asks for, on either
//! back end. A run without a partner uses [`Run`] alone. A participant on several ranks makes the
//! same calls on each, with the values of whole surfaces.
//!
//! ```no_run
//! # use glissade_coupling::*;
//! # fn solid(options: &Options, adapter: &Adapter, surface: Surface) -> Result<(), Error> {
//! # let (folder, step) = (std::path::Path::new("."), 0.01_f64);
//! # let (mut forces, displacement) = (vec![0.0], vec![0.0]);
//! let mut coupling = Coupling::new(options, folder, adapter, vec![surface])?;
//! let mut state: Vec<f64> = coupling.run().resumed()?.unwrap_or_default();
//! let mut checkpoint = state.clone();
//! coupling.connect(step)?;
//! while coupling.is_ongoing() {
//!     let dt = step.min(coupling.window_left());
//!     coupling.read_forces(0, dt, &mut forces)?;
//!     // Solve, then:
//!     coupling.write_displacement(0, &displacement);
//!     match coupling.advance(dt)? {
//!         Step::Inside => {}
//!         Step::Repeat => state.clone_from(&checkpoint),
//!         Step::Accepted => {
//!             checkpoint.clone_from(&state);
//!             coupling.accept(|| Ok(&state))?;
//!         }
//!     }
//! }
//! let summary = coupling.finish();
//! # Ok(()) }
//! ```

pub mod agreement;
mod backend;
mod check;
mod clock;
mod connection;
mod coupling;
mod error;
mod exit;
mod interface;
mod interrupt;
mod logs;
mod nearest;
mod options;
pub mod outline;
mod progress;
mod restart;
mod run;
pub mod supervision;
mod surface;
mod values;
mod zero_residual;

pub use agreement::Description;
pub use check::{CheckReport, InterfacePoints};
pub use connection::Step;
pub use coupling::Coupling;
pub use coupling_config::{Adapter, Boundary, Role, Settings};
pub use error::Error;
pub use exit::exit_status;
pub use options::{Backend, Options, RunOptions, positive};
pub use restart::{FolderLock, Parts, recall_options};
pub use run::{Run, Summary};
pub use surface::Surface;
pub use values::require_constants;
