//! What leaving out a feature does to the inception voltage: a case in, an outcome out, and no I/O.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod anchor;
mod apparatus;
mod assessment;
mod correction;
mod error;
mod imprint;
mod level;
mod methods;
mod outcome;
mod patch;
mod prediction;
mod problem;
mod rival;
mod simplified;

use incept_study::{Case, Method, Outcome};

use apparatus::Apparatus;
pub use error::SolveError;

/// Part of every result's key. Raise it with any change that alters a result.
pub const SOLVER_VERSION: u32 = 1;

/// How many pairs of gas and geometry are kept, at some megabytes each.
const KEPT: usize = 4;

/// Solves cases, and keeps the simplified solutions that they share.
#[derive(Default)]
pub struct Solver {
    /// The most recently used last.
    recent: Vec<Apparatus>,
}

impl Solver {
    /// Solves one case. The outcome does not depend on what was solved before.
    pub fn solve(&mut self, case: &Case) -> Outcome {
        self.try_solve(case).unwrap_or_else(Outcome::from)
    }

    fn apparatus(&mut self, case: &Case) -> Result<&Apparatus, SolveError> {
        let apparatus = match self.recent.iter().position(|apparatus| apparatus.serves(case)) {
            Some(index) => self.recent.remove(index),
            None => Apparatus::new(case)?,
        };
        self.recent.drain(..self.recent.len().saturating_sub(KEPT - 1));
        Ok(self.recent.push_mut(apparatus))
    }

    fn try_solve(&mut self, case: &Case) -> Result<Outcome, SolveError> {
        let (apparatus, tolerance) = (self.apparatus(case)?, case.solver.tolerance);
        let features = apparatus.place(&case.features)?;
        match case.solver.method {
            _ if features.is_empty() => methods::simplified(apparatus, tolerance),
            Method::Estimate => methods::change(apparatus, &features, tolerance, false),
            Method::Full | Method::Adaptive(_) => methods::change(apparatus, &features, tolerance, true),
        }
    }
}
