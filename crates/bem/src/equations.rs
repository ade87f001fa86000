//! The equations that hold at the nodes, as blocks of a matrix and as right-hand sides.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, Par};
use incept_surface::Vector;

use crate::assembly::assemble;
use crate::readings::Functional;
use crate::testing::Samples;
use crate::{Element, Node, Space};

/// The samples of so many elements are assembled at a time.
const BATCH: usize = 8;

/// What holds on a face. A conductor has its panels' fronts outwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    /// A conductor at a given potential.
    Dirichlet,
    /// A conductor at an unknown potential, through whose surface there is no net flux.
    Floating {
        /// Faces with the same number are one conductor.
        conductor: usize,
        /// That in front of this face.
        permittivity: f64,
    },
    /// The normal flux is the same on both sides. Behind an insulating wall, the permittivity is zero.
    Interface {
        /// Those in front and behind.
        permittivities: [f64; 2],
    },
}

/// What is at a node apart from the density that is sought.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outside {
    /// On a conductor: the potential of other charges, less the conductor's own.
    pub potential: f64,
    /// On an interface: the field of other charges.
    pub field: Vector,
}

/// A right-hand side.
#[derive(Clone, Debug)]
pub struct Load {
    pub(crate) nodes: Vec<f64>,
    /// For floating conductors, by their numbers, the flux that other charges on them give.
    pub fluxes: BTreeMap<usize, f64>,
}

impl Load {
    /// `outside` is asked about points of each element of a space in turn, with its index. On a conductor, those are its nodes.
    pub fn new(
        space: &Space,
        conditions: &[Condition],
        mut outside: impl FnMut(usize, &Node) -> Outside,
    ) -> Self {
        let mut nodes = Vec::with_capacity(space.dimension());
        for (index, element) in space.elements().iter().enumerate() {
            let mut side = |node: &Node| {
                let (functional, Outside { potential, field }) =
                    (functional(element, node, conditions), outside(index, node));
                -functional.potential * potential - functional.direction.dot(&field)
            };
            let Some(samples) = samples(element, conditions) else {
                nodes.extend(element.nodes().iter().map(side));
                continue;
            };
            let sides: Vec<_> = samples.nodes.iter().map(&mut side).collect();
            let projected =
                |node: usize| (0..sides.len()).map(|k| sides[k] * samples.weights[(node, k)]).sum::<f64>();
            nodes.extend((0..element.nodes().len()).map(projected));
        }
        Self { nodes, fluxes: BTreeMap::new() }
    }

    /// Adds the fluxes that some `parts` of another density give on floating conductors, times a `sign`.
    pub fn add_fluxes<'a>(
        &mut self,
        conditions: &[Condition],
        parts: impl Iterator<Item = (&'a Element, &'a [f64])>,
        sign: f64,
    ) {
        for (element, values) in parts {
            if let Condition::Floating { conductor, permittivity } = conditions[element.panel().face] {
                *self.fluxes.entry(conductor).or_default() += sign * permittivity * element.integral(values);
            }
        }
    }
}

/// Whether an element's equations are tested elsewhere than at its nodes.
pub(crate) fn is_sampled(element: &Element, conditions: &[Condition]) -> bool {
    matches!(conditions[element.panel().face], Condition::Interface { .. })
        && element.panel().is_sharp != [[false; 2]; 2]
}

pub(crate) fn samples<'a>(element: &'a Element, conditions: &[Condition]) -> Option<&'a Samples> {
    is_sampled(element, conditions).then(|| element.samples())
}

/// What the equation at a node measures.
pub(crate) fn functional(
    element: &Element,
    &Node { point, normal, .. }: &Node,
    conditions: &[Condition],
) -> Functional {
    match conditions[element.panel().face] {
        // The normal field is its mean plus half the density in front, and less that behind.
        Condition::Interface { permittivities: [front, back] } => Functional {
            point,
            potential: 0.0,
            direction: normal * (front - back) / (front + back),
            on: None,
        },
        // This makes the equation as large as an interface's, however small or narrow the panel is.
        _ => Functional {
            point,
            potential: 2.0 / element.panel().width(),
            direction: Vector::zeros(),
            on: None,
        },
    }
}

/// The values of a density, and after them the potentials of some floating conductors. Each has its equation.
pub(crate) struct Unknowns {
    pub space: Space,
    /// The numbers of those conductors, ascending.
    pub floating: Vec<usize>,
}

impl Unknowns {
    /// With all floating conductors that the space has panels of.
    pub fn new(space: Space, conditions: &[Condition]) -> Self {
        let conductors =
            space.elements().iter().filter_map(|element| match conditions[element.panel().face] {
                Condition::Floating { conductor, .. } => Some(conductor),
                _ => None,
            });
        Self { floating: conductors.collect::<BTreeSet<_>>().into_iter().collect(), space }
    }

    pub fn count(&self) -> usize {
        self.space.dimension() + self.floating.len()
    }

    /// The index of a floating conductor's potential.
    pub fn index_of(&self, conductor: usize) -> Option<usize> {
        self.floating.binary_search(&conductor).ok().map(|rank| self.space.dimension() + rank)
    }

    /// The right-hand side, if the nodes' are these of a load.
    pub fn right(&self, nodes: &[f64], load: &Load) -> Vec<f64> {
        let flux = |conductor| -load.fluxes.get(conductor).unwrap_or(&0.0);
        nodes.iter().copied().chain(self.floating.iter().map(flux)).collect()
    }

    /// What some `sources` add to the equations of these. An element that both have must have the same index in both.
    pub fn block(&self, sources: &Self, conditions: &[Condition]) -> Mat<f64> {
        let mut matrix = Mat::zeros(self.count(), sources.count());
        let is_own = |index: usize| {
            sources
                .space
                .elements()
                .get(index)
                .is_some_and(|source| Arc::ptr_eq(source, &self.space.elements()[index]))
        };
        let placed = |index: usize, node: &Node| Functional {
            on: is_own(index).then_some((index, node.at)),
            ..functional(&self.space.elements()[index], node, conditions)
        };
        let functionals: Vec<_> = self.space.nodes().map(|(index, node)| placed(index, node)).collect();
        assemble(&sources.space, &functionals, matrix.as_mut());
        let elements = self.space.elements().iter().enumerate();
        let sampled: Vec<_> =
            elements.filter_map(|(index, element)| Some((index, samples(element, conditions)?))).collect();
        for batch in sampled.chunks(BATCH) {
            let functionals: Vec<_> = batch
                .iter()
                .flat_map(|(index, samples)| samples.nodes.iter().map(|node| placed(*index, node)))
                .collect();
            let (mut readings, mut first) = (Mat::zeros(functionals.len(), sources.count()), 0);
            assemble(&sources.space, &functionals, readings.as_mut());
            for (index, samples) in batch {
                let (rows, count) = (self.space.nodes_of(*index), samples.nodes.len());
                let own = matrix.as_mut().subrows_mut(rows.start, rows.len());
                matmul(own, Accum::Replace, &samples.weights, readings.subrows(first, count), 1.0, Par::Seq);
                first += count;
            }
        }
        for (row, (index, _)) in self.space.nodes().enumerate().filter(|&(_, (index, _))| is_own(index)) {
            if let Condition::Interface { .. } = conditions[self.space.elements()[index].panel().face] {
                matrix[(row, row)] += 0.5;
            }
        }
        for (row, column, entry) in self.floating_entries(sources, conditions) {
            matrix[(row, column)] = entry;
        }
        matrix
    }

    /// Those entries of that block which belong to the potential or to the flux of a floating conductor, each with its row and column.
    pub fn floating_entries(&self, sources: &Self, conditions: &[Condition]) -> Vec<(usize, usize, f64)> {
        let mut entries = Vec::new();
        for (row, (index, node)) in self.space.nodes().enumerate().filter(|_| !sources.floating.is_empty()) {
            let element = &self.space.elements()[index];
            if let Condition::Floating { conductor, .. } = conditions[element.panel().face]
                && let Some(column) = sources.index_of(conductor)
            {
                entries.push((row, column, -functional(element, node, conditions).potential));
            }
        }
        for (column, (index, node)) in sources.space.nodes().enumerate() {
            if let Condition::Floating { conductor, permittivity } =
                conditions[sources.space.elements()[index].panel().face]
                && let Some(row) = self.index_of(conductor)
            {
                entries.push((row, column, permittivity * node.area));
            }
        }
        entries
    }
}
