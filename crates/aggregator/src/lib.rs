//! Turns a study's records into its results folder and its printed tables, in one pass and in
//! bounded memory.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod columns;
mod folder;
mod format;
mod listing;
mod size_law;
mod spread;
mod summary;

pub use folder::{Folder, WriteError};
pub use format::{align, counted, significant};
pub use summary::Summary;
