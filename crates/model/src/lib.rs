//! A problem and its answer as plain data: a [`Case`], and its [`Outcome`].
//!
//! This crate is internal to `incept` and promises no stable interface.

pub mod assembly;
mod blob;
pub mod cad;
pub mod capacity;
mod case;
mod key;
pub mod mesh;
mod outcome;
pub mod solids;
mod words;

pub use blob::Blob;
pub use case::{
    Adaptive, Case, Extent, Feature, Gas, GasModel, Geometry, Inception, Method, PinPlate, Settings, Shape,
    Sliding,
};
pub use key::{Allowed, Key, Setter};
pub use outcome::{Cell, Flag, Ignition, LAST_FAULTY_SOLVER, Outcome, Quantity, Status, warning_for_solver};
