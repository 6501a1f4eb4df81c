//! The walls as frames show them, with their loads and stresses.

use std::collections::HashMap;

use glissade_formats::CellKind;
use glissade_formats::output::vtk::Grid;
use glissade_geometry::{Surface, Vector};

use super::wall_means::WallMeans;
use crate::physics::boundaries::Wall;
use crate::physics::model::Model;
use crate::physics::{Composite, Real, WallStress};

/// An analytic shape is drawn with edges no longer than this, in h, so that its stresses can be seen.
const LONGEST_EDGE: f64 = 4.0;

/// Or with longer ones, where it would need more facets than this.
const MOST_FACETS: f64 = 20_000.0;

/// For each wall that is an analytic shape, a finer mesh of it where it is undisplaced.
pub(super) struct Drawing<const D: usize>(Vec<Option<Surface<D>>>);

impl<const D: usize> Drawing<D> {
    pub(super) fn new(model: &Model<D>, walls: &[Wall<D>]) -> Self {
        Self(
            walls
                .iter()
                .map(|wall| wall.shape.is_some().then(|| refined(wall, model.h)))
                .collect(),
        )
    }

    /// Each wall's mesh as it is drawn, and how far that is to be moved.
    fn meshes<'a>(
        &'a self,
        walls: &'a [Wall<D>],
    ) -> impl Iterator<Item = (&'a Surface<D>, Vector<D>)> {
        self.0.iter().zip(walls).map(|(drawn, wall)| match drawn {
            Some(drawn) => (drawn, wall.surface.nodes()[0] - wall.reference[0]),
            None => (&wall.surface, Vector::zeros()),
        })
    }

    /// At all nodes.
    pub(super) fn stresses<R: Real>(&self, flow: &Composite<R, D>) -> Vec<WallStress<D>> {
        let meshes = self.meshes(flow.walls).enumerate();
        meshes
            .flat_map(|(wall, (mesh, moved))| flow.wall_stresses(wall, mesh, &moved))
            .collect()
    }

    pub(super) fn grid<R: Real>(
        &self,
        flow: &Composite<R, D>,
        means: Option<&WallMeans<D>>,
    ) -> Option<Grid> {
        let array = |x: &Vector<D>| <[f64; D]>::from(*x);
        let (mut nodes, mut facets, mut forces) = (Vec::new(), Vec::new(), Vec::new());
        for (wall, (mesh, moved)) in self.meshes(flow.walls).enumerate() {
            facets.extend(
                mesh.facets()
                    .iter()
                    .map(|facet| facet.map(|node| node + nodes.len() as u32)),
            );
            nodes.extend(mesh.nodes().iter().map(|x| array(&(x + moved))));
            forces.extend(flow.nodal_forces(wall, mesh, &moved));
        }
        let stresses = self.stresses(flow);
        let grid = Grid::new(nodes)
            .cells(
                if D == 2 {
                    CellKind::Line2
                } else {
                    CellKind::Tri3
                },
                facets,
            )
            .vectors("force", forces.iter().map(array))
            .scalars("pressure", stresses.iter().map(|it| it.pressure))
            .vectors(
                "wall_shear_stress",
                stresses.iter().map(|it| array(&it.shear)),
            );
        (!flow.walls.is_empty()).then(|| match means {
            Some(means) => means.add_to(grid, stresses.len()),
            None => grid,
        })
    }
}

/// Halves the longest edge of each facet until all are short. Neighbours halve the same edges.
fn refined<const D: usize>(wall: &Wall<D>, h: f64) -> Surface<D> {
    let facets = || (0..wall.surface.facets().len() as u32).map(|it| wall.surface.facet(it));
    let area: f64 = facets().map(|it| it.area_normal().norm()).sum();
    // Halving leaves up to eight facets in a square of the longest edge.
    let limit = (LONGEST_EDGE * h).max((8.0 * area / MOST_FACETS).powf(1.0 / (D - 1) as f64));
    let (mut nodes, mut open) = (wall.reference.clone(), wall.surface.facets().to_vec());
    let (mut done, mut middles) = (Vec::new(), HashMap::new());
    while let Some(facet) = open.pop() {
        let ends = |a: usize| [facet[a], facet[(a + 1) % D]];
        let length = |a: usize| (nodes[ends(a)[0] as usize] - nodes[ends(a)[1] as usize]).norm();
        let longest = (0..D)
            .max_by(|&a, &b| length(a).total_cmp(&length(b)))
            .unwrap_or(0);
        if length(longest) <= limit {
            done.push(facet);
            continue;
        }
        let [a, b] = ends(longest);
        let middle = *middles.entry([a.min(b), a.max(b)]).or_insert_with(|| {
            nodes.push(0.5 * (nodes[a as usize] + nodes[b as usize]));
            nodes.len() as u32 - 1
        });
        open.extend([a, b].map(|end| facet.map(|node| if node == end { middle } else { node })));
    }
    Surface::new(nodes, done)
}
