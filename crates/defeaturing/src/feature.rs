//! A feature in its place, as far as the search needs to know it.

use incept_numerics::{Ball, Point};

/// A feature in its place.
pub struct Feature<const D: usize, Shape> {
    /// The index of its body.
    pub body: usize,
    /// About the middle of its foot, and just large enough to hold it.
    pub bounds: Ball<D>,
    /// The radius of the part that shapes the field: all of it, but only the mouth of a deep dent in a conductor.
    pub reach: f64,
    /// What it changes.
    pub kind: FeatureKind,
    /// Points of its surface, close enough to stand for it.
    pub outline: Vec<Point<D>>,
    /// What the backend needs to mesh it.
    pub shape: Shape,
}

/// What a feature changes in the simplified geometry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FeatureKind {
    /// It only adds to a conductor. The paper's estimators are for this kind.
    Protrusion,
    /// Some of it lies below a conductor's plain surface.
    Dent,
    /// The permittivity, where it adds to an insulator or takes from one.
    OnInsulator,
}

impl<const D: usize, Shape> Feature<D, Shape> {
    /// Whether its correction starts at an *envelope* of elements around it, which hold the whole potential.
    pub fn has_envelope(&self) -> bool {
        self.kind != FeatureKind::Protrusion
    }
}
