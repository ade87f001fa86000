//! The equations of a space with conditions on its faces, factored as a dense matrix.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use faer::Mat;
use incept_surface::{Point, Vector};

use crate::assembly::assemble;
use crate::equations::Unknowns;
use crate::factors::{Factors, column};
use crate::readings::Gauge;
use crate::{BemError, Condition, Load, Outside, Space};

/// So many entries of the inverse are kept, at most.
const KEPT_ENTRIES: usize = 2_000_000;

/// A term of a functional: the field at a point, along a moment.
pub type Dipole = (Point, Vector);

/// A factored problem, to be solved for any load.
pub struct System {
    pub(crate) unknowns: Unknowns,
    pub(crate) conditions: Vec<Condition>,
    pub(crate) factors: Factors,
    /// Columns of the inverse, by their ranges.
    inverse: Mutex<HashMap<Range<usize>, Arc<Mat<f64>>>>,
}

impl System {
    /// Assembles and factors, with one condition for each face. The potential is zero at infinity.
    pub fn new(space: Space, conditions: &[Condition]) -> Result<Self, BemError> {
        let unknowns = Unknowns::new(space, conditions);
        let factors = Factors::new(unknowns.block(&unknowns, conditions))?;
        Ok(Self { unknowns, conditions: conditions.to_vec(), factors, inverse: Mutex::default() })
    }

    /// The space.
    pub fn space(&self) -> &Space {
        &self.unknowns.space
    }

    /// The density for the `potential` of each held face.
    pub fn solve(&self, potential: impl Fn(usize) -> f64) -> Vec<f64> {
        let outside = |element: usize, _: &_| {
            let face = self.space().elements()[element].panel().face;
            let own = if self.conditions[face] == Condition::Held { potential(face) } else { 0.0 };
            Outside { potential: -own, ..Outside::default() }
        };
        let load = Load::new(self.space(), &self.conditions, outside);
        let mut values = self.unknowns.right(&load.nodes, &load);
        self.factors.solve(column(&mut values));
        values.truncate(self.space().dimension());
        values
    }

    /// For each node, how much a sum of `dipoles` changes with a residual of the equations there, for each unit of area. The
    /// equations are scaled so that a residual is about as large as the error of the density that causes it.
    pub fn sensitivity(&self, dipoles: &[Dipole]) -> Vec<f64> {
        let gauges: Vec<_> = dipoles
            .iter()
            .map(|&(point, direction)| Gauge { point, potential: 0.0, direction, on: None })
            .collect();
        let mut readings = Mat::zeros(gauges.len(), self.unknowns.count());
        assemble(self.space(), &gauges, readings.as_mut());
        let mut weights: Vec<f64> = readings.col_iter().map(|column| column.sum()).collect();
        self.factors.solve_transposed(column(&mut weights));
        self.space().nodes().zip(weights).map(|((_, node), weight)| weight / node.area).collect()
    }

    /// Some columns of the inverse matrix.
    pub(crate) fn inverse_columns(&self, range: Range<usize>) -> Arc<Mat<f64>> {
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
