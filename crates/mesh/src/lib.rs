//! Curves, the domains that they bound, and triangle meshes graded by curvature. Lengths are mm.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod bisection;
mod boundary_mesh;
mod clip;
mod curve;
mod domain;
mod error;
mod mesh;
mod quality;
mod sizing;
mod triangulate;

pub use incept_numerics::{
    distance_to_segment, gauss_legendre, gauss_lobatto, left_of, root_between, turn_between,
};

pub use bisection::Bisection;
pub use curve::{Curve, Path};
pub use domain::{Boundary, Corner, Domain, Symmetry, key};
pub use error::MeshError;
pub use mesh::{Edge, Facet, Mesh};
pub use sizing::{Detail, Sizing};
pub use triangulate::triangulate;

/// A place in the plane.
pub type Point = incept_numerics::Point<2>;
/// A direction or displacement in the plane.
pub type Vector = incept_numerics::Vector<2>;
/// A disc.
pub type Disc = incept_numerics::Ball<2>;
/// A place where the triangles must be small.
pub type Spot = incept_numerics::Spot<2>;
