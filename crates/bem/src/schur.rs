//! A dense system in which some elements are replaced by others, solved with the factors that it already has.
//!
//! The unknowns are the *kept* ones and the *new* ones. Only the blocks that involve new ones are assembled, and only their
//! own block is factored. The two sets are then brought to agree by iteration.

use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};
use incept_numerics::dot;

use crate::equations::Unknowns;
use crate::factors::{Factors, column};
use crate::system::Dense;
use crate::{BemError, Element, Load, Space, System, gmres};

/// A system with some of its elements replaced.
pub(crate) struct SchurComplement<'a> {
    base: &'a Dense,
    /// The kept elements, and then the new ones.
    space: Space,
    kept: Unknowns,
    new: Unknowns,
    /// The indices in the base of the kept unknowns, and of the others.
    indices: [Vec<usize>; 2],
    /// The columns of the base's inverse for those others.
    columns: Vec<Arc<Mat<f64>>>,
    /// The square that those have in the same rows.
    square: Factors,
    own: Factors,
    /// What the new unknowns add to the kept equations, and the other way round.
    across: [Mat<f64>; 2],
}

/// Takes a matrix times some values from a sum.
fn subtract(sum: &mut [f64], matrix: &Mat<f64>, values: &[f64]) {
    let values = MatRef::from_column_major_slice(values, values.len(), 1);
    matmul(column(sum), Accum::Add, matrix, values, -1.0, Par::Seq);
}

impl<'a> SchurComplement<'a> {
    /// Takes out the elements of the base with some indices, and puts in others.
    pub fn new(
        (base, dense): (&System, &'a Dense),
        removed: &[usize],
        added: Vec<Arc<Element>>,
    ) -> Result<Self, BemError> {
        let (space, conditions) = (base.space(), &base.conditions[..]);
        let new = Unknowns::new(space.with(added), conditions);
        let staying = (0..space.elements().len()).filter(|index| !removed.contains(index));
        // A floating conductor with new elements may have no others left, so its potential counts as new.
        let (moving, floating): (Vec<_>, Vec<_>) =
            base.unknowns.floating.iter().partition(|conductor| new.floating.contains(conductor));
        let kept = Unknowns {
            space: space.with(staying.clone().map(|index| space.elements()[index].clone())),
            floating,
        };
        let index_of = |&conductor: &usize| base.unknowns.index_of(conductor);
        let ranges = removed.iter().map(|&index| space.nodes_of(index));
        let ranges: Vec<_> =
            ranges.chain(moving.iter().filter_map(index_of).map(|index| index..index + 1)).collect();
        let indices: [Vec<_>; 2] = [
            staying
                .flat_map(|index| space.nodes_of(index))
                .chain(kept.floating.iter().filter_map(index_of))
                .collect(),
            ranges.iter().cloned().flatten().collect(),
        ];
        let columns: Vec<_> = ranges.into_iter().map(|range| dense.inverse_columns(range)).collect();
        let each: Vec<_> = columns.iter().flat_map(|columns| columns.col_iter()).collect();
        Ok(Self {
            square: Factors::new(Mat::from_fn(each.len(), each.len(), |row, column| {
                each[column][indices[1][row]]
            }))?,
            own: Factors::new(new.block(&new, conditions))?,
            across: [kept.block(&new, conditions), new.block(&kept, conditions)],
            space: space
                .with([&kept, &new].into_iter().flat_map(|part| part.space.elements().iter().cloned())),
            base: dense,
            kept,
            new,
            indices,
            columns,
        })
    }

    /// The kept elements in their order, and then the new ones.
    pub fn space(&self) -> &Space {
        &self.space
    }

    /// Solves the kept equations for the kept unknowns. That is the base's solution, with such a load on the other
    /// equations that the other unknowns vanish.
    fn solve_kept(&self, right: &[f64]) -> Vec<f64> {
        let ([kept, others], mut all) = (&self.indices, vec![0.0; self.base.factors.size()]);
        kept.iter().zip(right).for_each(|(&index, &value)| all[index] = value);
        self.base.factors.solve(column(&mut all));
        let mut loads: Vec<_> = others.iter().map(|&index| all[index]).collect();
        self.square.solve(column(&mut loads));
        let mut rest = &loads[..];
        for columns in &self.columns {
            subtract(&mut all, columns, &rest[..columns.ncols()]);
            rest = &rest[columns.ncols()..];
        }
        kept.iter().map(|&index| all[index]).collect()
    }

    /// The density for a load on its space. The iteration ends at a `share` of its first residual, which is that beside the
    /// new elements. Far from them, a density may be much smaller.
    pub fn solve(&self, load: &Load, share: f64) -> Result<Vec<f64>, BemError> {
        let (on_kept, on_new) = load.nodes.split_at(self.kept.space.dimension());
        let rights = [self.kept.right(on_kept, load), self.new.right(on_new, load)];
        let new_for = |kept: &[f64], mut right: Vec<f64>| {
            subtract(&mut right, &self.across[1], kept);
            self.own.solve(column(&mut right));
            right
        };
        let kept_for = |new: &[f64], mut right: Vec<f64>| {
            subtract(&mut right, &self.across[0], new);
            self.solve_kept(&right)
        };
        let [none_kept, none_new] = [&self.kept, &self.new].map(|part| vec![0.0; part.count()]);
        let first = kept_for(&new_for(&none_kept, rights[1].clone()), rights[0].clone());
        let times = |kept: &[[f64; 1]]| {
            let echo = kept_for(&new_for(kept.as_flattened(), none_new.clone()), none_kept.clone());
            kept.iter().zip(echo).map(|([value], echo)| [value - echo]).collect()
        };
        let tolerance = share * dot(&first, &first).sqrt();
        let solved = gmres::solve(first.as_chunks().0.to_vec(), [tolerance], <[_]>::to_vec, times);
        let kept = solved.ok_or(BemError::Stalled)?.0.into_flattened();
        let new = new_for(&kept, rights[1].clone());
        Ok([&kept[..on_kept.len()], &new[..on_new.len()]].concat())
    }
}
