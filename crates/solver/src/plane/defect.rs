//! The boundary defect: what a simplified solution gets wrong at the features, which is the source of its
//! correction.
//!
//! On a protrusion the correction makes up the difference to the conductor's potential. Across the contour of an
//! envelope, it makes the whole potential inside continue the corrected one outside.

use std::collections::BTreeMap;
use std::ops::Range;

use incept_fem::Source;
use incept_mesh::Vector;

use super::contour::{Contour, Course, Located, Node, Segment};
use super::problem::Problem;

/// One simplified function u on a contour, whose value at a feature's foot is u_c.
pub(crate) struct Defect {
    /// Of the correction.
    pub source: Source,
    /// What is added to the correction in envelopes to give the whole potential: u on the contour, and u_c
    /// inside. It is empty without envelopes.
    pub lifting: Vec<f64>,
    /// u_c - u and the gradient of u at each node; zero on features that are left out.
    pub samples: Vec<(f64, Vector)>,
    /// The squared norms of u_c - u and of its tangential derivative, over the protrusions.
    pub squares: [f64; 2],
    /// About the energy of u in those envelopes that straddle simplified triangles, between which its flux jumps.
    pub enclosed: f64,
    /// The relative error of the gradient on the contour.
    pub gradient_error: f64,
}

impl Defect {
    /// That of a function on some of the features. `problem` is the one whose contour it is.
    pub fn new(
        problem: &Problem,
        contour: &Contour,
        at: &Located,
        function: &[f64],
        features: &Range<usize>,
    ) -> Self {
        let (space, simplified) = (problem.space(), at.problem.space());
        // Read from the solution, this is right for a floating conductor too, and cancels the small
        // offset between a curved surface and the simplified mesh.
        let on_conductor: Vec<_> =
            at.feet.iter().map(|foot| simplified.evaluate([function], foot)[0].value).collect();
        let (mut source, mut samples) =
            (Source::zero(space), vec![(0.0, Vector::zeros()); contour.nodes.len()]);
        let mut lifting = vec![0.0; if contour.envelopes.is_empty() { 0 } else { space.dimension() }];
        let envelopes = || contour.envelopes.iter().filter(|own| features.contains(&own.1));
        for &(triangle, feature) in envelopes() {
            space.mesh().triangles()[triangle].into_iter().for_each(|v| lifting[v] = on_conductor[feature]);
        }
        let (mut squares, mut error, mut size) = ([0.0; 2], 0.0, f64::MIN_POSITIVE);
        let (mut values, mut errors, mut enclosed) = (Vec::new(), BTreeMap::new(), BTreeMap::new());
        let mut charges = vec![0.0; contour.leaders.len()];
        for segment in contour.segments.iter().filter(|segment| features.contains(&segment.feature)) {
            let (range, level) = (segment.nodes.clone(), on_conductor[segment.feature]);
            let middle = at.nodes[range.start + range.len() / 2].triangle;
            let gradient_error =
                *errors.entry(middle).or_insert_with(|| at.problem.error_on_wall(function, middle));
            for index in range.clone() {
                let [jet] = simplified.evaluate([function], &at.nodes[index]);
                let length = contour.nodes[index].step.norm();
                samples[index] = (level - jet.value, jet.gradient);
                (error, size) = (error + gradient_error * length, size + jet.gradient.norm() * length);
            }
            let sampled = || contour.nodes[range.clone()].iter().zip(&samples[range.clone()]);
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
                Course::AroundEnvelope => {
                    values.extend(sampled().map(|(_, (defect, _))| level - defect));
                    space.interpolate_on_edge(&mut lifting, segment.edge, &values);
                    values.clear();
                    values.extend(sampled().map(|(node, (_, gradient))| -node.normal().dot(gradient)));
                    space.add_edge_charges(&mut source.load, segment.edge, &values);
                    charges[contour.leaders[segment.feature]] += values.iter().sum::<f64>();
                    let from = contour.middles[segment.feature];
                    let sector = |node: &Node| node.weight * (node.point - from).perp(&node.step).abs() / 2.0;
                    let (energy, first, straddles) =
                        enclosed.entry(segment.feature).or_insert((0.0, middle, false));
                    *energy +=
                        sampled().map(|(node, sample)| sector(node) * sample.1.norm_squared()).sum::<f64>();
                    *straddles |= *first != middle;
                }
                Course::OnRidgeOfDent => {}
            }
        }
        balance(problem, contour, &charges, &mut source.load);
        problem.stiffness().add_action_on(envelopes().map(|own| own.0), &mut source.load, -1.0, &lifting);
        let enclosed = enclosed.into_values().filter(|envelope| envelope.2).map(|envelope| envelope.0).sum();
        Self { source, lifting, samples, squares, enclosed, gradient_error: error / size }
    }
}

/// Takes out of a load the net `charges` that it has around envelopes, which go by their leaders.
///
/// That of a dent comes from its conductor, which matters if that floats. On an insulator it is only an error of the simplified
/// solution. It is spread over the contour there, since at one vertex its field would grow with every refinement.
fn balance(problem: &Problem, contour: &Contour, charges: &[f64], load: &mut [f64]) {
    let leader_of = |segment: &Segment| {
        Some(contour.leaders[segment.feature]).filter(|&leader| contour.on_insulator[leader])
    };
    let on_insulators = || contour.segments.iter().filter_map(|segment| Some((segment, leader_of(segment)?)));
    let areas_of =
        |segment: &Segment| contour.nodes[segment.nodes.clone()].iter().map(|node| node.normal().norm());
    let mut areas = vec![0.0; charges.len()];
    on_insulators().for_each(|(segment, leader)| areas[leader] += areas_of(segment).sum::<f64>());
    for (segment, leader) in on_insulators() {
        let spread: Vec<_> = areas_of(segment).map(|area| -charges[leader] * area / areas[leader]).collect();
        problem.space().add_edge_charges(load, segment.edge, &spread);
    }
    for feature in (0..charges.len()).filter(|&feature| !contour.on_insulator[feature]) {
        load[contour.vertices[feature]] -= charges[feature];
    }
}
