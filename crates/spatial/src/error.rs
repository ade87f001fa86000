//! Why a case in three dimensions has no result.

use incept_bem::BemError;
use incept_defeaturing::SearchError;
use incept_model::capacity::megabytes_for;
use incept_scene::{Misfit, SceneError};

/// Why a case in three dimensions has no result.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SpatialError {
    /// The solids make no apparatus.
    #[error(transparent)]
    Scene(#[from] SceneError),
    /// A spot does not fit.
    #[error(transparent)]
    Misfit(#[from] Misfit),
    /// The search gave no voltage.
    #[error(transparent)]
    Search(#[from] SearchError),
    /// Solving failed.
    #[error(transparent)]
    Bem(#[from] BemError),
    /// Its coarsest panels have the first number of unknowns, and it has room for the second.
    #[error(
        "the model is too large: its coarsest mesh has {} unknowns and needs {:.0} MB, and at most {} fit in the {:.0} MB that it \
         may use. Leave out details, or use planes of symmetry",
        .0, megabytes_for(*.0), .1, megabytes_for(*.1)
    )]
    TooLarge(usize, usize),
}
