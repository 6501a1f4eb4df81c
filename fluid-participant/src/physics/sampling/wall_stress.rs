//! The pressure and the shear stress on a sliding wall: the loads of the particles around a point,
//! over the area that they stand for.

use glissade_geometry::{Surface, Vector};
use rayon::prelude::*;

use super::View;
use crate::physics::boundaries::sliding::acting;
use crate::physics::particles::{CLUSTER, Real};
use crate::physics::terms::transposed_traction;

/// The loads within this distance along the wall count, in h. Their particles are within the support.
const RADIUS: f64 = 2.2;

/// Where the loads' areas, weighted, are below this, the wall is dry. Around a wet point they add up
/// to more than 2.
const LEAST_AREA: f64 = 0.1;

/// On a sheet, the pressure is the difference of the two sides', and the shear stress their sum.
#[derive(Clone, Copy)]
pub(crate) struct WallStress<const D: usize> {
    pub pressure: f64,
    pub shear: Vector<D>,
}

/// For the front and the back: the area, the pressure's force, the viscosity, and three components of friction.
type Sums = [[f64; 6]; 2];

impl<R: Real, const D: usize> View<'_, R, D> {
    /// At each node of the mesh that draws a wall once it is `moved`. It is zero where the wall is dry.
    pub(crate) fn wall_stresses(
        &self,
        index: usize,
        mesh: &Surface<D>,
        moved: &Vector<D>,
    ) -> Vec<WallStress<D>> {
        let (wall, nodes) = (&self.walls[index], mesh.nodes());
        let mut normals = vec![Vector::zeros(); nodes.len()];
        for (corners, facet) in mesh.facets().iter().zip(0..) {
            corners
                .iter()
                .for_each(|&node| normals[node as usize] += mesh.facet(facet).area_normal());
        }
        let mut sums: Vec<Sums> = nodes
            .par_iter()
            .zip(&normals)
            .map(|(x, normal)| self.sums_at(index, &(x + moved), normal))
            .collect();
        self.model
            .ranks
            .sum(sums.as_flattened_mut().as_flattened_mut());
        let scale = self.model.fluid.density * self.model.h;
        let stress = |((sums, x), normal): ((&Sums, &Vector<D>), &Vector<D>)| {
            let mut stress = WallStress {
                pressure: 0.0,
                shear: Vector::zeros(),
            };
            let normal = normal.try_normalize(0.0).unwrap_or_else(Vector::zeros);
            for (&[area, push, viscosity, ref friction @ ..], sign) in sums
                .iter()
                .zip([1.0, -1.0])
                .filter(|it| it.0[0] > LEAST_AREA)
            {
                stress.pressure += sign * (self.progress.reference_pressure + scale * push / area);
                stress.shear += Vector::from_fn(|a, _| scale * friction[a] / area);
                let of_wall =
                    transposed_traction::at(wall, &(x + moved), self.model.h, self.progress.time)
                        * (viscosity / area);
                stress.shear += of_wall - normal * of_wall.dot(&normal);
            }
            stress
        };
        sums.iter().zip(nodes).zip(&normals).map(stress).collect()
    }

    fn sums_at(&self, wall: usize, x: &Vector<D>, normal: &Vector<D>) -> Sums {
        let (model, state, mut sums) = (self.model, self.particles.state(), Sums::default());
        let is_in_domain = model
            .domain
            .bounds
            .grown(model.h)
            .distance_squared(&model.domain.wrap(*x))
            == 0.0;
        let mut visit = |slot: usize, _, _| {
            let own = acting(self.projections.of(slot / CLUSTER))
                .filter(|it| it.wall as usize == wall && usize::from(it.lane) == slot % CLUSTER);
            for projection in own {
                let (e, distance) = (
                    projection.plane.direction,
                    model.domain.shortest(projection.closest.point - x).norm(),
                );
                let is_behind = e.dot(normal) > 0.0;
                if is_behind && !self.walls[wall].two_sided {
                    continue;
                }
                let area = projection.moments.area * (1.0 + projection.area_correction.dot(&e));
                let shear = projection.friction - e * projection.friction.dot(&e);
                let phase = state.phase.or_first(slot);
                let shear_rate = || projection.shear_rate(&state.velocity.vector(slot), model.h);
                let viscosity = model.phase(phase).density
                    * model.viscosity_at(phase, shear_rate)
                    * state.thickening(model, slot);
                let push = (projection.reaction - projection.friction).dot(&e);
                let along = |a: usize| shear.get(a).copied().unwrap_or(0.0);
                let weight = (1.0 - (distance / (RADIUS * model.h)).powi(2))
                    .max(0.0)
                    .powi(2);
                for (sum, value) in sums[usize::from(is_behind)].iter_mut().zip([
                    area,
                    push,
                    viscosity * area,
                    along(0),
                    along(1),
                    along(2),
                ]) {
                    *sum += weight * value;
                }
            }
        };
        if is_in_domain {
            self.neighbours
                .for_each_around(model, &state, x, &mut visit);
        }
        sums
    }
}
