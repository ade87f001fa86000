//! How far a solution misses its boundary conditions between the nodes, where they are not enforced.
//!
//! Among conductors, the error of the potential is harmonic and equals the residual on their surfaces, so the residual bounds it
//! everywhere. A residual that vanishes at p Gauss nodes is much like the Legendre polynomial of degree p: greatest at the two ends, and
//! with its other extrema between the nodes. So it is sampled there, along lines through the nodes of the other parameter, on which that
//! parameter adds nothing.

use incept_surface::Vector;
use rayon::prelude::*;

use crate::compressed::probed;
use crate::readings::Gauge;
use crate::{Condition, Element, Solution, System};

/// A sample at an end is this share of the way to the first node from it. On the very edge, the field of an interface is infinite.
const INSET: f64 = 0.15;

/// The residual on one element: on a conductor a potential, and on an interface the density that would cancel it. With phases, each
/// figure is an amplitude.
#[derive(Clone, Copy, Debug, Default)]
pub struct Residual {
    /// For each parameter, the greatest at either of its ends.
    pub ends: [[f64; 2]; 2],
    /// For each parameter, the greatest between two nodes near the middle.
    pub inside: [f64; 2],
    /// The strongest normal field in front of the samples.
    pub strength: f64,
    /// The parameters of that sample.
    pub strongest: [f64; 2],
}

/// The parameters of an element's samples. For each parameter they are at its two ends and inside, each on two lines.
fn samples(element: &Element) -> [[[[f64; 2]; 2]; 3]; 2] {
    let nodes = [0, 1].map(|k| element.abscissas(k).collect::<Vec<_>>());
    [0, 1].map(|k| {
        let (own, aside, middle) = (&nodes[k], nodes[1 - k][0], nodes[k].len() / 2);
        let along = [INSET * own[0], 1.0 - INSET * own[0], own[middle - 1].midpoint(own[middle])];
        along.map(|t| [aside, 1.0 - aside].map(|aside| if k == 0 { [t, aside] } else { [aside, t] }))
    })
}

impl Residual {
    /// The greatest along a parameter.
    pub fn along(&self, parameter: usize) -> f64 {
        self.ends[parameter].into_iter().fold(self.inside[parameter], f64::max)
    }
}

impl System {
    /// For each element, the residual of the `solutions` for the one or two parts of a cycle. In each part, a face with a Dirichlet
    /// condition has a `potential`.
    pub fn residuals(&self, solutions: &[Solution], potential: impl Fn(usize, usize) -> f64 + Sync) -> Vec<Residual> {
        let (space, elements) = (self.space(), self.space().elements());
        let gauges_of = |element: &Element| {
            let is_interface = matches!(self.conditions[element.panel().face], Condition::Interface { .. });
            let gauge = |&at: &[f64; 2]| {
                let frame = element.panel().frame(at);
                let (potential, direction) = if is_interface { (0.0, frame.normal) } else { (1.0, Vector::zeros()) };
                Gauge { point: frame.point, potential, direction, on: Some((0, at)) }
            };
            samples(element).as_flattened().as_flattened().iter().map(gauge).collect()
        };
        let gauges: Vec<Vec<_>> = elements.par_iter().map(|element| gauges_of(element)).collect();
        let values = probed(space, &gauges, [0, solutions.len() - 1].map(|part| &solutions[part].density[..]));
        let of_element = |(index, (gauges, values)): (usize, (&Vec<Gauge>, Vec<[f64; 2]>))| {
            let (element, mut residual) = (&elements[index], Residual::default());
            let face = element.panel().face;
            for (sample, (gauge, values)) in gauges.iter().zip(values).enumerate() {
                let (at, mut miss, mut strength) = (gauge.on.map_or([0.5; 2], |on| on.1), 0.0_f64, 0.0_f64);
                for (part, solution) in solutions.iter().enumerate() {
                    let density = element.value_at(&solution.density[space.nodes_of(index)], at);
                    let (own, field) = match self.conditions[face] {
                        Condition::Held => (values[part] - potential(face, part), density),
                        Condition::Floating { conductor, .. } => (values[part] - solution.floating[&conductor], density),
                        Condition::Interface { permittivities: [front, back] } => {
                            (density / 2.0 + values[part] * (front - back) / (front + back), values[part] + density / 2.0)
                        }
                    };
                    (miss, strength) = (miss.hypot(own), strength.hypot(field));
                }
                let (parameter, place) = (sample / 6, sample / 2 % 3);
                let greatest = residual.ends[parameter].get_mut(place).unwrap_or(&mut residual.inside[parameter]);
                *greatest = greatest.max(miss);
                if strength > residual.strength {
                    (residual.strength, residual.strongest) = (strength, at);
                }
            }
            residual
        };
        gauges.par_iter().zip(values).enumerate().map(of_element).collect()
    }
}
