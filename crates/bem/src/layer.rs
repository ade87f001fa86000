//! The potential and the field of a density, anywhere off its panels.

use std::f64::consts::{FRAC_PI_2, PI};
use std::sync::{Arc, Mutex, PoisonError};

use incept_surface::{Point, Series, Vector};

use crate::cells::{Accuracy, Cells, Integrand, Reached};
use crate::compressed::{Precision, Tree};
use crate::point_charges::PointCharges;
use crate::singular::Foot;
use crate::sums::Sums;
use crate::{Element, Space};

/// With more nodes than this, a layer makes a tree of its own. It uses one that its space already has in any case.
const MOST_SUMMED: usize = 12_000;

/// For each order from 2, the error of Gauss's rule for the dipole of a quarter circle. It limits where few nodes stand for a bent panel.
const BEND_ERRORS: [f64; 2] = [1.4e-3, 7e-6];

/// The relative error that is allowed for that.
const ALLOWED_BEND_ERROR: f64 = 1e-6;

/// The memory of the cells that are kept, at most.
const KEPT_BYTES: usize = 16_000_000;
/// A point that is too near even for a cell with this share of a panel is dealt with in polar coordinates.
const SMALL_CELL: f64 = 1.0 / 64.0;

/// For each element that a point was near: its coordinates and its charge for each unit of its parameters, and its cells.
type Near = Vec<Option<(Series, Cells)>>;

/// A density on its space, ready to be evaluated. It keeps its quadrature near the points so far, which changes no result.
pub struct Layer {
    space: Space,
    density: Vec<f64>,
    /// For each element.
    parts: Arc<[Part]>,
    /// If it is large, its tree, and for each cluster the charges that stand for it from afar.
    far: Option<(Arc<Tree>, Arc<[PointCharges]>)>,
    /// For each thread, with the memory of its cells. No two threads of a pool share one.
    near: Box<[Mutex<(Near, usize)>]>,
    accuracy: Accuracy,
    /// That of its field alone.
    precision: Precision,
}

/// The point charges of one element.
struct Part {
    centre: Point,
    /// For its nodes and then for its quadrature: the square of the distance beyond which those stand for it, and their charges.
    rules: [(f64, PointCharges); 2],
}

/// The distance from an element's centre beyond which its nodes stand for it.
fn reach_of_nodes(element: &Element) -> f64 {
    let (panel, orders) = (element.panel(), element.orders());
    let of_bend = |k: usize| {
        let error = BEND_ERRORS.get(orders[k] - 2)? * (panel.turn(k) / FRAC_PI_2).powi(2 * orders[k] as i32);
        Some(panel.lengths()[k] * error / ALLOWED_BEND_ERROR)
    };
    (0..2).filter_map(of_bend).fold(element.near_nodes.radius, f64::max)
}

fn caches() -> Box<[Mutex<(Near, usize)>]> {
    (0..rayon::current_num_threads()).map(|_| Mutex::default()).collect()
}

impl Layer {
    /// Prepares to evaluate.
    pub fn new(space: Space, density: Vec<f64>) -> Self {
        let (mut parts, mut all) = (Vec::new(), Vec::new());
        for (element, values) in space.parts(&density) {
            let (quadrature, first) = (element.quadrature(), all.len());
            quadrature.push_charges(values.as_chunks::<1>().0, &mut all);
            let of_nodes =
                element.nodes().iter().zip(values).map(|(node, value)| (node.point, value * node.area));
            let of_points =
                quadrature.points.iter().zip(&all[first..]).map(|(&point, &[charge])| (point, charge));
            let rules = [
                (reach_of_nodes(element).powi(2), PointCharges::new(of_nodes)),
                (element.near.radius.powi(2), PointCharges::new(of_points)),
            ];
            parts.push(Part { centre: element.near.centre, rules });
        }
        let tree = (space.dimension() > MOST_SUMMED || space.has_tree()).then(|| space.tree());
        let far = tree.filter(|tree| tree.charges.compress()).map(|tree| {
            let gathered = tree.charges.gathered(&tree.clusters, &all);
            let of_cluster = tree.charges.all.iter().zip(gathered).map(|(proxy, charges)| {
                PointCharges::new(proxy.poles.iter().map(|pole| pole.point).zip(charges.into_flattened()))
            });
            let charges = of_cluster.collect();
            (tree, charges)
        });
        let (accuracy, precision) = (Accuracy::Field, Precision::Double);
        Self { space, density, parts: parts.into(), far, near: caches(), accuracy, precision }
    }

    /// The same density, whose field is about twice as quick to find, and has a noise of 1e-6.
    pub fn quick(&self) -> Self {
        Self {
            space: self.space.clone(),
            density: self.density.clone(),
            parts: self.parts.clone(),
            far: self.far.clone(),
            near: caches(),
            accuracy: self.accuracy,
            precision: Precision::Single,
        }
    }

    /// The same, whose field is quicker still near its panels, and good to about 1e-4 there.
    pub fn rough(&self) -> Self {
        Self { accuracy: Accuracy::Rough, ..self.quick() }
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
        self.near
            .iter()
            .for_each(|near| *near.lock().unwrap_or_else(PoisonError::into_inner) = Default::default());
    }

    /// The potential and the field at a point. The work grows with the logarithm of its nearness to a panel.
    pub fn at(&self, point: Point) -> (f64, Vector) {
        self.summed(point, Precision::Double)
    }

    /// The field alone.
    pub fn field_at(&self, point: Point) -> Vector {
        self.summed(point, self.precision).1
    }

    fn summed(&self, point: Point, precision: Precision) -> (f64, Vector) {
        let (mut potential, mut field) = (0.0, Vector::zeros());
        let thread = rayon::current_thread_index().unwrap_or(0) % self.near.len();
        let (near, count) = &mut *self.near[thread].lock().unwrap_or_else(PoisonError::into_inner);
        if *count > KEPT_BYTES {
            near.iter_mut().flatten().for_each(|(_, cells)| *cells = Cells::default());
            *count = 0;
        }
        near.resize_with(self.parts.len(), || None);
        for image in &self.space.images {
            let sums = pulp::Arch::new().dispatch(Summation {
                layer: self,
                point: image.reflected(point),
                precision,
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
    precision: Precision,
    near: &'a mut Near,
    count: &'a mut usize,
}

impl pulp::WithSimd for Summation<'_> {
    type Output = [f64; 4];

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, simd: S) -> Self::Output {
        let mut sums = Sums::new(simd, self.point);
        let Some((tree, charges)) = &self.layer.far else {
            for index in 0..self.layer.parts.len() {
                self.add_element(simd, index, &mut sums);
            }
            return sums.totals();
        };
        let mut waiting = vec![0];
        while let Some(index) = waiting.pop() {
            let cluster = &tree.clusters.all[index];
            if (self.point - cluster.ball.centre).norm_squared() > tree.reach(index).powi(2) {
                sums.add_far(&charges[index], self.precision);
            } else if let Some(halves) = cluster.halves {
                waiting.extend(halves);
            } else {
                for &element in tree.clusters.elements(index) {
                    self.add_element(simd, element, &mut sums);
                }
            }
        }
        sums.totals()
    }
}

impl Summation<'_> {
    #[inline(always)]
    fn add_element<S: pulp::Simd>(&mut self, simd: S, index: usize, sums: &mut Sums<S>) {
        let (layer, point, near, count) = (self.layer, self.point, &mut *self.near, &mut *self.count);
        let Part { centre, rules } = &layer.parts[index];
        let square = (point - centre).norm_squared();
        for (reach, charges) in rules {
            if square >= *reach {
                return sums.add_far(charges, self.precision);
            }
        }
        let (element, values) = layer.part(index);
        let (series, cells) = near[index].get_or_insert_with(|| {
            let series =
                element.panel().series().with_fourth(|at, [here, ..]| here[3] * element.value_at(values, at));
            (series, Cells::default())
        });
        *count -= (*count).min(cells.bytes());
        let integrand = Integrand { series, accuracy: layer.accuracy, ..element.integrand() };
        cells.start(simd, integrand, element.whole());
        let mut foot = None;
        while let Some(reached) = cells.next(simd, integrand, point, SMALL_CELL) {
            match reached {
                Reached::Far(cell) => sums.add_batches(cells.rows(cell)),
                Reached::Close(cell) => {
                    let window = cells.window(cell);
                    let foot = foot.get_or_insert_with(|| Foot::new(series, point, window));
                    match foot.as_ref().filter(|foot| foot.is_just_above(window)) {
                        Some(foot) => sums.add_around(series, window, foot),
                        None => cells.halve(simd, integrand, cell),
                    }
                }
            }
        }
        *count += cells.bytes();
    }
}
