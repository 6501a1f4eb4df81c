//! One quantity of all particles, in blocks of one cluster.

use std::ops::{Deref, DerefMut};

use fearless_simd::prelude::*;
use glissade_geometry::Vector;
use rayon::iter::Either;
use rayon::prelude::*;

use super::{Lanes, Real};

/// Particles that lie close together, share a neighbour list and fill SIMD lanes together.
/// A particle's *slot* is `cluster * CLUSTER + lane`.
pub(crate) const CLUSTER: usize = 16;

/// The fewest clusters that are worth handing to another thread.
pub(crate) const TASK: usize = 24;

/// A value for each lane. Unlike `array::from_fn`, this becomes SIMD code in a debug build too.
#[inline(always)]
pub(crate) fn per_lane<T: Copy + Default>(of: impl Fn(usize) -> T) -> [T; CLUSTER] {
    let mut values = [T::default(); CLUSTER];
    for lane in 0..CLUSTER {
        values[lane] = of(lane);
    }
    values
}

/// Joins all lanes in a tree, whose branches need not wait for each other.
#[inline(always)]
fn fold_lanes(mut values: [f64; CLUSTER], join: impl Fn(f64, f64) -> f64) -> f64 {
    for level in 1..=CLUSTER.ilog2() {
        let width = CLUSTER >> level;
        for lane in 0..width {
            values[lane] = join(values[lane], values[lane + width]);
        }
    }
    values[0]
}

/// `N` components for each lane of one cluster.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub(crate) struct Block<T, const N: usize>(pub [[T; CLUSTER]; N]);

impl<T: Copy + Default, const N: usize> Default for Block<T, N> {
    #[inline(always)]
    fn default() -> Self {
        Self([[T::default(); CLUSTER]; N])
    }
}

impl<T: Copy + Default, const N: usize> Block<T, N> {
    #[inline(always)]
    pub(crate) fn components(&self, lane: usize) -> [T; N] {
        let mut values = [T::default(); N];
        for a in 0..N {
            values[a] = self.0[a][lane];
        }
        values
    }
}

impl<T: Copy> Block<T, 1> {
    /// A bit for each lane whose value passes `test`.
    #[inline(always)]
    pub(crate) fn lanes(&self, test: impl Fn(T) -> bool) -> u16 {
        (0..CLUSTER).fold(0, |bits, lane| {
            bits | u16::from(test(self.0[0][lane])) << lane
        })
    }
}

impl<const N: usize> Block<f64, N> {
    /// The mean of the lanes' positions, and the largest distance from it.
    #[inline]
    pub(crate) fn ball(&self) -> (Vector<N>, f64) {
        let (mut centre, mut squares) = (Vector::zeros(), [0.0; CLUSTER]);
        for a in 0..N {
            centre[a] = fold_lanes(self.0[a], |a, b| a + b) / CLUSTER as f64;
            for lane in 0..CLUSTER {
                squares[lane] += (self.0[a][lane] - centre[a]).powi(2);
            }
        }
        (
            centre,
            fold_lanes(squares, |a, b| if a > b { a } else { b }).sqrt(),
        )
    }
}

impl<R: Real, const N: usize> Block<R, N> {
    #[inline(always)]
    pub(crate) fn vector(&self, lane: usize) -> Vector<N> {
        let mut values = [0.0; N];
        for a in 0..N {
            values[a] = self.0[a][lane].get();
        }
        Vector::from(values)
    }

    #[inline(always)]
    pub(crate) fn set_vector(&mut self, lane: usize, value: &Vector<N>) {
        for a in 0..N {
            self.0[a][lane] = R::of(value[a]);
        }
    }

    #[inline(always)]
    pub(crate) fn add_vector(&mut self, lane: usize, value: &Vector<N>) {
        for a in 0..N {
            self.0[a][lane] += R::of(value[a]);
        }
    }

    /// One register of each component, starting at lane `first`.
    #[inline(always)]
    pub(crate) fn load<S: Simd>(&self, simd: S, first: usize) -> [Lanes<R, S>; N] {
        let mut values = [<Lanes<R, S>>::splat(simd, R::of(0.0)); N];
        for a in 0..N {
            values[a] = <Lanes<R, S>>::from_slice(simd, &self.0[a][first..][..<Lanes<R, S>>::LEN]);
        }
        values
    }

    #[inline(always)]
    pub(crate) fn store<S: Simd>(&mut self, first: usize, values: [Lanes<R, S>; N]) {
        for a in 0..N {
            values[a].store_slice(&mut self.0[a][first..][..<Lanes<R, S>>::LEN]);
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Field<T, const N: usize = 1>(Vec<Block<T, N>>);

impl<T, const N: usize> Default for Field<T, N> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T, const N: usize> Deref for Field<T, N> {
    type Target = [Block<T, N>];

    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl<T, const N: usize> DerefMut for Field<T, N> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// A field as a pair loop reads it. Its address and length then stay in registers.
#[derive(Clone, Copy)]
pub(crate) struct BySlot<'a, T, const N: usize = 1>(&'a [Block<T, N>]);

impl<T: Copy + Default, const N: usize> BySlot<'_, T, N> {
    #[inline(always)]
    pub(crate) fn components(self, slot: usize) -> [T; N] {
        self.0[slot / CLUSTER].components(slot % CLUSTER)
    }
}

impl<T: Copy + Default> BySlot<'_, T> {
    #[inline(always)]
    pub(crate) fn at(self, slot: usize) -> T {
        self.components(slot)[0]
    }
}

/// Sets the length of an array that follows the particle count. It grows by an eighth at a time,
/// so that steps do not allocate and memory is not doubled either.
pub(crate) fn fit<T>(array: &mut Vec<T>, len: usize, fill: impl FnMut() -> T) {
    if len > array.capacity() {
        array.reserve_exact(len + len / 8 + 4 - array.len());
    }
    array.resize_with(len, fill);
}

/// The blocks of an array that a flow may have no use for: `None` for each cluster if it is empty.
pub(crate) fn if_used<T: Send>(
    blocks: &mut [T],
    clusters: usize,
) -> impl IndexedParallelIterator<Item = Option<&mut T>> {
    match blocks.is_empty() {
        true => Either::Left((0..clusters).into_par_iter().map(|_| None)),
        false => Either::Right(blocks.par_iter_mut().map(Some)),
    }
}

impl<T: Copy + Default + Send + Sync, const N: usize> Field<T, N> {
    pub(crate) fn resize(&mut self, clusters: usize) {
        fit(&mut self.0, clusters, Block::default);
    }

    pub(crate) fn copy_from(&mut self, source: &Self) {
        self.resize(source.len());
        self.0.copy_from_slice(source);
    }

    #[inline(always)]
    pub(crate) fn by_slot(&self) -> BySlot<'_, T, N> {
        BySlot(&self.0)
    }

    #[inline(always)]
    pub(crate) fn components(&self, slot: usize) -> [T; N] {
        self.by_slot().components(slot)
    }

    /// Fills slot `s` from slot `order[s]` of `source`.
    pub(crate) fn gather(&mut self, source: &Self, order: &[u32]) {
        self.resize(order.len() / CLUSTER);
        let blocks = self.0.par_iter_mut().zip(order.par_chunks_exact(CLUSTER));
        blocks.with_min_len(8 * TASK).for_each(|(block, slots)| {
            for lane in 0..CLUSTER {
                let values = source.components(slots[lane] as usize);
                for a in 0..N {
                    block.0[a][lane] = values[a];
                }
            }
        });
    }
}

impl<T: Copy> Field<T> {
    #[inline(always)]
    pub(crate) fn at(&self, slot: usize) -> T {
        self.0[slot / CLUSTER].0[0][slot % CLUSTER]
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, slot: usize, value: T) {
        self.0[slot / CLUSTER].0[0][slot % CLUSTER] = value;
    }
}

impl<R: Real, const N: usize> Field<R, N> {
    #[inline(always)]
    pub(crate) fn vector(&self, slot: usize) -> Vector<N> {
        self.0[slot / CLUSTER].vector(slot % CLUSTER)
    }

    #[inline(always)]
    pub(crate) fn set_vector(&mut self, slot: usize, value: &Vector<N>) {
        self.0[slot / CLUSTER].set_vector(slot % CLUSTER, value);
    }
}

impl Field<u8> {
    /// The phase in a slot, from a field that is empty while all particles are of the first.
    #[inline(always)]
    pub(crate) fn or_first(&self, slot: usize) -> u8 {
        self.get(slot / CLUSTER)
            .map_or(0, |block| block.0[0][slot % CLUSTER])
    }
}
