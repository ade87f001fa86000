//! How far a solution misses its boundary conditions between the nodes, where they are not enforced.
//!
//! Among conductors, the error of the potential is harmonic and equals the residual on their surfaces, so the residual bounds it
//! everywhere. A residual that vanishes at p Gauss nodes is much like the Legendre polynomial of degree p: greatest at the two ends, and
//! with its other extrema between the nodes. So it is sampled there, along lines through the nodes of the other parameter, on which that
//! parameter adds nothing.

use incept_surface::Vector;
use rayon::prelude::*;

use crate::compressed::probed;
use crate::equations::is_sampled;
use crate::readings::Functional;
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

/// A place at which the residual is sampled.
struct Sample {
    at: [f64; 2],
    /// The parameter along which it measures.
    parameter: usize,
    place: Place,
}

/// Where along that parameter a sample is.
#[derive(Clone, Copy)]
enum Place {
    /// At a node. It comes first on its line, and is taken from the others. An element whose equations are not tested at its nodes has
    /// a residual there too, which is the other parameter's.
    Node,
    End(usize),
    Inside,
}

/// For each parameter, the samples are at its two ends and inside, on the lines through the first, the last and a middle node of the other.
fn samples(element: &Element, conditions: &[Condition]) -> Vec<Sample> {
    let (nodes, mut samples) = ([0, 1].map(|k| element.abscissas(k).collect::<Vec<_>>()), Vec::new());
    for parameter in 0..2 {
        let (own, other) = (&nodes[parameter], &nodes[1 - parameter]);
        let middle = own.len() / 2;
        let has_offset =
            is_sampled(element, conditions) && element.panel().is_sharp[1 - parameter].contains(&true);
        let along = [
            (own[middle], Place::Node),
            (INSET * own[0], Place::End(0)),
            (1.0 - INSET * own[0], Place::End(1)),
            (own[middle - 1].midpoint(own[middle]), Place::Inside),
        ];
        for line in [0, other.len() - 1, other.len() / 2].into_iter().take(other.len()) {
            for &(t, place) in &along[usize::from(!has_offset)..] {
                let at = if parameter == 0 { [t, other[line]] } else { [other[line], t] };
                samples.push(Sample { at, parameter, place });
            }
        }
    }
    samples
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
    pub fn residuals(
        &self,
        solutions: &[Solution],
        potential: &(dyn Fn(usize, usize) -> f64 + Sync),
    ) -> Vec<Residual> {
        let (space, elements) = (self.space(), self.space().elements());
        let functionals_of = |element: &Element| {
            let is_interface = matches!(self.conditions[element.panel().face], Condition::Interface { .. });
            let functional = |Sample { at, .. }| {
                let frame = element.panel().frame(at);
                let (potential, direction) =
                    if is_interface { (0.0, frame.normal) } else { (1.0, Vector::zeros()) };
                Functional { point: frame.point, potential, direction, on: Some((0, at)) }
            };
            samples(element, &self.conditions).into_iter().map(functional).collect()
        };
        let functionals: Vec<Vec<_>> = elements.par_iter().map(|element| functionals_of(element)).collect();
        let values = match solutions {
            [steady] => {
                let each = probed(space, &functionals, [&steady.density]).into_iter();
                each.map(|values| values.into_iter().map(|[value]| [value, 0.0]).collect()).collect()
            }
            _ => probed(space, &functionals, [0, 1].map(|part| &solutions[part].density[..])),
        };
        let of_element = |(index, values): (usize, Vec<[f64; 2]>)| {
            let (element, mut residual) = (&elements[index], Residual::default());
            let (face, mut offsets) = (element.panel().face, [[0.0; 2]; 2]);
            for (Sample { at, parameter, place }, values) in
                samples(element, &self.conditions).into_iter().zip(values)
            {
                let (mut miss, mut strength) = (0.0_f64, 0.0_f64);
                for (part, solution) in solutions.iter().enumerate() {
                    let density = element.value_at(&solution.density[space.nodes_of(index)], at);
                    let (own, field) = match self.conditions[face] {
                        Condition::Dirichlet => (values[part] - potential(face, part), density),
                        Condition::Floating { conductor, .. } => {
                            (values[part] - solution.floating[&conductor], density)
                        }
                        Condition::Interface { permittivities: [front, back] } => (
                            density / 2.0 + values[part] * (front - back) / (front + back),
                            values[part] + density / 2.0,
                        ),
                    };
                    if let Place::Node = place {
                        offsets[parameter][part] = own;
                    }
                    miss += (own - offsets[parameter][part]).powi(2);
                    strength += field * field;
                }
                let (miss, strength) = (miss.sqrt(), strength.sqrt());
                let greatest = match place {
                    Place::End(end) => &mut residual.ends[parameter][end],
                    Place::Node | Place::Inside => &mut residual.inside[parameter],
                };
                *greatest = greatest.max(miss);
                if strength > residual.strength {
                    (residual.strength, residual.strongest) = (strength, at);
                }
            }
            residual
        };
        values.into_par_iter().enumerate().map(of_element).collect()
    }
}
