//! The matrix: what each basis function of the density adds to each node's equation.

use std::array::from_fn;
use std::f64::consts::PI;

use faer::MatMut;
use incept_surface::{Point, Series, Vector};

use crate::Space;
use crate::basis::{Basis, HIGHEST_ORDER, Values};
use crate::cells::{Cell, Cells, PADDED, SIDE};
use crate::singular::Square;

/// What an equation measures: `potential` times the potential, plus the field along `direction`.
#[derive(Clone, Copy)]
pub(crate) struct Gauge {
    pub point: Point,
    pub potential: f64,
    pub direction: Vector,
}

impl Gauge {
    /// What it reads of a charge of 4 pi.
    #[inline(always)]
    fn reading(&self, source: [f64; 3]) -> f64 {
        let [x, y, z] = from_fn(|axis| self.point[axis] - source[axis]);
        let inverse = (x * x + y * y + z * z).sqrt().recip();
        let along = x * self.direction.x + y * self.direction.y + z * self.direction.z;
        inverse * (self.potential + along * inverse * inverse)
    }
}

/// What a gauge reads of each basis function of one panel, by its row and its place in that.
struct Readings([Values; HIGHEST_ORDER]);

impl Readings {
    /// Adds the product of the functions along the two parameters.
    #[inline(always)]
    fn add(&mut self, along_u: Values, along_v: Values) {
        for (row, factor) in self.0.iter_mut().zip(along_u) {
            *row = from_fn(|k| row[k] + factor * along_v[k]);
        }
    }

    #[inline(always)]
    fn add_cell(&mut self, cell: &Cell, gauge: &Gauge, bases: [&Basis; 2]) {
        let terms: [f64; PADDED] =
            from_fn(|i| cell.weights[i] * gauge.reading(from_fn(|axis| cell.points[axis][i])));
        let along_v = cell.grid[1].map(|v| bases[1].at(v));
        for (&u, row) in cell.grid[0].iter().zip(terms.as_chunks::<SIDE>().0) {
            let sum = row
                .iter()
                .zip(&along_v)
                .fold([0.0; 8], |sum, (term, values)| from_fn(|k| sum[k] + term * values[k]));
            self.add(bases[0].at(u), sum);
        }
    }

    /// Adds the whole panel, for a gauge in the middle of one of its squares.
    #[inline(always)]
    fn add_own(
        &mut self,
        series: &Series,
        square: &Square,
        gauge: &Gauge,
        bases: [&Basis; 2],
        scratch: &mut Cells,
    ) {
        square.for_each_point(
            #[inline(always)]
            |at, weight| {
                let [x, y, z, area] = series.at(at);
                let term = weight * area * gauge.reading([x, y, z]);
                self.add(bases[0].at(at[0]), bases[1].at(at[1]).map(|value| term * value));
            },
        );
        for window in square.surroundings() {
            scratch.reset(series, window);
            scratch.visit(
                series,
                gauge.point,
                #[inline(always)]
                |cell| self.add_cell(cell, gauge, bases),
            );
        }
    }
}

/// Adds to each row of a matrix what its gauge reads of each basis function. If the gauges are the space's own, each stands at
/// the node of its index. Of the field on a panel, it then reads the mean of the two sides.
pub(crate) fn assemble(space: &Space, gauges: &[Gauge], are_own: bool, mut matrix: MatMut<f64>) {
    let (mut cells, mut scratch) = (Cells::default(), Cells::default());
    for (rank, image) in space.images.iter().enumerate() {
        let factor = image.sign / (4.0 * PI);
        let reflected = |gauge: &Gauge| Gauge {
            point: image.reflected(gauge.point),
            potential: factor * gauge.potential,
            direction: factor * gauge.direction.component_mul(&image.flips),
        };
        let gauges: Vec<_> = gauges.iter().map(reflected).collect();
        // The same in columns, for vector instructions.
        let column = |part: &dyn Fn(&Gauge) -> f64| gauges.iter().map(part).collect::<Vec<_>>();
        let (points, directions): ([_; 3], [_; 3]) = (
            from_fn(|axis| column(&|gauge| gauge.point[axis])),
            from_fn(|axis| column(&|gauge| gauge.direction[axis])),
        );
        let potentials = column(&|gauge| gauge.potential);
        for (index, element) in space.elements().iter().enumerate() {
            let (panel, bases, order) = (element.panel(), element.bases, element.bases[1].order());
            let (own, series) = (space.nodes_of(index), panel.series());
            let is_near: Vec<_> = gauges.iter().map(|gauge| element.is_near(gauge.point)).collect();
            pulp::Arch::new().dispatch(
                #[inline(always)]
                || {
                    let count = gauges.len();
                    let ([x, y, z], [dx, dy, dz]) =
                        (points.each_ref().map(|c| &c[..count]), directions.each_ref().map(|c| &c[..count]));
                    let (potentials, is_near) = (&potentials[..count], &is_near[..count]);
                    for (source, node) in own.clone().zip(element.nodes()) {
                        let column = matrix.as_mut().col_mut(source);
                        let entries = &mut column
                            .try_as_col_major_mut()
                            .expect("columns are contiguous")
                            .as_slice_mut()[..count];
                        for row in 0..count {
                            let (point, direction) =
                                (Point::new(x[row], y[row], z[row]), Vector::new(dx[row], dy[row], dz[row]));
                            let reading = Gauge { point, potential: potentials[row], direction }
                                .reading(node.point.into());
                            entries[row] += if is_near[row] { 0.0 } else { node.area * reading };
                        }
                    }
                    cells.reset(series, [[0.0, 1.0]; 2]);
                    for (row, gauge) in gauges.iter().enumerate().filter(|(row, _)| is_near[*row]) {
                        let mut readings = Readings([[0.0; 8]; HIGHEST_ORDER]);
                        if are_own && rank == 0 && own.contains(&row) {
                            readings.add_own(
                                series,
                                &Square::about(panel, element.nodes()[row - own.start].at),
                                gauge,
                                bases,
                                &mut scratch,
                            );
                        } else {
                            cells.visit(
                                series,
                                gauge.point,
                                #[inline(always)]
                                |cell| readings.add_cell(cell, gauge, bases),
                            );
                        }
                        for (place, source) in own.clone().enumerate() {
                            matrix[(row, source)] += readings.0[place / order][place % order];
                        }
                    }
                },
            );
        }
    }
}
