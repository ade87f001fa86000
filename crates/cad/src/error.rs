//! Why a mesh makes no model.

use incept_surface::Point;

fn at(point: &Point) -> String {
    let [x, y, z] = <[f64; 3]>::from(*point).map(|value| (value * 1e4).round() / 1e4 + 0.0);
    format!("({x}, {y}, {z})")
}

/// Why a mesh makes no model. A text names a group of its surfaces.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum CadError {
    /// A side of a facet has no neighbour.
    #[error("{} is an open shell: it has a free edge at {}", .0, at(.1))]
    Open(String, Point),
    /// Which side of a surface is inside cannot be told.
    #[error("{} is no surface of one solid: more than two of its facets meet at {}", .0, at(.1))]
    Branched(String, Point),
    /// A closed surface has nothing inside it.
    #[error("{} encloses no volume near {}", .0, at(.1))]
    Empty(String, Point),
    /// It has so many of something, which is past a limit.
    #[error("it has {0} {1}, which is past the limit of {2}")]
    TooMany(usize, &'static str, usize),
    /// A stored model cannot be read.
    #[error("its stored model is damaged, or from a newer release")]
    Unreadable,
}

impl CadError {
    /// What to do about it.
    pub fn remedy(&self) -> &'static str {
        match self {
            Self::Open(..) | Self::Empty(..) => {
                "close or thicken it into a solid, and export all of its faces"
            }
            Self::Branched(..) => "give each solid a physical group of its own, or save the mesh as MSH 4.1",
            Self::TooMany(..) => "leave out the parts that are far from the field, or mesh it more coarsely",
            Self::Unreadable => "run the study again from its files",
        }
    }
}
