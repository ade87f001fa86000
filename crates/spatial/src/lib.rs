//! Inception voltages in three dimensions, and what spots do to them.
//!
//! An [`Apparatus`] is a scene with the field of its simplified geometry, its [`Background`]. That comes from boundary elements, or
//! for a 2D layout from that layout's own solver. What a spot changes in it always comes from boundary elements. [`methods`] is the way in,
//! and docs/method.md has the terms.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod answer;
mod apparatus;
mod background;
mod climb;
mod columns;
mod conservation;
mod correction;
mod descents;
mod direct;
mod distant;
mod doubts;
mod dual;
mod error;
mod field;
mod following;
mod gas_boundary;
mod islands;
mod level;
mod lowest;
pub mod methods;
mod minimise;
mod openings;
mod plan;
mod price;
mod scan;
mod scattered;
mod scattering;
mod setting;
mod start_miss;
mod start_points;
mod stored;
mod surface_map;
mod twins;
mod unpriced;
mod valley;

pub use apparatus::{Apparatus, Drawn};
pub use background::{Background, OnSurface};
pub use distant::Tolerances;
pub use error::SpatialError;
pub use setting::{Estimate, Round, Setting};
pub use surface_map::{SurfaceField, SurfaceMap};
