//! A point once it is solved.

use incept_model::Outcome;

/// A finished point.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    /// Its index in the study.
    pub point: u64,
    /// What it gave.
    pub outcome: Outcome,
    /// How it came about.
    pub attempt: Attempt,
}

/// Who solved a case, and when. None of this affects the outcome.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Attempt {
    /// The worker's name.
    pub worker: String,
    /// How long the solve took.
    pub seconds: f64,
    /// How many solver processes died of this case first.
    pub crashes: u32,
    /// When it was stored, in seconds since 1970.
    pub finished_unix_s: f64,
}
