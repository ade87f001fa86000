//! Turns a study's records into its results folder, its report and its printed tables, in one pass.
//! A sweep of any size takes bounded memory.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod columns;
mod effect;
mod files;
mod folder;
mod format;
mod options;
mod ranking;
mod report;
mod sites;
mod sweep;
mod table;
mod tally;

pub use files::Drafts;
pub use folder::{Finished, Folder, WriteError};
pub use format::{align, counted, drawing_figures, significant};
pub use options::{Options, Solve, Stage, Summary, is_upheld};
pub use report::{field_plots, surface_plots};
pub use sites::sites_text;
