//! The stored entries of a compressed matrix. Reading them from memory takes most of the time of a product, and single precision is as
//! accurate as their quadrature.

use faer::Mat;
use incept_numerics::{LANES, Pack};
use pulp::Simd;

/// The entries of one cluster's charges in the equations that are near it.
pub(super) struct Near {
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    /// For each batch of rows, each column's entries in them. The last batch is filled up with zeros.
    entries: Vec<[f32; LANES]>,
}

impl Near {
    pub fn new(rows: Vec<usize>, columns: Vec<usize>, block: &Mat<f64>) -> Self {
        let mut entries = vec![[0.0; LANES]; rows.len().div_ceil(LANES) * columns.len()];
        for column in 0..columns.len() {
            for (batch, values) in entries[column..]
                .iter_mut()
                .step_by(columns.len())
                .zip(block.col_as_slice(column).chunks(LANES))
            {
                batch.iter_mut().zip(values).for_each(|(entry, &value)| *entry = value as f32);
            }
        }
        Self { rows, columns, entries }
    }

    /// The entry at some places among its rows and columns.
    pub fn entry(&self, row: usize, column: usize) -> f64 {
        self.entries[row / LANES * self.columns.len() + column][row % LANES].into()
    }

    /// For each of its rows, what it adds to the matrix times some `values`. For the transpose, that is for each of its columns.
    pub fn times(&self, values: &[f64], is_transposed: bool) -> Vec<f64> {
        let from = if is_transposed { &self.rows } else { &self.columns };
        let mut own = vec![0.0; from.len().next_multiple_of(LANES)];
        own.iter_mut().zip(from).for_each(|(own, &index)| *own = values[index]);
        pulp::Arch::new().dispatch(Product { near: self, values: &own, is_transposed })
    }
}

/// That work, to be compiled for each set of vector instructions.
struct Product<'a> {
    near: &'a Near,
    values: &'a [f64],
    is_transposed: bool,
}

#[inline(always)]
fn widened<S: Simd>(simd: S, entries: &[f32; LANES]) -> Pack<S> {
    let mut lanes = [0.0; LANES];
    for lane in 0..LANES {
        lanes[lane] = f64::from(entries[lane]);
    }
    Pack::new(simd, lanes)
}

impl pulp::WithSimd for Product<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vec<f64> {
        let (Self { near, values, is_transposed }, zero) = (self, Pack::splat(simd, 0.0));
        let batches = near.entries.chunks_exact(near.columns.len());
        if is_transposed {
            let mut sums = vec![zero; near.columns.len()];
            for (batch, values) in batches.zip(values.as_chunks().0) {
                for (sum, entries) in sums.iter_mut().zip(batch) {
                    *sum = widened(simd, entries).mul_add(Pack::new(simd, *values), *sum);
                }
            }
            return sums.into_iter().map(Pack::sum).collect();
        }
        let mut products = Vec::with_capacity(near.rows.len() + LANES);
        for batch in batches {
            let mut sum = zero;
            for (entries, &value) in batch.iter().zip(values) {
                sum = widened(simd, entries).mul_add(zero.with(value), sum);
            }
            products.extend(sum.lanes);
        }
        products
    }
}
