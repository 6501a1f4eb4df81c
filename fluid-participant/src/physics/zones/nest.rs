//! What ties a level to its parent.

use super::exchange::{Exchange, Tally};
use super::parents::{Donor, Track, share_with_all};
use super::prolongation::Forced;
use super::region::{EXACT_DEPTH, Region};
use super::restriction::{OVERLAP, Restriction};
use crate::physics::boundaries::Wall;
use crate::physics::boundaries::sliding::Projections;
use crate::physics::model::Model;
use crate::physics::particles::{CLUSTER, Derived, ForceParts, Kind, Particles, Real};
use crate::physics::progress::Progress;

/// The depths between which a parent is a donor, in the child's h. They leave room for the 2 h by which
/// it may move before they are chosen again.
const DONORS: std::ops::Range<f64> = 1.0 - EXACT_DEPTH..3.0;

/// A parent that is deeper than this may come under the child in that time.
const COVERED: f64 = OVERLAP - 2.0;

/// One level at the end of a step.
#[derive(Clone, Copy)]
pub(crate) struct Fields<'a, R: Real, const D: usize> {
    pub model: &'a Model<D>,
    pub progress: &'a Progress,
    pub particles: &'a Particles<R, D>,
    pub derived: &'a Derived<R, D>,
    pub projections: &'a Projections<D>,
    pub force_parts: &'a [ForceParts<R, D>],
}

pub(crate) struct Nest<const D: usize> {
    pub region: Region<D>,
    pub tally: Tally,
    /// Whether the parent has sorted its particles since this level last did.
    pub is_outdated: bool,
    /// This level's steps in one of the parent's.
    pub substeps: u64,
    /// How far the parent's particles may approach in one of those, in this level's h.
    pub approach: f64,
    /// The end and the length of the parent's last step.
    pub(super) time: f64,
    pub(super) step: f64,
    pub(super) donors: Vec<Donor<D>>,
    pub(super) covered: Vec<Track<D>>,
    /// This rank's slots of both, in the parent.
    donor_slots: Vec<u32>,
    pub(super) covered_slots: Vec<u32>,
    /// Where this rank's own begin in `covered`.
    pub(super) first_covered: usize,
    pub(super) exchange: Exchange<D>,
    pub(super) forced: Forced<D>,
    pub(super) restriction: Restriction,
}

impl<const D: usize> Nest<D> {
    pub(crate) fn new(model: &Model<D>, region: Region<D>) -> Self {
        Self {
            region,
            tally: Tally::default(),
            is_outdated: true,
            substeps: 2,
            approach: 0.0,
            time: 0.0,
            step: 0.0,
            donors: Vec::new(),
            covered: Vec::new(),
            donor_slots: Vec::new(),
            covered_slots: Vec::new(),
            first_covered: 0,
            exchange: Exchange::new(model),
            forced: Forced::default(),
            restriction: Restriction::default(),
        }
    }

    /// After the parent's particles are sorted: moves the zones, and finds the parents in and around them.
    pub(crate) fn choose_parents<R: Real>(&mut self, walls: &[Wall<D>], parents: &Particles<R, D>) {
        self.region.follow(walls);
        self.is_outdated = true;
        self.donor_slots.clear();
        self.covered_slots.clear();
        for (cluster, position) in parents.position.iter().enumerate() {
            let depths = self.region.depths(position, DONORS);
            for lane in (0..CLUSTER).filter(|&lane| depths[lane] >= DONORS.start) {
                let (slot, kind) = (
                    (cluster * CLUSTER + lane) as u32,
                    parents.kind[cluster].0[0][lane],
                );
                if depths[lane] < DONORS.end && matches!(kind, Kind::Fluid | Kind::Buffer(_)) {
                    self.donor_slots.push(slot);
                }
                if depths[lane] > COVERED && kind == Kind::Fluid {
                    self.covered_slots.push(slot);
                }
            }
        }
    }

    /// After each of the parent's steps.
    pub(crate) fn read_parents<R: Real>(&mut self, parent: &Fields<R, D>) {
        (self.time, self.step) = (parent.progress.time, parent.progress.last_step);
        self.approach = 2.0 * parent.progress.approach / self.substeps as f64;
        self.donors.clear();
        (self.donors).extend((self.donor_slots.iter()).map(|&it| Donor::of(parent, it as usize)));
        self.covered.clear();
        (self.covered)
            .extend((self.covered_slots.iter()).map(|&it| Track::of(parent, it as usize)));
        share_with_all(parent.model.ranks, &mut self.donors);
        self.first_covered = share_with_all(parent.model.ranks, &mut self.covered);
    }
}
