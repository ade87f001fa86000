//! Why a problem could not be solved.

use incept_mesh::Point;

/// Why a problem could not be solved.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum FemError {
    /// The map from the reference triangle folds.
    #[error("a curved element is inverted near ({:.6}, {:.6}) mm", .0.x, .0.y)]
    Inverted(Point),
    /// Some part of the domain touches no fixed potential.
    #[error("the potential is undetermined in part of the domain")]
    Singular,
    /// The factor does not fit in memory.
    #[error("there is not enough memory to factor a system of {0} unknowns")]
    OutOfMemory(usize),
}
