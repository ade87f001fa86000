//! The block Jacobi preconditioner: LU factors, in single precision, of the matrix within each of some clusters.

use faer::Mat;
use rayon::prelude::*;

use super::matrix::Matrix;
use crate::assembly::{Rule, assemble_by};
use crate::equations::functional;
use crate::factors::Factors;
use crate::gmres::Vectors;
use crate::{BemError, Condition};

/// A system with no more unknowns than this is one block, and so takes two or three iterations. Factoring a larger one would cost
/// more than the iterations that it saves.
const MOST_IN_ONE: usize = 3300;

/// The blocks of a larger system have at most so many unknowns, each of which takes four bytes for each other.
const MOST_IN_BLOCK: usize = 700;

/// So many columns are integrated at a time, about, so that they stay in the processor's cache.
const ELEMENTS_AT_ONCE: usize = 4;

struct Block {
    /// The indices of its unknowns.
    nodes: Vec<usize>,
    factors: Factors<f32>,
}

impl Block {
    fn new(matrix: &Matrix, conditions: &[Condition], indices: &[usize]) -> Result<Self, BemError> {
        let space = &matrix.space;
        let mut indices = indices.to_vec();
        indices.sort_unstable();
        let own = space.with(indices.iter().map(|&index| space.elements()[index].clone()));
        let functionals: Vec<_> =
            own.nodes().map(|(index, node)| functional(&own.elements()[index], node, conditions)).collect();
        let mut entries = Mat::<f32>::zeros(functionals.len(), functionals.len());
        for (first, elements) in (0..).step_by(ELEMENTS_AT_ONCE).zip(own.elements().chunks(ELEMENTS_AT_ONCE))
        {
            let columns = own.nodes_of(first).start..own.nodes_of(first + elements.len() - 1).end;
            let mut far = Mat::zeros(functionals.len(), columns.len());
            assemble_by(Rule::Quadrature, elements, &space.images, &functionals, far.as_mut());
            for (from, to) in columns.enumerate() {
                let pairs = entries.col_as_slice_mut(to).iter_mut().zip(far.col_as_slice(from));
                pairs.for_each(|(entry, &value)| *entry = value as f32);
            }
            for source in first..first + elements.len() {
                let near = matrix.near.of(indices[source]);
                for (target, rows) in near.rows(space) {
                    let Ok(target) = indices.binary_search(&target) else { continue };
                    for (from, row) in rows.zip(own.nodes_of(target)) {
                        own.nodes_of(source)
                            .zip(near.row(from))
                            .for_each(|(column, entry)| entries[(row, column)] = entry);
                    }
                }
            }
        }
        let nodes = indices.iter().flat_map(|&index| space.nodes_of(index)).collect();
        Ok(Self { nodes, factors: Factors::new(entries)? })
    }
}

pub(super) struct Blocks(Vec<Block>);

impl Blocks {
    pub fn new(matrix: &Matrix, conditions: &[Condition]) -> Result<Self, BemError> {
        let clusters = &matrix.tree.clusters;
        let most = if matrix.space.dimension() <= MOST_IN_ONE { MOST_IN_ONE } else { MOST_IN_BLOCK };
        // Around a corner, each bisection peels off only a few elements. So clusters that follow each other share a block.
        let (mut blocks, mut waiting): (Vec<(usize, Vec<usize>)>, _) = (Vec::new(), vec![0]);
        while let Some(index) = waiting.pop() {
            let (cluster, elements) = (&clusters.all[index], clusters.elements(index));
            if let Some(halves) = cluster.halves.filter(|_| cluster.unknowns > most) {
                waiting.extend(halves);
            } else if let Some((size, all)) =
                blocks.last_mut().filter(|last| last.0 + cluster.unknowns <= most)
            {
                *size += cluster.unknowns;
                all.extend(elements);
            } else {
                blocks.push((cluster.unknowns, elements.to_vec()));
            }
        }
        let block = |(_, elements): &(usize, Vec<usize>)| Block::new(matrix, conditions, elements);
        blocks.par_iter().with_max_len(1).map(block).collect::<Result<_, _>>().map(Self)
    }

    /// Solves with each block, or its transpose. Values that belong to no node stay as they are.
    pub fn solve<const R: usize>(&self, mut values: Vectors<R>, is_transposed: bool) -> Vectors<R> {
        let solve = |Block { nodes, factors }: &Block| {
            let mut own = Mat::from_fn(nodes.len(), R, |row, load| values[nodes[row]][load] as f32);
            if is_transposed {
                factors.solve_transposed(own.as_mut())
            } else {
                factors.solve(own.as_mut())
            }
            own
        };
        let parts: Vec<_> = self.0.par_iter().map(solve).collect();
        for (block, part) in self.0.iter().zip(parts) {
            for (row, &node) in block.nodes.iter().enumerate() {
                values[node] = std::array::from_fn(|load| part[(row, load)].into());
            }
        }
        values
    }
}
