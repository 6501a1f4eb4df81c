//! The sparse direct solver: `L D L^T` from faer, with the symbolic part done once.

mod matrix;
mod ordering;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::LdltError;
use faer::sparse::linalg::cholesky::{
    LdltRef, SymbolicCholesky, SymbolicCholeskyRaw, SymmetricOrdering, factorize_symbolic_cholesky,
    supernodal::SupernodalLdltRef,
};
use faer::{Conj, MatMut, Par, Side};

pub(crate) use self::matrix::{SparseMatrix, Unknowns};
use crate::body::Body;
use crate::math::Vector;

/// A pivot this much smaller than its diagonal entry is rounding error.
const SINGULAR: f64 = 1e-14;
/// Operations in a factorisation below which threads cost more than they gain.
const PARALLEL_OPERATIONS: f64 = 1e9;

/// The factor does not fit into memory.
#[derive(Debug)]
pub(crate) struct TooLarge;

/// Nothing resists some motion of this node.
#[derive(Debug)]
pub(crate) struct Singular {
    pub node: usize,
}

pub(crate) struct LinearSystem<const D: usize> {
    pub matrix: SparseMatrix<D>,
    symbolic: SymbolicCholesky<u32>,
    factor: Vec<f64>,
    unknowns: Vec<f64>,
    memory: MemBuffer,
    parallelism: Par,
}

impl<const D: usize> LinearSystem<D> {
    pub(crate) fn new(body: &Body<D>, unknowns: &Unknowns<D>) -> Result<Self, TooLarge> {
        if body.graph.edges() * D * D > i32::MAX as usize {
            return Err(TooLarge);
        }
        let matrix = SparseMatrix::new(body, unknowns);
        let upper = matrix
            .lower()
            .symbolic()
            .transpose()
            .to_col_major()
            .map_err(|_| TooLarge)?;
        let (side, ordering) = (Side::Upper, SymmetricOrdering::Identity);
        let symbolic =
            factorize_symbolic_cholesky(upper.as_ref(), side, ordering, Default::default())
                .map_err(|_| TooLarge)?;
        drop(upper);
        let large = operations(&symbolic) > PARALLEL_OPERATIONS && rayon::current_num_threads() > 1;
        let parallelism = if large { Par::rayon(0) } else { Par::Seq };
        let needed = (symbolic
            .factorize_numeric_ldlt_scratch::<f64>(parallelism, Default::default()))
        .or(symbolic.solve_in_place_scratch::<f64>(1, Par::Seq));
        let memory = MemBuffer::try_new(needed).map_err(|_| TooLarge)?;
        let mut factor = Vec::new();
        factor
            .try_reserve_exact(symbolic.len_val())
            .map_err(|_| TooLarge)?;
        let unknowns = vec![0.0; matrix.size()];
        Ok(Self {
            matrix,
            symbolic,
            factor,
            unknowns,
            memory,
            parallelism,
        })
    }

    /// Roughly the nanoseconds that one factorisation and one solution take.
    pub(crate) fn costs(&self) -> (f64, f64) {
        let dense = matches!(self.symbolic.raw(), SymbolicCholeskyRaw::Supernodal(_));
        let entries = self.symbolic.len_val() as f64;
        (
            operations(&self.symbolic) * if dense { 0.02 } else { 0.4 } + 6.0 * entries,
            entries,
        )
    }

    /// Frees the factor.
    pub(crate) fn release(&mut self) {
        self.factor = Vec::new();
    }

    /// Roughly the bytes that the matrix and its factor take.
    pub(crate) fn bytes(&self) -> usize {
        8 * self.symbolic.len_val() + 16 * self.matrix.lower().compute_nnz()
    }

    pub(crate) fn factorise(&mut self) -> Result<(), Singular> {
        self.factor.resize(self.symbolic.len_val(), 0.0);
        let outcome = self.symbolic.factorize_numeric_ldlt(
            &mut self.factor,
            self.matrix.lower(),
            Side::Lower,
            Default::default(),
            self.parallelism,
            MemStack::new(&mut self.memory),
            Default::default(),
        );
        let weak = match outcome {
            Ok(_) => self.vanishing_pivot(),
            Err(LdltError::ZeroPivot { index }) => Some(index.min(self.matrix.size() - 1)),
        };
        weak.map_or(Ok(()), |equation| {
            Err(Singular {
                node: self.matrix.node_of(equation),
            })
        })
    }

    fn vanishing_pivot(&self) -> Option<usize> {
        let vanishes =
            |j: usize, pivot: f64| pivot.abs() < SINGULAR * self.matrix.diagonal(j).abs();
        match self.symbolic.raw() {
            SymbolicCholeskyRaw::Simplicial(l) => {
                (0..l.ncols()).find(|&j| vanishes(j, self.factor[l.col_ptr()[j] as usize]))
            }
            SymbolicCholeskyRaw::Supernodal(l) => (0..l.n_supernodes()).find_map(|s| {
                let node = SupernodalLdltRef::new(l, &self.factor).supernode(s);
                let (start, values) = (node.start(), node.val());
                (0..values.ncols())
                    .find(|&j| vanishes(start + j, values[(j, j)]))
                    .map(|j| start + j)
            }),
        }
    }

    /// Solves with the last factorisation. Components that are not free come out as zero.
    pub(crate) fn solve(&mut self, forces: &[Vector<D>], displacement: &mut [Vector<D>]) {
        self.matrix.gather(forces, &mut self.unknowns);
        let column = MatMut::from_column_major_slice_mut(&mut self.unknowns, self.matrix.size(), 1);
        let stack = MemStack::new(&mut self.memory);
        LdltRef::new(&self.symbolic, &self.factor).solve_in_place_with_conj(
            Conj::No,
            column,
            Par::Seq,
            stack,
        );
        self.matrix.scatter(&self.unknowns, displacement);
    }
}

fn operations(symbolic: &SymbolicCholesky<u32>) -> f64 {
    let square = |height: usize| (height as f64).powi(2);
    match symbolic.raw() {
        SymbolicCholeskyRaw::Simplicial(l) => l
            .col_ptr()
            .windows(2)
            .map(|c| square((c[1] - c[0]) as usize))
            .sum(),
        SymbolicCholeskyRaw::Supernodal(l) => (0..l.n_supernodes())
            .flat_map(|s| {
                let (below, width) = (
                    l.supernode(s).pattern().len(),
                    l.supernode_end()[s] - l.supernode_begin()[s],
                );
                (1..=width as usize).map(move |j| square(below + j))
            })
            .sum(),
    }
}
