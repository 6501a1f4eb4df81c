//! What is to be solved, as the readers of settings and decks hand it over.

mod checks;

mod stage;

pub(crate) use self::checks::Flaw;
pub(crate) use self::stage::{Dynamics, Increments, Load, Movement, Scheme, Stage, Support};
use crate::element::{Formulation, Geometry};
pub(crate) use crate::field::Field;
use crate::material::Material;
use crate::mesh::Mesh;

/// What one cell is made of, and how it is integrated.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Section {
    pub formulation: Formulation,
    pub material: Material,
}

#[derive(Clone)]
pub(crate) struct Model {
    pub mesh: Mesh,
    /// One for each cell.
    pub sections: Vec<Section>,
    /// At least one. Each starts where the one before ends.
    pub stages: Vec<Stage>,
    pub initial_velocity: [Field; 3],
}

impl Model {
    /// The number of displacement components to solve for.
    pub(crate) fn components(&self) -> usize {
        let layered = self.sections.iter().any(|s| s.formulation.layer.is_some());
        if layered { 3 } else { self.mesh.dimension() }
    }

    pub(crate) fn geometry(&self, cell: usize) -> Geometry<'_> {
        let formulation = &self.sections[cell].formulation;
        Geometry {
            mesh: &self.mesh,
            cell: &self.mesh.cells[cell],
            formulation,
        }
    }

    pub(crate) fn end_time(&self) -> f64 {
        self.stages.last().map_or(0.0, Stage::end)
    }

    /// Drops what lies after `time`, or prolongs the last stage until then.
    pub(crate) fn end_at(&mut self, time: f64) {
        let kept = self
            .stages
            .iter()
            .filter(|stage| stage.start < time)
            .count()
            .max(1);
        self.stages.truncate(kept);
        self.stages[kept - 1].stop = Some(time);
    }
}
