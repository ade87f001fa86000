//! Places and distances in `D` dimensions.

/// A place.
pub type Point<const D: usize> = nalgebra::Point<f64, D>;
/// A direction or displacement.
pub type Vector<const D: usize> = nalgebra::SVector<f64, D>;

/// A disc in the plane, or a ball in space.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ball<const D: usize> {
    /// Its centre.
    pub centre: Point<D>,
    /// Its radius.
    pub radius: f64,
}

impl<const D: usize> Ball<D> {
    /// How far `point` lies outside the rim; negative inside.
    pub fn distance(&self, point: Point<D>) -> f64 {
        (point - self.centre).norm() - self.radius
    }

    /// The smallest one that holds both.
    pub fn union(self, other: Self) -> Self {
        let offset = other.centre - self.centre;
        let (apart, excess) = (offset.norm(), other.radius - self.radius);
        if apart <= excess.abs() {
            return if excess > 0.0 { other } else { self };
        }
        let radius = (apart + self.radius + other.radius) / 2.0;
        Self { centre: self.centre + offset * ((radius - self.radius) / apart), radius }
    }
}

/// A place where the elements of a mesh must be small.
#[derive(Clone, Copy, Debug)]
pub struct Spot<const D: usize> {
    /// Where.
    pub point: Point<D>,
    /// The edge length there.
    pub size: f64,
}

/// The distance from `point` to the straight segment between two others.
#[inline]
pub fn distance_to_segment<const D: usize>(point: Point<D>, [from, to]: [Point<D>; 2]) -> f64 {
    let chord = to - from;
    let along = (point - from).dot(&chord) / chord.norm_squared().max(f64::MIN_POSITIVE);
    (point - from - chord * along.clamp(0.0, 1.0)).norm()
}

/// `vector` turned a quarter turn anticlockwise.
#[inline]
pub fn left_of(vector: Vector<2>) -> Vector<2> {
    Vector::<2>::new(-vector.y, vector.x)
}

/// The anticlockwise angle from one direction to another, between -pi and pi.
#[inline]
pub fn turn_between(from: Vector<2>, to: Vector<2>) -> f64 {
    from.perp(&to).atan2(from.dot(&to))
}
