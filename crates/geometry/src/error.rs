//! Why bodies do not make an apparatus, and what to do about it.

use std::fmt;

use incept_mesh::Point;

/// A place, as messages give it.
pub struct At(pub Point);

impl fmt::Display for At {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y] = [self.0.x, self.0.y].map(|value| (value * 1e4).round() / 1e4 + 0.0);
        write!(f, "({x}, {y}) mm")
    }
}

/// Why bodies do not make an apparatus.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum GeometryError {
    /// A length is not positive, or the pin is wider than its wall.
    #[error("the pin and plate need positive lengths, and a pin no wider than the span")]
    PinDoesNotFit,
    /// It is made of solids.
    #[error("a 3D geometry has no layout in a plane")]
    NotInPlane,
    /// The body with this name is at fault.
    #[error("`{0}` {1}")]
    Body(String, Fault),
    /// Nothing carries the voltage.
    #[error("no live electrode faces the gas or an insulator")]
    NoLiveElectrode,
    /// Every electrode is at the same potential, which is not zero.
    #[error(
        "nothing that faces the gas or an insulator is grounded, and all live bodies have the same potential"
    )]
    NoGround,
    /// Every electrode is at zero.
    #[error("every live body has a potential of 0, so there is no field")]
    NoVoltage,
    /// The bodies fill the boundary.
    #[error("the bodies leave no room for gas")]
    NoGas,
    /// The potential of a line charge has no limit at infinity.
    #[error("a planar geometry cannot be open to infinity without a ground plane")]
    OpenPlane,
    /// The excluded outline with this number, from 1, is at fault.
    #[error("outline {0} of `inception.exclude` {1}")]
    Excluded(usize, Fault),
    /// These keys of the `[inception]` section leave no place for a discharge.
    #[error("{0} leaves no start point: no other surface faces the gas")]
    NoStart(&'static str),
}

/// What is wrong with one body. Each message continues a sentence that starts with its name.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Fault {
    /// A dimension is out of range: which, its value, and what it must be.
    #[error("has a {0} of {1}, which must be {2}")]
    Dimension(&'static str, f64, &'static str),
    /// An outline has no area.
    #[error("has an outline that encloses nothing, at {}", At(*.0))]
    Empty(Point),
    /// A path ends at the first point, and starts at the second.
    #[error("has an open outline: it ends at {} but starts at {}", At(*.0), At(*.1))]
    Open(Point, Point),
    /// No arc fits a step.
    #[error("has an impossible arc from {} to {}: {}", At(*.0), At(*.1), .2)]
    Arc(Point, Point, &'static str),
    /// A spline is no smooth curve.
    #[error("has a spline that stops, jumps or doubles back near {}", At(*.0))]
    Spline(Point),
    /// A fillet of this radius is too large.
    #[error("has no room for a fillet of {} mm at {}", .0, At(*.1))]
    Fillet(f64, Point),
    /// Part of it has a negative radius.
    #[error("reaches across the axis, to {}", At(*.0))]
    AcrossAxis(Point),
    /// Part of it is under the ground plane.
    #[error("reaches below the ground plane, to {}", At(*.0))]
    BelowGround(Point),
    /// Its outlines meet.
    #[error("crosses or touches itself at {}", At(*.0))]
    CrossesItself(Point),
    /// It shares some area with another body.
    #[error("overlaps `{}` at {}", .0, At(*.1))]
    Overlaps(String, Point),
    /// It is not wholly inside the outer boundary.
    #[error("reaches outside the boundary at {}", At(*.0))]
    Outside(Point),
    /// It touches a conductor at another potential.
    #[error("touches `{}` at {}, which shorts them", .0, At(*.1))]
    Shorts(String, Point),
}

impl Fault {
    /// It, as the fault of the body with this name.
    pub fn of(self, name: &str) -> GeometryError {
        GeometryError::Body(name.to_owned(), self)
    }
}

impl GeometryError {
    /// What to do about it.
    pub fn remedy(&self) -> &'static str {
        let fault = match self {
            Self::PinDoesNotFit => return "narrow the pin, or widen the span",
            Self::NoLiveElectrode => return "give a body role = \"live\"",
            Self::NoGround => {
                return "give a body role = \"grounded\" or another `potential`, or the boundary kind = \"grounded\"";
            }
            Self::NoVoltage => return "give a live body another `potential`",
            Self::NoStart(_) => return "exclude less, or name a body that faces the gas",
            Self::NotInPlane => return "use a planar or axisymmetric geometry",
            Self::NoGas => return "enlarge the boundary",
            Self::OpenPlane => return "add `ground_mm`, or draw a grounded or insulating boundary",
            Self::Body(_, fault) | Self::Excluded(_, fault) => fault,
        };
        match fault {
            Fault::Dimension(..) => "check its dimensions, and the parameters in them",
            Fault::Empty(_) => "give it a thickness; a foil is a thin rectangle",
            Fault::Open(..) => {
                "end the path where it starts, or, if it is axisymmetric, start and end it on the axis"
            }
            Fault::Arc(..) => "check its ends, or give a point that it passes `through`",
            Fault::Spline(_) => "remove repeated points, or split the spline at its corner",
            Fault::Fillet(..) => "use a smaller radius, or round the corners one by one",
            Fault::AcrossAxis(_) => "x is the radius: draw only the half with x >= 0",
            Fault::BelowGround(_) => "raise it, end it on the plane, or lower `ground_mm`",
            Fault::CrossesItself(_) => "check the order of its points; its outlines must stay apart",
            Fault::Overlaps(..) => {
                "bodies may touch but not cross, and only an insulator may hold another body wholly \
                 inside it; if they are meant to touch, raise `geometry.snap_mm`"
            }
            Fault::Outside(_) => "enlarge the boundary, or end the body on it",
            Fault::Shorts(..) => "leave a gap between them, or make them one body",
        }
    }
}
