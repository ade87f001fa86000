//! A feature in its place, as far as the search needs to know it.

use incept_numerics::{Ball, Point};

/// A feature in its place.
pub struct Feature<const D: usize, Shape> {
    /// The index of its body.
    pub body: usize,
    /// About the middle of its foot, and just large enough to hold it.
    pub bounds: Ball<D>,
    /// The radius of the part that shapes the field: all of a protrusion, but only the mouth of a deep dent.
    pub reach: f64,
    /// Whether any of it lies below the plain surface.
    pub has_dent: bool,
    /// Points of its surface, close enough to stand for it.
    pub outline: Vec<Point<D>>,
    /// What the backend needs to mesh it.
    pub shape: Shape,
}
