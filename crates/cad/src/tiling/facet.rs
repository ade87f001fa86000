//! The polynomial of one facet of a mesh.

use incept_model::mesh::{Facet, Mesh};
use incept_surface::{Point, Vector};

use super::curve::Curve;

/// The places of a facet's nodes on a grid of its order, in Gmsh's order.
fn lattice(corners: usize, order: usize) -> Vec<[usize; 2]> {
    let mut places = Vec::new();
    // Each ring of nodes lies one step inside the one before.
    for ring in 0.. {
        let Some(size) = order.checked_sub(ring * if corners == 3 { 3 } else { 2 }) else { break };
        let ends: &[[usize; 2]] = match corners {
            _ if size == 0 => &[[0, 0]],
            3 => &[[0, 0], [1, 0], [0, 1]],
            _ => &[[0, 0], [1, 0], [1, 1], [0, 1]],
        };
        let between = |side: usize, step: usize| {
            [0, 1].map(|k| ring + ends[side][k] * (size - step) + ends[(side + 1) % ends.len()][k] * step)
        };
        places.extend((0..ends.len()).map(|side| between(side, 0)));
        places.extend((0..ends.len()).flat_map(|side| (1..size).map(move |step| between(side, step))));
    }
    places
}

/// The polynomial of a degree that is 0 at the first so many multiples of 1 / order, and 1 at the next.
fn rising(order: usize, degree: usize, t: f64) -> f64 {
    (0..degree).map(|k| (order as f64 * t - k as f64) / (k + 1) as f64).product()
}

/// Lagrange's polynomial for one of the evenly spaced nodes of an order.
fn lagrange(order: usize, node: usize, t: f64) -> f64 {
    rising(order, node, t) * rising(order, order - node, 1.0 - t)
}

/// A facet, as a map of the weights of its corners.
pub(super) struct Polynomial {
    order: usize,
    corners: usize,
    nodes: Vec<([usize; 2], Point)>,
}

impl Polynomial {
    pub fn new(mesh: &Mesh, facet: &Facet) -> Self {
        let points = facet.nodes.iter().map(|&node| Point::from(mesh.nodes[node]));
        Self {
            order: facet.order,
            corners: facet.corners,
            nodes: lattice(facet.corners, facet.order).into_iter().zip(points).collect(),
        }
    }

    /// The parameters of a corner.
    pub fn corner(&self, index: usize) -> [f64; 2] {
        self.nodes[index].0.map(|place| (place / self.order) as f64)
    }

    pub fn point(&self, [x, y]: [f64; 2]) -> Point {
        let weight = |[i, j]: [usize; 2]| match self.corners {
            3 => {
                rising(self.order, i, x)
                    * rising(self.order, j, y)
                    * rising(self.order, self.order - i - j, 1.0 - x - y)
            }
            _ => lagrange(self.order, i, x) * lagrange(self.order, j, y),
        };
        self.nodes[0].1
            + self
                .nodes
                .iter()
                .map(|&(place, point)| weight(place) * (point - self.nodes[0].1))
                .sum::<Vector>()
    }

    /// Its side from a corner to the next.
    pub fn side(&self, index: usize) -> Curve {
        let [from, to] = [index, (index + 1) % self.corners].map(|corner| self.corner(corner));
        Curve::fit(|t| self.point([0, 1].map(|k| from[k] + t * (to[k] - from[k]))))
    }
}
