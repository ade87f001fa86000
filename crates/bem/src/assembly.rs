//! The matrix: what each basis function of the density adds to each node's equation.

use std::array::from_fn;
use std::f64::consts::PI;
use std::ops::Range;
use std::sync::Arc;

use faer::MatMut;
use incept_numerics::{LANES, Pack};
use incept_surface::Window;
use pulp::Simd;

use crate::basis::HIGHEST_ORDER;
use crate::cells::{Cell, holds};
use crate::images::Image;
use crate::readings::{Gauge, Gauges, OnGrid, add_triangle};
use crate::singular::Side;
use crate::{Element, Space};

/// The columns of one element's basis functions.
type Columns<'a> = [&'a mut [f64]];

/// Adds a pack to the first entries of a column, as far as that goes.
#[inline(always)]
fn add_run<S: Simd>(column: &mut [f64], terms: Pack<S>) {
    match column.first_chunk_mut() {
        Some(entries) => {
            let mut sums = terms;
            sums.lanes = *entries;
            *entries = (sums + terms).lanes;
        }
        None => column.iter_mut().zip(terms.lanes).for_each(|(entry, term)| *entry += term),
    }
}

/// The gauges of a matrix's rows, which read one element after another.
struct Rows<'a, S> {
    simd: S,
    gauges: &'a [Gauge],
    /// The same, side by side.
    packs: Vec<Gauges<S>>,
    /// Lists of the rows that are near the present element, and then of those that are near its cells.
    near: Vec<usize>,
    /// Those that the present cell serves.
    served: Vec<usize>,
    /// The cells to come, each with the range of its list.
    waiting: Vec<(Window, Range<usize>)>,
}

impl<'a, S: Simd> Rows<'a, S> {
    #[inline(always)]
    fn new(simd: S, gauges: &'a [Gauge], rule: Rule) -> Self {
        let mut packs = Vec::with_capacity(gauges.len().div_ceil(LANES));
        for some in gauges.chunks(LANES).filter(|_| rule != Rule::Cells) {
            packs.push(Gauges::new(simd, from_fn(|lane| &some[lane.min(some.len() - 1)])));
        }
        Self { simd, gauges, packs, near: Vec::new(), served: Vec::new(), waiting: Vec::new() }
    }

    /// Adds an element's nodes as point charges to the rows that are far from it, and lists the others.
    #[inline(always)]
    fn add_far(&mut self, element: &Element, columns: &mut Columns) {
        let (zero, near) = (Pack::splat(self.simd, 0.0), element.near_nodes);
        self.near.clear();
        for (index, gauges) in self.packs.iter().enumerate() {
            let (first, mut square, mut are_near) = (index * LANES, zero, zero);
            let count = LANES.min(self.gauges.len() - first);
            for axis in 0..3 {
                let offset = gauges.point[axis] - zero.with(near.centre[axis]);
                square = offset.mul_add(offset, square);
            }
            let before = self.near.len();
            for lane in 0..count {
                if square.lanes[lane] < near.radius * near.radius {
                    are_near.lanes[lane] = 1.0;
                    self.near.push(first + lane);
                }
            }
            if self.near.len() == before + count {
                continue;
            }
            let are_far = zero.with(1.0) - are_near;
            for (node, column) in element.nodes().iter().zip(&mut *columns) {
                // The softening keeps a row that stands on the node from being infinite.
                let source = [zero.with(node.point.x), zero.with(node.point.y), zero.with(node.point.z)];
                let readings = gauges.read(source, are_near) * (are_far * zero.with(node.area));
                add_run(&mut column[first..], readings);
            }
        }
    }

    /// Adds an element to all rows as one cell.
    #[inline(always)]
    fn add_one_cell(&self, element: &Element, columns: &mut Columns) {
        let cell = Cell::new(self.simd, element.panel().series(), [[0.0, 1.0]; 2]);
        let (on_grid, orders) = (OnGrid::new(self.simd, &cell, element.bases), element.orders());
        let mut readings = [[Pack::splat(self.simd, 0.0); HIGHEST_ORDER]; HIGHEST_ORDER];
        for (index, gauges) in self.packs.iter().enumerate() {
            on_grid.read(&cell, gauges, orders, &mut readings);
            for (columns, readings) in columns.chunks_exact_mut(orders[1]).zip(&readings) {
                for (column, reading) in columns.iter_mut().zip(readings) {
                    add_run(&mut column[index * LANES..], *reading);
                }
            }
        }
    }

    /// Adds it to the listed rows, of which some may stand on it. It has this `index`.
    #[inline(always)]
    fn add_near(&mut self, element: &Element, index: usize, columns: &mut Columns) {
        self.waiting.extend((!self.near.is_empty()).then_some(([[0.0, 1.0]; 2], 0..self.near.len())));
        while let Some((window, list)) = self.waiting.pop() {
            let cell = Cell::new(self.simd, element.panel().series(), window);
            self.near.truncate(list.end);
            self.served.clear();
            for row in list.clone() {
                let (row, is_even) = (self.near[row], cell.outline.even_share.is_finite());
                match self.gauges[row] {
                    Gauge { point, .. } if cell.outline.serves(point) => self.served.push(row),
                    Gauge { on: Some((own, at)), .. } if own == index && is_even && holds(window, at) => {
                        self.add_around(element, window, (row, at), columns);
                    }
                    _ => self.near.push(row),
                }
            }
            self.add_served(element, &cell, columns);
            if self.near.len() > list.end {
                for half in cell.halves() {
                    self.waiting.push((half, list.end..self.near.len()));
                }
            }
        }
    }

    /// Adds a cell to the rows that it serves.
    #[inline(always)]
    fn add_served(&self, element: &Element, cell: &Cell, columns: &mut Columns) {
        if self.served.is_empty() {
            return;
        }
        let (on_grid, orders) = (OnGrid::new(self.simd, cell, element.bases), element.orders());
        let mut readings = [[Pack::splat(self.simd, 0.0); HIGHEST_ORDER]; HIGHEST_ORDER];
        for rows in self.served.chunks(LANES) {
            let gauges = Gauges::new(self.simd, from_fn(|lane| &self.gauges[rows[lane.min(rows.len() - 1)]]));
            on_grid.read(cell, &gauges, orders, &mut readings);
            // They ascend, and often without a gap.
            let is_run = rows.len() == LANES && rows[LANES - 1] - rows[0] == LANES - 1;
            for (columns, readings) in columns.chunks_exact_mut(orders[1]).zip(&readings) {
                for (column, reading) in columns.iter_mut().zip(readings) {
                    if is_run && let Some(entries) = column[rows[0]..].first_chunk_mut() {
                        *entries = (Pack::new(self.simd, *entries) + *reading).lanes;
                        continue;
                    }
                    for (&row, reading) in rows.iter().zip(&reading.lanes) {
                        column[row] += reading;
                    }
                }
            }
        }
    }

    /// Adds a window to a row that stands on it.
    #[inline(always)]
    fn add_around(
        &self,
        element: &Element,
        window: Window,
        (row, at): (usize, [f64; 2]),
        columns: &mut Columns,
    ) {
        let (panel, gauge) = (element.panel(), Gauges::new(self.simd, [&self.gauges[row]; LANES]));
        let (tangents, mut readings) =
            (panel.frame(at).tangents, [[Pack::splat(self.simd, 0.0); HIGHEST_ORDER]; HIGHEST_ORDER]);
        for side in 0..4 {
            if let Some(side) = Side::new(self.simd, side, &window, at, &tangents) {
                add_triangle(self.simd, (panel.series(), element.bases), &side, (&gauge, at), &mut readings);
            }
        }
        for (columns, readings) in columns.chunks_exact_mut(element.orders()[1]).zip(&readings) {
            for (column, reading) in columns.iter_mut().zip(readings) {
                column[row] += reading.sum();
            }
        }
    }
}

/// How the columns of an element are integrated.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Rule {
    /// Its nodes are point charges for the rows that are far enough for that, and the others take cells.
    NodesOrCells,
    /// Every row takes as many cells as it needs.
    Cells,
    /// Every row takes the whole panel as one cell. The entries of those in its near zone are meaningless.
    OneCell,
}

/// The work for one image, to be compiled for each set of vector instructions.
struct Assembly<'a> {
    elements: &'a [Arc<Element>],
    gauges: &'a [Gauge],
    matrix: MatMut<'a, f64>,
    rule: Rule,
}

impl pulp::WithSimd for Assembly<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let mut rows = Rows::new(simd, self.gauges, self.rule);
        let mut columns: Vec<_> = self
            .matrix
            .subrows_mut(0, self.gauges.len())
            .col_iter_mut()
            .map(|column| column.try_as_col_major_mut().expect("columns are contiguous").as_slice_mut())
            .collect();
        let mut rest = &mut columns[..];
        for (index, element) in self.elements.iter().enumerate() {
            let columns = rest.split_off_mut(..element.nodes().len()).expect("each node has a column");
            match self.rule {
                Rule::NodesOrCells => rows.add_far(element, columns),
                Rule::Cells => rows.near = (0..self.gauges.len()).collect(),
                Rule::OneCell => rows.add_one_cell(element, columns),
            }
            rows.add_near(element, index, columns);
        }
    }
}

/// Adds to each row of a matrix what its gauge reads of each basis function. Of the field on a panel, that is the mean of the two sides.
pub(crate) fn assemble(space: &Space, gauges: &[Gauge], matrix: MatMut<f64>) {
    assemble_by(Rule::NodesOrCells, space.elements(), &space.images, gauges, matrix);
}

/// The same by any rule, for some elements and their images.
pub(crate) fn assemble_by(
    rule: Rule,
    elements: &[Arc<Element>],
    images: &[Image],
    gauges: &[Gauge],
    mut matrix: MatMut<f64>,
) {
    for (rank, image) in images.iter().enumerate() {
        let factor = image.sign / (4.0 * PI);
        let reflected = |gauge: &Gauge| Gauge {
            point: image.reflected(gauge.point),
            potential: factor * gauge.potential,
            direction: factor * gauge.direction.component_mul(&image.flips),
            on: gauge.on.filter(|_| rank == 0),
        };
        let gauges: &Vec<_> = &gauges.iter().map(reflected).collect();
        pulp::Arch::new().dispatch(Assembly { elements, gauges, matrix: matrix.as_mut(), rule });
    }
}
