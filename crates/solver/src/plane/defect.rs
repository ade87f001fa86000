//! The boundary defect: what a simplified solution gets wrong on the features, which is the source of its
//! correction.
//!
//! On a protrusion the correction makes up the difference to the conductor's potential. In a dent there is
//! no simplified solution to correct, so the triangles in and around it hold the whole potential. The
//! correction starts at the edges around those. Together, those edges and the protrusions' facets are the
//! *contour*. It follows the mesh, so a dent that leaves its surface at a tangent needs no sliver.

use std::collections::BTreeMap;
use std::ops::Range;

use incept_fem::{Location, Source};
use incept_geometry::{Placed, Side};
use incept_mesh::{Point, Vector, left_of};

use super::problem::Problem;

/// A quadrature node on an edge of the mesh.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub point: Point,
    /// The tangent, with the corrected region on its left, scaled by the node's share of the length.
    step: Vector,
    /// The permittivity times the depth.
    weight: f64,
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
    /// On a feature that has no dent.
    OnProtrusion,
    /// Around the triangles of a dent.
    AroundDent,
    /// On a feature that has a dent, but above the plain surface. It is no part of the contour, and counts
    /// only towards the energy of the correction.
    OnRidgeOfDent,
}

/// An edge with its nodes.
pub(crate) struct Segment {
    pub feature: usize,
    pub course: Course,
    pub edge: usize,
    /// The triangle whose edge it is: on a feature, or in a dent.
    pub triangle: usize,
    pub nodes: Range<usize>,
}

/// The contour of all features of a problem.
pub(crate) struct Contour {
    pub segments: Vec<Segment>,
    pub nodes: Vec<Node>,
    /// For each feature, its region and the middle of its foot.
    feet: Vec<(usize, Point)>,
    /// For each feature, a vertex of its surface.
    pub vertices: Vec<usize>,
    /// The triangles that hold the whole potential, each with its feature.
    dents: Vec<(usize, usize)>,
    /// For each triangle, whether it is one of those; empty if there are none.
    pub in_dent: Vec<bool>,
}

/// Where a contour lies in a mesh of the simplified geometry.
pub(crate) struct Located<'a> {
    problem: &'a Problem,
    pub nodes: Vec<Location>,
    pub feet: Vec<Location>,
}

/// One simplified function u on a contour, whose value on the features' conductors is u_c.
pub(crate) struct Defect {
    /// Of the correction.
    pub source: Source,
    /// What is added to the correction in dents to give the whole potential: u on the contour, and u_c
    /// inside. It is empty without dents.
    pub lifting: Vec<f64>,
    /// u_c - u and the gradient of u at each node; zero on features that are left out.
    pub samples: Vec<(f64, Vector)>,
    /// The squared norms of u_c - u and of its tangential derivative, over the protrusions.
    pub squares: [f64; 2],
    /// The relative error of the gradient on the contour.
    pub gradient_error: f64,
}

/// The triangles that have a vertex on or in a dent, each with its feature.
fn dent_triangles(problem: &Problem, features: &[&Placed]) -> Vec<(usize, usize)> {
    let mesh = problem.space().mesh();
    let (mut front, mut on_dent) = (Vec::new(), vec![false; mesh.vertices().len()]);
    for (facet, side) in problem.facets() {
        if let Side::Feature(feature) = side
            && features[feature].has_dent
        {
            mesh.facets()[facet].vertices.into_iter().for_each(|vertex| on_dent[vertex] = true);
            front.extend(mesh.beside(facet)[0].map(|(triangle, _)| (triangle, feature)));
        }
    }
    let (mut dents, mut seen) = (Vec::new(), vec![false; mesh.triangles().len()]);
    while let Some((triangle, feature)) = front.pop() {
        if std::mem::replace(&mut seen[triangle], true) {
            continue;
        }
        dents.push((triangle, feature));
        let is_sunk = mesh.triangles()[triangle]
            .map(|vertex| on_dent[vertex] || features[feature].holds_below_surface(mesh.vertices()[vertex]));
        let sides = (0..3).filter(|&side| is_sunk[side] || is_sunk[(side + 1) % 3]);
        let beside = sides.filter_map(|side| mesh.neighbour(triangle, side));
        front.extend(
            beside.filter(|&next| mesh.regions()[next] == mesh.regions()[triangle]).map(|t| (t, feature)),
        );
    }
    dents
}

impl Contour {
    pub fn new(problem: &Problem, features: &[&Placed]) -> Self {
        let mesh = problem.space().mesh();
        let has_dent = features.iter().any(|feature| feature.has_dent);
        let dents = if has_dent { dent_triangles(problem, features) } else { Vec::new() };
        let mut in_dent = vec![false; if has_dent { mesh.triangles().len() } else { 0 }];
        dents.iter().for_each(|&(triangle, _)| in_dent[triangle] = true);
        let feet = features.iter().map(|feature| (feature.region, feature.bounds.centre)).collect();
        let (segments, nodes, vertices) = (Vec::new(), Vec::new(), vec![0; features.len()]);
        let mut contour = Self { segments, nodes, feet, vertices, dents: Vec::new(), in_dent };

        for (facet, side) in problem.facets() {
            let (Side::Feature(index), Some((triangle, side))) = (side, mesh.beside(facet)[0]) else {
                continue;
            };
            contour.vertices[index] = mesh.facets()[facet].vertices[0];
            if !features[index].has_dent {
                contour.add(problem, index, Course::OnProtrusion, triangle, side);
            } else if [0.1, 0.5, 0.9]
                .iter()
                .all(|&t| !features[index].holds_below_surface(mesh.facet_point(facet, t)))
            {
                contour.add(problem, index, Course::OnRidgeOfDent, triangle, side);
            }
        }
        for &(triangle, feature) in &dents {
            for (side, edge) in mesh.sides(triangle).into_iter().enumerate() {
                let wall = mesh.edges()[edge]
                    .facet()
                    .map(|facet| problem.layout.side(mesh.facets()[facet].boundary));
                // No flux crosses a mirror, and the axis may run on into the dent.
                let is_closed = wall == Some(Side::Mirror)
                    || matches!(wall, Some(Side::Feature(index)) if features[index].has_dent);
                if !is_closed && mesh.neighbour(triangle, side).is_none_or(|next| !contour.in_dent[next]) {
                    contour.add(problem, feature, Course::AroundDent, triangle, side);
                }
            }
        }
        Self { dents, ..contour }
    }

    fn add(&mut self, problem: &Problem, feature: usize, course: Course, triangle: usize, side: usize) {
        let (space, first) = (problem.space(), self.nodes.len());
        let (vertices, edge) = (space.mesh().triangles()[triangle], space.mesh().sides(triangle)[side]);
        // An edge runs from its lower vertex to its higher, and a triangle lies to the left of its sides.
        let has_triangle_on_left = vertices[side] < vertices[(side + 1) % 3];
        let sign = if has_triangle_on_left == (course == Course::AroundDent) { -1.0 } else { 1.0 };
        self.nodes.extend(space.edge_nodes(edge).map(|node| Node {
            point: node.point,
            step: node.step * sign,
            weight: problem.stiffness().weight(triangle, node.point),
        }));
        self.segments.push(Segment { feature, course, edge, triangle, nodes: first..self.nodes.len() });
    }

    /// The triangles that hold the whole potential.
    pub fn dent_triangles(&self) -> impl Iterator<Item = usize> {
        self.dents.iter().map(|&(triangle, _)| triangle)
    }

    pub fn locate<'a>(&self, simplified: &'a Problem) -> Located<'a> {
        let feet: Vec<_> = self.feet.iter().map(|&(region, point)| simplified.find(region, point)).collect();
        let (mut hints, mut nodes) = (feet.clone(), Vec::with_capacity(self.nodes.len()));
        for segment in &self.segments {
            let hint = &mut hints[segment.feature];
            for node in &self.nodes[segment.nodes.clone()] {
                *hint = simplified.space().locate(hint.triangle, node.point);
                nodes.push(*hint);
            }
        }
        Located { problem: simplified, nodes, feet }
    }

    /// The defect of a function on some of the features. `problem` is the one whose contour this is.
    pub fn defect(
        &self,
        problem: &Problem,
        at: &Located,
        function: &[f64],
        features: &Range<usize>,
    ) -> Defect {
        let (space, simplified) = (problem.space(), at.problem.space());
        // Read from the solution, this is right for a floating conductor too, and cancels the small
        // offset between a curved surface and the simplified mesh.
        let on_conductor: Vec<_> =
            at.feet.iter().map(|foot| simplified.evaluate([function], foot)[0].value).collect();
        let (mut source, mut samples) = (Source::zero(space), vec![(0.0, Vector::zeros()); self.nodes.len()]);
        let mut lifting = vec![0.0; if self.dents.is_empty() { 0 } else { space.dimension() }];
        let dents = || self.dents.iter().filter(|dent| features.contains(&dent.1));
        for &(triangle, feature) in dents() {
            space.mesh().triangles()[triangle].into_iter().for_each(|v| lifting[v] = on_conductor[feature]);
        }
        let (mut squares, mut error, mut size) = ([0.0; 2], 0.0, f64::MIN_POSITIVE);
        let (mut values, mut errors) = (Vec::new(), BTreeMap::new());
        for segment in self.segments.iter().filter(|segment| features.contains(&segment.feature)) {
            let (range, level) = (segment.nodes.clone(), on_conductor[segment.feature]);
            let middle = at.nodes[range.start + range.len() / 2].triangle;
            let gradient_error =
                *errors.entry(middle).or_insert_with(|| at.problem.error_on_wall(function, middle));
            for index in range.clone() {
                let [jet] = simplified.evaluate([function], &at.nodes[index]);
                let length = self.nodes[index].step.norm();
                samples[index] = (level - jet.value, jet.gradient);
                (error, size) = (error + gradient_error * length, size + jet.gradient.norm() * length);
            }
            let sampled = || self.nodes[range.clone()].iter().zip(&samples[range.clone()]);
            values.clear();
            match segment.course {
                Course::OnProtrusion => {
                    for (node, &(defect, gradient)) in sampled() {
                        values.push(defect);
                        squares[0] += node.weight * node.step.norm() * defect * defect;
                        squares[1] += node.weight * node.step.dot(&gradient).powi(2) / node.step.norm();
                    }
                    space.interpolate_on_edge(&mut source.values, segment.edge, &values);
                }
                Course::AroundDent => {
                    values.extend(sampled().map(|(_, (defect, _))| level - defect));
                    space.interpolate_on_edge(&mut lifting, segment.edge, &values);
                    values.clear();
                    values.extend(sampled().map(|(node, (_, gradient))| -node.normal().dot(gradient)));
                    space.add_edge_charges(&mut source.load, segment.edge, &values);
                    // The charge comes from the conductor, which matters if that floats.
                    source.load[self.vertices[segment.feature]] -= values.iter().sum::<f64>();
                }
                Course::OnRidgeOfDent => {}
            }
        }
        problem.stiffness().add_action_on(dents().map(|dent| dent.0), &mut source.load, -1.0, &lifting);
        Defect { source, lifting, samples, squares, gradient_error: error / size }
    }
}
