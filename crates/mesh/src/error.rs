//! Why a domain could not be meshed.

use crate::Point;

/// At high order, this many vertices are millions of unknowns.
pub(crate) const MOST_VERTICES: usize = 150_000;

/// Why a domain could not be meshed.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum MeshError {
    /// The sizes, or a long narrow gap, ask for too many triangles.
    #[error("the mesh would need more than {MOST_VERTICES} vertices; look for a very long, narrow gap")]
    TooLarge,
    /// Boundaries cross, touch or do not close.
    #[error("outlines cross, touch or do not close near ({:.6}, {:.6}) mm", .0.x, .0.y)]
    Tangled(Point),
}
