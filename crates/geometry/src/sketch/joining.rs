//! What the joining of strokes is given, and what it gives back.

use std::fmt;

use incept_mesh::Point;
use incept_model::assembly::Outline;

use super::Affine;
use crate::At;

/// How strokes are to be joined.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Joining {
    /// The widest gap to close, in mm. By default it follows from their size.
    pub snap: Option<f64>,
    /// Whether they are a section through an axis.
    pub is_section: bool,
    /// Where the drawing goes so that this axis is the line x = 0.
    pub upright: Affine,
    /// Where the outlines go from there.
    pub onward: Affine,
}

/// Outlines, and what was done to get them. Places are the drawing's own.
#[derive(Clone, Debug)]
pub struct Joined {
    /// From left to right, by their leftmost corners.
    pub outlines: Vec<Outline>,
    /// Their lowest and highest coordinates in the upright drawing.
    pub extent: [Point; 2],
    /// The widest gap that was closed, and where.
    pub widest_gap: (f64, Point),
    /// The widest gap that would be closed in a drawing of their size.
    pub limit: f64,
    /// What else was left out or taken as it was not drawn, with one place for each kind.
    pub remarks: Vec<(Remark, Point)>,
}

/// Something in a drawing that is not used as it stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[expect(missing_docs, reason = "their messages say it all")]
pub enum Remark {
    NoLength,
    DrawnTwice,
    AlongAxis,
    LeftOfAxis,
    BothHalves,
    UnlikeHalves,
    LooseEnd,
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::NoLength => "strokes of no length are skipped",
            Self::DrawnTwice => "what is drawn twice counts once",
            Self::AlongAxis => "lines along the axis are no outline, and are skipped",
            Self::LeftOfAxis => "what lies left of the axis is mirrored to its right",
            Self::BothHalves => "the section is drawn on both sides of the axis, and one half is used",
            Self::UnlikeHalves => "the section differs on the two sides of the axis, and only one half is used",
            Self::LooseEnd => {
                "a line ends in the middle of a region, and is skipped. If it stops short of another by mistake, the \
                 region is larger than meant"
            }
        })
    }
}

/// Why strokes give no outline. Each that has a number gives the line of the file at fault.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum SketchError {
    /// An end, and the nearest other one that is loose.
    #[error("the outline is open at {}; the nearest loose end is {:.4} mm away, at {}", At(*.1), (.2 - .1).norm(), At(*.2))]
    Open(usize, Point, Point),
    /// An outline branches.
    #[error("more than two ends meet at {}", At(*.1))]
    Branches(usize, Point),
    /// This point of one half has no mirror image in the other.
    #[error("it is drawn on both sides of the axis, and the two differ at {}", At(*.1))]
    UnlikeHalves(usize, Point),
    /// A stroke reaches too far for the arithmetic.
    #[error("something is drawn more than 1e9 mm from the origin")]
    TooFar(usize),
    /// It would take too long to sort out.
    #[error("too many lines cross or crowd each other")]
    Tangled,
    /// Nothing is left once lines of no length or along the axis are skipped.
    #[error("nothing that is drawn there encloses anything")]
    Empty,
    /// No region holds this point. The second is the nearest loose end of a line, if there is one.
    #[error("{} lies in no closed region{}", At(*.0), .1.map_or(String::new(), |end| format!("; a line ends loose at {}", At(end))))]
    Outside(Point, Option<Point>),
    /// A point is in two regions.
    #[error("{} lies on a line", At(*.0))]
    OnLine(Point),
}

impl SketchError {
    /// The line of the file at fault, if there is one.
    pub fn line(&self) -> Option<usize> {
        match *self {
            Self::Open(line, ..)
            | Self::Branches(line, _)
            | Self::UnlikeHalves(line, _)
            | Self::TooFar(line) => Some(line),
            Self::Tangled | Self::Empty | Self::Outside(..) | Self::OnLine(_) => None,
        }
    }

    /// What to do about it.
    pub fn remedy(&self) -> &'static str {
        match self {
            Self::Open(..) => {
                "close it in the drawing, or raise `geometry.snap_mm` above a small gap. If it ends on the axis of a \
                 section, say where that is with `geometry.axis_mm`. If it ends on another body, pick it with `inside_mm`"
            }
            Self::Branches(..) => {
                "pick the body's region with `inside_mm`, or delete what branches off its outline"
            }
            Self::UnlikeHalves(..) => {
                "say where the axis is with `geometry.axis_mm`, or pick one half with `inside_mm`"
            }
            Self::TooFar(_) => "check the drawing's unit, and the scales of its blocks",
            Self::Tangled => {
                "move exploded hatching and other clutter to a layer of its own, and name the body's `layer`"
            }
            Self::Empty => "draw the body's outline, or name another `layer`",
            Self::Outside(..) | Self::OnLine(_) => {
                "`incept check` lists the regions, each with a point inside. `geometry.snap_mm` closes wider gaps"
            }
        }
    }
}

/// The widest gap to close in a drawing of some size: 0.01 mm, unless that is out of proportion.
pub(super) fn gap_limit(size: f64) -> f64 {
    0.01f64.clamp(1e-5 * size, 1e-3 * size)
}
