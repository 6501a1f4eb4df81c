//! Keeps particles on opposite sides of a thin wall from acting on each other.

use glissade_geometry::Vector;

use super::lattice::Plane;
use super::{NearWall, Projection, gaps};
use crate::physics::boundaries::openings::HOUSING_LAYERS;
use crate::physics::model::{Model, Setting};
use crate::physics::neighbours::Lists;
use crate::physics::particles::{CLUSTER, Real, State};

/// What a projection hides from its particle.
#[derive(Clone, Copy)]
pub(super) struct Screen<const D: usize> {
    plane: Plane<D>,
    /// A seal hides only what lies beyond its throat. Fluid around a corner on the same side stays in sight.
    throat: Option<Plane<D>>,
}

impl<const D: usize> Screen<D> {
    /// `all` are the projections of its particle.
    fn new(projection: &Projection<D>, all: &[Projection<D>]) -> Self {
        Self {
            plane: projection.plane,
            throat: (!projection.is_plate).then(|| gaps::throat(all)).flatten(),
        }
    }

    fn faces(&self, other: &Self) -> bool {
        match (&self.throat, &other.throat) {
            (Some(ours), Some(theirs)) => ours.direction.dot(&theirs.direction) < 0.0,
            _ => self.plane.direction.dot(&other.plane.direction) < 0.0,
        }
    }

    fn hides(&self, offset: &Vector<D>) -> bool {
        self.plane.depth(offset) > 0.0 && self.throat.is_none_or(|it| it.depth(offset) > 0.0)
    }
}

/// Moves each neighbour that is hidden from some lanes out of its list and into `screened`.
///
/// Two particles are hidden from each other when they face a thin wall from opposite sides and each
/// lies behind the other's tangent plane. The test is symmetric, so momentum is conserved.
/// `planes` is scratch space.
pub(super) fn screen_thin_walls<R: Real, const D: usize>(
    model: &Model<D>,
    state: State<R, D>,
    near: &mut [Option<Box<NearWall<D>>>],
    neighbours: &mut Lists,
    planes: &mut Vec<(u32, Screen<D>)>,
) {
    let position = state.position;
    planes.clear();
    for (cluster, near) in near.iter().enumerate() {
        let projections = near.as_ref().map_or(&[][..], |near| &near.projections);
        for all in projections.chunk_by(|a, b| a.lane == b.lane) {
            let slot = (cluster * CLUSTER) as u32 + u32::from(all[0].lane);
            let thin = all.iter().filter(|projection| projection.thin);
            planes.extend(thin.map(|it| (slot, Screen::new(it, all))));
        }
    }
    for own in planes.chunk_by(|a, b| a.0 as usize / CLUSTER == b.0 as usize / CLUSTER) {
        let cluster = own[0].0 as usize / CLUSTER;
        let Some(near) = &mut near[cluster] else {
            continue;
        };
        neighbours.retain(cluster, |j| {
            let first = planes.partition_point(|&(slot, _)| slot < j);
            let mut seen_by = u16::MAX;
            for (_, theirs) in planes[first..].iter().take_while(|&&(slot, _)| slot == j) {
                for (i, ours) in own.iter().filter(|(_, ours)| ours.faces(theirs)) {
                    let offset = position.vector(j as usize) - position.vector(*i as usize);
                    let offset = model.domain.shortest(offset) / model.h;
                    if ours.hides(&offset) && theirs.hides(&-offset) {
                        seen_by &= !(1 << (*i as usize % CLUSTER));
                    }
                }
            }
            if !state.kind.at(j as usize).is_fluid() {
                let is_hidden = |i: u32| {
                    is_housed_from(
                        model,
                        &position.vector(j as usize),
                        &position.vector(i as usize),
                    )
                };
                own.iter()
                    .filter(|it| is_hidden(it.0))
                    .for_each(|it| seen_by &= !(1 << (it.0 as usize % CLUSTER)));
            }
            if seen_by != u16::MAX {
                near.screened.push((j, seen_by));
            }
            seen_by == u16::MAX
        });
    }
}

/// Whether `buffer` is in the housing of an opening, and cannot be seen through its aperture from `x`.
fn is_housed_from<const D: usize>(model: &Model<D>, buffer: &Vector<D>, x: &Vector<D>) -> bool {
    let mut housed = model
        .openings
        .iter()
        .filter(|it| it.setting == Setting::Housed);
    housed.any(|opening| {
        let aperture = &opening.aperture;
        let (behind, depth) = (-aperture.depth(buffer), aperture.depth(x));
        let is_inside = |x: &Vector<D>, behind: f64| {
            behind < HOUSING_LAYERS * opening.layer && aperture.spans(x, 0.0)
        };
        let is_seen = match depth > 0.0 {
            true => aperture.spans(&buffer.lerp(x, behind / (behind + depth)), 0.0),
            false => is_inside(x, -depth),
        };
        behind > 0.0 && is_inside(buffer, behind) && !is_seen
    })
}
