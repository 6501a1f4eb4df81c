//! All elements together: their unknowns, mass, forces and stiffness.
//!
//! Elements are evaluated in parallel into buffers, and summed in their own order, so that the
//! sums do not depend on the number of threads.

mod graph;
mod stress;

use std::collections::HashMap;

use rayon::prelude::*;

pub(crate) use self::graph::Graph;
pub(crate) use self::stress::von_mises;
use crate::element::{Element, Motion};
use crate::math::{Matrix, Vector};
use crate::model::Model;

/// Integration points times nodes below which threads cost more than they gain.
const PARALLEL_WORK: usize = 100_000;
/// Elements whose results are buffered at once.
const BATCH: usize = 512;

pub(crate) struct Body<const D: usize> {
    /// One for each cell of the mesh.
    pub elements: Vec<Element<D>>,
    /// For the mesh's nodes and then the internal ones, the components that are no unknowns.
    pub locked: Vec<[bool; D]>,
    pub graph: Graph,
    /// The consistent mass, for each edge of the graph.
    mass: Vec<f64>,
    parallel: bool,
}

impl<const D: usize> Body<D> {
    pub(crate) fn new(model: &Model) -> Self {
        let (nodes, locked) = number_nodes(model);
        let graph = Graph::new(
            locked.len(),
            &nodes.iter().map(Vec::as_slice).collect::<Vec<_>>(),
        );
        let elements: Vec<Element<D>> = (nodes.into_iter().enumerate())
            .map(|(c, nodes)| Element::new(&model.geometry(c), nodes, model.sections[c].material))
            .collect();
        let mut mass = vec![0.0; graph.edges()];
        if model.stages.iter().any(|stage| stage.dynamics.is_some()) {
            for (cell, element) in elements.iter().enumerate() {
                let pairs = element
                    .nodes
                    .iter()
                    .flat_map(|&a| element.nodes.iter().map(move |&b| (a, b)));
                for ((a, b), entry) in pairs.zip(model.geometry(cell).mass()) {
                    mass[graph.edge(a, b)] += element.material.density * entry;
                }
            }
        }
        let work: usize = elements.iter().map(|e| e.points() * e.nodes.len()).sum();
        Self {
            elements,
            locked,
            graph,
            mass,
            parallel: work > PARALLEL_WORK,
        }
    }

    pub(crate) fn nodes(&self) -> usize {
        self.locked.len()
    }

    /// Roughly the nanoseconds that the stiffness and the forces of all elements take.
    pub(crate) fn costs(&self) -> (f64, f64) {
        let sum =
            |each: fn(&Element<D>) -> usize| self.elements.iter().map(each).sum::<usize>() as f64;
        let block = (D * D) as f64;
        let stiffness = block * sum(|e| (e.points() + 4) * e.pairs()) * 0.5;
        (
            stiffness,
            block * sum(|e| e.points() * (e.nodes.len() + 8)) * 0.4 + self.mass.len() as f64,
        )
    }

    /// The nodes that share an element with `node`, each with its entry in the mass matrix.
    #[inline]
    pub(crate) fn mass_row(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        self.graph
            .neighbours(node)
            .zip(self.mass[self.graph.range(node)].iter().copied())
    }

    /// `product = M field`
    pub(crate) fn apply_mass(&self, field: &[Vector<D>], product: &mut [Vector<D>]) {
        for (node, sum) in product.iter_mut().enumerate() {
            *sum = self
                .mass_row(node)
                .fold(Vector::zeros(), |sum, (other, m)| sum + field[other] * m);
        }
    }

    /// Evaluates every element into `width` items of `buffer`, and hands them to `gather` in order.
    /// Returns the first element for which `evaluate` said false.
    fn each_element<T: Copy + Send>(
        &self,
        buffer: &mut Vec<T>,
        zero: T,
        width: impl Fn(&Element<D>) -> usize + Sync,
        evaluate: impl Fn(&Element<D>, &mut [T]) -> bool + Sync,
        mut gather: impl FnMut(usize, &mut [T]),
    ) -> Option<usize> {
        let stride = self.elements.iter().map(&width).max().unwrap_or(1);
        let batch = if self.parallel { BATCH } else { 1 };
        buffer.resize(batch * stride, zero);
        let mut failed = None;
        for (number, elements) in self.elements.chunks(batch).enumerate() {
            let fails = |(i, (element, items)): (usize, (&Element<D>, &mut [T]))| {
                (!evaluate(element, &mut items[..width(element)])).then_some(number * batch + i)
            };
            failed = failed.or(if self.parallel {
                let items = buffer.par_chunks_exact_mut(stride);
                elements
                    .par_iter()
                    .zip(items)
                    .enumerate()
                    .filter_map(fails)
                    .min()
            } else {
                fails((0, (&elements[0], buffer)))
            });
            for (i, (element, items)) in elements
                .iter()
                .zip(buffer.chunks_exact_mut(stride))
                .enumerate()
            {
                gather(number * batch + i, &mut items[..width(element)]);
            }
        }
        failed
    }

    /// Writes the elastic and viscous forces. Returns the first element that is inside out.
    pub(crate) fn forces(
        &self,
        motion: &Motion<D>,
        buffer: &mut Vec<Vector<D>>,
        forces: &mut [Vector<D>],
    ) -> Option<usize> {
        forces.fill(Vector::zeros());
        self.each_element(
            buffer,
            Vector::zeros(),
            |element| element.nodes.len(),
            |element, local| element.forces(motion, local),
            |e, local| {
                self.elements[e]
                    .nodes
                    .iter()
                    .zip(local)
                    .for_each(|(&n, f)| forces[n] += *f)
            },
        )
    }

    /// Hands each element's number and stiffness to `gather`.
    pub(crate) fn stiffness(
        &self,
        motion: &Motion<D>,
        buffer: &mut Vec<Matrix<D>>,
        gather: impl FnMut(usize, &mut [Matrix<D>]),
    ) {
        let evaluate = |element: &Element<D>, blocks: &mut [Matrix<D>]| {
            element.stiffness(motion, blocks);
            true
        };
        self.each_element(buffer, Matrix::zeros(), Element::pairs, evaluate, gather);
    }

    pub(crate) fn strain_energy(&self, motion: &Motion<D>) -> f64 {
        self.elements
            .iter()
            .map(|element| element.energy(motion))
            .sum()
    }
}

/// The nodes of each element, with internal ones numbered after the mesh's, and what is locked.
fn number_nodes<const D: usize>(model: &Model) -> (Vec<Vec<usize>>, Vec<[bool; D]>) {
    let mesh = &model.mesh;
    let in_mesh: [bool; D] = std::array::from_fn(|axis| axis >= mesh.dimension());
    let mut locked = vec![[true; D]; mesh.positions.len()];
    let mut layer_nodes = HashMap::new();
    let mut all = Vec::with_capacity(mesh.cells.len());
    for (cell, section) in mesh.cells.iter().zip(&model.sections) {
        cell.nodes.iter().for_each(|&node| locked[node] = in_mesh);
        let mut add = |lock| {
            locked.push(lock);
            locked.len() - 1
        };
        let mut nodes = cell.nodes.clone();
        nodes.extend((0..section.formulation.modes(cell.shape)).map(|_| add(in_mesh)));
        if section.formulation.layer.is_some() {
            for &node in &cell.nodes {
                let key = (node, section.formulation.thickness.to_bits());
                nodes.push(
                    *layer_nodes
                        .entry(key)
                        .or_insert_with(|| add(in_mesh.map(|lock| !lock))),
                );
            }
        }
        all.push(nodes);
    }
    (all, locked)
}
