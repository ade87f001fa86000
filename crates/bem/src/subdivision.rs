//! The integrals of one element for many functionals that are near it, or on it. They go down its [cells](crate::cells) together, and each
//! leaves at those that serve it. One that stands on the element ends in [polar coordinates](crate::singular).

use std::ops::Range;

use incept_numerics::{LANES, Pack};
use pulp::Simd;

use crate::Element;
use crate::basis::HIGHEST_ORDER;
use crate::cells::{Batch, Cell, Part, holds};
use crate::readings::{Functional, Functionals, Readings, add_triangle};
use crate::singular::Side;

/// Where those integrals go.
pub(crate) trait Sums<S: Simd> {
    /// Adds a cell with its `rows` to the functionals that it has `served`.
    fn add_cell(&mut self, simd: S, cell: &Cell, rows: &[Batch], functionals: &[Functional], served: &[u32]);

    /// Adds to one functional what it reads of each basis function.
    fn add_readings(&mut self, functional: usize, readings: &Readings<S>);
}

/// The lists of such a walk, which are kept for the next.
#[derive(Default)]
pub(crate) struct Subdivision {
    /// Lists of the functionals that are near the element, and then of those that are near its cells.
    near: Vec<u32>,
    /// Those that the present cell serves.
    served: Vec<u32>,
    /// The cells to come, each with the range of its list.
    waiting: Vec<(Part, Range<usize>)>,
    rows: Vec<Batch>,
}

impl Subdivision {
    /// Integrates an element for some `functionals`. Those that stand on it know it by an `index`.
    #[inline(always)]
    pub fn integrate<S: Simd>(
        &mut self,
        simd: S,
        element: &Element,
        index: usize,
        functionals: &[Functional],
        sums: &mut impl Sums<S>,
    ) {
        self.near.clear();
        self.near.extend(0..functionals.len() as u32);
        self.served.resize(functionals.len(), 0);
        self.waiting.extend((!functionals.is_empty()).then_some((element.whole(), 0..functionals.len())));
        while let Some((part, list)) = self.waiting.pop() {
            self.rows.clear();
            let cell = Cell::new(simd, element.integrand(), part, &mut self.rows);
            self.near.resize(self.near.len().max(list.end + list.len()), 0);
            let (mut served, mut end) = (0, list.end);
            // Without a branch, which could not be predicted.
            for place in list.clone() {
                let functional = self.near[place];
                let serves = cell.outline.serves(functionals[functional as usize].point);
                (self.served[served], self.near[end]) = (functional, functional);
                (served, end) = (served + usize::from(serves), end + usize::from(!serves));
            }
            if served > 0 {
                sums.add_cell(simd, &cell, &self.rows, functionals, &self.served[..served]);
            }
            if cell.outline.even_share.is_finite() {
                for place in (list.end..end).rev() {
                    let functional = self.near[place] as usize;
                    if let Some((own, at)) = functionals[functional].on
                        && own == index
                        && holds(part.window, at)
                    {
                        sums.add_readings(
                            functional,
                            &around(simd, element, part, &functionals[functional], at),
                        );
                        end -= 1;
                        self.near.swap(place, end);
                    }
                }
            }
            if end > list.end {
                for half in cell.part.halves() {
                    self.waiting.push((half, list.end..end));
                }
            }
        }
    }
}

/// What a functional reads of a part that it stands on, `at` some parameters.
#[inline(always)]
fn around<S: Simd>(
    simd: S,
    element: &Element,
    part: Part,
    functional: &Functional,
    at: [f64; 2],
) -> Readings<S> {
    let (panel, functional) = (element.panel(), Functionals::new(simd, [functional; LANES]));
    let (tangents, mut readings) =
        (panel.frame(at).tangents, [[Pack::splat(simd, 0.0); HIGHEST_ORDER]; HIGHEST_ORDER]);
    for side in 0..4 {
        if let Some(side) = Side::new(simd, side, &part.window, at, &tangents) {
            add_triangle(simd, (panel.series(), element.bases), &side, (&functional, at), &mut readings);
        }
    }
    readings
}

/// What each functional reads of each basis function.
pub(crate) struct Entries<'a> {
    element: &'a Element,
    /// The parameter whose basis functions lie side by side.
    in_lanes: usize,
    /// For each functional, and each basis function along the other parameter.
    sums: &'a mut Vec<[f64; LANES]>,
}

impl<'a> Entries<'a> {
    /// Those of so many functionals, in some `room`.
    pub fn new(element: &'a Element, functionals: usize, room: &'a mut Vec<[f64; LANES]>) -> Self {
        let in_lanes = element.panel().longer().0;
        room.clear();
        room.resize(functionals * element.orders()[1 - in_lanes], [0.0; LANES]);
        Self { element, in_lanes, sums: room }
    }

    /// Adds them to the `columns` of the basis functions, in the row of each functional.
    #[inline(always)]
    pub fn add_to(&self, columns: &mut [&mut [f64]], rows: &[usize]) {
        let orders = self.element.orders();
        let count = orders[1 - self.in_lanes];
        for (node, column) in columns.iter_mut().enumerate() {
            let place = [node / orders[1], node % orders[1]];
            let (outer, lane) = (place[1 - self.in_lanes], place[self.in_lanes] % LANES);
            for (&row, sums) in rows.iter().zip(self.sums.chunks_exact(count)) {
                column[row] += sums[outer][lane];
            }
        }
    }
}

impl<S: Simd> Sums<S> for Entries<'_> {
    #[inline(always)]
    fn add_cell(&mut self, simd: S, cell: &Cell, rows: &[Batch], functionals: &[Functional], served: &[u32]) {
        let ([inner, outer], zero) = ([self.in_lanes, 1 - self.in_lanes], Pack::splat(simd, 0.0));
        let (bases, is_along, rows) =
            (self.element.bases, cell.along == inner, &rows[..rows.len().min(LANES)]);
        let count = bases[outer].order().min(HIGHEST_ORDER);
        // For each value of the inner parameter, all its basis functions; and for each of the outer ones, all its values.
        let (mut of_inner, mut of_outer) = ([zero; LANES], [[0.0; LANES]; HIGHEST_ORDER]);
        for k in 0..if is_along { LANES } else { rows.len() } {
            of_inner[k] = bases[inner].all_at(simd, cell.grid[inner][k]);
        }
        for k in 0..count {
            of_outer[k] = bases[outer].one_at(k, Pack::new(simd, cell.grid[outer])).lanes;
        }
        let mut terms = [zero; LANES];
        for &index in served {
            let (functional, sums) =
                (&functionals[index as usize], &mut self.sums[index as usize * count..][..count]);
            let reads_field = functional.reads_field();
            for (term, row) in terms.iter_mut().zip(rows) {
                *term = functional.read(simd, row, reads_field) * Pack::new(simd, row[3]);
            }
            if is_along {
                for (sum, of_outer) in sums.iter_mut().zip(&of_outer) {
                    let mut line = zero;
                    for i in 0..rows.len() {
                        line = terms[i].mul_add(zero.with(of_outer[i]), line);
                    }
                    let mut halves = [Pack::new(simd, *sum), zero];
                    for lane in 0..LANES {
                        halves[lane % 2] =
                            of_inner[lane].mul_add(zero.with(line.lanes[lane]), halves[lane % 2]);
                    }
                    *sum = (halves[0] + halves[1]).lanes;
                }
                continue;
            }
            let mut lines = [zero; LANES];
            for i in 0..rows.len() {
                for lane in 0..LANES {
                    lines[lane] = of_inner[i].mul_add(zero.with(terms[i].lanes[lane]), lines[lane]);
                }
            }
            for (sum, of_outer) in sums.iter_mut().zip(&of_outer) {
                let mut halves = [Pack::new(simd, *sum), zero];
                for lane in 0..LANES {
                    halves[lane % 2] = lines[lane].mul_add(zero.with(of_outer[lane]), halves[lane % 2]);
                }
                *sum = (halves[0] + halves[1]).lanes;
            }
        }
    }

    #[inline(always)]
    fn add_readings(&mut self, functional: usize, readings: &Readings<S>) {
        let orders = self.element.orders();
        for i in 0..orders[0] {
            for j in 0..orders[1] {
                let place = [i, j];
                self.sums[functional * orders[1 - self.in_lanes] + place[1 - self.in_lanes]]
                    [place[self.in_lanes]] += readings[i][j].sum();
            }
        }
    }
}

/// What each functional reads of `R` known densities.
pub(crate) struct Values<'a, const R: usize> {
    pub element: &'a Element,
    /// At its nodes.
    pub densities: [&'a [f64]; R],
    /// For each functional.
    pub sums: &'a mut [[f64; R]],
}

impl<S: Simd, const R: usize> Sums<S> for Values<'_, R> {
    #[inline(always)]
    fn add_cell(&mut self, simd: S, cell: &Cell, rows: &[Batch], functionals: &[Functional], served: &[u32]) {
        let (bases, orders, zero) = (self.element.bases, self.element.orders(), Pack::splat(simd, 0.0));
        let (along, across, strides) = (cell.along, 1 - cell.along, [orders[1], 1]);
        let mut of_along = [zero; HIGHEST_ORDER];
        for k in 0..orders[along].min(HIGHEST_ORDER) {
            of_along[k] = bases[along].one_at(k, Pack::new(simd, cell.grid[along]));
        }
        let mut charges = [[zero; R]; LANES];
        for a in 0..orders[across] {
            let of_across = bases[across].one_at(a, Pack::new(simd, cell.grid[across]));
            for load in 0..R {
                let mut line = zero;
                for k in 0..orders[along].min(HIGHEST_ORDER) {
                    line = of_along[k].mul_add(
                        zero.with(self.densities[load][a * strides[across] + k * strides[along]]),
                        line,
                    );
                }
                for i in 0..rows.len().min(LANES) {
                    charges[i][load] = line.mul_add(zero.with(of_across.lanes[i]), charges[i][load]);
                }
            }
        }
        for (charges, row) in charges.iter_mut().zip(rows) {
            for charge in charges {
                *charge = *charge * Pack::new(simd, row[3]);
            }
        }
        for &index in served {
            let (functional, mut totals) = (&functionals[index as usize], [zero; R]);
            let reads_field = functional.reads_field();
            for (charges, row) in charges.iter().zip(rows) {
                let kernel = functional.read(simd, row, reads_field);
                for load in 0..R {
                    totals[load] = kernel.mul_add(charges[load], totals[load]);
                }
            }
            for load in 0..R {
                self.sums[index as usize][load] += totals[load].sum();
            }
        }
    }

    #[inline(always)]
    fn add_readings(&mut self, functional: usize, readings: &Readings<S>) {
        let count = self.element.orders()[1];
        for load in 0..R {
            let mut total = readings[0][0].with(0.0);
            for (node, &value) in self.densities[load].iter().enumerate() {
                total = readings[node / count][node % count].mul_add(total.with(value), total);
            }
            self.sums[functional][load] += total.sum();
        }
    }
}
