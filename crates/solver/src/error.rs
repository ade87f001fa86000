//! Why a case has no result.

use std::panic::{AssertUnwindSafe, catch_unwind};

use incept_defeaturing::SearchError;
use incept_fem::FemError;
use incept_geometry::{GeometryError, Misfit};
use incept_mesh::MeshError;
use incept_model::{Outcome, Status};
use incept_spatial::SpatialError;

/// Why a case has no result.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SolveError {
    /// The bodies make no apparatus.
    #[error(transparent)]
    Geometry(#[from] GeometryError),
    /// A feature does not fit.
    #[error(transparent)]
    Misfit(#[from] Misfit),
    /// The gas is not described in full.
    #[error("a gas table needs at least two rows, and a streamer constant")]
    IncompleteGas,
    /// The method does not cover this case.
    #[error("the adaptive method does not cover {0}; use `full` instead")]
    NotCovered(&'static str),
    /// The search gave no voltage.
    #[error(transparent)]
    Search(#[from] SearchError),
    /// Meshing failed.
    #[error(transparent)]
    Mesh(#[from] MeshError),
    /// Solving failed.
    #[error(transparent)]
    Fem(#[from] FemError),
    /// There is no result in three dimensions.
    #[error(transparent)]
    Spatial(#[from] SpatialError),
    /// Solving for the lowest voltage on one body failed, with this message.
    #[error("{0}")]
    Site(String),
    /// The system has no threads to spare.
    #[error("the solver cannot start its threads: {0}")]
    Threads(String),
    /// The solver has a fault, which ended in a panic with this message.
    #[error("the solver panicked: {0}")]
    Panic(String),
}

impl From<SolveError> for Outcome {
    fn from(error: SolveError) -> Self {
        let status = match &error {
            SolveError::Search(search) | SolveError::Spatial(SpatialError::Search(search))
                if *search != SearchError::NoInception =>
            {
                Status::Failed
            }
            SolveError::Mesh(MeshError::TooLarge)
            | SolveError::Fem(_)
            | SolveError::Site(_)
            | SolveError::Threads(_)
            | SolveError::Panic(_)
            | SolveError::Spatial(SpatialError::Bem(_) | SpatialError::Unreadable) => Status::Failed,
            _ => Status::Invalid,
        };
        Self::new(status, error.to_string())
    }
}

/// Does some work, and turns a panic into an error.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T, SolveError>) -> Result<T, SolveError> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(SolveError::Panic(text.to_owned()))
    })
}
