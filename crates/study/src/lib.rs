//! Study files as validated plain data: a study expands into [`Case`]s, and each gets an [`Outcome`].
//!
//! This crate is internal to `incept` and promises no stable interface.

pub mod assembly;
mod axis;
mod budget;
mod candidates;
mod case;
mod dxf;
mod error;
mod formula;
mod gas_table;
mod outcome;
mod parameter;
mod parse;
mod points;
mod profile;
mod ranking;
mod recipe;
mod section;
mod shape;
mod shard;
mod smoothing;
mod source;
mod study;
mod sweep;
mod table;
mod text;

pub use budget::Budget;
pub use candidates::Candidate;
pub use case::{
    Adaptive, Case, Feature, Gas, GasModel, Geometry, Inception, Method, PinPlate, Settings, Shape, Sliding,
};
pub use error::InputError;
pub use outcome::{Flag, Ignition, Outcome, Quantity, SOLVER_1_WARNING, Status};
pub use ranking::Ranking;
pub use shard::Shard;
pub use source::{Source, study_files};
pub use study::{Attempt, Coordinates, Limits, Record, Study};
pub use text::read_text;

/// The largest study file, in bytes.
pub const MAX_STUDY_BYTES: u64 = 1 << 20;
/// The largest other input file, in bytes.
pub const MAX_FILE_BYTES: u64 = 64 << 20;
/// The most points in one study.
pub const MAX_POINTS: u64 = 10_000_000;
/// The most candidates in one ranking.
const MAX_CANDIDATES: u64 = 100_000;
