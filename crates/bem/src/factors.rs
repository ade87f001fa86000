//! A dense matrix as its LU factors.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::{factor, solve};
use faer::perm::PermRef;
use faer::traits::RealField;
use faer::{Mat, MatMut, Par};

/// Why there is no solution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum BemError {
    /// Two panels coincide, or one has no area.
    #[error("the equations of the boundary elements are singular")]
    Singular,
    /// An iteration stalled.
    #[error("the equations of the boundary elements did not converge")]
    Stalled,
}

pub(crate) struct Factors<T = f64> {
    both: Mat<T>,
    /// The order of the rows in those, and its inverse.
    pivots: [Vec<usize>; 2],
}

/// A list as a matrix of one column.
pub(crate) fn column(values: &mut [f64]) -> MatMut<'_, f64> {
    let rows = values.len();
    MatMut::from_column_major_slice_mut(values, rows, 1)
}

impl<T: RealField + Copy + Into<f64>> Factors<T> {
    pub fn new(mut matrix: Mat<T>) -> Result<Self, BemError> {
        let size = matrix.nrows();
        let [mut forward, mut inverse] = [vec![0; size], vec![0; size]];
        let mut room =
            MemBuffer::new(factor::lu_in_place_scratch::<usize, T>(size, size, Par::Seq, Default::default()));
        let room = MemStack::new(&mut room);
        factor::lu_in_place(matrix.as_mut(), &mut forward, &mut inverse, Par::Seq, room, Default::default());
        let is_regular = (0..size).all(|k| matrix[(k, k)].into().is_normal());
        is_regular.then_some(Self { both: matrix, pivots: [forward, inverse] }).ok_or(BemError::Singular)
    }

    pub fn size(&self) -> usize {
        self.both.nrows()
    }

    fn rows(&self) -> PermRef<'_, usize> {
        PermRef::new_checked(&self.pivots[0], &self.pivots[1], self.size())
    }

    /// Turns right-hand sides into solutions.
    pub fn solve(&self, right: MatMut<T>) {
        let mut room =
            MemBuffer::new(solve::solve_in_place_scratch::<usize, T>(self.size(), right.ncols(), Par::Seq));
        let both = self.both.as_ref();
        solve::solve_in_place(both, both, self.rows(), right, Par::Seq, MemStack::new(&mut room));
    }

    /// The same for the transposed matrix.
    pub fn solve_transposed(&self, right: MatMut<T>) {
        let mut room = MemBuffer::new(solve::solve_transpose_in_place_scratch::<usize, T>(
            self.size(),
            right.ncols(),
            Par::Seq,
        ));
        let both = self.both.as_ref();
        solve::solve_transpose_in_place(both, both, self.rows(), right, Par::Seq, MemStack::new(&mut room));
    }
}
