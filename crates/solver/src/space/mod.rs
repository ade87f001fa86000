//! Cases in three dimensions: those of [`solids`] and their [`details`], and those of [`spots`] on a 2D apparatus.

mod caution;
mod details;
mod in_space;
mod solids;
mod spots;
mod swept_field;
mod threads;

pub(crate) use in_space::{InSpace, Solved};
pub use solids::shapes;
pub(crate) use spots::sorted;
pub(crate) use threads::Threads;
