//! The equations that hold at the nodes, as blocks of a matrix and as right-hand sides.

use std::collections::{BTreeMap, BTreeSet};

use faer::Mat;
use incept_surface::Vector;

use crate::assembly::assemble;
use crate::readings::Gauge;
use crate::{Element, Node, Space};

/// What holds on a face. A conductor has its panels' fronts outwards.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Condition {
    /// A conductor at a given potential.
    Held,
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
    /// `outside` is asked about each node of a space, with the index of its element.
    pub fn new(
        space: &Space,
        conditions: &[Condition],
        mut outside: impl FnMut(usize, &Node) -> Outside,
    ) -> Self {
        let side = |(index, node): (usize, &Node)| {
            let (gauge, Outside { potential, field }) =
                (gauge(&space.elements()[index], node, conditions), outside(index, node));
            -gauge.potential * potential - gauge.direction.dot(&field)
        };
        Self { nodes: space.nodes().map(side).collect(), fluxes: BTreeMap::new() }
    }
}

/// What the equation at a node measures.
fn gauge(element: &Element, &Node { point, normal, .. }: &Node, conditions: &[Condition]) -> Gauge {
    match conditions[element.panel().face] {
        // The normal field is its mean plus half the density in front, and less that behind.
        Condition::Interface { permittivities: [front, back] } => {
            Gauge { point, potential: 0.0, direction: normal * (front - back) / (front + back) }
        }
        // This makes the equation as large as an interface's, however small or narrow the panel is.
        _ => {
            let [a, b] = element.panel().lengths();
            Gauge { point, potential: 2.0 / a.min(b), direction: Vector::zeros() }
        }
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

    /// What some `sources` add to the equations of these, which they may be themselves.
    pub fn block(&self, sources: &Self, conditions: &[Condition]) -> Mat<f64> {
        let (is_own, mut matrix) = (std::ptr::eq(self, sources), Mat::zeros(self.count(), sources.count()));
        let mut gauges = Vec::with_capacity(self.count());
        for (row, (index, node)) in self.space.nodes().enumerate() {
            let element = &self.space.elements()[index];
            let gauge = gauges.push_mut(gauge(element, node, conditions));
            match conditions[element.panel().face] {
                Condition::Floating { conductor, .. } if let Some(column) = sources.index_of(conductor) => {
                    matrix[(row, column)] = -gauge.potential;
                }
                Condition::Interface { .. } if is_own => matrix[(row, row)] = 0.5,
                _ => {}
            }
        }
        for (column, (index, node)) in sources.space.nodes().enumerate() {
            if let Condition::Floating { conductor, permittivity } =
                conditions[sources.space.elements()[index].panel().face]
                && let Some(row) = self.index_of(conductor)
            {
                matrix[(row, column)] = permittivity * node.area;
            }
        }
        assemble(&sources.space, &gauges, is_own, matrix.as_mut());
        matrix
    }
}
