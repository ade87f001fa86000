//! The *contour*: the edges of a mesh with features at which the correction of a simplified solution starts.
//!
//! On a protrusion, those are its own facets. In a dent there is no simplified solution to correct, and at a feature on an
//! insulator that solution has a kink where the exact one has none. So the triangles in and around those, their *envelope*,
//! hold the whole potential, and the contour runs round that. It follows the mesh, so a feature that leaves its surface
//! at a tangent needs no sliver.

use std::collections::HashMap;
use std::ops::Range;

use incept_fem::Location;
use incept_geometry::{Placed, Side};
use incept_mesh::{Point, Vector, left_of};
use incept_numerics::Partition;

use super::problem::Problem;

/// A quadrature node on an edge of the mesh.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub point: Point,
    /// The tangent, with the corrected region on its left, scaled by the node's share of the length.
    pub step: Vector,
    /// The permittivity times the depth.
    pub weight: f64,
}

impl Node {
    /// The weighted normal, out of the corrected region. Its product with a gradient is the node's share of the flux.
    pub fn normal(&self) -> Vector {
        -left_of(self.step) * self.weight
    }
}

/// Where an edge lies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Course {
    /// On a feature that only adds to a conductor.
    OnProtrusion,
    /// Around the triangles of an envelope.
    AroundEnvelope,
    /// On a conductor's feature that has a dent, but above the plain surface. It is no part of the contour, and counts
    /// only towards the energy of the correction.
    OnRidgeOfDent,
}

/// An edge with its nodes.
pub(crate) struct Segment {
    pub feature: usize,
    pub course: Course,
    pub edge: usize,
    /// The triangle whose edge it is: on a feature, or in an envelope.
    pub triangle: usize,
    pub nodes: Range<usize>,
}

/// The contour of all features of a problem.
///
/// Potentials on it are measured from a *foot* in the simplified mesh and a *vertex* of its own. On a conductor those are points
/// of its surface. On an insulator any point nearby will do, but features whose envelopes touch must share it.
pub(crate) struct Contour {
    pub segments: Vec<Segment>,
    pub nodes: Vec<Node>,
    /// For each feature, its foot in the simplified geometry, with the region there.
    feet: Vec<(usize, Point)>,
    /// For each feature, its vertex.
    pub vertices: Vec<usize>,
    /// For each feature, the middle of its own foot.
    pub middles: Vec<Point>,
    /// For each feature, whether it is on an insulator.
    pub on_insulator: Vec<bool>,
    /// For each feature, the one whose foot and vertex it has.
    pub leaders: Vec<usize>,
    /// The triangles that hold the whole potential, each with its feature.
    pub envelopes: Vec<(usize, usize)>,
    /// For each triangle, whether it is one of those; empty if there are none.
    pub in_envelope: Vec<bool>,
}

/// Where a contour lies in a mesh of the simplified geometry.
pub(crate) struct Located<'a> {
    pub problem: &'a Problem,
    pub nodes: Vec<Location>,
    pub feet: Vec<Location>,
}

/// The triangles that have a vertex on a feature that needs an envelope, or between it and the plain surface. Each
/// comes with its feature.
fn envelopes(problem: &Problem, features: &[&Placed]) -> Vec<(usize, usize)> {
    let mesh = problem.space().mesh();
    let (mut front, mut on_feature) = (Vec::new(), vec![false; mesh.vertices().len()]);
    for (facet, side) in problem.facets() {
        if let Side::Feature(feature) = side
            && !features[feature].is_protrusion()
        {
            mesh.facets()[facet].vertices.into_iter().for_each(|vertex| on_feature[vertex] = true);
            front.extend(mesh.beside(facet).into_iter().flatten().map(|(triangle, _)| (triangle, feature)));
        }
    }
    let (mut found, mut seen) = (Vec::new(), vec![false; mesh.triangles().len()]);
    while let Some((triangle, feature)) = front.pop() {
        if std::mem::replace(&mut seen[triangle], true) {
            continue;
        }
        found.push((triangle, feature));
        let region = mesh.regions()[triangle];
        let is_changed = mesh.triangles()[triangle].map(|vertex| {
            on_feature[vertex] || features[feature].has_moved_past(region, mesh.vertices()[vertex])
        });
        let sides = (0..3).filter(|&side| is_changed[side] || is_changed[(side + 1) % 3]);
        let beside = sides.filter_map(|side| mesh.neighbour(triangle, side));
        front.extend(beside.filter(|&next| mesh.regions()[next] == region).map(|next| (next, feature)));
    }
    found
}

impl Contour {
    pub fn new(problem: &Problem, features: &[&Placed]) -> Self {
        let mesh = problem.space().mesh();
        let are_protrusions = features.iter().all(|feature| feature.is_protrusion());
        let envelopes = if are_protrusions { Vec::new() } else { envelopes(problem, features) };
        let mut in_envelope = vec![false; if are_protrusions { 0 } else { mesh.triangles().len() }];
        envelopes.iter().for_each(|&(triangle, _)| in_envelope[triangle] = true);
        let mut contour = Self {
            segments: Vec::new(),
            nodes: Vec::new(),
            feet: features.iter().map(|feature| (feature.region, feature.bounds.centre)).collect(),
            vertices: vec![0; features.len()],
            middles: features.iter().map(|feature| feature.bounds.centre).collect(),
            on_insulator: features.iter().map(|feature| feature.inner_region.is_some()).collect(),
            leaders: (0..features.len()).collect(),
            envelopes: Vec::new(),
            in_envelope,
        };

        for (facet, side) in problem.facets() {
            let (Side::Feature(index), Some((triangle, side))) = (side, mesh.beside(facet)[0]) else {
                continue;
            };
            contour.vertices[index] = mesh.facets()[facet].vertices[0];
            let feature = features[index];
            let is_raised = |&t: &f64| !feature.has_moved_past(feature.region, mesh.facet_point(facet, t));
            if feature.is_protrusion() {
                contour.add(problem, index, Course::OnProtrusion, triangle, side);
            } else if feature.inner_region.is_none() && [0.1, 0.5, 0.9].iter().all(is_raised) {
                contour.add(problem, index, Course::OnRidgeOfDent, triangle, side);
            }
        }
        for &(triangle, feature) in &envelopes {
            for (side, edge) in mesh.sides(triangle).into_iter().enumerate() {
                let wall = mesh.edges()[edge]
                    .facet()
                    .map(|facet| problem.layout.side(mesh.facets()[facet].boundary));
                // No flux crosses a mirror, and the axis may run on into a dent.
                let is_closed = wall == Some(Side::Mirror)
                    || matches!(wall, Some(Side::Feature(index)) if !features[index].is_protrusion());
                if !is_closed && mesh.neighbour(triangle, side).is_none_or(|next| !contour.in_envelope[next])
                {
                    contour.add(problem, feature, Course::AroundEnvelope, triangle, side);
                    if features[feature].inner_region.is_some() {
                        contour.vertices[feature] = mesh.triangles()[triangle][side];
                    }
                }
            }
        }
        contour.envelopes = envelopes;
        contour.share_feet(problem);
        contour
    }

    /// Gives each feature on an insulator the foot and vertex of one that leads all those whose envelopes touch: a
    /// dent in a conductor if there is one.
    fn share_feet(&mut self, problem: &Problem) {
        if !self.on_insulator.contains(&true) {
            return;
        }
        let (mut groups, mut owners) = (Partition::new(self.leaders.len()), HashMap::new());
        for &(triangle, feature) in &self.envelopes {
            for vertex in problem.space().mesh().triangles()[triangle] {
                groups.join_by([*owners.entry(vertex).or_insert(feature), feature], |own| {
                    self.on_insulator[own]
                });
            }
        }
        for feature in (0..self.leaders.len()).filter(|&feature| self.on_insulator[feature]) {
            let leader = groups.leader(feature);
            self.leaders[feature] = leader;
            (self.feet[feature], self.vertices[feature]) = (self.feet[leader], self.vertices[leader]);
        }
    }

    fn add(&mut self, problem: &Problem, feature: usize, course: Course, triangle: usize, side: usize) {
        let (space, first) = (problem.space(), self.nodes.len());
        let (vertices, edge) = (space.mesh().triangles()[triangle], space.mesh().sides(triangle)[side]);
        // An edge runs from its lower vertex to its higher, and a triangle lies to the left of its sides.
        let has_triangle_on_left = vertices[side] < vertices[(side + 1) % 3];
        let sign = if has_triangle_on_left == (course == Course::AroundEnvelope) { -1.0 } else { 1.0 };
        self.nodes.extend(space.edge_nodes(edge).map(|node| Node {
            point: node.point,
            step: node.step * sign,
            weight: problem.stiffness().weight(triangle, node.point),
        }));
        self.segments.push(Segment { feature, course, edge, triangle, nodes: first..self.nodes.len() });
    }

    /// The triangles that hold the whole potential.
    pub fn envelope_triangles(&self) -> impl Iterator<Item = usize> {
        self.envelopes.iter().map(|&(triangle, _)| triangle)
    }

    /// Finds it in a mesh of the simplified geometry. `problem` is the one whose contour it is.
    pub fn locate<'a>(&self, problem: &Problem, simplified: &'a Problem) -> Located<'a> {
        let feet: Vec<_> = self.feet.iter().map(|&(region, point)| simplified.find(region, point)).collect();
        // For each feature and region, the last place found. A gradient differs from one region to the next.
        let mut hints: HashMap<_, _> = feet
            .iter()
            .enumerate()
            .map(|(index, foot)| ((index, self.feet[index].0), foot.triangle))
            .collect();
        let mut nodes = Vec::with_capacity(self.nodes.len());
        for segment in &self.segments {
            let (region, own) =
                (problem.space().mesh().regions()[segment.triangle], &self.nodes[segment.nodes.clone()]);
            let hint = hints
                .entry((segment.feature, region))
                .or_insert_with(|| simplified.find(region, own[0].point).triangle);
            for node in own {
                *hint = nodes.push_mut(simplified.space().locate(*hint, node.point)).triangle;
            }
        }
        Located { problem: simplified, nodes, feet }
    }
}
