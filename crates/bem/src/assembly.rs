//! The matrix: what each basis function of the density adds to each node's equation.

use std::array::from_fn;
use std::sync::Arc;

use faer::MatMut;
use incept_numerics::{LANES, Pack};
use pulp::Simd;

use crate::basis::HIGHEST_ORDER;
use crate::images::Image;
use crate::readings::{Functional, Functionals};
use crate::subdivision::{Entries, Subdivision};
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

/// The functionals of a matrix's rows, which read one element after another.
struct Rows<'a, S> {
    simd: S,
    functionals: &'a [Functional],
    /// The same, side by side.
    packs: Vec<Functionals<S>>,
    /// The indices of those that are near the present element.
    near: Vec<usize>,
}

impl<'a, S: Simd> Rows<'a, S> {
    #[inline(always)]
    fn new(simd: S, functionals: &'a [Functional], rule: Rule) -> Self {
        let mut packs = Vec::with_capacity(functionals.len().div_ceil(LANES));
        for some in functionals.chunks(LANES).filter(|_| rule != Rule::Cells) {
            packs.push(Functionals::new(simd, from_fn(|lane| &some[lane.min(some.len() - 1)])));
        }
        Self { simd, functionals, packs, near: Vec::new() }
    }

    /// Adds an element's nodes as point charges to the rows that are far from it, and lists the others.
    #[inline(always)]
    fn add_far(&mut self, element: &Element, columns: &mut Columns) {
        let (zero, near) = (Pack::splat(self.simd, 0.0), element.near_nodes);
        self.near.clear();
        for (index, functionals) in self.packs.iter().enumerate() {
            let (first, mut square, mut are_near) = (index * LANES, zero, zero);
            let count = LANES.min(self.functionals.len() - first);
            for axis in 0..3 {
                let offset = functionals.point[axis] - zero.with(near.centre[axis]);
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
                let readings = functionals.read(source, are_near) * (are_far * zero.with(node.area));
                add_run(&mut column[first..], readings);
            }
        }
    }

    /// Adds the points of an element's quadrature to all rows.
    #[inline(always)]
    fn add_quadrature(&self, element: &Element, columns: &mut Columns) {
        let (quadrature, orders) = (element.quadrature(), element.orders());
        let mut readings = [[Pack::splat(self.simd, 0.0); HIGHEST_ORDER]; HIGHEST_ORDER];
        for (index, functionals) in self.packs.iter().enumerate() {
            quadrature.read(functionals, &mut readings);
            for (columns, readings) in columns.chunks_exact_mut(orders[1]).zip(&readings) {
                for (column, reading) in columns.iter_mut().zip(readings) {
                    add_run(&mut column[index * LANES..], *reading);
                }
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
    /// Every row takes the points of its quadrature. The entries of those in its near zone are meaningless.
    Quadrature,
}

/// The work for one image, to be compiled for each set of vector instructions.
struct Assembly<'a> {
    elements: &'a [Arc<Element>],
    functionals: &'a [Functional],
    matrix: MatMut<'a, f64>,
    rule: Rule,
}

impl pulp::WithSimd for Assembly<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let mut rows = Rows::new(simd, self.functionals, self.rule);
        let mut columns: Vec<_> = self
            .matrix
            .subrows_mut(0, self.functionals.len())
            .col_iter_mut()
            .map(|column| column.try_as_col_major_mut().expect("columns are contiguous").as_slice_mut())
            .collect();
        let mut rest = &mut columns[..];
        let (mut subdivision, mut near, mut room) = (Subdivision::default(), Vec::new(), Vec::new());
        for (index, element) in self.elements.iter().enumerate() {
            let columns = rest.split_off_mut(..element.nodes().len()).expect("each node has a column");
            match self.rule {
                Rule::NodesOrCells => rows.add_far(element, columns),
                Rule::Cells => rows.near = (0..self.functionals.len()).collect(),
                Rule::Quadrature => rows.add_quadrature(element, columns),
            }
            near.clear();
            near.extend(rows.near.iter().map(|&row| self.functionals[row]));
            let mut entries = Entries::new(element, near.len(), &mut room);
            subdivision.integrate(simd, element, index, &near, &mut entries);
            entries.add_to(columns, &rows.near);
        }
    }
}

/// Adds to each row of a matrix what its functional reads of each basis function. Of the field on a panel, that is the mean of the two sides.
pub(crate) fn assemble(space: &Space, functionals: &[Functional], matrix: MatMut<f64>) {
    assemble_by(Rule::NodesOrCells, space.elements(), &space.images, functionals, matrix);
}

/// The same by any rule, for some elements and their images.
pub(crate) fn assemble_by(
    rule: Rule,
    elements: &[Arc<Element>],
    images: &[Image],
    functionals: &[Functional],
    mut matrix: MatMut<f64>,
) {
    for (rank, image) in images.iter().enumerate() {
        let functionals: &Vec<_> =
            &functionals.iter().map(|functional| functional.of_image(rank, image)).collect();
        pulp::Arch::new().dispatch(Assembly { elements, functionals, matrix: matrix.as_mut(), rule });
    }
}
