//! Inception voltages of high-voltage apparatus, and what leaving out a small feature does to them.
//!
//! This is the library behind the `incept` program, for solving points in your own process. The
//! program adds the ledger, the workers and the tables. With `default-features = false`, none of that is compiled.
//!
//! ```
//! let study = incept::Study::parse("[feature]\nwidth_mm = [0.5, 1]\naspect = 0.5")?;
//! let mut solver = incept::Solver::default();
//! for case in study.cases() {
//!     let solution = solver.solve(&case)?;
//!     assert!(solution.get("change_v").is_some_and(|change| change < 0.0));
//!     println!("{:?} ignites on {:?}", case.swept("width_mm"), solution.start_body());
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

use std::path::Path;
use std::sync::Arc;

use incept_model::{Cell, Ignition, Outcome, Quantity, Status};
use incept_study::Coordinates;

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

    /// What the study and its files have that is allowed but may not be meant, such as columns that are ignored.
    /// For a drawing, it ends with the unit that was used and the overall size.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.0.warnings().iter().cloned().chain(self.0.drawing().map(|drawing| drawing.to_string()))
    }

    /// Its points, in the sweep's order. Each is built when it is asked for.
    pub fn cases(&self) -> impl ExactSizeIterator<Item = Case> {
        let columns: Arc<[String]> =
            Coordinates::FEATURE.into_iter().chain(self.0.swept_keys()).map(Into::into).collect();
        (0..self.0.points() as usize).map(move |point| Case {
            case: self.0.case(point as u64),
            columns: columns.clone(),
            values: self.0.coordinates(point as u64).values().collect(),
        })
    }
}

/// A fault in a study. Its message gives the file, the line and a remedy.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct StudyError(incept_study::InputError);

/// One point of a study. Two are equal if they pose the same problem, whichever studies they are from.
#[derive(Clone, Debug)]
pub struct Case {
    case: incept_model::Case,
    columns: Arc<[String]>,
    values: Vec<Option<f64>>,
}

impl PartialEq for Case {
    fn eq(&self, other: &Self) -> bool {
        self.case == other.case
    }
}

impl Case {
    /// Where it lies in its sweep, by the names of the first columns of results.csv: the feature's `width_mm`,
    /// `height_mm`, `aspect` and `centre_mm` if it has one, and then each other swept key, as `gas.pressure_bar`.
    pub fn coordinates(&self) -> impl Iterator<Item = (&str, f64)> {
        self.columns.iter().zip(&self.values).filter_map(|(column, value)| Some((column.as_str(), (*value)?)))
    }

    /// One of those values.
    pub fn swept(&self, column: &str) -> Option<f64> {
        self.coordinates().find(|coordinate| coordinate.0 == column).map(|coordinate| coordinate.1)
    }
}

/// Solves cases. Keep one for each thread: it reuses what cases of one geometry and gas share. It can be
/// sent to another thread.
#[derive(Default)]
pub struct Solver(incept_solver::Solver);

impl Solver {
    /// Solves one case. A panic in the solver is returned as [`SolveError::Failed`], and the solver stays usable.
    pub fn solve(&mut self, case: &Case) -> Result<Solution, SolveError> {
        let outcome = self.0.solve(&case.case);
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

/// A name that is no computed number's in results.csv.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("results have no numeric column `{0}`")]
pub struct UnknownColumn(String);

/// The numbers of a solved case.
#[derive(Clone, Debug, PartialEq)]
pub struct Solution(Outcome);

impl Solution {
    /// The inception voltage, with the feature if there is one.
    pub fn inception_v(&self) -> Option<f64> {
        self.0.ignition.as_ref().map(|ignition| ignition.inception_v)
    }

    /// The name of the body on which the discharge starts.
    pub fn start_body(&self) -> Option<&str> {
        self.0.ignition.as_ref().map(|ignition| ignition.body.as_str())
    }

    /// Where it starts, with a coordinate for each dimension of the geometry.
    pub fn start_mm(&self) -> Option<Vec<f64>> {
        self.0
            .ignition
            .as_ref()
            .map(|ignition| ignition.start_mm.into_iter().chain(ignition.start_z_mm).collect())
    }

    /// A computed number by the name of its column in results.csv, such as `change_v`, if it applies.
    /// [`Solution::try_get`] also tells a misspelt name.
    pub fn get(&self, column: &str) -> Option<f64> {
        self.try_get(column).ok().flatten()
    }

    /// The same, but `None` only for a column that does not apply to this case.
    pub fn try_get(&self, column: &str) -> Result<Option<f64>, UnknownColumn> {
        if let Some(quantity) = Quantity::named(column) {
            return Ok(self.0.get(quantity));
        }
        let of_ignition = Ignition::COLUMNS.iter().find(|known| known.0 == column);
        match of_ignition.map(|(_, get)| self.0.ignition.as_ref().map(get)) {
            Some(Some(Cell::Number(number))) => Ok(Some(number)),
            Some(None) => Ok(None),
            Some(Some(Cell::Empty)) => Ok(None),
            Some(Some(Cell::Text(_))) | None => Err(UnknownColumn(column.to_owned())),
        }
    }

    /// The assumptions that the case breaks, as in the `flags` column.
    pub fn flags(&self) -> impl Iterator<Item = &'static str> {
        self.0.flags.iter().map(|flag| flag.name())
    }
}
