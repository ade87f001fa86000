//! The potential and the field of a density, anywhere off its panels.

use std::array::from_fn;
use std::collections::HashMap;
use std::f64::consts::PI;

use incept_surface::{Point, Series, Vector};

use crate::Space;
use crate::cells::Cells;

/// Sums run side by side in so many lanes, so that they fill vector registers and always add in one order.
const LANES: usize = 8;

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

/// A density on its space, ready to be evaluated. It keeps its quadrature near the points so far.
pub struct Layer<'a> {
    space: &'a Space,
    density: &'a [f64],
    /// The nodes as point charges: the same number of batches for each panel.
    charges: Vec<Batch>,
    /// For each panel that a point was near: its coordinates and its charge for each unit of its parameters, and its cells.
    near: HashMap<usize, (Series, Cells)>,
}

impl<'a> Layer<'a> {
    /// Prepares to evaluate.
    pub fn new(space: &'a Space, density: &'a [f64]) -> Self {
        let batches = |panel: usize| {
            let nodes = space.nodes_of(panel);
            nodes.clone().step_by(LANES).map(move |first| {
                // Lanes past the last node repeat its place, with no charge.
                let node = |lane: usize| (first + lane).min(nodes.end - 1);
                let charge = |lane: usize| {
                    if first + lane < nodes.end {
                        density[node(lane)] * space.nodes[node(lane)].area
                    } else {
                        0.0
                    }
                };
                from_fn(|part| {
                    from_fn(|lane| if part < 3 { space.nodes[node(lane)].point[part] } else { charge(lane) })
                })
            })
        };
        Self {
            space,
            density,
            charges: (0..space.panels().len()).flat_map(batches).collect(),
            near: HashMap::new(),
        }
    }

    /// The potential and the field at a point. The work grows with the logarithm of its nearness to a panel.
    pub fn at(&mut self, point: Point) -> (f64, Vector) {
        let (mut potential, mut field) = (0.0, Vector::zeros());
        for image in &self.space.images {
            let mut sums = Sums { point: image.reflected(point), lanes: [[0.0; LANES]; 4] };
            pulp::Arch::new().dispatch(
                #[inline(always)]
                || self.add_all(&mut sums),
            );
            let [x, y, z, own] = sums.lanes.map(|lanes| image.sign * lanes.iter().sum::<f64>() / (4.0 * PI));
            (potential, field) = (potential + own, field + Vector::new(x, y, z).component_mul(&image.flips));
        }
        (potential, field)
    }

    #[inline(always)]
    fn add_all(&mut self, sums: &mut Sums) {
        let (space, density) = (self.space, self.density);
        for (panel, batches) in self.charges.chunks_exact(space.nodes_of(0).len().div_ceil(LANES)).enumerate()
        {
            if !space.is_near(panel, sums.point) {
                batches.iter().for_each(
                    #[inline(always)]
                    |[x, y, z, charges]| sums.add([x, y, z], charges),
                );
                continue;
            }
            let (series, cells) = self.near.entry(panel).or_insert_with(|| {
                let series = Series::fit(|at| {
                    let [x, y, z, area] = space.panels()[panel].series().at(at);
                    [x, y, z, area * space.density_at(density, panel, at)]
                });
                let mut cells = Cells::default();
                cells.reset(&series, [[0.0, 1.0]; 2]);
                (series, cells)
            });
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
        }
    }
}
