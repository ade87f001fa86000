//! What leaving out a feature does to the inception voltage, for any dimension and backend.
//!
//! A backend is a [`Problem`] with its [`Correction`]. The search for the lowest start point, the refinement, the
//! estimators and the flags are written here, once. [`methods`] is the way in, and docs/method.md has the terms.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod apparatus;
mod backend;
pub mod caution;
mod change;
pub mod conclusion;
mod corrected;
mod corrections;
mod critical_line;
mod error;
mod error_budget;
mod far_field;
mod far_search;
mod feature;
mod first_order;
mod known_line;
pub mod methods;
mod minimum;
mod near_search;
mod near_zone;
pub mod outcome;
mod patch;
mod plain;
mod potential;
mod price;
mod resolution;
mod sites;
mod standing;
pub mod thresholds;

pub use apparatus::{Apparatus, Setup, voltage_span};
pub use backend::{Correction, Fineness, Function, LineErrors, Pole, Problem};
pub use critical_line::CriticalLine;
pub use error::SearchError;
pub use feature::{Feature, FeatureKind};
pub use first_order::FirstOrder;
pub use sites::sites;
pub use thresholds::{CORRECTION_LEVELS, PLAIN_LEVELS};
