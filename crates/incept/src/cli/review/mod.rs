//! What can be said of a study's geometry before anything is solved.

mod plane;
mod search;
mod sharpness;
mod solids;

pub use plane::PlaneReview;
pub use search::Review;
pub use solids::SolidsReview;
