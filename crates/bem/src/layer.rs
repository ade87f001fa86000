//! The potential and the field of a density, anywhere off its panels.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::{Mutex, PoisonError};

use incept_numerics::LANES;
use incept_surface::{Point, Series, Vector};

use crate::cells::{Cells, Reached};
use crate::singular::Foot;
use crate::sums::{Batch, Sums};
use crate::{Element, Node, Space};

/// So many cells are kept, at most, at a kilobyte each.
const KEPT_CELLS: usize = 6000;
/// A point that is too near even for a cell with this share of a panel is dealt with in polar coordinates.
const SMALL_CELL: f64 = 1.0 / 64.0;

/// For each element that a point was near: its coordinates and its charge for each unit of its parameters, and its cells.
type Near = Vec<Option<(Series, Cells)>>;

/// A density on its space, ready to be evaluated. It keeps its quadrature near the points so far, which changes no result.
pub struct Layer {
    space: Space,
    density: Vec<f64>,
    /// For each element, its nodes as point charges.
    charges: Vec<Vec<Batch>>,
    /// With the number of its cells.
    near: Mutex<(Near, usize)>,
}

impl Layer {
    /// Prepares to evaluate.
    pub fn new(space: Space, density: Vec<f64>) -> Self {
        let batch = |(nodes, values): (&[Node], &[f64])| {
            // Lanes past the last node repeat its place, with no charge.
            let node = |lane: usize| &nodes[lane.min(nodes.len() - 1)];
            let charge = |lane: usize| values.get(lane).map_or(0.0, |value| value * node(lane).area);
            from_fn(|part| from_fn(|lane| if part < 3 { node(lane).point[part] } else { charge(lane) }))
        };
        let batches = |(element, values): (&Element, &[f64])| {
            element.nodes().chunks(LANES).zip(values.chunks(LANES)).map(batch).collect()
        };
        let charges = space.parts(&density).map(batches).collect();
        Self { space, density, charges, near: Mutex::default() }
    }

    /// The space.
    pub fn space(&self) -> &Space {
        &self.space
    }

    /// The density.
    pub fn density(&self) -> &[f64] {
        &self.density
    }

    /// An element, with its values of the density.
    pub fn part(&self, element: usize) -> (&Element, &[f64]) {
        (&self.space.elements()[element], &self.density[self.space.nodes_of(element)])
    }

    /// Frees the quadrature that it has kept.
    pub fn forget(&self) {
        *self.near.lock().unwrap_or_else(PoisonError::into_inner) = Default::default();
    }

    /// The potential and the field at a point. The work grows with the logarithm of its nearness to a panel.
    pub fn at(&self, point: Point) -> (f64, Vector) {
        let (mut potential, mut field) = (0.0, Vector::zeros());
        let (near, count) = &mut *self.near.lock().unwrap_or_else(PoisonError::into_inner);
        if *count > KEPT_CELLS {
            near.iter_mut().flatten().for_each(|(_, cells)| *cells = Cells::default());
            *count = 0;
        }
        near.resize_with(self.charges.len(), || None);
        for image in &self.space.images {
            let sums = pulp::Arch::new().dispatch(Summation {
                layer: self,
                point: image.reflected(point),
                near,
                count,
            });
            let [x, y, z, own] = sums.map(|sum| image.sign * sum / (4.0 * PI));
            (potential, field) = (potential + own, field + Vector::new(x, y, z).component_mul(&image.flips));
        }
        (potential, field)
    }
}

/// The work for one point, to be compiled for each set of vector instructions.
struct Summation<'a> {
    layer: &'a Layer,
    point: Point,
    near: &'a mut Near,
    count: &'a mut usize,
}

impl pulp::WithSimd for Summation<'_> {
    type Output = [f64; 4];

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) -> Self::Output {
        let Self { layer, point, near, count } = self;
        let mut sums = Sums::new(simd, point);
        for (index, (element, batches)) in layer.space.elements().iter().zip(&layer.charges).enumerate() {
            if !element.is_near(point) {
                for [x, y, z, charges] in batches {
                    sums.add_batch([x, y, z, charges]);
                }
                continue;
            }
            let (series, cells) = near[index].get_or_insert_with(|| {
                let values = layer.part(index).1;
                let series = element
                    .panel()
                    .series()
                    .with_fourth(|at, [here, ..]| here[3] * element.value_at(values, at));
                (series, Cells::default())
            });
            *count -= (*count).min(cells.all().len());
            cells.start(simd, series);
            let mut foot = None;
            while let Some(reached) = cells.next(simd, series, point, SMALL_CELL) {
                match reached {
                    Reached::Far(cell) => sums.add_cell(&cells.all()[cell]),
                    Reached::Close(cell) => {
                        let window = cells.all()[cell].window;
                        let foot = foot.get_or_insert_with(|| Foot::new(series, point, window));
                        match foot.as_ref().filter(|foot| foot.is_just_above(window)) {
                            Some(foot) => sums.add_around(series, window, foot),
                            None => cells.halve(simd, series, cell),
                        }
                    }
                }
            }
            *count += cells.all().len();
        }
        sums.totals()
    }
}
