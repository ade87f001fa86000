//! Upright rectangles around things.

use incept_mesh::{Curve, Point, Vector};
use rstar::AABB;

/// The smallest upright rectangle that holds some points.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bounds {
    pub low: Point,
    pub high: Point,
}

impl Bounds {
    pub fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let far = Point::from([f64::INFINITY; 2]);
        points.into_iter().fold(Self { low: far, high: -far }, |Self { low, high }, point| Self {
            low: low.inf(&point),
            high: high.sup(&point),
        })
    }

    /// Of curves, to a thousandth of their radii.
    pub fn of<'a>(curves: impl IntoIterator<Item = &'a Curve>) -> Self {
        Self::around(
            curves.into_iter().flat_map(|curve| curve.breaks(0.08).into_iter().map(|t| curve.point(t))),
        )
    }

    /// The longer side.
    pub fn size(self) -> f64 {
        (self.high - self.low).max()
    }

    pub fn centre(self) -> Point {
        self.low + (self.high - self.low) / 2.0
    }

    pub fn widened(self, margin: f64) -> Self {
        Self { low: self.low - Vector::repeat(margin), high: self.high + Vector::repeat(margin) }
    }

    pub fn envelope(self) -> AABB<[f64; 2]> {
        AABB::from_corners(self.low.into(), self.high.into())
    }
}
