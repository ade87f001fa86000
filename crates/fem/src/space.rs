//! A mesh with curved elements of one order, and the functions on it.
//!
//! Coefficients are numbered: vertices, then edge after edge, then the bubbles of each triangle.
//! Elements are isoparametric: a curved side interpolates the true curve at its Lobatto nodes.

use std::ops::Range;
use std::sync::Arc;

use incept_mesh::{Mesh, Point, Vector};
use nalgebra::Matrix2;

use crate::Location;
use crate::basis::{
    self, Jet, at_order, barycentric, bubble_sum, for_each_bubble, side_bend, side_functions, side_sum,
};
use crate::reference::Reference;

/// Continuous piecewise polynomials on a mesh.
pub struct Space {
    mesh: Arc<Mesh>,
    order: usize,
    pub(crate) reference: &'static Reference,
    /// For each facet, the `order - 1` coefficients of its departure from the chord.
    bends: Vec<Vector>,
    curved: Vec<bool>,
}

/// One of the nodes of an edge, for interpolation and integration along it.
#[derive(Clone, Copy, Debug)]
pub struct EdgeNode {
    /// Where it is.
    pub point: Point,
    /// The tangent, from the lower vertex to the higher, scaled by the node's share of the length.
    pub step: Vector,
}

impl Space {
    /// Elements that follow the curves.
    ///
    /// # Panics
    /// If the order is not between 1 and [`crate::HIGHEST_ORDER`].
    pub fn new(mesh: Arc<Mesh>, order: usize) -> Self {
        let mut space = Self::straight(mesh.clone(), order);
        for (index, facet) in mesh.facets().iter().enumerate() {
            if order == 1 || mesh.domain().boundaries[facet.boundary].curve.is_straight() {
                continue;
            }
            let ascends = facet.vertices[0] < facet.vertices[1];
            let nodes = space.reference.edge_rule.iter();
            let points: Vec<_> =
                nodes.map(|&(t, _)| mesh.facet_point(index, if ascends { t } else { 1.0 - t })).collect();
            for axis in 0..2 {
                let values: Vec<_> = points.iter().map(|point| point[axis]).collect();
                for (j, coefficient) in fit_edge(space.reference, &values).enumerate() {
                    space.bends[index * (order - 1) + j][axis] = coefficient;
                }
            }
            for (triangle, _) in mesh.beside(index).into_iter().flatten() {
                space.curved[triangle] = true;
            }
        }
        space
    }

    /// Elements with straight sides, on the polygon that linear elements see.
    pub fn straight(mesh: Arc<Mesh>, order: usize) -> Self {
        let bends = vec![Vector::zeros(); mesh.facets().len() * (order - 1)];
        let curved = vec![false; mesh.triangles().len()];
        Self { mesh, order, reference: Reference::of(order), bends, curved }
    }

    /// The mesh.
    pub fn mesh(&self) -> &Arc<Mesh> {
        &self.mesh
    }

    /// The polynomial degree.
    pub fn order(&self) -> usize {
        self.order
    }

    /// The number of coefficients of a function.
    pub fn dimension(&self) -> usize {
        self.bubbles(self.mesh.triangles().len()).start
    }

    /// For each coefficient, the index of the same function in a space of a higher order on the same mesh.
    pub fn coefficients_in(&self, higher: &Self) -> Vec<usize> {
        let edges =
            (0..self.mesh.edges().len()).flat_map(|edge| higher.edge_coefficients(edge).take(self.order - 1));
        let bubbles =
            (0..self.mesh.triangles().len()).flat_map(|t| higher.bubbles(t).take(self.bubbles(t).len()));
        (0..self.mesh.vertices().len()).chain(edges).chain(bubbles).collect()
    }

    pub(crate) fn is_curved(&self, triangle: usize) -> bool {
        self.curved[triangle]
    }

    /// The coefficients that belong to the inside of an edge.
    #[inline]
    pub fn edge_coefficients(&self, edge: usize) -> Range<usize> {
        let start = self.mesh.vertices().len() + edge * (self.order - 1);
        start..start + self.order - 1
    }

    #[inline]
    pub(crate) fn bubbles(&self, triangle: usize) -> Range<usize> {
        let count = basis::count(self.order) - 3 * self.order;
        let start = self.edge_coefficients(self.mesh.edges().len()).start + triangle * count;
        start..start + count
    }

    /// Visits the coefficients of a triangle's vertices and edges, with their local numbers.
    /// `order` is the space's own, for callers that know it when they are compiled.
    #[inline(always)]
    pub(crate) fn for_each_on_rim(&self, order: usize, triangle: usize, mut visit: impl FnMut(usize, usize)) {
        let (vertices, sides) = (self.mesh.triangles()[triangle], self.mesh.sides(triangle));
        for k in 0..3 {
            visit(k, vertices[k]);
            let first = self.mesh.vertices().len() + sides[k] * (order - 1);
            (0..order - 1).for_each(|j| visit(3 + k * (order - 1) + j, first + j));
        }
    }

    /// The local numbers of the reference functions that are minus the edge functions of this triangle.
    pub(crate) fn flipped(&self, triangle: usize) -> impl Iterator<Item = usize> {
        let (vertices, per_edge) = (self.mesh.triangles()[triangle], self.order - 1);
        let backwards = (0..3).filter(move |&k| vertices[k] > vertices[(k + 1) % 3]);
        backwards.flat_map(move |k| (1..per_edge).step_by(2).map(move |j| 3 + k * per_edge + j))
    }

    /// The functions of one side of a triangle, oriented as its edge is.
    #[inline]
    fn side_functions(&self, triangle: usize, side: usize, at: &[Jet; 3]) -> impl Iterator<Item = Jet> {
        let (vertices, next) = (self.mesh.triangles()[triangle], (side + 1) % 3);
        let (from, to) = if vertices[side] < vertices[next] { (side, next) } else { (next, side) };
        side_functions(at[from], at[to])
    }

    /// Where a point of the reference triangle lands, and the Jacobian there.
    #[inline]
    pub(crate) fn map(&self, triangle: usize, at: Vector) -> (Point, Matrix2<f64>) {
        let [a, b, c] = self.mesh.corners(triangle);
        let mut jacobian = Matrix2::from_columns(&[b - a, c - a]);
        let mut point = a + jacobian * at;
        if self.curved[triangle] {
            let (coordinates, vertices) = (barycentric(at), self.mesh.triangles()[triangle]);
            for (side, edge) in self.mesh.sides(triangle).into_iter().enumerate() {
                let Some(facet) = self.mesh.edges()[edge].facet() else { continue };
                let next = (side + 1) % 3;
                let (from, to) = if vertices[side] < vertices[next] { (side, next) } else { (next, side) };
                let (shift, slopes) = at_order(
                    self.order,
                    #[inline(always)]
                    |order| {
                        let bends = &self.bends[facet * (order - 1)..][..order - 1];
                        side_bend(coordinates[from], coordinates[to], bends)
                    },
                );
                point += shift;
                jacobian += slopes;
            }
        }
        (point, jacobian)
    }

    /// Visits the coefficients that matter at a location, with their functions' reference jets.
    #[inline]
    fn for_each_function(&self, location: &Location, mut visit: impl FnMut(usize, Jet)) {
        let (triangle, coordinates) = (location.triangle, barycentric(location.at));
        for (vertex, jet) in self.mesh.triangles()[triangle].into_iter().zip(coordinates) {
            visit(vertex, jet);
        }
        for (side, edge) in self.mesh.sides(triangle).into_iter().enumerate() {
            for (index, jet) in
                self.edge_coefficients(edge).zip(self.side_functions(triangle, side, &coordinates))
            {
                visit(index, jet);
            }
        }
        let first = self.bubbles(triangle).start;
        for_each_bubble(self.order, coordinates, |index, jet| visit(first + index, jet));
    }

    /// The values and gradients of several functions at one location.
    #[inline]
    pub fn evaluate<const N: usize>(&self, functions: [&[f64]; N], location: &Location) -> [Jet; N] {
        functions.map(|function| {
            let jet = at_order(
                self.order,
                #[inline(always)]
                |order| self.on_reference(order, function, location),
            );
            Jet { value: jet.value, gradient: location.inverse.tr_mul(&jet.gradient) }
        })
    }

    /// A function's value, and its gradient on the reference triangle. `order` is the space's own.
    #[inline(always)]
    fn on_reference(&self, order: usize, function: &[f64], location: &Location) -> Jet {
        let (triangle, at) = (location.triangle, barycentric(location.at));
        let (vertices, sides) = (self.mesh.triangles()[triangle], self.mesh.sides(triangle));
        let bubbles = &function[self.bubbles(triangle).start..][..basis::count(order) - 3 * order];
        let mut sum = bubble_sum(order, at, bubbles);
        for (side, next) in [(0, 1), (1, 2), (2, 0)] {
            let (from, to) = if vertices[side] < vertices[next] { (side, next) } else { (next, side) };
            let first = self.mesh.vertices().len() + sides[side] * (order - 1);
            sum += at[side] * function[vertices[side]];
            sum += side_sum(at[from], at[to], &function[first..][..order - 1]);
        }
        sum
    }

    /// Adds to a load the functional that takes `v` to `charge * v + moment . grad v` at a location.
    pub fn add_pole(&self, load: &mut [f64], location: &Location, charge: f64, moment: Vector) {
        let moment = location.inverse * moment;
        self.for_each_function(location, |index, jet| {
            load[index] += charge * jet.value + moment.dot(&jet.gradient)
        });
    }

    /// A triangle's quadrature points, each with its share of the area.
    pub fn quadrature(&self, triangle: usize) -> impl Iterator<Item = (Location, Point, f64)> {
        self.reference.nodes.iter().map(move |node| {
            let (point, jacobian) = self.map(triangle, node.at);
            (Location::new(triangle, node.at, &jacobian), point, node.weight * jacobian.determinant())
        })
    }

    /// The values of an edge's functions at a fraction of its length.
    fn edge_functions(fraction: f64) -> impl Iterator<Item = Jet> {
        let [from, to, _] = barycentric(Vector::new(fraction, 0.0));
        side_functions(from, to)
    }

    /// The `order + 1` nodes of an edge, from its lower vertex to its higher.
    pub fn edge_nodes(&self, edge: usize) -> impl Iterator<Item = EdgeNode> {
        let edge = &self.mesh.edges()[edge];
        let [from, to] = edge.vertices().map(|vertex| self.mesh.vertices()[vertex]);
        let count = self.order - 1;
        let bends = edge.facet().map_or(&[][..], |facet| &self.bends[facet * count..][..count]);
        self.reference.edge_rule.iter().map(move |&(t, weight)| {
            let mut node =
                EdgeNode { point: if t < 1.0 { from + (to - from) * t } else { to }, step: to - from };
            for (bend, jet) in bends.iter().zip(Self::edge_functions(t)) {
                node.point += bend * jet.value;
                node.step += bend * jet.gradient.x;
            }
            EdgeNode { step: node.step * weight, ..node }
        })
    }

    /// Makes a function take the given values at an edge's nodes.
    pub fn interpolate_on_edge(&self, function: &mut [f64], edge: usize, values: &[f64]) {
        let [from, to] = self.mesh.edges()[edge].vertices();
        (function[from], function[to]) = (values[0], values[self.order]);
        for (index, coefficient) in self.edge_coefficients(edge).zip(fit_edge(self.reference, values)) {
            function[index] = coefficient;
        }
    }

    /// Takes out of a load its part on an edge and on that edge's ends, as charges at the edge's nodes.
    /// They have the same value on any function that was interpolated there.
    pub fn take_edge_charges(&self, load: &mut [f64], edge: usize) -> Vec<f64> {
        let mut charges = vec![0.0; self.order + 1];
        [charges[0], charges[self.order]] =
            self.mesh.edges()[edge].vertices().map(|vertex| std::mem::take(&mut load[vertex]));
        let inside = &mut load[self.edge_coefficients(edge)];
        for (node, weights) in (1..).zip(self.reference.edge_fit.column_iter()) {
            let (charge, t) = (crate::dot(weights.as_slice(), inside), self.reference.edge_rule[node].0);
            charges[node] = charge;
            charges[0] -= charge * (1.0 - t);
            charges[self.order] -= charge * t;
        }
        inside.fill(0.0);
        charges
    }

    /// The value of a function at an edge's nodes.
    pub fn values_on_edge<'a>(&'a self, function: &'a [f64], edge: usize) -> impl Iterator<Item = f64> + 'a {
        let [from, to] = self.mesh.edges()[edge].vertices().map(|vertex| function[vertex]);
        self.reference.edge_rule.iter().map(move |&(t, _)| {
            let inside = function[self.edge_coefficients(edge)].iter().zip(Self::edge_functions(t));
            from + (to - from) * t + inside.map(|(coefficient, jet)| coefficient * jet.value).sum::<f64>()
        })
    }

    /// Adds to a load the functional that sums `charge * v` over an edge's nodes.
    pub fn add_edge_charges(&self, load: &mut [f64], edge: usize, charges: &[f64]) {
        let [from, to] = self.mesh.edges()[edge].vertices();
        for (&(t, _), charge) in self.reference.edge_rule.iter().zip(charges) {
            load[from] += charge * (1.0 - t);
            load[to] += charge * t;
            for (index, jet) in self.edge_coefficients(edge).zip(Self::edge_functions(t)) {
                load[index] += charge * jet.value;
            }
        }
    }
}

/// The coefficients inside an edge that give these values at its nodes.
fn fit_edge<'a>(reference: &'a Reference, values: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    let (first, last) = (values[0], values[values.len() - 1]);
    let excess = move |node: usize| values[node] - first - (last - first) * reference.edge_rule[node].0;
    reference
        .edge_fit
        .row_iter()
        .map(move |row| row.iter().enumerate().map(|(i, entry)| entry * excess(i + 1)).sum())
}
