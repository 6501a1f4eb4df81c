//! The body as a VTK grid.

use glissade_formats::output::vtk::Grid;
use nalgebra::Matrix3;

use crate::body::von_mises;
use crate::material::strain::COMPONENTS;
use crate::math::{Vector, widen};
use crate::mesh::Mesh;
use crate::solver::Solver;

/// The undeformed mesh with its numbers. A quadratic wedge is drawn through its corners.
pub(super) fn bare_grid(mesh: &Mesh) -> Grid {
    let mut grid = Grid::new(mesh.positions.iter().copied());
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
    grid.scalars("node", mesh.node_ids.iter().copied())
        .cell_scalars("element", mesh.cells.iter().map(|cell| cell.id).collect())
}

/// The undeformed mesh, with the solution at its nodes.
pub(super) fn grid<const D: usize>(solver: &Solver<D>, reactions: &[Vector<D>]) -> Grid {
    let model = solver.model();
    let at_nodes = |field: &[Vector<D>]| {
        field[..model.mesh.positions.len()]
            .iter()
            .map(widen)
            .collect::<Vec<_>>()
    };
    let stresses = solver.body().nodal_stresses(model, &solver.motion());
    // The order of the components is VTK's too.
    let tensors = |level: usize| -> Vec<f32> {
        stresses
            .iter()
            .flat_map(|stress| COMPONENTS.map(|entry| stress[level][entry] as f32))
            .collect()
    };
    let largest =
        |levels: &[Matrix3<f64>; 3]| von_mises(&levels[0]).max(von_mises(&levels[2])) as f32;
    let grid = bare_grid(&model.mesh)
        .vectors("displacement", at_nodes(&solver.state.displacement))
        .vectors("velocity", at_nodes(&solver.state.velocity))
        .vectors("reaction", at_nodes(reactions))
        .array("cauchy_stress", COMPONENTS.len(), tensors(1))
        .scalars("von_mises_stress", stresses.iter().map(largest));
    if model.directors.nodes.is_empty() {
        return grid;
    }
    grid.array("cauchy_stress_negative", COMPONENTS.len(), tensors(0))
        .array("cauchy_stress_positive", COMPONENTS.len(), tensors(2))
}
