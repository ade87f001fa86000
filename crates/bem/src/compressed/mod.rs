//! A matrix that is too large to store, as a product with any vector.
//!
//! The elements form a tree of [`clusters`]. The entries between those that are [`near`] each other are integrated and stored. All other
//! [`pairs`] act from [`far`] away through a [`skeleton`] of their nodes, to about 1e-7. That makes time and memory grow in step with
//! the unknowns. Each sum is made by one thread in a fixed order, so the number of threads changes no digit.

mod blocks;
mod clusters;
mod far;
mod matrix;
mod near;
mod pairs;
mod skeleton;

pub(crate) use blocks::Compressed;
pub(crate) use clusters::Tree;
