//! The body as a VTK grid.

use glissade_formats::output::vtk::Grid;

use crate::body::von_mises;

use crate::math::{Vector, widen};
use crate::solver::Solver;

/// The undeformed mesh, with the solution at its nodes.
pub(super) fn grid<const D: usize>(solver: &Solver<D>, reactions: &[Vector<D>]) -> Grid {
    let mesh = &solver.model().mesh;
    let mut grid = Grid::new(mesh.positions.iter().copied());
    for cells in mesh.cells.chunk_by(|a, b| a.shape == b.shape) {
        let kind = cells[0].shape.kind;
        let nodes = cells.iter().map(|cell| {
            cell.nodes
                .iter()
                .map(|&node| node as u32)
                .collect::<Vec<_>>()
        });
        grid = grid.cells(kind, nodes);
    }
    let at_nodes = |field: &[Vector<D>]| {
        field[..mesh.positions.len()]
            .iter()
            .map(widen)
            .collect::<Vec<_>>()
    };
    let stresses = solver
        .body()
        .nodal_stresses(solver.model(), &solver.motion());
    // VTK's order for a symmetric tensor.
    let components = [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)];
    let tensors = stresses
        .iter()
        .flat_map(|stress| components.map(|entry| stress[entry] as f32));
    grid.vectors("displacement", at_nodes(&solver.state.displacement))
        .vectors("velocity", at_nodes(&solver.state.velocity))
        .vectors("reaction", at_nodes(reactions))
        .array("cauchy_stress", components.len(), tensors.collect())
        .scalars(
            "von_mises_stress",
            stresses.iter().map(|stress| von_mises(stress) as f32),
        )
        .scalars("node", mesh.node_ids.iter().copied())
        .cell_scalars("element", mesh.cells.iter().map(|cell| cell.id).collect())
}
