//! Inception voltages of high-voltage apparatus, and what leaving out a small feature does to them.
//!
//! This is the library behind the `incept` program, for solving points in your own process. The
//! program adds the ledger, the workers and the tables.
//!
//! ```
//! let study = incept::Study::parse("[feature]\nwidth_mm = [0.5, 1]\naspect = 0.5")?;
//! let mut solver = incept::Solver::default();
//! for case in study.cases() {
//!     let solution = solver.solve(&case)?;
//!     assert!(solution.get("change_v").is_some_and(|change| change < 0.0));
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::path::Path;

use incept_study::{Outcome, Quantity, Status};

/// A validated study file.
#[derive(Clone, Debug)]
pub struct Study(incept_study::Study);

impl Study {
    /// Reads a study file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, StudyError> {
        Ok(Self(incept_study::Study::load(path.as_ref()).map_err(StudyError)?))
    }

    /// Reads the text of a study file. The files that it names are relative to the working directory.
    pub fn parse(text: &str) -> Result<Self, StudyError> {
        Ok(Self(incept_study::Study::parse(Path::new("study"), text.to_owned()).map_err(StudyError)?))
    }

    /// Its points, in the sweep's order. Each is built when it is asked for.
    pub fn cases(&self) -> impl ExactSizeIterator<Item = Case> {
        (0..self.0.points() as usize).map(|point| Case(self.0.case(point as u64)))
    }
}

/// A fault in a study. Its message gives the file, the line and a remedy.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct StudyError(incept_study::InputError);

/// One point of a study.
#[derive(Clone, Debug, PartialEq)]
pub struct Case(incept_study::Case);

/// Solves cases. Keep one for each thread: it reuses what cases of one geometry and gas share.
#[derive(Default)]
pub struct Solver(incept_defeaturing::Solver);

impl Solver {
    /// Solves one case.
    pub fn solve(&mut self, case: &Case) -> Result<Solution, SolveError> {
        let outcome = self.0.solve(&case.0);
        match outcome.status {
            Status::Ok => Ok(Solution(outcome)),
            Status::Invalid => Err(SolveError::Invalid(outcome.message)),
            Status::Failed => Err(SolveError::Failed(outcome.message)),
        }
    }
}

/// Why a case has no solution.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// Its geometry is impossible.
    #[error("invalid geometry: {0}")]
    Invalid(String),
    /// The solve went wrong.
    #[error("the solve failed: {0}")]
    Failed(String),
}

/// The numbers of a solved case.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution(Outcome);

impl Solution {
    /// The inception voltage, with the feature if there is one.
    pub fn inception_v(&self) -> Option<f64> {
        self.0.ignition.as_ref().map(|ignition| ignition.inception_v)
    }

    /// A computed number by the name of its column in results.csv, such as `change_v`, if it applies.
    pub fn get(&self, column: &str) -> Option<f64> {
        let start = |axis: usize| self.0.ignition.as_ref().map(|ignition| ignition.start_mm[axis]);
        match column {
            "inception_v" => self.inception_v(),
            "start_x_mm" => start(0),
            "start_y_mm" => start(1),
            _ => self.0.get(Quantity::ALL.into_iter().find(|quantity| quantity.name() == column)?),
        }
    }

    /// The assumptions that the case breaks, as in the `flags` column.
    pub fn flags(&self) -> impl Iterator<Item = &'static str> {
        self.0.flags.iter().map(|flag| flag.name())
    }
}
