//! Which level speaks for a place: for a wall's load, a reading, or a particle in the output.

use glissade_geometry::Vector;

use super::Region;
use crate::physics::boundaries::sliding::Projection;
use crate::physics::ramp::Ramp;

/// A wall's load goes over to a finer level by the depth of a point this far into the fluid, in that
/// level's h. A zone whose side lies on a wall then has all of that wall's load.
const OFF_WALL: f64 = 2.0;
const HAND_OVER: Ramp = Ramp {
    from: 0.0,
    to: OFF_WALL,
};

/// A reading takes the finer level from this depth on, where its particles fill most of a support.
const READ_FROM: f64 = 1.0;

/// That share at the rim. With none or all, water at rest is stirred up to twice as much.
const AT_RIM: f64 = 1.0 / 3.0;

/// By the depth in a level's own region, and in the finer one.
const FEELS_FORCED: Ramp = Ramp { from: 5.0, to: 2.0 };
const FEELS_COVERED: Ramp = Ramp {
    from: -7.0,
    to: -1.0,
};

/// One level's region, and that of the next finer. The coarsest and the finest lack one.
#[derive(Clone, Copy, Default)]
pub(crate) struct Share<'a, const D: usize> {
    pub own: Option<&'a Region<D>>,
    pub finer: Option<&'a Region<D>>,
}

impl<const D: usize> Share<'_, D> {
    /// This level's part of the load at a point of a wall, whose `normal` points into the fluid. The
    /// parts of all levels add up to 1.
    #[inline]
    pub(crate) fn of_wall(&self, point: &Vector<D>, normal: &Vector<D>) -> f64 {
        let part = |it: &Region<D>| HAND_OVER.at(it.depth(&(point + normal * (OFF_WALL * it.h))));
        self.own.map_or(1.0, part) - self.finer.map_or(0.0, part)
    }

    #[inline]
    pub(crate) fn of(&self, projection: &Projection<D>) -> f64 {
        self.of_wall(&projection.closest.point, &-projection.plane.direction)
    }

    /// This level's part of the load of all projections of a cluster, if that is the same for each.
    pub(crate) fn of_all(&self, projections: &[Projection<D>]) -> Option<f64> {
        if self.own.is_none() && self.finer.is_none() {
            return Some(1.0);
        }
        let middle = projections.get(projections.len() / 2)?.closest.point;
        let squares = projections
            .iter()
            .map(|it| (it.closest.point - middle).norm_squared());
        let spread = squares.fold(0.0, f64::max).sqrt();
        let part = |it: &Region<D>| {
            // Between the nodes of its grid, a depth may be steeper than a distance is.
            let margin = (spread / it.h + OFF_WALL) * (D as f64).sqrt();
            let depth = it.depth(&middle);
            let [least, most] = [HAND_OVER.at(depth - margin), HAND_OVER.at(depth + margin)];
            (least == most).then_some(least)
        };
        Some(self.own.map_or(Some(1.0), part)? - self.finer.map_or(Some(0.0), part)?)
    }

    /// Whether this level has the whole load at a point of a wall, whichever way that faces.
    pub(crate) fn has_all(&self, point: &Vector<D>) -> bool {
        self.own
            .is_none_or(|it| it.depth(point) > HAND_OVER.to + OFF_WALL)
            && self.finer.is_none_or(|it| it.depth(point) < -OFF_WALL)
    }

    /// The least share of the shift, and of the consistent pressure force, for a particle at `x` in a flow
    /// with an interface. The particles that another level moves do not give way to the symmetric force,
    /// which keeps the others in order.
    pub(crate) fn nearness_to_rim(&self, x: &Vector<D>) -> f64 {
        let own = self.own.map_or(0.0, |it| FEELS_FORCED.at(it.depth(x)));
        AT_RIM * own.max(self.finer.map_or(0.0, |it| FEELS_COVERED.at(it.depth(x))))
    }

    /// Whether a probe at `x` reads this level.
    pub(crate) fn is_read_at(&self, x: &Vector<D>) -> bool {
        self.is_deepest(x, READ_FROM)
    }

    /// Whether a particle of this level at `x` stands for the fluid there.
    #[inline]
    pub(crate) fn shows(&self, x: &Vector<D>) -> bool {
        self.is_deepest(x, 0.0)
    }

    #[inline]
    fn is_deepest(&self, x: &Vector<D>, least: f64) -> bool {
        let holds = |it: &Region<D>| it.depth(x) > least;
        self.own.is_none_or(holds) && !self.finer.is_some_and(holds)
    }
}
