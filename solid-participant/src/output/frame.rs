//! The body as a VTK grid.

use glissade_formats::CellKind;
use glissade_formats::output::vtk::Grid;
use nalgebra::Matrix3;

use crate::body::von_mises;
use crate::material::strain::COMPONENTS;
use crate::math::{Point, Vector, widen};
use crate::model::Model;
use crate::solver::Solver;

/// The undeformed mesh with its numbers, and then the hulls of rigid bodies, whose numbers are 0. A
/// quadratic wedge is drawn through its corners.
pub(super) fn bare_grid(model: &Model) -> Grid {
    let (mesh, hulls) = (&model.mesh, model.rigid.iter().map(|body| &body.hull));
    let (mut nodes, mut elements) = (
        mesh.node_ids.clone(),
        Vec::from_iter(mesh.cells.iter().map(|it| it.id)),
    );
    let positions = mesh.positions[..nodes.len()].iter();
    let mut grid = Grid::new(
        positions
            .chain(hulls.clone().flat_map(|it| &it.nodes))
            .copied(),
    );
    for cells in mesh.cells.chunk_by(|a, b| a.shape == b.shape) {
        let kind = cells[0].shape.kind;
        let nodes = cells.iter().map(|cell| {
            cell.nodes[..kind.nodes()]
                .iter()
                .map(|&node| node as u32)
                .collect::<Vec<_>>()
        });
        grid = grid.cells(kind, nodes);
    }
    let kind = if mesh.dimension() == 2 {
        CellKind::Line2
    } else {
        CellKind::Tri3
    };
    for hull in hulls {
        let renumbered =
            |facet: &Vec<usize>| Vec::from_iter(facet.iter().map(|it| (nodes.len() + it) as u32));
        grid = grid.cells(kind, hull.facets.iter().map(renumbered));
        nodes.resize(nodes.len() + hull.nodes.len(), 0);
        elements.resize(elements.len() + hull.facets.len(), 0);
    }
    grid.scalars("node", nodes)
        .cell_scalars("element", elements)
}

/// A displacement or a velocity at the points of the grid.
pub(super) fn at_points<const D: usize>(model: &Model, field: &[Vector<D>]) -> Vec<Point> {
    let mut values: Vec<_> = field[..model.mesh.node_ids.len()]
        .iter()
        .map(widen)
        .collect();
    for body in &model.rigid {
        let at = |position| {
            body.weights(position)
                .into_iter()
                .map(|(node, share)| field[node] * share)
                .sum()
        };
        values.extend(
            body.hull
                .nodes
                .iter()
                .map(|position| widen::<D>(&at(position))),
        );
    }
    values
}

/// The undeformed mesh, with the solution at its nodes.
pub(super) fn grid<const D: usize>(solver: &Solver<D>, reactions: &[Vector<D>]) -> Grid {
    let model = solver.model();
    let (displacement, numbered) = (
        at_points(model, &solver.state.displacement),
        model.mesh.node_ids.len(),
    );
    let mut stresses = solver.body().nodal_stresses(model, &solver.motion());
    stresses.truncate(numbered);
    stresses.resize(displacement.len(), Default::default());
    let mut reactions: Vec<_> = reactions[..numbered].iter().map(widen).collect();
    reactions.resize(displacement.len(), [0.0; 3]);
    // The order of the components is VTK's too.
    let tensors = |level: usize| -> Vec<f32> {
        stresses
            .iter()
            .flat_map(|stress| COMPONENTS.map(|entry| stress[level][entry] as f32))
            .collect()
    };
    let largest =
        |levels: &[Matrix3<f64>; 3]| von_mises(&levels[0]).max(von_mises(&levels[2])) as f32;
    let grid = bare_grid(model)
        .vectors("displacement", displacement)
        .vectors("velocity", at_points(model, &solver.state.velocity))
        .vectors("reaction", reactions)
        .array("cauchy_stress", COMPONENTS.len(), tensors(1))
        .scalars("von_mises_stress", stresses.iter().map(largest));
    if model.directors.nodes.is_empty() {
        return grid;
    }
    grid.array("cauchy_stress_negative", COMPONENTS.len(), tensors(0))
        .array("cauchy_stress_positive", COMPONENTS.len(), tensors(2))
}
