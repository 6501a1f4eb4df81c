//! CalculiX's element types.
//!
//! The integration rules are CalculiX's too, even where they miss part of the mass, so that a deck
//! gives the same motion in both programs. One fault is not copied: in a dynamic step, CalculiX
//! 2.20 gives CPE4, CPS4, CPE8R and CPS8R half of their mass.

use crate::element::{Formulation, Shell, Technique, Theory};
use crate::mesh::{Rule, Shape};

#[derive(Clone, Copy)]
pub(crate) struct ElementType {
    pub shape: Shape,
    /// Its section has yet to give it a thickness.
    pub formulation: Formulation,
}

#[rustfmt::skip]
pub(crate) const NAMES: [&str; 33] = [
    "C3D4", "C3D10", "C3D6", "C3D15", "C3D8", "C3D8I", "C3D8R", "C3D20", "C3D20R",
    "CPE3", "CPE4", "CPE4R", "CPE6", "CPE8", "CPE8R", "CPS3", "CPS4", "CPS4R", "CPS6", "CPS8", "CPS8R",
    "S3", "S4", "S4R", "S6", "S8", "S8R", "M3D3", "M3D4", "M3D4R", "M3D6", "M3D8", "M3D8R",
];

impl ElementType {
    pub(crate) fn named(name: &str) -> Option<Self> {
        use {Rule::*, Technique::*};
        let family = ["C3D", "CPE", "CPS", "M3D", "S"]
            .into_iter()
            .find(|it| name.starts_with(it))?;
        let (member, mean_strain) = (&name[family.len()..], MeanStrain { stiffening: 1 });
        // The last two rules are those of the mass, and through a layer or a shell.
        let (shape, technique, stiffness, mass, across) = match (family, member) {
            ("C3D", "4") => (Shape::TET4, Plain, One, One, One),
            ("C3D", "10") => (Shape::TET10, Plain, Two, Two, One),
            ("C3D", "6") => (Shape::WEDGE6, Plain, One, One, One),
            ("C3D", "15") => (Shape::WEDGE15, Plain, Three, Three, One),
            ("C3D", "8") => (Shape::HEX8, Plain, Two, Two, One),
            ("C3D", "8I") => (Shape::HEX8, Incompatible, Two, Two, One),
            ("C3D", "8R") => (Shape::HEX8, mean_strain, One, One, One),
            ("C3D", "20") => (Shape::HEX20, Plain, Three, Three, One),
            ("C3D", "20R") => (Shape::HEX20, Plain, Two, Three, One),
            ("C3D", _) => return None,
            // CalculiX's are singular, and its rules would leave motions across them without mass.
            ("M3D", "6") => (Shape::TRI6, Plain, Two, Four, One),
            ("M3D", "8R") => (Shape::QUAD8, Plain, Two, Three, One),
            ("S", "4") => (Shape::QUAD4, Incompatible, Two, Two, Two),
            (_, "3") => (Shape::TRI3, Plain, One, One, Two),
            (_, "6") => (Shape::TRI6, Plain, Two, Two, Three),
            (_, "4") => (Shape::QUAD4, Plain, Two, Two, Two),
            (_, "4R") => (Shape::QUAD4, mean_strain, One, One, One),
            (_, "8") => (Shape::QUAD8, Plain, Three, Three, Three),
            (_, "8R") => (Shape::QUAD8, Plain, Two, Two, Two),
            _ => return None,
        };
        let theory = match (family, member) {
            ("S", _) => Some(Theory::Solid {
                across,
                hinged: false,
            }),
            // Its hourglass stiffness is that of the solid.
            ("M3D", "4R") => Some(Theory::Solid {
                across,
                hinged: true,
            }),
            ("M3D", _) => Some(Theory::Membrane),
            _ => None,
        };
        let formulation = Formulation {
            technique,
            stiffness,
            mass,
            load: stiffness,
            face_load: if shape == Shape::WEDGE15 {
                Two
            } else {
                stiffness
            },
            thickness: 1.0,
            layer: (family == "CPS").then_some(across),
            plane_stress: false,
            shell: theory.map(|theory| Shell {
                theory,
                thickness: 0.0,
                offset: 0.0,
            }),
        };
        Some(Self { shape, formulation })
    }
}

/// The dimension of a cell, from any of the names that Abaqus, CalculiX and Gmsh give it.
pub(super) fn dimension_of(name: &str) -> usize {
    let begins = |starts: &[&str]| starts.iter().any(|start| name.starts_with(start));
    if begins(&[
        "T2D", "T3D", "B2", "B3", "R2D", "RB", "PIPE", "DC1D", "SAX", "CONN",
    ]) {
        1
    } else if begins(&["SC", "CSS"]) || (name.contains("3D") && !begins(&["M3D", "R3D", "SFM3D"])) {
        3
    } else {
        2
    }
}

/// The shape of a type that is read for its shape alone. `listed` is how many nodes its first line has.
pub(super) fn shape_of(name: &str, listed: usize) -> Option<Shape> {
    let dimension = dimension_of(name);
    let with = |count| {
        Shape::ALL
            .into_iter()
            .find(|it| (it.dimension(), it.nodes().len()) == (dimension, count))
    };
    let rest = name.replace("3D", "").replace("2D", "");
    let digits = rest
        .split(|c: char| !c.is_ascii_digit())
        .find(|it| !it.is_empty());
    digits
        .and_then(|count| with(count.parse().ok()?))
        .or_else(|| with(listed))
}

/// Puts the nodes of a cell into the order of its shape, where a deck has another.
pub(super) fn reorder(shape: Shape, nodes: &mut [usize]) {
    match shape {
        Shape::LINE3 => nodes.swap(1, 2),
        Shape::HEX27 => {
            let centres = [26, 24, 23, 25, 21, 22, 20].map(|a| nodes[a]);
            nodes[20..].copy_from_slice(&centres);
        }
        _ => {}
    }
}

/// The type of a spring, a dashpot or a point mass.
#[derive(Clone, Copy)]
pub(super) struct DiscreteType {
    /// The keyword that gives its properties.
    pub keyword: &'static str,
    pub nodes: usize,
    /// Whether it acts along the line between its nodes, and not along given axes.
    pub is_axial: bool,
}

pub(super) const DISCRETE_NAMES: [&str; 7] = [
    "SPRINGA", "SPRING1", "SPRING2", "DASHPOTA", "DASHPOT1", "DASHPOT2", "MASS",
];

impl DiscreteType {
    pub(super) fn named(name: &str) -> Option<Self> {
        let keyword = ["SPRING", "DASHPOT", "MASS"]
            .into_iter()
            .find(|it| name.starts_with(it))?;
        DISCRETE_NAMES.contains(&name).then(|| Self {
            keyword,
            nodes: if name.ends_with(['A', '2']) { 2 } else { 1 },
            is_axial: name.ends_with('A'),
        })
    }
}

pub(super) struct Discrete {
    pub kind: DiscreteType,
    pub nodes: Vec<usize>,
}
