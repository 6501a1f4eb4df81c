//! The SPH fluid. Nothing here knows of files, of preCICE, or of how ranks reach each other.
//!
//! Each module imports only those above it in this list.
//!
//! | Module | Job |
//! |---|---|
//! | `model`, `progress` | What is simulated, and how far it has come |
//! | `particles`, `kernel` | The particles' fields, and the smoothing kernel |
//! | `neighbours` | Sorting, neighbour lists, and the one SIMD loop over pairs |
//! | `boundaries` | Walls and openings |
//! | `contact` | The forces that keep coupled walls from passing through others |
//! | `parallel` | One flow on several ranks |
//! | `terms` | One file for each term of the equations |
//! | `zones` | Local refinement: what passes between a level and the next finer |
//! | `passes`, `integrator` | The stages of a time step, which compose the terms |
//! | `setup`, `sampling` | The first particles, and measurements |
//! | `simulation` | Owns all parts, and takes a step |

pub(crate) mod aperture;
pub(crate) mod boundaries;
pub(crate) mod contact;
mod integrator;
mod kernel;
pub(crate) mod model;
mod neighbours;
mod parallel;
mod particles;
mod passes;
mod progress;
mod ramp;
pub(crate) mod rheology;
mod sampling;
pub(crate) mod scalar;
mod setup;
mod simulation;
pub(crate) mod terms;
#[cfg(test)]
mod tests;
pub(crate) mod windkessel;
pub(crate) mod zone;
mod zones;

pub(crate) use integrator::Diverged;
pub(crate) use particles::{Packed, Real};
pub(crate) use progress::Progress;
pub(crate) use sampling::{Composite, Gauge, Readings, Sample, Survey, WallStress};
pub(crate) use setup::{Filling, Layout, SetupError};
pub(crate) use simulation::{Band, Checkpoint, Simulation, Snapshot};
