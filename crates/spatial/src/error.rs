//! Why a case in three dimensions has no result.

use incept_bem::BemError;
use incept_defeaturing::SearchError;
use incept_model::capacity::Room;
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
    /// A stored solution is not one of this geometry.
    #[error("the stored solution of the simplified model is damaged")]
    Unreadable,
    /// Solving failed.
    #[error(transparent)]
    Bem(#[from] BemError),
    /// Its coarsest panels have so many unknowns, which is more than it has room for.
    #[error(
        "the model is too large: its coarsest mesh has {} unknowns and needs {:.0} MB, and at most {} fit in the {:.0} MB that it \
         may use. Raise `memory_mb` under [limits], leave out details, or use planes of symmetry",
        .0, Room { most: *.0, ..*.1 }.megabytes(), .1.most, .1.megabytes()
    )]
    TooLarge(usize, Room),
    /// The coarsest panels of a feature need so many megabytes.
    #[error("the feature is too large: its coarsest mesh needs {:.0} MB, and it may use {:.0} MB. Raise `memory_mb` under [limits], or give it a simpler shape", .0, .1.megabytes())]
    NoRoom(f64, Room),
}
