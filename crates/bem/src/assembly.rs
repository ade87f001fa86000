//! The matrix: what each basis function of the density adds to each node's equation.

use std::f64::consts::PI;

use faer::MatMut;

use crate::cells::{Cells, Reached, holds};
use crate::readings::{Gauge, OnGrid, Readings, on_grid, reading};
use crate::singular::Side;
use crate::{Element, Space};

/// Some gauges, and the same in columns for vector instructions.
struct Rows {
    gauges: Vec<Gauge>,
    /// Their three coordinates, the three parts of their directions, and their factors on the potential.
    columns: [Vec<f64>; 7],
    /// For each, 1 if the nodes of the present element stand for it, and else 0.
    are_far: Vec<f64>,
}

/// What is kept from one element to the next.
#[derive(Default)]
struct Room {
    cells: Cells,
    /// For each cell.
    bases: Vec<OnGrid>,
}

impl Rows {
    fn new(gauges: Vec<Gauge>) -> Self {
        let part = |gauge: &Gauge, k: usize| match k {
            0..3 => gauge.point[k],
            3..6 => gauge.direction[k - 3],
            _ => gauge.potential,
        };
        let columns = std::array::from_fn(|k| gauges.iter().map(|gauge| part(gauge, k)).collect());
        Self { are_far: vec![0.0; gauges.len()], columns, gauges }
    }

    /// Adds an element's nodes as point charges, to the rows that are far from it.
    #[inline(always)]
    fn add_far(&mut self, element: &Element, mut columns: MatMut<f64>) {
        let (count, near) = (self.gauges.len(), element.near);
        let ([x, y, z, dx, dy, dz, potentials], are_far) = (&self.columns, &mut self.are_far[..count]);
        let (x, y, z, dx, dy, dz) =
            (&x[..count], &y[..count], &z[..count], &dx[..count], &dy[..count], &dz[..count]);
        for row in 0..count {
            let square = (x[row] - near.centre.x).powi(2)
                + (y[row] - near.centre.y).powi(2)
                + (z[row] - near.centre.z).powi(2);
            are_far[row] = f64::from(square >= near.radius * near.radius);
        }
        for (place, node) in element.nodes().iter().enumerate() {
            let column =
                columns.as_mut().col_mut(place).try_as_col_major_mut().expect("columns are contiguous");
            let (entries, potentials, at) =
                (&mut column.as_slice_mut()[..count], &potentials[..count], node.point);
            for row in 0..count {
                let reading = reading(
                    [x[row] - at.x, y[row] - at.y, z[row] - at.z],
                    potentials[row],
                    [dx[row], dy[row], dz[row]],
                );
                entries[row] += if are_far[row] == 0.0 { 0.0 } else { node.area * reading };
            }
        }
    }

    /// Adds it to the other rows, of which some may stand on it. It has this `index`.
    #[inline(always)]
    fn add_near(&self, element: &Element, index: usize, room: &mut Room, mut columns: MatMut<f64>) {
        let (series, bases) = (element.panel().series(), element.bases);
        let (rows, places) = (bases[0].order(), bases[1].order());
        room.cells.clear();
        room.bases.clear();
        for (row, gauge) in self.gauges.iter().enumerate() {
            if self.are_far[row] != 0.0 {
                continue;
            }
            let (mut readings, on) =
                (Readings::default(), gauge.on.filter(|on| on.0 == index).map(|on| on.1));
            room.cells.start(series);
            while let Some(reached) = room.cells.next(series, gauge.point, f64::from(on.is_some())) {
                match (reached, on) {
                    (Reached::Close(cell), Some(at)) if holds(room.cells.all()[cell].window, at) => {
                        let (window, tangents) =
                            (room.cells.all()[cell].window, element.panel().frame(at).tangents);
                        for side in 0..4 {
                            if let Some(side) = Side::new(side, &window, at, &tangents) {
                                readings.add_triangle(series, &side, at, gauge, bases);
                            }
                        }
                    }
                    (Reached::Close(cell), _) => room.cells.halve(series, cell),
                    (Reached::Far(cell), _) => {
                        while room.bases.len() <= cell {
                            room.bases.push(on_grid(&room.cells.all()[room.bases.len()], bases));
                        }
                        readings.add_cell(&room.cells.all()[cell], &room.bases[cell], gauge, rows);
                    }
                }
            }
            for i in 0..rows {
                for j in 0..places {
                    columns[(row, i * places + j)] += readings.0[i][j];
                }
            }
        }
    }
}

/// The work for one image, to be compiled for each set of vector instructions.
struct Assembly<'a> {
    space: &'a Space,
    rows: Rows,
    matrix: MatMut<'a, f64>,
}

impl pulp::WithSimd for Assembly<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, _: S) {
        let mut room = Room::default();
        for (index, element) in self.space.elements().iter().enumerate() {
            let nodes = self.space.nodes_of(index);
            let mut columns = self.matrix.as_mut().subcols_mut(nodes.start, nodes.len());
            self.rows.add_far(element, columns.as_mut());
            self.rows.add_near(element, index, &mut room, columns);
        }
    }
}

/// Adds to each row of a matrix what its gauge reads of each basis function. Of the field on a panel, that is the mean of the two sides.
pub(crate) fn assemble(space: &Space, gauges: &[Gauge], mut matrix: MatMut<f64>) {
    for (rank, image) in space.images.iter().enumerate() {
        let factor = image.sign / (4.0 * PI);
        let reflected = |gauge: &Gauge| Gauge {
            point: image.reflected(gauge.point),
            potential: factor * gauge.potential,
            direction: factor * gauge.direction.component_mul(&image.flips),
            on: gauge.on.filter(|_| rank == 0),
        };
        let rows = Rows::new(gauges.iter().map(reflected).collect());
        pulp::Arch::new().dispatch(Assembly { space, rows, matrix: matrix.as_mut() });
    }
}
