//! The unit of a drawing, and its size in that unit.

use std::fmt;

/// A unit of length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Unit {
    /// As a study file writes it.
    pub name: &'static str,
    /// Its code in `$INSUNITS`.
    pub(super) code: i64,
    /// Its length.
    pub mm: f64,
}

const fn unit(name: &'static str, code: i64, mm: f64) -> Unit {
    Unit { name, code, mm }
}

/// Those that a drawing may have.
pub const UNITS: [Unit; 9] = [
    unit("mm", 4, 1.0),
    unit("cm", 5, 10.0),
    unit("dm", 14, 100.0),
    unit("m", 6, 1000.0),
    unit("um", 13, 1e-3),
    unit("nm", 12, 1e-6),
    unit("in", 1, 25.4),
    unit("ft", 2, 304.8),
    unit("mil", 9, 0.0254),
];

/// How large a drawing was taken to be. Headers lie, so every result says this.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measure {
    /// The unit that was used.
    pub unit: Unit,
    /// Whether that is the header's, or else the study's.
    pub is_from_header: bool,
    /// The width and height of what was used, to six digits. Of a section, they are those of one half.
    pub size_mm: [f64; 2],
    /// For a model in three dimensions, its size along z.
    pub depth_mm: Option<f64>,
}

impl fmt::Display for Measure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (source, [width, height]) =
            (if self.is_from_header { "its header" } else { "`file_unit`" }, self.size_mm);
        if let Some(depth) = self.depth_mm {
            let unit = if self.is_from_header { "the unit that its file states" } else { self.unit.name };
            return write!(
                f,
                "The model is read in {unit}, and so the solids of its file measure {width} x {height} x {depth} mm."
            );
        }
        write!(
            f,
            "The drawing is read in {}, as {source} says, and so measures {width} x {height} mm.",
            self.unit.name
        )
    }
}
