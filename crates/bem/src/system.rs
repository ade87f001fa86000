//! The equations of a space with conditions on its faces: factored as a dense matrix, or compressed.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use faer::Mat;

use crate::compressed::Compressed;
use crate::equations::Unknowns;
use crate::factors::{Factors, column};
use crate::{BemError, Condition, Dipole, Layer, Load, Outside, Space};

/// So many entries of the inverse are kept, at most.
const KEPT_ENTRIES: usize = 2_000_000;

/// The relative error at which the iteration for a density ends.
const SHARE: f64 = 1e-8;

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

impl System {
    /// Assembles it, with one condition for each face. The potential is zero at infinity. With more unknowns than `most_dense` it
    /// is compressed, which takes less time and memory, but more for each load.
    pub fn new(space: Space, conditions: &[Condition], most_dense: usize) -> Result<Self, BemError> {
        let unknowns = Unknowns::new(space, conditions);
        let matrix = if unknowns.space.dimension() <= most_dense {
            let factors = Factors::new(unknowns.block(&unknowns, conditions))?;
            Matrix::Dense(Dense { factors, inverse: Mutex::default() })
        } else {
            Matrix::Compressed(Box::new(Compressed::new(&unknowns, conditions)?))
        };
        Ok(Self { unknowns, conditions: conditions.to_vec(), matrix })
    }

    /// The space.
    pub fn space(&self) -> &Space {
        &self.unknowns.space
    }

    /// Whether its matrix is dense.
    pub fn is_dense(&self) -> bool {
        matches!(self.matrix, Matrix::Dense(_))
    }

    fn solved(
        &self,
        mut right: Vec<f64>,
        guess: Option<&[f64]>,
        share: f64,
        is_transposed: bool,
    ) -> Result<Vec<f64>, BemError> {
        match &self.matrix {
            Matrix::Dense(dense) if is_transposed => dense.factors.solve_transposed(column(&mut right)),
            Matrix::Dense(dense) => dense.factors.solve(column(&mut right)),
            Matrix::Compressed(compressed) => {
                right = compressed.solve(&right, guess, share, is_transposed)?
            }
        }
        right.truncate(self.space().dimension());
        Ok(right)
    }

    /// The density for a load, with at most about a `share` of its own size as error.
    pub fn solve_load(&self, load: &Load, share: f64) -> Result<Vec<f64>, BemError> {
        self.solved(self.unknowns.right(&load.nodes, load), None, share, false)
    }

    /// The same for a load that is only the potentials of held faces, starting from a `rough` solution on the same panels.
    pub fn improve(&self, load: &Load, rough: &Layer, share: f64) -> Result<Vec<f64>, BemError> {
        let space = self.space();
        let density = space.nodes().map(|(index, node)| {
            let (element, values) = rough.part(index);
            element.value_at(values, node.at)
        });
        let potential = |&floating: &usize| {
            let is_own = |face: usize| matches!(self.conditions[face], Condition::Floating { conductor, .. } if conductor == floating);
            let own = rough.space().elements().iter().find(|element| is_own(element.panel().face));
            own.map_or(0.0, |element| rough.at(element.nodes()[0].point).0)
        };
        let guess: Option<Vec<_>> =
            (!self.is_dense()).then(|| density.chain(self.unknowns.floating.iter().map(potential)).collect());
        self.solved(self.unknowns.right(&load.nodes, load), guess.as_deref(), share, false)
    }

    /// The density for the `potential` of each held face.
    pub fn solve(&self, potential: impl Fn(usize) -> f64) -> Result<Vec<f64>, BemError> {
        let outside = |element: usize, _: &_| {
            let face = self.space().elements()[element].panel().face;
            let own = if self.conditions[face] == Condition::Held { potential(face) } else { 0.0 };
            Outside { potential: -own, ..Outside::default() }
        };
        self.solve_load(&Load::new(self.space(), &self.conditions, outside), SHARE)
    }

    /// For each node, how much a sum of `dipoles` changes with a residual of the equations there, for each unit of area. The
    /// equations are scaled so that a residual is about as large as the error of the density that causes it. Its own error is about a `share`
    /// of its size.
    pub fn sensitivity(&self, dipoles: &[Dipole], share: f64) -> Result<Vec<f64>, BemError> {
        let mut weights = self.space().readings_of(dipoles);
        weights.resize(self.unknowns.count(), 0.0);
        let weights = self.solved(weights, None, share, true)?;
        Ok(self.space().nodes().zip(weights).map(|((_, node), weight)| weight / node.area).collect())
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
