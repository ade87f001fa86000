//! The equations of a space with conditions on its faces, factored as a dense matrix.

use std::collections::BTreeMap;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::lu::partial_pivoting::{factor, solve};
use faer::perm::PermRef;
use faer::{Mat, MatMut, Par};
use incept_surface::Vector;

use crate::Space;
use crate::assembly::{Gauge, assemble};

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

/// Why there is no solution.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum BemError {
    /// Two panels coincide, or one has no area.
    #[error("the equations of the boundary elements are singular")]
    Singular,
}

/// A factored problem, to be solved for any potentials of its held conductors.
pub struct System {
    space: Space,
    conditions: Vec<Condition>,
    factors: Mat<f64>,
    /// The order of the rows in those, and its inverse.
    pivots: [Vec<usize>; 2],
}

impl System {
    /// Assembles and factors, with one condition for each face. The potential is zero at infinity.
    pub fn new(space: Space, conditions: &[Condition]) -> Result<Self, BemError> {
        // The potentials of the floating conductors follow the density.
        let mut floating = BTreeMap::new();
        for panel in space.panels() {
            if let Condition::Floating { conductor, .. } = conditions[panel.face] {
                let next = space.dimension() + floating.len();
                floating.entry(conductor).or_insert(next);
            }
        }
        let size = space.dimension() + floating.len();
        let (mut matrix, mut gauges) = (Mat::zeros(size, size), Vec::with_capacity(size));
        for (index, panel) in space.panels().iter().enumerate() {
            let scale = scale_of(&space, index);
            for row in space.nodes_of(index) {
                let node = space.nodes[row];
                let mut gauge = Gauge { point: node.point, potential: scale, direction: Vector::zeros() };
                match conditions[panel.face] {
                    Condition::Held => {}
                    Condition::Floating { conductor, permittivity } => {
                        matrix[(row, floating[&conductor])] = -scale;
                        matrix[(floating[&conductor], row)] = permittivity * node.area;
                    }
                    // The normal field is its mean plus half the density in front, and less that behind.
                    Condition::Interface { permittivities: [front, back] } => {
                        matrix[(row, row)] = 0.5;
                        (gauge.potential, gauge.direction) =
                            (0.0, node.normal * (front - back) / (front + back));
                    }
                }
                gauges.push(gauge);
            }
        }
        assemble(&space, &gauges, matrix.as_mut());

        let [mut forward, mut inverse] = [vec![0; size], vec![0; size]];
        let mut room = MemBuffer::new(factor::lu_in_place_scratch::<usize, f64>(
            size,
            size,
            Par::Seq,
            Default::default(),
        ));
        factor::lu_in_place(
            matrix.as_mut(),
            &mut forward,
            &mut inverse,
            Par::Seq,
            MemStack::new(&mut room),
            Default::default(),
        );
        if !(0..size).all(|k| matrix[(k, k)].is_normal()) {
            return Err(BemError::Singular);
        }
        Ok(Self { space, conditions: conditions.to_vec(), factors: matrix, pivots: [forward, inverse] })
    }

    /// The space.
    pub fn space(&self) -> &Space {
        &self.space
    }

    /// The density for the `potential` of each held face.
    pub fn solve(&self, potential: impl Fn(usize) -> f64) -> Vec<f64> {
        let (size, [forward, inverse]) = (self.factors.nrows(), &self.pivots);
        let mut column = vec![0.0; size];
        for (index, panel) in self.space.panels().iter().enumerate() {
            if self.conditions[panel.face] == Condition::Held {
                column[self.space.nodes_of(index)].fill(scale_of(&self.space, index) * potential(panel.face));
            }
        }
        let mut room = MemBuffer::new(solve::solve_in_place_scratch::<usize, f64>(size, 1, Par::Seq));
        let (factors, rows) = (self.factors.as_ref(), PermRef::new_checked(forward, inverse, size));
        let right = MatMut::from_column_major_slice_mut(&mut column, size, 1);
        solve::solve_in_place(factors, factors, rows, right, Par::Seq, MemStack::new(&mut room));
        column.truncate(self.space.dimension());
        column
    }
}

/// The factor on the equations of a conductor's panel. It makes them as large as an interface's, however small the panel is.
fn scale_of(space: &Space, panel: usize) -> f64 {
    space.bounds[panel].radius.recip()
}
