//! What the writer of a results folder is given, and what it gives back.

use incept_drawing::FieldPicture;
use incept_model::{Case, Outcome};
use incept_study::{Budget, Shard};

/// Solves the few cases that are no points of the study.
pub trait Solve {
    /// For the joint effects of a ranking.
    fn solve(&mut self, case: &Case) -> Outcome;
    /// For the report's picture, which is left out if this fails.
    fn field(&mut self, case: &Case) -> Option<FieldPicture>;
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
pub struct Options {
    /// The points to expect.
    pub shard: Shard,
    /// For a sweep's design rules, or in place of a ranking's own.
    pub budget: Option<Budget>,
    /// How far the study has come.
    pub stage: Stage,
    /// Whether its results are from a solver that is known to have given wrong ones.
    pub is_from_solver_1: bool,
}

/// What is printed for one study.
pub struct Summary {
    /// Its tables and warnings.
    pub text: String,
    /// Whether every point of the whole study is `ok`, and any verification has passed.
    pub is_all_ok: bool,
}
