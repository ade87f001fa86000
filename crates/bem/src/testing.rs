//! Where an element's equations are tested.
//!
//! Mostly that is at its nodes. But beside a sharp edge of an interface, the residual is singular between the nodes, and flux would leak
//! there. So it is sampled at points that crowd towards the edge, and projected onto the element's polynomials (Galerkin's method).

use faer::Mat;
use incept_surface::Panel;

use crate::Node;
use crate::basis::Basis;
use crate::singular::rule;

/// Towards a sharp side: where each interval ends, and its number of points.
const CROWDED: [(f64, usize); 2] = [(0.012, 3), (0.12, 4)];

/// The points at which an element with a sharp side is sampled.
pub(crate) struct Samples {
    /// In rows of one value of the first parameter. They have no area.
    pub nodes: Vec<Node>,
    /// A row for each node's equation, with the weight of each sample in that.
    pub weights: Mat<f64>,
}

impl Samples {
    pub fn new(panel: &Panel, bases: [&Basis; 2]) -> Self {
        let is_sharp = panel.is_sharp;
        let rules = [0, 1].map(|k| {
            let mut points = Vec::new();
            let mut add = |from: f64, to: f64, count: usize| {
                points.extend(
                    rule(count)
                        .iter()
                        .map(|&(t, weight)| (from + t * (to - from), weight * (to - from).abs())),
                );
            };
            let mut middle = [0.0, 1.0];
            for end in (0..2).filter(|&end| is_sharp[k][end]) {
                for (reach, count) in CROWDED {
                    let next = (end as f64 - reach).abs();
                    add(std::mem::replace(&mut middle[end], next), next, count);
                }
            }
            add(middle[0], middle[1], bases[k].order() + usize::from(is_sharp[k].contains(&true)));
            points
        });
        let node = |at: [f64; 2]| {
            let frame = panel.frame(at);
            Node { at, point: frame.point, normal: frame.normal, area: 0.0 }
        };
        let weights: [Vec<[f64; 8]>; 2] = [0, 1].map(|k| {
            let basis = bases[k];
            let of_point = |&(t, weight): &(f64, f64)| {
                std::array::from_fn(|i| basis.rule.get(i).map_or(0.0, |own| weight * basis.at(t)[i] / own.1))
            };
            rules[k].iter().map(of_point).collect()
        });
        let (count, row) = (rules[1].len(), bases[1].order());
        Self {
            nodes: rules[0].iter().flat_map(|u| rules[1].iter().map(|v| node([u.0, v.0]))).collect(),
            weights: Mat::from_fn(bases[0].order() * row, rules[0].len() * count, |node, sample| {
                weights[0][sample / count][node / row] * weights[1][sample % count][node % row]
            }),
        }
    }
}
