//! Features: a cross-section ([`section`]) is bent along its body's surface ([`track`]), checked for
//! room ([`surveyor`]), and cut into the domain ([`carve`]).

mod carve;
mod section;
mod surveyor;
mod track;

use incept_mesh::{Curve, Disc, Point};

pub use surveyor::Surveyor;

/// How a stretch of a feature lies to the plain surface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relief {
    /// It stands out.
    Raised,
    /// It is a dent.
    Sunk,
    /// It coincides with it.
    Flush,
}

/// A smooth stretch of a feature's surface. Its curves have the gas on their left.
#[derive(Clone, Debug)]
pub struct Piece {
    /// The surface.
    pub curve: Curve,
    /// Whether it stands out.
    pub relief: Relief,
}

/// A feature in its place.
#[derive(Clone, Debug)]
pub struct Placed {
    /// The index of its body.
    pub body: usize,
    /// The region that it faces: the gas, unless it is under a coating.
    pub region: usize,
    /// About the middle of its foot, and just large enough to hold it.
    pub bounds: Disc,
    /// The radius of the part that shapes the field: all of a protrusion, but only the mouth of a deep dent.
    pub reach: f64,
    /// Its width.
    pub width: f64,
    /// Its height or depth.
    pub height: f64,
    /// Its surface, from one foot to the other.
    pub pieces: Vec<Piece>,
    /// Points along that surface, close enough to stand for it.
    pub outline: Vec<Point>,
    /// The plain surface that it replaces.
    footprint: Vec<Stretch>,
    /// If it sits on the axis: where the plain surface meets the axis, and where its own does.
    pole: Option<[Point; 2]>,
}

/// A stretch of a boundary of the plain domain, and what a feature does to it.
#[derive(Clone, Copy, Debug)]
struct Stretch {
    boundary: usize,
    parameters: [f64; 2],
    relief: Relief,
}

impl Placed {
    /// Whether any of it lies below the plain surface.
    pub fn has_dent(&self) -> bool {
        self.pieces.iter().any(|piece| piece.relief == Relief::Sunk)
    }
}

/// Why a feature cannot be where it is asked to be.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Misfit {
    /// No conductor has this name.
    #[error("there is no conductor named `{0}` to carry the feature")]
    UnknownBody(String),
    /// A size is zero, or too small for the coordinates to resolve.
    #[error("the feature's width and height must each be at least {0:.0e} mm in this geometry")]
    TooSmall(f64),
    /// The rounding does not fit the shape.
    #[error("the feature's radius must be above 0 and at most {0} mm at this size")]
    Radius(f64),
    /// Part of the foot is on no free, smooth surface of the body.
    #[error("the feature leaves the {body}: its smooth surface ends near ({:.4}, {:.4}) mm", .at.x, .at.y)]
    Leaves {
        /// The body's name.
        body: String,
        /// Where the surface ends.
        at: Point,
    },
    /// It touches or crosses something.
    #[error("the feature reaches the {obstacle} near ({:.4}, {:.4}) mm", .at.x, .at.y)]
    Reaches {
        /// A body's name, or a word for another boundary.
        obstacle: String,
        /// Where.
        at: Point,
    },
    /// The surface's normals cross within the feature's height.
    #[error("the feature is higher than the surface's radius of curvature near ({:.4}, {:.4}) mm", .0.x, .0.y)]
    Folds(Point),
    /// Two feet share some surface.
    #[error("two features overlap near ({:.4}, {:.4}) mm", .0.x, .0.y)]
    Overlap(Point),
}
