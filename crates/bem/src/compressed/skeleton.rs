//! A few of a cluster's poles, from whose readings those of all others follow, if the charges are far away.
//!
//! A potential that is harmonic in the unit ball has Kelvin's reproducing kernel K(x, y) = (1 - 2 x.y + |x|^2 |y|^2)^(-1/2). So the
//! pivots of a Cholesky factorisation of that kernel are the best poles to interpolate from, and its remainder bounds the error.

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_upper_triangular_in_place;
use faer::{Accum, Mat, MatMut, MatRef, Par};
use incept_numerics::Ball;
use incept_surface::Vector;

use super::far::SourcePoint;
use crate::factors::column;

/// A skeleton serves charges that are so many of its cluster's radii from the middle.
pub(super) const SERVED: f64 = 2.0;
/// The kernel's ball has so many of those radii.
const KERNEL: f64 = 1.9;
/// The square of the relative error of the interpolation. Rounding leaves little less.
const REMAINDER: f64 = 1e-13;

/// What two poles read of the kernel. Their points are in the unit ball.
fn kernel(a: &SourcePoint, b: &SourcePoint) -> f64 {
    let (x, y) = (a.point.coords, b.point.coords);
    let value = (1.0 - 2.0 * x.dot(&y) + x.norm_squared() * y.norm_squared()).sqrt().recip();
    let along_x = |n: Vector| n.dot(&y) - n.dot(&x) * y.norm_squared();
    let along_y = |m: Vector| m.dot(&x) - m.dot(&y) * x.norm_squared();
    match (a.direction, b.direction) {
        (None, None) => value,
        (Some(n), None) => -value.powi(3) * along_x(n),
        (None, Some(m)) => -value.powi(3) * along_y(m),
        (Some(n), Some(m)) => {
            let mixed = n.dot(&m) - 2.0 * n.dot(&x) * m.dot(&y);
            value.powi(3) * (3.0 * value * value * along_x(n) * along_y(m) + mixed)
        }
    }
}

/// How the readings of some poles follow from those of the first few.
pub(super) struct Skeleton {
    /// The indices of the poles: first those that are kept, and then the others.
    order: Vec<usize>,
    /// A row for each that is kept, and a column for each of the others.
    weights: Mat<f64>,
}

impl Skeleton {
    /// That of some poles within a ball.
    pub fn new(poles: &[SourcePoint], ball: Ball<3>) -> Self {
        let (count, unit) = (poles.len(), KERNEL * ball.radius);
        let scaled =
            |pole: &SourcePoint| SourcePoint { point: ((pole.point - ball.centre) / unit).into(), ..*pole };
        let mut scaled: Vec<_> = poles.iter().map(scaled).collect();
        let mut left: Vec<_> = scaled.iter().map(|pole| kernel(pole, pole)).collect();
        let (mut order, mut factor, mut rank): (Vec<_>, _, _) =
            ((0..count).collect(), Mat::<f64>::zeros(count, count), 0);
        while let Some(pivot) = (rank..count)
            .max_by(|&a, &b| left[a].total_cmp(&left[b]))
            .filter(|&pivot| left[pivot] > REMAINDER)
        {
            order.swap(rank, pivot);
            scaled.swap(rank, pivot);
            left.swap(rank, pivot);
            faer::perm::swap_rows_idx(factor.as_mut().subcols_mut(0, rank), rank, pivot);
            let mut next: Vec<_> = scaled[rank..].iter().map(|pole| kernel(pole, &scaled[rank])).collect();
            let known = factor.submatrix(rank, 0, count - rank, rank);
            matmul(column(&mut next), Accum::Add, known, known.subrows(0, 1).transpose(), -1.0, Par::Seq);
            let scale = left[rank].sqrt().recip();
            for (row, entry) in (rank..count).zip(next) {
                factor[(row, rank)] = scale * entry;
                left[row] -= (scale * entry).powi(2);
            }
            rank += 1;
        }
        let mut weights = factor.submatrix(rank, 0, count - rank, rank).transpose().to_owned();
        let triangle = factor.submatrix(0, 0, rank, rank).transpose();
        solve_upper_triangular_in_place(triangle, weights.as_mut(), Par::Seq);
        // A field was measured for each unit of the kernel's length.
        let size = |index: usize| if poles[order[index]].direction.is_some() { unit } else { 1.0 };
        let weights = Mat::from_fn(rank, count - rank, |kept, other| {
            weights[(kept, other)] * size(kept) / size(rank + other)
        });
        Self { order, weights }
    }

    /// The indices of the poles that are kept.
    pub fn kept(&self) -> &[usize] {
        &self.order[..self.weights.nrows()]
    }

    /// The weights on the kept poles that read as much as some on all.
    pub fn gathered<const R: usize>(&self, all: &[[f64; R]]) -> Vec<[f64; R]> {
        let mut kept: Vec<_> = self.order.iter().map(|&index| all[index]).collect();
        let others = kept.split_off(self.weights.nrows());
        matmul(columns_mut(&mut kept), Accum::Add, &self.weights, columns(&others), 1.0, Par::Seq);
        kept
    }

    /// The readings of all poles, from those of the kept ones.
    pub fn spread<const R: usize>(&self, kept: &[[f64; R]]) -> Vec<[f64; R]> {
        let mut others = vec![[0.0; R]; self.weights.ncols()];
        matmul(
            columns_mut(&mut others),
            Accum::Replace,
            self.weights.transpose(),
            columns(kept),
            1.0,
            Par::Seq,
        );
        let mut all = vec![[0.0; R]; self.order.len()];
        self.order.iter().zip(kept.iter().chain(&others)).for_each(|(&index, &value)| all[index] = value);
        all
    }
}

fn columns<const R: usize>(rows: &[[f64; R]]) -> MatRef<'_, f64> {
    MatRef::from_row_major_slice(rows.as_flattened(), rows.len(), R)
}

fn columns_mut<const R: usize>(rows: &mut [[f64; R]]) -> MatMut<'_, f64> {
    let count = rows.len();
    MatMut::from_row_major_slice_mut(rows.as_flattened_mut(), count, R)
}
