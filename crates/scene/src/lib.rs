//! An apparatus in three dimensions, as a [`Scene`] of curved panels, and the features that are [`Seated`] on it. Lengths are mm.
//!
//! A scene is made of solids ([`lay_out`]), or by turning or drawing out a 2D layout ([`Sweep`]).
//!
//! This crate is internal to `incept` and promises no stable interface.

mod assembly;
mod edges;
mod error;
mod feature;
mod grading;
mod outline;
mod scene;
mod solid;
mod starts;
mod sweep;

pub use assembly::lay_out;
pub use edges::{Edge, sharp_edges};
pub use error::{At, Misfit, SceneError};
pub use feature::{Graft, Request, Seated, Skin};
pub use grading::{graded_towards, towards_edge};
pub use scene::{Body, Face, Medium, Scene};
pub use starts::Starts;
pub use sweep::Sweep;
