//! Small models for the tests.

use std::sync::Arc;

use crate::element::Formulation;
use crate::material::Material;
use crate::math::Point;
use crate::mesh::block::Block;
use crate::mesh::{Mesh, Shape, interpolate};
use crate::model::{Field, Model, Movement, Procedure, Section, Stage, Support};
pub(crate) use crate::solver::noise;

/// A block from the origin whose corner nodes are shifted by up to `shake`. Edges stay straight.
pub(crate) fn block(shape: Shape, max: Point, cells: [usize; 3], shake: f64) -> Mesh {
    let mut mesh = Block {
        min: [0.0; 3],
        max,
        cells,
        holes: Vec::new(),
    }
    .mesh(shape);
    let mut shaken = mesh.positions.clone();
    for (node, position) in shaken.iter_mut().enumerate() {
        (0..shape.dimension()).for_each(|i| position[i] += shake * noise(3 * node + i));
    }
    for cell in &mesh.cells {
        for (&node, xi) in cell.nodes.iter().zip(shape.nodes()) {
            mesh.positions[node] = interpolate(
                &shape.linear().values(xi),
                cell.nodes.iter().map(|&n| shaken[n]),
            );
        }
    }
    mesh
}

/// A model of one nonlinear static step, without supports or loads.
pub(crate) fn model(mesh: Mesh, formulation: Formulation, material: Material) -> Model {
    let section = Section {
        formulation,
        material: Arc::new(material),
    };
    let sections = vec![section; mesh.cells.len()];
    let stage = Stage {
        nonlinear: true,
        tolerance: 1e-10,
        support_names: vec!["held".to_owned()],
        ..Stage::new(0.0, 1.0, Procedure::Static)
    };
    Model {
        stages: vec![stage],
        ..Model::new(mesh, sections)
    }
}

/// Prescribes a displacement on some nodes.
pub(crate) fn hold(model: &mut Model, nodes: &[usize], displacement: impl Fn(&Point) -> Point) {
    for &node in nodes {
        let value = displacement(&model.mesh.positions[node]);
        let support = |axis: usize| Support {
            node,
            axis,
            movement: Movement::Given(Field::Constant(value[axis])),
            name: 0,
        };
        model.stages[0]
            .supports
            .extend((0..model.mesh.dimension()).map(support));
    }
}
