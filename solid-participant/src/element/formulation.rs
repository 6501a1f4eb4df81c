//! The choices that turn a cell into a finite element.

use crate::mesh::{Rule, Shape};

/// What keeps an element from locking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Technique {
    /// The displacement of the nodes and nothing else.
    Plain,
    /// One incompatible mode along each axis, corrected to pass the patch test (Taylor, Beresford
    /// and Wilson 1976), and a dilatation smoothed to a linear field.
    Enhanced,
    /// The dilatation alone is smoothed: to a constant in a simplex or a linear cell, and to a
    /// linear field in other cells. This is a mixed element with its pressure eliminated.
    Mixed,
    /// The incompatible modes of CalculiX's C3D8I. They lack that correction, and have inertia
    /// but no weight.
    Incompatible,
    /// The mean strain, with the hourglass stiffness of CalculiX's C3D8R (after Flanagan and
    /// Belytschko 1981) times `stiffening`.
    MeanStrain { stiffening: u8 },
}

/// How a thin cell deforms through its thickness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Theory {
    /// No bending, and plane stress.
    Membrane,
    /// Straight fibres of fixed length that may shear, and plane stress.
    Mindlin,
    /// One layer of solid elements, as in CalculiX, with this rule through it. A `hinged` one shares
    /// no rotation with its neighbours.
    Solid { across: Rule, hinged: bool },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Shell {
    pub theory: Theory,
    pub thickness: f64,
    /// How far the nodes lie from the middle surface along the normal, in thicknesses.
    pub offset: f64,
}

impl Shell {
    /// The rule through the thickness.
    pub(crate) fn across(&self) -> Rule {
        match self.theory {
            Theory::Membrane => Rule::One,
            Theory::Mindlin => Rule::Two,
            Theory::Solid { across, .. } => across,
        }
    }

    pub(crate) fn is_solid(&self) -> bool {
        matches!(self.theory, Theory::Solid { .. })
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Formulation {
    pub technique: Technique,
    pub stiffness: Rule,
    pub mass: Rule,
    /// For loads on the volume, and on the sides.
    pub load: Rule,
    pub face_load: Rule,
    /// The extent along z of a cell in a plane mesh; 1 in a solid one.
    pub thickness: f64,
    /// Makes a plane cell a solid layer with free faces, as CalculiX's CPS elements are. Each
    /// node gains an unknown, the displacement of the upper face along z, which the lower face
    /// mirrors. A thin layer is in plane stress.
    pub layer: Option<Rule>,
    /// In a plane mesh, whether the stress along z vanishes rather than the strain.
    pub plane_stress: bool,
    /// Of a thin cell.
    pub shell: Option<Shell>,
}

impl Formulation {
    /// Full integration of the stiffness and an exact mass.
    pub(crate) fn full(shape: Shape) -> Self {
        let (stiffness, mass) = match (shape.is_simplex(), shape.degree()) {
            _ if shape == Shape::WEDGE15 => (Rule::Three, Rule::Four),
            _ if shape == Shape::WEDGE18 => (Rule::Four, Rule::Four),
            (true, 1) => (Rule::One, Rule::Two),
            (true, _) => (Rule::Two, Rule::Four),
            (false, 1) => (Rule::Two, Rule::Two),
            (false, _) => (Rule::Three, Rule::Three),
        };
        Self {
            technique: Technique::Plain,
            stiffness,
            mass,
            load: mass,
            face_load: mass,
            thickness: 1.0,
            layer: None,
            plane_stress: false,
            shell: None,
        }
    }

    pub(crate) fn mixed(shape: Shape) -> Self {
        Self {
            technique: Technique::Mixed,
            ..Self::full(shape)
        }
    }

    /// For a membrane or a Mindlin shell.
    pub(crate) fn thin(shape: Shape, shell: Shell) -> Self {
        let full = Self::full(shape);
        let stiffness = match (shell.theory, shape) {
            (Theory::Mindlin, Shape::TRI3) => Rule::Two,
            (Theory::Mindlin, Shape::TRI6) => Rule::Three,
            _ => full.stiffness,
        };
        Self {
            stiffness,
            shell: Some(shell),
            ..full
        }
    }

    /// For linear quadrilaterals and hexahedra.
    pub(crate) fn enhanced(shape: Shape) -> Self {
        // Two points along an axis would miss the mass of the modes, which vanish there.
        let (mass, load) = (Rule::Three, Rule::Three);
        Self {
            technique: Technique::Enhanced,
            mass,
            load,
            face_load: load,
            ..Self::full(shape)
        }
    }

    /// For quadrilaterals with 8 nodes and hexahedra with 20.
    pub(crate) fn reduced(shape: Shape) -> Self {
        Self {
            stiffness: Rule::Two,
            ..Self::full(shape)
        }
    }

    pub(crate) fn has_mean_strain(&self) -> bool {
        matches!(self.technique, Technique::MeanStrain { .. })
    }

    /// As CalculiX has it while it finds the first acceleration of a step. It then uses the points
    /// of the mass throughout, which in a C3D8R counts the hourglass stiffness eight times.
    pub(crate) fn at_calculix_start(self) -> Self {
        match self.technique {
            _ if self.shell.is_some_and(|shell| !shell.is_solid()) => self,
            Technique::MeanStrain { .. } => Self {
                technique: Technique::MeanStrain { stiffening: 8 },
                ..self
            },
            _ => Self {
                stiffness: self.mass,
                load: self.mass,
                face_load: if self.mass == self.load {
                    self.face_load
                } else {
                    self.mass
                },
                ..self
            },
        }
    }

    /// How many modes an element has to itself. Each is a vector, stored like a node.
    pub(crate) fn modes(&self, shape: Shape) -> usize {
        match self.technique {
            Technique::Incompatible if self.shell.is_some() => 3,
            Technique::Enhanced | Technique::Incompatible => shape.dimension(),
            // The centre's displacement and director make a Mindlin QUAD8 a QUAD9.
            _ if shape == Shape::QUAD8
                && self.shell.is_some_and(|it| it.theory == Theory::Mindlin) =>
            {
                2
            }
            _ => 0,
        }
    }
}
