//! Total-Lagrangian elements: energy, forces, tangent and stress from nodal displacements.
//!
//! Every unknown is a vector that is stored like a node's displacement. That includes a shell's
//! directors and an element's own modes, so the solver knows of no rotations.

mod closed_form;
mod connector;
mod continuum;
mod director;
mod formulation;
mod geometry;
mod hourglass;
mod joint;
mod projection;
mod shell;
mod tying;

use std::sync::Arc;

use nalgebra::Matrix3;

use self::closed_form::ClosedForm;
pub(crate) use self::connector::{Connector, Line, Resistance};
use self::continuum::Continuum;
pub(crate) use self::director::Director;
pub(crate) use self::formulation::{Formulation, Shell, Technique, Theory};
pub(crate) use self::geometry::Geometry;
pub(crate) use self::joint::Joint;
use self::shell::ThinElement;
use crate::material::{Instant, Material};
use crate::math::{Matrix, Vector};

/// What the body's elements are evaluated for.
#[derive(Clone, Copy)]
pub(crate) struct Motion<'a, const D: usize> {
    pub displacement: &'a [Vector<D>],
    /// The velocity times Rayleigh's stiffness coefficient, where there is such damping.
    pub rayleigh: Option<&'a [Vector<D>]>,
    /// For dashpots.
    pub velocity: Option<&'a [Vector<D>]>,
    /// How much of a dashpot's coefficient the stiffness is to include, per time.
    pub dashpot_rate: f64,
    /// Without this, displacements are taken as small.
    pub nonlinear: bool,
    /// Whether the stiffness serves the search for a static equilibrium.
    pub is_static: bool,
    pub now: Instant,
    /// The history variables of all elements, at the start of the step.
    pub history: &'a [f64],
}

impl<'a, const D: usize> Motion<'a, D> {
    /// A body that stands still.
    pub(crate) fn at(displacement: &'a [Vector<D>], nonlinear: bool) -> Self {
        Self {
            displacement,
            rayleigh: None,
            velocity: None,
            dashpot_rate: 0.0,
            nonlinear,
            is_static: false,
            now: Instant::default(),
            history: &[],
        }
    }
}

pub(crate) trait Element<const D: usize>: Send + Sync {
    /// The nodes whose unknowns it depends on, internal ones included.
    fn nodes(&self) -> &[usize];

    /// The number of integration points.
    fn points(&self) -> usize {
        1
    }

    fn energy(&self, motion: &Motion<D>) -> f64;

    /// Writes the elastic and viscous force on each node. Returns false if the motion has turned
    /// the element inside out.
    fn forces(&self, motion: &Motion<D>, forces: &mut [Vector<D>]) -> bool;

    /// Writes the derivative of the elastic force on node `a` with respect to the displacement of
    /// node `b`, for all `a >= b`, at [`pair`].
    fn stiffness(&self, motion: &Motion<D>, blocks: &mut [Matrix<D>]);

    /// The Cauchy stress at each integration point, without Rayleigh damping.
    fn stresses(&self, _motion: &Motion<D>) -> Vec<Matrix3<f64>> {
        Vec::new()
    }

    /// Takes its own part of `history`, a copy of the motion's, to the end of the step.
    fn update_history(&self, _motion: &Motion<D>, _history: &mut [f64]) {}

    /// The number of blocks in the lower triangle of the stiffness.
    fn pairs(&self) -> usize {
        pair(self.nodes().len(), 0)
    }
}

/// What an element of a cell is built from, besides its geometry.
pub(crate) struct Parts {
    pub nodes: Vec<usize>,
    pub material: Arc<Material>,
    /// Where its history variables start among those of all elements.
    pub history_start: usize,
}

impl Parts {
    /// Where the history variables of an integration point lie.
    fn history(&self, point: usize) -> std::ops::Range<usize> {
        let width = self.material.history_len();
        self.history_start + point * width..self.history_start + (point + 1) * width
    }
}

/// The element of a cell that is not inverted.
pub(crate) fn of_cell<const D: usize>(geometry: &Geometry, parts: Parts) -> Box<dyn Element<D>> {
    let formulation = geometry.formulation;
    match parts.material.closed_form() {
        _ if formulation.shell.is_some_and(|shell| !shell.is_solid()) => {
            Box::new(ThinElement::new(geometry, parts))
        }
        Some(material) if formulation.technique != Technique::Mixed => {
            Box::new(ClosedForm::new(geometry, parts.nodes, material))
        }
        _ => Box::new(Continuum::new(geometry, parts)),
    }
}

/// Where the block of nodes `a >= b` lies in a lower triangle stored row by row.
#[inline(always)]
pub(crate) const fn pair(a: usize, b: usize) -> usize {
    a * (a + 1) / 2 + b
}

fn add_lower<const D: usize>(
    blocks: &mut [Matrix<D>],
    n: usize,
    block: impl Fn(usize, usize) -> Matrix<D>,
) {
    for a in 0..n {
        for b in 0..=a {
            blocks[pair(a, b)] += block(a, b);
        }
    }
}

/// Adds Rayleigh's damping force by way of the stiffness, for an element of two nodes at most.
fn add_rayleigh<const D: usize>(
    element: &impl Element<D>,
    motion: &Motion<D>,
    forces: &mut [Vector<D>],
) {
    let Some(rate) = motion.rayleigh else { return };
    let mut blocks = [Matrix::zeros(); pair(2, 0)];
    element.stiffness(motion, &mut blocks[..element.pairs()]);
    for (a, force) in forces.iter_mut().enumerate() {
        for (b, &node) in element.nodes().iter().enumerate() {
            *force += match a >= b {
                true => blocks[pair(a, b)] * rate[node],
                false => blocks[pair(b, a)].tr_mul(&rate[node]),
            };
        }
    }
}
