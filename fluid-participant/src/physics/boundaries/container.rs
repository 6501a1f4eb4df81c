//! Gives a closed mesh around the fluid the fluid's whole weight and inertia.
//!
//! Particles crowd into a concave kink, and stand for up to a third of a spacing too much of wall there.
//! For a closed wall the sum of the loads is known from the fluid's momentum, and what they lack of it
//! is spread evenly over its area.

use glissade_geometry::Vector;

use super::Wall;
use super::sliding::{Projection, Projections};

/// `mass` is that of a particle of phase 0, as far as its projection counts.
pub(crate) fn balance<const D: usize>(
    walls: &mut [Wall<D>],
    projections: &Projections<D>,
    mass: impl Fn(&Projection<D>) -> f64,
) {
    for (index, wall) in walls
        .iter_mut()
        .enumerate()
        .filter(|it| it.1.edges.encloses)
    {
        let own = projections.acting().filter(|it| it.wall as usize == index);
        let remainder = own.map(|it| it.remainder * mass(it)).sum::<Vector<D>>();
        let (surface, load) = (&wall.surface, &mut wall.load);
        let facets = || (0..surface.facets().len() as u32).map(|it| surface.facet(it));
        let traction = remainder / facets().map(|it| it.area_normal().norm()).sum::<f64>();
        for (facet, nodes) in facets().zip(surface.facets()) {
            let force = traction * facet.area_normal().norm();
            load.add_at(&(facet.centre() - wall.pivot), &force);
            nodes
                .iter()
                .for_each(|&node| load.nodal[node as usize] += force / D as f64);
        }
    }
}
