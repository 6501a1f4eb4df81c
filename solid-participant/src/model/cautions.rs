//! Limits of the method that a model meets.

use super::{Model, Section};
use crate::element::{Technique, Theory};
use crate::mesh::Shape;

/// The ratio of bulk to shear modulus at a Poisson's ratio of 0.49, from which locking shows.
const NEARLY_INCOMPRESSIBLE: f64 = 49.0;

fn caution(shape: Shape, section: &Section, locks: impl FnOnce() -> bool) -> Option<&'static str> {
    let formulation = &section.formulation;
    let is_constrained =
        !formulation.plane_stress && formulation.layer.is_none() && shape.degree() == 1;
    let is_plain = formulation.technique == Technique::Plain || shape.is_simplex();
    match formulation.shell.map(|shell| shell.theory) {
        Some(Theory::Solid { .. }) if shape == Shape::TRI3 => Some(
            "is far too stiff in bending, as CalculiX's S3 is; use S4, S6 or S8R, or a [[shell]] on this mesh",
        ),
        Some(Theory::Solid { .. }) if formulation.has_mean_strain() => Some(
            "bends by its hourglass stiffness, as CalculiX's S4R and M3D4R do; use S4, S8R or M3D4, or a [[shell]] on this mesh",
        ),
        None if is_constrained && is_plain && locks() => Some(
            "locks, because its material is nearly incompressible; use quadratic, enhanced or C3D8R elements",
        ),
        _ => None,
    }
}

impl Model {
    /// One warning for each kind of limit, with the first element that meets it.
    pub(crate) fn cautions(&self) -> Vec<String> {
        let (mut found, mut last) = (Vec::<(&str, u64)>::new(), None);
        for (cell, section) in self.mesh.cells.iter().zip(&self.sections) {
            let kind = Some((
                cell.shape,
                section.formulation,
                std::sync::Arc::as_ptr(&section.material),
            ));
            if std::mem::replace(&mut last, kind) == kind {
                continue;
            }
            let locks = || section.material.incompressibility() > NEARLY_INCOMPRESSIBLE;
            let text = caution(cell.shape, section, locks)
                .filter(|text| found.iter().all(|it| it.0 != *text));
            found.extend(text.map(|text| (text, cell.id)));
        }
        found
            .iter()
            .map(|(text, id)| format!("element {id}, like all of its kind, {text}"))
            .collect()
    }
}
