//! What the search asks of the solid surfaces around the gas.

use std::fmt::Debug;

use incept_numerics::Point;

use crate::StartPoint;

/// What a boundary is to a field line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wall {
    /// Lines start and end on it. The number is the caller's, for the body.
    Conductor(usize),
    /// Lines start on it and slide along it.
    Insulator(usize),
    /// An axis or a wall without flux: lines run beside it, and none starts there.
    Mirror,
    /// The mesh ends, but the gas does not.
    Open,
}

impl Wall {
    /// The body that it belongs to, if it is solid.
    pub fn body(self) -> Option<usize> {
        match self {
            Self::Conductor(body) | Self::Insulator(body) => Some(body),
            Self::Mirror | Self::Open => None,
        }
    }
}

/// The solid surfaces around the gas: curves in the plane, or surfaces in space.
pub trait Surfaces<const D: usize> {
    /// A point of a surface. It belongs to an element, so rounding cannot put it outside the gas.
    type Place: Copy + Debug + PartialEq;
    /// A direction along a surface.
    type Bearing: Copy;

    /// Places that stand for all surfaces, their rims among them: so many along each side of each element.
    fn start_points(&self, per_element: usize) -> Vec<StartPoint<Self::Place>>;

    /// Where a place is.
    fn point_at(&self, place: Self::Place) -> Point<D>;

    /// The wall on which a place lies.
    fn wall_at(&self, place: Self::Place) -> Wall;

    /// The body on which a place lies.
    fn body_at(&self, place: Self::Place) -> usize {
        self.wall_at(place).body().expect("surfaces are solid")
    }

    /// The place on a body that is nearest to a point of its surface.
    fn place_near(&self, point: Point<D>, body: usize) -> Option<Self::Place>;

    /// The place at a share of the way from one start point to its neighbour.
    fn between(&self, neighbours: [Self::Place; 2], share: f64) -> Self::Place;

    /// The `D - 1` directions along the surface at a place, at right angles to each other. If one came there
    /// `from` another place, the first goes straight on.
    fn bearings(&self, place: Self::Place, from: Option<Self::Place>) -> Vec<Self::Bearing>;

    /// The place some distance along the surface, forwards or backwards. It stops at a rim.
    fn shifted(&self, place: Self::Place, bearing: Self::Bearing, by: f64) -> Self::Place;
}
