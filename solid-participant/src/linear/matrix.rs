//! The lower triangle of the tangent, over the free unknowns in their order of elimination.

use std::collections::BTreeMap;

use faer::sparse::{SparseColMatRef, SymbolicSparseColMat};

use super::ordering::elimination_order;
use crate::body::{Body, Graph};
use crate::constraints::Expansion;
use crate::element::pair;
use crate::math::{Matrix, Vector};

/// The equation of a component that is not free.
const NONE: u32 = u32::MAX;

pub(crate) struct SparseMatrix<const D: usize> {
    /// For each node and axis. The equations of a node are consecutive.
    equations: Vec<[u32; D]>,
    pattern: SymbolicSparseColMat<u32>,
    values: Vec<f64>,
    /// The columns of a node all end with the same rows. For each edge of the graph, this counts
    /// those from the later node's first equation to the end of the earlier node's columns.
    tails: Vec<u32>,
    /// The edge for each pair of nodes of each element, and where each element's pairs start.
    element_edges: Vec<u32>,
    element_starts: Vec<usize>,
    /// For each node, how it follows from the unknowns, unless it simply has its own. Empty if all do.
    expansions: Vec<Option<Expansion<D>>>,
}

/// What the unknowns of a linear system are.
pub(crate) struct Unknowns<'a, const D: usize> {
    /// For each node, the components along its own axes that are none.
    pub held: &'a [[bool; D]],
    pub expansions: &'a BTreeMap<usize, Expansion<D>>,
    /// Where the elements' internal nodes start.
    pub first_internal: usize,
}

impl<const D: usize> SparseMatrix<D> {
    pub(super) fn new(body: &Body<D>, unknowns: &Unknowns<D>) -> Self {
        let (graph, held) = (&body.graph, unknowns.held);
        let free: Vec<usize> = (0..body.nodes())
            .filter(|&n| held[n].contains(&false))
            .collect();
        let order = elimination_order(graph, &free, unknowns.first_internal);
        let mut equations = vec![[NONE; D]; body.nodes()];
        let mut count = 0;
        for &node in &order {
            for axis in (0..D).filter(|&axis| !held[node][axis]) {
                equations[node][axis] = count;
                count += 1;
            }
        }

        let first = |node: usize| equations[node].into_iter().min().unwrap_or(NONE);
        let own = |node: usize| equations[node].into_iter().filter(|&e| e != NONE);
        let (mut starts, mut rows, mut tails) = (vec![0], Vec::new(), vec![0; graph.edges()]);
        for &node in &order {
            let mut later: Vec<usize> = graph
                .neighbours(node)
                .filter(|&n| (first(node)..NONE).contains(&first(n)))
                .collect();
            later.sort_unstable_by_key(|&n| first(n));
            let mut tail = 0;
            for &other in later.iter().rev() {
                tail += own(other).count() as u32;
                tails[graph.edge(node, other)] = tail;
                tails[graph.edge(other, node)] = tail;
            }
            for skipped in 0..own(node).count() {
                rows.extend(later.iter().flat_map(|&other| own(other)).skip(skipped));
                starts.push(rows.len() as u32);
            }
        }

        let (mut element_edges, mut element_starts) = (Vec::new(), Vec::new());
        for nodes in body.elements.iter().map(|element| element.nodes()) {
            element_starts.push(element_edges.len());
            for (a, &node) in nodes.iter().enumerate() {
                element_edges.extend(
                    nodes[..=a]
                        .iter()
                        .map(|&other| graph.edge(node, other) as u32),
                );
            }
        }
        let (values, size) = (vec![0.0; rows.len()], count as usize);
        let pattern = SymbolicSparseColMat::new_checked(size, size, starts, None, rows);
        let mut expansions = vec![
            None;
            if unknowns.expansions.is_empty() {
                0
            } else {
                body.nodes()
            }
        ];
        for (&node, expansion) in unknowns.expansions {
            expansions[node] = Some(expansion.clone());
        }
        Self {
            expansions,
            equations,
            pattern,
            values,
            tails,
            element_edges,
            element_starts,
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.pattern.ncols()
    }

    pub(super) fn lower(&self) -> SparseColMatRef<'_, u32, f64> {
        SparseColMatRef::new(self.pattern.as_ref(), &self.values)
    }

    pub(super) fn diagonal(&self, equation: usize) -> f64 {
        self.values[self.pattern.col_ptr()[equation] as usize]
    }

    pub(crate) fn trace(&self) -> f64 {
        (0..self.size())
            .map(|equation| self.diagonal(equation))
            .sum()
    }

    /// The node whose motion an equation describes.
    pub(super) fn node_of(&self, equation: usize) -> usize {
        self.equations
            .iter()
            .position(|e| e.contains(&(equation as u32)))
            .unwrap_or(0)
    }

    /// Replaces how a node follows from the unknowns. It must have had an expansion over the same nodes.
    pub(crate) fn set_expansion(&mut self, node: usize, expansion: Expansion<D>) {
        self.expansions[node] = Some(expansion);
    }

    /// Makes the matrix `factor` times the mass.
    pub(crate) fn set_mass(&mut self, body: &Body<D>, factor: f64) {
        self.values.fill(0.0);
        if factor == 0.0 {
            return;
        }
        for a in 0..body.nodes() {
            for (edge, (b, mass)) in body
                .graph
                .range(a)
                .zip(body.mass_row(a))
                .filter(|(_, (b, _))| *b <= a)
            {
                self.add_block(
                    &body.graph,
                    edge,
                    [a, b],
                    &Matrix::from_diagonal_element(factor * mass),
                );
            }
        }
    }

    /// Adds `factor` times an element's stiffness.
    pub(crate) fn add_element(
        &mut self,
        body: &Body<D>,
        element: usize,
        blocks: &[Matrix<D>],
        factor: f64,
    ) {
        let (start, nodes) = (self.element_starts[element], body.elements[element].nodes());
        for a in 0..nodes.len() {
            for b in 0..=a {
                let edge = self.element_edges[start + pair(a, b)] as usize;
                let mut block = blocks[pair(a, b)] * factor;
                if a != b && nodes[a] == nodes[b] {
                    // A collapsed cell lists a node twice.
                    block += block.transpose();
                }
                self.add_block(&body.graph, edge, [nodes[a], nodes[b]], &block);
            }
        }
    }

    /// Adds a block in the rows of node `a` and the columns of node `b`, and its mirror image.
    #[inline]
    pub(crate) fn add_block(
        &mut self,
        graph: &Graph,
        edge: usize,
        [a, b]: [usize; 2],
        block: &Matrix<D>,
    ) {
        if self.expansion(a).is_none() && self.expansion(b).is_none() {
            return self.add_on_edge(edge, a, b, block);
        }
        let [rows, columns] = [a, b].map(|node| {
            self.expansion(node)
                .cloned()
                .unwrap_or_else(|| vec![(node, Matrix::identity())])
        });
        for (m, left) in &rows {
            for (n, right) in columns.iter().filter(|(n, _)| a != b || n <= m) {
                let mut part = left.tr_mul(block) * right;
                if a != b && m == n {
                    part += part.transpose();
                }
                self.add_on_edge(graph.edge(*m, *n), *m, *n, &part);
            }
        }
    }

    #[inline]
    fn expansion(&self, node: usize) -> Option<&Expansion<D>> {
        self.expansions.get(node)?.as_ref()
    }

    /// The same, for the unknowns of two nodes.
    #[inline]
    fn add_on_edge(&mut self, edge: usize, a: usize, b: usize, block: &Matrix<D>) {
        let (mut rows, mut columns, mut block) = (self.equations[a], self.equations[b], *block);
        let first = |equations: [u32; D]| equations.into_iter().min().unwrap_or(NONE);
        if first(rows) < first(columns) {
            (rows, columns, block) = (columns, rows, block.transpose());
        }
        let (tail, first_row) = (self.tails[edge], first(rows));
        for (k, column) in columns
            .into_iter()
            .enumerate()
            .filter(|&(_, column)| column != NONE)
        {
            let end = self.pattern.col_ptr()[column as usize + 1];
            for (i, row) in rows
                .into_iter()
                .enumerate()
                .filter(|&(_, row)| row != NONE && row >= column)
            {
                self.values[(end + (row - first_row) - tail) as usize] += block[(i, k)];
            }
        }
    }

    pub(super) fn gather(&self, forces: &[Vector<D>], unknowns: &mut [f64]) {
        unknowns.fill(0.0);
        let mut add = |node: usize, force: &Vector<D>| {
            let equations = self.equations[node];
            for axis in (0..D).filter(|&axis| equations[axis] != NONE) {
                unknowns[equations[axis] as usize] += force[axis];
            }
        };
        for (node, force) in forces.iter().enumerate() {
            match self.expansion(node) {
                None => add(node, force),
                Some(terms) => terms
                    .iter()
                    .for_each(|(other, map)| add(*other, &map.tr_mul(force))),
            }
        }
    }

    pub(super) fn scatter(&self, unknowns: &[f64], field: &mut [Vector<D>]) {
        let own = |node: usize| -> Vector<D> {
            self.equations[node]
                .map(|e| unknowns.get(e as usize).copied().unwrap_or(0.0))
                .into()
        };
        for (node, value) in field.iter_mut().enumerate() {
            *value = match self.expansion(node) {
                None => own(node),
                Some(terms) => terms.iter().map(|(other, map)| map * own(*other)).sum(),
            };
        }
    }
}
