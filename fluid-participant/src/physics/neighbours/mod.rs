//! How particles find each other: the sort into clusters, the neighbour lists, and when both are
//! built again.

mod fixed_point;
mod grid;
mod lists;
mod pair_loop;
mod reach;

use fearless_simd::{Level, dispatch};
use glissade_geometry::{Aabb, Vector};
use rayon::prelude::*;

pub(crate) use fixed_point::FixedPoint;
pub(crate) use grid::Grid;
pub(crate) use lists::Lists;
pub(crate) use pair_loop::{Pair, PairForce, PairSum, Pairs, Register, TotalForce};

use super::kernel::Kernel;
use super::model::Model;
use super::particles::{CLUSTER, Field, Particles, Real, State, TASK};

/// Where a register holds no more lanes than this, each half of a cluster has its own pruned list.
const HALF: usize = CLUSTER / 2;

/// The range of the skin, in h. The buffer zones of openings are deep enough for the thickest.
const THINNEST_SKIN: f64 = 0.1;
const THICKEST_SKIN: f64 = 1.0;

/// The cost of building the lists, over the cost that one h of skin adds to a step, as profiled.
const BUILD_COST: f64 = 6.0;

/// The flow may speed up by this factor before a skin runs out sooner than planned.
const HEADROOM: f64 = 1.1;

pub(crate) struct Neighbourhood<R: Real, const D: usize> {
    pub kernel: Kernel,
    pub grid: Grid<D>,
    pub fixed_point: FixedPoint<R, D>,
    /// The positions as the pair loops see them.
    pub coordinates: Field<R::Coordinate, D>,
    pub lists: Lists,
    /// Whether anything has changed since the lists were built.
    pub is_stale: bool,
    /// How often they have been built.
    pub builds: u64,
    /// How far beyond the support the lists reach, in h.
    pub skin: f64,
    /// How much of the skin is used up.
    travel: f64,
    /// Where the sort writes.
    sorted: Particles<R, D>,
}

impl<R: Real, const D: usize> Neighbourhood<R, D> {
    pub(crate) fn new(model: &Model<D>) -> Self {
        Self {
            kernel: model.scheme.kernel(),
            grid: Grid::new(model.domain, model.h),
            fixed_point: FixedPoint::new(&model.domain, model.h),
            coordinates: Field::default(),
            lists: Lists::default(),
            is_stale: true,
            builds: 0,
            skin: THICKEST_SKIN,
            travel: 0.0,
            sorted: Particles::default(),
        }
    }

    /// How far the lists reach, in h.
    pub(crate) fn reach(&self) -> f64 {
        self.kernel.support() + self.skin
    }

    /// A thicker skin makes each step dearer and builds rarer. Takes the best whole number of builds
    /// for `steps` steps, in each of which particles approach by `approach`.
    pub(crate) fn best_skin(steps: u64, approach: f64) -> f64 {
        let (steps, approach) = (steps as f64, HEADROOM * approach.max(1e-6));
        let builds = (steps / (BUILD_COST / approach).sqrt()).round().max(1.0);
        (approach * (steps / builds).ceil()).clamp(THINNEST_SKIN, THICKEST_SKIN)
    }

    /// How many more such steps the lists will last.
    pub(crate) fn steps_left(&self, approach: f64) -> u64 {
        ((self.skin - self.travel) / approach.max(1e-6)) as u64
    }

    /// Counts one drift against the skin, and says whether the lists must be built again.
    pub(crate) fn use_skin(&mut self, approach: f64) -> bool {
        self.travel += approach;
        let is_used_up = self.travel > self.skin;
        if is_used_up {
            self.skin = self.skin.max((2.0 * approach).min(THICKEST_SKIN));
        }
        is_used_up
    }

    /// Sorts the particles into clusters. `build_lists` must follow.
    pub(crate) fn sort(&mut self, level: Level, particles: &mut Particles<R, D>) {
        self.grid.sort(particles, &mut self.sorted);
        self.coordinates.resize(particles.clusters());
        let fixed_point = self.fixed_point;
        let blocks = self.coordinates.par_iter_mut().zip(&particles.position[..]);
        blocks
            .with_min_len(8 * TASK)
            .for_each(|(coordinates, position)| {
                dispatch!(level, _simd => *coordinates = fixed_point.encode(position));
            });
    }

    pub(crate) fn build_lists(&mut self, level: Level, particles: &Particles<R, D>) {
        let reach = self.reach();
        self.lists.build(
            level,
            &self.grid,
            &self.fixed_point,
            particles,
            &self.coordinates,
            reach,
        );
        self.builds += 1;
        self.rewind();
    }

    /// When the particles are again where the lists were built. The next drift sets their coordinates.
    pub(crate) fn rewind(&mut self) {
        (self.travel, self.is_stale) = (0.0, false);
    }

    /// Cuts each cluster's list down to the present support, and gives its pairs. The pruning is
    /// done as the iterator is consumed, while the cluster is in the cache.
    pub(crate) fn par_pruned<'a>(
        &'a mut self,
        level: Level,
        is_due: impl Fn(usize) -> bool + Send + Sync + 'a,
    ) -> impl IndexedParallelIterator<Item = Option<Pairs<'a, R, D>>> {
        let (kernel, fixed_point, coordinates) =
            (self.kernel, &self.fixed_point, &self.coordinates);
        self.lists.par_lists().map(move |list| {
            is_due(list.cluster).then(|| Pairs {
                cluster: list.cluster,
                lists: list.prune(level, kernel.support(), fixed_point, coordinates),
                kernel,
                screened: &[],
                fixed_point: *fixed_point,
                coordinates,
            })
        })
    }

    /// Prunes all lists, for a stage that has no density pass.
    pub(crate) fn prune(&mut self, level: Level) {
        self.par_pruned(level, |_| true)
            .with_min_len(TASK)
            .for_each(drop);
    }

    /// The pairs of a cluster, as last pruned.
    #[inline(always)]
    pub(crate) fn pairs(&self, cluster: usize) -> Pairs<'_, R, D> {
        Pairs {
            cluster,
            lists: self.lists.acting(cluster),
            kernel: self.kernel,
            screened: &[],
            fixed_point: self.fixed_point,
            coordinates: &self.coordinates,
        }
    }

    /// Visits each fluid particle within the support of `x`, with (xⱼ − x) / h and w(q).
    pub(crate) fn for_each_around(
        &self,
        model: &Model<D>,
        state: &State<R, D>,
        x: &Vector<D>,
        mut visit: impl FnMut(usize, Vector<D>, f64),
    ) {
        let support = self.kernel.support();
        let (x, radius) = (self.grid.image(x), (support + THICKEST_SKIN) * model.h);
        self.grid
            .for_each_run(&Aabb { min: x, max: x }, radius, |run| {
                for slot in run.filter(|&slot| state.kind.at(slot).is_fluid()) {
                    let offset = model.domain.shortest(state.position.vector(slot) - x) / model.h;
                    if offset.norm_squared() < support * support {
                        visit(slot, offset, self.kernel.value(offset.norm_squared()));
                    }
                }
            });
    }

    /// A particle's position or, if that is not a number, where it was last sorted.
    pub(crate) fn whereabouts(&self, particles: &Particles<R, D>, slot: usize) -> Vector<D> {
        let x = particles.position.vector(slot);
        if x.norm().is_finite() {
            x
        } else {
            self.grid.cell_centre(slot)
        }
    }
}
