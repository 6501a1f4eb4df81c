//! Cuts the domain into one box for each rank, by recursive bisection (Berger and Bokhari 1987).

use std::ops::Range;

use glissade_geometry::{Aabb, Vector};
use glissade_ranks::Ranks;
use serde::{Deserialize, Serialize};

use crate::physics::model::Domain;

/// A cut is found in two rounds, each of which narrows it down to one of this many bins.
const BINS: usize = 64;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Partition {
    /// For each rank but the first, the axis and the coordinate of the cut just below it.
    cuts: Vec<(usize, f64)>,
    /// The fullest rank's particles over the mean, just after the cuts were made.
    pub imbalance: f64,
}

/// The first rank of the upper half.
fn middle(group: &Range<usize>) -> usize {
    group.start + group.len() / 2
}

impl Partition {
    /// Whether it divides a domain of `D` axes among these ranks.
    pub(crate) fn suits<const D: usize>(&self, ranks: Ranks) -> bool {
        self.cuts.len() + 1 == ranks.count() && self.cuts.iter().all(|cut| cut.0 < D)
    }

    /// The ranks that are left after `depth` cuts on the way to `x`.
    #[inline]
    fn descend<const D: usize>(&self, x: &Vector<D>, depth: u32) -> Range<usize> {
        let mut group = 0..self.cuts.len() + 1;
        for _ in 0..depth {
            if group.len() == 1 {
                break;
            }
            let (axis, level) = self.cuts[middle(&group) - 1];
            group = match x[axis] < level {
                true => group.start..middle(&group),
                false => middle(&group)..group.end,
            };
        }
        group
    }

    /// A point beyond a side belongs to the rank at that side.
    #[inline]
    pub(crate) fn owner<const D: usize>(&self, domain: &Domain<D>, x: &Vector<D>) -> usize {
        self.descend(&domain.wrap(*x), u32::MAX).start
    }

    /// A rank's box. It has no end where no other rank can lie beyond it.
    pub(crate) fn region<const D: usize>(&self, domain: &Domain<D>, rank: usize) -> Aabb<D> {
        let mut region = domain.bounds.grown(f64::INFINITY);
        let mut group = 0..self.cuts.len() + 1;
        while group.len() > 1 {
            let (axis, level) = self.cuts[middle(&group) - 1];
            if domain.periodic[axis] {
                region.min[axis] = region.min[axis].max(domain.bounds.min[axis]);
                region.max[axis] = region.max[axis].min(domain.bounds.max[axis]);
            }
            if rank < middle(&group) {
                (region.max[axis], group.end) = (level.min(region.max[axis]), middle(&group));
            } else {
                (region.min[axis], group.start) = (level.max(region.min[axis]), middle(&group));
            }
        }
        region
    }

    /// Gives each rank an equal share of the points that all ranks bring. Each box is cut across
    /// the longest extent of its points, and no cut lies outside the domain.
    pub(crate) fn balanced<const D: usize, I: Iterator<Item = Vector<D>>>(
        ranks: Ranks,
        count: usize,
        domain: &Domain<D>,
        points: impl Fn() -> I,
    ) -> Self {
        let (bounds, mut partition) = (domain.bounds, Self::default());
        partition.cuts.resize(count - 1, (0, bounds.min[0]));
        let inside = || points().map(|x| domain.wrap(x).sup(&bounds.min).inf(&bounds.max));
        let (mut groups, mut depth) = (Vec::from_iter(std::iter::once(0..count)), 0);
        while {
            groups.retain(|group| group.len() > 1);
            !groups.is_empty()
        } {
            let grouped = || {
                inside().filter_map(|x| {
                    let first = partition.descend(&x, depth).start;
                    let index = groups.binary_search_by_key(&first, |group| group.start);
                    Some((index.ok()?, x))
                })
            };
            let cuts = bisect(ranks, &groups, grouped);
            for (group, cut) in groups.iter().zip(cuts) {
                partition.cuts[middle(group) - 1] = cut.unwrap_or((0, bounds.min[0]));
            }
            let halves =
                |group: &Range<usize>| [group.start..middle(group), middle(group)..group.end];
            (groups, depth) = (groups.iter().flat_map(halves).collect(), depth + 1);
        }
        partition
    }
}

/// The cut of each group of ranks; `None` for one without points. `points` come with their group.
fn bisect<const D: usize, I: Iterator<Item = (usize, Vector<D>)>>(
    ranks: Ranks,
    groups: &[Range<usize>],
    points: impl Fn() -> I,
) -> Vec<Option<(usize, f64)>> {
    // For each group and axis, the largest of −x and of x.
    let mut ends = vec![[[f64::NEG_INFINITY; 2]; D]; groups.len()];
    for (group, x) in points() {
        for (end, &x) in ends[group].iter_mut().zip(&x) {
            *end = [end[0].max(-x), end[1].max(x)];
        }
    }
    ranks.max(ends.as_flattened_mut().as_flattened_mut());
    // The axis, and the start and length of the stretch that holds the cut.
    let widest = |ends: &[[f64; 2]; D]| {
        let axis = Vector::<D>::from_fn(|a, _| ends[a][0] + ends[a][1]).imax();
        (axis, -ends[axis][0], ends[axis][0] + ends[axis][1])
    };
    let mut stretches: Vec<_> = ends.iter().map(widest).collect();
    for _ in 0..2 {
        // The first and last bins take all that lies before and beyond the stretch.
        let mut counts = vec![[0.0; BINS]; groups.len()];
        for (group, x) in points() {
            let (axis, start, length) = stretches[group];
            let bin = ((x[axis] - start) / length * BINS as f64) as usize;
            counts[group][bin.min(BINS - 1)] += 1.0;
        }
        ranks.sum(counts.as_flattened_mut());
        for ((group, counts), (_, start, length)) in groups.iter().zip(counts).zip(&mut stretches) {
            let share = (group.len() / 2) as f64 / group.len() as f64;
            let mut missing = share * counts.iter().sum::<f64>();
            let bin = counts.iter().position(|count| {
                missing -= count;
                missing <= 0.0
            });
            *length /= BINS as f64;
            *start += *length * bin.unwrap_or(0) as f64;
        }
    }
    let cut = |(axis, start, length): (usize, f64, f64)| {
        (length >= 0.0).then_some((axis, start + length))
    };
    stretches.into_iter().map(cut).collect()
}

impl<const D: usize> Domain<D> {
    /// The squared distance between two boxes in the domain, across periodic sides too.
    #[inline]
    pub(super) fn gap_squared(&self, a: &Aabb<D>, b: &Aabb<D>) -> f64 {
        let along = |axis: usize| {
            let gap = |shift: f64| {
                let (above, below) = (b.min[axis] - a.max[axis], a.min[axis] - b.max[axis]);
                (above + shift).max(below - shift).max(0.0)
            };
            let period = self.bounds.max[axis] - self.bounds.min[axis];
            match self.periodic[axis] {
                true => gap(0.0).min(gap(period)).min(gap(-period)),
                false => gap(0.0),
            }
        };
        (0..D).map(|axis| along(axis).powi(2)).sum()
    }
}

#[cfg(test)]
mod tests {
    use rand_pcg::Pcg64;
    use rand_pcg::rand_core::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn crowded_points_are_shared_evenly_among_boxes_that_hold_them() {
        let mut generator = Pcg64::seed_from_u64(1);
        let mut random = || f64::from(generator.next_u32()) / f64::from(u32::MAX);
        let points: Vec<Vector<3>> = (0..20_000)
            .map(|_| [4.0 * random().powi(2), random(), 2.0 * random().sqrt()].into())
            .collect();
        let domain = Domain {
            bounds: Aabb {
                min: Vector::zeros(),
                max: [4.0, 1.0, 2.0].into(),
            },
            periodic: [true, false, false],
        };
        for count in [2, 3, 7, 20] {
            let partition =
                Partition::balanced(Ranks::ALONE, count, &domain, || points.iter().copied());
            let mut shares = vec![0.0; count];
            for x in &points {
                let owner = partition.owner(&domain, x);
                assert_eq!(partition.region(&domain, owner).distance_squared(x), 0.0);
                shares[owner] += count as f64 / points.len() as f64;
            }
            assert!(
                shares.iter().all(|it| (it - 1.0).abs() < 0.03),
                "{shares:?}"
            );
        }
    }
}
