//! From a study's geometry to a domain that can be meshed: a [`Layout`] of bodies, and the features
//! that are [`Placed`] on them.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod assembly;
mod bounds;
mod corners;
mod error;
mod feature;
mod layout;
mod pin_plate;
mod review;
mod spline;

pub use error::{Fault, GeometryError};
pub use feature::{Misfit, Placed, Placer, first_clashes};
pub use layout::{Body, Layout, Role, Side};
pub use review::Review;
