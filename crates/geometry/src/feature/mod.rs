//! Features: a cross-section ([`section`]) is bent along its body's surface ([`track`]) at its
//! [`placement`], checked for [`room`], and cut into the domain ([`carve`]).

mod carve;
mod placement;
mod room;
mod section;
mod track;

use incept_mesh::{Curve, Disc, Point, Vector, distance_to_segment};

pub use placement::{Placer, SpotSeat};
pub use room::first_clashes;
pub use section::flank;

/// A smooth stretch of a feature's surface, with the gas on its left.
#[derive(Clone, Debug)]
struct Piece {
    curve: Curve,
    /// Whether it coincides with the plain surface.
    is_flush: bool,
}

/// A feature in its place.
#[derive(Clone, Debug)]
pub struct Placed {
    /// The index of its body.
    pub body: usize,
    /// The region that it faces: the gas, unless it is under a coating.
    pub region: usize,
    /// The region that it consists of, if its body is an insulator.
    pub inner_region: Option<usize>,
    /// About the middle of its foot, and just large enough to hold it.
    pub bounds: Disc,
    /// The radius of the part that shapes the field: all of it, but only the mouth of a deep dent in a conductor.
    pub reach: f64,
    /// Its width.
    pub width: f64,
    /// Its height or depth.
    pub height: f64,
    /// Whether any of it lies below the plain surface.
    pub has_dent: bool,
    /// Points along its surface, close enough to stand for it.
    pub outline: Vec<Point>,
    /// Its surface, from one foot to the other.
    pieces: Vec<Piece>,
    /// The plain surface that it replaces.
    footprint: Vec<Stretch>,
    /// Points along that plain surface.
    baseline: Vec<Point>,
    /// If only half of it is in the domain, the line that halves it.
    halving: Option<Halving>,
}

/// The axis, or a plane of symmetry, where it runs through a feature.
#[derive(Clone, Copy, Debug)]
struct Halving {
    /// Where the plain surface meets it.
    pole: Point,
    /// Where the feature's own surface does.
    tip: Point,
    /// Its unit normal.
    normal: Vector,
}

impl Halving {
    /// Whether a point lies on it, but for a distance of `slack`.
    fn holds(&self, point: Point, slack: f64) -> bool {
        let offset = point - self.pole;
        offset.dot(&self.normal).abs() <= slack + 1e-9 * offset.norm()
    }
}

/// A stretch of a boundary of the plain domain that lies under a feature.
#[derive(Clone, Copy, Debug)]
struct Stretch {
    boundary: usize,
    parameters: [f64; 2],
    /// Whether the feature coincides with it.
    is_flush: bool,
}

impl Placed {
    /// The segment of the baseline that is nearest to a point, and its distance.
    fn nearest_on_baseline(&self, point: Point) -> ([Point; 2], f64) {
        let segments = self.baseline.windows(2).map(|pair| [pair[0], pair[1]]);
        let measured = segments.map(|segment| (segment, distance_to_segment(point, segment)));
        measured.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or(([point; 2], f64::INFINITY))
    }

    /// Whether a point of a region of the exact domain lies beyond the plain surface that this feature replaces: in
    /// a dent, or inside a bead. The plain geometry has something else there.
    pub fn has_moved_past(&self, region: usize, point: Point) -> bool {
        let ([from, to], _) = self.nearest_on_baseline(point);
        let is_past = |end: Point, inner: Point| {
            self.halving.is_none_or(|halving| halving.pole != end) && (point - end).dot(&(end - inner)) > 0.0
        };
        let is_beside = (self.baseline.first() == Some(&from) && is_past(from, to))
            || (self.baseline.last() == Some(&to) && is_past(to, from));
        let height = (to - from).perp(&(point - from));
        self.bounds.distance(point) < 0.0
            && !is_beside
            && if region == self.region { height < 0.0 } else { height > 0.0 }
    }

    /// Whether all that it does is add to a conductor.
    pub fn is_protrusion(&self) -> bool {
        !self.has_dent && self.inner_region.is_none()
    }
}

/// Why a feature cannot be where it is asked to be.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Misfit {
    /// It is a detail, but the geometry has no detailed model.
    #[error("the feature is a detail, and has no cross-section")]
    NoSection,
    /// No body has this name.
    #[error("there is no body named `{0}` to carry the feature")]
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
    /// It is centred on an insulating boundary, but its mirror image there would not complete it.
    #[error("the feature is centred on a plane of symmetry at ({:.4}, {:.4}) mm, but {}", .0.x, .0.y, .1)]
    NotSymmetric(Point, &'static str),
    /// A profile cannot be turned about its middle.
    #[error("a spot is its profile turned about its middle, but this profile is not symmetric")]
    Lopsided,
    /// It touches or crosses something.
    #[error("the feature reaches the {obstacle} near ({:.4}, {:.4}) mm", .at.x, .at.y)]
    Reaches {
        /// A body's name, or a word for another boundary.
        obstacle: String,
        /// Where.
        at: Point,
    },
    /// A dent is deeper than its body is thick.
    #[error("the dent breaks through the {body} near ({:.4}, {:.4}) mm", .at.x, .at.y)]
    BreaksThrough {
        /// The body's name.
        body: String,
        /// Where.
        at: Point,
    },
    /// The surface's normals cross within the feature's height.
    #[error("the feature's height or depth exceeds the surface's radius of curvature near ({:.4}, {:.4}) mm", .0.x, .0.y)]
    Folds(Point),
    /// Two feet share some surface.
    #[error("two features overlap near ({:.4}, {:.4}) mm", .0.x, .0.y)]
    Overlap(Point),
}
