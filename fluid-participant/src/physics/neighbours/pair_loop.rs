//! The one loop over pairs of particles, into which the terms plug.
//!
//! SIMD lanes hold the particles i of one cluster, and each neighbour j is broadcast to them.
//! Every particle sums its own pairs in the order of its list, so results do not depend on the
//! number of threads. Lengths are in units of h here.
//!
//! A term is a `PairSum`, and so is a tuple of terms. The compiler fuses a tuple into one loop that
//! keeps all its sums in registers, provided that every function on the way is `#[inline(always)]`.

use fearless_simd::prelude::*;

use super::{FixedPoint, HALF};
use crate::physics::kernel::{Kernel, SUPPORT, polynomial};
use crate::physics::particles::{Block, CLUSTER, Columns, Field, Lanes, Real, splat};

/// Those lanes of a cluster that fill one SIMD register.
#[derive(Clone, Copy)]
pub(crate) struct Register<S> {
    pub simd: S,
    pub cluster: usize,
    /// The first lane.
    pub first: usize,
}

impl<S: Simd> Register<S> {
    /// The registers that make up a cluster.
    #[inline(always)]
    pub(crate) fn all<R: Real>(simd: S, cluster: usize) -> impl Iterator<Item = Self> {
        let width = <Lanes<R, S>>::LEN;
        (0..CLUSTER / width).map(move |part| Self {
            simd,
            cluster,
            first: part * width,
        })
    }

    #[inline(always)]
    pub(crate) fn zero<R: Real>(self) -> Lanes<R, S> {
        splat::<R, S>(self.simd, 0.0)
    }

    /// The particles' own values of a field.
    #[inline(always)]
    pub(crate) fn own<R: Real, const N: usize>(self, field: &Field<R, N>) -> [Lanes<R, S>; N] {
        self.load(&field[self.cluster])
    }

    #[inline(always)]
    pub(crate) fn load<R: Real, const N: usize>(self, block: &Block<R, N>) -> [Lanes<R, S>; N] {
        block.load(self.simd, self.first)
    }

    #[inline(always)]
    pub(crate) fn load_columns<R: Real, const D: usize>(
        self,
        columns: &Columns<R, D>,
    ) -> [[Lanes<R, S>; D]; D] {
        let mut tensor = [[self.zero::<R>(); D]; D];
        for b in 0..D {
            tensor[b] = self.load(&columns[b]);
        }
        tensor
    }

    #[inline(always)]
    pub(crate) fn store_columns<R: Real, const D: usize>(
        self,
        columns: &mut Columns<R, D>,
        tensor: &[[Lanes<R, S>; D]; D],
    ) {
        for b in 0..D {
            self.store(&mut columns[b], tensor[b]);
        }
    }

    #[inline(always)]
    pub(crate) fn store<R: Real, const N: usize>(
        self,
        block: &mut Block<R, N>,
        values: [Lanes<R, S>; N],
    ) {
        block.store::<S>(self.first, values);
    }
}

/// A register of particles i, and one neighbour.
#[derive(Clone, Copy)]
pub(crate) struct Pair<R: Real, S: Simd, const D: usize> {
    /// The neighbour's slot.
    pub j: usize,
    /// (xᵢ − xⱼ) / h.
    pub r: [Lanes<R, S>; D],
    /// The kernel's weight, which is zero in lanes that j does not act on.
    pub weight: Lanes<R, S>,
}

/// The running sums of a term.
pub(crate) trait PairSum<R: Real, S: Simd, const D: usize> {
    fn add(&mut self, pair: &Pair<R, S, D>);
}

/// A term that is a force in each pair. Several share the one sum of a `TotalForce`.
pub(crate) trait PairForce<R: Real, S: Simd, const D: usize> {
    fn add_to(&self, pair: &Pair<R, S, D>, force: &mut [Lanes<R, S>; D]);
}

macro_rules! compose {
    ($($term:ident $index:tt),*) => {
        impl<R: Real, S: Simd, const D: usize, $($term: PairSum<R, S, D>),*> PairSum<R, S, D>
            for ($($term,)*)
        {
            #[inline(always)]
            fn add(&mut self, pair: &Pair<R, S, D>) {
                $(self.$index.add(pair);)*
            }
        }

        impl<R: Real, S: Simd, const D: usize, $($term: PairForce<R, S, D>),*> PairForce<R, S, D>
            for ($($term,)*)
        {
            #[inline(always)]
            fn add_to(&self, pair: &Pair<R, S, D>, force: &mut [Lanes<R, S>; D]) {
                $(self.$index.add_to(pair, force);)*
            }
        }
    };
}
compose!(A 0, B 1);
compose!(A 0, B 1, C 2);

pub(crate) struct TotalForce<R: Real, S: Simd, T, const D: usize> {
    terms: T,
    pub sum: [Lanes<R, S>; D],
}

impl<R: Real, S: Simd, T, const D: usize> TotalForce<R, S, T, D> {
    #[inline(always)]
    pub(crate) fn new(at: Register<S>, terms: T) -> Self {
        Self {
            terms,
            sum: [at.zero::<R>(); D],
        }
    }
}

impl<R: Real, S: Simd, T: PairForce<R, S, D>, const D: usize> PairSum<R, S, D>
    for TotalForce<R, S, T, D>
{
    #[inline(always)]
    fn add(&mut self, pair: &Pair<R, S, D>) {
        self.terms.add_to(pair, &mut self.sum);
    }
}

/// The neighbours of one cluster.
#[derive(Clone, Copy)]
pub(crate) struct Pairs<'a, R: Real, const D: usize> {
    pub cluster: usize,
    /// The neighbours of the registers that begin in the first half of the cluster, and in the second.
    pub lists: [&'a [u32]; 2],
    pub kernel: Kernel,
    /// Neighbours that a thin wall hides from some lanes, with a bit for each lane that sees them.
    pub screened: &'a [(u32, u16)],
    pub fixed_point: FixedPoint<R, D>,
    pub coordinates: &'a Field<R::Coordinate, D>,
}

impl<'a, R: Real, const D: usize> Pairs<'a, R, D> {
    /// The list that holds a lane's neighbours, among others. A wide register leaves the second empty.
    #[inline]
    pub(crate) fn of_lane(&self, lane: usize) -> &'a [u32] {
        match self.lists[lane / HALF] {
            [] => self.lists[0],
            list => list,
        }
    }

    /// Sums terms of the default scheme in Vⱼ ∇W. A pair's weight is Vⱼ / V₀ times the kernel's scaled derivative, so
    /// h Σ Vⱼ ∇W = −F Σ weight × r, with the F of `kernel::gradient_factor`.
    #[inline(always)]
    pub(crate) fn sum_gradients<S: Simd, T: PairSum<R, S, D>>(
        &self,
        at: Register<S>,
        volume: &Field<R>,
        terms: T,
    ) -> T {
        let volume = volume.by_slot();
        self.sum(
            at,
            #[inline(always)]
            |j, square| {
                polynomial::derivatives::<R, S>(
                    at.simd,
                    square,
                    <Lanes<R, S>>::splat(at.simd, volume.at(j)),
                )
            },
            terms,
        )
    }

    /// Sums terms with the weight w(q).
    #[inline(always)]
    pub(crate) fn sum_values<S: Simd, T: PairSum<R, S, D>>(&self, at: Register<S>, terms: T) -> T {
        let kernel = self.kernel;
        self.sum(
            at,
            #[inline(always)]
            |_, square| kernel.values::<R, S>(at.simd, square),
            terms,
        )
    }

    /// Adds each pair to `terms`, with the weight `weigh(j, q²)` at the distance q = |r|. Lanes that
    /// j does not act on get a q beyond the support.
    #[inline(always)]
    pub(crate) fn sum<S: Simd, T: PairSum<R, S, D>>(
        &self,
        at: Register<S>,
        weigh: impl Fn(usize, Lanes<R, S>) -> Lanes<R, S>,
        mut terms: T,
    ) -> T {
        let Register { simd, first, .. } = at;
        let (fixed_point, coordinates) = (self.fixed_point, self.coordinates.by_slot());
        let own = FixedPoint::<R, D>::load(simd, &self.coordinates[self.cluster], first);
        for &j in self.lists[first / HALF] {
            let j = j as usize;
            let (r, square) = fixed_point.separation(simd, &own, coordinates.components(j));
            let weight = weigh(j, square);
            terms.add(&Pair { j, r, weight });
        }
        let beyond = splat::<R, S>(simd, SUPPORT * SUPPORT);
        for &(j, seen_by) in self.screened {
            let j = j as usize;
            let (r, square) = fixed_point.separation(simd, &own, coordinates.components(j));
            let seen =
                <Lanes<R, S> as SimdBase<S>>::Mask::from_bitmask(simd, (seen_by >> first).into());
            terms.add(&Pair {
                j,
                r,
                weight: weigh(j, seen.select(square, beyond)),
            });
        }
        terms
    }
}
