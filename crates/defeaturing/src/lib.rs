//! What leaving out a feature does to the inception voltage: a case in, an outcome out, and no I/O.
//!
//! This crate is internal to `incept` and promises no stable interface.

use incept_study::{Case, Outcome, Status};

/// Part of every result's key. Raise it with any change that alters a result.
pub const SOLVER_VERSION: u32 = 1;

/// Solves cases, and keeps the simplified solutions that they share.
#[derive(Default)]
pub struct Solver {}

impl Solver {
    /// Solves one case. The outcome does not depend on what was solved before.
    pub fn solve(&mut self, _case: &Case) -> Outcome {
        Outcome::new(Status::Failed, "no method is available")
    }
}
