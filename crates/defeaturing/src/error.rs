//! Why a case has no result.

use incept_fem::FemError;
use incept_geometry::{GeometryError, Misfit};
use incept_mesh::MeshError;
use incept_study::{Outcome, Status};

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
    /// No line reaches the streamer constant at any voltage.
    #[error(
        "no voltage ignites this gas in this geometry: the gap is too short for an avalanche, or holds no field"
    )]
    NoInception,
    /// The search ran out of tries.
    #[error("the search for the lowest start point did not settle")]
    Unsettled,
    /// A result is infinite, or not a number.
    #[error("the solver got no finite value for {0}")]
    NotFinite(&'static str),
    /// Meshing failed.
    #[error(transparent)]
    Mesh(#[from] MeshError),
    /// Solving failed.
    #[error(transparent)]
    Fem(#[from] FemError),
}

impl From<SolveError> for Outcome {
    fn from(error: SolveError) -> Self {
        let status = match error {
            SolveError::Mesh(MeshError::TooLarge)
            | SolveError::Fem(_)
            | SolveError::Unsettled
            | SolveError::NotFinite(_) => Status::Failed,
            _ => Status::Invalid,
        };
        Self::new(status, error.to_string())
    }
}
