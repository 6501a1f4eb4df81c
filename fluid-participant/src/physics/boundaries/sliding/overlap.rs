//! How the lattices of one particle's projections share the solid that they have in common.
//!
//! At a concave kink a particle has several projections, and the half-spaces behind them overlap.
//! Each part of the overlap is divided among the projections that cover it, in proportion to their
//! priorities. A priority grows from zero where its projection first appears, and two are equal where
//! the walls are equally near. So every sum over the lattices is continuous in the walls' position.

use arrayvec::ArrayVec;
use glissade_geometry::Vector;

use super::lattice::{Plane, REACH};
use crate::physics::boundaries::edges::SHARP;
use crate::physics::ramp::Ramp;

/// The most projections of one particle.
pub(super) const MOST_PROJECTIONS: usize = 12;

/// How far two planes count as one, by the cosine between them: wholly within 26 degrees, as the
/// facets of a smooth wall are. Their lattices then differ by less than a wall's curvature does, and
/// both come from the table.
pub(super) const PARALLEL: Ramp = Ramp {
    from: 0.8,
    to: SHARP,
};

/// At a sharper kink, a new projection takes effect over this distance, in h. It is below the
/// clearance, so the walls of a right-angled corner always act in full.
const FADE: f64 = 0.1;

/// A projection of the same particle, as another sees it.
#[derive(Clone, Copy)]
struct Other<const D: usize> {
    plane: Plane<D>,
    priority: f64,
    presence: f64,
    /// By `PARALLEL`.
    parallel: f64,
}

/// One projection's share of its lattice.
pub(crate) struct Share<const D: usize> {
    priority: f64,
    /// From 0 where the projection appears to 1.
    presence: f64,
    others: ArrayVec<Other<D>, MOST_PROJECTIONS>,
}

/// The planes of one particle's acting projections.
pub(crate) struct Overlap<const D: usize>(ArrayVec<Other<D>, MOST_PROJECTIONS>);

impl<const D: usize> Overlap<D> {
    pub(crate) fn new(planes: impl Iterator<Item = Plane<D>>) -> Self {
        let planes: ArrayVec<_, MOST_PROJECTIONS> =
            planes.filter(|it| it.distance < REACH).collect();
        // How far the closest point of `a` lies in front of the plane `b`.
        let gap = |a: &Plane<D>, b: &Plane<D>| (-b.depth(&(a.direction * a.distance))).max(0.0);
        let rank = |(index, own): (usize, &Plane<D>)| {
            let (mut rivals, mut presence) = (1.0, 1.0);
            for (other, plane) in planes.iter().enumerate().filter(|it| it.0 != index) {
                let (ours, theirs) = (gap(own, plane), gap(plane, own));
                if ours + theirs < 1e-9 {
                    // Both have slid to one point, and the first stands for it.
                    presence *= f64::from(index < other);
                } else {
                    rivals += theirs / (ours + 1e-12);
                    let turn = 1.0 - own.direction.dot(&plane.direction);
                    presence *= (ours / (FADE * turn).max(1e-12)).min(1.0);
                }
            }
            Other {
                plane: *own,
                priority: (REACH - own.distance) / rivals,
                presence,
                parallel: 0.0,
            }
        };
        Self(planes.iter().enumerate().map(rank).collect())
    }

    pub(crate) fn share(&self, index: usize) -> Share<D> {
        let own = &self.0[index];
        let others = self
            .0
            .iter()
            .enumerate()
            .filter(|it| it.0 != index && it.1.presence > 0.0);
        let others = others.map(|(_, other)| {
            let cosine = own.plane.direction.dot(&other.plane.direction);
            Other {
                parallel: PARALLEL.at(cosine),
                ..*other
            }
        });
        Share {
            priority: own.priority,
            presence: own.presence,
            others: others.collect(),
        }
    }
}

impl<const D: usize> Share<D> {
    /// Whether all virtual particles have the same weight.
    pub(super) fn is_uniform(&self) -> bool {
        self.others.iter().all(|other| other.parallel == 1.0)
    }

    /// The share of the wall's area. Walls that meet at a sharp kink each have their own.
    pub(super) fn of_area(&self) -> f64 {
        self.weight(|other| other.parallel)
    }

    /// The weight of the virtual particle at this offset from the fluid particle.
    #[inline]
    pub(crate) fn at(&self, offset: &Vector<D>) -> f64 {
        self.weight(|other| {
            let covered = (0.5 + other.plane.depth(offset)).clamp(0.0, 1.0);
            covered + (1.0 - covered) * other.parallel
        })
    }

    /// `cover` is the part of a virtual particle's cell that another projection covers too.
    #[inline]
    fn weight(&self, cover: impl Fn(&Other<D>) -> f64) -> f64 {
        let cover = |it: &Other<D>| cover(it) * it.presence;
        self.presence
            * match &self.others[..] {
                [only] => 1.0 - cover(only) * (only.priority / (only.priority + self.priority)),
                others => self.priority * divide(others, &cover, self.priority),
            }
    }
}

/// The mean over a cell of one over the sum of the priorities there. `covers` gives the part of the cell
/// to which the priority of another projection applies.
fn divide<const D: usize>(
    others: &[Other<D>],
    covers: &impl Fn(&Other<D>) -> f64,
    priorities: f64,
) -> f64 {
    let [other, rest @ ..] = others else {
        return priorities.recip();
    };
    let (priority, cover) = (other.priority, covers(other));
    let part = |share: f64, priorities| {
        if share > 0.0 {
            share * divide(rest, covers, priorities)
        } else {
            0.0
        }
    };
    part(1.0 - cover, priorities) + part(cover, priorities + priority)
}
