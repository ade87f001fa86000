//! What the writer of a results folder is given, and what it gives back.

use incept_model::{Case, Outcome};
use incept_study::{Budget, Shard};

/// The printed tables of a ranking have this line if its verification did not pass.
pub(crate) const NOT_VERIFIED: &str = "The recommendation is not verified.";

/// Those of any study have this one if its table of bodies has a lower voltage than its results.
pub(crate) const CONTRADICTED: &str = "The results are contradicted.";

/// Whether a study's own checks uphold its printed `tables`. Those are stored, so whoever prints them can give the exit status.
pub fn is_upheld(tables: &str) -> bool {
    !tables.lines().any(|line| [NOT_VERIFIED, CONTRADICTED].contains(&line))
}

/// Solves the few cases that are no points of the study: a ranking's joint cases, and the report's picture.
pub trait Solve {
    /// A picture that fails is left out.
    fn solve(&mut self, case: &Case) -> Outcome;
}

impl<F: FnMut(&Case) -> Outcome> Solve for F {
    fn solve(&mut self, case: &Case) -> Outcome {
        self(case)
    }
}

/// How far a study has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Points are still being solved. Only report.html is written.
    Running,
    /// No more will be. Every file is written, except for a ranking's recommendation.
    Solved,
    /// A ranking's joint cases are to be solved as well.
    Concluded,
}

/// What to write.
#[derive(Clone, Copy, Debug)]
pub struct Options<'a> {
    /// What tells the study from any other of its name.
    pub fingerprint: &'a str,
    /// The points to expect.
    pub shard: Shard,
    /// For a sweep's design rules, or in place of a ranking's own.
    pub budget: Option<Budget>,
    /// How far the study has come.
    pub stage: Stage,
    /// What has to be said if its results are from a solver that is known to have given wrong ones.
    pub solver_warning: Option<&'static str>,
}

/// What is printed for one study.
pub struct Summary {
    /// Its tables and warnings.
    pub text: String,
    /// Whether every point of the whole study is `ok`, and any verification has passed.
    pub is_all_ok: bool,
}
