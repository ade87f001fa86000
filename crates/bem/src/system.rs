//! The equations of a space with conditions on its faces: factored as a dense matrix, or compressed.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use faer::Mat;

use crate::compressed::Compressed;
use crate::equations::{Unknowns, functional};
use crate::factors::{Factors, column};
use crate::{BemError, Condition, Dipole, Integrals, Load, Outside, Space};

/// So many entries of the inverse are kept, at most.
const KEPT_ENTRIES: usize = 2_000_000;

/// A dense matrix.
pub(crate) struct Dense {
    pub factors: Factors,
    /// Columns of the inverse, by their ranges.
    inverse: Mutex<HashMap<Range<usize>, Arc<Mat<f64>>>>,
}

pub(crate) enum Matrix {
    Dense(Dense),
    Compressed(Box<Compressed>),
}

/// A problem that is ready to be solved for any load.
pub struct System {
    pub(crate) unknowns: Unknowns,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) matrix: Matrix,
}

/// What a load gives.
#[derive(Clone, Debug, Default)]
pub struct Solution {
    /// The values at the nodes.
    pub density: Vec<f64>,
    /// The potentials of the floating conductors, by their numbers.
    pub floating: BTreeMap<usize, f64>,
}

impl System {
    /// Assembles and factors it, with one condition for each face. The potential is zero at infinity.
    pub fn dense(space: Space, conditions: &[Condition]) -> Result<Self, BemError> {
        let unknowns = Unknowns::new(space, conditions);
        let factors = Factors::new(unknowns.block(&unknowns, conditions))?;
        let matrix = Matrix::Dense(Dense { factors, inverse: Mutex::default() });
        Ok(Self { unknowns, conditions: conditions.to_vec(), matrix })
    }

    /// The same with a compressed matrix, which takes less time and memory, but more time for each load. It takes over what it can of
    /// the integrals of an `earlier` system with the same conditions.
    pub fn compressed(space: Space, conditions: &[Condition], earlier: Integrals) -> Result<Self, BemError> {
        let unknowns = Unknowns::new(space, conditions);
        let matrix = Matrix::Compressed(Box::new(Compressed::new(&unknowns, conditions, earlier)?));
        Ok(Self { unknowns, conditions: conditions.to_vec(), matrix })
    }

    /// The space.
    pub fn space(&self) -> &Space {
        &self.unknowns.space
    }

    /// What another system can take over from it.
    pub fn integrals(&self) -> Integrals {
        match &self.matrix {
            Matrix::Dense(_) => Integrals::default(),
            Matrix::Compressed(compressed) => compressed.integrals().clone(),
        }
    }

    fn solved(
        &self,
        mut rights: Vec<Vec<f64>>,
        guesses: &[Vec<f64>],
        tolerance: f64,
        is_transposed: bool,
    ) -> Result<(Vec<Vec<f64>>, usize), BemError> {
        let factors = match &self.matrix {
            Matrix::Dense(dense) => &dense.factors,
            Matrix::Compressed(compressed) => {
                return compressed.solve(&rights, guesses, tolerance, is_transposed);
            }
        };
        for right in &mut rights {
            if is_transposed { factors.solve_transposed(column(right)) } else { factors.solve(column(right)) }
        }
        Ok((rights, 0))
    }

    /// The solutions for some loads, and the number of iterations that they took together. Each residual is at most the `tolerance`
    /// times its load. `guesses`, one for each load or none, save iterations.
    pub fn solve_all(
        &self,
        loads: &[Load],
        guesses: &[Solution],
        tolerance: f64,
    ) -> Result<(Vec<Solution>, usize), BemError> {
        let floating = &self.unknowns.floating;
        let flat = |guess: &Solution| {
            let potentials = floating.iter().map(|conductor| guess.floating.get(conductor).unwrap_or(&0.0));
            guess.density.iter().chain(potentials).copied().collect()
        };
        let rights = loads.iter().map(|load| self.unknowns.right(&load.nodes, load)).collect();
        let (all, iterations) =
            self.solved(rights, &guesses.iter().map(flat).collect::<Vec<_>>(), tolerance, false)?;
        let solution = |mut density: Vec<f64>| {
            let potentials = density.split_off(self.space().dimension());
            Solution { density, floating: floating.iter().copied().zip(potentials).collect() }
        };
        Ok((all.into_iter().map(solution).collect(), iterations))
    }

    /// The density for one load.
    pub fn solve(&self, load: &Load, tolerance: f64) -> Result<Vec<f64>, BemError> {
        Ok(self.solve_all(std::slice::from_ref(load), &[], tolerance)?.0.swap_remove(0).density)
    }

    /// The load that gives each face with a Dirichlet condition its `potential`.
    pub fn load(&self, potential: impl Fn(usize) -> f64) -> Load {
        Load::new(self.space(), &self.conditions, |element, _| {
            let face = self.space().elements()[element].panel().face;
            let own = if self.conditions[face] == Condition::Dirichlet { potential(face) } else { 0.0 };
            Outside { potential: -own, ..Outside::default() }
        })
    }

    /// The adjoint solution of each of some `goals`, and the number of iterations. At each node, it is by how much that sum of dipoles
    /// changes with a [residual](crate::Residual) of 1 on a unit of area there.
    pub fn adjoints(
        &self,
        goals: &[Vec<Dipole>],
        tolerance: f64,
    ) -> Result<(Vec<Vec<f64>>, usize), BemError> {
        let space = self.space();
        let right = |dipoles: &Vec<Dipole>| {
            let mut right = space.readings_of(dipoles);
            right.resize(self.unknowns.count(), 0.0);
            right
        };
        let (mut all, iterations) = self.solved(goals.iter().map(right).collect(), &[], tolerance, true)?;
        for weights in &mut all {
            weights.truncate(space.dimension());
            for (weight, (element, node)) in weights.iter_mut().zip(space.nodes()) {
                let scale = functional(&space.elements()[element], node, &self.conditions).potential;
                *weight *= if scale > 0.0 { scale } else { 1.0 } / node.area;
            }
        }
        Ok((all, iterations))
    }
}

impl Dense {
    /// Some columns of the inverse matrix.
    pub fn inverse_columns(&self, range: Range<usize>) -> Arc<Mat<f64>> {
        let (size, mut kept) =
            (self.factors.size(), self.inverse.lock().unwrap_or_else(PoisonError::into_inner));
        if size * kept.keys().map(ExactSizeIterator::len).sum::<usize>() > KEPT_ENTRIES {
            kept.clear();
        }
        let solve = || {
            let mut columns =
                Mat::from_fn(size, range.len(), |row, column| f64::from(row == range.start + column));
            self.factors.solve(columns.as_mut());
            Arc::new(columns)
        };
        kept.entry(range.clone()).or_insert_with(solve).clone()
    }
}
