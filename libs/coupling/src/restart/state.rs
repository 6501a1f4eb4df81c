//! What a restart file keeps of the coupling. The fields' names are part of the file format.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::clock::Clock;
use crate::logs;

/// The coupling at the end of the last accepted window.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct CouplingState {
    pub clock: Clock,
    /// The sum over all windows.
    pub iterations: u64,
    pub unconverged_windows: u64,
    /// The embedded back end's last Aitken factor.
    pub relaxation: Option<f64>,
    pub interfaces: Vec<InterfaceState>,
    pub logs: logs::Lengths,
}

/// One coupled surface at the start of a window.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct InterfaceState {
    pub displacement: Vec<f64>,
    pub velocity: Vec<f64>,
    /// The last values of each written data set, by `mesh/data`.
    pub written: BTreeMap<String, Vec<f64>>,
}
