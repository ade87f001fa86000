//! The stored entries of a compressed matrix, which are integrated once for each pair of elements and then handed from one mesh to the
//! next. Reading them from memory takes most of the time of a product, and single precision is as accurate as their quadrature.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use incept_numerics::{LANES, Pack};
use pulp::Simd;
use rayon::prelude::*;

use crate::assembly::{Rule, assemble_by};
use crate::equations::{functional, samples};
use crate::gmres::Vectors;
use crate::quadrature::add_scaled;
use crate::readings::Functional;
use crate::{Condition, Element, Space};

/// A product is summed in so many parts, each by one thread. The number is fixed so that the order of the sums is.
const PARTS: usize = 16;

/// The entries of one element's basis functions in the equations of the elements that are near it.
pub(super) struct NearBlock {
    /// The indices of those elements, ascending. Their nodes are its rows.
    pub targets: Vec<usize>,
    columns: usize,
    /// For each batch of rows, each column's entries in them. The last batch is filled up with zeros.
    entries: Vec<[f32; LANES]>,
}

impl NearBlock {
    /// Each of its targets, with the range of that one's rows.
    pub fn rows<'a>(&'a self, space: &'a Space) -> impl Iterator<Item = (usize, Range<usize>)> + 'a {
        self.targets.iter().scan(0, |next, &target| {
            let first = std::mem::replace(next, *next + space.nodes_of(target).len());
            Some((target, first..*next))
        })
    }

    /// The entries of a row, in the order of the columns.
    pub fn row(&self, row: usize) -> impl Iterator<Item = f32> {
        self.entries[row / LANES * self.columns..][..self.columns].iter().map(move |batch| batch[row % LANES])
    }

    fn set_row(&mut self, row: usize, entries: impl Iterator<Item = f32>) {
        let batches = &mut self.entries[row / LANES * self.columns..][..self.columns];
        batches.iter_mut().zip(entries).for_each(|(batch, entry)| batch[row % LANES] = entry);
    }
}

/// The integrated entries of a compressed system. Another system takes over those between elements that both have.
#[derive(Clone, Default)]
pub struct Integrals {
    space: Option<Space>,
    /// For each element.
    blocks: Vec<Arc<NearBlock>>,
}

/// The entries of a `source` in the equations of some `targets`, with a row for each of their nodes.
fn integrate(
    space: &Space,
    conditions: &[Condition],
    functionals: &[Vec<Functional>],
    source: usize,
    targets: &[usize],
) -> Mat<f64> {
    let elements = space.elements();
    let of_target = |&target: &usize| {
        functionals[target].iter().map(move |functional| Functional {
            on: functional.on.filter(|_| target == source),
            ..*functional
        })
    };
    let rows: Vec<_> = targets.iter().flat_map(of_target).collect();
    let columns = elements[source].nodes().len();
    let mut entries = Mat::zeros(rows.len(), columns);
    assemble_by(Rule::Cells, &elements[source..=source], &space.images, &rows, entries.as_mut());
    // An element has more samples than nodes, so the rows of its equations never overtake those that they are made from.
    let (mut from, mut to) = (0, 0);
    for &target in targets {
        let (tested, count) = (functionals[target].len(), elements[target].nodes().len());
        if let Some(samples) = samples(&elements[target], conditions) {
            let mut projected = Mat::zeros(count, columns);
            matmul(
                &mut projected,
                Accum::Replace,
                &samples.weights,
                entries.subrows(from, tested),
                1.0,
                Par::Seq,
            );
            entries.subrows_mut(to, count).copy_from(projected);
        } else if from > to {
            (0..columns)
                .for_each(|column| entries.col_as_slice_mut(column).copy_within(from..from + count, to));
        }
        if target == source
            && matches!(conditions[elements[source].panel().face], Condition::Interface { .. })
        {
            (0..count).for_each(|node| entries[(to + node, node)] += 0.5);
        }
        (from, to) = (from + tested, to + count);
    }
    entries
}

/// Where the equations of an element are tested, as if it were the only one.
fn functionals_of(element: &Element, conditions: &[Condition]) -> Vec<Functional> {
    let nodes = samples(element, conditions).map_or(element.nodes(), |samples| &samples.nodes);
    nodes
        .iter()
        .map(|node| Functional { on: Some((0, node.at)), ..functional(element, node, conditions) })
        .collect()
}

impl Integrals {
    /// Those of a space, each of whose elements has some `targets` in its near zone. The `earlier` ones are freed as they are used.
    pub(super) fn new(
        space: &Space,
        conditions: &[Condition],
        targets: Vec<Vec<usize>>,
        earlier: Self,
    ) -> Self {
        let old_space = earlier.space.unwrap_or_else(|| space.with([]));
        let old_indices: HashMap<_, _> = old_space.elements().iter().map(Arc::as_ptr).zip(0..).collect();
        let old_index: Vec<Option<usize>> =
            space.elements().iter().map(|element| old_indices.get(&Arc::as_ptr(element)).copied()).collect();
        let old_blocks: Vec<_> = old_index.iter().map(|&old| Some(earlier.blocks[old?].clone())).collect();
        drop(earlier.blocks);
        let functionals: Vec<_> =
            space.elements().par_iter().map(|element| functionals_of(element, conditions)).collect();
        let block = |(source, (targets, old)): (usize, (Vec<usize>, Option<Arc<NearBlock>>))| {
            let columns = space.nodes_of(source).len();
            let old_rows: Vec<_> = old.iter().flat_map(|old| old.rows(&old_space)).collect();
            let known = |target: usize| {
                let place = old_rows.binary_search_by_key(&old_index[target]?, |rows| rows.0).ok()?;
                Some((old.as_deref()?, old_rows[place].1.clone()))
            };
            let missing: Vec<_> = targets.iter().copied().filter(|&target| known(target).is_none()).collect();
            let fresh = integrate(space, conditions, &functionals, source, &missing);
            let fresh: Vec<_> = (0..columns).map(|column| fresh.col_as_slice(column)).collect();
            let rows: usize = targets.iter().map(|&target| space.nodes_of(target).len()).sum();
            let entries = vec![[0.0; LANES]; rows.div_ceil(LANES) * columns];
            let mut block = NearBlock { targets: Vec::new(), columns, entries };
            let (mut rows, mut fresh_rows) = (0.., 0..);
            for &target in &targets {
                if let Some((old, old_rows)) = known(target) {
                    old_rows.zip(&mut rows).for_each(|(from, row)| block.set_row(row, old.row(from)));
                    continue;
                }
                for (from, row) in (&mut fresh_rows).take(space.nodes_of(target).len()).zip(&mut rows) {
                    block.set_row(row, fresh.iter().map(|column| column[from] as f32));
                }
            }
            Arc::new(NearBlock { targets, ..block })
        };
        let blocks = targets.into_par_iter().zip(old_blocks).enumerate().map(block).collect();
        Self { space: Some(space.clone()), blocks }
    }

    pub(super) fn of(&self, element: usize) -> &NearBlock {
        &self.blocks[element]
    }

    /// The memory of its entries.
    pub fn bytes(&self) -> usize {
        self.blocks.iter().map(|block| size_of_val(&block.entries[..])).sum()
    }

    /// Adds what its entries, or their transpose, make of some `values` on a space to the `sums`.
    pub(super) fn add_product<const R: usize>(
        &self,
        space: &Space,
        values: &[[f64; R]],
        is_transposed: bool,
        sums: &mut [[f64; R]],
    ) {
        let size = self.blocks.len().div_ceil(PARTS);
        let part = |(part, blocks): (usize, &[Arc<NearBlock>])| {
            pulp::Arch::new().dispatch(Product { space, blocks, first: part * size, values, is_transposed })
        };
        let parts: Vec<_> = self.blocks.par_chunks(size).enumerate().map(part).collect();
        for part in parts {
            sums.iter_mut().zip(&part).for_each(|(sum, term)| add_scaled(sum, 1.0, term));
        }
    }
}

/// The product of some blocks, to be compiled for each set of vector instructions.
struct Product<'a, const R: usize> {
    space: &'a Space,
    blocks: &'a [Arc<NearBlock>],
    /// The index of the first one's element.
    first: usize,
    values: &'a [[f64; R]],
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

impl<const R: usize> pulp::WithSimd for Product<'_, R> {
    type Output = Vectors<R>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Vectors<R> {
        let (Self { space, blocks, first, values, is_transposed }, zero) = (self, Pack::splat(simd, 0.0));
        let mut sums = vec![[0.0; R]; space.dimension()];
        // The values in the rows of one block, and the sums of its columns.
        let (mut in_rows, mut of_columns): (Vectors<R>, _) = (Vec::new(), Vec::new());
        for (element, block) in (first..).zip(blocks) {
            let (batches, own) = (block.entries.chunks_exact(block.columns), space.nodes_of(element));
            in_rows.clear();
            if is_transposed {
                for &target in &block.targets {
                    in_rows.extend_from_slice(&values[space.nodes_of(target)]);
                }
                in_rows.resize(batches.len() * LANES, [0.0; R]);
                of_columns.clear();
                of_columns.resize(block.columns, [zero; R]);
                for (batch, rows) in batches.zip(in_rows.as_chunks::<LANES>().0) {
                    let mut weights = [zero; R];
                    for k in 0..R * LANES {
                        weights[k % R].lanes[k / R] = rows[k / R][k % R];
                    }
                    for (sums, entries) in of_columns.iter_mut().zip(batch) {
                        let entries = widened(simd, entries);
                        for load in 0..R {
                            sums[load] = entries.mul_add(weights[load], sums[load]);
                        }
                    }
                }
                for (sum, packs) in sums[own].iter_mut().zip(&of_columns) {
                    for load in 0..R {
                        sum[load] = packs[load].sum();
                    }
                }
                continue;
            }
            for batch in batches {
                let mut totals = [zero; R];
                for (entries, value) in batch.iter().zip(&values[own.clone()]) {
                    let entries = widened(simd, entries);
                    for load in 0..R {
                        totals[load] = entries.mul_add(zero.with(value[load]), totals[load]);
                    }
                }
                let mut rows = [[0.0; R]; LANES];
                for k in 0..R * LANES {
                    rows[k / R][k % R] = totals[k % R].lanes[k / R];
                }
                in_rows.extend_from_slice(&rows);
            }
            for (target, rows) in block.rows(space) {
                for (sum, term) in sums[space.nodes_of(target)].iter_mut().zip(&in_rows[rows]) {
                    add_scaled(sum, 1.0, term);
                }
            }
        }
        sums
    }
}
