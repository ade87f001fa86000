//! From a case's geometry to a domain that can be meshed: a [`Layout`] of bodies, and the features
//! that are [`Placed`] on them.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod assembly;
mod bounds;
mod contact;
mod corners;
mod curves;
mod error;
mod feature;
mod layout;
pub mod material;
mod pin_plate;
pub mod sketch;
mod spline;
mod starts;

use incept_model::Geometry;

pub use assembly::{Difference, Differences, Excluded, cross_section};
pub use contact::nearest;
pub use corners::{Landmark, LandmarkKind, SharpCorner};
pub use error::{At, Fault, GeometryError};
pub use feature::{Misfit, Placed, Placer, SpotSeat, first_clashes, flank};
pub use layout::{Body, Layout, Role, Side};
pub use starts::{Starts, idle_exclusions};

/// Lays out a geometry.
pub fn lay_out(geometry: &Geometry) -> Result<Layout, GeometryError> {
    match geometry {
        Geometry::PinPlate(sizes) => pin_plate::layout(sizes),
        Geometry::Assembly(bodies) => assembly::layout(bodies),
        Geometry::Solids(_) => Err(GeometryError::NotInPlane),
    }
}
