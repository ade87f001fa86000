//! Study files as validated plain data: a study expands into [`Case`]s, and each gets an [`Outcome`].
//!
//! This crate is internal to `incept` and promises no stable interface.

mod case;
mod outcome;

pub use case::{Adaptive, Case, Feature, Gas, GasModel, Geometry, Method, PinPlate, Settings, Shape};
pub use outcome::{Flag, Ignition, Outcome, Quantity, Status};
