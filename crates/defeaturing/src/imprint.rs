//! What a simplified solution leaves on the features: the source of its correction, and the integrals
//! over their surfaces from which the published estimators are made.

use std::ops::Range;

use incept_fem::{Location, Source};
use incept_geometry::{Placed, Side};
use incept_mesh::{Point, Vector, left_of};

use crate::problem::Problem;

/// A quadrature node on a protrusion or across the mouth of a dent.
#[derive(Clone, Copy)]
pub(crate) struct Node {
    pub point: Point,
    /// Where it is in the simplified mesh.
    pub location: Location,
    /// The tangent, with the gas on its left, scaled by the node's share of the length.
    step: Vector,
    /// The permittivity times the depth.
    weight: f64,
}

impl Node {
    /// The weighted normal, out of the gas, whose product with a gradient is the node's share of the flux.
    pub fn normal(&self) -> Vector {
        -left_of(self.step) * self.weight
    }
}

/// A facet with its nodes.
pub(crate) struct Strip {
    pub feature: usize,
    pub is_mouth: bool,
    edge: usize,
    /// The triangle on its gas side.
    pub triangle: usize,
    pub nodes: Range<usize>,
}

/// The nodes on all features of a problem.
pub(crate) struct Footing<'a> {
    problem: &'a Problem,
    simplified: &'a Problem,
    pub strips: Vec<Strip>,
    pub nodes: Vec<Node>,
    /// For each feature, the middle of its foot in the simplified mesh.
    pub feet: Vec<Location>,
    /// For each feature, a vertex of its surface, if it has a dent.
    pub vertices: Vec<usize>,
}

/// One simplified function u on the features, less its value u_c on the conductor.
pub(crate) struct Imprint {
    /// The correction is u_c - u on protrusions, and is loaded by the flux of u across mouths.
    pub source: Source,
    /// u_c - u and the gradient of u at each node; zero on features that are left out.
    pub samples: Vec<(f64, Vector)>,
    /// The squared norms of u_c - u and of its tangential derivative, over the protrusions.
    pub squares: [f64; 2],
    /// The relative error of the gradient there.
    pub uncertainty: f64,
}

impl<'a> Footing<'a> {
    pub fn new(problem: &'a Problem, simplified: &'a Problem, features: &[&Placed]) -> Self {
        let (space, mesh) = (problem.space(), problem.space().mesh());
        let feet: Vec<_> = features.iter().map(|f| simplified.find(f.region, f.bounds.centre)).collect();
        let (mut strips, mut nodes, mut vertices) = (Vec::new(), Vec::new(), vec![0; features.len()]);
        let mut hints: Vec<_> = feet.iter().map(|foot| foot.triangle).collect();
        for (facet, side) in problem.facets() {
            let [from, to] = mesh.facets()[facet].vertices;
            let (feature, is_mouth) = match side {
                Side::Feature(feature) => (feature, false),
                Side::Mouth(feature) => (feature, true),
                Side::Dent(feature) => {
                    vertices[feature] = from;
                    continue;
                }
                _ => continue,
            };
            let Some((triangle, _)) = mesh.beside(facet)[0] else { continue };
            let (edge, first) = (mesh.edge_of(facet), nodes.len());
            for node in space.edge_nodes(edge) {
                let location = simplified.space().locate(hints[feature], node.point);
                hints[feature] = location.triangle;
                let step = if from < to { node.step } else { -node.step };
                nodes.push(Node {
                    point: node.point,
                    location,
                    step,
                    weight: problem.stiffness().weight(triangle, node.point),
                });
            }
            strips.push(Strip { feature, is_mouth, edge, triangle, nodes: first..nodes.len() });
        }
        Self { problem, simplified, strips, nodes, feet, vertices }
    }

    /// The imprint of a function on some of the features.
    pub fn imprint(&self, function: &[f64], features: &Range<usize>) -> Imprint {
        let (space, plain) = (self.problem.space(), self.simplified.space());
        // Read from the solution, this is right for a floating conductor too, and cancels the small
        // offset between a curved surface and the simplified mesh.
        let on_conductor: Vec<_> =
            self.feet.iter().map(|foot| plain.evaluate([function], foot)[0].value).collect();
        let (mut source, mut samples) = (Source::zero(space), vec![(0.0, Vector::zeros()); self.nodes.len()]);
        let (mut squares, mut error, mut size) = ([0.0; 2], 0.0, f64::MIN_POSITIVE);
        let mut values = Vec::new();
        for strip in self.strips.iter().filter(|strip| features.contains(&strip.feature)) {
            values.clear();
            let nodes = &self.nodes[strip.nodes.clone()];
            let uncertainty = self
                .simplified
                .stiffness()
                .gradient_error(function, nodes[nodes.len() / 2].location.triangle);
            for (node, sample) in nodes.iter().zip(&mut samples[strip.nodes.clone()]) {
                let [jet] = plain.evaluate([function], &node.location);
                let (defect, length) = (on_conductor[strip.feature] - jet.value, node.step.norm());
                *sample = (defect, jet.gradient);
                (error, size) = (error + uncertainty * length, size + jet.gradient.norm() * length);
                if strip.is_mouth {
                    values.push(-node.normal().dot(&jet.gradient));
                } else {
                    values.push(defect);
                    squares[0] += node.weight * length * defect * defect;
                    squares[1] += node.weight * node.step.dot(&jet.gradient).powi(2) / length;
                }
            }
            if strip.is_mouth {
                space.add_edge_charges(&mut source.load, strip.edge, &values);
                // The charge comes from the conductor, which matters if that floats.
                source.load[self.vertices[strip.feature]] -= values.iter().sum::<f64>();
            } else {
                space.interpolate_on_edge(&mut source.values, strip.edge, &values);
            }
        }
        Imprint { source, samples, squares, uncertainty: error / size }
    }

    /// The corrector R: minus the integral over the protrusions of the dual's flux times V_D - phi0.
    pub fn corrector(&self, primal: &Imprint, dual: &Imprint) -> f64 {
        let nodes = self.strips.iter().filter(|strip| !strip.is_mouth).flat_map(|strip| strip.nodes.clone());
        -nodes.map(|i| self.nodes[i].normal().dot(&dual.samples[i].1) * primal.samples[i].0).sum::<f64>()
    }
}
