//! The potential and the field of a density, anywhere off its panels.

use std::array::from_fn;
use std::f64::consts::PI;
use std::sync::{Mutex, PoisonError};

use incept_surface::{Point, Series, Vector};

use crate::cells::Cells;
use crate::{Element, Node, Space};

/// Sums run side by side in so many lanes, so that they fill vector registers and always add in one order.
const LANES: usize = 8;

/// So many cells are kept, at most, at a kilobyte each.
const KEPT_CELLS: usize = 6000;

/// Point charges, as many as there are lanes: their three coordinates, and their charges.
type Batch = [[f64; LANES]; 4];

/// The potential and the field at one point, as sums of charge / r and of charge / r^2.
struct Sums {
    point: Point,
    /// The field along each axis, and the potential.
    lanes: Batch,
}

impl Sums {
    #[inline(always)]
    fn add(&mut self, coordinates: [&[f64; LANES]; 3], charges: &[f64; LANES]) {
        for lane in 0..LANES {
            let [x, y, z] = from_fn(|axis| self.point[axis] - coordinates[axis][lane]);
            let inverse = (x * x + y * y + z * z).sqrt().recip();
            let potential = charges[lane] * inverse;
            let strength = potential * inverse * inverse;
            for (sums, term) in
                self.lanes.iter_mut().zip([strength * x, strength * y, strength * z, potential])
            {
                sums[lane] += term;
            }
        }
    }
}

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
            near.iter_mut().flatten().for_each(|(series, cells)| cells.restart(series));
            *count = 0;
        }
        near.resize_with(self.charges.len(), || None);
        for image in &self.space.images {
            let mut sums = Sums { point: image.reflected(point), lanes: [[0.0; LANES]; 4] };
            pulp::Arch::new().dispatch(
                #[inline(always)]
                || self.add_all(&mut sums, near, count),
            );
            let [x, y, z, own] = sums.lanes.map(|lanes| image.sign * lanes.iter().sum::<f64>() / (4.0 * PI));
            (potential, field) = (potential + own, field + Vector::new(x, y, z).component_mul(&image.flips));
        }
        (potential, field)
    }

    #[inline(always)]
    fn add_all(&self, sums: &mut Sums, near: &mut Near, count: &mut usize) {
        for (index, (element, batches)) in self.space.elements().iter().zip(&self.charges).enumerate() {
            if !element.is_near(sums.point) {
                for [x, y, z, charges] in batches {
                    sums.add([x, y, z], charges);
                }
                continue;
            }
            let (series, cells) = near[index].get_or_insert_with(|| {
                let values = self.part(index).1;
                let series = element
                    .panel()
                    .series()
                    .with_fourth(|at, [here, ..]| here[3] * element.value_at(values, at));
                let mut cells = Cells::default();
                cells.restart(&series);
                (series, cells)
            });
            *count -= (*count).min(cells.count());
            cells.visit(
                series,
                sums.point,
                #[inline(always)]
                |cell| {
                    for (batch, charges) in cell.weights.as_chunks().0.iter().enumerate() {
                        sums.add(from_fn(|axis| &cell.points[axis].as_chunks().0[batch]), charges);
                    }
                },
            );
            *count += cells.count();
        }
    }
}
