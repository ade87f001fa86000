//! Surfaces in space, as curved panels. Panels need not match along their sides, so refining is splitting. Lengths are mm.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod arc;
mod cut;
mod nearest;
mod panel;
mod punch;
mod series;
pub mod solids;
mod tree;

pub use arc::ArcSpeed;
pub use panel::{Frame, Panel};
pub use series::{Abscissas, Series, Slice, TERMS, Window};
pub use tree::{Nearest, Panels};

/// A place.
pub type Point = incept_numerics::Point<3>;
/// A direction or displacement.
pub type Vector = incept_numerics::Vector<3>;
