//! Sparse ordering and factorisation, on one thread: a sweep gets its parallelism from its points.

use std::ops::Range;

use faer::Par;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::simplicial;
use faer::sparse::linalg::cholesky::supernodal::{self, SupernodalLltRef, SymbolicSupernodalCholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use sprs::CsMatI;

use crate::{FemError, dot};

/// For each node of a graph, its place in an approximate minimum degree ordering.
pub(crate) fn minimum_degree(
    nodes: usize,
    links: impl Iterator<Item = [usize; 2]> + Clone,
) -> Result<Vec<u32>, FemError> {
    let mut starts = vec![0u32; nodes + 2];
    links.clone().for_each(|[_, high]| starts[high + 2] += 1);
    (1..starts.len()).for_each(|i| starts[i] += starts[i - 1]);
    let mut rows = vec![0; starts[nodes + 1] as usize];
    for [low, high] in links {
        rows[starts[high + 1] as usize] = low as u32;
        starts[high + 1] += 1;
    }
    let graph = SymbolicSparseColMatRef::new_unsorted_checked(nodes, nodes, &starts[..=nodes], None, &rows);
    let (mut order, mut rank) = (vec![0; nodes], vec![0; nodes]);
    let mut scratch = MemBuffer::new(amd::order_maybe_unsorted_scratch::<u32>(nodes, rows.len()));
    amd::order_maybe_unsorted(
        &mut order,
        &mut rank,
        graph,
        amd::Control::default(),
        MemStack::new(&mut scratch),
    )
    .map_err(|_| FemError::OutOfMemory(nodes))?;
    Ok(rank)
}

/// L L' of a positive definite matrix, in the order in which it was given.
pub(crate) struct Factor {
    symbolic: SymbolicSupernodalCholesky<u32>,
    values: Vec<f64>,
}

fn view(matrix: &CsMatI<f64, u32>) -> SparseColMatRef<'_, u32, f64> {
    let (size, pointers) = (matrix.rows(), matrix.indptr().into_raw_storage());
    SparseColMatRef::new(
        SymbolicSparseColMatRef::new_checked(size, size, pointers, None, matrix.indices()),
        matrix.data(),
    )
}

impl Factor {
    /// Factors the matrix with this upper triangle.
    pub fn new(upper: &CsMatI<f64, u32>) -> Result<Self, FemError> {
        let size = upper.rows();
        let too_large = FemError::OutOfMemory(size);
        let pattern = view(upper).symbolic();
        let mut scratch = MemBuffer::new(
            simplicial::prefactorize_symbolic_cholesky_scratch::<u32>(size, upper.nnz())
                .or(supernodal::factorize_supernodal_symbolic_cholesky_scratch::<u32>(size)),
        );
        let stack = MemStack::new(&mut scratch);
        let (mut tree, mut counts) = (vec![0; size], vec![0; size]);
        let tree = simplicial::prefactorize_symbolic_cholesky(&mut tree, &mut counts, pattern, stack);
        let symbolic = supernodal::factorize_supernodal_symbolic_cholesky(
            pattern,
            tree,
            &counts,
            stack,
            Default::default(),
        )
        .map_err(|_| too_large.clone())?;

        let mut values = Vec::new();
        values.try_reserve_exact(symbolic.len_val()).map_err(|_| too_large)?;
        values.resize(symbolic.len_val(), 0.0);
        let lower = upper.transpose_view().to_csc();
        let needs = supernodal::factorize_supernodal_numeric_llt_scratch::<u32, f64>(
            &symbolic,
            Par::Seq,
            Default::default(),
        );
        supernodal::factorize_supernodal_numeric_llt(
            &mut values,
            view(&lower),
            Default::default(),
            &symbolic,
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(needs)),
            Default::default(),
        )
        .map_err(|_| FemError::Singular)?;
        Ok(Self { symbolic, values })
    }

    /// A supernode's columns, the rows below them, and its entries, column after column.
    #[inline(always)]
    fn supernode(
        &self,
        index: usize,
    ) -> (Range<usize>, &[u32], impl DoubleEndedIterator<Item = (usize, &[f64])>) {
        let node = SupernodalLltRef::new(&self.symbolic, &self.values).supernode(index);
        let (start, entries) = (node.start(), node.val());
        let column = move |k: usize| {
            (k, entries.col(k).try_as_col_major().expect("columns are contiguous").as_slice())
        };
        (start..start + entries.ncols(), node.pattern(), (0..entries.ncols()).map(column))
    }

    /// Applies the inverse of L. Most supernodes are a few columns wide, and for those plain loops
    /// are several times as fast as faer's matrix kernels.
    pub fn forward(&self, vector: &mut [f64]) {
        let mut work = Vec::new();
        let bounds = self.symbolic.supernode_begin().iter().zip(self.symbolic.supernode_end());
        for (index, (&begin, &end)) in bounds.enumerate() {
            // A load on a few triangles leaves most of the vector zero.
            if vector[begin as usize..end as usize].iter().all(|&value| value == 0.0) {
                continue;
            }
            let (own, below, columns) = self.supernode(index);
            work.clear();
            work.extend_from_slice(&vector[own.clone()]);
            work.resize(own.len() + below.len(), 0.0);
            for (k, column) in columns {
                let value = work[k] / column[k];
                vector[own.start + k] = value;
                work[k + 1..]
                    .iter_mut()
                    .zip(&column[k + 1..])
                    .for_each(|(rest, entry)| *rest -= value * entry);
            }
            below.iter().zip(&work[own.len()..]).for_each(|(&row, change)| vector[row as usize] += change);
        }
    }

    /// Applies the inverse of L'. Zeroing a tail of the vector first solves with the leading block alone.
    pub fn backward(&self, vector: &mut [f64]) {
        let mut work = Vec::new();
        for index in (0..self.symbolic.n_supernodes()).rev() {
            let (own, below, columns) = self.supernode(index);
            work.clear();
            work.extend_from_slice(&vector[own.clone()]);
            work.extend(below.iter().map(|&row| vector[row as usize]));
            for (k, column) in columns.rev() {
                work[k] = (work[k] - dot(&work[k + 1..], &column[k + 1..])) * column[k].recip();
                vector[own.start + k] = work[k];
            }
        }
    }
}
