//! Conforming refinement by longest-edge bisection.
//!
//! A triangle with any edge cut has its longest edge cut first. No angle then ever falls below half
//! the smallest of the first mesh, and the slivers in a cusp are cut across and never along.

use crate::{Facet, Mesh, Point};

/// The edges that one step of refinement cuts.
pub struct Bisection<'a> {
    mesh: &'a Mesh,
    /// For each edge, the vertex in its middle, or [`WHOLE`].
    middles: Vec<u32>,
    vertices: usize,
}

const WHOLE: u32 = u32::MAX;
/// Moving a new node onto its curve must leave each triangle around it this share of its area.
const LEAST_AREA: f64 = 0.1;

impl Mesh {
    fn longest_side(&self, triangle: usize) -> usize {
        let corners = self.corners(triangle);
        let lengths = [0, 1, 2].map(|k| (corners[(k + 1) % 3] - corners[k]).norm_squared());
        (1..3).fold(0, |best, k| if lengths[k] > lengths[best] { k } else { best })
    }

    /// Plans to cut each marked triangle into four, and others as far as conformity needs.
    pub fn bisection(&self, marked: impl IntoIterator<Item = usize>) -> Bisection<'_> {
        let (mut middles, mut vertices) = (vec![WHOLE; self.edges().len()], self.vertices().len());
        let mut pending = Vec::new();
        for triangle in marked {
            pending.extend(self.sides(triangle));
            while let Some(edge) = pending.pop() {
                if middles[edge] == WHOLE {
                    middles[edge] = vertices as u32;
                    vertices += 1;
                    let beside = self.edges()[edge].triangles().into_iter().flatten();
                    pending.extend(beside.map(|other| self.sides(other)[self.longest_side(other)]));
                }
            }
        }
        Bisection { mesh: self, middles, vertices }
    }
}

impl Bisection<'_> {
    /// How many vertices the refined mesh will have.
    pub fn vertices(&self) -> usize {
        self.vertices
    }

    fn middle(&self, edge: usize) -> Option<usize> {
        Some(self.middles[edge]).filter(|&middle| middle != WHOLE).map(|middle| middle as usize)
    }

    fn children(&self, triangle: usize, children: &mut Vec<[usize; 3]>) {
        let (vertices, sides) = (self.mesh.triangles()[triangle], self.mesh.sides(triangle));
        let order = [0, 1, 2].map(|k| (self.mesh.longest_side(triangle) + k) % 3);
        let ([a, b, c], [ab, bc, ca]) = (order.map(|k| vertices[k]), order.map(|k| self.middle(sides[k])));
        let Some(ab) = ab else { return children.push(vertices) };
        match ca {
            Some(ca) => children.extend([[a, ab, ca], [ca, ab, c]]),
            None => children.push([a, ab, c]),
        }
        match bc {
            Some(bc) => children.extend([[ab, bc, c], [ab, b, bc]]),
            None => children.push([ab, b, c]),
        }
    }

    /// Moves the middle of a facet onto the true curve, or as near as the triangles beside it allow.
    fn snap(&self, facet: usize, middle: usize, points: &mut [Point]) {
        let mut around = Vec::new();
        for (triangle, _) in self.mesh.beside(facet).into_iter().flatten() {
            self.children(triangle, &mut around);
        }
        let area =
            |points: &[Point], [a, b, c]: [usize; 3]| (points[b] - points[a]).perp(&(points[c] - points[a]));
        let least: Vec<_> = around.iter().map(|&child| LEAST_AREA * area(points, child)).collect();
        let (on_chord, on_curve) = (points[middle], self.mesh.facet_point(facet, 0.5));
        for share in [0.0, 0.5, 0.75, 1.0] {
            points[middle] = on_curve + (on_chord - on_curve) * share;
            if around.iter().zip(&least).all(|(&child, &least)| area(points, child) >= least) {
                break;
            }
        }
    }

    /// The refined mesh.
    pub fn apply(&self) -> Mesh {
        let mesh = self.mesh;
        let mut points = mesh.vertices().to_vec();
        points.resize(self.vertices, Point::origin());
        for (index, edge) in mesh.edges().iter().enumerate() {
            if let Some(middle) = self.middle(index) {
                let [from, to] = edge.vertices().map(|vertex| points[vertex]);
                points[middle] = from + (to - from) / 2.0;
            }
        }
        let mut facets = Vec::new();
        for (index, &facet) in mesh.facets().iter().enumerate() {
            let Some(middle) = self.middle(mesh.edge_of(index)) else {
                facets.push(facet);
                continue;
            };
            self.snap(index, middle, &mut points);
            let Facet { boundary, vertices: [from, to], parameters: [start, stop] } = facet;
            let halfway = (start + stop) / 2.0;
            facets.push(Facet { boundary, vertices: [from, middle], parameters: [start, halfway] });
            facets.push(Facet { boundary, vertices: [middle, to], parameters: [halfway, stop] });
        }
        let count = mesh.triangles().len() + 2 * (self.vertices - mesh.vertices().len());
        let (mut triangles, mut regions) = (Vec::with_capacity(count), Vec::with_capacity(count));
        for (triangle, &region) in mesh.regions().iter().enumerate() {
            self.children(triangle, &mut triangles);
            regions.resize(triangles.len(), region);
        }

        // Children stay in their parent's place, so numbering vertices as they appear keeps
        // neighbours together in memory.
        let (mut numbers, mut vertices) = (vec![WHOLE; points.len()], Vec::with_capacity(points.len()));
        for vertex in triangles.iter_mut().flatten().chain(facets.iter_mut().flat_map(|f| &mut f.vertices)) {
            if numbers[*vertex] == WHOLE {
                numbers[*vertex] = vertices.len() as u32;
                vertices.push(points[*vertex]);
            }
            *vertex = numbers[*vertex] as usize;
        }
        Mesh::new(mesh.domain().clone(), vertices, triangles, regions, facets)
    }
}
