//! A model with all else that a run needs: its coupling, its probes and its place on disk.

use std::collections::BTreeMap;
use std::path::PathBuf;

use glissade_coupling::{Adapter, Surface};
use glissade_formats::Source;

use crate::field::Field;
use crate::interface::Interface;
use crate::model::Model;

/// How many frames a run writes unless the input gives an interval.
const FRAMES: f64 = 100.0;
/// The length, in steps, that is assumed for spacing the frames of a run with no known end.
const OPEN_RUN_STEPS: f64 = 1e4;

pub(crate) struct Probe {
    pub name: String,
    pub weights: Vec<(usize, f64)>,
}

pub(crate) struct Case {
    pub model: Model,
    /// Where the input lies.
    pub folder: PathBuf,
    pub coupled: Option<Coupled>,
    pub probes: Vec<Probe>,
    /// The simulated time between frames.
    pub interval: f64,
    pub warnings: Vec<String>,
}

impl Case {
    pub(crate) fn new(
        model: Model,
        input: &Source,
        coupled: Option<Coupled>,
        warnings: Vec<String>,
    ) -> Self {
        let end_time = match &coupled {
            Some(coupled) => coupled
                .adapter
                .end_time()
                .unwrap_or(OPEN_RUN_STEPS * model.stages[0].increments.initial),
            None => model.end_time(),
        };
        Self {
            model,
            folder: input.resolve("."),
            coupled,
            probes: Vec::new(),
            interval: end_time / FRAMES,
            warnings,
        }
    }
}

/// By node and axis, the factor in time on the partner's force. It is 1 for those not listed.
pub(crate) type WetAmplitudes = BTreeMap<(usize, usize), Field>;

/// The coupled side of a case.
pub(crate) struct Coupled {
    pub adapter: Adapter,
    /// One for each of the adapter's boundaries.
    pub interfaces: Vec<Interface>,
    pub amplitudes: WetAmplitudes,
    /// Whether the force at a window's end stands for all of the window.
    pub force_is_mean: bool,
    /// The largest step. It is infinite for one step a window.
    pub step: f64,
}

impl Coupled {
    pub(crate) fn surfaces(&self) -> Vec<Surface> {
        self.interfaces
            .iter()
            .map(|interface| interface.surface.clone())
            .collect()
    }
}
