//! Finds the space that the fluid can reach, and the side of each patch that faces it.

use glissade_geometry::{Aabb, Vector};

use super::lattice::Lattice;
use super::{Filling, SetupError};
use crate::physics::aperture::Aperture;
use crate::physics::boundaries::Wall;
use crate::physics::model::{Model, Side};

/// Rows across a patch from which its sides are flooded.
const SEEDS_ACROSS: usize = 8;

/// The state of a point of the lattice. Only the pages of memory that the flood touches are ever mapped.
const FREE: u8 = 0;
const TAKEN: u8 = 1;
const OUTSIDE: u8 = 2;

/// Points of the lattice.
pub(super) struct Space {
    state: Vec<u8>,
    /// In ascending order.
    points: Vec<u32>,
}

impl Space {
    /// Floods from the seeds up to the walls, so the walls' orientation does not matter.
    pub(super) fn flood<const D: usize>(
        lattice: &Lattice<D>,
        model: &Model<D>,
        walls: &[Wall<D>],
        filling: &Filling<D>,
    ) -> Result<Self, SetupError<D>> {
        let mut space = Self::empty(lattice);
        for (index, seed) in filling.seeds.iter().enumerate() {
            let point =
                seed_point(lattice, model, walls, seed).ok_or(SetupError::DrySeed(index))?;
            space.take(lattice, point, |_| false);
        }
        if filling.seeds.is_empty() {
            space = match Self::behind_openings(lattice, model, walls, filling) {
                Some(space) => space,
                None => Self::only_region(lattice)?,
            };
        }
        space.points.sort_unstable();
        Ok(space)
    }

    fn empty<const D: usize>(lattice: &Lattice<D>) -> Self {
        Self {
            state: vec![FREE; lattice.len()],
            points: Vec::new(),
        }
    }

    pub(super) fn contains(&self, point: usize) -> bool {
        self.state[point] == TAKEN
    }

    pub(super) fn points(&self) -> impl Iterator<Item = usize> + Clone {
        self.points.iter().map(|&point| point as usize)
    }

    /// Whether the space reaches the side of a patch that its normal points to, or with `sign` −1 the other.
    pub(super) fn faces<const D: usize>(
        &self,
        lattice: &Lattice<D>,
        model: &Model<D>,
        aperture: &Aperture<D>,
        sign: f64,
    ) -> bool {
        beside(lattice, model, aperture, sign).any(|point| self.contains(point))
    }

    /// Takes the region around `start` and returns its size, unless one of its points `escapes`. It goes
    /// depth first, and so finds its way out of a large empty box soon.
    fn take<const D: usize>(
        &mut self,
        lattice: &Lattice<D>,
        start: usize,
        escapes: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let (first, mut open) = (self.points.len(), vec![start]);
        while let Some(point) = open.pop() {
            if self.state[point] == OUTSIDE || (self.state[point] == FREE && escapes(point)) {
                self.drop_from(first);
                return None;
            }
            if std::mem::replace(&mut self.state[point], TAKEN) == FREE {
                self.points.push(point as u32);
                let linked = Side::all(D)
                    .filter_map(|side| lattice.link(point, side.axis, side.upper, false));
                open.extend(
                    linked.filter(|&next| self.state[next] != TAKEN && lattice.is_in_domain(next)),
                );
            }
        }
        Some(self.points.len() - first)
    }

    fn drop_from(&mut self, first: usize) {
        self.points
            .drain(first..)
            .for_each(|point| self.state[point as usize] = OUTSIDE);
    }

    /// The closed regions that the openings lead into, if that leaves no doubt.
    fn behind_openings<const D: usize>(
        lattice: &Lattice<D>,
        model: &Model<D>,
        walls: &[Wall<D>],
        filling: &Filling<D>,
    ) -> Option<Self> {
        let apertures = || model.openings.iter().map(|it| &it.aperture);
        let is_open = |side| apertures().any(|it| it.as_side() == Some(side));
        let escapes = |point| {
            lattice.exits(point).any(|side| !is_open(side))
                && filling.phase_at(&lattice.position(point)).is_some()
        };
        let (mut space, mut regions) = (Self::empty(lattice), 0);
        let mut enter = |space: &mut Self, point| {
            let first = space.points.len();
            match space.take(lattice, point, escapes) {
                Some(size) if size > 1 << D => regions += 1,
                _ => space.drop_from(first),
            }
        };
        for aperture in apertures() {
            match aperture.as_side() {
                Some(side) => {
                    at_side(lattice, model, side).for_each(|point| enter(&mut space, point))
                }
                None => {
                    for sign in [1.0, -1.0] {
                        if !space.faces(lattice, model, aperture, -sign) {
                            beside(lattice, model, aperture, sign)
                                .for_each(|point| enter(&mut space, point));
                        }
                    }
                }
            }
        }
        // A side may also touch the inside of a body. A sheet or a solid's cavity may close off more fluid.
        let is_plain =
            regions == 1 || (regions > 1 && apertures().all(|it| it.as_side().is_none()));
        let may_hold_more = |wall: &Wall<D>| match wall.two_sided {
            true => !model.openings.iter().any(|it| it.is_housed_by(wall)),
            false => wall.is_coupled() && wall.surface.pieces().iter().any(|&piece| piece > 0),
        };
        (is_plain && !walls.iter().any(may_hold_more)).then_some(space)
    }

    fn only_region<const D: usize>(lattice: &Lattice<D>) -> Result<Self, SetupError<D>> {
        let (mut space, mut regions) = (Self::empty(lattice), Vec::new());
        for point in (0..lattice.len()).filter(|&point| lattice.is_in_domain(point)) {
            let first = space.points.len();
            if space.state[point] != FREE {
                continue;
            }
            match space.take(lattice, point, |_| false) {
                Some(size) if size > 1 << D => regions.push(first..first + size),
                // Points that lie on a wall or in a crevice are no region.
                _ => space.drop_from(first),
            }
        }
        if regions.len() == 1 {
            return Ok(space);
        }
        regions.sort_by_key(|region| std::cmp::Reverse(region.len()));
        let is_inner = |&point: &usize| {
            Side::all(D).all(|side| lattice.link(point, side.axis, side.upper, false).is_some())
        };
        let place = |region: std::ops::Range<usize>| {
            let points = space.points[region].iter().map(|&point| point as usize);
            let point = points.clone().filter(is_inner).min().or(points.min());
            point.map(|point| lattice.position(point))
        };
        Err(SetupError::Ambiguous(
            regions.into_iter().filter_map(place).collect(),
        ))
    }
}

/// The points of the domain that are linked to the outside through a side.
fn at_side<const D: usize>(
    lattice: &Lattice<D>,
    model: &Model<D>,
    side: Side,
) -> impl Iterator<Item = usize> {
    let mut layer: Aabb<D> = model.domain.bounds;
    let middle = side.level(&layer) + 0.5 * side.inward() * model.pitch[side.axis];
    (layer.min[side.axis], layer.max[side.axis]) = (middle, middle);
    lattice
        .points_in(&layer.grown(0.25 * model.pitch.min()))
        .filter(move |&point| lattice.exits(point).any(|it| it == side))
}

/// Points of the domain right beside a patch, and well inside its border.
fn beside<const D: usize>(
    lattice: &Lattice<D>,
    model: &Model<D>,
    aperture: &Aperture<D>,
    sign: f64,
) -> impl Iterator<Item = usize> {
    let samples = aperture.samples(&model.domain.bounds, [SEEDS_ACROSS; 2]);
    let corners = samples.flat_map(move |x| {
        lattice
            .corners(&(x + aperture.inward * (0.5 * sign * model.h)))
            .collect::<Vec<_>>()
    });
    corners.filter(move |&point| {
        let x = lattice.position(point);
        lattice.is_in_domain(point)
            && sign * aperture.depth(&x) > 0.01 * model.h
            && aperture.spans(&x, -0.25 * model.h)
    })
}

/// A lattice point near the seed with no wall between them.
pub(super) fn seed_point<const D: usize>(
    lattice: &Lattice<D>,
    model: &Model<D>,
    walls: &[Wall<D>],
    seed: &Vector<D>,
) -> Option<usize> {
    lattice.corners(seed).find(|&point| {
        let offset = model.domain.shortest(lattice.position(point) - seed);
        let (middle, radius) = (seed + 0.5 * offset, 0.5 * offset.norm() + 1e-3 * model.h);
        lattice.is_in_domain(point)
            && walls.iter().all(|wall| {
                wall.closest(&wall.image(&model.domain, &middle), radius)
                    .is_none()
            })
    })
}
