//! Coupling, the launcher, restarts and faults, through the executables.

mod adapters;
mod bodies;
mod contact;
mod examples;
mod faults;
mod fluid;
mod free_surface;
mod launcher;
mod libraries;
mod mock;
mod participants;
mod restart;
mod schemes;
mod swap;
mod tutorials;

use glissade_system_tests::samples::{TIP, deviation, flap, rows, under_way};
