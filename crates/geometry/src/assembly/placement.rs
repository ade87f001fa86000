//! The turn and the move that take a figure from where it was drawn to where it stands.

use incept_mesh::{Point, Vector, left_of};
use incept_model::assembly::Pair;

use crate::Fault;

/// No coordinate is larger than this, in mm, which keeps all arithmetic finite.
pub(super) const LARGEST: f64 = 1e9;

/// A figure's rotation and shift.
pub(super) struct Placement {
    /// Where the unit vector along x goes.
    pub heading: Vector,
    pub shift: Vector,
}

impl Placement {
    pub fn direction(&self, [x, y]: Pair) -> Vector {
        self.heading * x + left_of(self.heading) * y
    }

    pub fn point(&self, pair: Pair) -> Result<Point, Fault> {
        let point = Point::from(self.direction(pair) + self.shift);
        match pair.iter().chain(&point.coords).find(|value| !(-LARGEST..LARGEST).contains(*value)) {
            Some(&value) => Err(Fault::Dimension("coordinate", value, "within 1e9 mm of zero")),
            None => Ok(point),
        }
    }
}
