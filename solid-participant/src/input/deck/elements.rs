//! CalculiX's element types.
//!
//! The integration rules are CalculiX's too, even where they miss part of the mass, so that a deck
//! gives the same motion in both programs. One fault is not copied: in a dynamic step, CalculiX
//! 2.20 gives CPE4, CPS4, CPE8R and CPS8R half of their mass.

use crate::element::{Formulation, Technique};
use crate::mesh::{Rule, Shape};

#[derive(Clone, Copy)]
pub(crate) struct ElementType {
    pub shape: Shape,
    pub formulation: Formulation,
}

pub(crate) const NAMES: [&str; 19] = [
    "C3D4", "C3D10", "C3D8", "C3D8I", "C3D8R", "C3D20", "C3D20R", "CPE3", "CPE4", "CPE4R", "CPE6",
    "CPE8", "CPE8R", "CPS3", "CPS4", "CPS4R", "CPS6", "CPS8", "CPS8R",
];

impl ElementType {
    pub(crate) fn named(name: &str) -> Option<Self> {
        use {Rule::*, Technique::*};
        let (family, member) = name.split_at_checked(3)?;
        let mean_strain = MeanStrain { stiffening: 1 };
        // The last two rules are those of the mass and of a layer's thickness.
        let (shape, technique, stiffness, mass, across) = match (family, member) {
            ("C3D", "4") => (Shape::TET4, Plain, One, One, One),
            ("C3D", "10") => (Shape::TET10, Plain, Two, Two, One),
            ("C3D", "8") => (Shape::HEX8, Plain, Two, Two, One),
            ("C3D", "8I") => (Shape::HEX8, Incompatible, Two, Two, One),
            ("C3D", "8R") => (Shape::HEX8, mean_strain, One, One, One),
            ("C3D", "20") => (Shape::HEX20, Plain, Three, Three, One),
            ("C3D", "20R") => (Shape::HEX20, Plain, Two, Three, One),
            ("CPE" | "CPS", "3") => (Shape::TRI3, Plain, One, One, Two),
            ("CPE" | "CPS", "6") => (Shape::TRI6, Plain, Two, Two, Three),
            ("CPE" | "CPS", "4") => (Shape::QUAD4, Plain, Two, Two, Two),
            ("CPE" | "CPS", "4R") => (Shape::QUAD4, mean_strain, One, One, One),
            ("CPE" | "CPS", "8") => (Shape::QUAD8, Plain, Three, Three, Three),
            ("CPE" | "CPS", "8R") => (Shape::QUAD8, Plain, Two, Two, Two),
            _ => return None,
        };
        let layer = (family == "CPS").then_some(across);
        Some(Self {
            shape,
            formulation: Formulation {
                technique,
                stiffness,
                mass,
                load: stiffness,
                thickness: 1.0,
                layer,
            },
        })
    }
}
