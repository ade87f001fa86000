//! What an equation reads of each basis function of a panel that it is near, or on.

use incept_surface::{Point, Series, Vector};

use crate::basis::{Basis, HIGHEST_ORDER, Values};
use crate::cells::{Cell, PADDED, SIDE};
use crate::singular::{MOST, Side, rule};

/// What an equation measures: `potential` times the potential, plus the field along `direction`.
#[derive(Clone, Copy)]
pub(crate) struct Gauge {
    pub point: Point,
    pub potential: f64,
    pub direction: Vector,
    /// If it stands on an element of the space that it reads: the index of that, and its parameters there.
    pub on: Option<(usize, [f64; 2])>,
}

/// What a gauge reads of a charge of 4 pi, from the way to it.
#[inline(always)]
pub(crate) fn reading([x, y, z]: [f64; 3], potential: f64, direction: [f64; 3]) -> f64 {
    let inverse = 1.0 / (x * x + y * y + z * z).sqrt();
    inverse * (potential + (x * direction[0] + y * direction[1] + z * direction[2]) * inverse * inverse)
}

impl Gauge {
    /// Multiplies some charges by what it reads of each.
    #[inline(always)]
    fn read<const N: usize>(&self, points: &[[f64; N]; 3], charges: &mut [f64; N], count: usize) {
        let (at, direction) = (self.point, [self.direction.x, self.direction.y, self.direction.z]);
        for i in 0..count.min(N) {
            charges[i] *= reading(
                [at.x - points[0][i], at.y - points[1][i], at.z - points[2][i]],
                self.potential,
                direction,
            );
        }
    }
}

#[inline(always)]
fn add_scaled(sum: &mut Values, factor: f64, values: &Values) {
    for k in 0..8 {
        sum[k] += factor * values[k];
    }
}

/// For each parameter, the basis functions at a cell's values of it.
pub(crate) type OnGrid = [[Values; SIDE]; 2];

#[inline(always)]
pub(crate) fn on_grid(cell: &Cell, bases: [&Basis; 2]) -> OnGrid {
    let mut values = [[[0.0; 8]; SIDE]; 2];
    for k in 0..2 {
        for i in 0..SIDE {
            values[k][i] = bases[k].at(cell.grid[k][i]);
        }
    }
    values
}

/// What a gauge reads of each basis function of one panel, by its row and its place in that.
#[derive(Default)]
pub(crate) struct Readings(pub [Values; HIGHEST_ORDER]);

impl Readings {
    /// Adds a cell that is far enough. The panel has so many `rows`.
    #[inline(always)]
    pub fn add_cell(&mut self, cell: &Cell, [along_u, along_v]: &OnGrid, gauge: &Gauge, rows: usize) {
        let (mut terms, mut sums) = (cell.weights, [[0.0; 8]; SIDE]);
        gauge.read(&cell.points, &mut terms, PADDED);
        for i in 0..SIDE {
            for j in 0..SIDE {
                add_scaled(&mut sums[i], terms[i * SIDE + j], &along_v[j]);
            }
        }
        for row in 0..rows.min(HIGHEST_ORDER) {
            for i in 0..SIDE {
                add_scaled(&mut self.0[row], along_u[i][row], &sums[i]);
            }
        }
    }

    /// Adds the triangle between a side and the gauge, which is on the panel `at` some parameters.
    #[inline(always)]
    pub fn add_triangle(
        &mut self,
        series: &Series,
        side: &Side,
        at: [f64; 2],
        gauge: &Gauge,
        bases: [&Basis; 2],
    ) {
        let (own, other, count) = (side.parameter, 1 - side.parameter, side.count.min(MOST));
        for &(radius, weight) in rule(bases[0].order().max(bases[1].order()).max(4)) {
            let level = at[own] + radius * side.height;
            let (slice, mut points, mut terms) = (series.slice(own, level), [[0.0; MOST]; 3], [0.0; MOST]);
            for k in 0..count {
                let area;
                [points[0][k], points[1][k], points[2][k], area] =
                    slice.at(at[other] + radius * side.offsets[k]);
                terms[k] = area * weight * radius * side.weights[k];
            }
            gauge.read(&points, &mut terms, count);
            let (mut sum, across) = ([0.0; 8], bases[own].at(level));
            for k in 0..count {
                add_scaled(&mut sum, terms[k], &bases[other].at(at[other] + radius * side.offsets[k]));
            }
            let [along_u, along_v] = if own == 0 { [&across, &sum] } else { [&sum, &across] };
            for row in 0..bases[0].order().min(HIGHEST_ORDER) {
                add_scaled(&mut self.0[row], along_u[row], along_v);
            }
        }
    }
}
