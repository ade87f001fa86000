//! Curves, the domains that they bound, and triangle meshes graded by curvature. Lengths are mm.
//!
//! This crate is internal to `incept` and promises no stable interface.

mod bisection;
mod clip;
mod curve;
mod domain;
mod fence;
mod mesh;
mod quality;
mod scalar;
mod sizing;
mod triangulate;

pub use bisection::Bisection;
pub use clip::Disc;
pub use curve::{Curve, Path};
pub use domain::{Boundary, Corner, Domain, Symmetry, key};
pub use mesh::{Edge, Facet, Mesh};
pub use scalar::{gauss_legendre, gauss_lobatto, root_between};
pub use sizing::{Detail, Sizing, Spot};
pub use triangulate::{MeshError, triangulate};

/// A place in the plane.
pub type Point = nalgebra::Point2<f64>;
/// A direction or displacement in the plane.
pub type Vector = nalgebra::Vector2<f64>;

/// `vector` turned a quarter turn anticlockwise.
#[inline]
pub fn left_of(vector: Vector) -> Vector {
    Vector::new(-vector.y, vector.x)
}

/// The anticlockwise angle from one direction to another, between -pi and pi.
pub fn turn_between(from: Vector, to: Vector) -> f64 {
    from.perp(&to).atan2(from.dot(&to))
}

/// The distance from `point` to the straight segment between two others.
pub fn distance_to_segment(point: Point, [from, to]: [Point; 2]) -> f64 {
    let chord = to - from;
    let along = (point - from).dot(&chord) / chord.norm_squared().max(f64::MIN_POSITIVE);
    (point - from - chord * along.clamp(0.0, 1.0)).norm()
}
