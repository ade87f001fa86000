//! Whatever changes a scene in one place: a feature with a cross-section, or a detail of a CAD model.

use std::sync::Arc;

use incept_numerics::Ball;
use incept_surface::{Frame, Point, Vector};

use crate::{Detail, Seated};

/// A change of a scene in one place.
#[derive(Clone)]
pub enum Spot {
    /// A cross-section that is turned.
    Seated(Arc<Seated>),
    /// A difference from a detailed model.
    Detail(Arc<Detail>),
}

impl Spot {
    /// It, if it has a cross-section.
    pub fn seated(&self) -> Option<&Seated> {
        if let Self::Seated(seated) = self { Some(seated) } else { None }
    }

    /// A ball that holds it.
    pub fn bounds(&self) -> Ball<3> {
        match self {
            Self::Seated(seated) => seated.bounds,
            Self::Detail(detail) => detail.bounds,
        }
    }

    /// How many of its radii a point is from its middle. A detail may be long and bent, and so counts from one radius inside it.
    pub fn radii_to(&self, point: Point) -> f64 {
        match self {
            Self::Seated(seated) => (point - seated.bounds.centre).norm() / seated.bounds.radius,
            Self::Detail(detail) => 1.0 + detail.distance(point) / detail.reach(),
        }
    }

    /// The length over which its field changes.
    pub fn half_width(&self) -> f64 {
        match self {
            Self::Seated(seated) => seated.half_width(),
            Self::Detail(detail) => detail.size,
        }
    }

    /// The middle of its foot, the normal there, and the label of that surface.
    pub fn seat(&self) -> (Point, Vector, usize) {
        match self {
            Self::Seated(seated) => (seated.bounds.centre, seated.normal(), seated.face),
            Self::Detail(detail) => (detail.seat.0.point, detail.normal(), detail.seat.1),
        }
    }

    /// A point halfway up it, or just above a dent.
    pub fn above(&self) -> Point {
        let height =
            self.seated().map_or(0.0, |seated| seated.heights()[1] / 2.0).max(0.1 * self.half_width());
        self.seat().0 + self.seat().1 * height
    }

    /// Whether a point of a plain surface with a label lies under it, or within a `ring` around one with a cross-section.
    pub fn covers(&self, ring: Option<f64>, face: usize, frame: &Frame) -> bool {
        match self {
            Self::Seated(seated) => seated.covers(ring.unwrap_or(seated.rim()), face, frame),
            Self::Detail(detail) => detail.covers(face, frame),
        }
    }

    /// The surroundings of a place where lines start, in which the panels are as short as at that itself.
    pub fn focus(&self, centre: Point) -> Ball<3> {
        match self {
            Self::Seated(seated) => seated.focus(centre),
            Self::Detail(detail) => detail.focus(centre),
        }
    }
}
