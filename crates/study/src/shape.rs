//! The words for shapes, in study files and in tables of candidates.

use incept_formats::{shorten, suggest};
use incept_model::Shape;

/// A shape by its name alone.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Kind {
    Cosine,
    Ellipse,
    Rectangle,
    Triangle,
    Profile,
}

impl Kind {
    pub const NAMES: [(&str, Self); 5] = [
        ("cosine", Self::Cosine),
        ("ellipse", Self::Ellipse),
        ("rectangle", Self::Rectangle),
        ("triangle", Self::Triangle),
        ("profile", Self::Profile),
    ];

    /// Reads a name in any case, also in full as `half-ellipse` or `rounded rectangle`. The error is a
    /// problem and its remedy.
    pub fn named(word: &str) -> Result<Self, (String, String)> {
        let lower = word.trim().to_lowercase();
        let name = match lower.split_once([' ', '-', '_']) {
            Some(("half", name @ "ellipse") | ("rounded", name @ ("rectangle" | "triangle"))) => name,
            _ => &lower,
        };
        let known = Self::NAMES.iter().find(|(known, _)| *known == name);
        known.map(|&(_, kind)| kind).ok_or_else(|| {
            (format!("cannot be \"{}\"", shorten(word)), suggest(word, &Self::NAMES.map(|(name, _)| name)))
        })
    }

    pub fn is_rounded(self) -> bool {
        matches!(self, Self::Rectangle | Self::Triangle)
    }

    /// `None` for a profile, which needs its file.
    pub fn shape(self, radius_mm: Option<f64>) -> Option<Shape> {
        match self {
            Self::Cosine => Some(Shape::Cosine),
            Self::Ellipse => Some(Shape::Ellipse),
            Self::Rectangle => Some(Shape::Rectangle { radius_mm }),
            Self::Triangle => Some(Shape::Triangle { radius_mm }),
            Self::Profile => None,
        }
    }
}
