//! Maps of the plane that keep straight lines straight.

use incept_mesh::{Point, Vector, left_of};

/// A map that may turn, stretch, mirror and move.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Affine {
    /// Where the unit vectors along x and y go.
    pub axes: [Vector; 2],
    /// Where the origin goes.
    pub shift: Vector,
}

impl Affine {
    /// It leaves all as it is.
    pub const IDENTITY: Self = Self::scaling(1.0, 1.0);

    /// It stretches along x and y, and mirrors if one factor is negative.
    pub const fn scaling(x: f64, y: f64) -> Self {
        Self { axes: [Vector::new(x, 0.0), Vector::new(0.0, y)], shift: Vector::new(0.0, 0.0) }
    }

    /// It turns anticlockwise about the origin, and then moves. Quarter turns are exact.
    pub fn placing(rotate_deg: f64, shift: impl Into<Vector>) -> Self {
        let (sin, cos) = rotate_deg.to_radians().sin_cos();
        let heading = Vector::new(cos, sin).map(|x| if x.abs() < 1e-15 { 0.0 } else { x });
        Self { axes: [heading, left_of(heading)], shift: shift.into() }
    }

    /// It takes one point to the origin, and another onto the positive y axis; `None` if they are the same.
    pub fn uprighting(points: [[f64; 2]; 2]) -> Option<Self> {
        let [from, to] = points.map(Point::from);
        let up = (to - from).try_normalize(0.0)?;
        Some(Self { axes: [-left_of(up), up], shift: from.coords }.inverse())
    }

    /// Where a direction goes.
    pub fn vector(&self, vector: Vector) -> Vector {
        self.axes[0] * vector.x + self.axes[1] * vector.y
    }

    /// Where a point goes.
    pub fn point(&self, point: Point) -> Point {
        (self.vector(point.coords) + self.shift).into()
    }

    /// This map, and then another.
    pub fn then(&self, next: &Self) -> Self {
        Self { axes: self.axes.map(|axis| next.vector(axis)), shift: next.vector(self.shift) + next.shift }
    }

    /// The factor on areas, which is negative if it mirrors.
    pub fn determinant(&self) -> f64 {
        self.axes[0].perp(&self.axes[1])
    }

    /// The map that undoes it.
    pub fn inverse(&self) -> Self {
        let [a, b] = self.axes.map(|axis| axis / self.determinant());
        let turn = Self { axes: [Vector::new(b.y, -a.y), Vector::new(-b.x, a.x)], shift: Vector::zeros() };
        Self { shift: -turn.vector(self.shift), ..turn }
    }

    /// Whether circles stay circles.
    pub(super) fn keeps_angles(&self) -> bool {
        let [x, y] = self.axes;
        (left_of(x) * self.determinant().signum() - y).norm() <= 1e-9 * x.norm()
    }
}
