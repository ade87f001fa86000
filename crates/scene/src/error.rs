//! Why solids do not make an apparatus, or a feature does not fit on it.

use std::fmt;

use incept_geometry::GeometryError;
use incept_surface::Point;

/// A place, as messages give it.
pub struct At(pub Point);

impl fmt::Display for At {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [x, y, z] = <[f64; 3]>::from(self.0).map(|value| (value * 1e4).round() / 1e4 + 0.0);
        write!(f, "({x}, {y}, {z}) mm")
    }
}

/// Why solids do not make an apparatus. The first name is that of the body at fault.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SceneError {
    /// A fault that a drawing can have too.
    #[error(transparent)]
    Geometry(#[from] GeometryError),
    /// Two bodies share some space.
    #[error("`{}` crosses `{}` at {}", .0, .1, At(*.2))]
    Crosses(String, String, Point),
    /// Two conductors at different potentials meet.
    #[error("`{}` touches `{}` at {}, which shorts them", .0, .1, At(*.2))]
    Shorts(String, String, Point),
    /// A body is not wholly inside the boundary, or above the ground plane.
    #[error("`{}` reaches {} at {}", .0, .1, At(*.2))]
    Outside(String, &'static str, Point),
    /// A solid of the study's own is not clear of its CAD model.
    #[error("`{}` touches or crosses the CAD model at {}", .0, At(*.1))]
    MeetsModel(String, Point),
    /// A stored model cannot be read.
    #[error(transparent)]
    Cad(#[from] incept_cad::CadError),
    /// Nothing is left of a body's surface.
    #[error("`{0}` has no surface: it is {1}")]
    Hidden(String, &'static str),
    /// A detail leaves every surface as it was.
    #[error("the detail changes no surface of the model, so its effect is not known")]
    Unseen,
    /// The excluded solid with this number, from 1, is at fault.
    #[error("solid {0} of `inception.exclude` {1}")]
    Excluded(usize, incept_geometry::Fault),
}

impl SceneError {
    /// The name of the body at fault.
    pub fn body(&self) -> Option<&str> {
        match self {
            Self::Geometry(GeometryError::Body(name, _))
            | Self::Crosses(name, ..)
            | Self::Shorts(name, ..)
            | Self::Outside(name, ..)
            | Self::MeetsModel(name, _)
            | Self::Hidden(name, _) => Some(name),
            Self::Geometry(_) | Self::Cad(_) | Self::Unseen | Self::Excluded(..) => None,
        }
    }

    /// What to do about it.
    pub fn remedy(&self) -> &'static str {
        match self {
            Self::Geometry(error) => error.remedy(),
            Self::Crosses(..) => {
                "solids may touch, and an insulator may hold another body wholly inside it, but only conductors at one \
                 potential may cross; for a hole, revolve or extrude an outline that has one"
            }
            Self::Unseen => "solve the detailed file as a study of its own",
            Self::Shorts(..) => "leave a gap between them, or make them one body",
            Self::Outside(..) => "enlarge or lower the boundary, or end the body on it",
            Self::MeetsModel(..) => "leave a gap between them, or put it into the CAD file",
            Self::Cad(error) => error.remedy(),
            Self::Hidden(..) => "move it, or leave it out",
            Self::Excluded(..) => "check its dimensions, and the parameters in them",
        }
    }
}

/// Why a spot cannot be where it is asked to be.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Misfit {
    /// A fault that a ridge can have too.
    #[error(transparent)]
    Section(#[from] incept_geometry::Misfit),
    /// The place that was given is not near the body.
    #[error("the feature at {} is {:.4} mm from `{}`, whose nearest free point is {}", At(*.1), (.1 - .2).norm(), .0, At(*.2))]
    Far(String, Point, Point),
    /// Part of its foot is on no smooth surface.
    #[error("the feature runs over an edge of `{}` near {}", .0, At(*.1))]
    OverEdge(String, Point),
    /// The surface under it turns too far, or its normals cross within its height.
    #[error("the feature is too large for the curvature of `{}` near {}", .0, At(*.1))]
    Curvature(String, Point),
    /// It meets another surface: what is beyond that, and where.
    #[error("the feature on `{}` reaches {} near {}", .0, .1, At(*.2))]
    Reaches(String, String, Point),
    /// A dent is deeper than its body is thick.
    #[error("the dent breaks through `{}` near {}", .0, At(*.1))]
    BreaksThrough(String, Point),
    /// It meets a plane of symmetry, but its image does not complete it.
    #[error("the feature on `{}` meets a plane of symmetry near {}, but {}", .0, At(*.1), .2)]
    NotSymmetric(String, Point, &'static str),
    /// A stretched feature has no direction along its surface.
    #[error("the feature's `direction` has no part along the surface of `{}` at {}", .0, At(*.1))]
    Direction(String, Point),
    /// Two feet share some surface.
    #[error("two features on `{}` overlap near {}", .0, At(*.1))]
    Overlap(String, Point),
}
