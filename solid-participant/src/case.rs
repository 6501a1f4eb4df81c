//! A model with all else that a run needs: its coupling, its probes and its place on disk.

use std::collections::BTreeMap;
use std::path::PathBuf;

use glissade_coupling::{Adapter, Surface};
use glissade_formats::Source;

use crate::field::Field;
use crate::interface::Interface;
use crate::math::{Point, Vector, widen};
use crate::model::Model;

/// How many frames a run writes unless the input gives an interval.
const FRAMES: f64 = 100.0;
/// The length, in steps, that is assumed for spacing the frames of a run with no known end.
const OPEN_RUN_STEPS: f64 = 1e4;

pub(crate) struct Probe {
    pub name: String,
    pub weights: Vec<(usize, f64)>,
}

impl Probe {
    /// Its value of a nodal field.
    pub(crate) fn of<const D: usize>(&self, field: &[Vector<D>]) -> Point {
        widen::<D>(
            &self
                .weights
                .iter()
                .map(|&(node, weight)| field[node] * weight)
                .sum(),
        )
    }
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
        mut warnings: Vec<String>,
    ) -> Self {
        warnings.extend(model.cautions());
        warnings.extend(coupled.as_ref().and_then(|it| it.unseen_preload(&model)));
        let end_time = match &coupled {
            Some(coupled) => coupled
                .adapter
                .end_time()
                .unwrap_or(OPEN_RUN_STEPS * model.first_stage().increments.initial),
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
    /// A warning, if the partner is not told of a preloaded body's shape before the first window.
    fn unseen_preload(&self, model: &Model) -> Option<String> {
        let is_preloaded = model.stages[..model.preliminary]
            .iter()
            .any(|stage| stage.duration > 0.0);
        let mut exchanges = self.adapter.schemes().flat_map(|scheme| &scheme.exchanges);
        let is_sent = exchanges.any(|it| it.from == self.adapter.name() && it.initialize);
        (is_preloaded && !is_sent).then(|| {
            "the fluid starts around the undeformed body, which jumps to its preloaded shape in the first \
             window; add initialize=\"true\" to the <exchange> of the displacement".to_owned()
        })
    }

    pub(crate) fn surfaces(&self) -> Vec<Surface> {
        self.interfaces
            .iter()
            .map(|interface| interface.surface.clone())
            .collect()
    }
}
