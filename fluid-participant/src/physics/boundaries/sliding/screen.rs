//! Keeps particles on opposite sides of a thin wall from acting on each other.

use super::NearWall;
use super::lattice::Plane;
use crate::physics::model::Model;
use crate::physics::neighbours::Lists;
use crate::physics::particles::{CLUSTER, Field};

/// Moves each neighbour that is hidden from some lanes out of its list and into `screened`.
///
/// Two particles are hidden from each other when they face a thin wall from opposite sides and each
/// lies behind the other's tangent plane. The test is symmetric, so momentum is conserved.
/// `planes` is scratch space.
pub(super) fn screen_thin_walls<const D: usize>(
    model: &Model<D>,
    position: &Field<f64, D>,
    near: &mut [Option<Box<NearWall<D>>>],
    neighbours: &mut Lists,
    planes: &mut Vec<(u32, Plane<D>)>,
) {
    planes.clear();
    for (cluster, near) in near.iter().enumerate() {
        let thin = near
            .iter()
            .flat_map(|near| &near.projections)
            .filter(|projection| projection.thin);
        planes.extend(thin.map(|c| ((cluster * CLUSTER) as u32 + u32::from(c.lane), c.plane)));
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
                for (i, ours) in own
                    .iter()
                    .filter(|(_, ours)| ours.direction.dot(&theirs.direction) < 0.0)
                {
                    let offset = position.vector(j as usize) - position.vector(*i as usize);
                    let offset = model.domain.shortest(offset) / model.h;
                    if ours.depth(&offset) > 0.0 && theirs.depth(&-offset) > 0.0 {
                        seen_by &= !(1 << (*i as usize % CLUSTER));
                    }
                }
            }
            if seen_by != u16::MAX {
                near.screened.push((j, seen_by));
            }
            seen_by == u16::MAX
        });
    }
}
