//! A body or the outer boundary, as closed curves.

use incept_mesh::Curve;

use super::ring::Ring;

/// A body or the outer boundary, as closed curves.
pub(super) struct Solid<'a> {
    pub name: &'a str,
    pub rings: Vec<Ring>,
}

impl Solid<'_> {
    pub fn curves(&self) -> impl Iterator<Item = &Curve> {
        self.rings.iter().flat_map(Ring::curves)
    }
}

/// Whether a curve is a stretch of the line x = 0.
pub(super) fn is_on_axis(curve: &Curve, tolerance: f64) -> bool {
    curve.is_straight() && curve.ends().iter().all(|end| end.x.abs() <= tolerance)
}
