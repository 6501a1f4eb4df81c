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
use crate::element::{self, Element, Motion, Parts};
use crate::math::{Matrix, Vector};
use crate::model::{Model, ShellNode};
use crate::rigid;

/// Integration points times nodes below which threads cost more than they gain.
const PARALLEL_WORK: usize = 100_000;
/// Elements whose results are buffered at once.
const BATCH: usize = 512;

pub(crate) struct Body<const D: usize> {
    /// One for each cell of the mesh, and then the joints and connectors.
    pub elements: Vec<Box<dyn Element<D>>>,
    /// For the model's nodes and then the internal ones, the components that are no unknowns.
    pub locked: Vec<[bool; D]>,
    pub graph: Graph,
    /// How many history variables the elements have together.
    pub history_len: usize,
    pub has_dashpots: bool,
    /// The consistent mass, for each edge of the graph.
    mass: Vec<f64>,
    parallel: bool,
}

impl<const D: usize> Body<D> {
    pub(crate) fn new(model: &Model) -> Self {
        let (nodes, locked) = number_nodes(model);
        let (mut elements, mut history_len) = (Vec::<Box<dyn Element<D>>>::new(), 0);
        for (cell, nodes) in nodes.into_iter().enumerate() {
            let material = model.sections[cell].material.clone();
            let width = material.history_len();
            let parts = Parts {
                nodes,
                material,
                history_start: history_len,
            };
            elements.push(element::of_cell(&model.geometry(cell), parts));
            history_len += width * elements[cell].points();
        }
        elements.extend(
            model
                .directors
                .joints
                .iter()
                .map(|it| Box::new(it.clone()) as _),
        );
        elements.extend(model.connectors.iter().map(|it| Box::new(it.clone()) as _));
        let graph = connect(model, &elements, locked.len());

        let mut mass = vec![0.0; graph.edges()];
        if model.stages.iter().any(|stage| !stage.is_static()) {
            for (cell, section) in model.sections.iter().enumerate() {
                let nodes = elements[cell].nodes();
                let pairs = nodes
                    .iter()
                    .flat_map(|&a| nodes.iter().map(move |&b| (a, b)));
                for ((a, b), entry) in pairs.zip(model.geometry(cell).mass()) {
                    mass[graph.edge(a, b)] += section.material.density * entry;
                }
            }
            model
                .masses
                .iter()
                .for_each(|it| mass[graph.edge(it.node, it.node)] += it.mass);
        }
        let work: usize = elements.iter().map(|e| e.points() * e.nodes().len()).sum();
        Self {
            elements,
            locked,
            graph,
            history_len,
            has_dashpots: model.has_dashpots(),
            mass,
            parallel: work > PARALLEL_WORK,
        }
    }

    pub(crate) fn nodes(&self) -> usize {
        self.locked.len()
    }

    /// Roughly the nanoseconds that the stiffness and the forces of all elements take.
    pub(crate) fn costs(&self) -> (f64, f64) {
        let sum = |each: fn(&dyn Element<D>) -> usize| {
            self.elements.iter().map(|e| each(&**e)).sum::<usize>() as f64
        };
        let block = (D * D) as f64;
        let stiffness = block * sum(|e| (e.points() + 4) * e.pairs()) * 0.5;
        (
            stiffness,
            block * sum(|e| e.points() * (e.nodes().len() + 8)) * 0.4 + self.mass.len() as f64,
        )
    }

    /// The nodes that share an element with `node`, each with its entry in the mass matrix.
    #[inline]
    pub(crate) fn mass_row(&self, node: usize) -> impl Iterator<Item = (usize, f64)> {
        self.graph
            .neighbours(node)
            .zip(self.mass[self.graph.range(node)].iter().copied())
    }

    pub(crate) fn mass_trace(&self) -> f64 {
        let own = |node: usize| {
            self.mass_row(node)
                .filter(move |it| it.0 == node)
                .map(|it| it.1)
        };
        D as f64 * (0..self.nodes()).flat_map(own).sum::<f64>()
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
        width: impl Fn(&dyn Element<D>) -> usize + Sync,
        evaluate: impl Fn(&dyn Element<D>, &mut [T]) -> bool + Sync,
        mut gather: impl FnMut(usize, &mut [T]),
    ) -> Option<usize> {
        let stride = self.elements.iter().map(|e| width(&**e)).max().unwrap_or(1);
        let batch = if self.parallel { BATCH } else { 1 };
        buffer.resize(batch * stride, zero);
        let mut failed = None;
        for (number, elements) in self.elements.chunks(batch).enumerate() {
            let fails = |(i, items): (usize, &mut [T])| {
                let element = &*elements[i];
                (!evaluate(element, &mut items[..width(element)])).then_some(number * batch + i)
            };
            failed = failed.or(if self.parallel {
                let items = buffer.par_chunks_exact_mut(stride).take(elements.len());
                items.enumerate().filter_map(fails).min()
            } else {
                fails((0, buffer))
            });
            for (i, (element, items)) in elements
                .iter()
                .zip(buffer.chunks_exact_mut(stride))
                .enumerate()
            {
                gather(number * batch + i, &mut items[..width(&**element)]);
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
            |element| element.nodes().len(),
            |element, local| element.forces(motion, local),
            |e, local| {
                self.elements[e]
                    .nodes()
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
        let evaluate = |element: &dyn Element<D>, blocks: &mut [Matrix<D>]| {
            element.stiffness(motion, blocks);
            true
        };
        self.each_element(buffer, Matrix::zeros(), |e| e.pairs(), evaluate, gather);
    }

    /// Writes the history variables at the end of the motion's step.
    pub(crate) fn update_history(&self, motion: &Motion<D>, history: &mut [f64]) {
        history.copy_from_slice(motion.history);
        if !history.is_empty() {
            self.elements
                .iter()
                .for_each(|element| element.update_history(motion, history));
        }
    }

    pub(crate) fn strain_energy(&self, motion: &Motion<D>) -> f64 {
        self.elements
            .iter()
            .map(|element| element.energy(motion))
            .sum()
    }
}

/// Nodes are neighbours if they share an element, or if equations or rigid bodies put them into one.
fn connect<const D: usize>(model: &Model, elements: &[Box<dyn Element<D>>], nodes: usize) -> Graph {
    let mut masters = HashMap::<usize, Vec<usize>>::new();
    for equation in &model.equations {
        let nodes = equation.terms.iter().map(|((node, _), _)| *node);
        masters
            .entry(equation.dependent.0)
            .or_default()
            .extend(nodes);
    }
    let movers: Vec<_> = (0..model.rigid.len())
        .map(|it| rigid::masters(&model.rigid, it))
        .collect();
    for (body, nodes) in model.rigid.iter().zip(&movers) {
        masters.extend(body.followers().map(|it| (it.node, nodes.clone())));
    }
    let points = model.masses.iter().map(|it| std::slice::from_ref(&it.node));
    let mut cliques: Vec<&[usize]> = elements.iter().map(|e| e.nodes()).chain(points).collect();
    cliques.extend(movers.iter().map(Vec::as_slice));
    let widen = |nodes: &&[usize]| {
        let mut all: Vec<usize> = nodes
            .iter()
            .filter_map(|n| masters.get(n))
            .flatten()
            .copied()
            .collect();
        (!all.is_empty()).then(|| {
            all.extend(*nodes);
            all.sort_unstable();
            all.dedup();
            all
        })
    };
    let widened: Vec<Vec<usize>> = cliques.iter().filter_map(widen).collect();
    cliques.extend(widened.iter().map(Vec::as_slice));
    Graph::new(nodes, &cliques)
}

/// The nodes of each cell's element, with internal ones numbered after the model's, and what is locked.
fn number_nodes<const D: usize>(model: &Model) -> (Vec<Vec<usize>>, Vec<[bool; D]>) {
    let mesh = &model.mesh;
    let in_mesh: [bool; D] = std::array::from_fn(|axis| axis >= mesh.dimension());
    let lock = |active: [bool; 3]| std::array::from_fn(|axis| in_mesh[axis] || !active[axis]);
    let added = model
        .directors
        .nodes
        .iter()
        .map(|&role| [role != ShellNode::Bulge { is_locked: true }; 3]);
    let mut locked: Vec<[bool; D]> = model
        .active_components()
        .into_iter()
        .chain(added)
        .map(lock)
        .collect();
    let mut layer_nodes = HashMap::new();
    let mut all = Vec::with_capacity(mesh.cells.len());
    for (index, (cell, section)) in mesh.cells.iter().zip(&model.sections).enumerate() {
        let mut add = |lock| {
            locked.push(lock);
            locked.len() - 1
        };
        let (mut nodes, directors) = (cell.nodes.clone(), model.directors.of_cell(index));
        nodes.extend(directors.iter().filter_map(|it| it.node));
        nodes.extend(directors.iter().filter_map(|it| it.bulge));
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
