//! A matrix that is too large to store, as a product with any vector.
//!
//! The elements form a tree of [`clusters`]. The entries between elements that are [`near`] each other are integrated and stored. All
//! other [`pairs`] act from [`far`] away, through a [`skeleton`] of their points if they have many, to about 1e-7. That makes time and
//! memory grow in step with the unknowns. The [`solver`] iterates, with diagonal [`blocks`] as its preconditioner. Each sum is made in a
//! fixed order, so the number of threads changes no digit.

mod blocks;
mod clusters;
mod far;
mod matrix;
mod near;
mod pairs;
mod probes;
mod skeleton;
mod solver;
mod tree;

pub(crate) use far::Precision;
pub use near::Integrals;
pub(crate) use probes::probed;
pub(crate) use solver::Compressed;
pub(crate) use tree::Tree;
