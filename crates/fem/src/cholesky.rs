//! Sparse ordering and factorisation, on one thread: a sweep gets its parallelism from its points.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::simplicial;
use faer::sparse::linalg::cholesky::supernodal::{self, SupernodalLltRef, SymbolicSupernodalCholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, MatMut, Par};
use sprs::CsMatI;

use crate::FemError;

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

    /// Applies the inverse of L to right-hand sides that lie one after another.
    pub fn forward(&self, columns: &mut [f64]) {
        self.sweep(columns, |factor, columns, stack| {
            factor.l_solve_with_conj(Conj::No, columns, Par::Seq, stack)
        });
    }

    /// Applies the inverse of L'. Zeroing a tail of each column first solves with the leading block alone.
    pub fn backward(&self, columns: &mut [f64]) {
        self.sweep(columns, |factor, columns, stack| {
            factor.l_transpose_solve_with_conj(Conj::No, columns, Par::Seq, stack);
        });
    }

    fn sweep(
        &self,
        columns: &mut [f64],
        apply: impl Fn(SupernodalLltRef<u32, f64>, MatMut<f64>, &mut MemStack),
    ) {
        let size = self.symbolic.nrows();
        let count = columns.len().checked_div(size).unwrap_or(0);
        let mut scratch = MemBuffer::new(self.symbolic.solve_in_place_scratch::<f64>(count, Par::Seq));
        let columns = MatMut::from_column_major_slice_mut(columns, size, count);
        apply(SupernodalLltRef::new(&self.symbolic, &self.values), columns, MemStack::new(&mut scratch));
    }
}
