//! A conforming triangle mesh that remembers the curves it follows.

use crate::{Domain, Point};

/// An edge that follows a boundary.
#[derive(Clone, Copy, Debug)]
pub struct Facet {
    /// The index of that boundary in the domain.
    pub boundary: usize,
    /// Its ends, in the boundary's direction.
    pub vertices: [usize; 2],
    /// The curve's parameter at those ends.
    pub parameters: [f64; 2],
}

const NONE: u32 = u32::MAX;

/// An edge. Its indices are narrow, since a large mesh has tens of millions of edges.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    vertices: [u32; 2],
    triangles: [u32; 2],
    facet: u32,
}

fn present(index: u32) -> Option<usize> {
    (index != NONE).then_some(index as usize)
}

impl Edge {
    /// Its ends, the lower index first.
    #[inline]
    pub fn vertices(&self) -> [usize; 2] {
        self.vertices.map(|vertex| vertex as usize)
    }

    /// The triangles on its left and right.
    #[inline]
    pub fn triangles(&self) -> [Option<usize>; 2] {
        self.triangles.map(present)
    }

    /// Its facet, if it follows a boundary.
    #[inline]
    pub fn facet(&self) -> Option<usize> {
        present(self.facet)
    }
}

/// Anticlockwise triangles and how they connect. Side `k` of one runs from its vertex `k` to the next.
#[derive(Clone, Debug)]
pub struct Mesh {
    domain: Domain,
    vertices: Vec<Point>,
    triangles: Vec<[usize; 3]>,
    regions: Vec<usize>,
    facets: Vec<Facet>,
    edges: Vec<Edge>,
    sides: Vec<[u32; 3]>,
    facet_edges: Vec<usize>,
}

impl Mesh {
    pub(crate) fn new(
        domain: Domain,
        vertices: Vec<Point>,
        triangles: Vec<[usize; 3]>,
        regions: Vec<usize>,
        facets: Vec<Facet>,
    ) -> Self {
        // The edges that start at each vertex form a linked list, which stays a few entries long.
        let mut first = vec![NONE; vertices.len()];
        let mut next: Vec<u32> = Vec::with_capacity(vertices.len() + triangles.len());
        let mut edges: Vec<Edge> = Vec::with_capacity(next.capacity());
        let mut edge_between = |edges: &mut Vec<Edge>, from: usize, to: usize| {
            let (low, high) = (from.min(to), from.max(to) as u32);
            let mut list = std::iter::successors(present(first[low]), |&edge| present(next[edge]));
            list.find(|&edge| edges[edge].vertices[1] == high).unwrap_or_else(|| {
                next.push(std::mem::replace(&mut first[low], edges.len() as u32));
                edges.push(Edge { vertices: [low as u32, high], triangles: [NONE; 2], facet: NONE });
                edges.len() - 1
            })
        };
        let mut sides = Vec::with_capacity(triangles.len());
        for (triangle, corners) in triangles.iter().enumerate() {
            sides.push([0, 1, 2].map(|k| {
                let (from, to) = (corners[k], corners[(k + 1) % 3]);
                let edge = edge_between(&mut edges, from, to);
                edges[edge].triangles[usize::from(from > to)] = triangle as u32;
                edge as u32
            }));
        }
        let mut facet_edges = Vec::with_capacity(facets.len());
        for (index, facet) in facets.iter().enumerate() {
            let edge = edge_between(&mut edges, facet.vertices[0], facet.vertices[1]);
            edges[edge].facet = index as u32;
            facet_edges.push(edge);
        }
        Self { domain, vertices, triangles, regions, facets, edges, sides, facet_edges }
    }

    /// The domain that it covers.
    pub fn domain(&self) -> &Domain {
        &self.domain
    }

    /// Where the vertices are.
    #[inline]
    pub fn vertices(&self) -> &[Point] {
        &self.vertices
    }

    /// The vertices of each triangle.
    #[inline]
    pub fn triangles(&self) -> &[[usize; 3]] {
        &self.triangles
    }

    /// The region of each triangle.
    #[inline]
    pub fn regions(&self) -> &[usize] {
        &self.regions
    }

    /// The facets, boundary after boundary and in order along each.
    pub fn facets(&self) -> &[Facet] {
        &self.facets
    }

    /// All edges.
    #[inline]
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The edge on each side of a triangle.
    #[inline]
    pub fn sides(&self, triangle: usize) -> [usize; 3] {
        self.sides[triangle].map(|edge| edge as usize)
    }

    /// Where a triangle's vertices are.
    #[inline]
    pub fn corners(&self, triangle: usize) -> [Point; 3] {
        self.triangles[triangle].map(|vertex| self.vertices[vertex])
    }

    /// The mean of a triangle's vertices.
    #[inline]
    pub fn centroid(&self, triangle: usize) -> Point {
        let [a, b, c] = self.corners(triangle);
        a + ((b - a) + (c - a)) / 3.0
    }

    /// The area between a triangle's vertices.
    #[inline]
    pub fn area(&self, triangle: usize) -> f64 {
        let [a, b, c] = self.corners(triangle);
        (b - a).perp(&(c - a)) / 2.0
    }

    /// The length of a triangle's longest side.
    pub fn diameter(&self, triangle: usize) -> f64 {
        let [a, b, c] = self.corners(triangle);
        (b - a).norm_squared().max((c - b).norm_squared()).max((a - c).norm_squared()).sqrt()
    }

    /// The triangle across one side of another.
    #[inline]
    pub fn neighbour(&self, triangle: usize, side: usize) -> Option<usize> {
        let [left, right] = self.edges[self.sides[triangle][side] as usize].triangles;
        present(if left as usize == triangle { right } else { left })
    }

    /// The edge that a facet is.
    pub fn edge_of(&self, facet: usize) -> usize {
        self.facet_edges[facet]
    }

    /// The triangles to the left and right of a facet, each with the side on which it has it.
    pub fn beside(&self, facet: usize) -> [Option<(usize, usize)>; 2] {
        let (edge, [from, to]) = (self.facet_edges[facet], self.facets[facet].vertices);
        let [left, right] = self.edges[edge].triangles().map(|triangle| {
            let triangle = triangle?;
            Some((triangle, self.sides(triangle).iter().position(|&side| side == edge)?))
        });
        if from < to { [left, right] } else { [right, left] }
    }

    /// The point of the true curve at a fraction of a facet's parameter range.
    pub fn facet_point(&self, facet: usize, fraction: f64) -> Point {
        let Facet { boundary, parameters: [from, to], .. } = self.facets[facet];
        self.domain.boundaries[boundary].curve.point(from * (1.0 - fraction) + to * fraction)
    }
}
