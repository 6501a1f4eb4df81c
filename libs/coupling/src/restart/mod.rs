//! Restart points: their files, which set to resume from, and when to write the next.

mod file;
mod folder;
mod parts;
mod schedule;
mod state;
mod store;

pub(crate) use file::{Header, RestartPoint};
pub use folder::FolderLock;
pub(crate) use folder::move_aside;
pub use parts::Parts;
pub(crate) use schedule::{Request, Schedule};
pub(crate) use state::{CouplingState, InterfaceState};
pub use store::recall_options;
pub(crate) use store::{RestartFolder, absolute};
