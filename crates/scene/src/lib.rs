//! An apparatus in three dimensions, as a [`Scene`] of curved panels, and the features that are [`Seated`] on it. Lengths are mm.
//!
//! A scene is made of solids and a CAD model ([`lay_out`]), or by turning or drawing out a 2D layout ([`Sweep`]).
//!
//! This crate is internal to `incept` and promises no stable interface.

mod assembly;
mod cad;
mod edges;
mod error;
mod feature;
mod gaps;
mod grading;
mod outline;
mod scene;
mod solid;
mod spot;
mod starts;
mod sweep;

pub use assembly::{lay_out, lay_out_detailed, lay_out_with};
pub use cad::{Detail, Details, Patch, Twin, TwinPart};
pub use edges::{Edge, sharp_edges, without_hollow_edges};
pub use error::{At, Misfit, SceneError};
pub use feature::{Graft, Request, Seated, Skin};
pub use gaps::graded_towards_gaps;
pub use grading::{graded_towards, towards_edge};
pub use scene::{Body, Face, Flaw, FlawKind, Medium, Scene};
pub use spot::Spot;
pub use starts::{Starts, permitted_cells};
pub use sweep::Sweep;
