//! What leaving out a feature does to the inception voltage: a case in, an outcome out, and no I/O.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod adaptive;
mod apparatus;
mod change;
mod corrected;
mod correction;
mod defect;
mod error;
mod error_budget;
mod far_field;
mod far_search;
mod field_map;
mod known_line;
mod level;
mod methods;
mod minimum;
mod near_search;
mod near_zone;
mod outcome;
mod patch;
mod plain;
mod price;
mod problem;
mod thresholds;

use incept_study::{Case, Method, Outcome};

use apparatus::Apparatus;
pub use error::SolveError;
pub use field_map::FieldMap;

/// Part of every result's key. Raise it with any change that alters a result.
pub const SOLVER_VERSION: u32 = 2;

/// How many pairs of gas and geometry are kept, at some megabytes each.
const KEPT: usize = 4;

/// A step of the adaptive loop that is about to be solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// From 1.
    pub number: u32,
    /// The size of its mesh.
    pub unknowns: u64,
}

/// Solves cases, and keeps the simplified solutions that they share.
#[derive(Default)]
pub struct Solver {
    /// The most recently used last.
    recent: Vec<Apparatus>,
}

impl Solver {
    /// Solves one case. The outcome does not depend on what was solved before.
    pub fn solve(&mut self, case: &Case) -> Outcome {
        self.solve_with_progress(case, &mut |_| ())
    }

    /// The same, announcing each step of a long solve.
    pub fn solve_with_progress(&mut self, case: &Case, progress: &mut dyn FnMut(Step)) -> Outcome {
        self.try_solve(case, progress).unwrap_or_else(Outcome::from)
    }

    /// The field of a case, whatever its method.
    pub fn field_map(&mut self, case: &Case) -> Result<FieldMap, SolveError> {
        let (apparatus, tolerance) = (self.apparatus(case)?, case.solver.tolerance);
        let features = apparatus.place(&case.features)?;
        let (outcome, site) = match features.is_empty() {
            true => methods::simplified(apparatus, tolerance)?,
            false => {
                methods::change(apparatus, &features, tolerance, case.solver.method != Method::Estimate)?
            }
        };
        FieldMap::new(apparatus, &features, &site, outcome.ignition.ok_or(SolveError::NoInception)?)
    }

    fn apparatus(&mut self, case: &Case) -> Result<&Apparatus, SolveError> {
        let apparatus = match self.recent.iter().position(|apparatus| apparatus.serves(case)) {
            Some(index) => self.recent.remove(index),
            None => Apparatus::new(case)?,
        };
        self.recent.drain(..self.recent.len().saturating_sub(KEPT - 1));
        Ok(self.recent.push_mut(apparatus))
    }

    fn try_solve(&mut self, case: &Case, progress: &mut dyn FnMut(Step)) -> Result<Outcome, SolveError> {
        let (apparatus, tolerance) = (self.apparatus(case)?, case.solver.tolerance);
        let features = apparatus.place(&case.features)?;
        let outcome = match &case.solver.method {
            Method::Plain => methods::plain(apparatus, &features, tolerance)?.0,
            _ if features.is_empty() => methods::simplified(apparatus, tolerance)?.0,
            Method::Estimate => methods::change(apparatus, &features, tolerance, false)?.0,
            Method::Full => methods::change(apparatus, &features, tolerance, true)?.0,
            Method::Adaptive(settings) => {
                adaptive::change(apparatus, &features, tolerance, settings, progress)?
            }
        };
        outcome::checked(outcome)
    }
}
